"""Warns of missing days and gaps in a series, such as a meter's. Missing rows count as zero, so they hide easily."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Calendar, Span, day_number, day_of, spans_text, within_period
from inforce.diagnostics import Diagnostic, Place, counted, listing
from inforce.rulebook.vocabulary import Table
from inforce.tables.checks.combinations import COUNT, NEARLY_FULL, short_combinations
from inforce.tables.checks.spacing import DAY, DUE, ROWS, STEP, longer_steps, marked_interval, may_be_mixed, rows_due
from inforce.tables.rows import TIME, TableRows, collected, key_text, time_text
from inforce.tables.times import coarsened

_SHOWN = 5


def can_have_gaps(table: Table) -> bool:
    quantities = any(column.absent_is_zero for column in table.columns)
    return bool(table.grain) and quantities and not table.optional and not table.sparse and not table.valid


def series_key(table: Table) -> str | None:
    """The key whose ids could each be a series. Among several keys, only the rulebook can say which."""
    return table.series or (table.dimensions[0] if len(table.dimensions) == 1 else None)


def gaps(
    table: Table,
    rows: TableRows,
    span: Span,
    calendar: Calendar,
    place: Place | None,
    registered: Collection[str],
    numbered: Collection[int],
) -> Iterator[Diagnostic]:
    """`registered` has the ids that a register lists for the series' key, and `numbered` the minutes of the rows of
    the files that number a day's intervals."""
    if not table.grain or not within_period(table.grain):
        period = calendar.periods.text(calendar.period_of(span))
        yield from [_no_rows(table, period, place)] if rows.frame.is_empty() else []
        return
    frame, slots = rows.frame, calendar.slots(span, table.grain)
    room = len(calendar.slots(calendar.whole_period(span), table.grain))
    key = series_key(table)
    ids = len(rows.ids.get(key or "", ()))
    if ids and (rows.one_per_series or not table.series) and frame.height == ids * room:
        yield from _lost_series(table, rows.ids[key or ""], registered, calendar.whole_period(span), place)
        return
    listed = collected(frame.lazy().select(coarsened(table.grain, "date", calendar).unique()), frame.height)
    days = {day for day in listed.to_series() if day_of(day) in span}
    empty = [day_of(day) for day in range(day_number(span.first), day_number(span.last) + 1) if day not in days]
    is_continuous = is_series = bool(table.series)
    lacking: list[int] = []
    mixed = None
    if days and not table.series and table.grain != "date":
        times = set(collected(frame.lazy().select(pl.col(TIME).unique()), frame.height)[TIME])
        whole = [slot for day in listed.to_series() for slot in _slots(day, table.grain, calendar)]
        is_continuous = len(times) >= NEARLY_FULL * len(whole)
        is_series = bool(ids) and frame.height >= NEARLY_FULL * ids * len(whole)
        if key and is_continuous and not is_series:
            is_series = _half_are_whole(frame, key, len(whole))
        lacking = sorted(slot for slot in whole if slot in slots and slot not in times)
        if numbered:
            yield from _short_days(table, min(numbered), times, days, calendar, place)
        if key and may_be_mixed(table, calendar):
            lengths = {day: len(_slots(day, table.grain, calendar)) for day in listed.to_series()}
            due = rows_due(frame, table, lengths, calendar)
            if is_series := frame.height >= NEARLY_FULL * int(due[DUE].sum()):
                is_continuous, mixed = True, due.filter(pl.col(DAY).is_in(days), pl.col(ROWS) < pl.col(DUE))
    elif not table.series:
        is_continuous = listed.height >= NEARLY_FULL * room
    if not days or (is_continuous and empty):
        yield _no_rows(table, spans_text(Span(day, day) for day in empty), place)
    if key and is_series and days and registered:
        present = collected(frame.lazy().select(pl.col(key).unique()), frame.height)[key].to_list()
        yield from _lost_series(table, present, registered, calendar.whole_period(span), place)
    inside = frame.lazy().filter(pl.col(TIME).is_between(slots.start, slots.stop - 1))
    if key and mixed is not None:
        yield from _broken_mixed_series(table, key, frame, mixed, calendar, place)
    elif key and is_series and days:
        yield from _broken_series(table, key, inside, frame.height, days, calendar, place)
    elif is_continuous and lacking:
        yield _no_rows(table, _times_text(lacking, table.grain, calendar), place)
    if not key and is_continuous and days and len(table.dimensions) > 1:
        due_times = {slot for day in days for slot in _slots(day, table.grain, calendar)}.difference(lacking)
        counts = collected(inside.group_by(table.dimensions).len(COUNT), frame.height)
        short = short_combinations(table, counts, len(due_times))
        yield from _broken_combinations(table, inside, short, due_times, calendar, place)


def _half_are_whole(frame: pl.DataFrame, key: str, times: int) -> bool:
    """Among a few ids, one that loses most of its rows takes the table far from full."""
    counts = collected(frame.lazy().group_by(key).len(), frame.height)["len"]
    return 2 * (counts == times).sum() >= len(counts)


def _lost_series(
    table: Table, present: Collection[str], registered: Collection[str], period: Span, place: Place | None
) -> Iterator[Diagnostic]:
    """Where most of a register's ids have no rows, it is taken to list more than this table is about. A few are always
    named for a declared series, or in a small market the loss of one more id would end the warning."""
    if 0 < len(registered) - len(present) <= max(len(present), _SHOWN if table.series else 0):
        lost = sorted(set(registered) - set(present))
        message = (
            f"{table.name} has no rows in {period} for {counted(len(lost), series_key(table) or 'id')} of the register"
        )
        hint = "Add the rows, with 0 where nothing flowed. If absent rows are normal, mark the table 'sparse: true'."
        yield Diagnostic(
            "no-rows", f"{message}, which counts as zero: {listing(lost)}", place, hint, severity="warning"
        )


