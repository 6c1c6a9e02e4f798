"""Parses the start or end of a row's validity into an instant, in seconds from the start of hour 0."""

from __future__ import annotations

import re

from inforce.calendar import FIRST_DAY, LAST_DAY, Clock, day_number
from inforce.tables.cells.dates import day_readings
from inforce.tables.cells.stamps import DAY, HOUR, instants, split_stamp

# Later than any day that a rulebook can have.
FOREVER = 2**40
_YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])|^[0-9]{4}(?=[0-9]{4}$)")
# 9999-12-31 as a spreadsheet counts it.
_LAST_SERIAL = "2958465"


def read_bound(text: str, is_last_day: bool, zone: str | None, clock: Clock, order: str) -> int | None:
    """A date alone is that day on the rules' clock. A last day gives the instant at which it ends."""
    stamp = split_stamp(text)
    if not (found := day_readings(stamp.day).get(order)):
        return out_of_reach(stamp.day)
    day = day_number(found)
    if stamp.seconds is None:
        return _midnight(day + is_last_day, clock)
    if stamp.seconds == 0 and stamp.offset is None and zone in (None, clock.zone):
        return _midnight(day + is_last_day, clock)
    at = instants(day * DAY + stamp.seconds, stamp.offset, zone, clock)
    if len(at) != 1:
        return None
    if not is_last_day:
        return at[0]
    # A last day is written as its first moment, or as its last minute or second. 24:00 could mean either of two days.
    local = clock.day_at(at[0] // HOUR)
    start, end = _midnight(local, clock), _midnight(local + 1, clock)
    return end if at[0] in (start, end - 60, end - 1) and stamp.seconds < DAY else None


def _midnight(day: int, clock: Clock) -> int:
    found = instants(day * DAY, None, None, clock)
    return min(found) if found else clock.first_hour(day) * HOUR


def out_of_reach(day: str) -> int | None:
    """Databases write 9999-12-31 for no end, and 0001-01-01 or 1753-01-01 for no start."""
    if day == _LAST_SERIAL:
        return FOREVER
    year = _YEAR.search(day)
    if not year or not day_readings(_YEAR.sub("2001", day, count=1)):
        return None
    # Any other year is more likely a slip, such as 0223 for 2023.
    if int(year[0]) in (1, 1753, FIRST_DAY.year - 1):
        return -FOREVER
    return FOREVER if int(year[0]) in (LAST_DAY.year + 1, 4712, 9999) else None
