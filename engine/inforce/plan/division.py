"""Finds the steps whose exact values are costly fractions, and the roundings and comparisons that end them.

The executor estimates the first in order to decide the second. These answers choose only how a value is worked out,
never what it is.
"""

from __future__ import annotations

from inforce.plan.constants import COMPARISONS, VARIES
from inforce.plan.functions import Aggregate
from inforce.plan.steps import Apply, Calculated, Cases, Defined, Rounded, Step, Wrapper, remembered

# The operations whose result can be estimated from estimates of their operands.
ESTIMABLE = frozenset({"+", "-", "*", "/", "negate", "abs", "min", "max", "if", "only", "given"})
_DECIDING = frozenset({*COMPARISONS, "floor", "is_missing"})


def divides(step: Step) -> bool:
    """Whether its rows may have no short common denominator. One divisor that is the same in every row gives one."""
    return len(divisors := _divisors(step)) > 1 or any(not own.is_single for own in divisors)


def is_estimated(step: Step) -> bool:
    return isinstance(step, Aggregate) and divides(step)


def is_decision(step: Step) -> bool:
    """Whether it rounds or compares something that `divides`."""
    decides = isinstance(step, Rounded) or (isinstance(step, Apply) and step.operation in _DECIDING)
    return decides and any(map(divides, step.inputs))


@remembered
def rests_on_estimates(step: Step) -> bool:
    """Whether a few of its rows may stand for many terms."""
    return is_estimated(step) or any(rests_on_estimates(own) for own in step.inputs if divides(own))


@remembered
def _divisors(step: Step) -> frozenset[Step]:
    """The data that it is divided by, as far down as estimates can follow."""
    if step.is_single and step.known is not VARIES:
        return frozenset()
    found = frozenset[Step]().union(*map(_divisors, _estimable_inputs(step)))
    if isinstance(step, Apply) and step.operation == "/" and step.operands[1].known is VARIES:
        return found | {step.operands[1]}
    return found


def _estimable_inputs(step: Step) -> tuple[Step, ...]:
    match step:
        case Rounded() | Calculated() | Defined(is_carried=True):
            return ()
        case _ if step.kind != "number":
            return ()
        case Apply() if step.operation in ESTIMABLE:
            return step.operands
        case Cases():
            return step.inputs
        case Wrapper():
            return (step.value,)
        case Aggregate(name="sum" | "mean" | "min" | "max", selection=None):
            return tuple(own.value for own in step.terms)
    return ()
