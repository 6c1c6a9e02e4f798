"""Checks a table of validity ranges: each runs forward, and no two rows of one key hold at the same time."""

from __future__ import annotations

import polars as pl

from inforce.calendar import Calendar
from inforce.diagnostics import Diagnostic, Place
from inforce.rulebook.vocabulary import FROM, UNTIL, Table
from inforce.tables.findings import FILE, ROW, SHOWN, Findings
from inforce.tables.rows import keys_text


def no_ranges(frame: pl.DataFrame, table: Table, place: Place | None) -> list[Diagnostic]:
    """Time with no row is normal, but a file with none at all is more often an export that failed."""
    if frame.height or table.sparse or table.optional:
        return []
    hint = "Add the rows. If it is normal to have none, mark the table 'sparse: true'."
    return [Diagnostic("no-rows", f"{table.name} has no rows at all", place, hint, severity="warning")]


def ranges_do_not_overlap(frame: pl.DataFrame, table: Table, calendar: Calendar, findings: Findings) -> None:
    assert table.valid
    valid, keys = table.valid, table.dimensions
    # A range that ends as it starts holds at no time. A last day before the first is a slip.
    backward = pl.col(UNTIL) <= pl.col(FROM) if valid.through else pl.col(UNTIL) < pl.col(FROM)
    words = f"{valid.end} is before {valid.start}", "Correct one of them."
    findings.add("data", frame.filter(backward), [], lambda _: words, valid.end)
    frame = frame.filter(pl.col(FROM) < pl.col(UNTIL)).sort(FROM, FILE, ROW)
    reached = pl.col(UNTIL).cum_max().shift()
    overlapping = frame.with_columns((reached.over(keys) if keys else reached).alias("#reached"))
    overlapping = overlapping.filter(pl.col(FROM) < pl.col("#reached")).sort(FILE, ROW)
    for row in overlapping.head(SHOWN).iter_rows(named=True):
        alike = frame.filter(pl.col(UNTIL) == row["#reached"], *(pl.col(key) == row[key] for key in keys))
        place, other = (findings.place(own[FILE], own[ROW], "") for own in (row, alike.row(0, named=True)))
        whose = f" for {keys_text(row, table.keys, None, calendar)}" if keys else ""
        message = f"{table.name} has a row{whose} that starts before another has ended"
        meaning = "the last day of a row" if valid.through else "the first moment at which a row no longer holds"
        hint = f"End one before the other starts. {valid.end} is {meaning}, and a blank means no end."
        findings.errors.append(Diagnostic("repeated-row", message, place, hint, related=(("the other", other),)))
    if overlapping.height > SHOWN:
        findings.note_rest("repeated-row", overlapping.height - SHOWN, overlapping.row(SHOWN, named=True))
