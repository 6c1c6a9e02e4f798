"""Warns of missing days and gaps in a series, such as a meter's. Missing rows count as zero, so they hide easily."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from inforce.calendar import Calendar, Span, day_number, day_of, spans_text, within_period
from inforce.diagnostics import Diagnostic, Place, counted
from inforce.rulebook.vocabulary import Table
from inforce.tables.rows import TIME, TableRows, collected, time_text
from inforce.tables.times import coarsened

_SHOWN = 5


def can_have_gaps(table: Table) -> bool:
    quantities = any(column.absent_is_zero for column in table.columns)
    return bool(table.grain) and quantities and not table.optional and not table.sparse and not table.valid


def gaps(table: Table, rows: TableRows, span: Span, calendar: Calendar, place: Place | None) -> Iterator[Diagnostic]:
    if not table.grain or not within_period(table.grain):
        period = calendar.periods.text(calendar.period_of(span))
        yield from [_no_rows(table, period, place)] if rows.frame.is_empty() else []
        return
    frame, slots = rows.frame, calendar.slots(span, table.grain)
    room = len(calendar.slots(calendar.whole_period(span), table.grain))
    if table.series and rows.one_per_series and frame.height == len(rows.ids[table.series]) * room:
        return
    listed = collected(frame.lazy().select(coarsened(table.grain, "date", calendar).unique()), frame.height)
    days = {day for day in listed.to_series() if day_of(day) in span}
    empty = [day_of(day) for day in range(day_number(span.first), day_number(span.last) + 1) if day not in days]
    if not days or (table.series and empty):
        yield _no_rows(table, spans_text(Span(day, day) for day in empty), place)
    if table.series and days:
        inside = frame.lazy().filter(pl.col(TIME).is_between(slots.start, slots.stop - 1))
        yield from _broken_series(table, inside, frame.height, days, calendar, place)


def _no_rows(table: Table, when: str, place: Place | None) -> Diagnostic:
    message = f"{table.name} has no rows for {when}, which counts as zero"
    return Diagnostic("no-rows", message, place, "Check that no file is missing.", severity="warning")


def _broken_series(
    table: Table, rows: pl.LazyFrame, height: int, days: set[int], calendar: Calendar, place: Place | None
) -> Iterator[Diagnostic]:
    """A series is whole if it has every time of each day on which the table has rows."""
    assert table.grain and table.series
    slots = [calendar.slots(Span(day_of(day), day_of(day)), table.grain) for day in days]
    key, whole = table.series, sum(map(len, slots))
    counts = collected(rows.group_by(table.dimensions).len(), height)
    complete = set(counts.filter(pl.col("len") == whole)[key])
    doubtful = [id for id in counts[key].unique() if id not in complete]
    if not doubtful:
        return
    times = collected(rows.filter(pl.col(key).is_in(doubtful)).group_by(key).agg(pl.col(TIME).unique()), height)
    broken = times.filter(pl.col(TIME).list.len() < whole).sort(key)
    found = []
    for id, listed in broken.head(_SHOWN).iter_rows():
        lacking = sorted({slot for own in slots for slot in own} - set(listed))
        run = next((index for index, slot in enumerate(lacking) if slot != lacking[0] + index), len(lacking))
        ends = dict.fromkeys(time_text(slot, table.grain, calendar) for slot in (lacking[0], lacking[run - 1]))
        more = f" and {len(lacking) - run:,} more" if len(lacking) > run else ""
        found.append(f"{id} lacks {' to '.join(ends)}{more}")
    if found:
        if broken.height > _SHOWN:
            found.append(f"and {broken.height - _SHOWN:,} more")
        message = f"{table.name} has gaps, which count as zero, for {counted(broken.height, key)}: {'; '.join(found)}"
        yield Diagnostic("no-rows", message, place, "Add the rows, with 0 where nothing flowed.", severity="warning")
