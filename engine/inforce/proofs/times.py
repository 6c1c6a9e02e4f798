"""What z3 is told about the calendar: the lengths of days and periods, and the parts of a time.

A proof must hold at every time, so it gets exact formulas or unknowns with safe bounds. A counter-example must be at a
time that exists, so it gets the true values of some years of the rulebook's calendar.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import pairwise
from typing import Any

import z3

from inforce.calendar import FIRST_DAY, LAST_DAY, Calendar, Cycle, Span, day_number, day_of
from inforce.calendar.zones import zone_rules
from inforce.diagnostics import InforceError

PARTS = ("hour_of_day", "day_of_week", "month_of_year")
_DAYS: dict[str, Sequence[int]] = {
    "day": [1],
    "week": [7],
    "month": range(28, 32),
    "quarter": range(89, 93),
    "year": range(365, 367),
}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
# Day 0 is a Thursday, three days after the week starts.
_WEEKDAY_OF_DAY_0 = 3
_DAYS_BEFORE_DAY_0 = 719_468
# Beyond this day, every zone only repeats a yearly rule.
_LAST_NEW_RULE = date(2100, 1, 1)
_EXAMPLE_DAYS = timedelta(days=5 * 366)
DATE, PERIOD = "date", "period"


def is_plain(calendar: Calendar) -> bool:
    return not calendar.clock.zone and calendar.periods.is_calendar_month


class TimeTerms:
    def __init__(self, calendar: Calendar, facts: list[Any], examples_from: date | None) -> None:
        """Adds to `facts`. With `examples_from` it serves a counter-example, and otherwise a proof."""
        self.calendar, self.facts, self._from = calendar, facts, examples_from

    def part(self, name: str, value: Any) -> Any:
        periods, zone = self.calendar.periods, self.calendar.clock.zone
        if name == "day_of_week":
            return z3.ToReal((value + _WEEKDAY_OF_DAY_0) % 7 + 1)
        if name == "hour_of_day":
            return z3.ToReal(self._clock_hour(value) if zone else value % 24 + 1)
        if periods.length in _MONTHS:
            return z3.ToReal((value if periods.is_calendar_month else _first_month(value, periods)) % 12 + 1)
        month = z3.Function("#month", z3.IntSort(), z3.IntSort())(value)
        self.facts.append(lies_in(_first_day(value, periods), month, Cycle()))
        return z3.ToReal(month % 12 + 1)

    def days_in_period(self) -> Any:
        periods = self.calendar.periods
        if self._from and not is_plain(self.calendar):
            return self._true_values(PERIOD, {number: days.days for number, days in self._periods().items()})
        days = z3.Real("#days")
        self.facts.append(z3.Or([days == count for count in ((30,) if self._from else _DAYS[periods.length])]))
        return days

    def hours_in(self, grain: str) -> Any:
        calendar, zone = self.calendar, self.calendar.clock.zone
        if grain not in (DATE, PERIOD):
            return z3.RealVal(f"1/{calendar.per_hour(grain)}")
        if not zone:
            return 24 * self.days_in_period() if grain == PERIOD else z3.RealVal(24)
        if self._from and grain == DATE:
            return self._true_values(DATE, self._day_lengths())
        if self._from:
            hours = {number: len(calendar.slots(days, "hour")) for number, days in self._periods().items()}
            return self._true_values(PERIOD, hours)
        changes, widest = _clock_changes(zone)
        change = z3.Int(f"#change in {grain}")
        if grain == DATE:
            self.facts.append(z3.Or([change == own for own in changes]))
            return 24 + z3.ToReal(change)
        self.facts.append(z3.And(-widest <= change, change <= widest))
        return 24 * self.days_in_period() + z3.ToReal(change)

    def _clock_hour(self, hour: Any) -> Any:
        value, clock = z3.Function("#clock", z3.IntSort(), z3.IntSort())(hour), self.calendar.clock
        self.facts.append(z3.And(value >= 1, value <= 24))
        if self._from:
            lengths = self._day_lengths()
            self._keep_among(DATE, lengths)
            for day in (day for day, hours in lengths.items() if hours < 24):
                shown = [clock.local(clock.first_hour(day) + at).hour + 1 for at in range(lengths[day])]
                self.facts.append(z3.Implies(z3.Int(DATE) == day, z3.Or([value == own for own in shown])))
        return value

    def _day_lengths(self) -> dict[int, int]:
        assert self._from
        lengths = {}
        # No run goes past a day on which the clocks move by part of an hour.
        with suppress(InforceError):
            for day in range(day_number(self._from), day_number(min(self._from + _EXAMPLE_DAYS, LAST_DAY))):
                lengths[day] = self.calendar.clock.hours_in(day)
        return lengths

    def _periods(self) -> dict[int, Span]:
        assert self._from
        periods, known = self.calendar.periods, self._day_lengths()
        spans = {own: periods.days(own) for own in periods.numbers(Span(self._from, self._from + _EXAMPLE_DAYS))}
        return {
            own: days for own, days in spans.items() if {day_number(days.first), day_number(days.last)} <= known.keys()
        }

    def _keep_among(self, name: str, numbers: Mapping[int, int]) -> None:
        self.facts.append(z3.And(z3.Int(name) >= min(numbers, default=1), z3.Int(name) <= max(numbers, default=0)))

    def _true_values(self, name: str, values: Mapping[int, int]) -> Any:
        self._keep_among(name, values)
        usual = next((value for value, _ in Counter(values.values()).most_common(1)), 0)
        term = z3.RealVal(usual)
        for number, value in values.items():
            if value != usual:
                term = z3.If(z3.Int(name) == number, z3.RealVal(value), term)
        return term


@cache
def date_in_period(periods: Cycle) -> Any:
    return lies_in(z3.Int(DATE), z3.Int(PERIOD), periods)


def lies_in(day: Any, period: Any, periods: Cycle) -> Any:
    return z3.And(_first_day(period, periods) <= day, day < _first_day(period + 1, periods))


def _first_month(period: Any, periods: Cycle) -> Any:
    months = _MONTHS[periods.length]
    return period * months + (periods.start.month - 1) % months


def _first_day(period: Any, periods: Cycle) -> Any:
    if periods.length not in _MONTHS:
        return period * _DAYS[periods.length][0] + day_number(periods.days(0).first)
    number = period if periods.is_calendar_month else _first_month(period, periods)
    # Years are counted from March, so that a leap day comes last.
    year, month = (number - 2) / 12, (number - 2) % 12
    before = _DAYS_BEFORE_DAY_0 - (periods.start.day - 1)
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - before


@cache
def _clock_changes(zone: str) -> tuple[list[int], int]:
    """The whole hours that a day has ever gained or lost, and the most that any run of days can."""
    clock, hour = zone_rules(zone), timedelta(hours=1)
    days = range(day_number(FIRST_DAY), day_number(_LAST_NEW_RULE))
    offsets = [clock.utcoffset(datetime.combine(day_of(day), time())) or timedelta() for day in days]
    changes = {before - after for before, after in pairwise(offsets)}
    return sorted(own // hour for own in changes if not own % hour), (max(offsets) - min(offsets)) // hour
