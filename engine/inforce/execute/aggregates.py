"""sum, mean, min, max and percentile over dimensions."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.decimals import add_up
from inforce.diagnostics import refusal
from inforce.execute import arithmetic as exact
from inforce.execute.arithmetic import Ratio, Scaled, Value
from inforce.execute.compiler import Compiler
from inforce.execute.fraction_text import from_text
from inforce.execute.rows import list_rows
from inforce.execute.scope import VALUE, Domain, Lacking, Scope, Source, Tabulated, key_columns, stacked
from inforce.execute.selection import selected
from inforce.plan.functions import Aggregate, Terms
from inforce.tables.rows import TIME, collected
from inforce.tables.times import coarsened

COUNT, _BOTTOM = "#count", "#bottom"
# Rows are taken this many at a time, which bounds the memory that their terms need.
_SLICE = 10_000_000


def aggregate(source: Source, step: Aggregate, members: pl.DataFrame | None, groups: Domain | None = None) -> Tabulated:
    """With `groups`, the terms of all others are left out."""
    if step.selection:
        partials = [_of_selected(source, step, members)]
    else:
        partials = in_parts(
            source,
            step,
            members,
            lambda terms, rows: exact_part(source, step, terms, _in_groups(source, step, rows, groups)),
        )
    whole = stacked(partials)
    keys, form, frame = whole.keys, whole.values[VALUE], whole.frame
    if step.name == "percentile":
        frame, form = _percentile(frame, keys, form, source.single(step.arguments[0]), step)
    elif len(partials) > 1:
        frame, form = _reduced(frame.lazy(), keys, form, step.name, frame.height, pl.col(COUNT).sum())
    if step.name == "mean":
        frame, form = _mean(frame, form)
    return Tabulated(frame, step.groups, step.grain, {VALUE: form}, step.absent_is_zero)


def in_parts(
    source: Source, step: Aggregate, members: pl.DataFrame | None, reduce: Callable[[Terms, Domain], Tabulated]
) -> list[Tabulated]:
    """Reduces the terms a slice at a time, and lets go of each other period when it is done."""
    parts = []
    for terms in step.terms:
        rows = list_rows(source, terms.rows, members)
        for start in range(0, max(rows.frame.height, 1), _SLICE):
            parts.append(reduce(terms, attrs.evolve(rows, frame=rows.frame.slice(start, _SLICE))))
        del rows
        if source.calendar.period_of(terms.rows.span) != source.calendar.period_of(step.site.span):
            source.release(source.calendar.period_of(terms.rows.span))
    return parts


def term_values(compiler: Compiler, step: Aggregate, terms: Terms) -> Value:
    """Leaves the scope with just the terms that are taken, each at its group's time."""
    scope = compiler.scope
    value: Value = exact.constant(None, terms.value.kind)
    if not scope.domain.frame.is_empty():
        value = compiler.value(terms.value)
        if condition := terms.where or terms.keeps:
            taken = compiler.value(condition).expr
            value = exact.only(taken, value) if terms.where else value
            scope.frame = scope.frame.with_columns(taken.alias("#taken")).filter(pl.col("#taken").fill_null(True))
    value = scope.keep(value)
    if step.grain and within_period(step.grain):
        scope.frame = scope.frame.with_columns(scope.time(step.grain).alias(TIME))
    return value


def _in_groups(source: Source, step: Aggregate, rows: Domain, groups: Domain | None) -> Domain:
    """A term whose group is missing stays, so that it still says what it lacks."""
    if groups is None or not groups.keys or rows.frame.is_empty():
        return rows
    ours = [
        coarsened(rows.grain, step.grain, source.calendar) if step.grain and key == TIME else pl.col(key)
        for key in groups.keys
    ]
    # A filter on each key by itself is far quicker than the join, and leaves it little to do.
    near = rows.frame.lazy().filter(
        own.is_in(groups.frame[key].unique().implode()) for own, key in zip(ours, groups.keys, strict=True)
    )
    kept = collected(near.join(groups.frame.lazy(), left_on=ours, right_on=groups.keys, how="semi"), rows.frame.height)
    if any(rows.frame[name].has_nulls() for name in step.groups):
        kept = pl.concat([kept, rows.frame.filter(pl.any_horizontal(pl.col(*step.groups).is_null()))])
    return attrs.evolve(rows, frame=kept)


