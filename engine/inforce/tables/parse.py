"""Parses a sheet's raw cells into typed rows of its table, and spreads longer rows over their intervals."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.rulebook.vocabulary import UNTIL
from inforce.tables.cells.ambiguity import has_decimal_comma
from inforce.tables.cells.bounds import FOREVER
from inforce.tables.cells.columns import ColumnReader
from inforce.tables.cells.conversion import Conversion
from inforce.tables.cells.ids_and_times import SPACES
from inforce.tables.cells.stated_units import StatedUnits
from inforce.tables.checks.long_rows import rows_are_intervals
from inforce.tables.findings import FILE, ROW, Findings
from inforce.tables.formats.headings import as_headed
from inforce.tables.formats.sheets import Sheet
from inforce.tables.input import Conventions
from inforce.tables.row_times import RowTimes
from inforce.tables.rows import Layout, TableRows, during, integer_type, largest
from inforce.tables.scan import Scan
from inforce.tables.times import in_parts


class SheetParser:
    def __init__(
        self,
        sheet: Sheet,
        number: int,
        layout: Layout,
        implied: Mapping[str, str],
        conventions: Conventions,
        alone: bool,
    ) -> None:
        self._units = StatedUnits(sheet, as_headed(layout.table, sheet.frame.collect_schema().names()), layout.units)
        sheet = self._units.sheet
        self.sheet, self.number, self.layout = sheet, number, layout
        self._own_types = sheet.frame.collect_schema()
        self.table = as_headed(layout.table, self._own_types.names(), list(implied))
        if self.table.valid:
            # Its rows belong to no one period, so the file is read whole.
            self.table = attrs.evolve(self.table, grain=None)
        # What one row covers, in a calendar whose intervals are as long as the rows, and how many intervals that is.
        self.grain, calendar, self.parts = self.table.grain, layout.calendar, 1
        if self.grain == "interval" and (minutes := self._minutes()):
            calendar = attrs.evolve(calendar, intervals_per_hour=60 // minutes)
            self.grain, self.parts = (
                "hour" if minutes == 60 else "interval",
                minutes // layout.calendar.interval_minutes,
            )
        absent = {column.heading: None for column in self.table.columns if column.optional} | dict(implied)
        filled = {
            heading: pl.lit(text, pl.String) for heading, text in absent.items() if heading not in self._own_types
        }
        wanted = *self.table.times, *self.table.keys, *self.table.columns
        self.columns = [column for column in wanted if column.heading in {*self._own_types, *filled}]
        cells = sheet.frame.with_columns(**filled)
        self.scan = Scan(sheet, cells, self.table, self.grain, self.columns, calendar, conventions.dates, alone)
        self._given_mark = conventions.decimal
        # Rows written in a rule file have points, like the rest of it.
        self._declared_mark = None if isinstance(sheet.input.content, str) else self.table.decimal
        self._decimal_comma: bool | None = None

    def parse(self, period: int | None, findings: Findings) -> TableRows:
        """A dated table's rows for one period, or all the rows of any other. Faulty rows are left out."""
        order, scanned = self.scan.order, self.scan.read(period if within_period(self.table.grain) else None)
        frame = scanned.frame.with_columns(pl.lit(self.number, pl.UInt16).alias(FILE))
        frame, texts = self._without_blank_rows(frame, self._doubtful_numbers(frame, findings))
        reader, parsed, denominators, ids = ColumnReader(self.sheet, frame, findings), {}, {}, {}
        for column in self.columns:
            name, heading = self.layout.stored_name(column), column.heading
            if column.kind == "time":
                parsed[name] = frame[heading]
                continue
            if column.kind != "number":
                parsed[name], found = reader.cells(column, self.layout.calendar, order)
                # Each file of a table may give its time in other columns, so those are not among its ids.
                if column not in self.table.times:
                    ids[name] = found
                continue
            numbers, denominator = frame[heading], scanned.denominators[heading]
            conversion = Conversion(self._units, column, frame[ROW], findings)
            if (written := conversion.prepare(texts.get(heading), numbers)) is not None:
                comma = bool(self._decimal_comma) and not self.scan.schema[heading].is_numeric()
                numbers, denominator = reader.numbers(conversion.as_written, written, comma)
            numbers, denominator = conversion.applied(numbers, denominator)
            if heading in self.sheet.opposite:
                # The lowest integer of a type has no opposite in it, and Polars would leave it as it is.
                wide = integer_type(largest(numbers))
                numbers = numbers.cast(wide) * pl.Series([-1], dtype=wide)
            if column in self.table.keys:
                parsed[name] = reader.as_key(column, *conversion.for_key(numbers, denominator))
            else:
                reader.require_minimum(column, numbers, denominator)
                parsed[name], denominators[name] = numbers, denominator
        rows = pl.DataFrame({FILE: frame.get_column(FILE), ROW: frame[ROW], **parsed})
        if self.table.valid:
            # A blank end is open. One that could not be read stays null, and its row is left out.
            blank = frame[self.table.valid.end].cast(pl.String).str.strip_chars(SPACES).fill_null("") == ""
            rows = rows.with_columns(pl.when(blank).then(FOREVER).otherwise(UNTIL).cast(pl.Int64).alias(UNTIL))
        keys = [column.name for column in self.columns if column not in self.table.columns and column.kind != "time"]
        rows = rows.drop_nulls(keys) if findings.errors else rows
        return self._with_time_slots(TableRows(rows, denominators, ids), period, findings)

    def _minutes(self) -> int | None:
        """The length of a row of a table by interval, if its `time` says or the file has no intervals."""
        if (time := self.table.time) and not time.hour_ending:
            return time.minutes
        return None if "interval" in self._own_types else 60

    def _doubtful_numbers(self, frame: pl.DataFrame, findings: Findings) -> dict[str, pl.Series]:
        """The original text of each number column that the fast parser could not read in full."""
        numbers = list(dict.fromkeys(column.heading for column in self.columns if column.kind == "number"))
        doubtful = [heading for heading in numbers if frame[heading].has_nulls()]
        if frame.is_empty():
            return {}
        texts = [own for own in numbers if self._own_types.get(own) in (pl.String, pl.Categorical)]
        # 1.234 may mean 1234: in a semicolon file, with --decimal comma, or if other periods have decimal commas.
        unsure = self.sheet.separator == ";" or (self._given_mark == "comma" and self.sheet.separator != ",")
        unsure = unsure or self._declared_mark == "comma"
        if self._decimal_comma is None and texts and (doubtful or unsure or self.scan.may_hold_others(texts)):
            self._decimal_comma = has_decimal_comma(
                self.sheet, texts, self._given_mark, self._declared_mark, findings.warnings
            )
        doubtful = numbers if self._decimal_comma else doubtful
        return self.scan.texts(doubtful, frame[ROW]) if doubtful else {}

    def _without_blank_rows(
        self, frame: pl.DataFrame, texts: dict[str, pl.Series]
    ) -> tuple[pl.DataFrame, dict[str, pl.Series]]:
        cells = [texts.get(column.heading, frame[column.heading]) for column in self.columns]
        if frame.is_empty() or any(
            own.dtype not in (pl.String, pl.Categorical) and not own.has_nulls() for own in cells
        ):
            return frame, texts
        written = (pl.lit(own).cast(pl.String).str.strip_chars().fill_null("") != "" for own in cells)
        filled = pl.select(pl.any_horizontal(written)).to_series()
        return frame.filter(filled), {name: own.filter(filled) for name, own in texts.items()}

    def _with_time_slots(self, rows: TableRows, period: int | None, findings: Findings) -> TableRows:
        if not self.grain:
            return rows
        calendar, time = self.scan.calendar, self.table.time
        frame = RowTimes(self.table, self.grain, self.scan, findings).added_to(rows.frame)
        if time and time.column and period is not None and within_period(self.grain):
            # A repeated hour may lie across the end of a period.
            frame = during(frame, calendar.slots(calendar.periods.days(period), self.grain))
            if self.grain == "interval" and not time.minutes:
                rows_are_intervals(frame, self.table, calendar, findings)
        rows = attrs.evolve(rows, frame=frame)
        if self.parts == 1:
            return rows
        spread = {f"{self.table.name}.{name}" for name in self.layout.spread}
        denominators = {name: own * (self.parts if name in spread else 1) for name, own in rows.denominators.items()}
        return TableRows(in_parts(rows.frame, self.parts), denominators, rows.ids)
