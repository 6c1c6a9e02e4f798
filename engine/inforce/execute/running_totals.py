"""running_total and increment."""

from __future__ import annotations

from fractions import Fraction
from itertools import accumulate

import polars as pl

from inforce.execute import arithmetic as exact
from inforce.execute.arithmetic import Ratio, Value
from inforce.execute.groups import GROUP, TAKEN, group_refusal
from inforce.execute.scope import VALUE, Source
from inforce.plan.functions import Ordered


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
    (wide,) = exact.aligned([form], max(frame.height, 2))
    if step.name == "increment":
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
