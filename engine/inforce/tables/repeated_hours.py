"""Gives rows their times, and tells apart the two runs of the hour that the clocks repeat by the order of the rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from inforce.calendar import Calendar, day_of
from inforce.tables.cells.time_column import Choices
from inforce.tables.findings import ROW, Findings
from inforce.tables.rows import TIME

# A number for each different way in which a sheet writes a time.
STAMP = "#stamp"
_HINT = (
    "Give each id a row for both runs of that hour, with the day's rows in order of time. "
    "Or write the times in UTC or with their offsets, or number the day's hours from 1 to 25."
)


def placed(
    frame: pl.DataFrame,
    choices: Mapping[int, Choices],
    keys: Sequence[str],
    grain: str,
    calendar: Calendar,
    findings: Findings,
    heading: str,
) -> pl.DataFrame:
    """The rows with TIME in place of STAMP. Those whose time is not certain are reported and left out."""
    times = {stamp: sorted({time for way in own for time in way}) for stamp, own in choices.items()}
    frame = frame.with_columns(_looked_up({stamp: own[0] for stamp, own in times.items()}).alias(TIME))
    doubtful = {stamp: own for stamp, own in times.items() if len(own) > 1}
    for day in sorted({calendar.day_at(own[0], grain) for own in doubtful.values()}):
        stamps = [stamp for stamp, own in doubtful.items() if calendar.day_at(own[0], grain) == day]
        last = calendar.day_at(max(doubtful[stamp][-1] for stamp in stamps), grain)
        near = pl.col(TIME).is_between(calendar.first_slot(day, grain), calendar.first_slot(last + 1, grain) - 1)
        series = frame.filter(near).sort(ROW).group_by(keys or pl.lit(0)).agg(ROW, STAMP).select(ROW, STAMP)
        # Most ids have the same stamps in the same order, so each order is worked out once.
        orders = series.select(STAMP).unique()
        solved = [_only_order([choices[stamp] for stamp in order]) for order in orders[STAMP].to_list()]
        found = series.join(orders.with_columns(pl.Series("#found", solved, pl.List(pl.Int32))), on=STAMP)
        frame = frame.join(
            found.select(ROW, "#found").explode(ROW, "#found", empty_as_null=False), ROW, "left", maintain_order="left"
        )
        is_doubtful = pl.col(STAMP).is_in(stamps)
        frame = frame.with_columns(pl.when(is_doubtful).then("#found").otherwise(TIME).alias(TIME)).drop("#found")

        def worded(_: dict[str, Any], day: int = day) -> tuple[str, str]:
            return (
                f"the clocks go back on {day_of(day)}, and the order of the rows does not show which hour this is",
                _HINT,
            )

        findings.add("data", frame.filter(is_doubtful & pl.col(TIME).is_null()), [], worded, heading)
    return frame.drop(STAMP).drop_nulls(TIME)


def _looked_up(times: Mapping[int, int]) -> pl.Expr:
    old, new = pl.Series(list(times), dtype=pl.Int64), pl.Series(list(times.values()), dtype=pl.Int32)
    return pl.col(STAMP).replace_strict(old, new, default=None, return_dtype=pl.Int32)


def _only_order(rows: Sequence[Choices]) -> Sequence[int | None]:
    """The rows' times, if just one reading has them all running forward or all running backward."""
    readings = set[tuple[int, ...]]()
    for way in range(max(map(len, rows))):
        # A time that only the other way can write, or that has an offset, is the same under both.
        options = [own[way % len(own)] or max(own) for own in rows]
        readings.update(_rising(options))
        readings.update(reading[::-1] for reading in _rising(options[::-1]))
    return readings.pop() if len(readings) == 1 else [None] * len(rows)


def _rising(options: Sequence[Sequence[int]]) -> Iterator[tuple[int, ...]]:
    """The earliest and the latest rising choice of one time for each row. Any other lies between them."""
    if earliest := _earliest(options):
        yield earliest
        yield tuple(-time for time in reversed(_earliest([[-time for time in own] for own in reversed(options)])))


def _earliest(options: Sequence[Sequence[int]]) -> tuple[int, ...]:
    chosen: list[int] = []
    for own in options:
        if not (later := [time for time in own if not chosen or time > chosen[-1]]):
            return ()
        chosen.append(min(later))
    return tuple(chosen)
