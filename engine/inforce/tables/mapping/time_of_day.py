"""Joins a column of dates and a column of times of day into one column of times."""

from __future__ import annotations

import attrs
import polars as pl

from inforce.diagnostics import Place, refusal
from inforce.tables.file_mapping import TIME
from inforce.tables.formats.headed_grid import LINE
from inforce.tables.mapping.fields import SKIPPED, Field, Fields

# A workbook gives a time of day as a time on its day zero, and a date as its midnight.
_DAY_ZERO, _NO_TIME = r"^(1899-12-3[01]|1904-01-01)[ T]", r"[ T]00:00:00(\.0+)?$"
_CLOCK, _MIDNIGHT = r"^[0-9]{1,2}:[0-9]{2}", r"(?i)^(0?0:00(:00)?|12:00(:00)? ?am)($|[^:0-9])"


def are_times_of_day(cells: pl.Series) -> bool:
    return bool(cells.str.replace(_DAY_ZERO, "").str.contains(_CLOCK).any())


def with_dated_times(found: Fields) -> Fields:
    """With its date in front of each time of day. The same fields if there are none."""
    time, day = (next((own for own in found.fields if own.meaning == name), None) for name in (TIME, "date"))
    if not time or not day or not are_times_of_day(found.rows[time.name]):
        return found
    clock = pl.col(time.name).str.replace(_DAY_ZERO, "").str.replace("^1900-01-01 00:00:00$", "24:00")
    rows = found.rows.with_columns(
        clock.str.replace("^([0-9]{2}:[0-9]{2}):00$", "${1}").replace(dict(time.mapping.codes))
    )
    if time.mapping.marks == "end":
        _require_clear_midnights(rows.filter(~pl.col(SKIPPED)), day, time, found.grid.input.place.file)
    date, own = pl.col(day.name).str.replace(_NO_TIME, ""), pl.col(time.name)
    # A date alone would be read as its midnight, so a blank stays blank. A word such as Total is carried over.
    other = pl.when((own == "") & ~date.str.contains("[0-9]")).then(date).otherwise(own)
    joined = pl.when(own.str.contains(_CLOCK)).then(date + " " + own).otherwise(other)
    return attrs.evolve(found, rows=rows.with_columns(joined.alias(time.name)))


def _require_clear_midnights(rows: pl.DataFrame, day: Field, time: Field, file: str) -> None:
    """Some files date the row that ends at 00:00 by the day that ends, and others by the next. Those others have no
    such row on their first date, and nothing else on their last."""
    rows = rows.filter(pl.col(time.name).str.contains(_CLOCK))
    is_midnight = pl.col(time.name).str.contains(_MIDNIGHT)
    date = pl.col(day.name)
    first, last = is_midnight.filter(date == date.first()), is_midnight.filter(date == date.last())
    if rows.select(~first.any() & last.all()).item():
        return
    for line, text in rows.filter(is_midnight).select(LINE, time.name).head(1).rows():
        message = f"a row that ends at {text} could end its own date or the day before"
        hint = f"If it ends its own date, give the column codes: {{'{text}': '24:00'}} in a mapping."
        raise refusal("data", message, Place(file, line), f"{hint} Otherwise put the date and time in one column.")
