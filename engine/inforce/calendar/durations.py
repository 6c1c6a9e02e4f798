"""A length of time in words, such as `3 months`, and where it ends on a rulebook's calendar."""

from __future__ import annotations

import re
from fractions import Fraction

import attrs

from inforce.calendar.dates import add_days, add_months
from inforce.calendar.days import day_number, day_of
from inforce.calendar.times import Calendar

_DAYS, _MONTHS = {"day": 1, "week": 7}, {"month": 1, "year": 12}


@attrs.frozen
class Duration:
    count: int
    # hour, day, week, month or year.
    unit: str

    def __str__(self) -> str:
        return f"{self.count} {self.unit}{'s' * (self.count != 1)}"

    @property
    def most_days(self) -> int:
        if self.unit == "hour":
            return self.count // 24 + 1
        return self.count * {**_DAYS, "month": 31, "year": 366}[self.unit]

    def end(self, start: int, grain: str, calendar: Calendar) -> int | None:
        """The first time of a grain that is not wholly within this long of another's start. None past the last day."""
        if self.unit == "hour":
            return start + self.count * calendar.per_hour(grain)
        first = day_number(calendar.periods.days(start).first) if grain == "period" else calendar.day_at(start, grain)
        if self.unit in _DAYS:
            day = add_days(first, Fraction(self.count * _DAYS[self.unit]))
        else:
            day = add_months(first, Fraction(self.count * _MONTHS[self.unit]))
        if day is None or grain == "date":
            return day
        if grain == "period":
            return calendar.periods.number(day_of(day))
        return _at_same_clock_time(start, first, day, grain, calendar)


def parse_duration(text: str) -> Duration | None:
    found = re.fullmatch(r"([1-9][0-9]{0,4}) +(hour|day|week|month|year)s?", text.strip())
    return Duration(int(found[1]), found[2]) if found else None


def _at_same_clock_time(slot: int, own_day: int, day: int, grain: str, calendar: Calendar) -> int:
    """The first hour or interval of a day at which the clock has reached the time that it shows at `slot`."""
    clock, per_hour = calendar.clock, calendar.per_hour(grain)
    if clock.hours_in(own_day) == clock.hours_in(day) == 24:
        return calendar.first_slot(day, grain) + slot - calendar.first_slot(own_day, grain)
    wanted = clock.local(slot // per_hour).hour
    for hour in range(clock.first_hour(day), clock.first_hour(day + 1)):
        if (shown := clock.local(hour).hour) >= wanted:
            return hour * per_hour + (slot % per_hour if shown == wanted else 0)
    return calendar.first_slot(day + 1, grain)
