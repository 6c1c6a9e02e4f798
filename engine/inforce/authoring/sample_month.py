"""Finds a month of sample data on which an amendment can be priced."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

from inforce.calendar import Span, finest, parse_span, within_period
from inforce.diagnostics import InforceError
from inforce.rulebook.model import Book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.inputs import GivenData, open_data
from inforce.tables.data import Data
from inforce.tables.rows import TIME

_MONTHS_SEARCHED = 600


def first_month(book: Book, folder: Path, day: date) -> str | None:
    """The first month in which the most detailed tables have rows, from a day on."""
    # Faults in the data are for a run to report.
    with suppress(InforceError, OverflowError):
        data = open_data(Analyses(Timeline(book)), GivenData(folder))
        for _ in range(_MONTHS_SEARCHED):
            month = day.isoformat()[:7]
            rest = Span(day, parse_span(month).last)
            if _has_rows(data, rest):
                return month
            day = rest.last + timedelta(days=1)
    return None


def _has_rows(data: Data, span: Span) -> bool:
    tables = [table for table in data.vocabulary.tables.values() if data.has(table.name)]
    grain = finest(table.grain for table in tables if table.grain)
    if not grain:
        return True
    listing = (table for table in tables if table.grain == grain and data.lists(table, span.period))
    if not within_period(grain):
        return any(True for _ in listing)
    first = data.book.calendar.slots(span, grain).start
    return any((data.rows(table, span.period).frame[TIME] >= first).any() for table in listing)
