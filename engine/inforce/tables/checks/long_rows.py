"""Reports rows that are longer than an interval, where a row's total would count in every interval or in only one."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from inforce.calendar import Calendar, day_of
from inforce.diagnostics import Diagnostic
from inforce.formula.units import parse_unit
from inforce.rulebook.model import Book
from inforce.rulebook.source import Block
from inforce.rulebook.vocabulary import Table, Vocabulary
from inforce.tables.checks.spacing import DAY, widely_spaced
from inforce.tables.findings import ROW, Findings
from inforce.tables.formats.sheets import Sheet
from inforce.tables.rows import TIME, keys_text


def is_unspread(unit: str, book: Book) -> bool:
    """Whether a longer row's value in this unit adds up over time, and the calendar does not say how to divide it."""
    parsed = parse_unit(unit, book.units) if unit and book.calendar.intervals_per_hour > 1 else None
    return bool(parsed and book.accumulates(parsed) and parsed not in book.spread)


def unspread_units(file: Block, book: Book) -> list[str]:
    """Those among the columns of the tables by interval that a manifest or an amendment declares."""
    tables = (own for own in file.get("tables", {}).values() if "interval" in own["keys"])
    units = (column.get("unit", "") for table in tables for column in table.get("columns", {}).values())
    return [str(unit) for unit in units if is_unspread(unit, book)]


def unspread_columns(
    table: Table, sheet: Sheet, parts: int, book: Book, vocabulary: Vocabulary
) -> Iterator[Diagnostic]:
    """A row covers `parts` intervals. Errors, but in format 1 warnings: it repeats the value in each interval."""
    if parts == 1:
        return
    row = "hour" if parts == book.calendar.intervals_per_hour else "row"
    cause, mend = "there is no column 'interval'", "Add the column"
    if table.time and table.time.minutes:
        length = "an hour" if row == "hour" else f"{table.time.minutes} minutes"
        cause, mend = f"each row covers {length}", "Give a row for each interval"
    for column in table.columns:
        if is_unspread(column.unit, book) and column.heading in sheet.frame.collect_schema():
            message = f"{cause}, so each {row}'s {column.name} would count in full in each of its {parts} intervals"
            hint = (
                f"{mend}. Or list {column.unit} in the manifest's calendar: under 'spread' to divide "
                f"the {row}'s value evenly, or under 'holds' to repeat it."
            )
            if _format(table, book, vocabulary) > 1:
                yield Diagnostic("spread", message, sheet.input.place, hint)
            else:
                message = message.replace(" would count ", " counts ")
                yield Diagnostic("spread", message, sheet.input.place, hint, severity="warning")


def rows_are_intervals(frame: pl.DataFrame, table: Table, calendar: Calendar, findings: Findings) -> None:
    """A time does not say how long its row is. Rows spaced more widely than intervals need the rulebook's word."""
    for minutes, days in widely_spaced(frame, table, calendar, 2).items():
        words = (
            f"the rows of this day are {minutes} minutes apart, but {table.name} is by interval",
            f"Say how long a row is, with 'minutes: {minutes}' in the table's 'time' or in a mapping. "
            f"Write 'minutes: {calendar.interval_minutes}' only to keep each whole in the interval that it marks.",
        )
        findings.add("data", days, [], lambda _, words=words: words)  # type: ignore[misc]


def readings_kept_whole(
    frame: pl.DataFrame, table: Table, sheet: Sheet, calendar: Calendar, parts: int
) -> Iterator[Diagnostic]:
    """Warns of ids that keep to a longer step than `minutes` says. `calendar` is that of the sheet's own rows."""
    frame = frame.filter(pl.col(TIME) % parts == 0).with_columns(pl.col(TIME) // parts) if parts > 1 else frame
    # The rulebook has said how long a row is, so it takes more rows to doubt it.
    for minutes, days in widely_spaced(frame, table, calendar, 6).items():
        first, ids = days.sort(ROW).row(0, named=True), days.n_unique(table.dimensions) if table.keys else 1
        whose = f" for {keys_text(first, table.keys, None, calendar)}" if table.keys else ""
        whose += f" and {ids - 1:,} more" if ids > 1 else ""
        message = (
            f"the rows of {table.name}{whose} are {minutes} minutes apart from {day_of(first[DAY])}, "
            f"but each is priced whole in the {calendar.interval_minutes} minutes that its time marks"
        )
        hint = f"If each covers {minutes} minutes, read those rows through a mapping with 'minutes: {minutes}'."
        yield Diagnostic("spread", message, sheet.place(first[ROW], ""), hint, severity="warning")


def _format(table: Table, book: Book, vocabulary: Vocabulary) -> int:
    """That of the file which declares the table, or the variable that it supplies."""
    if table.name in vocabulary.declared:
        return book.format_of(vocabulary.declared[table.name].source)
    blocks = [provision.fields for provision in book.baseline.values()]
    blocks += [change.fields for amendment in book.amendments.values() for change in amendment.changes]
    declared = (block.get("defines", {}).get(table.name, {}) for block in blocks)
    return next((book.format_of(own["unit"].source) for own in declared if "unit" in own), book.format)
