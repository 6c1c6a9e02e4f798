"""Finds the readings that a plan multiplies, interval by interval, by something else that varies by interval."""

from __future__ import annotations

from collections.abc import Iterator

from inforce.plan.plans import Plan
from inforce.plan.steps import Apply, Column, Read, Step, remembered, walk


def priced_by_interval(plan: Plan) -> list[Read]:
    """Those whose result hangs on which interval of its hour a reading is in."""
    products = (own for own in plan.steps if isinstance(own, Apply) and own.operation in ("*", "/"))
    return list(dict.fromkeys(read for own in products for read in _priced(own)))


def _priced(product: Apply) -> Iterator[Read]:
    factors = [own for own in product.operands if own.grain == "interval"]
    if len(factors) == 2:
        first, second = map(_as_read, factors)
        yield from (read for read in (*first, *second) if read not in first or read not in second)


@remembered
def _as_read(step: Step) -> tuple[Read, ...]:
    """The quantities that reach a step in their own intervals. One that also comes by the hour is being shared out."""
    near = list(walk([step], lambda own: own.grain != "interval" or own.carried))
    reads = [own.read for own in near if isinstance(own, Column) and own.name and own.absent_is_zero]
    longer = [own for step in near for own in step.inputs if own.grain != "interval"] if reads else []
    shared = {own.read for own in walk(longer, lambda own: own.carried) if isinstance(own, Column)}
    return tuple(dict.fromkeys(read for read in reads if read not in shared))
