"""Works out an operation whose operands are known without data."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Any, Final, get_args

from inforce.decimals import MAX_BITS, RoundingMode, bits, round_to

# A number, an id, a condition, or the number of a time. None is a missing value.
Cell = Fraction | str | bool | int | None


class _Varies(Enum):
    VARIES = "varies"


VARIES: Final = _Varies.VARIES
Known = Cell | _Varies

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# Each on operands that all have a value.
OPERATIONS: dict[str, Callable[..., Any]] = {
    **COMPARISONS,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else None,
    "negate": operator.neg,
    "abs": abs,
    "floor": lambda number: Fraction(math.floor(number)),
    "min": min,
    "max": max,
    "and": operator.and_,
    "or": operator.or_,
    "not": operator.not_,
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    # The value where a condition holds. It is missing elsewhere.
    "only": lambda condition, value: value if condition else None,
    # The last operand, if all have a value.
    "given": lambda *values: values[-1],
    # The second operand where the first is missing.
    "or_else": lambda value, otherwise: value,
    "is_missing": lambda value: False,
    "later": lambda time, steps: time + int(steps),
    **{mode: partial(round_to, mode=mode) for mode in get_args(RoundingMode)},
}
# An operand with this value decides the result, whatever the other is.
DECIDING: dict[str, Cell] = {"*": Fraction(0), "and": False, "or": True}


def fold(operation: str, operands: Sequence[Known]) -> Known:
    if operation in DECIDING and DECIDING[operation] in operands:
        return DECIDING[operation]
    if operation == "if":
        return _chosen(*operands)
    if operation == "is_missing" and operands[0] is None:
        return True
    if operation == "or_else":
        return operands[1] if operands[0] is None else operands[0]
    if operation == "only" and operands[0] is False:
        return None
    if None in operands and not (operation in DECIDING and VARIES in operands):
        return None
    if VARIES in operands:
        return VARIES
    result: Cell = OPERATIONS[operation](*operands)
    if isinstance(result, Fraction) and bits(result) > MAX_BITS:
        return VARIES
    return result


def is_zero(value: Known) -> bool:
    """Zero or false. The number of a time is neither."""
    return isinstance(value, Fraction | bool) and not value


def _chosen(condition: Known, then: Known, otherwise: Known) -> Known:
    if isinstance(condition, bool):
        return then if condition else otherwise
    if is_zero(then) and is_zero(otherwise):
        return then
    may_be_zero = all(branch is VARIES or is_zero(branch) for branch in (then, otherwise))
    return None if condition is None and not may_be_zero else VARIES
