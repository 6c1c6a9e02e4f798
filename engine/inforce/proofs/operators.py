"""What each operator and row-by-row function means in z3, where it is missing, and where it is empty (law 2)."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import attrs
import z3

from inforce.rulebook.model import Rounding

_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
}
TRUE, FALSE, ZERO = z3.BoolVal(True), z3.BoolVal(False), z3.RealVal(0)


@attrs.frozen(eq=False)
class Term:
    value: Any
    # False where it is missing. Its value then means nothing.
    defined: Any = TRUE
    # False where it is empty: a zero that no row stands behind.
    filled: Any = TRUE


EMPTY = Term(ZERO, filled=FALSE)


def every(conditions: Iterable[Any]) -> Any:
    return _joined(z3.And, list(conditions), FALSE, TRUE)


def some(conditions: Iterable[Any]) -> Any:
    return _joined(z3.Or, list(conditions), TRUE, FALSE)


def _joined(join: Callable[[list[Any]], Any], conditions: list[Any], deciding: Any, neutral: Any) -> Any:
    """Most conditions are plainly true or false, and each call to z3 is slow."""
    if any(own is deciding for own in conditions):
        return deciding
    left = [own for own in conditions if own is not neutral]
    return join(left) if len(left) > 1 else left[0] if left else neutral


def worked_out(value: Any, terms: Sequence[Term]) -> Term:
    """Missing if any of the terms is, and empty if all are."""
    return Term(value, every(own.defined for own in terms), some(own.filled for own in terms))


def holds(condition: Term) -> Any:
    return every([condition.defined, condition.value])


def differ(was: Term, now: Term) -> Any:
    return z3.Or(was.defined != now.defined, z3.And(was.defined, was.value != now.value))


def unary(label: str, operand: Term) -> Term:
    return worked_out(-operand.value if label == "negate" else z3.Not(operand.value), [operand])


def power(base: Term, exponent: int) -> Term:
    return worked_out(reduce(operator.mul, [base.value] * exponent), [base])


def among(sought: Term, items: Sequence[Term]) -> Term:
    return reduce(lambda first, second: binary("or", first, second), (binary("==", sought, own) for own in items))


def binary(label: str, first: Term, second: Term) -> Term:
    defined = every([first.defined, second.defined])
    if label in ("and", "or", "*") and defined is not TRUE:
        # One side can settle these alone: a zero factor, a false `and`, a true `or`.
        settling = {"and": FALSE, "or": TRUE, "*": ZERO}[label]
        defined = z3.Or(defined, *(z3.And(side.defined, side.value == settling) for side in (first, second)))
    if label in ("and", "or"):
        return Term((z3.And if label == "and" else z3.Or)(first.value, second.value), defined)
    if label in ("+", "-") and z3.is_int(first.value):
        return _moved(label, first.value, second.value, defined)
    value = _BINARY[label](first.value, second.value)
    if label == "*":
        return Term(value, defined, every([first.filled, second.filled]))
    if label == "/":
        return Term(value, every([defined, second.value != 0]))
    return worked_out(value, [first, second]) if label in ("+", "-") else Term(value, defined)


def _moved(label: str, time: Any, other: Any, defined: Any) -> Term:
    """Times are whole numbers to z3. The days between two dates are a number like any other."""
    if z3.is_int(other):
        return Term(z3.ToReal(_BINARY[label](time, other)), defined)
    return Term(_BINARY[label](time, z3.ToInt(other)), z3.And(defined, z3.IsInt(other)))


def zero_where_empty(term: Term, filled: Any) -> Term:
    if filled is TRUE:
        return term
    return Term(z3.If(filled, term.value, ZERO), z3.Or(z3.Not(filled), term.defined), filled)


def choice(condition: Term, then: Term, otherwise: Term) -> Term:
    def taken(first: Any, second: Any) -> Any:
        return first if first is second else z3.If(condition.value, first, second)

    value, defined = taken(then.value, otherwise.value), taken(then.defined, otherwise.defined)
    filled = taken(then.filled, otherwise.filled)
    if condition.defined is TRUE:
        return Term(value, defined, filled)
    nothing = FALSE if z3.is_bool(value) else ZERO if z3.is_real(value) else None
    both_nothing = FALSE if nothing is None else every(z3.And(o.defined, o.value == nothing) for o in (then, otherwise))
    either_filled = some([then.filled, otherwise.filled])
    return Term(value, z3.If(condition.defined, defined, both_nothing), z3.If(condition.defined, filled, either_filled))


def by_cases(stated: Sequence[tuple[Term, Term]], otherwise: Term | None) -> Term:
    """`stated` holds each condition and its formula. It is missing unless exactly one case applies."""
    applies = [holds(when) for when, _ in stated]
    none_applies = every(z3.And(when.defined, z3.Not(when.value)) for when, _ in stated)
    last = otherwise or stated[-1][1]
    result = Term(last.value, every([none_applies, last.defined]) if otherwise else FALSE, last.filled)
    for index, (_, formula) in enumerate(stated):
        alone = every(own if at == index else z3.Not(own) for at, own in enumerate(applies))
        result = choice(Term(alone), formula, result)
    return result


def function(name: str, terms: Sequence[Term]) -> Term:
    first = terms[0].value
    match name:
        case "if":
            return choice(*terms)
        case "abs":
            return worked_out(z3.If(first < 0, -first, first), terms)
        case "floor":
            return worked_out(z3.ToReal(z3.ToInt(first)), terms)
    keeps = {"min": operator.le, "max": operator.ge}[name]
    return worked_out(reduce(lambda a, b: z3.If(keeps(a, b), a, b), [term.value for term in terms]), terms)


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
