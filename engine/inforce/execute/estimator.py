"""Compiles the steps that divide by data into estimates. All else, conditions and keys included, stays exact."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial, reduce

import polars as pl

from inforce.execute import arithmetic as exact
from inforce.execute import estimates
from inforce.execute.arithmetic import Value
from inforce.execute.compiler import Compiler, filled
from inforce.execute.estimates import Estimate, estimate
from inforce.execute.scope import VALUE, Keys, Scope, Source
from inforce.plan.division import divides
from inforce.plan.functions import Aggregate
from inforce.plan.steps import Apply, LookUp, Step

ERROR = "#error"
_OPERATIONS: dict[str, Callable[..., Estimate]] = {
    "+": estimates.add,
    "-": partial(estimates.add, combine=operator.sub),
    "*": estimates.multiply,
    "/": estimates.divide,
    "negate": lambda x: Estimate(-x.expr, x.error),
    "abs": lambda x: Estimate(x.expr.abs(), x.error),
}


class Estimator(Compiler):
    def __init__(self, source: Source, scope: Scope) -> None:
        super().__init__(source, scope)
        self._exact = Compiler(source, scope)

    def value(self, step: Step, keys: Keys | None = None) -> Value:
        return self.estimate(step, keys) if step.kind == "number" else self._exact.value(step, keys)

    def estimate(self, step: Step, keys: Keys | None = None) -> Estimate:
        keys = self.scope.keys if keys is None else keys
        memo = Estimate, step, tuple(keys[name] for name in sorted(step.dimensions))
        if memo not in self.scope.memo:
            found = self.compile(step, keys) if divides(step) else self._exact.value(step, keys)
            self.scope.memo[memo] = self.keep(estimate(found))
        known: Estimate = self.scope.memo[memo]
        return known

    def keep(self, value: Estimate) -> Estimate:
        return Estimate(*(pl.col(self.scope.column(own)) for own in (value.expr, value.error)))

    def bound(self, step: LookUp, keys: Keys) -> Keys:
        return self._exact.bound(step, keys)

    def compile(self, step: Step, keys: Keys) -> Value:
        if isinstance(step, Aggregate):
            table = self.tabulated(step, keys)
            found = self.scope.look_up(table, keys)
            return Estimate(*(filled(found, name, table.absent_is_zero, 0.0).expr for name in (VALUE, ERROR)))
        return super().compile(step, keys)

    def _apply(self, step: Apply, keys: Keys) -> Value:
        if step.operation in ("if", "only"):
            condition = self.value(step.operands[0], keys).expr
            branches = [self.estimate(own, keys) for own in step.operands[1:]]
            return (estimates.choose_or_zero if step.operation == "if" else exact.only)(condition, *branches)
        if step.operation == "given":
            present = (self._exact.value(own, keys).expr.is_not_null() for own in step.operands[:-1])
            return exact.only(pl.all_horizontal(present), self.estimate(step.operands[-1], keys))
        operands = [self.estimate(own, keys) for own in step.operands]
        if step.operation in ("min", "max"):
            comparison = "<=" if step.operation == "min" else ">="
            return reduce(lambda a, b: self.keep(estimates.extreme(comparison, a, b)), operands)
        return _OPERATIONS[step.operation](*operands)

    def _choose(self, condition: pl.Expr, then: Value, otherwise: Value) -> Value:
        return estimates.choose(condition, estimate(then), estimate(otherwise))
