"""Lists the terms of a function over dimensions at one row of its result."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import polars as pl

from inforce.execute import arithmetic
from inforce.execute.compiler import evaluate
from inforce.execute.needed_rows import term_rows
from inforce.execute.scope import VALUE, Domain, Source
from inforce.execute.selection import PART, SLOT, selected
from inforce.plan import steps
from inforce.plan.functions import Function, Terms
from inforce.plan.rows import Clause, Listing
from inforce.plan.sparsity import lists_itself
from inforce.plan.steps import TRUE
from inforce.review.explain.tree import Explanation
from inforce.tables.rows import TIME


@attrs.frozen
class TermRow:
    values: list[Any]
    terms: Terms
    row: Domain


def values_at(source: Source, planned: Sequence[steps.Step], row: Domain) -> list[Any]:
    frame, forms = evaluate(source, {f"#v{index}": step for index, step in enumerate(planned)}, row)
    return [arithmetic.cells(frame[name], form)[0] for name, form in forms.items()]


def counted_rows(
    source: Source, function: Function, row: Domain
) -> Iterator[tuple[Terms, Domain, pl.DataFrame, arithmetic.Value]]:
    """For each part of its time, the rows that count, in order, and their values. A share goes by its weight."""
    members = None if lists_itself(function) else row.frame.select(function.groups)
    kept = selected(source, function, members).frame if function.selection else None
    for part, terms in enumerate(function.terms):
        rows, taken = term_rows(source, function, terms, row), terms.where or terms.keeps or TRUE
        if kept is not None:
            own = kept.filter(pl.col(PART) == part).select(
                *rows.dimensions, *([pl.col(SLOT).alias(TIME)] if TIME in rows.keys else []), PART
            )
            chosen = rows.frame.join(own, on=rows.keys, how="semi") if rows.keys else rows.frame.head(own.height)
            rows = attrs.evolve(rows, frame=chosen)
        frame, forms = evaluate(source, {VALUE: terms.weight or terms.value, "#taken": taken}, rows)
        frame = frame.filter(pl.col("#taken")).drop("#taken")
        frame = frame.sort(rows.keys) if rows.keys else frame
        yield terms, rows, frame, forms[VALUE]


def taken_in(source: Source, function: Function, row: Domain) -> list[TermRow]:
    """For a running total or an increment: this row, then those that it takes in, nearest first."""
    (terms,) = function.terms
    order = [(key, descends) for key, descends in terms.order if key]
    keys = [key for key, _ in order]
    group = [
        own for own in group_of(source, function, [terms.value, *keys, terms.where or TRUE], row) if own.values[-1]
    ]
    for index, (_, descends) in reversed(list(enumerate(order, 1))):
        group.sort(key=lambda member: member.values[index], reverse=descends)
    own = values_at(source, [*keys, terms.where or TRUE], row)
    count = max((at for at, member in enumerate(group, 1) if member.values[1:] == own), default=0)
    return group[:count][::-1][: 2 if function.name == "increment" else None]


def group_of(source: Source, function: Function, wanted: list[steps.Step], row: Domain) -> list[TermRow]:
    """The rows that an ordered function sets beside this one, with the value of each step there."""
    (terms,) = function.terms
    rows = term_rows(source, function, terms, row)
    frame, forms = evaluate(source, {f"#v{at}": own for at, own in enumerate(wanted)}, rows)
    frame = frame.sort(rows.keys) if rows.keys else frame
    columns, keys = [arithmetic.cells(frame[name], form) for name, form in forms.items()], frame.drop(list(forms))
    return [
        TermRow(list(values), terms, Domain(keys.slice(index, 1), rows.dimensions, rows.grain))
        for index, values in enumerate(zip(*columns, strict=True))
    ]


def table_rows(source: Source, function: Function, terms: Terms, row: Domain) -> Iterator[Domain]:
    """The terms at which each of a sum's tables has a row, even one that the sum leaves out as zero.

    A price is there for everyone, so it tells whether there are rows only where the sum reads no quantity.
    """
    read = steps.walk([terms.value], lambda own: isinstance(own, steps.Defined) and own.is_carried)
    columns = [own for own in read if isinstance(own, steps.Column) and own.kind == "number"]
    columns = [own for own in columns if own.dimensions >= function.over]
    for table in dict.fromkeys(own.read for own in [own for own in columns if own.absent_is_zero] or columns):
        if table.span is None or table.span.overlap(terms.rows.span) == table.span:
            kept = tuple((name, name) for name in table.table.dimensions if name in terms.rows.dimensions)
            rows = attrs.evolve(terms.rows, support=(Clause((Listing(table, kept, table.table.grain),)),))
            listed = attrs.evolve(terms, rows=rows)
            yield term_rows(source, attrs.evolve(function, terms=(listed,)), listed, row)


@attrs.frozen(eq=False, slots=False)
class AllTerms:
    """A function's `TermList`. A term's key is its period, and its ids and time."""

    source: Source
    function: Function
    result: Any
    row: Domain
    explain: Callable[[TermRow], Explanation]

    @cached_property
    def _found(self) -> dict[Hashable, tuple[Any, Terms, Domain, int]]:
        function = self.function
        parts: Iterable[tuple[Terms, Domain, list[Any]]]
        if function.name in ("running_total", "increment"):
            parts = ((own.terms, own.row, own.values[:1]) for own in taken_in(self.source, function, self.row))
        else:
            parts = (
                (terms, Domain(frame.drop(VALUE), rows.dimensions, rows.grain), arithmetic.cells(frame[VALUE], form))
                for terms, rows, frame, form in counted_rows(self.source, function, self.row)
            )
        found: dict[Hashable, tuple[Any, Terms, Domain, int]] = {}
        for terms, rows, values in parts:
            names = sorted(name for name in rows.keys if name in function.over or (name == TIME and function.per))
            keys = rows.frame.select(names).rows() if names else [()] * len(values)
            period = self.source.calendar.period_of(terms.rows.span)
            for index, (key, value) in enumerate(zip(keys, values, strict=True)):
                # Only the highest or lowest term has any bearing on a maximum or minimum.
                if function.name not in ("min", "max") or value == self.result:
                    found[period, key] = value, terms, rows, index
        return found

    def values(self) -> Mapping[Hashable, Any]:
        return {key: own[0] for key, own in self._found.items()}

    def step(self, key: Hashable, other: AllTerms) -> Explanation | None:
        value, terms, rows, index = self._found.get(key) or other._found[key]
        row = Domain(rows.frame.slice(index, 1), rows.dimensions, rows.grain)
        if key not in self._found:
            if not (own := next((own for own in self.function.terms if self._reaches(own, terms, row)), None)):
                return None
            terms = own
            value, counts = values_at(self.source, [terms.weight or terms.value, terms.where or TRUE], row)
            value = value if counts else None
        return self.explain(TermRow([value], terms, row))

    def _reaches(self, own: Terms, theirs: Terms, row: Domain) -> bool:
        """Whether these terms can be worked out at a row of the other run's."""
        calendar = self.source.calendar
        if not set(own.rows.dimensions) <= set(row.dimensions) or own.rows.grain != theirs.rows.grain:
            return False
        if TIME in row.keys:
            return row.frame[TIME][0] in calendar.slots(own.rows.span, row.grain or "date")
        return bool(own.rows.span.overlap(theirs.rows.span))
