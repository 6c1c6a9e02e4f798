"""Reports an hourly file given for an interval table, where an hour's total would count in every interval."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inforce.diagnostics import Diagnostic
from inforce.formula.units import parse_unit
from inforce.rulebook.model import Book
from inforce.rulebook.source import Block
from inforce.rulebook.vocabulary import Column, Table, Vocabulary
from inforce.tables.formats.sheets import Sheet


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
    table: Table, sheet: Sheet, present: Sequence[Column], book: Book, vocabulary: Vocabulary
) -> Iterator[Diagnostic]:
    """Errors, but in format 1 warnings: it repeats the hour's value in each interval."""
    if table.grain != "interval" or any(column.name == "interval" for column in present):
        return
    for column in table.columns:
        if is_unspread(column.unit, book) and column.heading in sheet.frame.collect_schema():
            message = (
                f"there is no column 'interval', so each hour's {column.name} would count in full "
                f"in each of its {book.calendar.intervals_per_hour} intervals"
            )
            hint = (
                f"Add the column. Or list {column.unit} in the manifest's calendar: under 'spread' to divide "
                "the hour's value evenly, or under 'holds' to repeat it."
            )
            if _format(table, book, vocabulary) > 1:
                yield Diagnostic("spread", message, sheet.input.place, hint)
            else:
                message = message.replace(" would count ", " counts ")
                yield Diagnostic("spread", message, sheet.input.place, hint, severity="warning")


def _format(table: Table, book: Book, vocabulary: Vocabulary) -> int:
    """That of the file which declares the table, or the variable that it supplies."""
    if table.name in vocabulary.declared:
        return book.format_of(vocabulary.declared[table.name].source)
    blocks = [provision.fields for provision in book.baseline.values()]
    blocks += [change.fields for amendment in book.amendments.values() for change in amendment.changes]
    declared = (block.get("defines", {}).get(table.name, {}) for block in blocks)
    return next((book.format_of(own["unit"].source) for own in declared if "unit" in own), book.format)
