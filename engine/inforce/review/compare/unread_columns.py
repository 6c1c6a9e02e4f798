"""Judges the columns of a statement that were not read. A statement is not confirmed while one could alter it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from inforce.diagnostics import Diagnostic, Place, listing
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import OUTPUT, TOTAL, VALUE, cells_of, guessed
from inforce.review.compare.statement_sheet import Part, StatementSheet
from inforce.review.compare.unread_keys import is_descriptive
from inforce.tables.cells.dates import month_readings, stamp_readings
from inforce.tables.cells.number_formats import plain_number
from inforce.tables.file_mapping import IGNORE
from inforce.tables.findings import shown
from inforce.tables.formats.headed_grid import LINE
from inforce.tables.mapping.fields import Field
from inforce.tables.mapping.usual_headings import bare
from inforce.tables.units.labels import units_in_any_heading
from inforce.tables.units.spellings import MONEY, is_unit, kinds

_DESCRIPTION = re.compile(r".*desc(ription)?|details?|narrative|particulars")
_STATUS = re.compile(r".*(status|state)")
# Any other, such as Reversed or Void, may mean that the row does not count.
_STANDS = re.compile(
    r"(?i)final|prelim(inary)?|initial|interim|provisional|original|revised|actual|estimated"
    r"|ok|valid|settled|approved|confirmed|posted|issued|billed|invoiced|paid"
)
_REFERENCE = re.compile(r"(?i).*\b(id|no|number|ref|seq|sequence|page)\W*")
_HINT = "Say in a mapping what it is, which of its rows to skip, or that it is to be ignored."


def unread_columns(
    sheet: StatementSheet, parts: Sequence[Part], read: set[str]
) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """What keeps the compared `parts` from being confirmed, and a warning that names the other unread columns."""
    doubts, names = [], []
    for field in _unread(sheet, read):
        found = None if sheet.is_own else next((own for part in parts for own in _doubts(field, part, sheet)), None)
        if found:
            doubts.append(found)
        else:
            names.append(shown(field.heading))
    listed = listing(names, limit=len(names)) if names else ""
    message = f"the column {listed} is not read" if len(names) == 1 else f"the columns {listed} are not read"
    warning = Diagnostic("column", message, sheet.place, "A mapping can say what each is.", severity="warning")
    return doubts, [warning] if names else []


def _unread(sheet: StatementSheet, read: set[str]) -> list[Field]:
    fields = [own for own in sheet.found.fields if own.name not in read and own not in sheet.amounts]
    fields = [own for own in fields if own.meaning not in (IGNORE, OUTPUT, TOTAL) and cells_of(own, sheet.rows)]
    fields = [own for own in fields if not (sheet.has_times_of_day and own.meaning == "date")]
    if list(sheet.found.grid.headings[-2:]) == ["value", "version"]:
        # A run's own results, whose version and start only describe each row.
        fields = [own for own in fields if own.heading.rstrip("_") not in ("version", "start")]
    return [own for own in fields if not (sheet.is_own and own.heading in ("Period", "Date"))]


def _doubts(field: Field, part: Part, sheet: StatementSheet) -> Iterator[Diagnostic]:
    outputs, word = sheet.outputs, bare(field.heading)
    meaning, cells = guessed(field.heading, outputs)[0], cells_of(field, part.rows)
    numbers = {own for own in cells if plain_number(own, False) or plain_number(own, True)}
    words = {own for own in cells - numbers if _is_wording(own, outputs)}
    is_unknown = not (meaning or is_descriptive(field.heading) or _REFERENCE.fullmatch(field.heading.replace("_", " ")))
    if _STATUS.fullmatch(word):
        odd, why = {own for own in cells if not _STANDS.fullmatch(own)}, "so that row may not count"
    elif words and (is_unknown or meaning == OUTPUT or _DESCRIPTION.fullmatch(word)):
        odd, why = _other_charges(words, part, sheet), f"which may not be {part.output}"
    elif (is_unknown or meaning in (VALUE, TOTAL, *outputs.amounts)) and _may_be_money(field, part, sheet):
        odd, why = {own for own in numbers if re.search("[1-9]", own)}, "which may be a further amount"
    else:
        return
    for line, text in part.rows.filter(part.rows[field.name].is_in(odd)).select(LINE, field.name).head(1).rows():
        message = f"the column {shown(field.heading)} is not read, and has {shown(text)}, {why}"
        yield Diagnostic("column", message, Place(sheet.place.file, line), _HINT, severity="warning")


def _is_wording(text: str, outputs: RunOutputs) -> bool:
    is_time = stamp_readings(text) or month_readings(text)
    return any(map(str.isalpha, text)) and not is_time and not is_unit(text, outputs.units)


def _other_charges(texts: set[str], part: Part, sheet: StatementSheet) -> set[str]:
    """The texts that could name a charge other than the one that their rows are read as."""
    outputs = sheet.outputs
    # Where the sheet says which output each row is for, one text on all of its rows is the operator's name for it.
    if sheet.names_its_outputs and len(texts) == 1:
        return {own for own in texts if outputs.named(own) not in (None, part.output)}
    return {own for own in texts if not outputs.describes(own, part.output)}


def _may_be_money(field: Field, part: Part, sheet: StatementSheet) -> bool:
    # Where each output has a column, --only picks columns. Without it a further one is refused.
    if part.amount.meaning != VALUE or part.rows[field.name].equals(part.rows[part.amount.name]):
        return False
    return all(kinds(own) == (MONEY,) for own in units_in_any_heading(field.heading, sheet.outputs.units))
