"""Words the fault of a value that is needed after its latest row has stopped holding."""

from __future__ import annotations

from functools import partial
from typing import Any

import polars as pl

from inforce.calendar import Calendar
from inforce.diagnostics import Diagnostic, counted
from inforce.rulebook.vocabulary import Table
from inforce.tables.data import Data
from inforce.tables.findings import FILE, ROW, Findings
from inforce.tables.ranges import SINCE
from inforce.tables.rows import TIME, keys_text, time_text


def stale_faults(table: Table, needed: pl.DataFrame, data: Data) -> list[Diagnostic]:
    """One for each row. `needed` has its keys, file, line and own time, beside each time at which it was needed."""
    assert table.source and table.source.grain and table.grain
    calendar, column, grain, own_grain = data.book.calendar, table.column(table.latest), table.grain, table.source.grain
    assert column.holds_for
    in_hours = column.holds_for.unit == "hour"

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        times = " to ".join(dict.fromkeys(time_text(row[end], grain, calendar) for end in (TIME, "#last")))
        wanted = ", ".join(filter(None, [keys_text(row, table.keys, None, calendar), times]))
        age = _age(row[SINCE], own_grain, row[TIME], grain, in_hours, calendar)
        message = (
            f"{table.name}.{column.name} has no value for {wanted}: its latest row, for "
            f"{time_text(row[SINCE], own_grain, calendar)}, is by then {age} old, and holds for {column.holds_for}"
        )
        add = "Add the newer row to the rules, with an amendment" if table.written else "Add the newer row"
        return message, f"{add}, even if the value is the same. If rows come less often, lengthen 'holds_for'."

    rows = needed.group_by(*table.dimensions, FILE, ROW, SINCE).agg(
        pl.col(TIME).min(), pl.col(TIME).max().alias("#last")
    )
    findings = Findings(partial(data.place, table))
    findings.add("missing-data", rows.sort(TIME, FILE, ROW), [FILE, ROW, SINCE], worded, column.heading)
    return findings.errors


def _age(since: int, own_grain: str, time: int, grain: str, in_hours: bool, calendar: Calendar) -> str:
    if grain == "period":
        return counted(time - since, "period")
    if in_hours:
        hour = calendar.first_slot(time, "hour") if grain == "date" else time // calendar.per_hour(grain)
        return counted(hour - since // calendar.per_hour(own_grain), "hour")
    return counted(calendar.day_at(time, grain) - calendar.day_at(since, own_grain), "day")
