"""Reads a small CSV file or workbook as lists of strings, for market readers."""

from __future__ import annotations

from pathlib import Path

from inforce.diagnostics import Place, refusal
from inforce.tables.formats.delimited import PlainText, records
from inforce.tables.formats.separators import commonest_separator
from inforce.tables.formats.workbooks import is_workbook, read_sheet, sheet_names


def read_grids(path: Path) -> dict[str | None, list[list[str]]]:
    """Each sheet that holds anything, by name. Text, or a lone sheet, has no name. Line 1 is at index 0."""
    place = Place(str(path))
    try:
        if is_workbook(path):
            sheets = {name: read_sheet(path, name).rows() for name in sheet_names(path)}
            grids = {name: [[cell or "" for cell in row] for row in rows] for name, rows in sheets.items() if rows}
            return dict(grids.items()) if len(grids) > 1 else {None: next(iter(grids.values()), [])}
        text = PlainText(path, place)
    except OSError as error:
        raise refusal("file", f"the file cannot be read: {error.strerror}", place, "Check the path.") from None
    separator = commonest_separator(text.lines())
    grid: list[list[str]] = []
    for line, record in records(text.lines(), separator, place):
        grid += [[] for _ in range(line - 1 - len(grid))] + [record]
    return {None: grid}
