"""Reads what a rulebook says of a table's files: the columns that hold the time, and the zones of their cells."""

from __future__ import annotations

from inforce.calendar.zones import fixed_offset, zone_names
from inforce.diagnostics import listing, suggestion
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.source import Block, Scalar
from inforce.rulebook.vocabulary import TimeColumns, Validity

_FORMS = ({"column", "marks"}, {"column", "marks", "zone"}, {"date", "number"}, {"date", "hour_ending"})


def time_columns_of(table: Scalar, fields: Block, grain: str | None, calendar: Block, faults: Faults) -> TimeColumns:
    if fields.keys() - {"minutes"} not in _FORMS:
        hint = "Give 'column' with 'marks' and any 'zone', or 'date' with one of 'number' and 'hour_ending'."
        faults.add("schema", f"the time of {table} is unclear", table, hint)
    elif not grain:
        faults.add("schema", f"{table} has a 'time', but none among its keys", table, "Add one, such as hour.")
    elif "date" in fields and grain not in ("hour", "interval"):
        faults.add("schema", f"the rows of {table} have no hours to number", table, "Give 'column' and 'marks'.")
    minutes, interval = fields.get("minutes"), calendar.get("interval_minutes", "60")
    if minutes and (grain != "interval" or "hour_ending" in fields):
        message = "'minutes' is only for a table by interval whose time is a 'column' or a 'number'"
        faults.add("schema", message, minutes, "Take it out.")
    elif minutes and (words := unfit_minutes(int(minutes), int(interval))):
        faults.add("schema", words[0], minutes, words[1])
    headings = {name: str(fields.get(name, "")) for name in ("column", "marks", "date", "number", "hour_ending")}
    return TimeColumns(**headings, zone=zone_of(fields, calendar, faults), minutes=int(minutes) if minutes else None)


def unfit_minutes(minutes: int, interval: int) -> tuple[str, str] | None:
    """The fault and its mend, unless a row of this length is a whole number of intervals and divides the hour."""
    fit = [str(own) for own in range(interval, 61, interval) if 60 % own == 0]
    if str(minutes) in fit:
        return None
    hint = f"A row is a whole number of intervals that divides the hour. Write {listing(fit, 'or', limit=12)}."
    return f"a row cannot cover {minutes} minutes", hint


def validity_of(table: Scalar, fields: Block, grain: str | None, calendar: Block, faults: Faults) -> Validity:
    """`fields` are the table's own."""
    valid = fields["valid"]
    if ("until" in valid) == ("through" in valid):
        hint = "Give 'until' if the end is the first moment left out, or 'through' if it is the last day included."
        faults.add("schema", f"the end of a row of {table} is unclear", fields.key("valid"), hint)
    if grain not in ("interval", "hour", "date"):
        hint = "Add interval, hour or date to its keys: the shortest time at which a row may start or end."
        faults.add("schema", f"{table} has 'valid', but no time within the period among its keys", table, hint)
    for key in (key for key in ("time", "series") if key in fields):
        faults.add("schema", f"a table with 'valid' has no '{key}'", fields.key(key), "Take one of them out.")
    end = str(valid.get("until", valid.get("through", "")))
    return Validity(str(valid["from"]), end, "through" in valid, zone_of(valid, calendar, faults))


def zone_of(fields: Block, calendar: Block, faults: Faults) -> str | None:
    """None for the rules' own clock."""
    zone = fields.get("zone", "local")
    if zone == "local":
        return None
    if zone not in zone_names():
        hint = suggestion(zone, zone_names(), "Write UTC, local, or a name such as Europe/London.")
        faults.add("schema", f"'{zone}' is not a time zone", zone, hint)
    elif "zone" not in calendar and fixed_offset(zone) is None:
        hint = "Give the calendar a 'zone', or name one that is a fixed offset, such as UTC or Etc/GMT+5."
        faults.add("schema", f"the clocks of {zone} change, but the calendar has no zone", zone, hint)
    return str(zone)
