"""Finds a period of sample data on which an amendment can be priced."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

from inforce.calendar import Span, finest, within_period
from inforce.diagnostics import InforceError
from inforce.rulebook.model import Book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.inputs import GivenData, open_data
from inforce.tables.data import Data
from inforce.tables.rows import TIME

_SEARCHED = timedelta(days=50 * 365)


def first_period(book: Book, folder: Path, day: date) -> str | None:
    """The first period in which the most detailed tables have rows, from a day on, as --period takes it."""
    # Faults in the data are for a run to report.
    with suppress(InforceError, OverflowError):
        data = open_data(Analyses(Timeline(book)), GivenData(folder))
        for rest in book.calendar.by_period(Span(day, day + _SEARCHED)):
            if _has_rows(data, rest):
                return book.calendar.periods.argument(rest)
    return None


def _has_rows(data: Data, span: Span) -> bool:
    tables = [table for table in data.vocabulary.tables.values() if data.has(table.name) and not table.valid]
    grain = finest(table.grain for table in tables if table.grain)
    if not grain:
        return True
    period = data.book.calendar.period_of(span)
    listing = (table for table in tables if table.grain == grain and data.lists(table, period))
    if not within_period(grain):
        return any(True for _ in listing)
    first = data.book.calendar.slots(span, grain).start
    return any((data.rows(table, period).frame[TIME] >= first).any() for table in listing)
