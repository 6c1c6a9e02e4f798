"""running_total, increment and apportion: functions that take rows in a stated order."""

from __future__ import annotations

from fractions import Fraction
from itertools import accumulate, groupby
from typing import TYPE_CHECKING, Any

import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import InforceError, refusal
from inforce.formula.text import to_text
from inforce.formula.tree import Call, Number
from inforce.settlement import values as exact
from inforce.settlement.compiler import Compiler
from inforce.settlement.domains import DomainBuilder
from inforce.settlement.scope import VALUE, Context, Domain, Scope, Tabulated
from inforce.settlement.terms import order_of, rows_of
from inforce.settlement.values import Ratio, Value

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator

WEIGHT, GROUP = "#weight", "#group"


def in_order(evaluator: Evaluator, node: Call, context: Context, members: pl.DataFrame | None) -> Tabulated:
    rows = rows_of(evaluator, node, context, context, members)
    operands = {VALUE: node.arguments[0], **({WEIGHT: node.options["by"]} if "by" in node.options else {})}
    operands |= {f"#order{index}": key for index, (key, _) in enumerate(order_of(node)) if key is not None}
    frame, forms = evaluator.evaluate(operands, context, rows)
    groups = [key for key in rows.keys if key not in node.over]
    frame = frame.with_columns(
        *(_sortable(frame[name], form) for name, form in forms.items() if name.startswith("#order")),
        (pl.struct(pl.col(key).to_physical() for key in groups).rank("dense") if groups else pl.lit(0)).alias(GROUP),
    )
    if node.label == "apportion":
        _require_takers(evaluator, node, context, rows)
        frame, form = _apportioned(evaluator, node, context, frame.sort(GROUP), forms, rows)
    else:
        frame, form = _accumulated(evaluator, node, context, frame, forms[VALUE], rows)
    summing = node.label != "running_total"
    return Tabulated(frame.select(*rows.keys, VALUE), rows.dimensions, rows.grain, {VALUE: form}, summing)


def shares(total: Fraction, weights: list[Fraction], step: Fraction, orders: list[tuple[Any, bool]]) -> list[Fraction]:
    """Each order is a key for every row, or None for the remainders, and whether it descends."""
    whole = sum(weights)
    quotas = [divmod(total / step * weight / whole, 1) for weight in weights]
    counts, spare = [count for count, _ in quotas], total / step - sum(count for count, _ in quotas)
    keys = [[remainder for _, remainder in quotas] if key is None else key for key, _ in orders]
    ranked = [row for row, weight in enumerate(weights) if weight]
    for key, (_, descending) in reversed(list(zip(keys, orders, strict=True))):
        ranked.sort(key=key.__getitem__, reverse=descending)
    for _, tie in groupby(ranked, key=lambda row: [key[row] for key in keys]):
        tied = list(tie)
        if len(tied) > spare:
            break
        spare -= len(tied)
        for row in tied:
            counts[row] += 1
    return [count * step for count in counts]


def _sortable(column: pl.Series, form: Value) -> pl.Series:
    if isinstance(form, Ratio):
        numbers = exact.cells(column, form)
        ranks = {number: rank for rank, number in enumerate(sorted(set(numbers) - {None}))}
        return pl.Series(column.name, [ranks.get(number) for number in numbers], pl.Int64)
    return column.cast(pl.String) if column.dtype == pl.Categorical else column


def _accumulated(
    evaluator: Evaluator, node: Call, context: Context, frame: pl.DataFrame, form: Value, rows: Domain
) -> tuple[pl.DataFrame, Value]:
    order = [f"#order{index}" for index in range(len(order_of(node)))]
    frame = frame.sort(GROUP, *order, descending=[False, *(descending for _, descending in order_of(node))])
    unordered = pl.any_horizontal(pl.col(name).is_null() for name in order).any().over(GROUP)
    tied = frame.filter(pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in (GROUP, *order)))
    if not tied.is_empty():
        problem = "has two rows that its order does not tell apart"
        raise _refusal(evaluator, node, context, tied, rows, problem, "Add a further key to the order.")
    first = pl.col(GROUP).ne_missing(pl.col(GROUP).shift())
    (wide,) = exact.aligned([form], max(frame.height, 2))
    if node.label == "increment":
        before = exact.moved(form, pl.when(first).then(exact.zero_like(form)).otherwise(form.expr.shift()))
        frame = frame.with_columns(before.expr.alias("#before"))
        result = exact.add(form, exact.negate(exact.moved(form, pl.col("#before"))))
    elif isinstance(wide, Ratio):
        totals: list[Fraction | None] = []
        for part in frame.partition_by(GROUP, maintain_order=True):
            totals += accumulate(exact.cells(part[VALUE], form), lambda a, b: None if None in (a, b) else a + b)
        column, result = exact.fractions_column(VALUE, totals)
        frame = frame.with_columns(column)
    else:
        known = form.expr.is_null().cum_sum().over(GROUP) == 0
        result = exact.moved(wide, pl.when(known).then(wide.expr.cum_sum().over(GROUP)))
    frame = frame.with_columns(result.expr.alias(VALUE)).with_columns(pl.when(~unordered).then(pl.col(VALUE)))
    column, result = exact.measured(frame[VALUE], result)
    return frame.with_columns(column), result


