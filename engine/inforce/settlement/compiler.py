"""Compiles a formula into Polars expressions over a scope. Variables are written out in place."""

from __future__ import annotations

import operator
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING

import polars as pl

from inforce.calendar import Span, day_number, parse_span, within_period
from inforce.formula.functions import is_aggregate, is_ordered
from inforce.formula.tree import Call, Moment, Node, Number, Operation, Reference, Text, looked_up
from inforce.rulebook.variables import Case, Variable
from inforce.settlement import values as exact
from inforce.settlement.coarsening import by_class
from inforce.settlement.scope import VALUE, Context, Fixed, Found, Keys, Scope, Unavailable, key_expr
from inforce.settlement.values import Plain, Scaled, Value, constant

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator


class Compiler:
    def __init__(self, evaluator: Evaluator, scope: Scope) -> None:
        self.evaluator, self.scope = evaluator, scope
        # In a scope with no keys there is nothing to gain from working a single value out beforehand.
        self.folds = bool(scope.domain.keys)

    def value(self, node: Node, context: Context, keys: Keys | None = None) -> Value:
        keys = self.scope.keys if keys is None else keys
        shape = context.shape(node)
        memo = node, context, tuple(keys[name] for name in sorted(shape.dimensions))
        if memo not in self.scope.memo:
            try:
                if self.folds and is_single(node, context) and not isinstance(node, Number | Text):
                    value = constant(self.evaluator.single(node, context), shape.kind)
                else:
                    value = self.scope.keep(self._compile(node, context, keys))
            except Unavailable:
                value = constant(None, shape.kind)
            self.scope.memo[memo] = value
        known: Value = self.scope.memo[memo]
        return known

    def cases(self, variable: Variable, context: Context, keys: Keys, rounding: bool = True) -> Value:
        """Null where no case applies, or more than one."""
        self.evaluator.use(variable.name, context)
        kind = "condition" if variable.is_condition else "number"
        cases = self.evaluator.open_cases(variable, context)
        stated = [(self.value(case.when, context, keys).expr, case) for case in cases if case.when is not None]
        result = next((self.value(c.formula, context, keys) for c in cases if c.when is None), constant(None, kind))
        if stated:
            none = ~pl.any_horizontal(when for when, _ in stated)
            result = exact.moved(result, pl.when(none).then(result.expr))
        if self.evaluator.reached is not None:
            self._note_reached(cases, stated, self.evaluator.reached)
        for when, case in reversed(stated):
            result = self.scope.keep(
                exact.choose(when.fill_null(False), self.value(case.formula, context, keys), result)
            )
        if len(stated) > 1:
            result = exact.moved(result, pl.when(pl.sum_horizontal(when for when, _ in stated) < 2).then(result.expr))
        if rounding and (rule := variable.declaration.rounding):
            result = exact.rounded(self.scope.keep(result), rule.step, rule.mode)
        return result

    def bound(self, reference: Reference, context: Context, keys: Keys) -> Keys:
        """The keys at which a reference is read."""
        bound = {}
        for name in context.analysis.symbols[reference.label].shape.dimensions:
            node = reference.bindings.get(name)
            if node is None:
                bound[name] = keys[name]
            elif isinstance(node, Text):
                bound[name] = Fixed(node.label)
            else:
                bound[name] = self.scope.column(self.as_key(name, self.value(node, context, keys), context))
        return bound

    def as_key(self, dimension: str, value: Value, context: Context) -> pl.Expr:
        column = context.analysis.vocabulary.dimensions[dimension]
        if column.kind != "number":
            return value.expr
        scale = 10 ** (column.decimals or 0)
        whole = self.scope.keep(exact.rounded(exact.product(value, constant(scale)), Fraction(1), "down"))
        exactly = exact.compare("==", exact.divide(whole, constant(scale)), value).expr
        # No row has a key between two steps, or beyond 64 bits, so such a key becomes one that matches none.
        key = pl.when(exactly).then(whole.expr.cast(pl.Int64, strict=False)).fill_null(-(2**63))
        return pl.when(value.expr.is_not_null()).then(key)

    def _note_reached(self, cases: list[Case], stated: list[tuple[pl.Expr, Case]], reached: set[object]) -> None:
        whens = {case: when for when, case in stated}
        for case in (case for case in cases if case.identity not in reached):
            applies = whens.get(case, ~pl.any_horizontal(whens.values()) if whens else None)
            if applies is None or self.scope.run(self.scope.frame.filter(applies).select(pl.len())).item():
                reached.add(case.identity)

    def _compile(self, node: Node, context: Context, keys: Keys) -> Value:
        if isinstance(node, Number):
            return constant(node.value)
        if isinstance(node, Text):
            return constant(node.label, "text")
        if isinstance(node, Moment):
            span = parse_span(node.label)
            return constant(day_number(span.first) if len(node.label) > 7 else span.period, "time")
        if found := looked_up(node):
            return self._reference(*found, context, keys)
        if isinstance(node, Operation):
            return self._operation(node, context, keys)
        assert isinstance(node, Call)
        if is_aggregate(node) or is_ordered(node):
            dimensions = sorted(context.shape(node).dimensions)
            source = self.evaluator.gathered(node, context, lambda wanted: self.scope.members(wanted, keys))
            own = {name: keys[name] for name in dimensions}
            return _filled(self.scope.look_up(source, own), VALUE, source.absent_is_zero)
        return self._call(node, context, keys)

    def _reference(self, node: Reference, steps: int, context: Context, keys: Keys) -> Value:
        analysis, evaluator = context.analysis, self.evaluator
        symbol = analysis.symbols[node.label]
        if symbol.role == "time":
            return (
                constant(context.span.period, "time") if node.label == "period" else Plain(self.scope.time(node.label))
            )
        if symbol.role == "dimension":
            column, expr = analysis.vocabulary.dimensions[node.label], key_expr(keys[node.label])
            return Scaled(expr, 10 ** (column.decimals or 0), 2**63) if column.kind == "number" else Plain(expr)
        if symbol.role == "parameter":
            return constant(evaluator.parameter(node.label, context), symbol.shape.kind)
        bound = self.bound(node, context, keys)
        if symbol.role == "column":
            found = self.scope.look_up(evaluator.table(node.name, context.span, steps), bound)
            column = analysis.vocabulary.tables[node.name].column(node.column)
            if column.optional and column.absent_is_zero:
                value = found.values[node.label]
                return exact.moved(value, pl.when(found.listed.is_not_null()).then(value.expr.fill_null(0)))
            return _filled(found, node.label, column.absent_is_zero)
        if not steps:
            variable, own = evaluator.resolve(node.label, context)
            if variable and not variable.stated_in and (variable.dimensions or not within_period(variable.grain)):
                return by_class(evaluator, self.scope, variable, own, bound) or self.cases(variable, own, bound)
        source = evaluator.earlier(node.label, context, steps, lambda wanted: self.scope.members(wanted, bound))
        return _filled(self.scope.look_up(source, bound), VALUE, source.absent_is_zero)

    def _operation(self, node: Operation, context: Context, keys: Keys) -> Value:
        label, first = node.label, self.value(node.children[0], context, keys)
        if label == "negate":
            return exact.negate(first)
        if label == "not":
            return Plain(~first.expr)
        if label in ("in", "not in"):
            items = (self.value(item, context, keys) for item in node.children[1].children)
            among = reduce(operator.or_, (exact.compare("==", first, item).expr for item in items))
            return Plain(among if label == "in" else ~among)
        if label == "^":
            power = first
            for _ in range(int(node.children[1].label) - 1):
                power = self.scope.keep(exact.product(power, first))
            return power
        second = self.value(node.children[1], context, keys)
        if label in exact.COMPARISONS:
            return exact.compare(label, first, second)
        if label in ("and", "or"):
            return Plain(first.expr & second.expr if label == "and" else first.expr | second.expr)
        if label in ("+", "-"):
            combine = operator.add if label == "+" else operator.sub
            if isinstance(first, Plain):
                return Plain(combine(first.expr, int(node.children[1].label)))
            return exact.add(first, second, combine)
        return exact.multiply(first, second) if label == "*" else exact.divide(first, second)

    def _call(self, node: Call, context: Context, keys: Keys) -> Value:
        name, arguments = node.label, node.arguments
        if name == "listed":
            found = looked_up(arguments[0])
            assert found
            table = self.evaluator.table(found[0].name, context.span, found[1])
            return Plain(self.scope.look_up(table, self.bound(found[0], context, keys)).listed)
        if name == "duration":
            grain, days = arguments[0].label, Span.of_period(context.span.period).days
            return constant(
                Fraction(24 * days) if grain == "period" else Fraction(24, self.scope.calendar.per_day(grain))
            )
        if name == "if" and is_single(arguments[0], context):
            decided = self.evaluator.single(arguments[0], context)
            if decided is not None:
                return self.value(arguments[1 if decided else 2], context, keys)
        first, *rest = (self.value(argument, context, keys) for argument in arguments)
        match name:
            case "if":
                return exact.choose(first.expr, *rest)
            case "abs":
                return exact.choose(exact.compare("<", first, constant(0)).expr, exact.negate(first), first)
            case "floor":
                return exact.rounded(first, Fraction(1), "down")
            case "min" | "max":
                for other in rest:
                    keeps = exact.compare("<=" if name == "min" else ">=", first, other)
                    first = self.scope.keep(exact.choose(self.scope.keep(keeps).expr, first, other))
                return first
        # Day 0, 1970-01-01, was a Thursday.
        part = {"hour_of_day": first.expr % 24, "day_of_week": (first.expr + 3) % 7, "month_of_year": first.expr % 12}
        return Scaled(part[name].cast(pl.Int64) + 1, 1, 24)


def is_single(node: Node, context: Context) -> bool:
    """Whether it has one value for the whole span."""
    shape = context.shape(node)
    return not shape.dimensions and not within_period(shape.grain)


def _filled(found: Found, name: str, absent_is_zero: bool) -> Value:
    value = found.values[name]
    if not absent_is_zero or found.listed.meta.is_literal():
        return value
    return exact.moved(value, pl.when(~found.listed).then(exact.zero_like(value)).otherwise(value.expr))
