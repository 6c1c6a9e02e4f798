"""Converts a sheet's columns to their declared types, and reports blank, invalid, rounded and too low values."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs
import polars as pl

from inforce.calendar import FIRST_DAY, LAST_DAY, Calendar, day_number
from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, counted
from inforce.rulebook.vocabulary import Column
from inforce.tables.cells.ids_and_times import SPACES, cell_reader, most_in, stripped
from inforce.tables.cells.number_formats import CURRENCIES
from inforce.tables.cells.numbers import LARGEST, careful_numbers, plain_numbers, read_number
from inforce.tables.distinct import distinct_ids
from inforce.tables.findings import FILE, ROW, Findings, shown
from inforce.tables.formats.sheets import Sheet
from inforce.tables.formats.xlsx import UNCALCULATED
from inforce.tables.rows import largest


@attrs.frozen
class ColumnReader:
    sheet: Sheet
    frame: pl.DataFrame
    findings: Findings

    def numbers(self, column: Column, texts: pl.Series, decimal_comma: bool) -> tuple[pl.Series, int]:
        """Numerators and their denominator, from cells that were not all plain."""
        currencies = "".join(sign for sign in CURRENCIES if sign in column.unit) or CURRENCIES
        read = careful_numbers(plain_numbers(texts, decimal_comma, currencies), column.decimals)
        self._refuse(column, texts, read.numerators, "a number such as -12.5")
        if rounded := int(read.rounded.sum()):
            first = read.rounded.arg_true()[0]
            message = (
                f"{counted(rounded, 'value')} of {column.heading} had more than {column.decimals} decimals "
                f"and {'was' if rounded == 1 else 'were'} rounded, such as {shown(texts[first])}"
            )
            hint = "Halves go away from zero. Round them in the file to choose otherwise."
            place = self.sheet.place(self.frame[ROW][first], column.heading)
            self.findings.warnings.append(Diagnostic("rounded", message, place, hint, severity="warning"))
        self._warn_of_other_mark(column, texts, decimal_comma)
        return read.numerators, read.denominator

    def _warn_of_other_mark(self, column: Column, texts: pl.Series, decimal_comma: bool) -> None:
        """Among numbers such as 4,60, a 4.600 is as likely typed with the other decimal mark as meant for thousands."""
        point, group = ",." if decimal_comma else ".,"
        grouped = texts.str.contains(group, literal=True).fill_null(False)
        if not grouped.any() or not texts.str.contains(point, literal=True).any():
            return
        # A number such as 1.234,5 or 1.234.567 shows that the column does mark its thousands.
        if texts.filter(grouped).str.contains("[.,].*[.,]").any():
            return
        doubtful = texts.str.contains(rf"^[^0-9]*[1-9][0-9]{{0,2}}[{group}][0-9]{{3}}[^0-9]*$").fill_null(False)
        if count := int(doubtful.sum()):
            first = doubtful.arg_true()[0]
            text, more = texts[first].strip(), f" (and in {counted(count - 1, 'more row')})" * (count > 1)
            whole, mark = text.replace(group, ""), "comma" if decimal_comma else "point"
            message = f"{shown(text)} is read as {whole}, since other values of {column.heading} have a decimal {mark}"
            hint = f"Write {text.replace(group, point)} if it has decimals, and {whole} if not."
            place = self.sheet.place(self.frame[ROW][first], column.heading)
            self.findings.warnings.append(Diagnostic("data", message + more, place, hint, severity="warning"))

    def as_key(self, column: Column, numerators: pl.Series, denominator: int) -> pl.Series:
        """Keys are matched between tables, so all have their dimension's decimals."""
        factor, wide = 10 ** (column.decimals or 0) // denominator, numerators.cast(pl.Int64)
        if largest(wide) <= LARGEST // factor:
            return pl.Series(wide * factor)
        scaled: pl.Series = pl.select(pl.when(wide.abs() <= LARGEST // factor).then(wide * factor)).to_series()
        self._refuse(column, wide.cast(pl.String), scaled, "a smaller number")
        return scaled

    def require_minimum(self, column: Column, numerators: pl.Series, denominator: int) -> None:
        least: Any = numerators.min()
        if column.minimum is None or least is None or least >= column.minimum * denominator:
            return
        limit, bound = format_number(column.minimum), min(math.ceil(column.minimum * denominator), 2**126)
        below = self.frame.select(FILE, ROW).filter(numerators.cast(pl.Int128) < pl.Series([bound], dtype=pl.Int128))
        words = f"{column.heading} is below {limit}", f"Write {limit} or more."
        self.findings.add("data", below, [], lambda _: words, column.heading)

    def cells(self, column: Column, calendar: Calendar, order: str) -> tuple[pl.Series, frozenset[str]]:
        """A column that is not of numbers, and any ids that it holds."""
        cells, reader = self.frame[column.heading], cell_reader(column, calendar, order)
        if cells.dtype != pl.Categorical:
            numbers: Any = cells.to_physical()
            days = day_number(FIRST_DAY), day_number(LAST_DAY)
            least, most = days if column.kind == "date" else (1, most_in(column.kind, calendar))
            if not cells.has_nulls() and (cells.is_empty() or (least <= numbers.min() and numbers.max() <= most)):
                return numbers.cast(reader.dtype), frozenset()
            cells = cells.cast(pl.String).cast(pl.Categorical)
        distinct = distinct_ids(cells)
        texts = distinct.to_list()
        values = [reader.read(stripped(text)) if stripped(text) else None for text in texts]
        parsed = cells
        if values != texts or reader.dtype != pl.Categorical:
            codes = distinct.to_physical()
            by_code: list[Any] = [None] * (largest(codes) + 1)
            for code, value in zip(codes, values, strict=True):
                by_code[code] = value
            parsed = pl.Series(by_code, dtype=reader.dtype).gather(cells.to_physical())
        if parsed.has_nulls():
            self._refuse(column, cells.cast(pl.String), parsed, reader.wanted, reader.mend)
        return parsed, frozenset(value for value in values if isinstance(value, str))

    def _refuse(
        self,
        column: Column,
        texts: pl.Series,
        parsed: pl.Series,
        wanted: str,
        mend: Callable[[str], str | None] = lambda _: None,
    ) -> None:
        if not parsed.has_nulls():
            return
        bad = self.frame.select(FILE, ROW, text=texts.str.strip_chars().str.strip_chars(SPACES).fill_null("")).filter(
            parsed.is_null()
        )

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
            return f"{column.heading} cannot be {shown(row['text'])}", mend(row["text"]) or f"Write {wanted}."

        self.findings.add(
            "data", bad.filter(pl.col("text") != "") if column.may_be_blank else bad, ["text"], worded, column.heading
        )
