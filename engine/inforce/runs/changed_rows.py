"""Finds the input rows that differ between two runs. Rows are matched by their keys, wherever they lie in the files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from fractions import Fraction
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Calendar, day_number, day_of, within_period
from inforce.formula.units import parse_unit
from inforce.rulebook.vocabulary import FROM, UNTIL, Column, Table
from inforce.tables.cells.bounds import FOREVER
from inforce.tables.cells.stamps import HOUR
from inforce.tables.data import Data
from inforce.tables.findings import FILE, ROW
from inforce.tables.rows import TIME, TableRows, key_text, stacked, time_text

# None for a blank cell, or where there is no row.
Value = Fraction | date | str | None
# Marks the columns of the revised side.
REVISED = "#revised"


@attrs.frozen(eq=False)
class InputRow:
    """One line of an input file, with its numbers in the rulebook's units."""

    # The file's name inside the data folder, with its sheet if it has several.
    file: str
    line: int
    keys: Mapping[Column, str]
    time: str
    # The numbers of the first and last days that it touches.
    days: tuple[int, int]
    cells: Mapping[Column, Value]


@attrs.frozen(eq=False)
class RowChange:
    table: Table
    previous: InputRow | None
    revised: InputRow | None


class ChangedRows:
    """The differences in one period of a table, or in all of one that has no time or has ranges."""

    def __init__(self, table: Table, period: int | None, previous: Data, revised: Data) -> None:
        self.table, self._period, self._data = table, period, (previous, revised)
        self._tables = [data.vocabulary.tables.get(table.name, table) for data in self._data]
        sides = [data.rows(own, period) for data, own in zip(self._data, self._tables, strict=True)]
        shared = [name for name in sides[0].frame.columns if name in sides[1].frame]
        self._columns = [own for own in table.columns if self._stored(own) in shared]
        # Stacking puts both sides' numbers over the same denominators.
        both = stacked([_only(own, shared) for own in sides])
        self._denominators, split = both.denominators, sides[0].frame.height
        keys = ["#key", *table.dimensions, *(name for name in (TIME, FROM) if name in shared)]
        values = [*map(self._stored, self._columns), *([UNTIL] if UNTIL in shared else [])]
        frame = both.frame.with_columns(pl.lit(0).alias("#key"))
        joined = frame.head(split).join(frame.slice(split), on=keys, how="full", coalesce=True, suffix=REVISED)
        differs = [pl.col(name).ne_missing(pl.col(name + REVISED)) for name in values]
        # The table's keys and time, and each side's file, row and values.
        self.frame = joined.filter(pl.any_horizontal(pl.col(ROW).is_null(), pl.col(ROW + REVISED).is_null(), *differs))
        # A longer line is held as a row for each of its intervals.
        self.frame = self.frame.with_columns(pl.len().over(FILE, ROW, FILE + REVISED, ROW + REVISED).alias("#parts"))

    def changes(self, rows: pl.DataFrame) -> Iterator[RowChange]:
        """For some rows of `frame`."""
        order = [name for name in (TIME, FROM, *self.table.dimensions, "#key") if name in rows]
        lines = rows.sort(order).unique([FILE, ROW, FILE + REVISED, ROW + REVISED], keep="first", maintain_order=True)
        for row in lines.iter_rows(named=True):
            yield RowChange(self.table, self._side(row, 0, ""), self._side(row, 1, REVISED))

    def _side(self, row: dict[str, Any], side: int, suffix: str) -> InputRow | None:
        if row[ROW + suffix] is None:
            return None
        data, calendar = self._data[side], self._data[side].book.calendar
        place = data.place(self._tables[side], row[FILE + suffix], row[ROW + suffix])
        inputs = data.inputs.by_name[self.table.name]
        input = next(own for own in inputs if own.place.file == place.file)
        has_others = input.sheet and (len(inputs) > 1 or self.table.name not in input.name)
        cells = {own: self._value(own, row[self._stored(own) + suffix], row["#parts"], data) for own in self._columns}
        if self.table.valid:
            cells[self.table.times[1]] = _bound_text(row[UNTIL + suffix], calendar, self.table.valid.through)
        return InputRow(
            f"{input.name}[{input.sheet}]" if has_others else input.name,
            place.line,
            {key: key_text(key, row[key.name]) for key in self.table.keys},
            self._time(row, calendar),
            days_of(self.table, row | {UNTIL: row.get(UNTIL + suffix)}, self._period, calendar),
            cells,
        )

    def _time(self, row: dict[str, Any], calendar: Calendar) -> str:
        grain = self.table.grain
        if self.table.valid:
            return f"from {_bound_text(row[FROM], calendar) or 'the start'}"
        if grain == "interval" and (parts := row["#parts"]) > 1:
            hour, before = divmod(row[TIME], calendar.intervals_per_hour)
            if parts == calendar.intervals_per_hour:
                return time_text(hour, "hour", calendar)
            text = time_text(row[TIME], grain, calendar)
            return text.replace(f"interval {before + 1}", f"intervals {before + 1} to {before + parts}")
        return time_text(row.get(TIME, self._period or 0), grain, calendar) if grain else ""

    def _value(self, column: Column, cell: Any, parts: int, data: Data) -> Value:
        if cell is None:
            return None
        if column.kind == "number":
            is_spread = parts > 1 and column.unit and parse_unit(column.unit, data.book.units) in data.book.spread
            return Fraction(cell * (parts if is_spread else 1), self._denominators[self._stored(column)])
        if column.kind == "period":
            return data.book.calendar.periods.text(cell)
        if column.kind == "timestamp":
            at = data.book.calendar.clock.local(cell // HOUR, cell % HOUR // 60)
            return f"{at:%Y-%m-%d %H:%M}:{cell % 60:02}"
        return day_of(cell) if column.kind == "date" else str(cell)

    def _stored(self, column: Column) -> str:
        return f"{self.table.name}.{column.name}"


def days_of(table: Table, row: Mapping[str, Any], period: int | None, calendar: Calendar) -> tuple[int, int]:
    """The numbers of the first and last days that a stored row touches."""
    if table.valid:
        return day_at(row[FROM], calendar), day_at(row[UNTIL] - 1, calendar)
    if table.grain and within_period(table.grain):
        return (calendar.day_at(row[TIME], table.grain),) * 2
    if table.grain and period is not None:
        days = calendar.periods.days(period)
        return day_number(days.first), day_number(days.last)
    return -FOREVER, FOREVER


def day_at(instant: int, calendar: Calendar) -> int:
    """An open end stays out of every day's reach."""
    return instant if abs(instant) >= FOREVER - 1 else calendar.clock.day_at(instant // HOUR)


def _bound_text(instant: int, calendar: Calendar, is_last_day: bool = False) -> Value:
    if abs(instant) >= FOREVER:
        return None
    at = calendar.clock.local(instant // HOUR, instant % HOUR // 60)
    if at.hour or at.minute:
        return f"{at:%Y-%m-%d %H:%M}"
    return day_of(day_number(at.date()) - is_last_day)


def _only(rows: TableRows, names: list[str]) -> TableRows:
    return TableRows(rows.frame.select(names), {n: own for n, own in rows.denominators.items() if n in names})
