"""Lays an impact out as tables of text, which the terminal, pages, Markdown and Word all show alike."""

from __future__ import annotations

import attrs

from inforce.diagnostics import counted, listing
from inforce.review.impact.numbers import number_text
from inforce.review.impact.report import Impact, OutputImpact, Row


@attrs.frozen
class TextTable:
    headings: list[str]
    rows: list[list[str]]
    # How many columns at the left hold words. The rest hold numbers.
    labels: int = 1
    total: list[str] | None = None
    # Says what was left out for length.
    note: str = ""

    @property
    def lines(self) -> list[list[str]]:
        return [*self.rows, *filter(None, [self.total])]


def party_tables(impact: Impact, most: int) -> list[TextTable]:
    """For each unit, each party's total over the amounts that changed. None where one output's rows say the same."""
    amounts = [own for own in impact.outputs if own.changed and own.who == impact.party_or_none]
    if len(amounts) == 1 and len(amounts[0].by_period) == 1:
        return []
    tables = []
    for unit in dict.fromkeys(own.unit for own in impact.parties):
        parties = [own for own in impact.parties if own.unit == unit]
        rows = [
            [
                own.who + ("" if not own.gain else " gains" if own.gain > 0 else " loses"),
                *(number_text(number, own.places) for number in (own.before, own.after)),
                number_text(own.change, own.places, signed=True),
            ]
            for own in parties[:most]
        ]
        headings = [f"In all ({unit})", *impact.sides, "Change"]
        names = list(dict.fromkeys(name for own in parties for name in own.outputs))
        note = f"These totals have only the amounts that change: {listing(names, limit=len(names))}."
        tables.append(TextTable(headings, rows, note=" ".join(filter(None, [note, _left_out(len(parties) - most)]))))
    return tables


def output_table(impact: Impact, output: OutputImpact, most: int) -> TextTable:
    """The largest changes by party and period."""
    return TextTable(
        [output.who.capitalize(), "Time", *impact.sides, "Change"],
        [[row.who, row.when, *_cells(output, row)] for row in output.changed[:most]],
        2,
        ["All", "", *_cells(output, output.total)] if output.total else None,
        _left_out(len(output.changed) - most),
    )


def steps_table(impact: Impact, output: OutputImpact, most: int, part: slice = slice(None)) -> TextTable:
    """The same rows, with each step's part of the change."""

    def cells(row: Row) -> list[str]:
        return [output.text(change, signed=True) for change in row.by_step[part]]

    return TextTable(
        [output.who.capitalize(), "Time", *impact.steps[part]],
        [[row.who, row.when, *cells(row)] for row in output.changed[:most]],
        2,
        ["All", "", *cells(output.total)] if output.total else None,
    )


def brief_table(impact: Impact, output: OutputImpact, most: int) -> TextTable:
    """With one column of labels, which name the period only where there are several."""
    timed = not output.is_amount or len(output.by_period) > 1
    rows = [[f"{row.who} {row.when if timed else ''}".strip(), *_cells(output, row)] for row in output.changed[:most]]
    total = ["All", *_cells(output, output.total)] if output.total else None
    headings = [f"{output.name} ({output.unit})", *impact.sides, "Change"]
    return TextTable(headings, rows, 1, total, _left_out(len(output.changed) - most))


def _cells(output: OutputImpact, row: Row) -> list[str]:
    return [output.text(row.values[0]), output.text(row.values[-1]), output.text(row.change, signed=True)]


def _left_out(count: int) -> str:
    return f"Not shown: {counted(count, 'smaller change')}. A CSV or xlsx report has every row." if count > 0 else ""
