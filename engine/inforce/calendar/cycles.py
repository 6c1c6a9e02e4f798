"""Runs of days that repeat: days, weeks, months, quarters and years, each with any start. Each run has a number."""

from __future__ import annotations

import re
from datetime import date
from typing import Literal

import attrs

from inforce.calendar.days import ONE_DAY, Span, day_number, day_of, parse_day

Length = Literal["day", "week", "month", "quarter", "year"]
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS, _MONTHS = {"day": 1, "week": 7}, {"month": 1, "quarter": 3, "year": 12}


@attrs.frozen
class Cycle:
    length: Length = "month"
    # The first day of any one run. Those of months, quarters and years start by the 28th.
    start: date = date(1970, 1, 1)

    @property
    def is_calendar_month(self) -> bool:
        return self.length == "month" and self.start.day == 1

    def number(self, day: date) -> int:
        if self.length in _DAYS:
            return (day_number(day) - self._offset) // _DAYS[self.length]
        month = day.year * 12 + day.month - 1 - (day.day < self.start.day)
        return (month - self._offset) // _MONTHS[self.length]

    def days(self, number: int) -> Span:
        return Span(self._first(number), self._first(number + 1) - ONE_DAY)

    def around(self, day: date) -> Span:
        return self.days(self.number(day))

    def numbers(self, span: Span) -> range:
        """Those of the runs that a span touches."""
        return range(self.number(span.first), self.number(span.last) + 1)

    def text(self, number: int) -> str:
        """A calendar month is written as 2012-10, and any other run by its first day."""
        if self.is_calendar_month:
            return f"{number // 12:04d}-{number % 12 + 1:02d}"
        return str(self._first(number))

    def argument(self, span: Span) -> str:
        """What to give --period for the whole of the runs that a span touches."""
        ends = [self.around(span.first).first, self.around(span.last).last]
        texts = [self.text(self.number(day)) if self.is_calendar_month else str(day) for day in ends]
        return "..".join(dict.fromkeys(texts))

    def read(self, text: str) -> int | None:
        day = parse_day(f"{text}-01" if self.is_calendar_month and re.fullmatch(r"\d{4}-\d\d", text) else text)
        return self.number(day) if day and self.around(day).first == day else None

    def lies_in(self, longer: Cycle) -> bool:
        """Whether each run is wholly inside one of the other's."""
        if self.length in _DAYS or longer.length in _DAYS:
            return self.length == "day" or (self.length == longer.length and self._offset == longer._offset)
        months = _MONTHS[self.length]
        is_aligned = self.start.day == longer.start.day and longer._offset % months == self._offset
        return is_aligned and _MONTHS[longer.length] % months == 0

    @property
    def _offset(self) -> int:
        if self.length in _DAYS:
            return day_number(self.start) % _DAYS[self.length]
        return (self.start.month - 1) % _MONTHS[self.length]

    def _first(self, number: int) -> date:
        if self.length in _DAYS:
            return day_of(number * _DAYS[self.length] + self._offset)
        year, month = divmod(number * _MONTHS[self.length] + self._offset, 12)
        return date(year, month + 1, self.start.day)


def read_cycle(length: Length, start: str) -> Cycle | None:
    """A week starts on a weekday, a month on a day from 1 to 28, and a quarter or a year on MM-DD."""
    if not start:
        return Cycle(length, date(1970, 1, 5) if length == "week" else date(1970, 1, 1))
    if length == "week":
        return Cycle(length, date(1970, 1, 5 + WEEKDAYS.index(start.lower()))) if start.lower() in WEEKDAYS else None
    day = parse_day(f"1970-01-{start:0>2}" if length == "month" else f"1970-{start}")
    return Cycle(length, day) if day and day.day <= 28 and length != "day" else None
