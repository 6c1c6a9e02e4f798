"""Tells how far apart an id's rows are on each day, in a table by interval whose files may have longer readings."""

from __future__ import annotations

from collections.abc import Mapping

import polars as pl

from inforce.calendar import Calendar
from inforce.rulebook.vocabulary import Table
from inforce.tables.findings import FILE, ROW
from inforce.tables.rows import TIME, collected
from inforce.tables.times import coarsened

DAY, ROWS, STEP, DUE = "#day", "#rows", "#step", "#due"


def may_be_mixed(table: Table, calendar: Calendar) -> bool:
    """With the `minutes` of one interval, a file may hold longer readings too, unless the table names a series."""
    return bool(table.time and table.time.minutes == calendar.interval_minutes < 60 and not table.series)


def longer_steps(calendar: Calendar) -> list[int]:
    """The counts of intervals, above one, into which an hour divides."""
    per_hour = calendar.intervals_per_hour
    return [step for step in range(2, per_hour + 1) if per_hour % step == 0]


def marked_interval(table: Table, step: int) -> int:
    """Which of its intervals, counted from 0, holds a reading that is `step` intervals long."""
    return step - 1 if table.time and table.time.column and table.time.marks == "end" else 0


def spacing(rows: pl.LazyFrame, table: Table, calendar: Calendar, *more: pl.Expr) -> pl.LazyFrame:
    """For each id and day, the count of its rows and the longest step that all of them keep to."""
    fits = (
        (pl.col(TIME) % step == marked_interval(table, step)).all().cast(pl.Int32) * step
        for step in longer_steps(calendar)
    )
    days = rows.group_by(*table.dimensions, coarsened("interval", "date", calendar).alias(DAY))
    return days.agg(pl.len().alias(ROWS), pl.max_horizontal(pl.lit(1), *fits).alias(STEP), *more)


def widely_spaced(frame: pl.DataFrame, table: Table, calendar: Calendar, fewest: int) -> dict[int, pl.DataFrame]:
    """By a step's minutes, each id and day that has at least `fewest` rows and keeps to that step, at its first row."""
    per_hour, time, rows = calendar.intervals_per_hour, pl.col(TIME), pl.col(ROWS).cast(pl.Int32)
    reach = (time.max() - time.min()).alias("#reach")
    days = frame.lazy().group_by(*table.dimensions, coarsened("interval", "date", calendar))
    # Most files have no day with so few rows, and are spared the closer look.
    thin = days.agg(reach, pl.len().alias(ROWS)).filter(rows >= fewest, pl.col("#reach") >= 2 * (rows - 1))
    if collected(thin, frame.height).is_empty():
        return {}
    found = collected(spacing(frame.lazy(), table, calendar, reach, pl.col(FILE, ROW).min()), frame.height)
    steps = {}
    for step in longer_steps(calendar):
        # Two rows may be half an hour apart by chance. Half a day of them are not, even if some are lost.
        even = (pl.col("#reach") == (rows - 1) * step) & (rows >= (fewest if step == per_hour else max(fewest, 4)))
        own = found.filter(pl.col(STEP) == step, even | (rows * step >= 12 * per_hour))
        steps[step * calendar.interval_minutes] = own
    return {minutes: own for minutes, own in steps.items() if own.height}


def rows_due(rows: pl.DataFrame, table: Table, lengths: Mapping[int, int], calendar: Calendar) -> pl.DataFrame:
    """Adds how many rows each id should have on each day. A day with none has no step, and is due one an hour."""
    found = collected(spacing(rows.lazy(), table, calendar), rows.height)
    days = pl.DataFrame({DAY: list(lengths), DUE: list(lengths.values())}).cast({DAY: found.schema[DAY]})
    every = found.select(table.dimensions).unique().join(days, how="cross")
    due = pl.col(DUE) // pl.col(STEP).fill_null(calendar.intervals_per_hour)
    return every.join(found, on=[*table.dimensions, DAY], how="left").with_columns(due, pl.col(ROWS).fill_null(0))
