"""running_total, over ids or over a time, and increment."""

from __future__ import annotations

from fractions import Fraction
from itertools import accumulate

import polars as pl

from inforce.execute import arithmetic as exact
from inforce.execute.arithmetic import Ratio, Value
from inforce.execute.compiler import evaluate
from inforce.execute.groups import GROUP, TAKEN, group_refusal
from inforce.execute.rows import list_rows
from inforce.execute.scope import VALUE, Domain, Lacking, Source, Tabulated, stacked
from inforce.plan.functions import Ordered, SoFar, Terms
from inforce.plan.rows import EVERYWHERE, Rows
from inforce.tables.rows import TIME, during
from inforce.tables.times import coarsened


def accumulated(source: Source, step: Ordered, frame: pl.DataFrame, form: Value) -> tuple[pl.DataFrame, Value]:
    directions = [descending for _, descending in step.terms[0].order]
    order = [f"#order{index}" for index in range(len(directions))]
    frame = frame.sort(GROUP, *order, descending=[False, *directions])
    unordered = pl.any_horizontal(pl.col(name).is_null() for name in (*order, TAKEN)).any().over(GROUP)
    tied = frame.filter(pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in (GROUP, *order)))
    if not tied.is_empty():
        problem = "has two rows that its order does not tell apart"
        raise group_refusal(source, step, tied, problem, "Add a further key to the order.")
    first = pl.col(GROUP).ne_missing(pl.col(GROUP).shift())
    if step.name == "increment":
        before = exact.moved(form, pl.when(first).then(exact.zero_like(form)).otherwise(form.expr.shift()))
        frame = frame.with_columns(before.expr.alias("#before"))
        result = exact.add(form, exact.negate(exact.moved(form, pl.col("#before"))))
    else:
        frame, result = _totals(frame, form)
    frame = frame.with_columns(result.expr.alias(VALUE)).with_columns(pl.when(~unordered).then(pl.col(VALUE)))
    column, result = exact.measured(frame[VALUE], result)
    return frame.with_columns(column), result


def so_far(source: Source, step: SoFar, members: pl.DataFrame | None) -> Tabulated:
    """At every time of its days, for each group that has a term."""
    terms = stacked([_terms(source, step, own, members) for own in step.terms])
    form, keys, grain = terms.values[VALUE], terms.keys, step.grain
    assert grain
    groups = terms.frame.select(step.groups).unique() if step.groups else None
    times = list_rows(source, Rows(EVERYWHERE, step.groups, grain, step.days, step.site), groups).frame.select(keys)
    zeros = times.join(terms.frame, on=keys, how="anti").with_columns(exact.zero_like(form).alias(VALUE))
    frame = pl.concat([terms.frame, zeros], how="vertical_relaxed")
    group = [pl.col(name).to_physical() for name in step.groups]
    group += [coarsened(grain, "date", source.calendar)] if step.by_day else []
    frame = frame.with_columns((pl.struct(group).rank("dense") if group else pl.lit(0)).alias(GROUP))
    frame, total = _totals(frame.sort(GROUP, TIME), form)
    frame = during(frame.select(*keys, total.expr.alias(VALUE)), source.calendar.slots(step.days, grain))
    column, total = exact.measured(frame[VALUE], total)
    return Tabulated(frame.with_columns(column), step.groups, grain, {VALUE: total})


def _terms(source: Source, step: SoFar, terms: Terms, members: pl.DataFrame | None) -> Tabulated:
    rows = list_rows(source, terms.rows, members)
    frame, forms = evaluate(source, {VALUE: terms.value}, rows)
    keyless = pl.any_horizontal(False, *(pl.col(name).is_null() for name in step.groups))
    if not (lacking := frame.filter(keyless & pl.col(VALUE).is_null())).is_empty():
        raise Lacking(terms.value, Domain(lacking, rows.dimensions, rows.grain), step.site)
    if (period := source.calendar.period_of(terms.rows.span)) != source.calendar.period_of(step.days):
        source.release(period)
    return Tabulated(frame.filter(~keyless).select(*step.groups, TIME, VALUE), step.groups, step.grain, forms)


def _totals(frame: pl.DataFrame, form: Value) -> tuple[pl.DataFrame, Value]:
    """Down the sorted rows of each group. From a missing value on, they are missing."""
    (wide,) = exact.aligned([form], max(frame.height, 2))
    if not isinstance(wide, Ratio):
        known = form.expr.is_null().cum_sum().over(GROUP) == 0
        return frame, exact.moved(wide, pl.when(known).then(wide.expr.cum_sum().over(GROUP)))
    totals: list[Fraction | None] = []
    for part in frame.partition_by(GROUP, maintain_order=True):
        totals += accumulate(exact.cells(part[VALUE], form), lambda a, b: None if None in (a, b) else a + b)
    column, result = exact.fractions_column(VALUE, totals)
    return frame.with_columns(column), result
