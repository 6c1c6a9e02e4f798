"""Explains a sum, running total, apportionment or other aggregate by its main terms, and summarises the rest."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol

import attrs
import polars as pl

from inforce.decimals import add_up, format_number
from inforce.diagnostics import counted
from inforce.execute import arithmetic
from inforce.execute.compiler import rows_where
from inforce.execute.needed_rows import term_rows
from inforce.execute.scope import VALUE, Domain, Source
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Node
from inforce.plan import steps
from inforce.plan.functions import Function, Ordered
from inforce.plan.steps import TRUE
from inforce.review.explain.terms import AllTerms, TermRow, counted_rows, group_of, table_rows, taken_in, values_at
from inforce.review.explain.tree import Explanation
from inforce.review.explain.value_text import operand_text, readable, value_text
from inforce.tables.rows import TIME


class Explainer(Protocol):
    """Explains the formulas inside the terms."""

    source: Source
    shown: int | None

    def formula(self, tree: Node, parts: Mapping[Node, steps.Step], row: Domain) -> tuple[str, list[Explanation]]: ...

    def keys(self, row: Domain, dimensions: Sequence[str], grain: str | None, period: int) -> str: ...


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
            terms=AllTerms(self.source, function, value, row, lambda member: self._term(function, node, member, row)),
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
            for rows in table_rows(self.source, function, terms, row):
                counting = rows_where(self.source, terms.keeps or TRUE, rows, True)
                if not counting.frame.is_empty():
                    first = counting.frame.sort(rows.keys).head(1) if rows.keys else counting.frame
                    term = self._term(function, node, TermRow([0], terms, attrs.evolve(counting, frame=first)), row)
                    return attrs.evolve(explanation, note="every term is zero", children=(term,))
                note = note if rows.frame.is_empty() else "no row meets its condition"
        return attrs.evolve(explanation, note=note)

    def _terms(self, function: Function, node: Call, row: Domain) -> Iterator[Explanation]:
        """The largest terms of a sum, or the terms that decide any other aggregate, and the rest folded."""
        summing = function.name == "sum"
        ranked, count, total = list[TermRow](), 0, Fraction()
        for terms, rows, frame, form in counted_rows(self.source, function, row):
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
                    TermRow([value], terms, Domain(frame.slice(index, 1).drop(VALUE), rows.dimensions, rows.grain))
                )
        if self.shown is not None and count > self.shown:
            ranked.sort(
                key=lambda own: abs(own.values[0]) if summing else own.values[0], reverse=function.name != "min"
            )
            ranked = ranked[: self.shown]
            # One zero is enough to show why a sum is zero.
            ranked = ([own for own in ranked if own.values[0]] or ranked[:1]) if summing else ranked
        yield from (self._term(function, node, member, row) for member in ranked)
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
        taken = taken_in(self.source, function, row)
        yield from (self._term(function, node, member, row) for member in taken[: self.shown])
        if self.shown is not None and (rest := taken[self.shown :]):
            yield _remaining_terms(
                len(rest), sum(member.values[0] for member in rest) if function.name != "increment" else None
            )

    def _apportioned(
        self, explanation: Explanation, function: Function, node: Call, value: Fraction, row: Domain
    ) -> Explanation:
        """With the exact share, so that a reader can see where a spare cent went."""
        (terms,) = function.terms
        whole, weight, parts = node.arguments[0], node.options["by"], terms.parts
        ties = [item.children[0] for item, (key, _) in zip(node.listed("order"), terms.order, strict=True) if key]
        facts = list(dict.fromkeys([weight, *(key for key in ties if key.label not in node.over)]))
        group = group_of(self.source, function, [function, *(parts[fact] for fact in facts)], row)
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
        amount, own_weight = values_at(self.source, [parts[whole], parts[weight]], row)
        weights, note = sum(member.values[1] or 0 for member in group), ""
        if amount and own_weight and weights:
            share = Fraction(amount) * own_weight / weights
            factors = [operand_text(number, "number") for number in (amount, own_weight, weights)]
            note = "the exact share is {} * {} / {} = {}".format(*factors, readable(format_number(share)))
            if value != share:
                note += ", which takes a spare step" if abs(value) > abs(share) else ", which takes no spare step"
        return attrs.evolve(explanation, note=note, children=tuple(children))

    def _term(self, function: Function, node: Call, member: TermRow, outer: Domain) -> Explanation:
        value = value_text(member.values[0], member.terms.value.kind, calendar=self.source.calendar)
        term = Explanation(
            "term", "", self._keys(function, member), value, note="its weight" * bool(member.terms.weight)
        )
        return term.closed(lambda own: self._opened_term(own, function, node, member, outer))

    def _opened_term(
        self, term: Explanation, function: Function, node: Call, member: TermRow, outer: Domain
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
        if children and ("top" in node.options or function.name in ("min", "max")):
            # Where a few terms are picked, as a step of a tariff is, the filter says why it was these.
            named = {(own.name, own.keys) for own in children}
            children = [*children, *(own for own in read_by("where") if (own.name, own.keys) not in named)]
        # Where the term is only a key, such as a price, it is the filter that leads on to the data.
        children = [*(children or read_by("where")), *(read_by("by") if node.label != "apportion" else ())]
        return attrs.evolve(term, substituted=substituted, children=tuple(children), reasons=lambda: read_by("where"))

    def _keys(self, function: Function, member: TermRow) -> str:
        rows = member.terms.rows
        return self.explainer.keys(
            member.row,
            sorted(function.over),
            rows.grain if function.per else None,
            self.source.calendar.period_of(rows.span),
        )


def _remaining_terms(count: int, total: Fraction | int | None) -> Explanation:
    return Explanation(
        "folded", counted(count, "more term"), "", "" if total is None else format_number(Fraction(total))
    )
