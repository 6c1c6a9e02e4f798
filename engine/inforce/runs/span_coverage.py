"""Warns where a register of spans, such as bills, does not line up with the data or the rules.

Each of these leaves days out of an amount, and none shows in the rows of a single period.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from fractions import Fraction

import polars as pl

from inforce.calendar import ONE_DAY, Span, day_number, day_of, spans_text, within_period
from inforce.diagnostics import Diagnostic, InforceError, Place, counted
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.vocabulary import Column, Table
from inforce.runs.calculation import Calculation
from inforce.tables.checks.gaps import can_have_gaps
from inforce.tables.data import Data

_SHOWN = 5
# A table that names no series is taken for one if it has rows on this share of some span's days.
_NEARLY_FULL = Fraction(9, 10)
_ID, _FIRST, _LAST = map(pl.col, ("id", "first", "last"))


def uncovered_days(calculation: Calculation, days: Span) -> Iterator[Diagnostic]:
    """For the spans that end in a run's days, and the earlier ones that a balance was carried through."""
    analyses, data = calculation.analyses, calculation.data
    readers: dict[str, dict[str, Analysis]] = {}
    for analysis in (analyses.on(part.first) for part in analyses.timeline.split(days)):
        for name, own in analysis.declarations.items():
            if own.span and own.span in analysis.inference.owners and name in calculation.used:
                readers.setdefault(own.span, {})[name] = analysis
    for span, names in readers.items():
        dimension = analyses.timeline.vocabulary.dimensions[span]
        if data.has(str(dimension.listed_in)):
            yield from _Coverage(analyses, data, dimension, names, days).warnings()


def spans_of(data: Data, dimension: Column) -> pl.DataFrame:
    """A register's `id`, `owner`, `first` and `last`, with each owner's in order."""
    assert dimension.span and dimension.listed_in
    register, parts = data.vocabulary.tables[dimension.listed_in], ("owner", "first", "last")
    columns = {part: f"{register.name}.{getattr(dimension.span, part)}" for part in parts}
    frame = data.rows(register, None).frame.select(id=register.dimensions[0], **columns).drop_nulls()
    return frame.cast({"id": pl.String, "owner": pl.String, "first": pl.Int64, "last": pl.Int64}).sort("owner", "first")


