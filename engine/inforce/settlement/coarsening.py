"""Works a variable out once for each class of ids that it cannot tell apart, instead of once for every row.

A price by point and interval usually depends on the point only through a few columns of a register, such as its kind
and zone. A thousand points then make a few dozen classes, and millions of rows fetch their values by position.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import polars as pl

from inforce.calendar import within_period
from inforce.formula.tree import Call, Node, Reference, looked_up
from inforce.rulebook.variables import Variable
from inforce.settlement.scope import VALUE, Context, Domain, Keys, Scope, Unavailable
from inforce.settlement.values import Value, moved
from inforce.tables.positions import distinct_ids
from inforce.tables.rows import TIME

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator

# With fewer rows, or with classes that save less than this, plain joins are as quick.
MANY_ROWS, _LEAST_SAVING = 200_000, 4


def by_class(evaluator: Evaluator, scope: Scope, variable: Variable, context: Context, keys: Keys) -> Value | None:
    """None where this does not apply or would not pay."""
    rows, grain = scope.domain.frame, variable.grain
    if rows.height < MANY_ROWS or len(variable.dimensions) != 1 or not grain or not within_period(grain):
        return None
    (dimension,) = variable.dimensions
    key = keys[dimension]
    if not isinstance(key, str) or rows.schema.get(key) != pl.Categorical or rows[key].has_nulls():
        return None
    try:
        traits = list(dict.fromkeys(_traits(evaluator, variable, context, dimension)))
    except Unavailable:
        return None
    if None in traits:
        return None
    known = scope.domain.source.ids.get(key) if scope.domain.source else None
    ids = pl.DataFrame({dimension: sorted(known) if known else distinct_ids(rows[key])}, {dimension: pl.Categorical})
    columns = {f"#trait{index}": trait for index, trait in enumerate(traits) if trait is not None}
    described, _ = evaluator.evaluate(columns, context, Domain(ids, (dimension,), None))
    classes = described.with_columns(pl.col(dimension).first().over(list(columns) or pl.lit(0)).alias("#first"))
    firsts, slots = classes["#first"].unique(maintain_order=True), evaluator.calendar.slots(context.span, grain)
    if len(firsts) * len(slots) * _LEAST_SAVING > rows.height:
        return None
    times = pl.select(pl.int_range(slots.start, slots.stop, dtype=pl.Int32).alias(TIME))
    grid = Domain(firsts.alias(dimension).to_frame().join(times, how="cross"), (dimension,), grain)
    frame, forms = evaluator.evaluate({VALUE: Reference.of(variable.name)}, context, grid)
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


def _traits(evaluator: Evaluator, variable: Variable, context: Context, dimension: str) -> Iterator[Node | None]:
    """The register columns through which a variable depends on an id. None for any other way that it does."""

    def within(node: Node) -> Iterator[Node | None]:
        found = looked_up(node)
        if isinstance(node, Call) and "over" in node.options:
            yield from [None] * (dimension in context.shape(node).dimensions)
        elif not found:
            yield from (trait for child in node.children for trait in within(child))
        else:
            yield from (trait for key in found[0].bindings.values() for trait in within(key))
            symbol = context.analysis.symbols[found[0].label]
            if dimension not in symbol.shape.dimensions or dimension in found[0].bindings:
                return
            plain = symbol.shape.dimensions == {dimension} and not found[1]
            inner, own = (
                evaluator.resolve(node.label, context) if plain and symbol.role == "variable" else (None, context)
            )
            if inner and inner.stated_in is None:
                yield from _traits(evaluator, inner, own, dimension)
            else:
                yield node if plain and symbol.role == "column" and not symbol.shape.grain else None

    for tree in variable.formulas():
        yield from within(tree)
