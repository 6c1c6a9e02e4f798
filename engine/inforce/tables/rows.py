"""How a validated table is stored for evaluation: column names, time slots, and numbers as scaled integers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Calendar, day_of
from inforce.decimals import format_number
from inforce.formula.units import Unit
from inforce.rulebook.vocabulary import Column, Table

# The number of a row's interval, hour, date or period.
TIME = "#time"
# The most rows that one step of a plan may make.
MAX_ROWS = 100_000_000
_FEW_ROWS = pl.QueryOptFlags.none(projection_pushdown=True)


@attrs.frozen
class Layout:
    """What the parser needs to know about a table."""

    table: Table
    calendar: Calendar
    # The columns whose values are divided among the intervals of a longer row.
    spread: frozenset[str]
    # The rulebook's units, by name.
    units: Mapping[str, Unit] = attrs.field(factory=dict, hash=False)

    def stored_name(self, column: Column) -> str:
        return f"{self.table.name}.{column.name}" if column in self.table.columns else column.name


@attrs.frozen(eq=False)
class TableRows:
    """Keys are named by dimension, other columns `table.column`. Ids are categorical; all else is an integer."""

    frame: pl.DataFrame
    # What each column of numbers must be divided by.
    denominators: Mapping[str, int]
    # The ids that each column of text holds.
    ids: Mapping[str, frozenset[str]] = attrs.field(factory=dict)
    # Whether the table's series key and the time alone tell the rows apart.
    one_per_series: bool = False


def collected(plan: pl.LazyFrame, rows: int) -> pl.DataFrame:
    """Streaming saves memory on many rows, but on a few its set-up costs more than the work."""
    if rows > 20_000:
        return plan.collect(engine="streaming")
    return plan.collect(engine="in-memory", optimizations=_FEW_ROWS)


def during(frame: pl.DataFrame, slots: range) -> pl.DataFrame:
    """Rows in order of time, as a meter's usually are, need no copy."""
    times = frame[TIME]
    if times.has_nulls() or not times.is_sorted():
        return frame.filter(times.is_between(slots.start, slots.stop - 1))
    first, end = (int((times < slot).sum()) for slot in (slots.start, slots.stop))
    return frame.slice(first, end - first)


def integer_type(bound: int) -> pl.DataType:
    return pl.Int64() if bound < 2**63 else pl.Int128()


def largest(numbers: pl.Series) -> int:
    extremes: list[Any] = [numbers.min() or 0, numbers.max() or 0]
    return int(max(map(abs, extremes)))


def stacked(parts: Sequence[TableRows]) -> TableRows:
    if len(parts) == 1:
        return parts[0]
    common = {name: math.lcm(*(part.denominators[name] for part in parts)) for name in parts[0].denominators}
    frames = [part.frame for part in parts]
    for name, denominator in common.items():
        factors = [denominator // part.denominators[name] for part in parts]
        bound = max((largest(frame[name]) + 1) * factor for frame, factor in zip(frames, factors, strict=True))
        if bound >= 2**126:
            raise OverflowError(name)
        if len({frame.schema[name] for frame in frames}) == 1 and set(factors) == {1}:
            continue
        dtype = integer_type(bound)
        frames = [
            frame.with_columns(pl.col(name).cast(dtype) * pl.lit(factor, dtype))
            for frame, factor in zip(frames, factors, strict=True)
        ]
    ids = {name: frozenset[str]().union(*(part.ids[name] for part in parts)) for name in parts[0].ids}
    return TableRows(pl.concat(frame.select(frames[0].columns) for frame in frames), common, ids)


def key_text(column: Column, value: Any) -> str:
    """A key, or a cell that is an id or a date, as a user would write it."""
    match column.kind:
        case "number":
            return format_number(Fraction(value, 10 ** (column.decimals or 0)))
        case "date":
            return str(day_of(value))
    return str(value)


def time_text(slot: int, grain: str, calendar: Calendar) -> str:
    if grain == "period":
        return calendar.periods.text(slot)
    parts, day = calendar.parts(slot, grain), calendar.day_at(slot, grain)
    text = " ".join(text if name == "date" else f"{name} {text}" for name, text in parts.items())
    if grain == "date" or calendar.clock.hours_in(day) == 24:
        return text
    start = calendar.start(day, int(parts["hour"]), int(parts.get("interval", 1)))
    return f"{text} ({start.partition('T')[2]})"


def keys_text(row: Mapping[str, Any], keys: Sequence[Column], grain: str | None, calendar: Calendar) -> str:
    parts = [f"{key.heading} {key_text(key, row[key.name])}" for key in keys]
    return ", ".join([*parts, *([time_text(row[TIME], grain, calendar)] if grain and TIME in row else [])])
