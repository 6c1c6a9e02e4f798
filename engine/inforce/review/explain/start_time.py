"""Reads the key `start=`, a time on the local clock, or `number=`, a count in the day, as the keys of a row."""

from __future__ import annotations

from datetime import datetime

from inforce.calendar import FIRST_DAY, LAST_DAY, ONE_DAY, Calendar, Span, day_of
from inforce.diagnostics import listing, misuse

NUMBER = "number"


def keys_numbered(text: str, day: int | None, grain: str, calendar: Calendar) -> dict[str, str]:
    if day is None:
        raise misuse(f"number counts the {grain}s of a day, so it needs a date", "Add one, such as date=2024-10-27.")
    slots = calendar.slots(Span(day_of(day), day_of(day)), grain)
    slot = {str(number): own for number, own in enumerate(slots, 1)}.get(text.strip().lstrip("0"))
    if slot is None:
        raise misuse(f"{day_of(day)} has no {grain} '{text}'", f"Write a whole number from 1 to {len(slots)}.")
    return calendar.parts(slot, grain)


def keys_at(text: str, grain: str, calendar: Calendar) -> dict[str, str]:
    """The offset may be left out where the clock shows that time only once."""
    try:
        given = datetime.fromisoformat(text.strip())
    except ValueError:
        given = None
    if given is None or ":" not in text or not FIRST_DAY <= given.date() <= LAST_DAY:
        raise misuse(f"start cannot be '{text}'", "Write a date and a time, such as 2024-10-27T02:00+01:00.")
    if given.tzinfo and not calendar.clock.zone:
        raise misuse(f"start cannot be '{text}': the rulebook has no time zone", "Leave out the offset.")
    per_hour, found = calendar.per_hour(grain), {}
    for slot in calendar.slots(Span(given.date() - ONE_DAY, given.date() + ONE_DAY), grain):
        local = calendar.clock.local(slot // per_hour, slot % per_hour * 60 // per_hour)
        # Python finds no repeated local time equal to a time in another zone, but it does subtract them.
        if not (local if given.tzinfo else local.replace(tzinfo=None)) - given:
            found[f"start={local.isoformat(timespec='minutes')}"] = slot
    if not found:
        raise misuse(f"no {grain} starts at {text}", f"Give the time at which an {grain} starts on the local clock.")
    if len(found) > 1:
        raise misuse(f"the clock shows {text} twice", f"Write {listing(list(found), 'or')}.")
    return calendar.parts(next(iter(found.values())), grain)
