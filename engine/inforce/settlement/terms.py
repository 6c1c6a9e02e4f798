"""The rows that a function over dimensions works on, a part of its time at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import polars as pl

from inforce.calendar import Span, finest, period_text
from inforce.diagnostics import Diagnostic, listing
from inforce.formula.functions import REMAINDER
from inforce.formula.tree import ONE, ZERO, Call, Node, Operation, Reference
from inforce.settlement.domains import DomainBuilder
from inforce.settlement.scope import ONE_ROW, Context, Domain, Unavailable
from inforce.settlement.support import Listing, over_time

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator


def term_of(node: Call) -> Node:
    """What each row contributes. For a sum or a count that takes in the filter."""
    where = node.options.get("where")
    if node.label == "count":
        counted = node.arguments[0] if where is None else Operation.of("and", where, node.arguments[0])
        return Call.of("if", counted, ONE, ZERO)
    if node.label == "sum" and where is not None:
        return Operation.of("*", Call.of("if", where, ONE, ZERO), node.arguments[0])
    return node.arguments[0].children[0] if node.label == "percentile" else node.arguments[0]


def order_of(node: Call) -> list[tuple[Node | None, bool]]:
    """Each key of an order, and whether it descends. None stands for the remainder."""
    items = [(item.children[0], item.label == "descending") for item in node.listed("order")]
    return [
        (None if node.label == "apportion" and key == Reference.of(REMAINDER) else key, down) for key, down in items
    ]


def parts_of(evaluator: Evaluator, node: Call, context: Context) -> list[Context]:
    """The settings of the terms: one for each period of a window, split where the version changes."""
    time = over_time(node)
    if not time or context.grain != "period":
        return [attrs.evolve(context, grain=time or context.grain)]
    periods = _window(evaluator, node, context) if "from" in node.options else [context.span.period]
    months = [Span.of_period(period) for period in periods]
    spans = months if time == "period" else [part for month in months for part in evaluator.timeline.split(month)]
    return [Context(context.analysis, time, span) for span in spans]


def rows_of(evaluator: Evaluator, node: Call, context: Context, part: Context, members: pl.DataFrame | None) -> Domain:
    shape, time = context.shape(node), over_time(node)
    dimensions = tuple(sorted(shape.dimensions | set(node.over) - {time}))
    supports = evaluator.supports

    def mentioned() -> list[Listing]:
        # An id belongs to the whole period, on whichever side of a change of rules its rows fall.
        parts = [own for own in parts_of(evaluator, node, context) if own.span.period == part.span.period]
        return [found for own in parts for found in supports.mentioned_in(node, own)]

    builder = DomainBuilder(
        evaluator,
        part,
        dimensions,
        finest([time, shape.grain]),
        mentioned,
        shape.grain,
        members,
    )
    return builder.build(supports.of_terms(node, part))


def require_rows(evaluator: Evaluator, node: Call, parts: list[Context]) -> None:
    """Absent rows are zero, but a period of a window with none at all is far more likely a forgotten file."""
    empty: dict[str, list[int]] = {}
    for part in parts:
        for found in evaluator.supports.mentioned_in(node, part):
            table = evaluator.timeline.vocabulary.tables.get(found.node.label) if found.owner is None else None
            if table and table.grain and not table.optional and not evaluator.data.lists(table, part.span.period):
                empty.setdefault(table.name, []).append(part.span.period)
    window = f"{period_text(parts[0].span.period)} to {period_text(parts[-1].span.period)}"
    if empty:
        raise Unavailable(
            *(
                Diagnostic(
                    "missing-data",
                    f"{name} has no rows in {listing([period_text(p) for p in sorted(set(periods))])}, "
                    f"within the window {window}",
                    evaluator.data.where(name),
                    "Add those rows, or correct the window.",
                )
                for name, periods in empty.items()
            )
        )


def _window(evaluator: Evaluator, node: Call, context: Context) -> range:
    ends = []
    for end in (node.options["from"], node.options["to"]):
        period = evaluator.single(end, context)
        if not isinstance(period, int):
            raise Unavailable(*evaluator.why_missing(end, context, Domain(ONE_ROW, (), None)))
        ends.append(period)
    if not 1900 * 12 <= ends[0] <= ends[1] < min(ends[0] + 1200, 3000 * 12):
        message = f"the window {period_text(ends[0])} to {period_text(ends[1])} runs backward or for over 100 years"
        raise Unavailable(Diagnostic("data", message, hint="Correct its first or last period."))
    return range(ends[0], ends[1] + 1)