class _Coverage:
    def __init__(
        self, analyses: Analyses, data: Data, dimension: Column, names: dict[str, Analysis], days: Span
    ) -> None:
        self.analyses, self.data, self.dimension, self.names, self.days = analyses, data, dimension, names, days
        self.noun, self.place = dimension.name, data.where(str(dimension.listed_in))
        self.owner = next(iter(names.values())).inference.owners[dimension.name]
        self.carried = [name for name, own in names.items() if own.declarations[name].is_carried]
        self.all = spans_of(data, dimension).with_columns(before=_LAST.shift().over("owner"))
        self.worked = self._worked_out()

    def warnings(self) -> Iterator[Diagnostic]:
        holes = self.worked.filter(pl.col("before") + 1 < _FIRST).select("owner", pl.col("before") + 1, _FIRST - 1)
        found = [f"{owner} for {Span(day_of(first), day_of(last))}" for owner, first, last in holes.iter_rows()]
        hint = f"Check that no {self.noun} is missing. Nothing that is per {self.noun} counts those days."
        yield from _warning(f"{self.dimension.listed_in} has no {self.noun} of {self.owner}", found, self.place, hint)
        closures = (closure(own, [name], self.data.names, warnings=False) for name, own in self.names.items())
        for name in sorted({name for own in closures for name in own.tables if self.data.has(name)}):
            table = self.data.vocabulary.tables[name]
            if self.owner in table.dimensions and within_period(table.grain) and can_have_gaps(table):
                yield from self._against(table)
        yield from self._cut_short()

    def _worked_out(self) -> pl.DataFrame:
        first = day_number(self.days.first)
        ended, wanted = self.all.filter(_LAST.le(day_number(self.days.last))), _LAST.ge(first)
        for name in self.carried:
            stated = _LAST.filter(_ID.is_in(self._stated(name)) & _LAST.lt(first)).max().over("owner")
            wanted |= _LAST.ge(day_number(self._in_force_since(name))) & (stated < _LAST).fill_null(True)
        return ended.filter(wanted)

    def _in_force_since(self, name: str) -> date:
        start = self.days.first
        # A conflict among earlier rules blocks only the runs that reach it.
        with suppress(InforceError):
            while start > self.data.book.start and name in (earlier := self.analyses.on(start - ONE_DAY)).declarations:
                start = earlier.version.span.first
        return start

    def _stated(self, name: str) -> list[str]:
        column = self.names[name].variable(name).stated_in
        table = self.data.vocabulary.tables[column.name] if column else None
        if not table or self.noun not in table.dimensions:
            return []
        return self.data.rows(table, None).frame[self.noun].cast(pl.String).to_list()

    def _against(self, table: Table) -> Iterator[Diagnostic]:
        if self.worked.is_empty():
            return
        covered = self.worked.with_columns(day=pl.int_ranges(_FIRST, _LAST + 1)).explode("day")
        start = max(day_of(min(self.worked["first"])), self.data.book.start)
        parts = []
        for period in self.data.book.calendar.periods.numbers(Span(start, day_of(max(self.worked["last"])))):
            # A period that is unreadable, in a run that got this far, is one that no formula needed.
            with suppress(InforceError):
                parts.append(self.data.days_by_id(table, self.owner, period))
        if not parts:
            return
        listed, place = pl.concat(parts).rename({"id": "owner"}), self.data.where(table.name)
        lacking = covered.join(listed, on=["owner", "day"], how="anti")
        counts = self.worked.join(lacking.group_by("id").len(), on="id", how="left")
        spare = 1 - _NEARLY_FULL
        is_full = pl.col("len").fill_null(0) * spare.denominator <= (_LAST - _FIRST + 1) * spare.numerator
        if table.series == self.owner or counts.select(is_full.any()).item():
            message = f"{table.name} has no rows, which counts as zero, on days of {self.noun}"
            hint = "Check that no file is missing, or add the rows with 0 where nothing flowed."
            yield from _warning(message, _days_by(lacking, "id"), place, hint)
        # Rows after an owner's last span wait for the next one. Rows before its first matter to a balance.
        opening = self.worked.filter(pl.col("before").is_null() & pl.lit(bool(self.carried)))
        early = listed.join(opening, on="owner").filter(pl.col("day") < _FIRST).select(listed.columns)
        outside = pl.concat([early, listed.join(self.all, on="owner", how="anti")])
        message = f"{table.name} has rows that are in no {self.noun}, and are not counted, for {self.owner}"
        hint = f"If those days were to be counted, add their {self.noun} to {self.dimension.listed_in}."
        if not early.is_empty():
            hint += f" A balance starts afresh at the first {self.noun} that is listed."
        yield from _warning(message, _days_by(outside, "owner"), place, hint)

    def _cut_short(self) -> Iterator[Diagnostic]:
        """An amount that ends inside a span has no row for it, since a span takes the rules of its last day."""
        timeline = self.analyses.timeline
        ending = self.worked.filter(_LAST.ge(day_number(self.days.first)))
        if ending.is_empty():
            return
        start = max(day_of(min(ending["first"])), timeline.book.start)
        for part in timeline.split(Span(start, self.days.last))[1:]:
            before, after = self.analyses.on(part.first - ONE_DAY), self.analyses.on(part.first)
            cut = ending.filter(_FIRST.lt(day_number(part.first)), _LAST.ge(day_number(part.first)))
            for name, own in before.declarations.items():
                if own.output == "amount" and own.span == self.noun and name not in after.declarations:
                    lost = [
                        f"{self.noun} {id} for {Span(day_of(first), part.first - ONE_DAY)}"
                        for id, first, last in cut.select("id", "first", "last").iter_rows()
                        if name not in self.analyses.on(day_of(last)).declarations
                    ]
                    if lost:
                        message = f"{name} ends on {part.first}, but it is per {self.noun}, so it leaves out"
                        hint = "To count those days, keep the amount in force and set its rate to 0 from that date."
                        yield Diagnostic("unsplit", f"{message} {_some(lost)}", hint=hint, severity="warning")


def _days_by(frame: pl.DataFrame, key: str) -> list[str]:
    """Only those that will be shown are written out."""
    groups = frame.group_by(key).agg(pl.col("day").sort()).sort(key)
    shown = [
        f"{id} for {spans_text(Span(day, day) for day in map(day_of, days))}"
        for id, days in groups.head(_SHOWN).iter_rows()
    ]
    return [*shown, *groups[key][_SHOWN:]]


def _some(found: Sequence[str]) -> str:
    rest = [f"and {counted(len(found) - _SHOWN, 'other')}"] if len(found) > _SHOWN else []
    return "; ".join([*found[:_SHOWN], *rest])


def _warning(message: str, found: Sequence[str], place: Place | None, hint: str) -> Iterator[Diagnostic]:
    if found:
        yield Diagnostic("no-rows", f"{message} {_some(found)}", place, hint, severity="warning")
