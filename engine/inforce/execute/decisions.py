"""Rounds and compares shares: from estimates where their bounds leave no doubt, and exactly at the other rows."""

from __future__ import annotations

from fractions import Fraction

import attrs
import polars as pl

from inforce.execute import arithmetic as exact
from inforce.execute import estimates
from inforce.execute.arithmetic import Plain, Scaled, Value
from inforce.execute.compiler import Compiler
from inforce.execute.estimator import Estimator
from inforce.execute.scope import PLACE, VALUE, Domain, Scope, Source, Tabulated, stacked
from inforce.plan.steps import Apply, Rounded, Step

_SURE = "#sure"


def decided(source: Source, step: Step, rows: Domain) -> tuple[pl.Series, Value]:
    """In the order of the rows."""
    if rows.frame.is_empty():
        nothing = exact.constant(None, step.kind)
        return exact.measured(pl.select(nothing.expr.alias(VALUE))[VALUE].clear(), nothing)
    scope = Scope(rows, source.calendar, numbered=True)
    verdict, sure = _from_estimates(Estimator(source, scope), step)
    found = _in_order(scope, {VALUE: verdict, _SURE: sure.fill_null(False)})
    doubtful = (~found[_SURE]).arg_true()
    column, form = _times_step(found.select(pl.when(_SURE).then(VALUE))[VALUE], step)
    if doubtful.is_empty():
        return column, form
    scope = Scope(attrs.evolve(rows, frame=rows.frame[doubtful]), source.calendar, numbered=True)
    value = Compiler(source, scope).compile(step, scope.keys)
    again, its_form = exact.measured(_in_order(scope, {VALUE: value.expr})[VALUE], value)
    both = stacked(
        [Tabulated(own.to_frame(), (), None, {VALUE: how}) for own, how in ((column, form), (again, its_form))]
    )
    places = pl.int_range(len(column), dtype=pl.UInt32, eager=True)
    places.scatter(doubtful, pl.int_range(len(column), both.frame.height, dtype=pl.UInt32, eager=True))
    return exact.measured(both.frame[VALUE].gather(places), both.values[VALUE])


def _from_estimates(estimator: Estimator, step: Step) -> tuple[pl.Expr, pl.Expr]:
    """A condition or a whole number of steps, and whether it is certain."""
    first, *rest = map(estimator.estimate, step.inputs)
    if isinstance(step, Rounded):
        steps = estimates.multiply(first, estimates.estimate(exact.constant(1 / step.rule.step)))
        return estimates.whole(estimator.keep(steps), step.rule.mode)
    assert isinstance(step, Apply)
    if step.operation == "floor":
        return estimates.whole(first, "down")
    return estimates.compared(step.operation, first, *rest) if rest else estimates.is_missing(first)


def _times_step(column: pl.Series, step: Step) -> tuple[pl.Series, Value]:
    if step.kind == "condition":
        return column, Plain(pl.col(VALUE))
    column, steps = exact.measured(column, Scaled(pl.col(VALUE), 1, 2**52))
    value = exact.product(steps, exact.constant(step.rule.step if isinstance(step, Rounded) else Fraction(1)))
    return exact.measured(column.to_frame().select(value.expr.alias(VALUE))[VALUE], value)


def _in_order(scope: Scope, columns: dict[str, pl.Expr]) -> pl.DataFrame:
    frame = scope.run(scope.frame.with_columns(**columns).select(PLACE, *columns))
    return (frame if frame[PLACE].is_sorted() else frame.sort(PLACE)).drop(PLACE)
