"""Tells a statement's rows of amounts from its totals and remarks, and checks each total against its rows.

A total may stand under its rows or over them, and may hold subtotals. Any key that it fills narrows the rows that it
adds up. Unlike a data file's, it must be exact or within the tolerance, since cents are what is being checked.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, Place
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import OUTPUT, TIMES, TOTAL, UNIT, cells_of, is_amount, is_key
from inforce.review.compare.statement_titles import Remark
from inforce.review.compare.unread_keys import is_descriptive
from inforce.tables.cells.number_formats import plain_number
from inforce.tables.cells.numbers import read_number
from inforce.tables.findings import shown
from inforce.tables.formats.headed_grid import LINE
from inforce.tables.mapping.fields import SKIPPED, Field, Fields

_LABEL = r"(?i)\b(?:(?:grand |sub[- ]?)?totals?|(?:net )?(?:amount|balance) (?:due|payable)|^sum\b|^net amount)\b:?"
_MONEY = r"[-($€£]*[0-9][0-9,.']*[.,][0-9]{2}[-)]?"
_HINT = "Look for a row that is missing or changed. If the line is no total, a mapping can leave it out."
# The cells that a total shares with its rows, by column.
Scope = tuple[tuple[str, str], ...]


class StatementRows:
    def __init__(self, found: Fields, outputs: RunOutputs, decimal_comma: bool) -> None:
        self._found, self._outputs, self._comma = found, outputs, decimal_comma
        self._own = [own for own in found.fields if not own.name.startswith("#constant")]
        self._amounts = [own for own in self._own if is_amount(own.meaning, outputs)]
        self._keys = [own for own in self._own if is_key(own.meaning, outputs)]
        self._sums: dict[tuple[object, ...], Mapping[tuple[str, ...], tuple[list[int], list[Fraction]]]] = {}
        self._numbers: dict[str, Fraction | None] = {}
        # A printed statement repeats its headings on each page.
        rows = found.rows.filter(~_all(pl.col(own.name) == own.heading for own in self._own))
        is_total, is_remark = self._is_total(), self._is_remark()
        self._totals = rows.filter(is_total & ~pl.col(SKIPPED))
        self._remarks = rows.filter(is_remark & ~is_total & ~pl.col(SKIPPED))
        self._terms = rows.filter(~is_total & ~is_remark)
        self.amounts = self._terms.filter(~pl.col(SKIPPED))

    @property
    def remarks(self) -> list[Remark]:
        """The lines of text among and under the rows."""
        cells = self._remarks.select(LINE, *(own.name for own in self._own))
        return [(line, list(filter(None, texts))) for line, *texts in cells.iter_rows()]

    def wrong_totals(self, remarks: Sequence[Remark], tolerance: Fraction) -> Iterator[Diagnostic]:
        lines = self._totals[LINE].to_list()
        # Under a price or a rate there is often an average.
        tables = self._outputs.tables
        summed = [
            own for own in self._amounts if own.meaning not in tables or "/" not in tables[own.meaning].columns[0].unit
        ]
        for row in self._totals.iter_rows(named=True):
            at, scopes = bisect_left(lines, row[LINE]), self._scopes(row)
            spans = [(start, row[LINE]) for start in (*reversed(lines[:at]), 0)]
            spans += [(row[LINE], end) for end in lines[at + 1 : at + 2]] + [(0, 2**32)]
            columns = [(own, [own]) for own in summed] + [(own, summed) for own in self._own if own.meaning == TOTAL]
            for field, terms in (own for own in columns if row[own[0].name]):
                yield from self._check(row[field.name], row[LINE], terms, scopes, spans, tolerance)
        for line, cells in remarks:
            yield from self._check_remark(line, cells, summed, tolerance)
        for field in (own for own in self._own if own.meaning == TOTAL):
            for line, text, *cells in self.amounts.select(LINE, field.name, *(own.name for own in summed)).iter_rows():
                added = sum((self._number(own) or Fraction() for own in cells), Fraction())
                if text and ((stated := self._number(text)) is None or abs(stated - added) > tolerance):
                    yield self._fault(line, text, added, "its other columns")

    def _is_total(self) -> pl.Expr:
        """A party may be called `Total Energy`, so in a row that has every key only a bare label counts."""
        outputs, rows = self._outputs, self._found.rows
        has_blank_key = _any(pl.col(own.name) == "" for own in self._keys)
        labelled = []
        for own in (own for own in self._own if own not in self._amounts):
            cell = pl.col(own.name)
            labels = rows.filter(cell.str.contains(_LABEL))[own.name].unique()
            texts = [text for text in labels if not outputs.named(text)]
            if texts and own.meaning in outputs.keys:
                texts = [text for text in texts if text not in outputs.ids[own.meaning]]
            sure = [text for text in texts if own.meaning in (*TIMES, OUTPUT) or not re.sub(_LABEL, "", text).strip()]
            labelled += [cell.is_in(sure if own in self._keys else []), cell.is_in(texts) & has_blank_key]
        keyless = _all(pl.col(own.name) == "" for own in self._keys) & pl.lit(bool(self._keys))
        totals = [own for own in self._own if own.meaning == TOTAL]
        return (_any(labelled) | keyless) & _any(
            pl.col(own.name).str.contains("[0-9]") for own in self._amounts + totals
        )

    def _is_remark(self) -> pl.Expr:
        has_amount = _any(pl.col(own.name).str.contains("[0-9]") for own in self._amounts)
        is_dated = _any(pl.col(own.name).str.contains("[0-9]") for own in self._keys if own.meaning in TIMES)
        filled = pl.sum_horizontal(pl.col(own.name) != "" for own in self._own)
        lacks_key = _any(~pl.col(own.name).str.contains("[0-9]" if own.meaning in TIMES else ".") for own in self._keys)
        no_text = _all(pl.col(own.name) == "" for own in self._amounts)
        return ~has_amount & lacks_key & no_text & ((filled == 1) | ~is_dated)

    def _scopes(self, row: Mapping[str, str]) -> list[Scope]:
        """A total's time may be a month, where its rows have days."""
        shared = {
            own: row[own.name] for own in self._own if row[own.name] and (own in self._keys or own.meaning == UNIT)
        }
        for field, text in list(shared.items()):
            if re.search(_LABEL, text) and text not in self._cells[field]:
                del shared[field]
        for text in (row[own.name] for own in self._own if re.search(_LABEL, row[own.name])):
            rest = re.sub("^(for|of) ", "", re.sub(_LABEL, "", text).strip(" :-"))
            shared |= {own: rest for own in self._keys if rest in self._cells[own]}
        timeless = {own: text for own, text in shared.items() if own.meaning not in TIMES}
        return [tuple((own.name, text) for own, text in cells.items()) for cells in (shared, timeless)]

    @cached_property
    def _cells(self) -> dict[Field, set[str]]:
        return {own: cells_of(own, self._terms) for own in self._own}

    def _check_remark(
        self, line: int, cells: Sequence[str], summed: list[Field], tolerance: Fraction
    ) -> Iterator[Diagnostic]:
        """A title may give the total, or an output's. Any other amount there is a row that cannot be compared."""
        text, name = " ".join(cells), self._outputs.named(cells[0].partition(":")[0]) if cells else None
        numbers = re.findall(rf"(?<!\S){_MONEY}(?!\S)", text)
        if numbers and not (name or re.search(_LABEL, text)):
            label = cells[0].partition(":")[0]
            if text.endswith(numbers[-1]) and not is_descriptive(label):
                message = f"not compared: {shown(numbers[-1])} stands outside the table"
                hint = "If it is no amount to compare, write 'titles: ignore' in a mapping."
                place = Place(self._found.grid.input.place.file, line)
                yield Diagnostic("data", message, place, hint, severity="warning")
            return
        if not numbers:
            return
        scope: Scope = ()
        if name and (column := next((own for own in self._keys if own.meaning == OUTPUT), None)):
            written = next((own for own in self._cells[column] if self._outputs.named(own) == name), name)
            scope = ((column.name, written),)
        elif name and any(own.meaning in self._outputs.declared for own in summed):
            summed = [own for own in summed if own.meaning == name]
        yield from self._check(numbers[-1], line, summed, [scope], [(0, 2**32)], tolerance)

    def _check(
        self,
        text: str,
        line: int,
        fields: Sequence[Field],
        scopes: Sequence[Scope],
        spans: Sequence[tuple[int, int]],
        tolerance: Fraction,
    ) -> Iterator[Diagnostic]:
        """The operator's total may or may not count the rows that the mapping leaves out."""
        stated, nearest = self._number(text), None
        for with_skipped in (True, False) if self._terms.height > self.amounts.height else (True,):
            for scope in scopes:
                lines, sums = self._running(fields, scope, with_skipped)
                for first, last in spans:
                    start, end = bisect_left(lines, first), bisect_left(lines, last)
                    if end > start:
                        added = sums[end] - sums[start]
                        if stated is not None and abs(added - stated) <= tolerance:
                            return
                        if nearest is None or abs(added - (stated or 0)) < abs(nearest - (stated or 0)):
                            nearest = added
        if nearest is not None or stated != 0:
            yield self._fault(line, text, nearest or Fraction(), "its rows")

    def _running(self, fields: Sequence[Field], scope: Scope, with_skipped: bool) -> tuple[list[int], list[Fraction]]:
        """The lines of the rows in a scope, and their running sum."""
        names, amounts = [name for name, _ in scope], [own.name for own in fields]
        if (key := (tuple(names), tuple(amounts), with_skipped)) not in self._sums:
            groups: dict[tuple[str, ...], list[tuple[int, Fraction]]] = defaultdict(list)
            for line, *cells in (
                (self._terms if with_skipped else self.amounts).select(LINE, *names, *amounts).iter_rows()
            ):
                added = sum((self._number(own) or Fraction() for own in cells[len(names) :]), Fraction())
                groups[tuple(cells[: len(names)])].append((line, added))
            self._sums[key] = {
                cells: ([line for line, _ in own], list(accumulate((value for _, value in own), initial=Fraction())))
                for cells, own in groups.items()
            }
        return self._sums[key].get(tuple(text for _, text in scope), ([], []))

    def _number(self, text: str) -> Fraction | None:
        if text not in self._numbers:
            self._numbers[text] = read_number(plain_number(text, self._comma) or text)
        return self._numbers[text]

    def _fault(self, line: int, text: str, added: Fraction, terms: str) -> Diagnostic:
        message = f"this total is {shown(text)}, but {terms} add up to {format_number(added, 2)}"
        return Diagnostic("data", message, Place(self._found.grid.input.place.file, line), _HINT, severity="warning")


def _any(tests: Iterator[pl.Expr] | Sequence[pl.Expr]) -> pl.Expr:
    return pl.any_horizontal(pl.col(LINE).is_null(), *tests)


def _all(tests: Iterator[pl.Expr]) -> pl.Expr:
    return pl.all_horizontal(pl.col(LINE).is_not_null(), *tests)
