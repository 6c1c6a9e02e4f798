"""What each operator and row-by-row function means in z3, and where it divides by zero."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import attrs
import z3

from inforce.rulebook.model import Rounding

_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
}


@attrs.frozen(eq=False)
class Term:
    value: Any
    # False where it divides by zero.
    defined: Any = attrs.field(factory=lambda: z3.BoolVal(True))


def unary(label: str, operand: Term) -> Term:
    return Term(-operand.value if label == "negate" else z3.Not(operand.value), operand.defined)


def power(base: Term, exponent: int) -> Term:
    return Term(reduce(operator.mul, [base.value] * exponent), base.defined)


def among(sought: Term, items: Sequence[Term]) -> Term:
    return Term(z3.Or([sought.value == item.value for item in items]), all_defined([sought, *items]))


def binary(label: str, first: Term, second: Term) -> Term:
    defined = all_defined([first, second])
    if label in ("and", "or", "*"):
        # One side can settle these alone: a zero factor, a false `and`, a true `or`.
        settling = {"and": z3.BoolVal(False), "or": z3.BoolVal(True), "*": z3.RealVal(0)}[label]
        defined = z3.Or(defined, *(z3.And(side.defined, side.value == settling) for side in (first, second)))
    if label == "and":
        return Term(z3.And(first.value, second.value), defined)
    if label == "or":
        return Term(z3.Or(first.value, second.value), defined)
    other = z3.ToInt(second.value) if z3.is_int(first.value) and z3.is_real(second.value) else second.value
    return Term(_BINARY[label](first.value, other), z3.And(defined, other != 0) if label == "/" else defined)


def function(name: str, terms: Sequence[Term]) -> Term:
    first, defined = terms[0].value, all_defined(terms)
    match name:
        case "if":
            branch = z3.If(first, terms[1].defined, terms[2].defined)
            return Term(z3.If(first, terms[1].value, terms[2].value), z3.And(terms[0].defined, branch))
        case "abs":
            return Term(z3.If(first < 0, -first, first), defined)
        case "floor":
            return Term(z3.ToReal(z3.ToInt(first)), defined)
    keeps = {"min": operator.le, "max": operator.ge}[name]
    return Term(reduce(lambda a, b: z3.If(keeps(a, b), a, b), [term.value for term in terms]), defined)


def all_defined(terms: Sequence[Term]) -> Any:
    return z3.And([term.defined for term in terms])


def rounded(value: Any, rounding: Rounding) -> Any:
    step = z3.RealVal(str(rounding.step))
    steps, half = value / step, z3.RealVal("1/2")
    nearest = z3.ToInt(steps + half)
    whole = {
        "down": z3.ToInt(steps),
        "up": -z3.ToInt(-steps),
        "away-from-zero": z3.If(steps < 0, -z3.ToInt(half - steps), nearest),
        "to-even": z3.If(z3.And(z3.IsInt(steps + half), nearest % 2 == 1), nearest - 1, nearest),
    }
    return z3.ToReal(whole[rounding.mode]) * step
