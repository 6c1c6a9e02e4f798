"""The functions over dimensions and time, each defined by sums over its terms.

An order needs no sorting: a term's place is a count of the terms that come before it. So one function can go through
its terms several times, one sum inside another, each time with new indices.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs
import sympy

from inforce.algebra.functions import NO_VALUE, Expression, If, MaxOver, MinOver, counted_day, divided
from inforce.algebra.scope import Scope, holds, indexed
from inforce.algebra.times import Ends
from inforce.formula.brackets import lower_bound
from inforce.formula.functions import REMAINDER, is_aggregate
from inforce.formula.normal_form import is_nil_without_rows
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Node, Reference

Translate = Callable[[Node, Scope], Expression]


@attrs.frozen
class Terms:
    """One pass through a function's terms."""

    scope: Scope
    limits: tuple[tuple[Expression, Expression, Expression], ...]
    kept: Expression = sympy.true

    def where(self, *conditions: Expression) -> Terms:
        return attrs.evolve(self, kept=sympy.And(self.kept, *conditions))

    def total(self, term: Expression = sympy.S.One) -> Expression:
        return sympy.Sum(If(self.kept, term, 0), *self.limits)

    def extreme(self, term: Expression, greatest: bool) -> Expression:
        kind, beyond = (MaxOver, -sympy.oo) if greatest else (MinOver, sympy.oo)
        return kind(If(self.kept, term, beyond), *self.limits)


def over_ids(scope: Scope, dimensions: Sequence[str]) -> Terms:
    """An id is its number among the dimension's. One that is itself a number or a date is looked up by its place."""
    limits = []
    for name in dimensions:
        dimension = scope.analysis.vocabulary.dimensions[name]
        index, scope = scope.index(name)
        family = dimension.family or name
        limits.append((index, sympy.S.One, sympy.Symbol(f"count({family})")))
        scope = scope.at({name: index if dimension.kind == "text" else indexed(f"ids({family})", [index])})
    return Terms(scope, tuple(limits))


def later_day(
    translate: Translate, conditions: Sequence[Node], day: Expression, days: Expression, scope: Scope
) -> Expression:
    if not conditions:
        return day + days
    index, inner = scope.index("date")
    inner = inner.moved("date", index, inside=False)
    counts = If(sympy.And(*(translate(own, inner) for own in conditions)), 1, 0)
    return counted_day(day, days, sympy.Lambda(index, counts))


