"""sum, count, mean, min, max and percentile over dimensions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.diagnostics import InforceError, refusal
from inforce.formula.tree import Call
from inforce.settlement import values as exact
from inforce.settlement.compiler import Compiler
from inforce.settlement.scope import VALUE, Context, Domain, Scope, Tabulated, key_columns
from inforce.settlement.terms import parts_of, require_rows, rows_of, term_of
from inforce.settlement.values import Ratio, Scaled, Value
from inforce.tables.rows import TIME, collected

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator

COUNT = "#count"
# Rows are taken this many at a time, which bounds the memory that their terms need.
_SLICE = 10_000_000


def aggregate(evaluator: Evaluator, node: Call, context: Context, members: pl.DataFrame | None) -> Tabulated:
    shape, parts = context.shape(node), parts_of(evaluator, node, context)
    if "from" in node.options:
        require_rows(evaluator, node, parts)
    partials = []
    for part in parts:
        partials += _partials(evaluator, node, context, part, members)
        if part.span.period != context.span.period:
            evaluator.release(part.span.period)
    whole = stacked(partials)
    keys, form = whole.keys, whole.values[VALUE]
    frame = whole.frame
    if node.label == "percentile":
        frame, form = _percentile(frame, keys, form, evaluator.single(node.arguments[1], context), node)
    elif len(partials) > 1:
        frame, form = _reduced(frame.lazy(), keys, form, node.label, frame.height, pl.col(COUNT).sum())
    if node.label == "mean":
        frame, form = _mean(frame, form)
    summing = node.label in ("sum", "count")
    return Tabulated(frame, whole.dimensions, shape.grain, {VALUE: form}, absent_is_zero=summing)


def stacked(parts: Sequence[Tabulated]) -> Tabulated:
    if len(parts) == 1:
        return parts[0]
    frames, forms = [part.frame for part in parts], {}
    for name in parts[0].values:
        columns = exact.aligned([part.values[name] for part in parts])
        frames = [frame.with_columns(value.expr.alias(name)) for frame, value in zip(frames, columns, strict=True)]
        forms[name] = exact.moved(columns[0], pl.col(name))
    shared = [name for name in frames[0].columns if all(name in frame.columns for frame in frames)]
    frame = pl.concat(frame.select(shared) for frame in frames)
    return attrs.evolve(
        parts[0], frame=frame, values=forms, ids={}, absent_is_zero=all(p.absent_is_zero for p in parts)
    )


def _partials(
    evaluator: Evaluator, node: Call, context: Context, part: Context, members: pl.DataFrame | None
) -> list[Tabulated]:
    rows = rows_of(evaluator, node, context, part, members)
    slices = [rows.frame.slice(start, _SLICE) for start in range(0, max(rows.frame.height, 1), _SLICE)]
    return [_partial(evaluator, node, context, part, attrs.evolve(rows, frame=frame)) for frame in slices]


def _partial(evaluator: Evaluator, node: Call, context: Context, part: Context, rows: Domain) -> Tabulated:
    shape = context.shape(node)
    dimensions = tuple(sorted(shape.dimensions))
    scope = Scope(rows, evaluator.calendar)
    term, where = term_of(node), node.options.get("where")
    value: Value = exact.constant(None, part.shape(term).kind)
    if not rows.frame.is_empty():
        compiler = Compiler(evaluator, scope)
        value = compiler.value(term, part)
        if where is not None:
            taken = compiler.value(where, part).expr
            if node.label not in ("sum", "count"):
                value = exact.moved(value, pl.when(taken).then(value.expr))
            scope.frame = scope.frame.filter(taken.fill_null(True))
    frame = scope.frame.with_columns(value.expr.alias(VALUE))
    if shape.grain and within_period(shape.grain):
        frame = frame.with_columns(scope.time(shape.grain).alias(TIME))
    keys, form = key_columns(dimensions, shape.grain), exact.moved(value, pl.col(VALUE))
    if node.label == "percentile":
        result = frame.select(*keys, VALUE).collect()
    else:
        result, form = _reduced(frame, keys, form, node.label, rows.frame.height, pl.len())
    if any(result[name].has_nulls() for name in dimensions):
        keyless = pl.any_horizontal(pl.col(name).is_null() for name in dimensions)
        if result.filter(keyless)[VALUE].has_nulls():
            lacking = Domain(rows.frame.filter(keyless), rows.dimensions, rows.grain)
            raise InforceError(*evaluator.why_missing(term if where is None else where, part, lacking))
        result = result.filter(~keyless)
    return Tabulated(result, dimensions, shape.grain, {VALUE: form})


def _reduced(
    frame: pl.LazyFrame, keys: list[str], form: Value, function: str, rows: int, count: pl.Expr
) -> tuple[pl.DataFrame, Value]:
    """Null for a group with a missing term."""
    summing = function not in ("min", "max")
    (form,) = exact.aligned([form], max(rows, 1) if summing else 1)
    grouped = frame.with_columns(form.expr.alias(VALUE)).group_by(keys or pl.lit(True).alias("#one"))
    if isinstance(form, Ratio):
        lists = grouped.agg(VALUE, count.alias(COUNT)).collect()
        return _per_group(lists, sum if summing else min if function == "min" else max)
    column = pl.col(VALUE)
    total = column.sum() if summing else column.min() if function == "min" else column.max()
    totals = grouped.agg(total, count.alias(COUNT), column.null_count().alias("#missing"))
    result = collected(totals, rows)
    result = result.with_columns(pl.when(pl.col("#missing") == 0).then(column)).drop("#missing")
    values, form = exact.measured(result[VALUE], form)
    return result.with_columns(values), form


def _per_group(lists: pl.DataFrame, function: Callable[[list[Fraction]], Any]) -> tuple[pl.DataFrame, Value]:
    results = [None if None in group else function([*map(Fraction, group)]) for group in lists[VALUE].to_list()]
    column, form = exact.fractions_column(VALUE, results)
    return lists.with_columns(column), form


def _mean(frame: pl.DataFrame, total: Value) -> tuple[pl.DataFrame, Value]:
    counts = frame[COUNT].unique()
    divisor = exact.constant(counts[0]) if len(counts) == 1 else Scaled(pl.col(COUNT), 1, 2**62)
    mean = exact.divide(total, divisor)
    column, form = exact.measured(frame.with_columns(mean.expr.alias(VALUE))[VALUE], mean)
    return frame.with_columns(column), form


def _percentile(
    frame: pl.DataFrame, keys: list[str], form: Value, share: Any, node: Call
) -> tuple[pl.DataFrame, Value]:
    if share is None or not 0 <= share <= 1:
        raise refusal("data", "the share of a percentile must be known, and from 0 to 100%", hint="Correct the share.")
    descending = node.arguments[0].label == "descending"

    def position(count: int) -> int:
        return max(math.ceil(share * count), 1) - 1

    lists = frame.group_by(keys or pl.lit(True).alias("#one")).agg(VALUE)
    if isinstance(form, Ratio):
        return _per_group(lists, lambda group: sorted(group, reverse=descending)[position(len(group))])
    picked = [
        None if group.has_nulls() else group.sort(descending=descending)[position(len(group))] for group in lists[VALUE]
    ]
    return lists.with_columns(pl.Series(VALUE, picked, frame.schema[VALUE])), form
