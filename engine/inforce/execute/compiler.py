"""Compiles steps into Polars expressions over a scope. Variables are written out in place."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial, reduce

import polars as pl

from inforce.calendar import within_period
from inforce.execute import arithmetic as exact
from inforce.execute.arithmetic import Plain, Scaled, Value, constant
from inforce.execute.id_classes import by_class
from inforce.execute.scope import PLACE, VALUE, Domain, Found, Keys, Scope, Source, Tabulated, key_expr
from inforce.plan.constants import COMPARISONS, VARIES
from inforce.plan.division import divides, is_decision, is_estimated, rests_on_estimates
from inforce.plan.functions import Aggregate, Function, HasTerms
from inforce.plan.rows import Fixed
from inforce.plan.sparsity import lists_itself
from inforce.plan.steps import Apply, Calculated, Cases, Column, Defined, Key, LookUp, Rounded, Step, Time, Wrapper

# On fewer rows, exact arithmetic is quicker than estimating first.
WORTH_ESTIMATING = 1_000


def evaluate(source: Source, steps: Mapping[str, Step], rows: Domain) -> tuple[pl.DataFrame, dict[str, Value]]:
    """The rows' keys, with a column for each step."""
    compiler = Compiler(source, Scope(rows, source.calendar))
    if rows.frame.is_empty():
        return compiler.scope.collect({name: constant(None, step.kind) for name, step in steps.items()})
    return compiler.scope.collect({name: compiler.value(step) for name, step in steps.items()})


def rows_where(source: Source, step: Step, rows: Domain, wanted: bool | None) -> Domain:
    """The rows at which a step is true, false or, for None, missing."""
    frame, _ = evaluate(source, {VALUE: step}, rows)
    kept = frame.filter(pl.col(VALUE).is_null() if wanted is None else pl.col(VALUE) == wanted)
    return Domain(kept.drop(VALUE), rows.dimensions, rows.grain)


