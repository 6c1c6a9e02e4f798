"""Checks that a numbered hour or interval is one that its day has. The day of a clock change has more or fewer."""

from __future__ import annotations

from typing import Any

import polars as pl

from inforce.calendar import Calendar, day_of
from inforce.tables.findings import Findings
from inforce.tables.times import first_slots


def within_their_days(
    frame: pl.DataFrame,
    name: str,
    heading: str,
    grain: str,
    minutes: int | None,
    calendar: Calendar,
    findings: Findings,
) -> pl.DataFrame:
    """The rows whose column `name`, which counts the hours or intervals of `date`, is not past the day's end."""
    length = first_slots(pl.col("date") + 1, grain, calendar) - first_slots(pl.col("date"), grain, calendar)
    beyond = pl.col(name) > length
    late = frame.filter(pl.col(name) > 22 * calendar.per_hour(grain)).filter(beyond)

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        parts = f"{grain}s of {minutes} minutes" if minutes else f"{grain}s"
        message = f"{day_of(row['date'])} has {row['#length']} {parts}, so there is no {grain} {row[name]}"
        return message, f"Number the day's {grain}s as they pass, from 1 to {row['#length']}."

    if late.is_empty():
        return frame
    findings.add("data", late.with_columns(length.alias("#length")), ["date", name], worded, heading)
    return frame.filter(~beyond)
