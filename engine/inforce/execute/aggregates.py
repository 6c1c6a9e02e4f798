"""sum, mean, min, max and percentile over dimensions."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.diagnostics import refusal
from inforce.execute import arithmetic as exact
from inforce.execute.arithmetic import Ratio, Scaled, Value
from inforce.execute.compiler import Compiler
from inforce.execute.rows import list_rows
from inforce.execute.scope import VALUE, Domain, Lacking, Scope, Source, Tabulated, key_columns, stacked
from inforce.execute.selection import selected
from inforce.plan.functions import Aggregate, Terms
from inforce.tables.rows import TIME, collected

COUNT = "#count"
# Rows are taken this many at a time, which bounds the memory that their terms need.
_SLICE = 10_000_000


def aggregate(source: Source, step: Aggregate, members: pl.DataFrame | None) -> Tabulated:
    partials = [_of_selected(source, step, members)] if step.selection else []
    for terms in () if step.selection else step.terms:
        rows = list_rows(source, terms.rows, members)
        for start in range(0, max(rows.frame.height, 1), _SLICE):
            partials.append(_partial(source, step, terms, attrs.evolve(rows, frame=rows.frame.slice(start, _SLICE))))
        del rows
        if source.calendar.period_of(terms.rows.span) != source.calendar.period_of(step.site.span):
            source.release(source.calendar.period_of(terms.rows.span))
    whole = stacked(partials)
    keys, form, frame = whole.keys, whole.values[VALUE], whole.frame
    if step.name == "percentile":
        frame, form = _percentile(frame, keys, form, source.single(step.arguments[0]), step)
    elif len(partials) > 1:
        frame, form = _reduced(frame.lazy(), keys, form, step.name, frame.height, pl.col(COUNT).sum())
    if step.name == "mean":
        frame, form = _mean(frame, form)
    return Tabulated(frame, step.groups, step.grain, {VALUE: form}, step.absent_is_zero)


def _of_selected(source: Source, step: Aggregate, members: pl.DataFrame | None) -> Tabulated:
    kept = selected(source, step, members)
    frame, form = kept.frame.select(*kept.keys, VALUE), kept.values[VALUE]
    if step.name != "percentile":
        frame, form = _reduced(frame.lazy(), kept.keys, form, step.name, frame.height, pl.len())
    return Tabulated(frame, step.groups, step.grain, {VALUE: form})


def _partial(source: Source, step: Aggregate, terms: Terms, rows: Domain) -> Tabulated:
    scope = Scope(rows, source.calendar)
    value: Value = exact.constant(None, terms.value.kind)
    if not rows.frame.is_empty():
        compiler = Compiler(source, scope)
        value = compiler.value(terms.value)
        if condition := terms.where or terms.keeps:
            taken = compiler.value(condition).expr
            value = exact.moved(value, pl.when(taken).then(value.expr)) if terms.where else value
            scope.frame = scope.frame.with_columns(taken.alias("#taken")).filter(pl.col("#taken").fill_null(True))
    frame = scope.frame.with_columns(value.expr.alias(VALUE))
    if step.grain and within_period(step.grain):
        frame = frame.with_columns(scope.time(step.grain).alias(TIME))
    keys, form = key_columns(step.groups, step.grain), exact.moved(value, pl.col(VALUE))
    if step.name == "percentile":
        result = frame.select(*keys, VALUE).collect()
    else:
        result, form = _reduced(frame, keys, form, step.name, rows.frame.height, pl.len())
    if any(result[name].has_nulls() for name in step.groups):
        # A term that belongs to no known group could belong to any.
        keyless = pl.any_horizontal(pl.col(name).is_null() for name in step.groups)
        if result.filter(keyless)[VALUE].has_nulls():
            lacking = Domain(rows.frame.filter(keyless), rows.dimensions, rows.grain)
            raise Lacking(terms.where or terms.value, lacking, terms.rows.site)
        result = result.filter(~keyless)
    return Tabulated(result, step.groups, step.grain, {VALUE: form})


def _reduced(
    frame: pl.LazyFrame, keys: list[str], form: Value, function: str, rows: int, count: pl.Expr
) -> tuple[pl.DataFrame, Value]:
    """Null for a group with a missing term."""
    summing = function not in ("min", "max")
    (form,) = exact.aligned([form], max(rows, 1) if summing else 1)
    grouped = frame.with_columns(form.expr.alias(VALUE)).group_by(keys or pl.lit(True).alias("#one"))
    if isinstance(form, Ratio):
        lists = grouped.agg(VALUE, count.alias(COUNT)).filter(pl.col(COUNT) > 0).collect()
        return _per_group(lists, sum if summing else min if function == "min" else max)
    column = pl.col(VALUE)
    total = column.sum() if summing else column.min() if function == "min" else column.max()
    totals = grouped.agg(total, count.alias(COUNT), column.null_count().alias("#missing"))
    # With no keys, Polars makes a group even of no rows.
    result = collected(totals.filter(pl.col(COUNT) > 0), rows)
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
    frame: pl.DataFrame, keys: list[str], form: Value, share: Any, step: Aggregate
) -> tuple[pl.DataFrame, Value]:
    if share is None or not 0 <= share <= 1:
        message = "the share of a percentile must be known, and from 0 to 100%"
        raise refusal("data", message, step.site.place, "Correct the share.")
    descending = step.source is not None and step.source.arguments[0].label == "descending"

    def position(count: int) -> int:
        return max(math.ceil(share * count), 1) - 1

    lists = frame.group_by(keys or pl.lit(True).alias("#one")).agg(VALUE).filter(pl.col(VALUE).list.len() > 0)
    if isinstance(form, Ratio):
        return _per_group(lists, lambda group: sorted(group, reverse=descending)[position(len(group))])
    picked = [
        None if group.has_nulls() else group.sort(descending=descending)[position(len(group))] for group in lists[VALUE]
    ]
    return lists.with_columns(pl.Series(VALUE, picked, frame.schema[VALUE])), form