def _of_selected(source: Source, step: Aggregate, members: pl.DataFrame | None) -> Tabulated:
    kept = selected(source, step, members)
    frame, form = kept.frame.select(*kept.keys, VALUE), kept.values[VALUE]
    if step.name != "percentile":
        frame, form = _reduced(frame.lazy(), kept.keys, form, step.name, frame.height, pl.len())
    return Tabulated(frame, step.groups, step.grain, {VALUE: form})


def exact_part(source: Source, step: Aggregate, terms: Terms, rows: Domain) -> Tabulated:
    scope = Scope(rows, source.calendar)
    value = term_values(Compiler(source, scope), step, terms)
    frame, keys, count = scope.frame, key_columns(step.groups, step.grain), pl.len()
    if step.name in ("sum", "mean") and (added := _added_by_divisor(frame, keys, value, rows.frame.height)):
        (frame, value), count = added, pl.col(COUNT).sum()
    frame, form = frame.with_columns(value.expr.alias(VALUE)), exact.moved(value, pl.col(VALUE))
    if step.name == "percentile":
        result = frame.select(*keys, VALUE).collect()
    else:
        result, form = _reduced(frame, keys, form, step.name, rows.frame.height, count)
    if any(result[name].has_nulls() for name in step.groups):
        # A term that belongs to no known group could belong to any.
        keyless = pl.any_horizontal(pl.col(name).is_null() for name in step.groups)
        if result.filter(keyless)[VALUE].has_nulls():
            lacking = Domain(rows.frame.filter(keyless), rows.dimensions, rows.grain)
            raise Lacking(terms.where or terms.value, lacking, terms.rows.site)
        result = result.filter(~keyless)
    return Tabulated(result, step.groups, step.grain, {VALUE: form})


def _added_by_divisor(
    frame: pl.LazyFrame, keys: list[str], value: Value, rows: int
) -> tuple[pl.LazyFrame, Value] | None:
    """a/d + b/d is (a + b)/d, so a group needs a fraction for each of its divisors, and not for each of its terms."""
    if not isinstance(value, Ratio) or not value.parts:
        return None
    top, bottom = value.parts
    (wide,) = exact.aligned([top], max(rows, 1))
    if not isinstance(wide, Scaled):
        return None
    frame = frame.with_columns(wide.expr.alias(VALUE), bottom.expr.alias(_BOTTOM))
    added, total = _reduced(frame, [*keys, _BOTTOM], exact.moved(wide, pl.col(VALUE)), "sum", rows, pl.len())
    assert isinstance(total, Scaled)
    return added.lazy(), exact.quotient(total, exact.moved(bottom, pl.col(_BOTTOM)))


def _reduced(
    frame: pl.LazyFrame, keys: list[str], form: Value, function: str, rows: int, count: pl.Expr
) -> tuple[pl.DataFrame, Value]:
    """Null for a group with a missing term."""
    summing = function not in ("min", "max")
    (form,) = exact.aligned([form], max(rows, 1) if summing else 1)
    grouped = frame.with_columns(form.expr.alias(VALUE)).group_by(keys or pl.lit(True).alias("#one"))
    if isinstance(form, Ratio):
        lists = grouped.agg(VALUE, count.alias(COUNT)).filter(pl.col(COUNT) > 0).collect()
        return _per_group(lists, add_up if summing else min if function == "min" else max)
    column = pl.col(VALUE)
    total = column.sum() if summing else column.min() if function == "min" else column.max()
    totals = grouped.agg(total, count.alias(COUNT), column.null_count().alias("#missing"))
    # With no keys, Polars makes a group even of no rows.
    result = collected(totals.filter(pl.col(COUNT) > 0), rows)
    if result["#missing"].sum():
        result = result.with_columns(pl.when(pl.col("#missing") == 0).then(column))
    values, form = exact.measured(result[VALUE], form)
    return pl.DataFrame([values if own.name == VALUE else own for own in result if own.name != "#missing"]), form


def _per_group(lists: pl.DataFrame, function: Callable[[list[Fraction]], Any]) -> tuple[pl.DataFrame, Value]:
    results = [None if None in group else function([*map(from_text, group)]) for group in lists[VALUE].to_list()]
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
