"""Matches a header row to a table's columns, whatever their case, spacing and order, and reports missing ones."""

from __future__ import annotations

import difflib
from collections.abc import Sequence

import attrs

from inforce.diagnostics import Diagnostic, InforceError, Place, listing, suggestion
from inforce.rulebook.vocabulary import Table
from inforce.tables.names import folded
from inforce.tables.units.labels import measured, unit_columns, unit_in_heading

# How far down the headings may be, under titles and blank rows.
SEARCHED_ROWS = 50


class NoHeadings(InforceError):
    """Not one of the table's headings is there."""


def heading_count(cells: Sequence[str | None], table: Table) -> int:
    written = {folded(cell) for cell in cells if cell}
    spellings = _accepted_spellings(as_headed(table, cells))
    return sum(bool(forms & written or _with_a_unit(cells, table, own)) for own, forms in spellings.items())


def as_headed(table: Table, cells: Sequence[str | None], implied: Sequence[str] = ()) -> Table:
    """A table with its own `time` may still come with the plain columns: date, hour, interval or period."""
    if not table.time:
        return table
    plain, written = attrs.evolve(table, time=None), {folded(cell) for cell in cells if cell}
    own, usual = ({folded(column.heading) for column in form.times} - {"interval"} for form in (table, plain))
    return plain if usual <= {*written, *implied} and (own < usual or not own <= written) else table


def match_headings(cells: Sequence[str | None], table: Table, place: Place, implied: Sequence[str]) -> dict[str, int]:
    """The position of each heading that is there. `implied` names those that the caller can do without."""
    matched, faults, table = {}, [], as_headed(table, cells, implied)
    optional = {"interval", *implied, *(column.heading for column in table.columns if column.optional)}
    renamed = {key.heading for key in table.keys if key.usual_heading}
    renamed |= {column.heading for column in table.columns if column.heading not in (column.name, "value", "amount")}
    spellings = _accepted_spellings(table)
    known = set().union(*spellings.values())
    others = {folded(cell): cell for cell in cells if cell and folded(cell) not in known}
    for heading, forms in spellings.items():
        fits = [index for index, cell in enumerate(cells) if cell and folded(cell) in forms]
        if heading in renamed:
            # Where the file has the heading that the rulebook gives, one like the column's name is another column.
            fits = [index for index in fits if folded(cells[index] or "") == folded(heading)] or fits
        fits = fits or [index for index in _with_a_unit(cells, table, heading) if folded(cells[index] or "") in others]
        if len(fits) > 1:
            faults.append(Diagnostic("column", f"two columns are headed '{heading}'", place, "Keep one."))
        elif fits:
            matched[heading] = fits[0]
        elif heading not in optional:
            near = suggestion(heading, filter(None, cells), " ").strip()
            near += f" If so, change that heading to {heading}." * bool(near)
            hint = f"{near} {table.name} has the columns {listing(table.headings, limit=20)}.".strip()
            faults.append(Diagnostic("column", f"there is no column '{heading}'", place, hint))
        elif misspelt := [other for other in others if _is_misspelling(other, folded(heading))]:
            # A column that may be left out would otherwise be lost without a word.
            message = f"there is no column '{heading}', but there is one headed '{others[misspelt[0]]}'"
            faults.append(Diagnostic("column", message, place, f"Head it {heading}, or something less like it."))
    if faults and not heading_count(cells, table):
        hint = f"Start it with a row of headings: {','.join(table.headings)}"
        raise NoHeadings(Diagnostic("column", f"none of the headings of {table.name} is here", Place(place.file), hint))
    if faults:
        raise InforceError(*faults)
    return matched | unit_columns([None if folded(cell or "") in known else cell for cell in cells], table)


def _with_a_unit(cells: Sequence[str | None], table: Table, heading: str) -> list[int]:
    """The positions of a heading that is followed by any unit."""
    columns = [column for column in measured(table) if column.heading == heading]
    return [index for index, cell in enumerate(cells) if cell and any(unit_in_heading(cell, own) for own in columns)]


def _is_misspelling(written: str, heading: str) -> bool:
    """In a short heading, two swapped letters are too large a share of it for the ratio to catch."""
    return sorted(written) == sorted(heading) or difflib.SequenceMatcher(None, written, heading).ratio() >= 0.85


def _accepted_spellings(table: Table) -> dict[str, set[str]]:
    """A heading may be followed by its unit in brackets. That one is preferred to one with any other unit."""
    forms = {heading: {folded(heading)} for heading in table.headings}
    for column in (*table.keys, *table.columns):
        others = {folded(heading) for heading in table.headings if heading != column.heading}
        for name in (
            column.heading,
            *(own for own in (column.name, column.usual_heading) if own and folded(own) not in others),
        ):
            forms[column.heading] |= {folded(name), folded(f"{name}({column.unit})"), folded(f"{name}[{column.unit}]")}
    return forms
