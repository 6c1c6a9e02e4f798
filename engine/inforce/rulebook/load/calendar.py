"""Reads the manifest's calendar: its interval, time zone, billing period and other spans."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, cast

from inforce.calendar import Calendar, Clock, Cycle
from inforce.calendar.cycles import Length, read_cycle
from inforce.calendar.zones import zone_names, zone_rules
from inforce.diagnostics import suggestion
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.source import Block, Scalar

_STARTS = {"day": "no start", "week": "a weekday, such as sunday", "month": "a day from 1 to 28"}


def build_calendar(fields: Block, start: date, faults: Faults) -> Calendar:
    clock = _clock(fields["zone"], start, faults) if "zone" in fields else Clock()
    periods = _cycle(fields["period"], faults) if "period" in fields else Cycle()
    spans = {str(name): _cycle(own, faults) for name, own in fields.get("spans", {}).items()}
    return Calendar(60 // int(fields["interval_minutes"]), clock, periods, spans)


def _clock(zone: Scalar, start: date, faults: Faults) -> Clock:
    if zone not in zone_names():
        hint = suggestion(zone, zone_names(), "Write an IANA name, such as Europe/London.")
        faults.add("schema", f"'{zone}' is not a time zone", zone, hint)
        return Clock()
    offsets = {datetime(start.year, month, 1, tzinfo=zone_rules(zone)).utcoffset() for month in (1, 7)}
    if len({(offset and offset.total_seconds() % 3600) or 0 for offset in offsets}) > 1:
        hint = "Leave out 'zone', and give all times in the zone's standard time."
        faults.add(
            "limit", f"the clocks of {zone} move by part of an hour, and a day must have whole hours", zone, hint
        )
    return Clock.of(str(zone), start)


def _cycle(written: Scalar | Mapping[Scalar, Any], faults: Faults) -> Cycle:
    length, start = (written, "") if isinstance(written, str) else next(iter(written.items()))
    cycle = read_cycle(cast(Length, str(length)), start)
    if not cycle:
        wanted = _STARTS.get(length, "a month and a day up to the 28th, such as 05-01")
        faults.add("schema", f"a {length} cannot start on '{start}'", length, f"Give it {wanted}.")
    return cycle or Cycle()
