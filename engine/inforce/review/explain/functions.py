"""Explains a sum, running total, apportionment or other aggregate by its main terms, and summarises the rest."""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

import attrs
import polars as pl

from inforce.decimals import add_up, format_number
from inforce.diagnostics import counted
from inforce.execute import arithmetic
from inforce.execute.compiler import evaluate, rows_where
from inforce.execute.needed_rows import term_rows
from inforce.execute.scope import VALUE, Domain, Source
from inforce.execute.selection import PART, SLOT, selected
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Node
from inforce.plan import steps
from inforce.plan.functions import Function, Ordered, Terms
from inforce.plan.rows import Clause, Listing
from inforce.plan.sparsity import lists_itself
from inforce.plan.steps import TRUE
from inforce.review.explain.tree import Explanation
from inforce.review.explain.value_text import operand_text, readable, value_text
from inforce.tables.rows import TIME


class Explainer(Protocol):
    """Explains the formulas inside the terms."""

    source: Source
    shown: int | None

    def formula(self, tree: Node, parts: Mapping[Node, steps.Step], row: Domain) -> tuple[str, list[Explanation]]: ...

    def values(self, planned: Sequence[steps.Step], row: Domain) -> list[Any]: ...

    def keys(self, row: Domain, dimensions: Sequence[str], grain: str | None, period: int) -> str: ...


@attrs.frozen
class _TermRow:
    values: list[Any]
    terms: Terms
    row: Domain