def _apportioned(
    evaluator: Evaluator, node: Call, context: Context, frame: pl.DataFrame, forms: dict[str, Value], rows: Domain
) -> tuple[pl.DataFrame, Value]:
    step_node = node.options["step"]
    assert isinstance(step_node, Number)
    step, results = step_node.value, list[Fraction | None]()
    totals, weights = (exact.cells(frame[name], forms[name]) for name in (VALUE, WEIGHT))
    orders = [
        (None if key is None else frame[f"#order{at}"].to_list(), down) for at, (key, down) in enumerate(order_of(node))
    ]
    for count in frame[GROUP].rle().struct.field("len"):
        group = slice(len(results), len(results) + count)
        total, own = totals[group.start], weights[group]
        keys = [(key and key[group], descending) for key, descending in orders]
        if total == 0:
            results += [Fraction(0)] * count
        elif total is None or None in own or any(key and None in key for key, _ in keys):
            results += [None] * count
        elif min(own) < 0 or not any(own) or total % step:
            problem = f"it is not a whole number of steps of {format_number(step)}" if total % step else ""
            if not problem and min(own) < 0:
                row = frame[group].filter([weight < 0 for weight in own]).sort(node.over).row(0, named=True)
                problem = (
                    f"{to_text(node.options['by'])} is negative for {evaluator.describe(row, node.over, None, context)}"
                )
            problem = f"cannot share {format_number(total)}: {problem or 'every weight is zero'}"
            raise _refusal(evaluator, node, context, frame[group], rows, problem, "Check the total and the weights.")
        else:
            results += shares(total, own, step, keys)
    column, form = exact.fractions_column(VALUE, results)
    return frame.with_columns(column), form


def _require_takers(evaluator: Evaluator, node: Call, context: Context, rows: Domain) -> None:
    """A total with no row to share it among would otherwise vanish. It is shared anew at each time of the rows."""
    total, supports, grain = node.arguments[0], evaluator.supports, rows.grain
    dimensions = tuple(sorted(context.shape(total).dimensions))
    builder = DomainBuilder(
        evaluator, context, dimensions, grain, lambda: list(supports.mentioned(total, context)), grain
    )
    groups = builder.build(supports.of(total, context))
    if groups.keys:
        untaken = groups.frame.join(rows.frame.select(groups.keys).unique(), on=groups.keys, how="anti")
    else:
        untaken = groups.frame.head(int(rows.frame.is_empty()))
    if untaken.is_empty():
        return
    compiler = Compiler(evaluator, Scope(Domain(untaken, dimensions, grain), evaluator.calendar))
    frame, forms = compiler.scope.collect({VALUE: compiler.value(total, context)})
    if frame[VALUE].has_nulls():
        raise InforceError(*evaluator.why_missing(total, context, compiler.scope.domain))
    if not (left := frame.filter(~exact.is_zero(forms[VALUE]))).is_empty():
        problem = f"has no one to share {format_number(exact.cells(left[VALUE], forms[VALUE])[0])} among"
        raise _refusal(evaluator, node, context, left, groups, problem, "Check that the weights' rows are there.")


def _refusal(
    evaluator: Evaluator, node: Call, context: Context, frame: pl.DataFrame, rows: Domain, problem: str, hint: str
) -> InforceError:
    dimensions = [name for name in rows.dimensions if name not in node.over]
    where = evaluator.describe(frame.sort(rows.keys or pl.first()).row(0, named=True), dimensions, rows.grain, context)
    return refusal("data", f"for {where}, {node.label}({to_text(node.arguments[0])}, ...) {problem}", hint=hint)
