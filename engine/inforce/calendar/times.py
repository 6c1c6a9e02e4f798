"""A rulebook's calendar. Each interval, hour, date and period has a number, and the next one has the next number."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from inforce.calendar.clock import Clock
from inforce.calendar.cycles import Cycle
from inforce.calendar.days import Span, day_number, day_of


@attrs.frozen(cache_hash=True)
class Calendar:
    intervals_per_hour: int
    clock: Clock = attrs.field(factory=Clock)
    # The billing periods.
    periods: Cycle = attrs.field(factory=Cycle)
    # Other runs of days that a variable can be per, by name.
    spans: Mapping[str, Cycle] = attrs.field(factory=dict, hash=False)

    def period_of(self, span: Span) -> int:
        """That of the last day, which is the only one for a span inside a period."""
        return self.periods.number(span.last)

    def whole_period(self, span: Span) -> Span:
        return self.periods.around(span.last)

    def by_period(self, span: Span) -> list[Span]:
        return [part for number in self.periods.numbers(span) if (part := span.overlap(self.periods.days(number)))]

    def lies_in(self, time: str | None, span: str) -> bool:
        """Whether each interval, hour, date, period or span of one name is inside a single span of another."""
        if time == span or span not in self.spans or time is None:
            return time == span
        shorter = self.periods if time == "period" else self.spans.get(time)
        return shorter.lies_in(self.spans[span]) if shorter else time in ("interval", "hour", "date")

    def cycle(self, time: str) -> Cycle:
        """Of `date`, `period` or one of the spans."""
        return Cycle("day") if time == "date" else self.periods if time == "period" else self.spans[time]

    @property
    def interval_minutes(self) -> int:
        return 60 // self.intervals_per_hour

    def per_hour(self, grain: str) -> int:
        return self.intervals_per_hour if grain == "interval" else 1

    def first_slot(self, day: int, grain: str) -> int:
        return day if grain == "date" else self.clock.first_hour(day) * self.per_hour(grain)

    def slots(self, span: Span, grain: str) -> range:
        """The numbers of the span's intervals, hours or dates."""
        return range(self.first_slot(day_number(span.first), grain), self.first_slot(day_number(span.last) + 1, grain))

    def day_at(self, slot: int, grain: str) -> int:
        return slot if grain == "date" else self.clock.day_at(slot // self.per_hour(grain))

    def number_in_day(self, slot: int, grain: str) -> int:
        return slot - self.first_slot(self.day_at(slot, grain), grain) + 1

    def parts(self, slot: int, grain: str) -> dict[str, str]:
        """A slot as users write it: date, then the hour of that day and the interval of that hour, counted from 1."""
        day = self.day_at(slot, grain)
        parts = {"date": str(day_of(day))}
        if grain != "date":
            hour, interval = divmod(slot - self.first_slot(day, grain), self.per_hour(grain))
            parts |= {"hour": str(hour + 1)} | ({"interval": str(interval + 1)} if grain == "interval" else {})
        return parts

    def start(self, day: int, hour: int, interval: int = 1) -> str:
        """When an hour of a day, or an interval of it, starts on the clock, such as 2024-10-27T02:00+01:00."""
        minutes = (interval - 1) * 60 // self.intervals_per_hour
        return self.clock.local(self.clock.first_hour(day) + hour - 1, minutes).isoformat(timespec="minutes")
