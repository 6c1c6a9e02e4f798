"""Rows that hold for a range of time: those of a table with `valid`, and those of a column with `absent: latest`.

Such rows are kept as ranges. A plan reads them as an ordinary table, at the longest time that no bound cuts, so a
month of contracts has a row for each day, whatever the length of an interval. Only a day on which a range starts or
ends between two midnights has a row for each hour or interval, and those rows are in a table of their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Calendar, Duration, within_period
from inforce.rulebook.vocabulary import FROM, UNTIL, Table
from inforce.tables.cells.bounds import FOREVER
from inforce.tables.cells.stamps import HOUR
from inforce.tables.findings import Findings
from inforce.tables.rows import TIME, TableRows, stacked
from inforce.tables.times import coarsened, first_slots

# Where a row holds for a limited time, the time at which it starts.
SINCE = "#since"


def in_period(frame: pl.DataFrame, calendar: Calendar, period: int) -> pl.DataFrame:
    """The rows of a file that hold at some time in a period, with their bounds in seconds and cut to it."""
    hours = calendar.slots(calendar.periods.days(period), "hour")
    bounds = pl.col(FROM, UNTIL).clip(hours.start * HOUR, hours.stop * HOUR)
    return frame.with_columns(bounds).filter(pl.col(FROM) < pl.col(UNTIL))


def in_slots(frame: pl.DataFrame, table: Table, calendar: Calendar, period: int, findings: Findings) -> pl.DataFrame:
    """A period's rows with their bounds as numbers of the table's intervals, hours or dates."""
    assert table.grain
    frame, days = in_period(frame, calendar, period), calendar.periods.days(period)
    slots, length = calendar.slots(days, table.grain), HOUR // calendar.per_hour(table.grain)
    starts = {
        calendar.clock.first_hour(slot) * HOUR if table.grain == "date" else slot * length: slot
        for slot in range(slots.start, slots.stop + 1)
    }
    what = {"interval": "an interval", "hour": "an hour", "date": "a day"}[table.grain]
    for bound in table.times:

        def worded(row: dict[str, Any], heading: str = bound.heading, name: str = bound.name) -> tuple[str, str]:
            hour, seconds = divmod(row[name], HOUR)
            at = f"{calendar.clock.local(hour, seconds // 60):%Y-%m-%d %H:%M}" + f":{seconds % 60:02}" * bool(
                seconds % 60
            )
            hint = f"Move it to the start of {what}, or correct the table's keys or the 'zone' of its 'valid'."
            return f"{heading} is {at} on the rules' clock, inside {what}, but {table.name} is by {table.grain}", hint

        findings.add("data", frame.filter(~pl.col(bound.name).is_in(list(starts))), [bound.name], worded, bound.heading)
    findings.raise_errors()
    return frame.with_columns(pl.col(FROM, UNTIL).replace_strict(starts, return_dtype=pl.Int32))


def last_of_each(parts: Sequence[TableRows], table: Table, column: str, time: str) -> TableRows:
    """Each key's latest row that has a value."""
    rows = stacked(parts)
    frame = rows.frame.drop_nulls(column).sort(time)
    return attrs.evolve(rows, frame=frame.unique(table.dimensions, keep="last") if table.keys else frame.tail(1))


def until_the_next(frame: pl.DataFrame, table: Table, column: str, time: str) -> pl.DataFrame:
    """Each row that has a value, as a range from its own time to that of the same key's next."""
    following = pl.col(FROM).shift(-1)
    following = following.over(table.dimensions) if table.keys else following
    frame = frame.drop_nulls(column).with_columns(pl.col(time).cast(pl.Int64).alias(FROM)).drop(TIME, strict=False)
    return frame.sort(FROM).with_columns(following.fill_null(FOREVER).alias(UNTIL))


