"""Steps from a formula at some rows to the rows that it reads. Blame and explanation both go this way."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.formula.functions import is_ordered
from inforce.formula.tree import Call, Node, Reference
from inforce.settlement.compiler import Compiler
from inforce.settlement.scope import ONE_ROW, Context, Domain, Scope, coarsened, key_columns, key_expr
from inforce.settlement.terms import parts_of, rows_of
from inforce.tables.rows import TIME

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator


def narrowed(evaluator: Evaluator, rows: Domain, node: Node, context: Context) -> Domain:
    """Only the keys that the formula varies by."""
    shape = context.shape(node)
    dimensions = tuple(name for name in rows.dimensions if name in shape.dimensions)
    columns = [pl.col(name) for name in dimensions]
    if shape.grain and within_period(shape.grain):
        columns.append(coarsened(rows.grain, shape.grain, evaluator.calendar))
    frame = rows.frame.select(columns).unique() if columns else ONE_ROW.head(rows.frame.height)
    return Domain(frame, dimensions, shape.grain)


def targets(
    evaluator: Evaluator, reference: Reference, steps: int, context: Context, rows: Domain
) -> Iterator[tuple[Context, Domain]]:
    """The keys at which a variable or table is read, for each span that they fall in."""
    shape = context.analysis.symbols[reference.label].shape
    compiler = Compiler(evaluator, Scope(rows, evaluator.calendar))
    keys = compiler.bound(reference, context, compiler.scope.keys)
    known = context.analysis
    table, declared = known.vocabulary.tables.get(reference.name), known.declarations.get(reference.name)
    dimensions = table.dimensions if table else tuple(map(str, declared.dimensions if declared else ()))
    columns = {name: key_expr(keys[name]) for name in dimensions}
    if shape.grain and within_period(shape.grain):
        columns[TIME] = compiler.scope.time(shape.grain) - steps
    frame = (
        compiler.scope.frame.with_columns(**columns).select(*columns).drop_nulls().unique().collect()
        if columns
        else ONE_ROW
    )
    for span in evaluator.spans_before(shape.grain, context.span, steps):
        part = frame
        if shape.grain and TIME in columns:
            slots = evaluator.calendar.slots(span, shape.grain)
            part = frame.filter(pl.col(TIME).is_between(slots.start, slots.stop - 1))
        if not part.is_empty():
            yield attrs.evolve(context, span=span), Domain(part, dimensions, shape.grain)


def terms(evaluator: Evaluator, node: Call, context: Context, rows: Domain) -> Iterator[tuple[Context, Domain]]:
    """The rows that a function over dimensions takes in, for the groups that `rows` belong to."""
    shape = context.shape(node)
    free = [name for name in sorted(shape.dimensions) if not (is_ordered(node) and name in node.over)]
    keys = key_columns(free, shape.grain)
    groups = narrowed(evaluator, rows, node, context).frame
    members = groups.select(free).drop_nulls().unique() if free else None
    for part in parts_of(evaluator, node, context):
        found = rows_of(evaluator, node, context, part, members)
        frame = found.frame.lazy()
        if keys:
            ours = [pl.col(name) for name in free]
            if shape.grain and TIME in keys:
                ours.append(coarsened(found.grain, shape.grain, evaluator.calendar))
            frame = frame.join(groups.lazy().select(keys).unique(), left_on=ours, right_on=keys, how="semi")
        yield part, attrs.evolve(found, frame=frame.collect())
