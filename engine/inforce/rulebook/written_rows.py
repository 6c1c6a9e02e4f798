"""The rows of a table that is written in the rules, as they stand in one version."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction

import attrs

from inforce.calendar import Span
from inforce.diagnostics import Place

# A row's keys, with numbers by value, so that 100 and 100.0 name one row.
RowKey = tuple[str | Fraction, ...]


@attrs.frozen
class Row:
    key: RowKey
    # As written, in the order of the table's headings. The keys come first.
    cells: tuple[str, ...]
    place: Place
    # The amendment that last changed it, or the baseline.
    origin: str

    @property
    def label(self) -> str:
        return ", ".join(self.cells[: len(self.key)])


@attrs.frozen(cache_hash=True)
class WrittenRows:
    # In the order of their keys.
    rows: tuple[Row, ...] = ()
    # For a table by date, the days of which it says anything.
    covers: tuple[Span, ...] = ()
    # Why the rows, or changes to them, had to be assumed.
    assumed: tuple[str, ...] = ()
    # False for a table that an amendment declares, on the days when that does not apply.
    in_force: bool = True

    @property
    def meaning(self) -> Hashable:
        """All that a value can rest on."""
        return tuple(row.cells for row in self.rows), self.covers, self.in_force
