"""Parses a date with a time of day and any offset, and finds the instants at which a clock showed it."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta

import attrs

from inforce.calendar import Clock
from inforce.calendar.zones import fixed_offset, zone_rules

HOUR, DAY = 3600, 86_400
_STAMP = re.compile(
    r"(?P<day>.+?),?[ t](?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:\.0+)?)? ?(?P<half>[ap]m)?"
    r" ?(?:(?P<utc>z|utc|gmt)|(?P<sign>[-+])(?P<hours>[01][0-9])(?::?(?P<minutes>[0-5][0-9]))?)?"
)
_SPREADSHEET = re.compile(r"([0-9]{5})[.,]([0-9]*[1-9][0-9]*)")
_EPOCH, _SECOND = datetime(1970, 1, 1), timedelta(seconds=1)


@attrs.frozen
class Stamp:
    # The date as written, since its order is settled by the whole file.
    day: str
    # Since midnight. None for a date alone.
    seconds: int | None = None
    # Seconds ahead of UTC, if the cell says.
    offset: int | None = None
    has_seconds: bool = False


def split_stamp(text: str) -> Stamp:
    """Text that has no proper time of day is all taken as the date."""
    text = " ".join(text.lower().split())
    if found := _SPREADSHEET.fullmatch(text):
        return Stamp(found[1], round(float(f"0.{found[2]}") * DAY))
    if not (found := _STAMP.fullmatch(text)):
        return Stamp(text)
    hour, minute, second = int(found["hour"]), int(found["minute"]), int(found["second"] or 0)
    seconds = (hour % 12 + 12 * (found["half"] == "pm") if found["half"] else hour) * HOUR + minute * 60 + second
    if (found["half"] and hour > 12) or minute > 59 or second > 59 or seconds > DAY:
        return Stamp(text)
    offset = 0 if found["utc"] else None
    if found["sign"]:
        offset = (int(found["hours"]) * HOUR + int(found["minutes"] or 0) * 60) * (-1 if found["sign"] == "-" else 1)
    return Stamp(found["day"], seconds, offset, bool(found["second"]))


def instants(shown: int, offset: int | None, zone: str | None, clock: Clock) -> tuple[int, ...]:
    """When a clock showed a time, in seconds from the start of hour 0: never, once, or twice as it went back.

    `shown` counts seconds from 1970 on that clock. It is `offset` ahead of UTC, or else that of `zone` or of the rules.
    """
    zone = zone or clock.zone
    if not clock.zone:
        # The rules' clock is then the zone's, which never changes.
        own = fixed_offset(zone) if zone else None
        return (shown,) if offset is None else () if own is None else (shown - offset + own // _SECOND,)
    start = (clock.origin - _EPOCH.replace(tzinfo=UTC)) // _SECOND
    if offset is not None:
        return (shown - offset - start,)
    assert zone
    time, rules = _EPOCH + timedelta(seconds=shown), zone_rules(zone)
    before, after = ((rules.utcoffset(own) or timedelta()) // _SECOND for own in (time, time.replace(fold=1)))
    return () if before < after else tuple(dict.fromkeys((shown - before - start, shown - after - start)))
