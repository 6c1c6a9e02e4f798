"""Moves a column of times between intervals, hours and dates, on a calendar whose days may differ in length."""

from __future__ import annotations

from functools import partial
from typing import Any

import polars as pl

from inforce.calendar import Calendar
from inforce.tables.rows import TIME


def coarsened(grain: str | None, coarser: str, calendar: Calendar) -> pl.Expr:
    """The hour or date that each row's time lies in."""
    assert grain
    time, per_hour = pl.col(TIME), calendar.per_hour(grain)
    if grain == coarser:
        return time
    if coarser == "hour" or not calendar.clock.zone:
        return time // (per_hour * (1 if coarser == "hour" else 24))
    return (time // per_hour).map_batches(partial(_days_at, calendar), return_dtype=pl.Int32, is_elementwise=True)


def first_slots(days: pl.Expr, grain: str, calendar: Calendar) -> pl.Expr:
    """The first interval or hour of each day."""
    if not calendar.clock.zone:
        return days * (24 * calendar.per_hour(grain))

    def look_up(own: pl.Series) -> pl.Series:
        distinct = own.drop_nulls().unique()
        firsts = [calendar.first_slot(day, grain) for day in distinct]
        return own.replace_strict(distinct, firsts, default=None, return_dtype=pl.Int32)

    return days.map_batches(look_up, return_dtype=pl.Int32, is_elementwise=True)


def subdivided(frame: pl.DataFrame, grain: str, finer: str, calendar: Calendar) -> pl.DataFrame:
    """Each row repeated for the shorter times that make up its own."""
    if grain == "date" and calendar.clock.zone:
        first, following = (first_slots(pl.col(TIME) + ahead, finer, calendar) for ahead in (0, 1))
        return frame.with_columns(pl.int_ranges(first, following, dtype=pl.Int32).alias(TIME)).explode(
            TIME, empty_as_null=False
        )
    return in_parts(frame, calendar.per_hour(finer) * (24 if grain == "date" else 1))


def in_parts(frame: pl.DataFrame, parts: int) -> pl.DataFrame:
    """Each row repeated for the equal parts of its time, which are numbered as all such parts are."""
    offsets = pl.DataFrame({"#part": range(parts)}, {"#part": pl.Int32})
    repeated = frame.join(offsets, how="cross", maintain_order="left_right")
    return repeated.with_columns(pl.col(TIME) * parts + pl.col("#part")).drop("#part")


def _days_at(calendar: Calendar, hours: pl.Series) -> pl.Series:
    ends: list[Any] = [hours.min(), hours.max()]
    if ends[0] is None:
        return hours.cast(pl.Int32)
    days = range(calendar.clock.day_at(ends[0]), calendar.clock.day_at(ends[1]) + 1)
    starts = pl.Series([calendar.clock.first_hour(day) for day in days], dtype=hours.dtype)
    found = starts.search_sorted(hours, side="right").cast(pl.Int32) + (days[0] - 1)
    return pl.select(pl.when(hours.is_not_null()).then(found)).to_series()