class Over:
    """One call of a function over dimensions. Each public method gives the value of the function of that name."""

    def __init__(self, translate: Translate, node: Call, scope: Scope) -> None:
        self.translate, self.node, self.scope, self.inference = translate, node, scope, scope.analysis.inference
        self.time = self.inference.time_of(node, scope.grain)
        self.conditions = self.inference.conditions(node, self.time or scope.grain)
        first = node.arguments[0]
        self.term = first.children[0] if node.label in ("percentile", "rank") else first
        self._quantity = node.options["by"] if node.label == "apportion" else self.term

    def sum(self) -> Expression:
        terms = self._taken(self.scope)
        return terms.total(self._value(terms))

    count = sum

    def mean(self) -> Expression:
        terms = self._taken(self.scope)
        return terms.total(self._value(terms)) / terms.total()

    def max(self) -> Expression:
        terms = self._taken(self.scope)
        return terms.extreme(self._value(terms), greatest=self.node.label == "max")

    min = max

    def percentile(self) -> Expression:
        """The first value that the share of all values have come before or with."""
        terms, descending = self._taken(self.scope), self.node.arguments[0].label == "descending"
        others = self._taken(self.scope.beside(terms.scope))
        value, other = self._value(terms), self._value(others)
        passed = others.where(other >= value if descending else other <= value).total()
        needed = self.translate(self.node.arguments[1], self.scope) * others.total()
        return terms.where(passed >= needed).extreme(value, greatest=descending)

    def rank(self) -> Expression:
        own = self.scope
        if self.time and self.time != own.grain:
            own = attrs.evolve(own.at({self.time: own.key(self.time)}), grain=self.time)
        others = self._all(self.scope)
        place = 1 + others.where(self._before(others.scope, own)).total()
        return own.choice(sympy.And(*(self.translate(where, own) for where in self.conditions)), place, NO_VALUE)

    def running_total(self) -> Expression:
        if self.time:
            return self.sum()
        others = self._filled_terms(self.scope)
        total = others.where(~self._before(self.scope, others.scope)).total(self._value(others))
        return self.scope.choice(self._is_filled(self.scope), total, NO_VALUE)

    def increment(self) -> Expression:
        others = self._filled_terms(self.scope)
        third = self._filled_terms(self.scope.beside(others.scope))
        between = third.where(self._before(others.scope, third.scope), self._before(third.scope, self.scope)).total()
        last = others.where(self._before(others.scope, self.scope), sympy.Eq(between, 0)).total(self._value(others))
        return self.scope.choice(self._is_filled(self.scope), self.translate(self.term, self.scope) - last, 0)

    def apportion(self) -> Expression:
        total, step = (self.translate(own, self.scope) for own in (self.term, self.node.options["step"]))
        others = self._filled_terms(self.scope)
        spare = sympy.Abs(total) / step - others.total(sympy.floor(self._steps(others.scope)))
        place = others.where(~self._before(self.scope, others.scope)).total()
        steps = sympy.floor(self._steps(self.scope)) + self.scope.choice(place <= spare, 1, 0)
        shares = sympy.And(self._is_filled(self.scope), sympy.Ne(total, 0))
        return self.scope.choice(shares, sympy.sign(total) * step * steps, 0)

    def _steps(self, scope: Scope) -> Expression:
        """A row's exact share of an apportioned total, in steps."""
        weight, everyone = self._quantity, self._all(self.scope.beside(scope))
        total, step = (self.translate(own, self.scope) for own in (self.term, self.node.options["step"]))
        whole = everyone.total(self.translate(weight, everyone.scope))
        return divided(sympy.Abs(total) / step * self.translate(weight, scope), whole)

    def _value(self, terms: Terms) -> Expression:
        value = self.translate(self.term, terms.scope)
        return If(value, 1, 0) if self.node.label == "count" else value

    def _all(self, scope: Scope, days: Ends | None = None) -> Terms:
        """The terms that meet its conditions, on these days if they are given."""
        terms = over_ids(scope, [name for name in self.node.over if not scope.is_time(name)])
        inner = attrs.evolve(terms.scope, outer=scope) if is_aggregate(self.node) else terms.scope
        limits, conditions = terms.limits, [self._is_found(name, inner) for name in self.node.over]
        if self.time and scope.is_time(self.time):
            index, inner = inner.index(self.time)
            inner = inner.moved(self.time, index, inside=not {"from", "last", "within"} & self.node.options.keys())
            if "within" in self.node.options and (within := self.node.options["within"].label) in ("date", "period"):
                inner = attrs.evolve(inner, reach=scope.reach if within == "date" or scope.reach == "any" else "period")
            limits += ((index, *(scope.times.ending_in(self.time, days) if days else self._ends(scope))),)
        elif self.time:
            # The spans of a register, such as bills, count in the time in which they end.
            (first, last), end = scope.days(), inner.of_register(self.time, "last")
            owner = sympy.Eq(inner.of_register(self.time, "owner"), inner.keys[self.inference.owners[self.time]])
            conditions += [owner, first <= end, end <= last]
            inner = inner.moved(self.time, inner.keys[self.time], inside=False)
        return Terms(inner, limits).where(*conditions, *(self.translate(own, inner) for own in self.conditions))

    def _ends(self, scope: Scope) -> Ends:
        """Of the times that it runs over."""
        assert self.time
        options = self.node.options
        if "within" in options:
            first, last = scope.times.ending_in(self.time, scope.days(options["within"].label))
            return first, last if self.node.label == "rank" else scope.key(self.time)
        if "from" not in options and "last" not in options:
            return scope.ends(self.time)
        window = self._window(scope)
        if self.inference.is_day_window(self.node, scope.grain):
            first, last = scope.times.ending_in(self.time, window)
        elif self.time == "period":
            first, last = window
        else:
            days = scope.times.days("period", window[0])[0], scope.times.days("period", window[1])[1]
            first, last = scope.times.ending_in(self.time, days)
        # A window that runs backward is empty, but SymPy would count its terms negative.
        is_forward = "from" not in options or (window[1] - window[0]).doit().is_nonnegative
        return first, last if is_forward else sympy.Max(last, first - 1, evaluate=False)

    def _window(self, scope: Scope) -> Ends:
        options = self.node.options
        last = self.translate(options["to"], scope) if "to" in options else scope.days()[0] - 1
        if "from" in options:
            return self.translate(options["from"], scope), last
        return later_day(
            self.translate, self.conditions, last + 1, -self.translate(options["last"], scope), scope
        ), last

    def _latest(self, scope: Scope) -> Terms:
        """With `last`, the terms on the latest days that have any. With no `from`, the window has only those."""
        terms = self._all(scope)
        if not {"from", "last"} <= self.node.options.keys():
            return terms
        day, inner = scope.beside(terms.scope).index("date")
        has_terms = self._all(inner, (day, day)).total() > 0
        later = sympy.Sum(If(has_terms, 1, 0), (day, terms.scope.key("date"), self._window(scope)[1]))
        return terms.where(later <= self.translate(self.node.options["last"], scope))

    def _taken(self, scope: Scope) -> Terms:
        """With `top`, the first few. Terms that tie at the cut are equal, so their indices may choose among them."""
        terms = self._latest(scope)
        if "top" not in self.node.options:
            return terms
        others = self._latest(scope.beside(terms.scope))
        ties = [(other[0], own[0]) for other, own in zip(others.limits, terms.limits, strict=True)]
        order = self._order(others.scope, terms.scope) or [(self._value(terms), self._value(others))]
        earlier = others.where(_is_less([*order, *ties])).total()
        return terms.where(earlier < self.translate(self.node.options["top"], scope))

    def _order(self, one: Scope, other: Scope) -> list[tuple[Expression, Expression]]:
        """For each item of its order, two values of which the first is less if `one` comes first."""
        pairs = []
        for item in [*self.node.arguments[: self.node.label == "rank"], *self.node.listed("order")]:
            first, second = (self._sort_key(item.children[0], own) for own in (one.beside(other), other.beside(one)))
            pairs.append((second, first) if item.label == "descending" else (first, second))
        return pairs

    def _sort_key(self, node: Node, scope: Scope) -> Expression:
        if self.node.label == "apportion" and node == Reference.of(REMAINDER):
            return sympy.frac(self._steps(scope))
        value = self.translate(node, scope)
        return If(value, 1, 0) if self.inference.shape(node, scope.grain).kind == "condition" else value

    def _before(self, one: Scope, other: Scope) -> Expression:
        return _is_less(self._order(one, other))

    def _filled_terms(self, scope: Scope) -> Terms:
        terms = self._all(scope)
        return terms.where(self._is_filled(terms.scope))

    def _is_filled(self, scope: Scope) -> Expression:
        """Whether a row stands behind its quantity, which no value can tell (law 2)."""
        dimensions = sorted(self.inference.shape(self._quantity, scope.grain).dimensions)
        return self._fact(f"filled({to_text(self._quantity)})", [scope.keys[name] for name in dimensions])

    def _is_found(self, name: str, scope: Scope) -> Expression:
        """Under `keys: found`, the result can rest on just which ids the function finds (law 1)."""
        dimension, premises = scope.analysis.vocabulary.dimensions.get(name), scope.premises
        if not (dimension and premises.keys_found) or dimension.choices or dimension.listed_in:
            return sympy.true
        adds_up = self.node.label in ("sum", "count", "running_total", "increment", "apportion")
        parts = [*self.conditions, *([self._quantity] if adds_up else [])]
        if any(is_nil_without_rows(own, name, premises.needs_rows) for own in parts):
            return sympy.true
        return self._fact(f"found({name}, {to_text(self.node)})", [scope.keys[name]])

    def _fact(self, label: str, keys: list[Expression]) -> Expression:
        grain = self.scope.grain
        return holds(indexed(label, [*keys, *([self.scope.keys[grain]] if grain else [])]))


def _is_less(pairs: Sequence[tuple[Expression, Expression]]) -> Expression:
    """The first pair that differs decides."""
    (first, second), *rest = pairs
    return sympy.Or(first < second, sympy.And(sympy.Eq(first, second), _is_less(rest))) if rest else first < second


def marginal(translate: Translate, node: Call, scope: Scope) -> Expression:
    """Each bracket's rate on the part of the amount between its lower bound and the next."""
    scale = node.arguments[1]
    assert isinstance(scale, Reference)
    key = lower_bound(scale, scope.analysis.symbols)
    is_listed = Call.of("listed", Reference.of(scale.name, *scale.children))
    amount, brackets = translate(node.arguments[0], scope), over_ids(scope, [key])
    others = over_ids(scope.beside(brackets.scope), [key])
    bound, other = brackets.scope.keys[key], others.scope.keys[key]
    upper = others.where(translate(is_listed, others.scope), other > bound).extreme(other, greatest=False)
    part = sympy.Max(0, sympy.Min(amount, upper, evaluate=False) - bound, evaluate=False)
    return brackets.where(translate(is_listed, brackets.scope)).total(translate(scale, brackets.scope) * part)
