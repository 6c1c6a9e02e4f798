"""The local clock. Hours are numbered as they pass, so a day on which the clocks change has 23 or 25 of them."""

from __future__ import annotations

from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

import attrs

from inforce.calendar.days import day_number, day_of
from inforce.calendar.zones import zone_rules
from inforce.diagnostics import refusal

_EPOCH, _HOUR = datetime(1970, 1, 1, tzinfo=UTC), timedelta(hours=1)


@attrs.frozen
class Clock:
    # An IANA name. With none, every day has 24 hours.
    zone: str | None = None
    # When hour 0 began. It fixes where hours begin in a zone that is half an hour off UTC.
    origin: datetime = _EPOCH

    @staticmethod
    def of(zone: str, start: date) -> Clock:
        offset = datetime.combine(start, time(), zone_rules(zone)).utcoffset()
        assert offset is not None
        return Clock(zone, _EPOCH - offset)

    def first_hour(self, day: int) -> int:
        return _first_hour(self, day) if self.zone else day * 24

    def hours_in(self, day: int) -> int:
        return self.first_hour(day + 1) - self.first_hour(day)

    def day_at(self, hour: int) -> int:
        return day_number(self.local(hour).date()) if self.zone else hour // 24

    def local(self, hour: int, minutes: int = 0) -> datetime:
        """What the clock shows at the start of an hour, or some minutes into it."""
        instant = self.origin + timedelta(hours=hour, minutes=minutes)
        return instant.astimezone(zone_rules(self.zone)) if self.zone else instant.replace(tzinfo=None)


@lru_cache(maxsize=65_536)
def _first_hour(clock: Clock, day: int) -> int:
    assert clock.zone
    # Where the clocks skip or repeat midnight, this is still the day's first instant.
    midnight = datetime.combine(day_of(day), time(), zone_rules(clock.zone))
    hours, rest = divmod(midnight.astimezone(UTC) - clock.origin, _HOUR)
    if rest:
        message = f"the clocks of {clock.zone} have moved by part of an hour by {day_of(day)}"
        raise refusal("limit", message, hint="Leave out 'zone', and give all times in the zone's standard time.")
    return hours
