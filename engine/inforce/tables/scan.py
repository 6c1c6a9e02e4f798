"""Reads a sheet's cells into memory, a period at a time, in the narrowest form that loses nothing."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any

import attrs
import polars as pl

from inforce.calendar import FIRST_DAY, LAST_DAY, Calendar, day_of, within_period
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.cells.ambiguity import date_order
from inforce.tables.cells.dates import READERS
from inforce.tables.cells.ids_and_times import cell_reader, most_in, stripped, written_as
from inforce.tables.cells.numbers import quick_numbers
from inforce.tables.cells.time_column import Choices, TimeReader, Unplaced
from inforce.tables.distinct import distinct_ids
from inforce.tables.findings import ROW
from inforce.tables.formats.sheets import Sheet
from inforce.tables.read_ahead import Guess, ReadAhead
from inforce.tables.typed import ORDINALS, SAMPLE, Form, typed_numbers, typed_ordinals

# From this many bytes on, it pays to try the typed path first.
_LARGE = 1 << 20


@attrs.frozen(eq=False)
class Scanned:
    """Numbers are numerators, and null where they need a closer look. Other cells are categories or true numbers."""

    frame: pl.DataFrame
    denominators: Mapping[str, int]


class Scan:
    def __init__(
        self,
        sheet: Sheet,
        cells: pl.LazyFrame,
        table: Table,
        grain: str | None,
        columns: Sequence[Column],
        calendar: Calendar,
        order: str | None,
        alone: bool,
    ) -> None:
        """A sheet that is its table's only one, and not huge, is read in one pass; others a period at a time."""
        self.sheet, self.cells, self.columns, self.calendar, self._given_order = sheet, cells, columns, calendar, order
        self.table, self.grain, self._times = table, grain, dict[str, Choices | Unplaced]()
        self.schema = cells.collect_schema()
        packed = sheet.input.name.lower().endswith(".parquet")
        self._at_once = sheet.size < (1 << 20 if packed else 600 << 20 if alone else 4 << 20)
        self._whole: Scanned | None = None
        # Set if this sheet's file is already being read.
        self.ahead: ReadAhead | None = None

    @cached_property
    def order(self) -> str:
        return date_order(self.sheet, self._distinct_times, self._given_order, self.table.dates)

    @cached_property
    def periods(self) -> Mapping[int | None, list[Any]]:
        """The cells of the date or time column by their period. Those that cannot be read are under None."""
        periods = dict[int | None, list[Any]]()
        for cell, days in self._days_by_cell():
            for period in {self.calendar.periods.number(day_of(day)) for day in days} or [None]:
                periods.setdefault(period, []).append(cell)
        return periods

    def last_day(self) -> date | None:
        """The latest on which it has a row."""
        return max((day_of(day) for _, days in self._days_by_cell() for day in days), default=None)

    def _days_by_cell(self) -> Iterator[tuple[Any, list[int]]]:
        first = self.columns[0]
        read, distinct = (
            cell_reader(first, self.calendar, self.order).read,
            self._distinct_times[first.heading, first.kind],
        )
        cells = distinct.to_physical() if distinct.dtype == pl.Datetime else distinct
        for cell, text in zip(cells, distinct.cast(pl.String), strict=True):
            days = [] if cell is None else self._days_of(text) if first.kind == "time" else [read(stripped(cell))]
            yield cell, [day for day in days if isinstance(day, int)]

    @cached_property
    def rows_by_cell(self) -> Mapping[Any, tuple[int, int]]:
        """For each cell of `periods`, how many rows have it and the first of them. It takes a pass over the column."""
        first = self.columns[0]
        cell = pl.col(first.heading) if self._at_once else self._general_form(first)[0]
        cells = self._read_whole().frame.lazy() if self._at_once else self.cells
        found = self.sheet.collect(cells.group_by(cell.alias("#cell")).agg(pl.len(), pl.col(ROW).min()))
        keys = found["#cell"].to_physical() if found.schema["#cell"] == pl.Datetime else found["#cell"]
        return dict(zip(keys, found.drop("#cell").iter_rows(), strict=True))

    def time_of(self, text: str) -> Choices | Unplaced:
        """Of a cell in the time column. Each is parsed once, however many rows have it."""
        if text not in self._times:
            assert self.table.time and self.grain
            self._times[text] = TimeReader(self.table.time, self.grain, self.calendar, self.order).read(stripped(text))
        return self._times[text]

    def _days_of(self, text: str) -> Sequence[int]:
        assert self.grain
        found = self.time_of(text)
        slots = () if isinstance(found, Unplaced) else {slot for way in found for slot in way}
        return [self.calendar.day_at(slot, self.grain) for slot in slots]

    def read(self, period: int | None) -> Scanned:
        """The rows of one period, or of the whole sheet if `period` is None."""
        wanted = None if period is None else self._in_period(period)
        if not self._at_once:
            return self._collect(self.cells if wanted is None else self.cells.filter(wanted))
        whole = self._read_whole()
        if wanted is None:
            self._whole = None
            return whole
        return attrs.evolve(whole, frame=whole.frame.filter(wanted))

    def may_hold_others(self, numbers: Sequence[str]) -> bool:
        """Whether other periods' rows may have numbers that need a closer look."""
        if not within_period(self.grain) or len(self.periods) < 2:
            return False
        return not self._whole or any(self._whole.frame[heading].has_nulls() for heading in numbers)

    def texts(self, headings: Sequence[str], rows: pl.Series) -> dict[str, pl.Series]:
        """Some columns as they were written."""
        cells = self.cells.filter(pl.col(ROW).is_between(rows[0], rows[-1]))
        written = self.sheet.collect(cells.select(pl.col(heading).cast(pl.String) for heading in headings))
        return {column.name: column.gather(rows - rows[0]) for column in written}

    @cached_property
    def _distinct_times(self) -> dict[tuple[str, str], pl.Series]:
        times = (own for own in self.columns if own.kind in READERS)
        return {(own.heading, written_as(own.kind, self.calendar)): self._distinct(own) for own in times}

    def _distinct(self, column: Column) -> pl.Series:
        name = column.heading
        if self._at_once:
            cells = self._read_whole().frame[name]
            return distinct_ids(cells) if cells.dtype == pl.Categorical and not cells.has_nulls() else cells.unique()
        if column.kind == "date" and self.schema[name] == pl.Date:
            # Parquet knows these without reading a row, and they settle the matter for a file of one period.
            own = pl.col(name)
            first, last, blank = self.sheet.collect(
                self.cells.select(a=own.min(), b=own.max(), c=own.null_count())
            ).row(0)
            if (
                isinstance(first, date)
                and not blank
                and FIRST_DAY <= first <= LAST_DAY
                and self.calendar.periods.number(first) == self.calendar.periods.number(last)
            ):
                return pl.Series(name, [first, last]).unique()
        return self.sheet.collect(self.cells.select(self._general_form(column)[0].unique())).to_series()

    def _in_period(self, period: int) -> pl.Expr | None:
        """A row whose date cannot be read could belong to any period, so it is always taken, and refused."""
        cells = [*self.periods.get(period, ()), *self.periods.get(None, ())]
        if self.periods.keys() <= {period, None}:
            return None
        first = self.columns[0]
        column, dtype = pl.col(first.heading), self.schema[first.heading]
        if first.kind == "date" and dtype == pl.Date and cells and None not in self.periods:
            return column.is_between(min(cells), max(cells))
        if first.kind == "time" and dtype == pl.Datetime:
            return (
                column.to_physical()
                .is_in(pl.Series([cell for cell in cells if cell is not None], dtype=pl.Int64).implode())
                .fill_null(True)
            )
        known = pl.Series([str(cell) for cell in cells if cell is not None], dtype=pl.String)
        return (column.cast(pl.String) if self._at_once else self._text(first)).is_in(known.implode()).fill_null(True)

    def _read_whole(self) -> Scanned:
        if self._whole is None:
            self._whole = self._collect(self.cells)
        return self._whole

    def _collect(self, cells: pl.LazyFrame) -> Scanned:
        forms = {column.heading: self._general_form(column) for column in self.columns}
        if cells is self.cells and (scanned := self._taken_from_ahead(forms)):
            return scanned
        if self.sheet.size >= _LARGE and (typed := self._typed_forms()):
            scanned = self._collect_as(cells, forms | typed)
            if self._is_clean(scanned.frame, typed):
                return scanned
            del scanned
        return self._collect_as(cells, forms)

    def _is_clean(self, frame: pl.DataFrame, typed: Collection[str]) -> bool:
        """Whether the typed columns held no surprise. A message quotes a cell as written, which only its text can."""
        for column in (own for own in self.columns if own.heading in typed):
            cells: Any = frame[column.heading]
            if cells.has_nulls():
                return False
            is_ordinal = column.kind in ORDINALS and len(cells)
            if is_ordinal and not 1 <= cells.min() <= cells.max() <= most_in(column.kind, self.calendar):
                return False
        return True

    def _taken_from_ahead(self, forms: Mapping[str, Form]) -> Scanned | None:
        ahead, stored = self.ahead, self.sheet.stored
        if not ahead or not ahead.guesses:
            return None
        # The other columns are the same in every row: an absent one, or one that a folder's name gives.
        positions = {name: at for name, at in ((stored and stored.positions) or {}).items() if name in forms}
        guesses = {name: ahead.guesses[at] for name, at in positions.items() if at in ahead.guesses}
        if (
            not (stored and stored.positions)
            or stored.may_have_exponents > ahead.allows_for_exponents
            or not all(self._suits(guesses[own.heading], own) for own in self.columns if own.heading in guesses)
        ):
            ahead.discard()
            return None
        if (read := ahead.take()) is None:
            return None
        frame = read.select(pl.nth(positions[name]).alias(name) for name in guesses).with_row_index(ROW)
        if rest := [forms[name][0].alias(name) for name in forms if name not in guesses]:
            first = self.sheet.collect(self.cells.head(1).select(rest))
            frame = frame.with_columns(column.new_from_index(0, read.height) for column in first)
        if not self._is_clean(frame, [name for name, guess in guesses.items() if guess.kind in ("number", "ordinal")]):
            return None
        denominators = {name: guesses[name].denominator if name in guesses else own for name, (_, own) in forms.items()}
        return Scanned(frame.select(ROW, *forms), denominators)

    def _suits(self, guess: Guess, column: Column) -> bool:
        match guess.kind:
            case "number":
                return (
                    column.kind == "number" and column.decimals is not None and guess.denominator <= 10**column.decimals
                )
            case "ordinal":
                return column.kind in ORDINALS
            case "date":
                return column.kind == "date"
        return column.kind != "number"

    def _collect_as(self, cells: pl.LazyFrame, forms: Mapping[str, Form]) -> Scanned:
        frame = self.sheet.collect(cells.select(ROW, *(expr.alias(heading) for heading, (expr, _) in forms.items())))
        return Scanned(frame, {heading: denominator for heading, (_, denominator) in forms.items()})

    def _general_form(self, column: Column) -> Form:
        cells, dtype = pl.col(column.heading), self.schema[column.heading]
        if column.kind == "number":
            return (
                (pl.lit(None, pl.Int64), 1) if column.decimals is None else quick_numbers(cells, dtype, column.decimals)
            )
        if (column.kind == "date" and dtype == pl.Date) or (column.kind in ("hour", "interval") and dtype.is_integer()):
            return cells, 1
        if column.kind == "time" and dtype == pl.Datetime:
            return cells, 1
        return self._text(column).cast(pl.Categorical), 1

    def _text(self, column: Column) -> pl.Expr:
        text, dtype = pl.col(column.heading).cast(pl.String), self.schema[column.heading]
        return text.str.replace(r"\.0+$", "") if dtype.is_float() or dtype.is_decimal() else text

    def _typed_forms(self) -> dict[str, Form]:
        """For the columns whose first rows fit one."""
        # Without ROW, which would have Polars decode a whole group of a Parquet file's rows.
        sample, forms = self.sheet.collect(self.sheet.head(SAMPLE).drop(ROW)), {}
        exponents = not self.sheet.stored or self.sheet.stored.may_have_exponents
        for column in (own for own in self.columns if own.heading in sample.columns):
            heading, dtype = column.heading, self.schema[column.heading]
            if column.kind in ORDINALS and (dtype.is_integer() or dtype == pl.String):
                forms[heading] = typed_ordinals(pl.col(heading), dtype)
            elif column.kind == "number" and column.decimals is not None:
                forms[heading] = typed_numbers(sample[heading], column.decimals, exponents)
        return {heading: form for heading, form in forms.items() if not sample.select(form[0]).to_series().has_nulls()}
