"""Reads one cell that is not a number. These have few distinct values, so each is read once, in Python."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime

import attrs
import polars as pl

from inforce.calendar import Calendar, day_number, parse_day, period_of
from inforce.diagnostics import listing
from inforce.rulebook.vocabulary import Column
from inforce.tables.inputs import folded

# A spreadsheet runs a cell that starts with one of these. An apostrophe in front keeps it text.
FORMULA_START = r"'*[=+\-@\t\r]"


@attrs.frozen
class CellReader:
    # Gives None for a cell that it cannot read.
    read: Callable[[str], int | str | None]
    dtype: pl.DataType
    wanted: str


def cell_reader(column: Column, calendar: Calendar) -> CellReader:
    match column.kind:
        case "date":
            return CellReader(_date, pl.Int32(), "a date such as 2012-10-01")
        case "period":
            return CellReader(_period, pl.Int32(), "a month such as 2012-10")
        case "timestamp":
            return CellReader(_timestamp, pl.Int64(), "a date and time to the second, such as 2012-10-01 09:00:00")
        case "hour" | "interval":
            most = most_in(column.kind, calendar)
            return CellReader(lambda text: _ordinal(text, most), pl.Int8(), f"a whole number from 1 to {most}")
        case "condition":
            return CellReader(
                lambda text: {"true": True, "false": False}.get(text.lower()), pl.Boolean(), "true or false"
            )
    if column.choices:
        choices = {folded(choice): str(choice) for choice in column.choices} | {c: str(c) for c in column.choices}
        wanted = listing(column.choices, "or", limit=20)
        return CellReader(lambda text: choices.get(text, choices.get(folded(text))), pl.Categorical(), wanted)
    return CellReader(_id, pl.Categorical(), "an id")


def most_in(kind: str, calendar: Calendar) -> int:
    return 24 if kind == "hour" else calendar.intervals_per_hour


def _id(text: str) -> str:
    return text[1:] if re.match(f"'{FORMULA_START}", text) else text


def _ordinal(text: str, most: int) -> int | None:
    match = re.fullmatch(r"([0-9]{1,3})(\.0*)?", text)
    return int(match[1]) if match and 1 <= int(match[1]) <= most else None


def _date(text: str) -> int | None:
    day = parse_day(re.sub(r"[ T]00:00(:00(\.0+)?)?$", "", text))
    return day_number(day) if day else None


def _period(text: str) -> int | None:
    day = parse_day(f"{text}-01")
    return period_of(day) if day else None


def _timestamp(text: str) -> int | None:
    match = re.fullmatch(r"(.{10})[ T]([0-9]{2}:[0-9]{2}:[0-9]{2})(\.0+)?", text)
    if not match or not (day := parse_day(match[1])):
        return None
    try:
        time = datetime.strptime(match[2], "%H:%M:%S")
    except ValueError:
        return None
    return day_number(day) * 86_400 + time.hour * 3600 + time.minute * 60 + time.second
