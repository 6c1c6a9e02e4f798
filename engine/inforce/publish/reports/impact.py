"""An impact as a page, as Markdown and as a spreadsheet. Each names its data and carries the data's warnings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from inforce.diagnostics import printable
from inforce.publish.reports.html import render
from inforce.publish.reports.markdown import plain
from inforce.publish.reports.spreadsheets import save_rows
from inforce.review.impact.exports import impact_about, impact_table
from inforce.review.impact.report import Impact, OutputImpact
from inforce.review.impact.summary import basis, headline, shifts
from inforce.review.impact.tables import TextTable, output_table, party_tables, steps_table

_MOST_ROWS = 50


def impact_html(impact: Impact) -> str:
    return render(
        "impact.html",
        title=impact.title,
        impact=impact,
        headline=headline(impact),
        basis=basis(impact),
        shifts=list(shifts(impact))[:_MOST_ROWS],
        parties=party_tables(impact, _MOST_ROWS),
        outputs=[(own, _tables(impact, own)) for own in impact.outputs if own.changed],
    )


def impact_markdown(impact: Impact) -> str:
    first, *about = impact_about(impact)
    lines = [f"# {plain(impact.title)}", "", f"**{plain(first)}**", "", *(f"- {plain(text)}" for text in about), ""]
    lines += [line for table in party_tables(impact, _MOST_ROWS) for line in _markdown_table(table)]
    for own in (own for own in impact.outputs if own.changed):
        lines += [f"## {plain(f'{own.name} ({own.unit})')}", "", *([plain(own.note), ""] if own.note else [])]
        lines += [line for table in _tables(impact, own) for line in _markdown_table(table)]
    if same := [own.name for own in impact.outputs if not own.changed]:
        lines += [plain(f"Unchanged: {', '.join(same)}."), ""]
    return printable("\n".join(lines))


def save_impact_rows(impact: Impact, path: Path) -> None:
    """CSV has no place for notes, so they go in its last columns: the data on each row, the warnings on the first."""
    headings, rows, numbers = impact_table(impact)
    if not impact.of:
        # A scenario's columns are released, and programs take those after `change` for its parts.
        save_rows(headings, rows, numbers, path, impact_about(impact))
        return
    data = impact.data.sentence.removeprefix("Data: ")
    headings, rows = [*headings, "data"], [[*row, data] for row in rows or [[""] * len(headings)]]
    warnings = [
        *(f"Not compared: {text}" for text in impact.not_compared),
        *(f"{own}." for own in impact.warning_texts),
    ]
    if path.suffix.lower() == ".csv":
        headings, rows = [*headings, "warnings"], [[*rows[0], " ".join(warnings)], *([*row, ""] for row in rows[1:])]
    save_rows(headings, rows, numbers, path, impact_about(impact))


def _tables(impact: Impact, output: OutputImpact) -> list[TextTable]:
    steps = [steps_table(impact, output, _MOST_ROWS)] if len(impact.steps) > 1 else []
    return [output_table(impact, output, _MOST_ROWS), *steps]


def _markdown_table(table: TextTable) -> Iterator[str]:
    def row(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(plain, cells))} |"

    yield row(table.headings)
    yield "|" + "---|" * table.labels + "--:|" * (len(table.headings) - table.labels)
    yield from [*map(row, table.lines), "", *([table.note, ""] if table.note else [])]
