"""apportion: shares a total in whole steps, such as cents, so that the shares add up to it exactly."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import groupby
from typing import Any

import attrs
import polars as pl

from inforce.decimals import format_number
from inforce.execute import arithmetic as exact
from inforce.execute.arithmetic import WIDEST, Scaled, Value
from inforce.execute.compiler import evaluate
from inforce.execute.groups import GROUP, WEIGHT, group_refusal
from inforce.execute.rows import list_rows
from inforce.execute.scope import VALUE, Domain, Lacking, Source, describe
from inforce.formula.printer import to_text
from inforce.formula.tree import Number
from inforce.plan.functions import Ordered
from inforce.plan.sparsity import nonzero
from inforce.tables.rows import integer_type


def shares(total: Fraction, weights: list[Fraction], step: Fraction, orders: list[tuple[Any, bool]]) -> list[Fraction]:
    """Each order is a key for every row, or None for the remainders, and whether it descends."""
    if total < 0:
        # So that reversing a charge leaves everyone at zero.
        return [-share for share in shares(-total, weights, step, orders)]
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


def apportioned(
    source: Source, step: Ordered, frame: pl.DataFrame, forms: dict[str, Value]
) -> tuple[pl.DataFrame, Value]:
    assert step.source is not None
    written = step.source.options["step"]
    assert isinstance(written, Number)
    size, results = written.value, list[Fraction | None]()
    if quick := _in_integers(step, size, frame, forms):
        return quick
    totals, weights = (exact.cells(frame[name], forms[name]) for name in (VALUE, WEIGHT))
    orders = [
        (None if key is None else frame[f"#order{at}"].to_list(), down)
        for at, (key, down) in enumerate(step.terms[0].order)
    ]
    for count in frame[GROUP].rle().struct.field("len"):
        group = slice(len(results), len(results) + count)
        total, own = totals[group.start], weights[group]
        keys = [(key and key[group], descending) for key, descending in orders]
        if total == 0:
            results += [Fraction(0)] * count
        elif total is None or None in own or any(key and None in key for key, _ in keys):
            results += [None] * count
        elif min(own) < 0 or not any(own) or total % size:
            problem = f"it is not a whole number of steps of {format_number(size)}" if total % size else ""
            if not problem and min(own) < 0:
                among = sorted(step.over)
                row = frame[group].filter([weight < 0 for weight in own]).sort(among).row(0, named=True)
                who = describe(source, row, among, None, source.calendar.period_of(step.site.span))
                problem = f"{to_text(step.source.options['by'])} is negative for {who}"
            problem = f"cannot share {format_number(total)}: {problem or 'every weight is zero'}"
            raise group_refusal(source, step, frame[group], problem, "Check the total and the weights.")
        else:
            results += shares(total, own, size, keys)
    column, form = exact.fractions_column(VALUE, results)
    return frame.with_columns(column), form


def _in_integers(
    step: Ordered, size: Fraction, frame: pl.DataFrame, forms: dict[str, Value]
) -> tuple[pl.DataFrame, Value] | None:
    """What `shares` gives, for all groups at once. None if a number is too wide, missing or unfit to share."""
    total, weight = forms[VALUE], forms[WEIGHT]
    orders = [(f"#order{at}" if key else "#remainder", down) for at, (key, down) in enumerate(step.terms[0].order)]
    if not isinstance(total, Scaled) or not isinstance(weight, Scaled):
        return None
    per_step = Fraction(1, total.denominator) / size
    most = math.ceil(total.bound * per_step)
    room = max(
        (total.bound + 1) * per_step.numerator,
        per_step.denominator,
        (weight.bound + 1) * max(most, frame.height),
        (most + 1) * size.numerator,
        size.denominator,
    )
    if room >= WIDEST:
        return None
    dtype, count, own = integer_type(room), pl.col("#count"), weight.times(1, room)
    scaled, unit = total.times(per_step.numerator, room), pl.lit(per_step.denominator, dtype)
    frame = frame.with_columns((scaled // unit).alias("#steps"), own.sum().over(GROUP).alias("#whole"))
    steps, whole = pl.col("#steps"), pl.col("#whole")
    fit = (scaled % unit == 0) & (own >= 0) & (whole > 0)
    fit &= pl.all_horizontal(True, *(pl.col(name).is_not_null() for name, _ in orders if name != "#remainder"))
    if not frame.select(((scaled == 0) | fit).fill_null(False).all()).item():
        return None
    part = pl.when(steps != 0).then(steps.abs() * own)
    frame = frame.with_columns(
        (part // whole).fill_null(0).alias("#count"), (part % whole).alias("#remainder"), (own == 0).alias("#idle")
    )
    keys = dict[str, bool]()
    for name, down in [(GROUP, False), ("#idle", False), *orders]:
        keys.setdefault(name, down)
    frame = frame.sort(list(keys), descending=list(keys.values())).with_columns(
        pl.int_range(1, pl.len() + 1).over(GROUP).alias("#place")
    )
    # Rows that are tied take a spare step only if there is one for the last of them.
    ends_tie = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift(-1)) for name in keys)
    last = pl.when(ends_tie).then("#place").backward_fill()
    takes = (~pl.col("#idle") & (last <= steps.abs() - count.sum().over(GROUP))).fill_null(False)
    share = (count + takes.cast(dtype)) * pl.when(steps < 0).then(-1).otherwise(1) * pl.lit(size.numerator, dtype)
    column, form = exact.measured(
        frame.select(share.alias(VALUE))[VALUE], Scaled(pl.col(VALUE), size.denominator, room)
    )
    return frame.with_columns(column), form


def require_takers(source: Source, step: Ordered, rows: Domain, members: pl.DataFrame | None) -> None:
    """A total with no row to share it among would otherwise vanish. It is shared anew at each time of the rows."""
    (terms,) = step.terms
    total = terms.value
    wanted = attrs.evolve(terms.rows, support=nonzero(total), dimensions=tuple(sorted(total.dimensions)), note=None)
    groups = list_rows(source, wanted, members)
    if groups.keys:
        untaken = groups.frame.join(rows.frame.select(groups.keys).unique(), on=groups.keys, how="anti")
    else:
        untaken = groups.frame.head(int(rows.frame.is_empty()))
    left = Domain(untaken, groups.dimensions, groups.grain)
    frame, forms = evaluate(source, {VALUE: total}, left)
    if frame[VALUE].has_nulls():
        raise Lacking(total, left, step.site)
    if not (frame := frame.filter(~exact.is_zero(forms[VALUE]))).is_empty():
        frame = frame.sort(groups.keys or pl.first())
        problem = f"has no one to share {format_number(exact.cells(frame[VALUE], forms[VALUE])[0])} among"
        raise group_refusal(source, step, frame, problem, "Check that the weights' rows are there.")
