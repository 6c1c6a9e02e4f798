"""The rows around one line of an input, as they were read, to show where a value came from."""

from __future__ import annotations

from bisect import bisect_left

import attrs
import polars as pl

from inforce.diagnostics import Place
from inforce.tables.data import Data
from inforce.tables.findings import ROW


@attrs.frozen
class Excerpt:
    headings: tuple[str, ...]
    # Each row's line, and its cells in the columns that the table reads.
    rows: tuple[tuple[int, tuple[str, ...]], ...]


def excerpt(data: Data, place: Place, around: int = 2) -> Excerpt | None:
    """None if no input that has been opened has a row there."""
    for sheet in (own for own in data.sheets if own.input.place.file == place.file):
        last = sheet.collect(sheet.frame.select(pl.col(ROW).max())).item()
        row = bisect_left(range(0 if last is None else last + 1), place.line, key=sheet.line)
        near = sheet.collect(sheet.frame.filter(pl.col(ROW).is_between(row - around, row + around)))
        headings = [own for own in near.columns if own != ROW]
        cells = near.select(pl.col(headings).cast(pl.String).fill_null("")).iter_rows()
        rows = tuple(zip(map(sheet.line, near[ROW]), cells, strict=True))
        if place.line in dict(rows):
            return Excerpt(tuple(sheet.written.get(own) or own for own in headings), rows)
    return None
