"""A stated table that lacks one of the run's keys is compared with sums. That is safe only if the key is not there."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from inforce.calendar import GRAINS
from inforce.diagnostics import Diagnostic, listing
from inforce.rulebook.vocabulary import Table
from inforce.tables.formats.grids import read_grids
from inforce.tables.formats.headings import SEARCHED_ROWS, heading_count
from inforce.tables.input import Input
from inforce.tables.names import folded

_TIME_HEADING = re.compile(r"(?i)date|day|hour|interval|period|month|time|^he$")
_DATE_CELL = re.compile(r"\b\d{4}[-/.]\d\d?\b|\b\d\d?[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{2,4}\b|^(19|20)\d{6}$")


def unread_keys(input: Input, table: Table, ours: pl.DataFrame) -> Iterator[Diagnostic]:
    """An error for each column that looks like a key which the table lacks."""
    absent = [key for key in ours.columns[:-2] if key not in table.headings]
    for heading, cells in _other_columns(input, table) if absent else ():
        if keys := [key for key in absent if _may_hold(key, heading, cells, ours, table)]:
            message = f"the column '{heading}' is not read, and may give the {listing(keys, 'or')}"
            hint = f"Head it {listing(keys, 'or')}. If it is no key, take it out."
            yield Diagnostic("column", message, input.place, hint)


def _may_hold(key: str, heading: str, cells: set[str], ours: pl.DataFrame, table: Table) -> bool:
    if key not in GRAINS:
        return folded(key) in folded(heading) or not cells.isdisjoint(ours[key].cast(pl.String).unique())
    if key in ("date", "period"):
        return bool(_TIME_HEADING.search(heading)) or any(map(_DATE_CELL.search, cells))
    # Beside the date that is read, another such as an invoice's says nothing of the hour.
    is_date = "date" in table.headings and all(map(_DATE_CELL.search, cells)) and ":" not in "".join(cells)
    return bool(_TIME_HEADING.search(heading)) and not is_date


def _other_columns(input: Input, table: Table) -> Iterator[tuple[str, set[str]]]:
    """Each heading that the table does not know, with the cells under it, unless all are blank."""
    path = input.content
    assert isinstance(path, Path)
    if path.suffix.lower() == ".parquet":
        frame = pl.read_parquet(path, glob=False, n_rows=1000)
        grid = [frame.columns, *(["" if cell is None else str(cell) for cell in row] for row in frame.rows())]
    else:
        grids = read_grids(path)
        grid = grids.get(input.sheet) or next(iter(grids.values()))
    top = max(range(min(len(grid), SEARCHED_ROWS)), key=lambda at: heading_count(grid[at], table))
    for at, heading in enumerate(grid[top]):
        cells = {row[at].strip() for row in grid[top + 1 :] if at < len(row)} - {""}
        if cells and not heading_count([heading], table):
            yield heading.strip(), cells
