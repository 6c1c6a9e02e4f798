"""Explains a sum, running total, apportionment or other aggregate by its main terms, and summarises the rest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol

import attrs
import polars as pl

from inforce.decimals import format_number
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

    def function(self, function: Function, value: Any, text: str, row: Domain) -> Explanation:
        node = function.source
        assert node is not None
        explanation = Explanation("function", to_text(node), "", text)
        if function.name == "apportion":
            return self._apportioned(explanation, function, node, value, row)
        if function.name == "rank":
            return self._ranked(explanation, function, row)
        found = tuple((self._earlier if isinstance(function, Ordered) else self._terms)(function, node, row))
        return attrs.evolve(explanation, children=found, note="" if found else "it has no rows")

    def _terms(self, function: Function, node: Call, row: Domain) -> Iterator[Explanation]:
        """The largest terms of a sum, or the terms that decide any other aggregate, and the rest folded."""
        summing = function.name == "sum"
        members = None if lists_itself(function) else row.frame.select(function.groups)
        kept = selected(self.source, function, members).frame if function.selection else None
        ranked, count, total = list[_TermRow](), 0, Fraction()
        for part, terms in enumerate(function.terms):
            rows, taken = term_rows(self.source, function, terms, row), terms.where or terms.keeps or TRUE
            if kept is not None:
                own = kept.filter(pl.col(PART) == part).select(
                    *rows.dimensions, *([pl.col(SLOT).alias(TIME)] if TIME in rows.keys else []), PART
                )
                chosen = rows.frame.join(own, on=rows.keys, how="semi") if rows.keys else rows.frame.head(own.height)
                rows = attrs.evolve(rows, frame=chosen)
            frame, forms = evaluate(self.source, {VALUE: terms.value, "#taken": taken}, rows)
            frame = frame.filter(pl.col("#taken")).drop("#taken")
            frame = frame.sort(rows.keys) if rows.keys else frame
            count += frame.height
            if summing:
                counts = frame[VALUE].value_counts()
                values = arithmetic.cells(counts[VALUE], forms[VALUE])
                total += sum(value * times for value, times in zip(values, counts["count"], strict=True))
            if self.shown is not None and isinstance(forms[VALUE], arithmetic.Scaled):
                size = pl.col(VALUE).abs() if summing else pl.col(VALUE)
                frame = frame.sort(size, descending=function.name != "min", maintain_order=True).head(self.shown)
            for index, value in enumerate(arithmetic.cells(frame[VALUE], forms[VALUE])):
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
        """For a running total or an increment: this row, then those that it takes in, nearest first."""
        (terms,) = function.terms
        order = [(key, descends) for key, descends in terms.order if key]
        keys = [key for key, _ in order]
        group = [own for own in self._group(function, [terms.value, *keys, terms.where or TRUE], row) if own.values[-1]]
        for index, (_, descends) in reversed(list(enumerate(order, 1))):
            group.sort(key=lambda member: member.values[index], reverse=descends)
        own = self.explainer.values([*keys, terms.where or TRUE], row)
        count = max((at for at, member in enumerate(group, 1) if member.values[1:] == own), default=0)
        taken = group[:count][::-1][: 2 if function.name == "increment" else None]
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

    def _term(self, function: Function, node: Call, member: _TermRow, outer: Domain) -> Explanation:
        body = node.arguments[0].children[0] if function.name == "percentile" else node.arguments[0]
        body = node.options["where"] if node.label == "add_days" else body
        # The outer row may have keys that no term varies by, and that the names inside are still declared with.
        more = [name for name in outer.dimensions if name not in member.row.dimensions]
        frame = member.row.frame.with_columns(outer.frame[name] for name in more)
        row, parts = Domain(frame, (*member.row.dimensions, *more), member.row.grain), member.terms.parts
        substituted, children = self.explainer.formula(body, parts, row)
        # Where the term is only a key, such as a price, it is the filter that leads on to the data.
        children = children or [
            child for own in node.listed("where") for child in self.explainer.formula(own, parts, row)[1]
        ]
        children += [child for own in node.listed("by") for child in self.explainer.formula(own, parts, row)[1]]
        value = value_text(member.values[0], member.terms.value.kind, calendar=self.source.calendar)
        return Explanation(
            "term", "", self._keys(function, member), value, substituted=substituted, children=tuple(children)
        )

    def _keys(self, function: Function, member: _TermRow) -> str:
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
