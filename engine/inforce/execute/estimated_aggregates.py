"""sum, mean, min and max of terms that divide by data, as estimates. They list the same groups as the exact ones."""

from __future__ import annotations

from functools import partial

import attrs
import polars as pl

from inforce.execute import estimates
from inforce.execute.aggregates import COUNT, exact_part, in_parts, term_values
from inforce.execute.arithmetic import Plain, Scaled
from inforce.execute.estimates import estimate
from inforce.execute.estimator import ERROR, Estimator
from inforce.execute.scope import VALUE, Domain, Scope, Source, Tabulated, key_columns
from inforce.plan.functions import Aggregate, Terms
from inforce.tables.rows import collected

_SIZE, _MISSING = "#size", "#missing"


def estimated_aggregate(source: Source, step: Aggregate, members: pl.DataFrame | None) -> Tabulated:
    parts = in_parts(source, step, members, partial(_part, source, step))
    frame = parts[0].frame
    if len(parts) > 1:
        frame = pl.concat((own.frame for own in parts), how="vertical_relaxed")
        frame = _reduced(frame.lazy(), step, [pl.col(COUNT, _MISSING).sum()], frame.height)
    result = estimates.total(pl.col(VALUE).fill_null(0), pl.col(_SIZE), pl.col(ERROR), pl.col(COUNT))
    if step.name == "mean":
        result = estimates.divide(result, estimate(Scaled(pl.col(COUNT), 1, 2**62)))
    frame = frame.with_columns(pl.when(pl.col(_MISSING) == 0).then(result.expr).alias(VALUE), result.error.alias(ERROR))
    values = {name: Plain(pl.col(name)) for name in (VALUE, ERROR)}
    return Tabulated(frame.drop(_SIZE, _MISSING, COUNT), step.groups, step.grain, values, step.absent_is_zero)


def _part(source: Source, step: Aggregate, terms: Terms, rows: Domain) -> Tabulated:
    if any(rows.frame[name].has_nulls() for name in step.groups):
        # Whether a term with no known group is missing must be told exactly, since that is an error.
        keyless = pl.any_horizontal(pl.col(*step.groups).is_null())
        exact_part(source, step, terms, attrs.evolve(rows, frame=rows.frame.filter(keyless)))
        rows = attrs.evolve(rows, frame=rows.frame.filter(~keyless))
    scope = Scope(rows, source.calendar)
    term = estimate(term_values(Estimator(source, scope), step, terms))
    frame = scope.frame.with_columns(term.expr.alias(VALUE), term.error.alias(ERROR), term.expr.abs().alias(_SIZE))
    counts = [pl.len().cast(pl.Int64).alias(COUNT), pl.col(VALUE).null_count().alias(_MISSING)]
    return Tabulated(_reduced(frame, step, counts, rows.frame.height), step.groups, step.grain, {})


def _reduced(frame: pl.LazyFrame, step: Aggregate, counts: list[pl.Expr], rows: int) -> pl.DataFrame:
    column, keys = pl.col(VALUE), key_columns(step.groups, step.grain)
    value = column.min() if step.name == "min" else column.max() if step.name == "max" else column.sum()
    grouped = frame.with_columns(pl.lit(True).alias("#one")).group_by(keys or "#one")
    return collected(grouped.agg(value, pl.col(ERROR, _SIZE).sum(), *counts).filter(pl.col(COUNT) > 0), rows)