class FunctionExplainer:
    def __init__(self, explainer: Explainer) -> None:
        self.explainer, self.source, self.shown = explainer, explainer.source, explainer.shown

    def function(
        self, function: Function, value: Any, text: str, row: Domain, parts: Mapping[Node, steps.Step]
    ) -> Explanation:
        """`parts` are those of the formula around the call, among which are the ends of a window."""
        node = function.source
        assert node is not None
        limits = [own for name, own in node.options.items() if name not in ("over", "where", "by", "order", "within")]
        explanation = Explanation(
            "function",
            to_text(node),
            "",
            text,
            terms=_AllTerms(self, function, node, value, row),
            reasons=lambda: (step for own in limits for step in self.explainer.formula(own, parts, row)[1]),
        )
        return explanation.closed(lambda own: self._opened(own, function, node, value, row))

    def _opened(self, explanation: Explanation, function: Function, node: Call, value: Any, row: Domain) -> Explanation:
        if function.name == "apportion":
            return self._apportioned(explanation, function, node, value, row)
        if function.name == "rank":
            return self._ranked(explanation, function, row)
        found = tuple((self._earlier if isinstance(function, Ordered) else self._terms)(function, node, row))
        if found:
            return attrs.evolve(explanation, children=found)
        return self._without_terms(explanation, function, node, row)

    def _without_terms(self, explanation: Explanation, function: Function, node: Call, row: Domain) -> Explanation:
        """A sum leaves out the terms that must be zero, so only its tables can tell whether there are any rows."""
        note = "it has no rows"
        for terms in function.terms if function.skips_zeros else ():
            for stated in _at_rows_of_tables(function, terms):
                rows = term_rows(self.source, function, stated, row)
                counting = rows_where(self.source, terms.keeps or TRUE, rows, True)
                if not counting.frame.is_empty():
                    first = counting.frame.sort(rows.keys).head(1) if rows.keys else counting.frame
                    term = self.term(function, node, _TermRow([0], terms, attrs.evolve(counting, frame=first)), row)
                    return attrs.evolve(explanation, note="every term is zero", children=(term,))
                note = note if rows.frame.is_empty() else "no row meets its condition"
        return attrs.evolve(explanation, note=note)

    def counted_rows(
        self, function: Function, row: Domain
    ) -> Iterator[tuple[Terms, Domain, pl.DataFrame, arithmetic.Value]]:
        """For each part of its time, the rows that count, in order, and their values. A share goes by its weight."""
        members = None if lists_itself(function) else row.frame.select(function.groups)
        kept = selected(self.source, function, members).frame if function.selection else None
        for part, terms in enumerate(function.terms):
            rows, taken = term_rows(self.source, function, terms, row), terms.where or terms.keeps or TRUE
            if kept is not None:
                own = kept.filter(pl.col(PART) == part).select(
                    *rows.dimensions, *([pl.col(SLOT).alias(TIME)] if TIME in rows.keys else []), PART
                )
                chosen = rows.frame.join(own, on=rows.keys, how="semi") if rows.keys else rows.frame.head(own.height)
                rows = attrs.evolve(rows, frame=chosen)
            frame, forms = evaluate(self.source, {VALUE: terms.weight or terms.value, "#taken": taken}, rows)
            frame = frame.filter(pl.col("#taken")).drop("#taken")
            frame = frame.sort(rows.keys) if rows.keys else frame
            yield terms, rows, frame, forms[VALUE]

    def _terms(self, function: Function, node: Call, row: Domain) -> Iterator[Explanation]:
        """The largest terms of a sum, or the terms that decide any other aggregate, and the rest folded."""
        summing = function.name == "sum"
        ranked, count, total = list[_TermRow](), 0, Fraction()
        for terms, rows, frame, form in self.counted_rows(function, row):
            count += frame.height
            if summing:
                counts = frame[VALUE].value_counts()
                values = arithmetic.cells(counts[VALUE], form)
                total += add_up(value * times for value, times in zip(values, counts["count"], strict=True))
            if self.shown is not None and isinstance(form, arithmetic.Scaled):
                size = pl.col(VALUE).abs() if summing else pl.col(VALUE)
                frame = frame.sort(size, descending=function.name != "min", maintain_order=True).head(self.shown)
            cells = list(enumerate(arithmetic.cells(frame[VALUE], form)))
            if self.shown is not None and len(cells) > self.shown:
                pick = heapq.nsmallest if function.name == "min" else heapq.nlargest
                cells = pick(self.shown, cells, key=lambda own: abs(own[1]) if summing else own[1])
            for index, value in cells:
                ranked.append(
                    _TermRow([value], terms, Domain(frame.slice(index, 1).drop(VALUE), rows.dimensions, rows.grain))
                )
        if self.shown is not None and count > self.shown:
            ranked.sort(
                key=lambda own: abs(own.values[0]) if summing else own.values[0], reverse=function.name != "min"
            )
            ranked = ranked[: self.shown]
            # One zero is enough to show why a sum is zero.
            ranked = ([own for own in ranked if own.values[0]] or ranked[:1]) if summing else ranked
        yield from (self.term(function, node, member, row) for member in ranked)
        if rest := count - len(ranked):
            yield _remaining_terms(rest, total - sum(own.values[0] for own in ranked) if summing else None)

    def _ranked(self, explanation: Explanation, function: Function, row: Domain) -> Explanation:
        assert function.source is not None
        count = sum(
            rows_where(
                self.source, terms.where or TRUE, term_rows(self.source, function, terms, row), True
            ).frame.height
            for terms in function.terms
        )
        at = row.frame[TIME][0] if function.per else None
        own = next(
            terms
            for terms in function.terms
            if at is None or at in self.source.calendar.slots(terms.rows.span, row.grain or "date")
        )
        children = self.explainer.formula(function.source.arguments[0].children[0], own.parts, row)[1]
        return attrs.evolve(explanation, note=f"among {count:,}", children=tuple(children))

    def _earlier(self, function: Function, node: Call, row: Domain) -> Iterator[Explanation]:
        taken = self.taken_in(function, row)
        yield from (self.term(function, node, member, row) for member in taken[: self.shown])
        if self.shown is not None and (rest := taken[self.shown :]):
            yield _remaining_terms(
                len(rest), sum(member.values[0] for member in rest) if function.name != "increment" else None
            )

    def taken_in(self, function: Function, row: Domain) -> list[_TermRow]:
        """For a running total or an increment: this row, then those that it takes in, nearest first."""
        (terms,) = function.terms
        order = [(key, descends) for key, descends in terms.order if key]
        keys = [key for key, _ in order]
        group = [own for own in self._group(function, [terms.value, *keys, terms.where or TRUE], row) if own.values[-1]]
        for index, (_, descends) in reversed(list(enumerate(order, 1))):
            group.sort(key=lambda member: member.values[index], reverse=descends)
        own = self.explainer.values([*keys, terms.where or TRUE], row)
        count = max((at for at, member in enumerate(group, 1) if member.values[1:] == own), default=0)
        return group[:count][::-1][: 2 if function.name == "increment" else None]

    def _apportioned(
        self, explanation: Explanation, function: Function, node: Call, value: Fraction, row: Domain
    ) -> Explanation:
        """With the exact share, so that a reader can see where a spare cent went."""
        (terms,) = function.terms
        whole, weight, parts = node.arguments[0], node.options["by"], terms.parts
        ties = [item.children[0] for item, (key, _) in zip(node.listed("order"), terms.order, strict=True) if key]
        facts = list(dict.fromkeys([weight, *(key for key in ties if key.label not in node.over)]))
        group = self._group(function, [function, *(parts[fact] for fact in facts)], row)
        group.sort(key=lambda member: -abs(member.values[0] or 0))
        children = [*self.explainer.formula(whole, parts, row)[1], *self.explainer.formula(weight, parts, row)[1]]
        for member in group[: self.shown]:
            texts = (
                value_text(own, parts[fact].kind, calendar=self.source.calendar)
                for fact, own in zip(facts, member.values[1:], strict=True)
            )
            note = ", ".join(f"{to_text(fact)} = {readable(text)}" for fact, text in zip(facts, texts, strict=True))
            children.append(
                Explanation("term", "", self._keys(function, member), value_text(member.values[0], "number"), note=note)
            )
        if self.shown is not None and (rest := group[self.shown :]):
            children.append(_remaining_terms(len(rest), sum(member.values[0] or 0 for member in rest)))
        amount, own_weight = self.explainer.values([parts[whole], parts[weight]], row)
        weights, note = sum(member.values[1] or 0 for member in group), ""
        if amount and own_weight and weights:
            share = Fraction(amount) * own_weight / weights
            factors = [operand_text(number, "number") for number in (amount, own_weight, weights)]
            note = "the exact share is {} * {} / {} = {}".format(*factors, readable(format_number(share)))
            if value != share:
                note += ", which takes a spare step" if abs(value) > abs(share) else ", which takes no spare step"
        return attrs.evolve(explanation, note=note, children=tuple(children))

    def _group(self, function: Function, wanted: list[steps.Step], row: Domain) -> list[_TermRow]:
        """The rows that an ordered function sets beside this one, with the value of each step there."""
        (terms,) = function.terms
        rows = term_rows(self.source, function, terms, row)
        frame, forms = evaluate(self.source, {f"#v{at}": own for at, own in enumerate(wanted)}, rows)
        frame = frame.sort(rows.keys) if rows.keys else frame
        columns, keys = [arithmetic.cells(frame[name], form) for name, form in forms.items()], frame.drop(list(forms))
        return [
            _TermRow(list(values), terms, Domain(keys.slice(index, 1), rows.dimensions, rows.grain))
            for index, values in enumerate(zip(*columns, strict=True))
        ]

    def term(self, function: Function, node: Call, member: _TermRow, outer: Domain) -> Explanation:
        value = value_text(member.values[0], member.terms.value.kind, calendar=self.source.calendar)
        term = Explanation(
            "term", "", self._keys(function, member), value, note="its weight" * bool(member.terms.weight)
        )
        return term.closed(lambda own: self._opened_term(own, function, node, member, outer))

    def _opened_term(
        self, term: Explanation, function: Function, node: Call, member: _TermRow, outer: Domain
    ) -> Explanation:
        body = node.arguments[0].children[0] if function.name in ("percentile", "rank") else node.arguments[0]
        body = node.options["where"] if node.label == "add_days" else body
        body = node.options["by"] if node.label == "apportion" else body
        # The outer row may have keys that no term varies by, and that the names inside are still declared with.
        more = [name for name in outer.dimensions if name not in member.row.dimensions]
        frame = member.row.frame.with_columns(outer.frame[name] for name in more)
        row, parts = Domain(frame, (*member.row.dimensions, *more), member.row.grain), member.terms.parts

        def read_by(*options: str) -> list[Explanation]:
            listed = (own for option in options for own in node.listed(option))
            return [child for own in listed for child in self.explainer.formula(own, parts, row)[1]]

        substituted, children = self.explainer.formula(body, parts, row)
        # Where the term is only a key, such as a price, it is the filter that leads on to the data.
        children = [*(children or read_by("where")), *(read_by("by") if node.label != "apportion" else ())]
        return attrs.evolve(term, substituted=substituted, children=tuple(children), reasons=lambda: read_by("where"))

    def _keys(self, function: Function, member: _TermRow) -> str:
        rows = member.terms.rows
        return self.explainer.keys(
            member.row,
            sorted(function.over),
            rows.grain if function.per else None,
            self.source.calendar.period_of(rows.span),
        )


