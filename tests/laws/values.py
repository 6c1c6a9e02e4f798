"""Law 2: missing and empty values, and what the operators make of them."""

import math
import operator
from fractions import Fraction


class Missing:
    def __repr__(self):
        return "missing"


class Empty(Fraction):
    """A zero that no row stands behind. Arithmetic on it gives a plain Fraction."""


# NOTHING is the missing value of a function that had nothing to take.
MISSING, NOTHING, EMPTY, ZERO = Missing(), Missing(), Empty(0), Fraction(0)


def missing(*values):
    return any(isinstance(value, Missing) for value in values)


def strict(function):
    """Missing if any argument is, and empty if all are."""

    def apply(*values):
        if missing(*values):
            return MISSING
        result = function(*values)
        if isinstance(result, bool) or not isinstance(result, int | Fraction):
            return result
        return EMPTY if all(value is EMPTY for value in values) else Fraction(result)

    return apply


def multiply(left, right):
    if left is EMPTY or right is EMPTY:
        return EMPTY
    if left == 0 or right == 0:
        return ZERO
    return MISSING if missing(left, right) else left * right


def divide(top, bottom, varies):
    if top is EMPTY and varies:
        return EMPTY
    if missing(top, bottom) or bottom == 0:
        return MISSING
    return EMPTY if top is EMPTY else top / bottom


def choose(condition, then, otherwise):
    if not missing(condition):
        return then if condition else otherwise
    if then == 0 and otherwise == 0:
        return then if then is otherwise else ZERO
    return MISSING


def decided_by(deciding):
    return lambda *values: deciding if deciding in values else MISSING if missing(*values) else not deciding


def rounded(value, rule):
    if not rule or value is EMPTY or missing(value):
        return value
    steps = value / Fraction(rule["to"])
    away = math.floor(abs(steps) + Fraction(1, 2)) * (1 if steps > 0 else -1)
    whole = {"up": math.ceil(steps), "down": math.floor(steps), "to-even": round(steps), "away-from-zero": away}
    return whole[rule.get("ties") or rule["direction"]] * Fraction(rule["to"])


def opening(variable):
    """A variable's value before it has one of its own."""
    return (Fraction(str(variable.fields["opens_at"])) or EMPTY) if "opens_at" in variable.fields else MISSING


def plus(left, right):
    if isinstance(right, tuple):
        return plus(right, left)
    if isinstance(left, tuple):
        return MISSING if right % 1 else left.shifted(int(right))
    return left + right


OPERATORS = {
    "+": strict(plus),
    "-": strict(lambda left, right: left.number - right.number if isinstance(right, tuple) else plus(left, -right)),
    "*": multiply,
    "^": lambda base, exponent: strict(lambda own: own ** int(exponent))(base),
    "negate": strict(operator.neg),
    "==": strict(operator.eq),
    "!=": strict(operator.ne),
    "<": strict(operator.lt),
    "<=": strict(operator.le),
    ">": strict(operator.gt),
    ">=": strict(operator.ge),
    "in": strict(lambda value, items: value in items),
    "not in": strict(lambda value, items: value not in items),
    "not": strict(operator.not_),
    "and": decided_by(False),
    "or": decided_by(True),
}
