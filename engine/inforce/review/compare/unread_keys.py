"""A statement that lacks one of the run's keys is compared with sums. That is safe only if the key is not there."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

import polars as pl

from inforce.calendar import GRAINS
from inforce.diagnostics import Diagnostic, Place, listing
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import cells_of, guessed
from inforce.tables.cells.dates import month_readings, stamp_readings
from inforce.tables.findings import shown
from inforce.tables.mapping.fields import Field
from inforce.tables.mapping.usual_headings import bare, usual_time
from inforce.tables.names import folded

_TIME_HEADING = re.compile(r"(?i)date|day|hour|interval|period|month|time|^he$")
_DATE_CELL = re.compile(r"\b\d{4}[-/.]\d\d?\b|\b\d\d?[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{2,4}\b|^(19|20)\d{6}$")
_YEAR = re.compile(r"(?<![-\d])(19|20)\d\d(?![-\d])")
_HOUR_CELL = re.compile(r"(?i)(he|h)? ?\d\d?|\d\d?:\d\d.*")
_DECIMAL_CELL = re.compile(r"[-+($€£ ]*[\d ,.']*[.,]\d+[-) %]*")
# Columns that describe a row, and do not tell it from another.
_DESCRIPTIVE = re.compile(
    r"notes?|comments?|remarks?|desc(ription)?|section|version|status|ref(erence)?|(line|row)(no|number|id)?"
    r"|(invoice|statement|document|settlement|run)(no|number|id|type|ref|status|version)?"
    r"|.*(quantity|qty|volume|price|rate)|[kmg]wh?"
)


def is_descriptive(heading: str) -> bool:
    return bool(_DESCRIPTIVE.fullmatch(bare(heading)))


def has_decimals(cells: Collection[str]) -> bool:
    return any(map(_DECIMAL_CELL.fullmatch, cells)) and not any(map(_DATE_CELL.search, cells))


def unread_keys(
    unread: Sequence[Field], rows: pl.DataFrame, absent: Sequence[str], outputs: RunOutputs, place: Place
) -> Iterator[Diagnostic]:
    """An error for each column that could be one of the `absent` keys, or that puts the rows at another time."""
    for field in unread:
        if not (cells := cells_of(field, rows)):
            continue
        keys = [key for key in absent if _may_hold(key, field, cells, absent, outputs)]
        if keys := keys or ["date"] * _dates_another_period(field.heading, cells, outputs):
            message = f"the column {shown(field.heading)} is not read, and may give the {listing(keys, 'or')}"
            hint = f"Head it {listing(keys, 'or')}, or say in a mapping what it is or that it is to be ignored."
            yield Diagnostic("column", message, place, hint)


def lies_outside(text: str, outputs: RunOutputs) -> bool:
    """Whether a text is a date or month, and in none of the run's periods however it is read."""
    periods = outputs.calendar.periods
    days = [*stamp_readings(text).values(), *month_readings(text).values()]
    return bool(days) and all(periods.number(day) not in periods.numbers(outputs.run.request.span) for day in days)


def _may_hold(key: str, field: Field, cells: set[str], absent: Sequence[str], outputs: RunOutputs) -> bool:
    heading = field.heading
    are_dates = all(map(_DATE_CELL.search, cells))
    if not (guessed(heading, outputs)[0] or is_descriptive(heading) or are_dates or has_decimals(cells)):
        # Nothing is known of it, so it could be any key.
        return True
    if key in ("date", "period"):
        has_years = not has_decimals(cells) and any(map(_YEAR.search, cells))
        return bool(_TIME_HEADING.search(heading)) or has_years or any(map(_DATE_CELL.search, cells))
    if key not in GRAINS:
        if folded(key) in folded(heading) or not cells.isdisjoint(outputs.ids.get(key, ())):
            return True
        is_other_dimension = key == outputs.party and bool(field.meaning)
        return not (is_other_dimension or is_descriptive(heading) or are_dates or has_decimals(cells))
    # Beside the date that is read, another such as an invoice's says nothing of the hour.
    if (
        "date" not in absent
        and are_dates
        and not any(re.search(r"\d:\d", own.removesuffix(" 00:00:00")) for own in cells)
    ):
        return False
    return bool(_TIME_HEADING.search(heading)) or (
        all(map(_HOUR_CELL.fullmatch, cells)) and not is_descriptive(heading)
    )


def _dates_another_period(heading: str, cells: set[str], outputs: RunOutputs) -> bool:
    """A second time column, such as a billing month beside a date, may not contradict the first."""
    is_time = usual_time(heading) and not re.search("settlementdate|end", bare(heading))
    return bool(is_time) and all(lies_outside(cell, outputs) for cell in cells)
