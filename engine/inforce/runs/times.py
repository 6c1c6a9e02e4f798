"""The columns that give a result's time: its date, hour and interval, its period, and its start on the local clock."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import date

import polars as pl

from inforce.calendar import Calendar, Cycle, day_number, finest, time_columns
from inforce.tables.rows import TIME
from inforce.tables.times import coarsened, first_slots

START = "start"


def time_parts(grain: str, calendar: Calendar) -> dict[str, pl.Expr]:
    """The date, then the hour of that day and the interval of that hour, counted from 1."""
    days = coarsened(grain, "date", calendar)
    parts = {"date": days.cast(pl.Date)}
    if grain != "date":
        parts["hour"] = (coarsened(grain, "hour", calendar) - first_slots(days, "hour", calendar) + 1).cast(pl.Int8)
    if grain == "interval":
        parts["interval"] = (pl.col(TIME) % calendar.intervals_per_hour + 1).cast(pl.Int8)
    return parts


def period_texts(times: pl.Expr, periods: Cycle) -> pl.Expr:
    """The period of each date or period, all as text."""
    if periods.is_calendar_month:
        return times.str.head(len("YYYY-MM"))

    def look_up(own: pl.Series) -> pl.Series:
        distinct = own.drop_nulls().unique()
        texts = pl.Series([periods.text(periods.number(date.fromisoformat(day))) for day in distinct], dtype=pl.String)
        return own.replace_strict(distinct, texts, default=None, return_dtype=pl.String)

    return times.map_batches(look_up, return_dtype=pl.String, is_elementwise=True)


def with_start(frame: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """Adds the clock time of each hour or interval, before the value. It follows from the keys, and is not one."""
    if not calendar.clock.zone or "hour" not in frame.columns:
        return frame
    times = time_columns(finest(name for name in ("hour", "interval") if name in frame.columns))
    name = START
    while name in frame.columns:
        name += "_"
    distinct = frame.select(times).unique().drop_nulls(["date", "hour"])
    starts = [
        calendar.start(day_number(date.fromisoformat(day)), *(int(part or 1) for part in parts))
        for day, *parts in distinct.cast(pl.String).iter_rows()
    ]
    distinct = distinct.with_columns(pl.Series(name, starts, pl.Categorical))
    at = frame.columns.index("value")
    joined = frame.join(distinct, on=times, how="left", nulls_equal=True, maintain_order="left")
    return joined.select(*frame.columns[:at], name, *frame.columns[at:])


def without_start(frame: pl.DataFrame, keys: Collection[str]) -> pl.DataFrame:
    return frame.drop(name for name in frame.columns if re.fullmatch(f"{START}_*", name) and name not in keys)
