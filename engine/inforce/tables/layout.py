"""A table's declaration together with the calendar: its time columns, and the names of its stored columns."""

from __future__ import annotations

import attrs

from inforce.calendar import Calendar, time_columns
from inforce.rulebook.vocabulary import Column, Table


@attrs.frozen
class Layout:
    """What the parser needs to know about a table."""

    table: Table
    calendar: Calendar
    # The columns whose hourly values are divided among the intervals.
    spread: frozenset[str]

    @property
    def times(self) -> list[Column]:
        return [Column(name, name, name) for name in time_columns(self.table.grain)]

    def stored_name(self, column: Column) -> str:
        return f"{self.table.name}.{column.name}" if column in self.table.columns else column.name
