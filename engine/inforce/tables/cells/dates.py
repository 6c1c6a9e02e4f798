"""Parses dates and months in the usual formats, including Excel serial numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from functools import lru_cache

from inforce.calendar import FIRST_DAY, LAST_DAY
from inforce.tables.cells.stamps import split_stamp

ORDERS = ("dmy", "mdy")
# What a text means under each order in which it can be read at all.
Readings = Mapping[str, date]

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_MIDNIGHT = re.compile(r"[ t](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am)$")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class AmbiguousDates(Exception):
    """`texts` holds one date that could be read either way, or two that need opposite orders."""

    def __init__(self, *texts: str) -> None:
        super().__init__(*texts)
        self.texts = texts


@lru_cache(maxsize=4096)
def day_readings(text: str) -> Readings:
    text = _MIDNIGHT.sub("", _WEEKDAY.sub("", " ".join(text.lower().split())))
    if found := re.fullmatch(
        r"([0-9]{4})([-/.]?)([0-9]{2})\2([0-9]{2})|([0-9]{4})([-/.])([0-9]{1,2})\6([0-9]{1,2})", text
    ):
        return _in_both_orders(_day(*(part for part in found.groups() if part and part.isdigit())))
    if found := re.fullmatch(r"([0-9]{5})(?:[.,]0+)?", text):
        return _in_both_orders(_SPREADSHEET_EPOCH + timedelta(int(found[1])))
    if found := re.fullmatch(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{2}|[0-9]{4})", text):
        days = _day(found[4], found[3], found[1]), _day(found[4], found[1], found[3])
        return {order: day for order, day in zip(ORDERS, days, strict=True) if day}
    if found := re.fullmatch(r"([0-9]{1,2})(?:st|nd|rd|th)?[-/. ]*([a-z]+)[-/., ]*([0-9]{2}|[0-9]{4})", text):
        return _in_both_orders(_day(found[3], found[2], found[1]))
    if found := re.fullmatch(r"([a-z]+)[-/. ]+([0-9]{1,2})(?:st|nd|rd|th)?[-/, ]+([0-9]{2}|[0-9]{4})", text):
        return _in_both_orders(_day(found[3], found[1], found[2]))
    if found := re.fullmatch(r"([0-9]{4})[-/ ]([a-z]+)[-/ ]([0-9]{1,2})", text):
        return _in_both_orders(_day(*found.groups()))
    return {}


def month_readings(text: str) -> Readings:
    """As the month's first day, which is also what a spreadsheet turns a month into."""
    lowered = " ".join(text.lower().split())
    if found := re.fullmatch(r"([0-9]{4})(?:[-/ ]([0-9]{1,2}|[a-z]+)|([0-9]{2}))", lowered):
        return _in_both_orders(_day(found[1], found[2] or found[3], "1"))
    if found := re.fullmatch(r"([a-z]+)[-/., ]+([0-9]{2}|[0-9]{4})|([0-9]{1,2})[-/]([0-9]{4})", lowered):
        return _in_both_orders(_day(found[2] or found[4], found[1] or found[3], "1"))
    return {order: day for order, day in day_readings(text).items() if day.day == 1}


def stamp_readings(text: str) -> Readings:
    """Of the date in a cell that may also have a time of day."""
    return day_readings(split_stamp(text).day)


READERS: Mapping[str, Callable[[str], Readings]] = {
    "date": stamp_readings,
    "period": month_readings,
    "timestamp": stamp_readings,
    "time": stamp_readings,
    "bound": stamp_readings,
    "last_day": stamp_readings,
}


def detect_date_order(cells: Mapping[str, Readings], otherwise: str | None) -> str:
    """The one order that reads every date. `otherwise` is used only where the dates themselves do not decide."""
    needs = {next(iter(own)): text for text, own in sorted(cells.items(), reverse=True) if len(own) == 1}
    if len(needs) > 1:
        raise AmbiguousDates(*(needs[order] for order in ORDERS))
    doubtful = [text for text, own in cells.items() if len(set(own.values())) > 1]
    if doubtful and not needs and not otherwise:
        raise AmbiguousDates(min(doubtful))
    return next(iter(needs), otherwise or ORDERS[0])


def read_dates(texts: Iterable[str], order: str | None) -> dict[str, date]:
    """Each text that is a date, with day-first or month-first settled by all of them together."""
    cells = {text: day_readings(text) for text in set(texts)}
    order = detect_date_order(cells, order)
    return {text: own[order] for text, own in cells.items() if order in own}


def _in_both_orders(day: date | None) -> Readings:
    return dict.fromkeys(ORDERS, day) if day else {}


def _day(year: str, month: str, day: str) -> date | None:
    """A year of two digits is from 1970 to 2069."""
    named = (number for number, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month))
    whole = int(year) if len(year) > 2 else (int(year) - 70) % 100 + 1970
    try:
        found = date(whole, int(month) if month.isdigit() else next(named, 0), int(day))
    except ValueError:
        return None
    return found if FIRST_DAY <= found <= LAST_DAY else None