def _slots(day: int, grain: str, calendar: Calendar) -> range:
    return calendar.slots(Span(day_of(day), day_of(day)), grain)


def _times_text(slots: Sequence[int], grain: str, calendar: Calendar) -> str:
    """The first stretch of them, and a count of the rest."""
    run = next((index for index, slot in enumerate(slots) if slot != slots[0] + index), len(slots))
    ends = dict.fromkeys(time_text(slot, grain, calendar) for slot in (slots[0], slots[run - 1]))
    return " to ".join(ends) + (f" and {len(slots) - run:,} more" if len(slots) > run else "")


def _no_rows(table: Table, when: str, place: Place | None) -> Diagnostic:
    message = f"{table.name} has no rows for {when}, which counts as zero"
    return Diagnostic("no-rows", message, place, "Check that no file is missing.", severity="warning")


def _broken_series(
    table: Table, key: str, rows: pl.LazyFrame, height: int, days: set[int], calendar: Calendar, place: Place | None
) -> Iterator[Diagnostic]:
    """A series is whole if it has every time of each day on which the table has rows."""
    assert table.grain
    slots = [_slots(day, table.grain, calendar) for day in days]
    whole = sum(map(len, slots))
    counts = collected(rows.group_by(table.dimensions).len(COUNT), height)
    if counts[COUNT].min() == whole:
        return
    complete = set(counts.filter(pl.col(COUNT) == whole)[key])
    doubtful = [id for id in counts[key].unique() if id not in complete]
    times = collected(rows.filter(pl.col(key).is_in(doubtful)).group_by(key).agg(pl.col(TIME).unique()), height)
    broken = times.filter(pl.col(TIME).list.len() < whole).sort(key)
    found, due = [], {slot for own in slots for slot in own}
    for id, listed in broken.head(_SHOWN).iter_rows():
        found.append(f"{id} lacks {_times_text(sorted(due - set(listed)), table.grain, calendar)}")
    yield from _has_gaps(table, key, found, broken.height, place)
    short = short_combinations(table, counts, whole).join(broken, on=key, how="anti", maintain_order="left")
    yield from _broken_combinations(table, rows, short, due, calendar, place)


def combination_text(table: Table, ids: Mapping[str, Any]) -> str:
    keys = (key for key in table.keys if key.name in table.dimensions)
    return ", ".join(f"{key.heading} {key_text(key, ids[key.name])}" for key in keys)


def _broken_combinations(
    table: Table, rows: pl.LazyFrame, short: pl.DataFrame, due: set[int], calendar: Calendar, place: Place | None
) -> Iterator[Diagnostic]:
    assert table.grain
    found = []
    for ids in short.head(_SHOWN).iter_rows(named=True):
        own = rows.filter(pl.col(key) == ids[key] for key in table.dimensions).select(TIME).collect()
        lacking = sorted(due - set(own[TIME]))
        found.append(f"{combination_text(table, ids)} lacks {_times_text(lacking, table.grain, calendar)}")
    yield from _has_gaps(table, "combination", found, short.height, place)


def _broken_mixed_series(
    table: Table, key: str, rows: pl.DataFrame, short: pl.DataFrame, calendar: Calendar, place: Place | None
) -> Iterator[Diagnostic]:
    """`short` has each id and day with fewer rows than its own spacing calls for."""
    ids, found = sorted(short[key].unique()), []
    for id in ids[:_SHOWN]:
        due: set[int] = set()
        for day, step in short.filter(pl.col(key) == id).select(DAY, STEP).iter_rows():
            slots = _slots(day, "interval", calendar)
            due.update(slots[marked_interval(table, step) :: step] if step else slots)
        lacking = sorted(due - set(rows.filter(pl.col(key) == id)[TIME]))
        found.append(f"{id} lacks {_times_text(lacking, 'interval', calendar)}")
    yield from _has_gaps(table, key, found, len(ids), place)


def _short_days(
    table: Table, minutes: int, times: set[int], days: set[int], calendar: Calendar, place: Place | None
) -> Iterator[Diagnostic]:
    """A file that numbers a day's 48 half-hours fills only its first four hours, if an interval is five minutes."""
    for step in longer_steps(attrs.evolve(calendar, intervals_per_hour=60 // minutes)):
        short = []
        for day in sorted(days):
            slots = _slots(day, "interval", calendar)
            count, own = len(slots) // step, times.intersection(slots)
            if max(own) == slots[count - 1] and len(own) >= NEARLY_FULL * count:
                short.append(Span(day_of(day), day_of(day)))
        if short:
            message = (
                f"{table.name} numbers its rows for {spans_text(short)} as if each were {minutes * step} minutes, "
                f"but each is read as {minutes}, and the rest of the day counts as zero"
            )
            hint = (
                f"If they are, give the 'time' or the mapping 'minutes: {minutes * step}'. If not, add the other rows."
            )
            yield Diagnostic("no-rows", message, place, hint, severity="warning")


def _has_gaps(table: Table, key: str, found: list[str], count: int, place: Place | None) -> Iterator[Diagnostic]:
    if found:
        if count > _SHOWN:
            found.append(f"and {count - _SHOWN:,} more")
        message = f"{table.name} has gaps, which count as zero, for {counted(count, key)}: {'; '.join(found)}"
        yield Diagnostic("no-rows", message, place, "Add the rows, with 0 where nothing flowed.", severity="warning")
