"""Opens a function over dimensions into the terms that matter most, and folds the rest."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import attrs
import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import counted
from inforce.formula.functions import is_ordered
from inforce.formula.text import to_text
from inforce.formula.tree import Call, Node
from inforce.review.explanation import Step
from inforce.review.readings import operand_text, readable, value_text
from inforce.settlement import values as exact
from inforce.settlement.descent import terms
from inforce.settlement.scope import VALUE, Context, Domain
from inforce.settlement.terms import order_of, term_of

if TYPE_CHECKING:
    from inforce.review.tracing import Tracer


@attrs.frozen
class _Member:
    values: list[Any]
    context: Context
    row: Domain


class Unfolder:
    def __init__(self, tracer: Tracer) -> None:
        self.tracer, self.evaluator, self.shown = tracer, tracer.evaluator, tracer.shown

    def function(self, node: Call, value: Any, text: str, context: Context, row: Domain) -> Step:
        step = Step("function", to_text(node), "", text)
        if node.label == "apportion":
            return self._apportioned(step, node, value, context, row)
        found = self._earlier(node, context, row) if is_ordered(node) else self._terms(node, context, row)
        return attrs.evolve(step, children=tuple(found))

    def _terms(self, node: Call, context: Context, row: Domain) -> Iterator[Step]:
        """The largest terms of a sum, or the terms that decide any other aggregate, and the rest folded."""
        summing, filters = node.label in ("sum", "count"), node.listed("where")
        ranked, count, total = list[tuple[Any, Context, Domain]](), 0, Fraction()
        for part, rows in terms(self.evaluator, node, context, row):
            wanted = {VALUE: term_of(node), **({"#taken": filters[0]} if filters else {})}
            frame, forms = self.evaluator.evaluate(wanted, part, rows)
            frame = frame.filter(pl.col("#taken")) if filters else frame
            frame = frame.sort(rows.keys) if rows.keys else frame
            count += frame.height
            if summing:
                counts = frame[VALUE].value_counts()
                values = exact.cells(counts[VALUE], forms[VALUE])
                total += sum(value * times for value, times in zip(values, counts["count"], strict=True))
            if self.shown is not None and isinstance(forms[VALUE], exact.Scaled):
                size = pl.col(VALUE).abs() if summing else pl.col(VALUE)
                frame = frame.sort(size, descending=node.label != "min", maintain_order=True).head(self.shown)
            for index, value in enumerate(exact.cells(frame[VALUE], forms[VALUE])):
                ranked.append((value, part, Domain(frame.slice(index, 1).drop(VALUE), rows.dimensions, rows.grain)))
        if self.shown is not None and count > self.shown:
            ranked.sort(key=lambda own: abs(own[0]) if summing else own[0], reverse=node.label != "min")
            ranked = ranked[: self.shown]
            # One zero is enough to show why a sum is zero.
            ranked = ([own for own in ranked if own[0]] or ranked[:1]) if summing else ranked
        body = term_of(node) if node.label == "percentile" else node.arguments[0]
        for value, part, one in ranked:
            yield self._term(node, body, value_text(value, part.shape(term_of(node)).kind), part, one)
        if rest := count - len(ranked):
            yield _folded(rest, total - sum(own[0] for own in ranked) if summing else None)

    def _earlier(self, node: Call, context: Context, row: Domain) -> Iterator[Step]:
        """For a running total or an increment: this row, then those that it takes in, nearest first."""
        order = [(key, descends) for key, descends in order_of(node) if key is not None]
        keys, body = [key for key, _ in order], node.arguments[0]
        group = self._group(node, [body, *keys], context, row)
        for index, (_, descends) in reversed(list(enumerate(order, 1))):
            group.sort(key=lambda member: member.values[index], reverse=descends)
        own = self.tracer.values(keys, context, row)
        count = max((at for at, member in enumerate(group, 1) if member.values[1:] == own), default=len(group))
        taken = group[:count][::-1][: 2 if node.label == "increment" else None]
        for member in taken[: self.shown]:
            yield self._term(node, body, value_text(member.values[0], "number"), member.context, member.row)
        if self.shown is not None and (rest := taken[self.shown :]):
            yield _folded(len(rest), sum(member.values[0] for member in rest) if node.label != "increment" else None)

    def _apportioned(self, step: Step, node: Call, value: Fraction, context: Context, row: Domain) -> Step:
        """With the exact share, so that a reader can see where a spare cent went."""
        whole, weight = node.arguments[0], node.options["by"]
        ties = [key for key, _ in order_of(node) if key is not None and key.label not in node.over]
        facts = list(dict.fromkeys([weight, *ties]))
        group = self._group(node, [node, *facts], context, row)
        group.sort(key=lambda member: -abs(member.values[0] or 0))
        children = [*self.tracer.formula(whole, context, row)[1], *self.tracer.formula(weight, context, row)[1]]
        for member in group[: self.shown]:
            texts = (
                value_text(own, context.shape(fact).kind) for fact, own in zip(facts, member.values[1:], strict=True)
            )
            note = ", ".join(f"{to_text(fact)} = {readable(text)}" for fact, text in zip(facts, texts, strict=True))
            keys = self.tracer.keys(member.row, member.context, node.over)
            children.append(Step("term", "", keys, value_text(member.values[0], "number"), note=note))
        if self.shown is not None and (rest := group[self.shown :]):
            children.append(_folded(len(rest), sum(member.values[0] or 0 for member in rest)))
        amount, own_weight = self.tracer.values([whole, weight], context, row)
        weights, note = sum(member.values[1] or 0 for member in group), ""
        if amount and own_weight and weights:
            share = Fraction(amount) * own_weight / weights
            factors = [operand_text(number, "number") for number in (amount, own_weight, weights)]
            note = "the exact share is {} * {} / {} = {}".format(*factors, readable(format_number(share)))
            if value != share:
                note += ", which takes a spare step" if abs(value) > abs(share) else ", which takes no spare step"
        return attrs.evolve(step, note=note, children=tuple(children))

    def _group(self, node: Call, formulas: list[Node], context: Context, row: Domain) -> list[_Member]:
        """The rows that an ordered function sets beside this one, with the value of each formula there."""
        members = []
        for part, rows in terms(self.evaluator, node, context, row):
            frame, forms = self.evaluator.evaluate({f"#v{at}": own for at, own in enumerate(formulas)}, part, rows)
            frame = frame.sort(rows.keys) if rows.keys else frame
            columns, keys = [exact.cells(frame[name], form) for name, form in forms.items()], frame.drop(list(forms))
            for index, values in enumerate(zip(*columns, strict=True)):
                members.append(_Member(list(values), part, Domain(keys.slice(index, 1), rows.dimensions, rows.grain)))
        return members

    def _term(self, node: Call, body: Node, value: str, part: Context, row: Domain) -> Step:
        substituted, children = self.tracer.formula(body, part, row)
        # Where the term is only a key, such as a price, it is the filter that leads on to the data.
        children = children or [step for own in node.listed("where") for step in self.tracer.formula(own, part, row)[1]]
        keys = self.tracer.keys(row, part, node.over)
        return Step("term", "", keys, value, substituted=substituted, children=tuple(children))


def _folded(count: int, total: Fraction | int | None) -> Step:
    return Step("folded", counted(count, "more term"), "", "" if total is None else format_number(Fraction(total)))
