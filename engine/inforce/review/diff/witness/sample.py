"""Some inputs and the days to settle them for. Rows are written as in a worked example, where 1..24 is a range."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date

import attrs

from inforce.calendar import Span
from inforce.rulebook.load.csv_text import as_csv
from inforce.rulebook.vocabulary import Column

Pairs = tuple[tuple[str, str], ...]


@attrs.frozen
class Row:
    table: str
    # Each heading with its cell.
    cells: Pairs


@attrs.frozen
class Sample:
    days: Span
    rows: tuple[Row, ...]
    # The headings of each table and supplied variable, since one may have no rows.
    headings: Mapping[str, tuple[str, ...]] = attrs.field(hash=False)
    set: Pairs = ()
    # The values that parameters are supposed to take from a later day.
    reset: Pairs = ()
    reset_on: date | None = None

    def text_of(self, table: str) -> str:
        cells = ([cell for _, cell in row.cells] for row in self.rows if row.table == table)
        return as_csv([self.headings[table], *cells])

    def without(self, rows: Iterable[Row]) -> Sample:
        dropped = set(rows)
        return attrs.evolve(self, rows=tuple(row for row in self.rows if row not in dropped))


def code_of(column: Column, id: str) -> str:
    """What a file has for an id."""
    return next((code for code, label in column.labels if label == id), id)
