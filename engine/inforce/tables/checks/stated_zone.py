"""Notices a file that says its times are in UTC, where they would be read on the local clock."""

from __future__ import annotations

import re

import attrs
import polars as pl

from inforce.calendar import Calendar
from inforce.diagnostics import Diagnostic, Place, refusal
from inforce.rulebook.vocabulary import Table
from inforce.tables.cells.stamps import split_stamp
from inforce.tables.formats.sheets import Sheet

# Also as the end of a word, as in HourUTC.
_UTC = re.compile(r"(?<![A-Z])(?:UTC|GMT)(?![A-Z])|(?<![A-Za-z])(?:[Uu]tc|[Gg]mt)(?![a-z])|(?<=[a-z])Utc(?![a-z])")
# As in "Printed 09:15 UTC", which is about that one time.
_ONE_TIME = re.compile(r"[0-9]:[0-9]{2}\s*(?:[ap]m\s*)?\(?(?:UTC|GMT)", re.IGNORECASE)
_HINT = "Give its 'time' the zone that the file keeps, such as 'zone: UTC' or 'zone: {}', in the mapping or the table."


def with_zone_checked(sheet: Sheet, table: Table, calendar: Calendar, heading: str = "") -> Sheet:
    """A heading is surely about the times, so it is refused. A title may not be. `heading` is a mapped file's own."""
    time, local = table.time, calendar.clock.zone
    if not time or not time.column or time.zone or not local or _UTC.search(local):
        return sheet
    heading = heading or sheet.written.get(time.column, "")
    lines = [line for line, title in enumerate(sheet.titles, 1) if _UTC.search(_ONE_TIME.sub("", title))]
    if not (lines or _UTC.search(heading)) or not _has_bare_times(sheet, time.column):
        return sheet
    if _UTC.search(heading):
        message = f"the column '{heading}' names a zone, but would be read on the clock of {local}"
        raise refusal("column", message, sheet.input.place, _HINT.format(local))
    message = f"the title names a zone, but the times are read on the clock of {local}"
    warning = Diagnostic(
        "data", message, Place(sheet.input.place.file, lines[0]), _HINT.format(local), severity="warning"
    )
    return attrs.evolve(sheet, warnings=(*sheet.warnings, warning))


def _has_bare_times(sheet: Sheet, column: str) -> bool:
    """Whether its first rows have a time of day with no offset."""
    if column not in sheet.frame.collect_schema():
        return False
    cells = sheet.collect(sheet.head(20).select(pl.col(column).cast(pl.String)))[column].drop_nulls()
    return any(own.seconds is not None and own.offset is None for own in map(split_stamp, cells))