class Compiler:
    def __init__(self, source: Source, scope: Scope) -> None:
        self.source, self.scope = source, scope

    def value(self, step: Step, keys: Keys | None = None) -> Value:
        keys = self.scope.keys if keys is None else keys
        memo = step, tuple(keys[name] for name in sorted(step.dimensions))
        if memo not in self.scope.memo:
            # In a scope with no keys there is nothing to gain from working a single value out beforehand.
            if step.is_single and (step.known is not VARIES or self.scope.domain.keys):
                self.scope.memo[memo] = constant(self.source.single(step), step.kind)
            else:
                self.scope.memo[memo] = self.scope.keep(self._decided(step, keys) or self.compile(step, keys))
        known: Value = self.scope.memo[memo]
        return known

    def _decided(self, step: Step, keys: Keys) -> Value | None:
        """A rounding or comparison of shares, made from estimates. None where that does not apply or would not pay."""
        scope, rows = self.scope, self.scope.domain
        if not is_decision(step) or (rows.frame.height < WORTH_ESTIMATING and not rests_on_estimates(step)):
            return None
        own = [key for name in step.dimensions if (key := keys[name]) in rows.dimensions]
        if any(rows.frame[key].has_nulls() for key in own if isinstance(key, str)):
            return None
        as_they_are = step.dimensions == set(rows.dimensions) and all(keys[name] == name for name in step.dimensions)
        if scope.is_numbered and as_they_are and step.grain == rows.grain:
            column, form = self.source.decide(step, rows)
            return exact.moved(form, pl.lit(column.rechunk()).gather(pl.col(PLACE)))
        asked = scope.asked(step, keys)
        column, form = self.source.decide(step, asked)
        table = Tabulated(asked.frame.with_columns(column), asked.dimensions, asked.grain, {VALUE: form})
        return scope.look_up(table, keys).values[VALUE]

    def bound(self, step: LookUp, keys: Keys) -> Keys:
        """The keys at which a look-up reads its value."""
        bound = dict(keys)
        for name, key in step.keys.items():
            if isinstance(key.known, str):
                bound[name] = Fixed(key.known)
            elif isinstance(key, Key):
                bound[name] = keys[key.name]
            else:
                bound[name] = self.scope.column(self.as_key(name, self.value(key, keys)))
        return bound

    def as_key(self, dimension: str, value: Value) -> pl.Expr:
        column = self.source.vocabulary.dimensions[dimension]
        if column.kind != "number":
            return value.expr
        scale = 10 ** (column.decimals or 0)
        whole = self.scope.keep(exact.rounded(exact.product(value, constant(scale)), Fraction(1), "down"))
        exactly = exact.compare("==", exact.divide(whole, constant(scale)), value).expr
        # No row has a key between two steps, or beyond 64 bits, so such a key becomes one that matches none.
        key = pl.when(exactly).then(whole.expr.cast(pl.Int64, strict=False)).fill_null(NO_SUCH_KEY)
        return pl.when(value.expr.is_not_null()).then(key)

    def compile(self, step: Step, keys: Keys) -> Value:
        match step:
            case Key():
                column, expr = self.source.vocabulary.dimensions[step.name], key_expr(keys[step.name])
                return Scaled(expr, 10 ** (column.decimals or 0), 2**63) if column.kind == "number" else Plain(expr)
            case Time():
                return Plain(self.scope.time(step.kind))
            case Column():
                return self._column(step, keys)
            case Apply():
                return self._apply(step, keys)
            case Cases():
                return self._cases(step, keys)
            case HasTerms():
                return Plain(self.scope.look_up(self.source.tabulate(step.total), keys).listed)
            case Rounded():
                return exact.rounded(self.value(step.value, keys), step.rule.step, step.rule.mode)
            case LookUp():
                bound = self.bound(step, keys)
                value = self.value(step.value, bound)
                known = [key_expr(bound[name]).is_not_null() for name in step.keys if isinstance(bound[name], str)]
                return exact.only(pl.all_horizontal(known), value) if known else value
            case Defined() if divides(step):
                # Worked out apart, a quotient would come back without its top and bottom.
                return self.value(step.value, keys)
            case Defined() if not step.is_carried and (step.dimensions or not within_period(step.grain)):
                return by_class(partial(evaluate, self.source), self.scope, step, keys) or self.value(step.value, keys)
            case Wrapper() if not isinstance(step, Defined):
                return self.value(step.value, keys)
            case Aggregate() if is_estimated(step):
                table = self.source.exactly(step, self.scope.asked(step, keys))
            case _:
                table = self.tabulated(step, keys)
        return filled(self.scope.look_up(table, keys), VALUE, table.absent_is_zero)

    def tabulated(self, step: Step, keys: Keys) -> Tabulated:
        wanted = step.groups if isinstance(step, Function) else sorted(step.dimensions)
        return self.source.tabulate(step, None if lists_itself(step) else self.scope.members(wanted, keys))

    def _column(self, step: Column, keys: Keys) -> Value:
        table = step.read.table
        found = self.scope.look_up(self.source.read(step.read), keys)
        if not step.name:
            return Plain(found.listed)
        column, name = table.column(step.name), f"{table.name}.{step.name}"
        if step.default is not None:
            value = found.values[name]
            value = exact.choose(value.expr.is_null(), constant(step.default, step.kind), value)
            return exact.only(found.listed.is_not_null(), value)
        if column.may_be_blank and column.absent_is_zero:
            value = found.values[name]
            return exact.moved(value, pl.when(found.listed.is_not_null()).then(value.expr.fill_null(0)))
        return filled(found, name, column.absent_is_zero)

    def _apply(self, step: Apply, keys: Keys) -> Value:
        first, *rest = (self.value(operand, keys) for operand in step.operands)
        if isinstance(step, Calculated):
            return exact.calculated(step.calculate, [first, *rest], step.kind, step.is_whole)
        if step.operation == "if":
            choose = exact.choose_or_zero if step.kind in ("number", "condition") else exact.choose
            return choose(first.expr, *rest)
        if step.operation in ("min", "max"):
            return reduce(partial(self._kept, "<=" if step.operation == "min" else ">="), rest, first)
        return OPERATIONS[step.operation](first, *rest)

    def _kept(self, comparison: str, first: Value, other: Value) -> Value:
        keeps = self.scope.keep(exact.compare(comparison, first, other))
        return self.scope.keep(exact.choose(keeps.expr, first, other))

    def _choose(self, condition: pl.Expr, then: Value, otherwise: Value) -> Value:
        return exact.choose(condition, then, otherwise)

    def _cases(self, step: Cases, keys: Keys) -> Value:
        """Null where no case applies, or more than one."""
        branches = [(own, own.formula) for own in step.branches if own.formula]
        whens = {own: self.value(own.when, keys).expr for own, _ in branches if own.when}
        default = next((formula for own, formula in branches if not own.when), None)
        result = self.value(default, keys) if default else constant(None, step.kind)
        none = ~pl.any_horizontal(whens.values()) if whens else pl.lit(True)
        if whens:
            result = exact.only(none, result)
        for own, formula in reversed(branches):
            if own.when:
                result = self.scope.keep(self._choose(whens[own].fill_null(False), self.value(formula, keys), result))
            if (reached := self.source.reached) is not None and own.case.identity not in reached:
                applying = self.scope.frame.with_columns(whens.get(own, none).alias("#applies")).filter("#applies")
                if not whens or self.scope.run(applying.select(pl.len())).item():
                    reached.add(own.case.identity)
        if len(whens) > 1:
            once = pl.sum_horizontal(when.cast(pl.Int8) for when in whens.values()) < 2
            result = exact.only(once, result)
        return result


NO_SUCH_KEY = -(2**63)


# Beside these, the compiler itself does `if`, `min` and `max`, which keep a column to use it twice.
OPERATIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(exact.compare, name) for name in COMPARISONS},
    "+": exact.add,
    "-": partial(exact.add, combine=operator.sub),
    "*": exact.multiply,
    "/": exact.divide,
    "negate": exact.negate,
    "abs": lambda x: exact.choose(exact.compare("<", x, constant(0)).expr, exact.negate(x), x),
    "floor": lambda x: exact.rounded(x, Fraction(1), "down"),
    "and": lambda a, b: Plain(a.expr & b.expr),
    "or": lambda a, b: Plain(a.expr | b.expr),
    "not": lambda a: Plain(~a.expr),
    "only": lambda condition, x: exact.only(condition.expr, x),
    "given": lambda *values: exact.only(pl.all_horizontal(own.expr.is_not_null() for own in values), values[-1]),
    "or_else": lambda value, otherwise: exact.choose(value.expr.is_null(), otherwise, value),
    "is_missing": lambda x: Plain(x.expr.is_null()),
    "later": lambda time, steps: Plain(time.expr + steps.expr),
}


def filled(found: Found, name: str, absent_is_zero: bool, zero: float | None = None) -> Value:
    value = found.values[name]
    if not absent_is_zero or found.listed.meta.is_literal():
        return value
    return exact.moved(
        value, pl.when(~found.listed).then(exact.zero_like(value) if zero is None else zero).otherwise(value.expr)
    )
