"""Knows the statements that inforce itself writes: a run's CSV files, and the workbooks of `inforce statements`."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs
import polars as pl

from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import OUTPUT, UNIT, VALUE
from inforce.tables.cells.dates import day_readings
from inforce.tables.file_mapping import IGNORE, ColumnMapping, FileMapping
from inforce.tables.formats.headed_grid import LINE, HeadedGrid
from inforce.tables.mapping.fields import Fields

FRONT, _LINES, _INPUTS = "Statement", "Lines", "Changed inputs"
_CSV = {"amount": OUTPUT, "description": IGNORE, "section": IGNORE, "time": "date", "version": IGNORE}
_CSV |= {"value": VALUE, "unit": UNIT}
# Of an adjustment, it is the revised amounts that a run can confirm.
_WORKBOOK = dict.fromkeys(("Description", "Section", "Version", "Previous", "Net"), IGNORE)
_WORKBOOK |= {"Charge": OUTPUT, "Amount": VALUE, "Revised": VALUE, "Unit": UNIT}
_INDEX_ENDS = ["page", "workbook"]


def own_mapping(grid: HeadedGrid) -> FileMapping | None:
    """None for anyone else's layout."""
    headings = [own for own in grid.headings if own]
    is_lines = grid.input.sheet == _LINES and headings[1:6] == ["Charge", "Description", "Section", "Period", "Date"]
    is_front = grid.input.sheet == FRONT and headings[:3] == ["Description", "Charge", "Section"]
    if not (is_lines or is_front or headings[1:] == list(_CSV)):
        return None
    meanings = _WORKBOOK if is_lines or is_front else _CSV
    return FileMapping(
        columns=tuple(ColumnMapping(own, meanings[own], grid.input.place) for own in headings if own in meanings)
    )


def is_companion(grid: HeadedGrid, sheets: Sequence[str | None]) -> bool:
    """The index of a folder of statements, or an adjustment's sheet of changed inputs."""
    is_index = list(grid.headings[1:3]) == ["period", "unit"] and list(grid.headings[-2:]) == _INDEX_ENDS
    return is_index or (grid.input.sheet == _INPUTS and list(sheets) == [FRONT, _LINES, _INPUTS])


def front_table(found: Fields, outputs: RunOutputs) -> Fields:
    """Only the summary, which ends at the first blank line, with the period that the facts above it give."""
    rows = found.rows.filter(pl.col(LINE) == pl.int_range(pl.len()) + found.grid.top + 1)
    found, periods = attrs.evolve(found, rows=rows), outputs.calendar.periods
    days = next((own[1] for own in found.grid.titles if own[0] == "Days"), "")
    first: date | None = day_readings(days.partition(" ")[0]).get("dmy")
    return found.with_constant("period", periods.text(periods.number(first))) if first else found
