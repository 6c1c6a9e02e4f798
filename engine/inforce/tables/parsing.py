"""Turns a sheet's cells into rows, noting each cell that cannot be read."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs
import polars as pl

from inforce.calendar import FIRST_DAY, LAST_DAY, Calendar, day_number, day_of, period_of, time_columns, within_period
from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, counted
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.cells import cell_reader, most_in, stripped
from inforce.tables.customs import date_order, has_decimal_comma
from inforce.tables.dates import READERS
from inforce.tables.findings import FILE, ROW, Findings, shown
from inforce.tables.inputs import Conventions
from inforce.tables.notation import CURRENCIES
from inforce.tables.numbers import LARGEST, careful_numbers, plain_numbers, quick_numbers, read_number
from inforce.tables.rows import TIME, Rows, largest, subdivided
from inforce.tables.sheets import Sheet
from inforce.tables.xlsx import UNCALCULATED


@attrs.frozen
class Layout:
    """How a table's cells are to be understood."""

    table: Table
    calendar: Calendar
    # The columns whose hourly values are divided among the intervals.
    spread: frozenset[str]

    @property
    def times(self) -> list[Column]:
        return [Column(name, name, name) for name in time_columns(self.table.grain)]

    def stored_name(self, column: Column) -> str:
        return f"{self.table.name}.{column.name}" if column in self.table.columns else column.name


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
        """A sheet that is its table's only one, and not huge, is read in one pass; others a period at a time."""
        self.sheet, self.number, self.layout, self.table = sheet, number, layout, layout.table
        absent = {c.heading: None for c in self.table.columns if c.optional} | dict(implied)
        present = sheet.frame.collect_schema().names()
        self.cells = sheet.frame.with_columns(
            pl.lit(text, pl.String).alias(heading) for heading, text in absent.items() if heading not in present
        )
        self.schema = self.cells.collect_schema()
        self.columns = [c for c in (*layout.times, *self.table.keys, *self.table.columns) if c.heading in self.schema]
        packed = sheet.input.name.lower().endswith(".parquet")
        self.at_once = sheet.size < (1 << 20 if packed else 600 << 20 if alone else 4 << 20)
        self.conventions = conventions
        self._decimal_comma: bool | None = None
        self._whole: pl.DataFrame | None = None

    @cached_property
    def _distinct_times(self) -> dict[tuple[str, str], pl.Series]:
        found = {}
        for column in (column for column in self.columns if column.kind in READERS):
            source = self._read_whole().lazy() if self.at_once else self.cells.select(self._compact(column))
            found[column.heading, column.kind] = self.sheet.collect(
                source.select(pl.col(column.heading).unique())
            ).to_series()
        return found

    @cached_property
    def _order(self) -> str:
        return date_order(self.sheet, self._distinct_times, self.conventions.dates)

    @cached_property
    def dates(self) -> Mapping[int | None, list[Any]]:
        """The cells of the date column by their period. Those that are not dates are under None."""
        found, read = (
            self._distinct_times["date", "date"],
            cell_reader(self.columns[0], self.layout.calendar, self._order).read,
        )
        dates: dict[int | None, list[Any]] = {}
        for cell in found:
            day = None if cell is None else read(stripped(cell))
            dates.setdefault(period_of(day_of(day)) if isinstance(day, int) else None, []).append(cell)
        return dates

    def parse(self, period: int | None, findings: Findings) -> Rows:
        """A dated table's rows for one period, or all the rows of any other. Faulty rows are left out."""
        order = self._order
        wanted = self._in_period(period) if within_period(self.table.grain) else None
        if self.at_once:
            frame = self._read_whole() if wanted is None else self._read_whole().filter(wanted)
            self._whole = None if wanted is None else self._whole
        else:
            frame = self._collect(self.cells if wanted is None else self.cells.filter(wanted))
        frame = frame.with_columns(pl.lit(self.number, pl.UInt16).alias(FILE))
        texts = self._doubtful_numbers(frame, findings)
        if all(frame[column.heading].has_nulls() for column in self.columns if column.kind != "text"):
            blank = [texts.get(c.heading, frame[c.heading]).cast(pl.String).str.strip_chars() for c in self.columns]
            filled = pl.select(pl.any_horizontal(cells.fill_null("") != "" for cells in blank)).to_series()
            frame, texts = frame.filter(filled), {name: cells.filter(filled) for name, cells in texts.items()}
        parsed, denominators = {}, {}
        for column in self.columns:
            name = self.layout.stored_name(column)
            if column.kind == "number":
                parsed[name], denominator = self._numbers(column, frame, texts.get(column.heading), findings)
                if column in self.table.columns:
                    denominators[name] = denominator
            else:
                parsed[name] = self._cells(column, frame, order, findings)
        rows = frame.select(FILE, ROW).with_columns(**parsed)
        keys = [column.name for column in self.columns if column not in self.table.columns]
        return self._timed(rows.drop_nulls(keys) if findings.errors else rows, denominators)

    def _in_period(self, period: int | None) -> pl.Expr | None:
        """A row whose date cannot be read could belong to any period, so it is always taken, and refused."""
        cells = [*self.dates.get(period, ()), *(self.dates.get(None, ()) if period is not None else ())]
        if len(cells) == sum(map(len, self.dates.values())):
            return None
        if self.schema["date"] == pl.Date:
            real = [cell for cell in cells if cell is not None]
            if real and None not in self.dates:
                return pl.col("date").is_between(min(real), max(real))
        known = pl.Series([str(cell) for cell in cells if cell is not None], dtype=pl.String)
        return pl.col("date").cast(pl.String).is_in(known.implode()).fill_null(True)

    def _read_whole(self) -> pl.DataFrame:
        if self._whole is None:
            self._whole = self._collect(self.cells)
        return self._whole

    def _collect(self, cells: pl.LazyFrame) -> pl.DataFrame:
        return self.sheet.collect(cells.select(ROW, *map(self._compact, self.columns)))

    def _compact(self, column: Column) -> pl.Expr:
        """The narrowest form that needs no second look at the file while the cells are clean."""
        cells, dtype = pl.col(column.heading), self.schema[column.heading]
        if column.kind == "number":
            quick = column.decimals is not None and quick_numbers(cells, dtype, column.decimals)
            return (quick[0] if quick else pl.lit(None, pl.Int64)).alias(column.heading)
        if (column.kind == "date" and dtype == pl.Date) or (column.kind in ("hour", "interval") and dtype.is_integer()):
            return cells
        text = cells.cast(pl.String).str.strip_suffix(".0") if dtype.is_float() else cells.cast(pl.String)
        return text.cast(pl.Categorical)

    def _doubtful_numbers(self, frame: pl.DataFrame, findings: Findings) -> dict[str, pl.Series]:
        """The text of each column of numbers that was not all read at first sight."""
        numbers = [column.heading for column in self.columns if column.kind == "number"]
        doubtful = [heading for heading in numbers if frame[heading].has_nulls()]
        if frame.is_empty():
            return {}
        # Between semicolons, even 1.234 is not plain: it may be over a thousand.
        if self._decimal_comma is None and (doubtful or self.sheet.separator == ";"):
            texts = [
                own for own in numbers if self.sheet.frame.collect_schema().get(own) in (pl.String, pl.Categorical)
            ]
            self._decimal_comma = has_decimal_comma(self.sheet, texts, self.conventions.decimal, findings.warnings)
        if not (doubtful := numbers if self._decimal_comma else doubtful):
            return {}
        rows = frame[ROW]
        cells = self.cells.filter(pl.col(ROW).is_between(rows[0], rows[-1]))
        written = self.sheet.collect(cells.select(pl.col(heading).cast(pl.String) for heading in doubtful))
        return {cells.name: cells.gather(rows - rows[0]) for cells in written}

    def _numbers(
        self, column: Column, frame: pl.DataFrame, texts: pl.Series | None, findings: Findings
    ) -> tuple[pl.Series, int]:
        if texts is None:
            numbers = frame[column.heading]
            denominator = quick_numbers(pl.col(column.heading), self.schema[column.heading], column.decimals or 0)[1]
        else:
            comma = bool(self._decimal_comma) and not self.schema[column.heading].is_numeric()
            currencies = "".join(sign for sign in CURRENCIES if sign in column.unit) or CURRENCIES
            read = careful_numbers(plain_numbers(texts, comma, currencies), column.decimals)
            numbers, denominator = read.numerators, read.denominator
            self._refuse(column, frame, texts, numbers, "a number such as -12.5", findings)
            if rounded := int(read.rounded.sum()):
                first = read.rounded.arg_true()[0]
                message = (
                    f"{counted(rounded, 'value')} of {column.heading} had more than {column.decimals} decimals "
                    f"and {'was' if rounded == 1 else 'were'} rounded, such as {shown(texts[first])}"
                )
                hint = "Halves go away from zero. Round them in the file to choose otherwise."
                place = self.sheet.place(frame[ROW][first], column.heading)
                findings.warnings.append(Diagnostic("rounded", message, place, hint, severity="warning"))
        if column in self.table.keys and (factor := 10 ** (column.decimals or 0) // denominator) > 1:
            fits = numbers.abs() <= LARGEST // factor if largest(numbers) > LARGEST // factor else None
            scaled = numbers * factor if fits is None else pl.select(pl.when(fits).then(numbers * factor)).to_series()
            self._refuse(column, frame, numbers.cast(pl.String), scaled, "", findings)
            numbers, denominator = scaled, denominator * factor
        if column.minimum is not None:
            least, limit = -(-column.minimum * denominator // 1), format_number(column.minimum)
            below = frame.select(FILE, ROW).filter(numbers < least) if numbers.len() else frame
            findings.add(
                "data",
                below,
                [],
                lambda _: (f"{column.heading} is below {limit}", f"Write {limit} or more."),
                column.heading,
            )
        return numbers, denominator

    def _cells(self, column: Column, frame: pl.DataFrame, order: str, findings: Findings) -> pl.Series:
        cells, reader = frame[column.heading], cell_reader(column, self.layout.calendar, order)
        if cells.dtype != pl.Categorical:
            numbers: Any = cells.to_physical()
            dated = column.kind == "date"
            least, most = (
                (day_number(FIRST_DAY), day_number(LAST_DAY))
                if dated
                else (1, most_in(column.kind, self.layout.calendar))
            )
            if not cells.has_nulls() and (cells.is_empty() or (least <= numbers.min() and numbers.max() <= most)):
                return pl.Series(numbers).cast(reader.dtype)
            cells = cells.cast(pl.String).cast(pl.Categorical)
        distinct = cells.unique().drop_nulls()
        texts = distinct.cast(pl.String).to_list()
        values = [reader.read(stripped(text)) if stripped(text) else None for text in texts]
        parsed = cells
        if values != texts or reader.dtype != pl.Categorical:
            by_code: list[Any] = [None] * (largest(distinct.to_physical()) + 1)
            for code, value in zip(distinct.to_physical(), values, strict=True):
                by_code[code] = value
            parsed = pl.Series(by_code, dtype=reader.dtype).gather(cells.to_physical())
        if parsed.has_nulls():
            self._refuse(column, frame, cells.cast(pl.String), parsed, reader.wanted, findings)
        return parsed

    def _refuse(
        self, column: Column, frame: pl.DataFrame, texts: pl.Series, parsed: pl.Series, wanted: str, findings: Findings
    ) -> None:
        bad = frame.select(FILE, ROW, text=texts.str.strip_chars().fill_null("")).filter(parsed.is_null())

        def worded(row: dict[str, Any]) -> tuple[str, str]:
            if not row["text"]:
                zero = "Write 0 if there was none." if column.absent_is_zero else f"Write {wanted}."
                return f"{column.heading} is blank", zero
            if row["text"] == UNCALCULATED:
                return (
                    f"{column.heading} is {UNCALCULATED}",
                    "Have a spreadsheet recalculate the workbook, and save it.",
                )
            if column.kind == "number" and "/" not in row["text"] and read_number(row["text"]) is not None:
                return f"{column.heading} {shown(row['text'])} is too large to hold exactly", "Check the value's unit."
            return f"{column.heading} cannot be {shown(row['text'])}", f"Write {wanted}."

        findings.add(
            "data", bad.filter(pl.col("text") != "") if column.optional else bad, ["text"], worded, column.heading
        )

    def _timed(self, frame: pl.DataFrame, denominators: dict[str, int]) -> Rows:
        times = [name for name in time_columns(self.table.grain) if name in frame.columns]
        if not times:
            return Rows(frame, denominators)
        per_hour = self.layout.calendar.intervals_per_hour
        slot = pl.col(times[0])
        for name, parts in zip(times[1:], (24, per_hour), strict=False):
            slot = slot * parts + (pl.col(name) - 1)
        frame = frame.with_columns(slot.cast(pl.Int32).alias(TIME)).drop(times)
        if self.table.grain == "interval" and "interval" not in times:
            frame = subdivided(frame, per_hour)
            spread = {f"{self.table.name}.{name}" for name in self.layout.spread}
            denominators = {name: value * (per_hour if name in spread else 1) for name, value in denominators.items()}
        return Rows(frame, denominators)
