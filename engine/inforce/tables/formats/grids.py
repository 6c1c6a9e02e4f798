"""Reads a small CSV file or workbook as lists of strings, for market readers. Detects the separator by counting."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

from inforce.diagnostics import Place, refusal
from inforce.tables.formats.delimited import SEPARATORS, PlainText, records
from inforce.tables.formats.workbooks import is_workbook, read_sheet, sheet_names


def further_sheets(path: Path) -> list[str]:
    """Those after a workbook's first that hold anything."""
    return [name for name in sheet_names(path)[1:] if read_sheet(path, name).height] if is_workbook(path) else []


def read_grid(path: Path) -> list[list[str]]:
    """A workbook's first sheet, or delimited text. A row's position is its line, less one."""
    place = Place(str(path))
    try:
        if is_workbook(path):
            return [[cell or "" for cell in row] for row in read_sheet(path, None).iter_rows()]
        text = PlainText(path, place)
    except OSError as error:
        raise refusal("file", f"the file cannot be read: {error.strerror}", place, "Check the path.") from None
    start = [line for line in islice(text.lines(), 60) if line.strip()]
    # Where another separator is used, commas are in the numbers, and there may be as many.
    counts = {own: sorted(line.count(own) for line in start)[len(start) // 2] if start else 0 for own in SEPARATORS}
    separator = next((own for own in SEPARATORS[1:] if counts[own]), ",")
    grid: list[list[str]] = []
    for line, record in records(text.lines(), separator, place):
        grid += [[] for _ in range(line - 1 - len(grid))] + [record]
    return grid
