"""The calendar in SymPy. Each time is its number in `Calendar`, so a sum over time runs between two whole numbers."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import sympy
from sympy.core.symbol import Str

from inforce.algebra.functions import Expression, Moment, calculated
from inforce.calendar import Calendar, day_number, day_of, parse_span
from inforce.formula.functions import FUNCTIONS

# The first and the last, both included.
Ends = tuple[Expression, Expression]


@lru_cache(maxsize=64)
def times_of(calendar: Calendar) -> Times:
    """One for each calendar, because SymPy takes two functions to be equal only if they are the same class."""
    return Times(calendar)


class Times:
    def __init__(self, calendar: Calendar) -> None:
        self.calendar, clock = calendar, calendar.clock
        self._first_hour = calculated("first_hour", lambda day: clock.first_hour(int(day)))
        self._date_of = calculated("date_of", lambda hour: clock.day_at(int(hour)))
        self._cycles = {name: self._cycle(name) for name in ("period", *calendar.spans)}
        self._functions: dict[str, Expression] = {}

    def _cycle(self, name: str) -> tuple[Expression, Expression, Expression]:
        cycle, suffix = self.calendar.cycle(name), "" if name == "period" else f"_of_{name}"
        return (
            calculated(f"first_day{suffix}", lambda number: day_number(cycle.days(int(number)).first)),
            calculated(f"last_day{suffix}", lambda number: day_number(cycle.days(int(number)).last)),
            calculated(f"{name}_of", lambda day: cycle.number(day_of(int(day)))),
        )

    def function(self, name: str) -> Expression:
        """One of the language's functions that are worked out in Python."""
        function = FUNCTIONS[name]

        def calculate(*values: Fraction) -> object:
            assert function.calculate
            pairs = zip(function.takes, values, strict=True)
            return function.calculate(self.calendar, *(own if kind == "number" else int(own) for kind, own in pairs))

        if name not in self._functions:
            self._functions[name] = calculated(name, calculate)
        return self._functions[name]

    def moment(self, text: str) -> Expression:
        span = parse_span(text)
        number = day_number(span.first) if len(text) > len("2012-10") else self.calendar.period_of(span)
        return Moment(Str(text), sympy.Integer(number))

    def days(self, grain: str, time: Expression) -> Ends:
        """The days that a time is in."""
        if grain in self._cycles:
            return self._cycles[grain][0](time), self._cycles[grain][1](time)
        day = self.holding("date", grain, time)
        return day, day

    def holding(self, longer: str, grain: str, time: Expression) -> Expression:
        """The longer time that a time is in."""
        if longer == grain:
            return time
        if grain == "interval":
            return self.holding(longer, "hour", sympy.floor(time / self.calendar.intervals_per_hour))
        if grain == "hour":
            return self.holding(
                longer, "date", self._date_of(time) if self.calendar.clock.zone else sympy.floor(time / 24)
            )
        return self._cycles[longer][2](self.days(grain, time)[1])

    def ending_in(self, grain: str, days: Ends) -> Ends:
        """The first and the last time of a grain that end on those days."""
        if grain == "date":
            return days
        if grain in self._cycles:
            return self._cycles[grain][2](days[0]), self._cycles[grain][2](days[1] + 1) - 1
        first, after = (
            self._first_hour(day) if self.calendar.clock.zone else 24 * day for day in (days[0], days[1] + 1)
        )
        count = self.calendar.per_hour(grain)
        return count * first, count * after - 1

    def intervals_in(self, hour: Expression) -> Ends:
        count = self.calendar.intervals_per_hour
        return count * hour, count * hour + count - 1

    def hours_in(self, days: Ends) -> Expression:
        first, last = self.ending_in("hour", days)
        return last - first + 1
