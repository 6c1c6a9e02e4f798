"""Reads one file or sheet of a statement, and parts its rows by the output that they state."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError, Place, counted, listing, misuse, suggestion
from inforce.review.compare.debits_and_credits import Sides
from inforce.review.compare.own_statements import FRONT, front_table, own_mapping
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import (
    OUTPUT,
    TOTAL,
    VALUE,
    cells_of,
    guessed,
    is_amount,
    is_key,
    kind_of,
    recognised,
)
from inforce.review.compare.statement_titles import title_lines, with_titles
from inforce.review.compare.statement_totals import StatementRows
from inforce.review.compare.unread_keys import has_decimals, is_descriptive
from inforce.tables.cells.dates import AmbiguousDates, detect_date_order, stamp_readings
from inforce.tables.cells.number_formats import uses_decimal_comma
from inforce.tables.file_mapping import FileMapping
from inforce.tables.findings import SHOWN, shown
from inforce.tables.formats.headed_grid import LINE, open_grid
from inforce.tables.input import Conventions, Input
from inforce.tables.mapping.fields import Field, Fields, column_for, mapped_fields
from inforce.tables.mapping.time_of_day import with_dated_times
from inforce.tables.units.spellings import is_unit

_SUMMARY = re.compile("(?i)summary|total")


@attrs.frozen(eq=False)
class Part:
    """The rows of one sheet that state one output, in one column."""

    output: str
    rows: pl.DataFrame
    amount: Field


class StatementSheet:
    def __init__(self, input: Input, outputs: RunOutputs, conventions: Conventions, sign: str = "same") -> None:
        entry, conventions = input.mapping or FileMapping(), conventions.of(input)
        grid = open_grid(
            input, lambda cell: bool(column_for(cell, entry) or guessed(cell, outputs)[0]), conventions.encoding
        )
        self.input, self.outputs, self.place = input, outputs, Place(input.place.file, grid.top)
        built_in = None if input.mapping else own_mapping(grid)
        # A summary only repeats what other sheets have in detail.
        self.is_own, self.is_summary = bool(built_in), bool(_SUMMARY.search(input.sheet or ""))
        self.is_summary |= self.is_own and input.sheet == FRONT
        found = mapped_fields(grid, built_in or entry, lambda text: kind_of(text, outputs))
        found, self.faults = recognised(
            front_table(found, outputs) if self.is_own and self.is_summary else found, outputs
        )
        dated = with_dated_times(found)
        self.has_times_of_day, self.sides = dated is not found, Sides(dated, outputs, sign)
        found = _without_units_row(self.sides.found, outputs)
        self.amounts = [own for own in found.fields if is_amount(own.meaning, outputs)]
        self.warnings, self.notes = list(found.warnings), list[str]()
        self.conventions = _as_the_file_shows(found, outputs, conventions)
        mark = self.conventions.decimal or ("comma" if grid.separator == ";" else "point")
        self._rows = StatementRows(found, outputs, mark == "comma") if self.amounts else None
        self.rows, self.remarks = self._rows.amounts if self._rows else found.rows, []
        if self._rows and not entry.ignores_titles:
            below = self._rows.remarks
            self.remarks = [*title_lines(grid), *below]
            found, notes, faults = with_titles(attrs.evolve(found, rows=self.rows), self.remarks, outputs)
            self.rows, self.faults, self.notes = found.rows, self.faults + faults, [] if self.is_own else notes
            if below:
                message = f"no amount is read from {counted(len(below), 'line')} of text, starting here"
                self.warnings.append(
                    Diagnostic("data", message, Place(self.place.file, below[0][0]), severity="warning")
                )
        self.found = found

    @property
    def names_its_outputs(self) -> bool:
        return bool(self.amounts) and (bool(self.field(OUTPUT)) or all(own.meaning != VALUE for own in self.amounts))

    @property
    def unread(self) -> list[Field]:
        return [own for own in self.found.fields if not own.meaning]

    @property
    def holds_figures(self) -> bool:
        """False for a sheet of notes."""
        return bool(self.amounts) or any(has_decimals(cells_of(own, self.rows)) for own in self.found.fields)

    def field(self, meaning: str) -> Field | None:
        return next((own for own in self.found.fields if own.meaning == meaning), None)

    def wrong_totals(self, tolerance: Fraction) -> list[Diagnostic]:
        remarks = [(line, self.sides.signed(cells)) for line, cells in self.remarks]
        return list(islice(self._rows.wrong_totals(remarks, tolerance), SHOWN)) if self._rows else []

    def unknown_codes(self) -> list[str]:
        column = self.field(OUTPUT)
        texts = self.rows[column.name].unique(maintain_order=True) if column else ()
        return [text for text in texts if not self.outputs.named(text)]

    def parts(self, output: str | None, is_selective: bool, is_opposite: bool) -> list[Part]:
        """`output` is that of rows which do not name theirs. `is_selective` says that only some outputs are wanted."""
        if faults := self.faults or list(self._layout_faults(is_selective)):
            raise InforceError(*faults)
        self.sides.require_signs(self.rows, self.place)
        if (is_opposite or self.sides.are_stated) and any(own.mapping.opposite for own in self.amounts):
            raise misuse("the sign is given twice, by --sign and by the mapping", "Keep one.")
        parts, column = [], self.field(OUTPUT)
        for field in self.amounts:
            # Among several columns of amounts, a blank is no row.
            rows = self.rows.filter(pl.col(field.name) != "") if len(self.amounts) > 1 else self.rows
            if field.meaning != VALUE or not column:
                by_output = {output or "" if field.meaning == VALUE else field.meaning: rows}
            else:
                names = {text: self.outputs.named(text) or "" for text in rows[column.name].unique(maintain_order=True)}
                named = pl.col(column.name).replace(names)
                by_output = {name: rows.filter(named == name) for name in names.values()}
            for name, own in by_output.items():
                turned = field.mapping.opposite or (is_opposite and name in self.outputs.amounts)
                parts.append(Part(name, own, attrs.evolve(field, mapping=attrs.evolve(field.mapping, opposite=turned))))
        return parts

    def _layout_faults(self, is_selective: bool) -> Iterator[Diagnostic]:
        if not self.amounts:
            hint = "Head the amounts 'amount' or 'value', or say in a mapping which column has them."
            yield Diagnostic("column", "there is no column of amounts", self.place, hint)
        elif (column := self.field(OUTPUT)) and (codes := self.unknown_codes()):
            line = self.rows.filter(pl.col(column.name) == codes[0])[LINE][0]
            names = listing([shown(own) if own else "a blank" for own in codes])
            message = f"the column {shown(column.heading)} has {names}, and the rules have no such output"
            hint = f"{suggestion(codes[0], self.outputs.declared, ' ')} Say in a mapping which output each stands for."
            yield Diagnostic("column", message, Place(self.place.file, line), hint.strip())
        elif not self.field(VALUE) and not is_selective:
            for own in self.unread:
                if has_decimals(cells_of(own, self.rows)) and not is_descriptive(own.heading):
                    message = f"the column {shown(own.heading)} is not read, and may be another charge"
                    hint = "Say in a mapping which output it is or that it is to be ignored, or add --only."
                    yield Diagnostic("column", message, self.place, hint)


def _without_units_row(found: Fields, outputs: RunOutputs) -> Fields:
    """A first row such as `,,,$` gives the units of the amounts."""
    first = next(found.rows.head(1).iter_rows(named=True), None)
    if not first or any(
        first[own.name].strip("0123456789") != first[own.name] for own in found.fields if own.name.isdigit()
    ):
        return found
    units = {own: first[own.name].strip("()[] ") for own in found.fields if is_amount(own.meaning, outputs)}
    if not any(is_unit(text, outputs.units) for text in units.values()):
        return found
    fields = [attrs.evolve(own, units_row=units.get(own, "")) for own in found.fields]
    return attrs.evolve(found, fields=fields, rows=found.rows.slice(1))


def _as_the_file_shows(found: Fields, outputs: RunOutputs, given: Conventions) -> Conventions:
    """Each output is parsed alone, but any row of the file may show the order of dates and the decimal mark."""

    def cells(fields: Sequence[Field]) -> set[str]:
        return set().union(*(cells_of(own, found.rows) for own in fields))

    dates = given.dates
    dated = [own for own in found.fields if is_key(own.meaning, outputs) and kind_of(own.meaning, outputs) == "date"]
    readings = {text: stamp_readings(text) for text in cells(dated)}
    with suppress(AmbiguousDates):
        dates = detect_date_order(readings, dates) if any(len(own) == 1 for own in readings.values()) else dates
    numbers = cells([own for own in found.fields if is_amount(own.meaning, outputs) or own.meaning == TOTAL])
    # Numbers of one shape say the same.
    comma = uses_decimal_comma({re.sub("[1-9]", "1", text) for text in numbers})
    return Conventions(dates, given.decimal if comma is None else "comma" if comma else "point", given.encoding)
