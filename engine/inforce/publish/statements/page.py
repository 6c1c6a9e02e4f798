"""Writes a statement as one HTML file that needs no script, font or network, and prints on A4 or Letter."""

from __future__ import annotations

from inforce.publish.reports.html import render
from inforce.publish.statements import layout
from inforce.review.statements.statement import Statement

# A corrected month of readings would fill dozens of pages. The workbook lists them all.
_CHANGES_SHOWN = 40


def statement_html(statement: Statement) -> str:
    causes = statement.causes
    cells = causes and layout.changed_cells_briefly(causes, _CHANGES_SHOWN)
    changed = [own for own in statement.charges if not causes or any(line.sums.net for line in own.lines)]
    footer = f"{statement.party[:60]}, {statement.days}"
    return render(
        "statement.html",
        statement=statement,
        title=layout.title(statement),
        format=layout.FORMAT,
        facts=layout.facts(statement),
        headline=[(layout.Number(own.net, places), unit) for unit, (own, places) in statement.totals.items()],
        summary=layout.summary(statement),
        causes=[own for own in (layout.changed_rules(causes), cells) if own and own.rows] if causes else [],
        unshown=max(len(causes.cells) - _CHANGES_SHOWN, 0) if causes else 0,
        details=[layout.detail(statement, own) for own in changed],
        basis=list(layout.basis(statement)),
        # Every character is escaped, since this goes into a style sheet.
        footer="".join(f"\\{ord(character):06x}" for character in footer).replace("\\000020", "\\0000a0"),
    )
