"""Reports an hourly file given for an interval table, where an hour's total would count in every interval."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from inforce.calendar import Calendar
from inforce.diagnostics import Diagnostic
from inforce.formula.units import parse_unit
from inforce.rulebook.model import Book
from inforce.rulebook.source import Block
from inforce.rulebook.vocabulary import Table, Vocabulary
from inforce.tables.checks.spacing import ROWS, STEP, longer_steps, spacing
from inforce.tables.findings import FILE, ROW, Findings
from inforce.tables.formats.sheets import Sheet
from inforce.tables.rows import TIME, collected
from inforce.tables.times import coarsened


def is_unspread(unit: str, book: Book) -> bool:
    """Whether an hour's value in this unit adds up over time, and the calendar does not say how to divide it."""
    parsed = parse_unit(unit, book.units) if unit and book.calendar.intervals_per_hour > 1 else None
    return bool(parsed and book.accumulates(parsed) and parsed not in book.spread)


def unspread_units(file: Block, book: Book) -> list[str]:
    """Those among the columns of the tables by interval that a manifest or an amendment declares."""
    tables = (own for own in file.get("tables", {}).values() if "interval" in own["keys"])
    units = (column.get("unit", "") for table in tables for column in table.get("columns", {}).values())
    return [str(unit) for unit in units if is_unspread(unit, book)]


def unspread_columns(
    table: Table, sheet: Sheet, grain: str | None, book: Book, vocabulary: Vocabulary
) -> Iterator[Diagnostic]:
    """`grain` is what a row covers. Errors, but in format 1 warnings: it repeats the hour's value in each interval."""
    if table.grain != "interval" or grain != "hour":
        return
    cause, mend = "there is no column 'interval'", "Add the column"
    if table.time and table.time.minutes:
        cause, mend = "each row covers an hour", "Give a row for each interval"
    for column in table.columns:
        if is_unspread(column.unit, book) and column.heading in sheet.frame.collect_schema():
            message = (
                f"{cause}, so each hour's {column.name} would count in full "
                f"in each of its {book.calendar.intervals_per_hour} intervals"
            )
            hint = (
                f"{mend}. Or list {column.unit} in the manifest's calendar: under 'spread' to divide "
                "the hour's value evenly, or under 'holds' to repeat it."
            )
            if _format(table, book, vocabulary) > 1:
                yield Diagnostic("spread", message, sheet.input.place, hint)
            else:
                message = message.replace(" would count ", " counts ")
                yield Diagnostic("spread", message, sheet.input.place, hint, severity="warning")


def rows_are_intervals(frame: pl.DataFrame, table: Table, calendar: Calendar, findings: Findings) -> None:
    """A time does not say how long its row is. Rows spaced more widely than intervals need the rulebook's word."""
    per_hour, time, rows = calendar.intervals_per_hour, pl.col(TIME), pl.col(ROWS).cast(pl.Int32)
    reach = (time.max() - time.min()).alias("#reach")
    days = frame.lazy().group_by(*table.dimensions, coarsened("interval", "date", calendar))
    # Most files have no day with so few rows, and are spared the closer look.
    thin = days.agg(reach, pl.len().alias(ROWS)).filter(rows > 1, pl.col("#reach") >= 2 * (rows - 1))
    if collected(thin, frame.height).is_empty():
        return
    found = collected(spacing(frame.lazy(), table, calendar, reach, pl.col(FILE, ROW).min()), frame.height)
    for step in longer_steps(calendar):
        # Two rows may be half an hour apart by chance. Half a day of them are not, even if some are lost.
        even = (pl.col("#reach") == (rows - 1) * step) & (rows >= (2 if step == per_hour else 4))
        suspect = found.filter(pl.col(STEP) == step, even | (rows * step >= 12 * per_hour))
        mend = f"'minutes: 60' for an hour, or 'minutes: {60 // per_hour}'"
        if step < per_hour:
            mend = f"'minutes: {60 // per_hour}' keeps each row whole in the one interval that its time marks"
        words = (
            f"the rows of this day are {60 * step // per_hour} minutes apart, but {table.name} is by interval",
            f"Say how long a row is, in the table's 'time': {mend}.",
        )
        findings.add("data", suspect, [], lambda _, words=words: words)  # type: ignore[misc]


def _format(table: Table, book: Book, vocabulary: Vocabulary) -> int:
    """That of the file which declares the table, or the variable that it supplies."""
    if table.name in vocabulary.declared:
        return book.format_of(vocabulary.declared[table.name].source)
    blocks = [provision.fields for provision in book.baseline.values()]
    blocks += [change.fields for amendment in book.amendments.values() for change in amendment.changes]
    declared = (block.get("defines", {}).get(table.name, {}) for block in blocks)
    return next((book.format_of(own["unit"].source) for own in declared if "unit" in own), book.format)