@attrs.frozen(eq=False, slots=False)
class _AllTerms:
    """A function's `TermList`. A term's key is its period, and its ids and time."""

    explainer: FunctionExplainer
    function: Function
    node: Call
    result: Any
    row: Domain

    @cached_property
    def _found(self) -> dict[Hashable, tuple[Any, Terms, Domain, int]]:
        function = self.function
        parts: Iterable[tuple[Terms, Domain, list[Any]]]
        if function.name in ("running_total", "increment"):
            parts = ((own.terms, own.row, own.values[:1]) for own in self.explainer.taken_in(function, self.row))
        else:
            parts = (
                (terms, Domain(frame.drop(VALUE), rows.dimensions, rows.grain), arithmetic.cells(frame[VALUE], form))
                for terms, rows, frame, form in self.explainer.counted_rows(function, self.row)
            )
        found: dict[Hashable, tuple[Any, Terms, Domain, int]] = {}
        for terms, rows, values in parts:
            names = sorted(name for name in rows.keys if name in function.over or (name == TIME and function.per))
            keys = rows.frame.select(names).rows() if names else [()] * len(values)
            period = self.explainer.source.calendar.period_of(terms.rows.span)
            for index, (key, value) in enumerate(zip(keys, values, strict=True)):
                # Only the highest or lowest term has any bearing on a maximum or minimum.
                if function.name not in ("min", "max") or value == self.result:
                    found[period, key] = value, terms, rows, index
        return found

    def values(self) -> Mapping[Hashable, Any]:
        return {key: own[0] for key, own in self._found.items()}

    def step(self, key: Hashable, other: _AllTerms) -> Explanation | None:
        value, terms, rows, index = self._found.get(key) or other._found[key]
        row = Domain(rows.frame.slice(index, 1), rows.dimensions, rows.grain)
        if key not in self._found:
            if not (own := next((own for own in self.function.terms if self._reaches(own, terms, row)), None)):
                return None
            terms = own
            value, counts = self.explainer.explainer.values([terms.weight or terms.value, terms.where or TRUE], row)
            value = value if counts else None
        return self.explainer.term(self.function, self.node, _TermRow([value], terms, row), self.row)

    def _reaches(self, own: Terms, theirs: Terms, row: Domain) -> bool:
        """Whether these terms can be worked out at a row of the other run's."""
        calendar = self.explainer.source.calendar
        if not set(own.rows.dimensions) <= set(row.dimensions) or own.rows.grain != theirs.rows.grain:
            return False
        if TIME in row.keys:
            return row.frame[TIME][0] in calendar.slots(own.rows.span, row.grain or "date")
        return bool(own.rows.span.overlap(theirs.rows.span))


def _at_rows_of_tables(function: Function, terms: Terms) -> Iterator[Terms]:
    """The terms, listed at the rows of each table of quantities that they read and that has all their keys."""
    for step in steps.walk([terms.value], lambda own: isinstance(own, steps.Defined) and own.is_carried):
        if isinstance(step, steps.Column) and step.name and step.absent_is_zero and step.dimensions >= function.over:
            days = step.read.span
            if days is None or days.overlap(terms.rows.span) == days:
                kept = tuple((name, name) for name in step.read.table.dimensions if name in terms.rows.dimensions)
                support = (Clause((Listing(step.read, kept, step.grain),)),)
                yield attrs.evolve(terms, rows=attrs.evolve(terms.rows, support=support))


def _remaining_terms(count: int, total: Fraction | int | None) -> Explanation:
    return Explanation(
        "folded", counted(count, "more term"), "", "" if total is None else format_number(Fraction(total))
    )
