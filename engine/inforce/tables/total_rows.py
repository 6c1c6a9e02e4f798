"""Finds a sheet's rows of totals, checks each against the rows that it adds up, and leaves them out."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import attrs
import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, refusal
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.cells.number_formats import plain_number, uses_decimal_comma
from inforce.tables.cells.numbers import read_number
from inforce.tables.findings import ROW, shown
from inforce.tables.formats.headings import as_headed
from inforce.tables.formats.sheets import Sheet

_LABEL = r"(?i)\b(sub)?totals?\b|^sum:?$"
_BARE_LABEL = r"(?i)^((grand |sub[- ]?)?totals?|sum):?$"


def without_totals(sheet: Sheet, table: Table) -> Sheet:
    """The rows of totals become blank rows, so that the others keep their numbers."""
    if not sheet.may_have_totals:
        return sheet
    present = sheet.frame.collect_schema().names()
    table = as_headed(table, present)
    keys = [own for own in (*table.times, *table.keys) if own.heading in present]
    keys = [own for own in keys if not (table.valid and own.heading == table.valid.end)]
    numbers = [own for own in table.columns if own.kind == "number" and own.heading in present]
    if not keys or not numbers:
        return sheet
    found = sheet.collect(_candidates(sheet.frame, keys, numbers))
    if found.is_empty():
        return sheet
    cells = sheet.collect(sheet.frame.select(*{own.heading: None for own in numbers}))
    sums = {own: _Sums(cells[own.heading], set(found[ROW]), sheet.separator == ";") for own in numbers}
    totals, warnings, start = list[int](), list[Diagnostic](), 0
    for row, is_labelled, may_be_data in found.iter_rows():
        stated = [own for own in numbers if sums[own].values[row] is not None]
        # Under a price or a rate there is often an average.
        stated = [own for own in stated if "/" not in own.unit] or stated
        spans = range(start, row), range(row), range(cells.height)
        # Without a label, or with every key, only its sum shows a row to be a total.
        is_sure = is_labelled and not may_be_data
        wrong = [own for own in stated if not any(sums[own].agree(row, span, is_sure) for span in spans)]
        if stated and not wrong and (is_sure or any(sums[own].values[row] for own in stated)):
            totals.append(row)
            if not is_sure and not warnings:
                message = "this row is the sum of others, so it is taken for a total and left out"
                hint = "If it is not a total, give it an id that does not say so. Otherwise it can be deleted."
                warnings.append(Diagnostic("data", message, sheet.place(row), hint, severity="warning"))
        elif wrong and is_sure:
            heading, added = wrong[0].heading, format_number(sums[wrong[0]].over(spans[0] or spans[2]))
            message = f"the total of {heading} is {shown(cells[heading][row])}, but its rows add up to {added}"
            hint = "Look for a row that is missing or changed. If the rows are right, correct the total or delete it."
            raise refusal("data", message, sheet.place(row, heading), hint)
        elif may_be_data and found.height == 1 and row == cells.height - 1 > 1:
            message = "this row is named like a total, but is not the sum of the others, so it is read as one of them"
            warnings.append(
                Diagnostic("data", message, sheet.place(row), "Delete it if it is a total.", severity="warning")
            )
        start = row + 1
    blanked = sheet.frame.with_columns(pl.when(~pl.col(ROW).is_in(totals)).then(pl.exclude(ROW)).name.keep())
    return attrs.evolve(sheet, frame=blanked if totals else sheet.frame, warnings=(*sheet.warnings, *warnings))


def _candidates(frame: pl.LazyFrame, keys: Sequence[Column], numbers: Sequence[Column]) -> pl.LazyFrame:
    """Each row that may be a total, whether it says so, and whether it could also be an ordinary row."""

    def text(column: Column) -> pl.Expr:
        return pl.col(column.heading).str.strip_chars().fill_null("")

    labelled = pl.any_horizontal(text(own).str.contains(_LABEL) for own in keys)
    whole = pl.all_horizontal(
        (text(own) != "") & (pl.lit(own.kind == "text") | ~text(own).str.contains(_LABEL)) for own in keys
    )
    bare = pl.any_horizontal(text(own).str.contains(_BARE_LABEL) for own in keys)
    keyless = pl.all_horizontal(text(own) == "" for own in keys) & pl.any_horizontal(text(own) != "" for own in numbers)
    return frame.filter(bare | keyless | (labelled & ~whole)).select(ROW, labelled=labelled, whole=whole)


class _Sums:
    """The running sums of one column, leaving out the rows that may be totals."""

    def __init__(self, texts: pl.Series, totals: set[int], usually_comma: bool) -> None:
        distinct = texts.drop_nulls().unique().to_list()
        comma = uses_decimal_comma(distinct)
        plain = {text: plain_number(text, usually_comma if comma is None else comma) for text in distinct}
        read = {text: read_number(own) for text, own in plain.items() if own}
        self.values = [read.get(text) for text in texts]
        self._texts, self._plain = texts, plain
        terms = [None if row in totals else value for row, value in enumerate(self.values)]
        self._sums = list(accumulate((own or Fraction() for own in terms), initial=Fraction()))
        self._counts = list(accumulate((own is not None for own in terms), initial=0))

    def over(self, rows: range) -> Fraction:
        return self._sums[rows.stop] - self._sums[rows.start]

    def agree(self, row: int, rows: range, is_sure: bool) -> bool:
        count, gap = self._counts[rows.stop] - self._counts[rows.start], abs(self.over(rows) - (self.values[row] or 0))
        if not is_sure:
            return count > 1 and not gap
        # A total with cents or finer may have been added up before its rows were rounded. A spreadsheet drops
        # the zeros at its end, and a whole number is taken as exact.
        decimals = len((self._plain[self._texts[row]] or "").partition(".")[2])
        allowed = Fraction(count + 1, 2 * 10 ** max(decimals, 2)) if decimals else 0
        return gap <= allowed and (count > 0 or not self._counts[-1])
