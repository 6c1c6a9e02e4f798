"""Reads the rows under a worksheet's headings as they are shown: merged cells, hidden rows and days from 1904."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import polars as pl

from inforce.diagnostics import Diagnostic, Place, counted
from inforce.rulebook.vocabulary import Column
from inforce.tables.formats.sheet_marks import Marks
from inforce.tables.formats.workbooks import column_letters

_DATED = ("date", "period", "timestamp", "time", "bound", "last_day")
_DAYS_FROM_1900_TO_1904 = 1462


def shown_rows(
    cells: pl.DataFrame, marks: Marks, top: int, columns: Mapping[int, Column], file: str
) -> tuple[pl.DataFrame, list[Diagnostic]]:
    """`top` is the row of the headings, and `columns` are those that are read, by their positions."""
    warnings: list[Diagnostic] = []
    if not marks.are_known:
        message = "a workbook of this kind is not checked for hidden rows, merged cells, errors or dates from 1904"
        hint = "Save it as xlsx. As it is, hidden rows are read, and an error or the rest of a merged cell is a blank."
        warnings.append(Diagnostic("data", message, Place(file), hint, severity="warning"))
    if columns and (marks.hidden_rows or marks.merged):
        filled = cells.select(pl.any_horizontal(pl.nth(list(columns)).str.strip_chars() != "")).to_series()
        rows = {row for row in filled.arg_true() if row > top}
        if hidden := [row for own in marks.hidden_rows for row in _within(own, cells) if row in rows]:
            message = f"{counted(len(hidden), 'hidden row')} {'is' if len(hidden) == 1 else 'are'} read with the rest"
            hint = "Delete any row that should not count. Hiding or filtering it does not leave it out."
            warnings.append(Diagnostic("data", message, Place(file, hidden[0] + 1), hint, severity="warning"))
        cells = _unmerged(cells, marks, top, rows, columns)
        warnings += _merged_numbers(cells, marks, top, rows, columns, file)
    if marks.counts_from_1904:
        dated = (cells.to_series(index) for index, column in columns.items() if column.kind in _DATED)
        cells = cells.with_columns(map(_from_1900, dated))
    return cells.slice(top + 1), warnings


def _within(rows: range, cells: pl.DataFrame) -> range:
    return range(rows.start, min(rows.stop, cells.height))


def _unmerged(cells: pl.DataFrame, marks: Marks, top: int, rows: set[int], read: Mapping[int, Column]) -> pl.DataFrame:
    """A cell that is merged downward holds for each row that has anything else in it."""
    copies: dict[int, dict[int, str]] = defaultdict(dict)
    for across, down in marks.merged:
        if across.start in read and down.start > top:
            for row in _within(down, cells)[1:]:
                if row in rows and not cells[row, across.start] and (text := cells[down.start, across.start]):
                    copies[across.start][row] = text
    return cells.with_columns(
        cells.to_series(index).clone().scatter(sorted(own), [own[row] for row in sorted(own)])
        for index, own in copies.items()
    )


def _merged_numbers(
    cells: pl.DataFrame, marks: Marks, top: int, rows: set[int], read: Mapping[int, Column], file: str
) -> list[Diagnostic]:
    """A merged number may be meant for each of its cells, or once for them all."""
    found: dict[str, Diagnostic] = {}
    for across, down in marks.merged:
        column = read.get(across.start)
        if not column or column.kind != "number" or down.start <= top or down.start not in rows:
            continue
        if sum(row in rows for row in _within(down, cells)) > 1:
            message = f"{column.heading} is merged over several rows, and its whole value is read for each"
        elif any(index in across[1:] for index in read):
            message = f"{column.heading} is merged over several columns, and is read for the first alone"
        else:
            continue
        place = Place(file, down.start + 1, cell=f"{column_letters(across.start)}{down.start + 1}")
        hint = "If that is not meant, unmerge the cells and give each its own value."
        found.setdefault(message, Diagnostic("data", message, place, hint, severity="warning"))
    return list(found.values())


def _from_1900(cells: pl.Series) -> pl.Series:
    """Cells that are formatted as dates come as dates already. This moves the bare day numbers."""
    parts = cells.str.extract_groups(r"^([0-9]{5})(\.[0-9]+|)$").struct.unnest()
    moved = (pl.nth(0).cast(pl.Int32) + _DAYS_FROM_1900_TO_1904).cast(pl.String) + pl.nth(1)
    return parts.select(moved.fill_null(cells).alias(cells.name)).to_series()
