"""Parses ids, choices, dates, hours and intervals. A column has few distinct ones, so each is parsed once."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from functools import partial

import attrs
import polars as pl

from inforce.calendar import LAST_DAY, Calendar, day_number, day_of
from inforce.diagnostics import listing
from inforce.rulebook.vocabulary import Column
from inforce.tables.cells.bounds import FOREVER, out_of_reach, read_bound
from inforce.tables.cells.dates import ORDERS, READERS
from inforce.tables.cells.stamps import DAY, HOUR, instants, split_stamp
from inforce.tables.cells.time_column import NO_ZONE
from inforce.tables.formats.xlsx import UNCALCULATED
from inforce.tables.names import folded

# A spreadsheet runs a cell that starts with one of these. An apostrophe in front keeps it text.
FORMULA_START = r"'*[=+\-@\t\r]"
SPACES = " \0\t\r\n\xa0\u2009\u200b\u202f\ufeff"
# What a spreadsheet leaves where a lookup failed.
_NO_IDS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", UNCALCULATED}
# What a spreadsheet makes of a long id. Different ids come out the same.
_ROUNDED_ID = re.compile(r"[1-9]([.,][0-9]+)?[Ee]\+[1-9][0-9]")


@attrs.frozen
class CellReader:
    # Gives None for a cell that it cannot read.
    read: Callable[[str], int | str | None]
    dtype: pl.DataType
    wanted: str
    # What to write instead of a cell that was not read, where more can be said than `wanted`.
    mend: Callable[[str], str | None] = lambda _: None


def cell_reader(column: Column, calendar: Calendar, order: str | None = None) -> CellReader:
    """Without an `order`, a date that could be day-first or month-first is not read."""
    time, mend = partial(_time, column, calendar, order), partial(_time_mend, column, calendar, order)
    match column.kind:
        case "date":
            return CellReader(time, pl.Int32(), "a date such as 2012-10-01", mend)
        case "period":
            return _period_reader(time, calendar)
        case "timestamp":
            return CellReader(time, pl.Int64(), "a date and time to the second, such as 2012-10-01 09:00:00", mend)
        case "bound" | "last_day":
            last, zone, clock = column.kind == "last_day", column.zone, calendar.clock
            read = partial(read_bound, is_last_day=last, zone=zone, clock=clock, order=order or ORDERS[0])
            wanted = "a date such as 2012-10-01" + ("" if last else ", or a time such as 2012-10-01 09:00")
            return CellReader(read, pl.Int64(), wanted, mend)
        case "hour" | "interval":
            most = most_in(column.kind, calendar)
            return CellReader(lambda text: _ordinal(text, most), pl.Int8(), f"a whole number from 1 to {most}")
        case "day_part":
            # How many the day has is checked once the date is known.
            return CellReader(lambda text: _ordinal(text, 1500), pl.Int16(), "a whole number that counts from 1")
        case "hour_ending":
            return CellReader(
                lambda text: _ordinal(re.sub("(:00){1,2}$", "", text), 24), pl.Int8(), "an hour ending from 1 to 24"
            )
        case "condition":
            return CellReader(
                lambda text: {"true": True, "false": False}.get(text.lower()), pl.Boolean(), "true or false"
            )
    if column.choices:
        return _choice_reader(column)
    return CellReader(_id, pl.Categorical(), "an id", _id_mend)


def _choice_reader(column: Column) -> CellReader:
    exact = {choice: str(choice) for choice in column.choices} | dict(column.labels)
    choices = {folded(text): choice for text, choice in exact.items()} | exact

    def read(text: str) -> str | None:
        return choices.get(text, choices.get(folded(text), None if text in _NO_IDS else column.other))

    wanted = [f"{code} ({label})" for code, label in column.labels] or column.choices
    return CellReader(read, pl.Categorical(), listing(wanted, "or", limit=20))


def most_in(kind: str, calendar: Calendar) -> int:
    return (25 if calendar.clock.zone else 24) if kind == "hour" else calendar.intervals_per_hour


def written_as(kind: str, calendar: Calendar) -> str:
    """Any period but a calendar month is written as a date."""
    return "date" if kind == "period" and not calendar.periods.is_calendar_month else kind


def _period_reader(read_day: Callable[[str], int | None], calendar: Calendar) -> CellReader:
    periods = calendar.periods

    def read(text: str) -> int | None:
        day = read_day(text)
        return None if day is None else periods.read(str(day_of(day)))

    def mend(text: str) -> str | None:
        day = read_day(text)
        return None if day is None else f"Write {periods.around(day_of(day)).first}, the first day of its period."

    first_day = f"a period's first day, such as {periods.around(date(2012, 10, 1)).first}"
    return CellReader(read, pl.Int32(), "a month such as 2012-10" if periods.is_calendar_month else first_day, mend)


def _id(text: str) -> str | None:
    if text in _NO_IDS or _ROUNDED_ID.fullmatch(text):
        return None
    # Some systems store an accent apart from its letter, which looks the same and must be the same id.
    return unicodedata.normalize("NFC", text[1:] if re.match(f"'{FORMULA_START}", text) else text)


def _id_mend(text: str) -> str | None:
    hint = "A spreadsheet has rounded a long id. Take the ids from their source again, into a column formatted as text."
    return hint if _ROUNDED_ID.fullmatch(text) else None


def _ordinal(text: str, most: int) -> int | None:
    match = re.fullmatch(r"([0-9]{1,4})([.,]0*)?", text)
    return int(match[1]) if match and 1 <= int(match[1]) <= most else None


def _day(kind: str, order: str | None, text: str) -> int | None:
    readings = READERS[kind](text)
    agreed = set(readings.values())
    found = readings.get(order) if order else agreed.pop() if len(agreed) == 1 else None
    return None if found is None else day_number(found)


def _time(column: Column, calendar: Calendar, order: str | None, text: str) -> int | None:
    """A timestamp in seconds from the start of hour 0, or the local day of any other cell."""
    kind, clock = written_as(column.kind, calendar), calendar.clock
    day, stamp = _day(kind, order, text), split_stamp(text)
    if day is None and column.kind == "date" and column.name != "date" and out_of_reach(stamp.day) == FOREVER:
        # No end is the last day that a rulebook can have. A row's own date must be a real one.
        return day_number(LAST_DAY)
    if day is None or kind == "period":
        return day
    is_local = stamp.offset is None and not column.zone
    if kind == "date" and (is_local or stamp.seconds is None):
        return None if stamp.seconds else day
    # A spreadsheet hides seconds, and drops them when it saves a CSV file.
    if stamp.seconds is None or (kind == "timestamp" and stamp.offset is None and not stamp.has_seconds):
        return None
    found = instants(day * DAY + stamp.seconds, stamp.offset, column.zone, clock)
    if kind == "timestamp":
        return found[0] if len(found) == 1 else None
    days = {clock.day_at(instant // HOUR) for instant in found}
    # A row's own date or period must be the whole of it, or the row could land on the wrong day.
    if column.name == "date" or column.kind == "period":
        days = {own for own in days if clock.first_hour(own) * HOUR in found}
    return days.pop() if len(days) == 1 else None


def _time_mend(column: Column, calendar: Calendar, order: str | None, text: str) -> str | None:
    day, stamp = _day("date", order, text), split_stamp(text)
    if day is None or stamp.seconds is None:
        return None
    found = instants(day * DAY + stamp.seconds, stamp.offset, column.zone, calendar.clock)
    if not found:
        return "The clocks skipped that time. Correct it." if stamp.offset is None else NO_ZONE
    return "The clocks showed that time twice. Add its offset from UTC, such as +01:00." if len(found) > 1 else None


def stripped(cell: object) -> str:
    return str(cell).strip(SPACES)
