"""running_total, increment and apportion: functions that take rows in a stated order."""

from __future__ import annotations

from fractions import Fraction
from itertools import accumulate, groupby
from typing import Any

import attrs
import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, InforceError
from inforce.execute import values as exact
from inforce.execute.compiler import evaluate
from inforce.execute.rows import list_rows
from inforce.execute.scope import VALUE, Domain, Lacking, Source, Tabulated, describe
from inforce.execute.values import Ratio, Value
from inforce.formula.text import to_text
from inforce.formula.tree import Number
from inforce.plan.sparsity import nonzero
from inforce.plan.steps import TRUE, Ordered
from inforce.tables.rows import TIME

WEIGHT, GROUP, TAKEN = "#weight", "#group", "#taken"


def in_order(source: Source, step: Ordered, members: pl.DataFrame | None) -> Tabulated:
    (terms,) = step.terms
    rows = list_rows(source, terms.rows, members)
    operands = {VALUE: terms.value, TAKEN: terms.where or TRUE, **({WEIGHT: terms.weight} if terms.weight else {})}
    operands |= {f"#order{index}": key for index, (key, _) in enumerate(terms.order) if key}
    frame, forms = evaluate(source, operands, rows)
    frame = frame.filter(pl.col(TAKEN).fill_null(True))
    keyless = pl.any_horizontal(pl.col(name).is_null() for name in rows.dimensions)
    if not (lacking := frame.filter(keyless & pl.col(WEIGHT if terms.weight else VALUE).is_null())).is_empty():
        raise Lacking(terms.weight or terms.value, Domain(lacking, rows.dimensions, rows.grain), step.site)
    frame, groups = frame.filter(~keyless), [key for key in rows.keys if key not in step.over]
    frame = frame.with_columns(
        *(_sortable(frame[name], form) for name, form in forms.items() if name.startswith("#order")),
        (pl.struct(pl.col(key).to_physical() for key in groups).rank("dense") if groups else pl.lit(0)).alias(GROUP),
    )
    if terms.weight:
        _require_takers(source, step, rows, members)
        frame, form = _apportioned(source, step, frame.sort(GROUP), forms)
    else:
        frame, form = _accumulated(source, step, frame, forms[VALUE])
    return Tabulated(frame.select(*rows.keys, VALUE), rows.dimensions, rows.grain, {VALUE: form}, step.absent_is_zero)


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


def _sortable(column: pl.Series, form: Value) -> pl.Series:
    if isinstance(form, Ratio):
        numbers = exact.cells(column, form)
        ranks = {number: rank for rank, number in enumerate(sorted(set(numbers) - {None}))}
        return pl.Series(column.name, [ranks.get(number) for number in numbers], pl.Int64)
    return column.cast(pl.String) if column.dtype == pl.Categorical else column


def _accumulated(source: Source, step: Ordered, frame: pl.DataFrame, form: Value) -> tuple[pl.DataFrame, Value]:
    directions = [descending for _, descending in step.terms[0].order]
    order = [f"#order{index}" for index in range(len(directions))]
    frame = frame.sort(GROUP, *order, descending=[False, *directions])
    unordered = pl.any_horizontal(pl.col(name).is_null() for name in (*order, TAKEN)).any().over(GROUP)
    tied = frame.filter(pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in (GROUP, *order)))
    if not tied.is_empty():
        problem = "has two rows that its order does not tell apart"
        raise _refusal(source, step, tied, problem, "Add a further key to the order.")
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


def _apportioned(
    source: Source, step: Ordered, frame: pl.DataFrame, forms: dict[str, Value]
) -> tuple[pl.DataFrame, Value]:
    assert step.source is not None
    written = step.source.options["step"]
    assert isinstance(written, Number)
    size, results = written.value, list[Fraction | None]()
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
                who = describe(source, row, among, None, step.site.span.period)
                problem = f"{to_text(step.source.options['by'])} is negative for {who}"
            problem = f"cannot share {format_number(total)}: {problem or 'every weight is zero'}"
            raise _refusal(source, step, frame[group], problem, "Check the total and the weights.")
        else:
            results += shares(total, own, size, keys)
    column, form = exact.fractions_column(VALUE, results)
    return frame.with_columns(column), form


def _require_takers(source: Source, step: Ordered, rows: Domain, members: pl.DataFrame | None) -> None:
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
        raise _refusal(source, step, frame, problem, "Check that the weights' rows are there.")


def _refusal(source: Source, step: Ordered, frame: pl.DataFrame, problem: str, hint: str) -> InforceError:
    assert step.source is not None
    site, dimensions = step.site, [name for name in step.groups if name in frame.columns]
    first = frame.sort([key for key in frame.columns if key in (*dimensions, TIME)] or pl.first()).row(0, named=True)
    where = describe(source, first, dimensions, step.grain or (site.grain and "period"), site.span.period)
    message = f"for {where}, {step.name}({to_text(step.source.arguments[0])}, ...) {problem}"
    return InforceError(Diagnostic("data", message, site.place, hint, site.section))
