"""Loads, validates and caches a run's input tables, a period at a time. Reading data starts here."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Span, within_period
from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.formula.units import parse_unit
from inforce.rulebook.model import Book
from inforce.rulebook.vocabulary import Table, Vocabulary
from inforce.tables.checks import integrity
from inforce.tables.checks.gaps import can_have_gaps, gaps, series_key
from inforce.tables.checks.long_rows import readings_kept_whole, unspread_columns
from inforce.tables.checks.spans import spans_follow_one_another
from inforce.tables.checks.stated_zone import with_zone_checked
from inforce.tables.checks.stray_rows import stray_rows
from inforce.tables.checks.validity import no_ranges, ranges_do_not_overlap
from inforce.tables.data_folder import Inputs
from inforce.tables.findings import FILE, Findings
from inforce.tables.formats.headings import NoHeadings
from inforce.tables.formats.sheets import Sheet, open_sheet
from inforce.tables.input import Conventions, Input
from inforce.tables.mapping.mapped_sheet import mapped_sheet
from inforce.tables.parse import SheetParser
from inforce.tables.range_tables import RangeTables
from inforce.tables.ranges import in_period
from inforce.tables.read_ahead import ReadAhead
from inforce.tables.rows import TIME, Layout, TableRows, collected, during, stacked
from inforce.tables.rule_tables import rival_inputs, written_inputs
from inforce.tables.times import coarsened
from inforce.tables.total_rows import without_totals
from inforce.tables.units.spellings import Units, with_any_dollar

# Of the periods with more rows than this, a table keeps only the latest in memory.
_SMALL = 100_000


class Data:
    def __init__(
        self, inputs: Inputs, book: Book, vocabulary: Vocabulary, implied: Mapping[str, str] | None = None
    ) -> None:
        """`implied` gives the text of a column, such as the date, for inputs that leave it out."""
        self.inputs, self.book, self.vocabulary, self.implied = inputs, book, vocabulary, implied or {}
        if rivals := list(rival_inputs(inputs, vocabulary)):
            raise InforceError(*rivals)
        self._written = {name: vocabulary.declared[name] for name, own in vocabulary.tables.items() if own.written}
        self._names = {**inputs.by_name, **self._written}
        self.warnings: dict[Diagnostic, None] = dict.fromkeys(inputs.warnings)
        self._said: dict[tuple[str, str], Diagnostic] = {}
        self._parsers: dict[Table, list[SheetParser]] = {}
        self._rows: dict[tuple[Table, int | None], TableRows] = {}
        self._periods: dict[Table, dict[tuple[Any, ...], pl.DataFrame]] = {}
        self._days: dict[Table, set[int]] = {}
        self._days_by_id: dict[tuple[Table, str, int], pl.DataFrame] = {}
        self._ranges = RangeTables(self, book.calendar)
        # A file that is already being read, in case the first period needs it.
        self.ahead: ReadAhead | None = None
        self.spellings: dict[str, dict[str, str]] = {}
        # The inputs that the results rest on. A file with only other periods' rows is not among them.
        self.read: dict[Input, None] = {}

    @property
    def names(self) -> Collection[str]:
        return self._names

    @property
    def folder(self) -> Path | None:
        return self.inputs.folder

    @property
    def sheets(self) -> list[Sheet]:
        """Those that have been opened so far."""
        return [parser.sheet for parsers in self._parsers.values() for parser in parsers]

    def has(self, name: str) -> bool:
        return name in self._names

    def rows(self, table: Table, period: int | None) -> TableRows:
        """A table's rows in a period. An absent table has none. One with `valid` has all its ranges, and no time."""
        if table.source:
            return self._cached(table, period)
        if table.grain == "period":
            whole = self._cached(table, None)
            return attrs.evolve(whole, frame=self._by_period(table).get((period,), self._by_period(table)[()]))
        return self._cached(table, period if table.grain and not table.valid else None)

    def longest_uncut(self, table: Table, period: int) -> str:
        """For a table that is derived from ranges, the longest time in a period that no bound cuts."""
        return self._ranges.longest_uncut(table, period)

    def periods(self, table: Table) -> list[int]:
        """The periods for which a table with a time has rows."""
        if within_period(table.grain):
            return sorted({own for parser in self._open(table) for own in parser.scan.periods if own is not None})
        return [period for key in self._by_period(table) for period in key]

    def last_days(self, table: Table) -> dict[Input, date | None]:
        """The last day with a row in each input of a table by date or a shorter time. It adds nothing to a run."""
        opened = self if table in self._parsers else Data(self.inputs, self.book, self.vocabulary)
        return {parser.sheet.input: parser.scan.last_day() for parser in opened._open(table)}

    def days(self, table: Table) -> set[int]:
        """The numbers of the days on which a table keyed by date has rows."""
        if table not in self._days:
            periods = sorted({period for parser in self._open(table) for period in parser.scan.periods}, key=str)
            self._days[table] = {day for period in periods for day in self.rows(table, period).frame[TIME].unique()}
        return self._days[table]

    def days_by_id(self, table: Table, key: str, period: int, rows: TableRows | None = None) -> pl.DataFrame:
        """Each `id` of a key with each `day` of a period on which it has rows."""
        if (table, key, period) not in self._days_by_id:
            assert table.grain
            frame = (rows or self.rows(table, period)).frame
            pairs = frame.lazy().select(id=key, day=coarsened(table.grain, "date", self.book.calendar)).unique()
            self._days_by_id[table, key, period] = collected(pairs, frame.height).cast(
                {"id": pl.String, "day": pl.Int64}
            )
        return self._days_by_id[table, key, period]

    def lists(self, table: Table, period: int) -> bool:
        """Whether a table with a time has any row in a period."""
        if table.valid:
            return not in_period(self.rows(table.source or table, None).frame, self.book.calendar, period).is_empty()
        if table.grain == "period":
            return (period,) in self._by_period(table)
        holding = [parser.sheet.input for parser in self._open(table) if period in parser.scan.periods]
        self.read.update(dict.fromkeys(() if table.written else holding))
        return bool(holding)

    def check(self, tables: Iterable[Table], period: int) -> None:
        """Reads several tables for one period, so that the faults of all are reported together."""
        faults: list[Diagnostic] = []
        read: dict[Layout, TableRows] = {}
        for table in tables:
            try:
                read[self._layout(table)] = self.rows(table, period)
            except InforceError as error:
                faults.extend(error.diagnostics)
        if self.ahead:
            self.ahead.discard()
        if faults:
            raise InforceError(*faults)
        self.warnings.update(dict.fromkeys(integrity.lists_name_known_ids(read, self.place)))

    def gaps(self, table: Table, span: Span, rows: TableRows | None = None) -> tuple[Diagnostic, ...]:
        """The warnings of some days of one period. `rows` spares reading that period again."""
        if not can_have_gaps(table):
            return ()
        rows = rows or self.rows(table, self.book.calendar.period_of(span))
        # A run compares these with its spans at the end, when the rows may have left memory.
        for register in (own for own in self.vocabulary.dimensions.values() if within_period(table.grain)):
            if register.span and register.listed_in and self.has(register.listed_in):
                owner = self.vocabulary.tables[register.listed_in].column(register.span.owner).family
                if owner and owner in table.dimensions:
                    self.days_by_id(table, owner, self.book.calendar.period_of(span), rows)
        place, registered = self.where(table.name), self._registered(table, rows)
        scans = (own.scan for own in self._parsers.get(table, ()) if own.grain == "interval")
        numbered = {own.calendar.interval_minutes for own in scans if own.table.time and own.table.time.number}
        return tuple(gaps(table, rows, span, self.book.calendar, place, registered, numbered))

    def warn_of_whole_readings(self, table: Table, span: Span, rows: TableRows | None = None) -> None:
        """For days of one period on which a table is priced by interval. Without `minutes`, such rows are errors."""
        period = self.book.calendar.period_of(span)
        for parser in () if table.source or table.written else self._open(table):
            time, scan = parser.table.time, parser.scan
            if time and time.minutes and parser.grain == "interval" and period in scan.periods:
                rows = rows or self.rows(table, period)
                own = during(rows.frame, self.book.calendar.slots(span, "interval")).filter(
                    pl.col(FILE) == parser.number
                )
                found = readings_kept_whole(own, parser.table, parser.sheet, scan.calendar, parser.parts)
                self.warnings.update(dict.fromkeys(found))

    def _registered(self, table: Table, rows: TableRows) -> Collection[str]:
        """The ids in the register of a table's series. Checking its rows has read that register already."""
        for key in (own for own in table.keys if own.name == series_key(table) and not rows.frame.is_empty()):
            if key.listed_in and key.listed_in != table.name and key.listed_in in self.inputs.by_name:
                register = self.vocabulary.tables[key.listed_in]
                return self.rows(register, None).ids[register.dimensions[0]]
        return ()

    def place(self, table: Table, file: int, row: int, heading: str = "") -> Place:
        return self._open(table.source or table)[file].sheet.place(row, heading)

    def where(self, name: str) -> Place | None:
        """The file of a table, or the folder that has all its files."""
        if name in self._written:
            return self._written[name].place
        inputs = self.inputs.by_name.get(name, [])
        if len(inputs) > 1 and self.inputs.folder and self.inputs.folder.is_dir():
            first, *others = {own.name.partition("/")[0] for own in inputs}
            return Place(str(self.inputs.folder if others else self.inputs.folder / first))
        return inputs[0].place if inputs else None

    def _cached(self, table: Table, period: int | None) -> TableRows:
        if (table, period) not in self._rows:
            for key in [key for key, rows in self._rows.items() if key[0] == table and rows.frame.height > _SMALL]:
                del self._rows[key]
            self._rows[table, period] = self._read(table, period)
        return self._rows[table, period]

    def _by_period(self, table: Table) -> dict[tuple[Any, ...], pl.DataFrame]:
        if table not in self._periods:
            frame = self._cached(table, None).frame
            parts = frame.partition_by(TIME, as_dict=True)
            others = [name for name in frame.columns if name != TIME]
            self._periods[table] = {key: part[others] for key, part in {**parts, (): frame.clear()}.items()}
        return self._periods[table]

    def _layout(self, table: Table) -> Layout:
        spread = (c.name for c in table.columns if c.unit and parse_unit(c.unit, self.book.units) in self.book.spread)
        return Layout(table, self.book.calendar, frozenset(spread), units_of_files(self.book))

    def _open(self, table: Table) -> list[SheetParser]:
        if table not in self._parsers:
            inputs = written_inputs(table) if table.written else self.inputs.by_name.get(table.name, [])
            conventions = Conventions(decimal="point") if table.written else self.inputs.conventions
            plain = attrs.evolve(table, time=None)
            implied = {heading: text for heading, text in self.implied.items() if heading in plain.headings}
            if table.valid and self.implied:
                # A worked example may leave the bounds out, for rows that hold throughout.
                implied = {table.valid.start: "0001-01-01", table.valid.end: ""}
            parsers, faults, other_sheets = list[SheetParser](), list[Diagnostic](), list[Diagnostic]()
            for input in inputs:
                try:
                    stated = conventions.of(input)
                    sheet, headed = self._sheet(input, table, list(implied), stated.encoding)
                    layout = self._layout(headed)
                    parsers.append(SheetParser(sheet, len(parsers), layout, implied, stated, len(inputs) == 1))
                    if self.ahead and isinstance(input.content, Path) and input.content == self.ahead.path:
                        parsers[-1].scan.ahead = self.ahead
                except NoHeadings as error:
                    # A workbook named for a table may have other sheets, such as notes.
                    (other_sheets if input.sheet and len(inputs) > 1 else faults).extend(error.diagnostics)
                except InforceError as error:
                    faults.extend(error.diagnostics)
            if faults or (other_sheets and not parsers):
                raise InforceError(*(faults or other_sheets))
            for own in other_sheets:
                message = f"{own.message}, so it is not read"
                self.warnings[attrs.evolve(own, code="unused-file", message=message, severity="warning")] = None
            self._parsers[table] = parsers
        return self._parsers[table]

    def _sheet(self, input: Input, table: Table, implied: list[str], encoding: str | None) -> tuple[Sheet, Table]:
        """With the table as this input heads its time."""
        if input.mapping:
            sheet, table = mapped_sheet(input, self._layout(table), encoding)
        else:
            sheet = with_zone_checked(open_sheet(input, table, implied, encoding), table, self.book.calendar)
        return without_totals(sheet, table), table

    def _read(self, table: Table, period: int | None) -> TableRows:
        if table.source:
            assert period is not None
            return self._ranges.rows(table, period)
        findings, layout = Findings(partial(self.place, table)), self._layout(table)
        parsers = self._open(table)
        if within_period(table.grain) and not table.valid:
            parsers = [parser for parser in parsers if period in parser.scan.periods or None in parser.scan.periods]
        self.read.update(dict.fromkeys(parser.sheet.input for parser in parsers if not table.written))
        if not parsers:
            return _no_rows(layout)
        for parser in parsers:
            for warning in parser.sheet.warnings:
                # The files of a table mostly have the same columns, so those are named once.
                said = self._said.setdefault((table.name, warning.message), warning)
                findings.warnings.append(said if warning.code == "column" else warning)
            if period is not None and not table.written and not self.implied:
                findings.warnings += stray_rows(parser.scan, period)
            for finding in unspread_columns(parser.table, parser.sheet, parser.parts, self.book, self.vocabulary):
                (findings.errors if finding.severity == "error" else findings.warnings).append(finding)
        try:
            rows = stacked([parser.parse(period, findings) for parser in parsers])
        except OverflowError:
            message = f"the numbers in {table.name} are too long to hold exactly"
            raise refusal("limit", message, self.where(table.name), "Give them fewer decimals.") from None
        for column in (*table.keys, *table.columns):
            # A register already refuses another spelling.
            if column.family and not column.choices and not (column.listed_in and self.has(column.listed_in)):
                spellings = self.spellings.setdefault(column.family, {})
                integrity.ids_are_spelt_alike(rows, layout.stored_name(column), column, spellings, findings)
        if table.valid and not table.written and not self.implied:
            findings.warnings += no_ranges(rows.frame, table, self.where(table.name))
        self.warnings.update(dict.fromkeys(findings.warnings))
        if table.valid:
            ranges_do_not_overlap(rows.frame, table, self.book.calendar, findings)
        elif integrity.has_one_row_per_series(rows.frame, table):
            rows = attrs.evolve(rows, one_per_series=True)
        else:
            integrity.keys_are_not_repeated(rows.frame, layout, findings)
        integrity.ranges_run_forward(rows.frame, table, findings)
        for key in table.keys:
            if key.span and key.listed_in == table.name:
                spans_follow_one_another(rows.frame, table, key.span, findings)
        if not rows.frame.is_empty():
            try:
                self._check_references(rows, layout, findings)
            except InforceError as error:
                findings.errors.extend(error.diagnostics)
        findings.raise_errors()
        return rows

    def _check_references(self, rows: TableRows, layout: Layout, findings: Findings) -> None:
        table = layout.table
        for column in (*table.keys, *table.columns):
            if column.listed_in and column.listed_in != table.name and column.listed_in in self.inputs.by_name:
                register = self.vocabulary.tables[column.listed_in]
                listed = self.rows(register, None).ids[register.dimensions[0]]
                integrity.ids_are_listed(rows, layout.stored_name(column), column, register, listed, findings)
                if column.default is not None and column.default not in listed:
                    message = (
                        f"'{column.default}', the default of {table.name}.{column.name}, is not in {register.name}"
                    )
                    place, hint = self.where(register.name), f"Add it to {register.name}."
                    findings.errors.append(Diagnostic("unknown-id", message, place, hint))
        # In format 1 a register had no blanks, so a row with no parent may hold any word.
        for column in (own for own in table.columns if own.listed_in == table.name and self.book.format > 1):
            listed = rows.ids[table.dimensions[0]]
            integrity.ids_are_listed(rows, layout.stored_name(column), column, table, listed, findings)
        if table.known_in and table.known_in in self.inputs.by_name:
            parent = self.vocabulary.tables[table.known_in]
            integrity.rows_are_known(rows.frame, parent, self.rows(parent, None).frame, findings)


def units_of_files(book: Book) -> Units:
    return with_any_dollar(book.units) if book.format == 1 else book.units


@lru_cache(maxsize=256)
def _no_rows(layout: Layout) -> TableRows:
    table = layout.table
    nothing = Input(table.name, pl.DataFrame(schema=dict.fromkeys(table.headings, pl.String)), Place(table.name))
    sheet = open_sheet(nothing, table)
    return SheetParser(sheet, 0, layout, {}, Conventions(), alone=True).parse(None, Findings(lambda *_: nothing.place))