def expired(frame: pl.DataFrame, column: str, holds_for: Duration, grain: str, calendar: Calendar) -> pl.DataFrame:
    """Each range cut where its row stops holding. The rest has no value, but keeps the line that a fault will name."""
    ends = {start: holds_for.end(start, grain, calendar) for start in frame[SINCE].unique()}
    end = pl.col(SINCE).replace_strict(ends, default=None, return_dtype=pl.Int64).fill_null(FOREVER)
    # A row always holds for its own time.
    cut = end.clip(pl.col(FROM) + 1, pl.col(UNTIL))
    stale = frame.with_columns(cut.alias(FROM), pl.lit(None, frame.schema[column]).alias(column))
    return pl.concat([frame.with_columns(cut.alias(UNTIL)), stale.filter(pl.col(FROM) < pl.col(UNTIL))]).sort(FROM)


def within(frame: pl.DataFrame, slots: range) -> pl.DataFrame:
    bounds = pl.col(FROM, UNTIL).clip(slots.start, slots.stop).cast(pl.Int32)
    return frame.with_columns(bounds).filter(pl.col(FROM) < pl.col(UNTIL))


def longest_uncut(frame: pl.DataFrame, grain: str, calendar: Calendar) -> str:
    """The longest of date, hour and interval that no bound cuts. The bounds count times of `grain`."""
    if grain not in ("interval", "hour"):
        return grain
    bounds = pl.concat([frame[FROM], frame[UNTIL]]).unique().to_list()
    if all(calendar.first_slot(calendar.day_at(own, grain), grain) == own for own in bounds):
        return "date"
    return "interval" if any(own % calendar.per_hour(grain) for own in bounds) else "hour"


def split_at_midnight(frame: pl.DataFrame, grain: str, calendar: Calendar, whole_days: bool) -> pl.DataFrame:
    """The whole days in each range, or else what comes before and after those."""
    midnight = first_slots(coarsened(grain, "date", calendar), grain, calendar)
    next_midnight = first_slots(coarsened(grain, "date", calendar) + 1, grain, calendar)
    first = frame.select((pl.col(FROM) - 1).alias(TIME)).select(next_midnight).to_series()
    end = frame.select(pl.col(UNTIL).alias(TIME)).select(midnight).to_series()
    # A range that meets no midnight is all in the part that comes before.
    start = pl.min_horizontal(first, UNTIL)
    stop = pl.max_horizontal(start, end)
    parts = [{FROM: start, UNTIL: stop}] if whole_days else [{UNTIL: start}, {FROM: stop}]
    return pl.concat(frame.with_columns(**bounds) for bounds in parts).filter(pl.col(FROM) < pl.col(UNTIL))


def to_midnights(frame: pl.DataFrame, grain: str, calendar: Calendar) -> pl.DataFrame:
    """Each range widened to whole days. Two of one key may then share a day."""
    day = coarsened(grain, "date", calendar)
    start = frame.select(pl.col(FROM).alias(TIME)).select(first_slots(day, grain, calendar))
    stop = frame.select((pl.col(UNTIL) - 1).alias(TIME)).select(first_slots(day + 1, grain, calendar))
    return frame.with_columns(start.to_series().alias(FROM), stop.to_series().alias(UNTIL))


def coarser(frame: pl.DataFrame, grain: str, longer: str, calendar: Calendar) -> pl.DataFrame:
    """With bounds that count longer times, none of which they cut."""
    for name in (FROM, UNTIL) if longer != grain else ():
        frame = frame.rename({name: TIME}).with_columns(coarsened(grain, longer, calendar)).rename({TIME: name})
    return frame


def row_count(frame: pl.DataFrame) -> int:
    return int(frame.select((pl.col(UNTIL) - pl.col(FROM)).cast(pl.Int64).sum()).item())


def at_each_time(frame: pl.DataFrame, grain: str) -> pl.DataFrame:
    """A row for each time in each range. Rows by period have no time column."""
    if not within_period(grain):
        return frame.drop(FROM, UNTIL)
    times = pl.int_ranges(FROM, UNTIL, dtype=pl.Int32).alias(TIME)
    return frame.with_columns(times).drop(FROM, UNTIL).explode(TIME, empty_as_null=False)
