"""Works a variable out once for each class of ids that it cannot tell apart, instead of once for every row.

A price by point and interval usually depends on the point only through a few columns of a register, such as its kind
and zone. A thousand points then make a few dozen classes, and millions of rows fetch their values by position.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import polars as pl

from inforce.calendar import within_period
from inforce.execute.arithmetic import Value, moved
from inforce.execute.scope import VALUE, Domain, Keys, Scope
from inforce.plan.steps import Apply, Cases, Column, Defined, LookUp, Step, Wrapper
from inforce.tables.distinct import distinct_ids
from inforce.tables.rows import TIME

# With fewer rows, or with classes that save less than this, plain joins are as quick.
MANY_ROWS, _LEAST_SAVING = 200_000, 4
Evaluate = Callable[[Mapping[str, Step], Domain], tuple[pl.DataFrame, dict[str, Value]]]


def by_class(evaluate: Evaluate, scope: Scope, step: Defined, keys: Keys) -> Value | None:
    """None where this does not apply or would not pay."""
    rows, grain = scope.domain.frame, step.grain
    if rows.height < MANY_ROWS or len(step.dimensions) != 1 or not grain or not within_period(grain):
        return None
    (dimension,) = step.dimensions
    key = keys[dimension]
    if not isinstance(key, str) or rows.schema.get(key) != pl.Categorical or rows[key].has_nulls():
        return None
    traits = list(dict.fromkeys(_traits(step, dimension, set())))
    if None in traits:
        return None
    known = scope.domain.source.ids.get(key) if scope.domain.source else None
    ids = pl.DataFrame({dimension: sorted(known) if known else distinct_ids(rows[key])}, {dimension: pl.Categorical})
    columns = {f"#trait{index}": trait for index, trait in enumerate(traits) if trait is not None}
    described, _ = evaluate(columns, Domain(ids, (dimension,), None))
    classes = described.with_columns(pl.col(dimension).first().over(list(columns) or pl.lit(0)).alias("#first"))
    firsts, slots = classes["#first"].unique(maintain_order=True), scope.calendar.slots(step.span, grain)
    if len(firsts) * len(slots) * _LEAST_SAVING > rows.height:
        return None
    times = pl.select(pl.int_range(slots.start, slots.stop, dtype=pl.Int32).alias(TIME))
    grid = Domain(firsts.alias(dimension).to_frame().join(times, how="cross"), (dimension,), grain)
    frame, forms = evaluate({VALUE: step}, grid)
    # Joins may have reordered the grid.
    position = pl.col(dimension).to_physical().replace_strict(firsts.to_physical(), range(len(firsts)))
    values = frame.sort(position, TIME)[VALUE]
    members = classes.select(dimension, "#first")
    return moved(forms[VALUE], pl.lit(values.rechunk()).gather(_position(scope, key, members, firsts, slots, grain)))


def _position(scope: Scope, key: str, members: pl.DataFrame, firsts: pl.Series, slots: range, grain: str) -> pl.Expr:
    """Each row's place in the grid. Variables with the same classes share it."""
    start_of = {code: index * len(slots) - slots.start for index, code in enumerate(firsts.to_physical())}
    starts = {code: start_of[first] for code, first in members.select(pl.all().to_physical()).iter_rows()}
    memo = "position", key, grain, frozenset(starts.items())
    if memo not in scope.memo:
        by_code = pl.Series([starts.get(code, 0) for code in range(max(starts) + 1)], dtype=pl.Int32)
        scope.memo[memo] = scope.column(
            (pl.lit(by_code).gather(pl.col(key).to_physical()) + scope.time(grain)).cast(pl.UInt32)
        )
    return pl.col(scope.memo[memo])


def _traits(step: Step, dimension: str, seen: set[Step]) -> Iterator[Step | None]:
    """The register columns through which a step depends on an id. None for any other way that it does."""
    if dimension not in step.dimensions or step in seen:
        return
    seen.add(step)
    if isinstance(step, Column):
        yield step if step.dimensions == {dimension} and not step.grain else None
    elif isinstance(step, Apply | Cases | Wrapper) and not (isinstance(step, Defined) and step.is_carried):
        elsewhere = isinstance(step, LookUp) and dimension in step.keys
        for inner in step.inputs[:-1] if elsewhere else step.inputs:
            yield from _traits(inner, dimension, seen)
    else:
        yield None
