"""Proves what holds by arithmetic and logic alone, whatever the rulebook and the data.

Each name, look-up and function over dimensions is an unknown of its own, and so is one over each divisor. Nothing
is supposed of them, so the two formulas may come from different versions of the rules.
"""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any

import z3

from inforce.formula.tree import ONE, Call, Node, Number, Operation
from inforce.proofs.solver import Z3_LOCK, find_model

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "negate": operator.neg}
_COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_COMPARISONS |= {">": operator.gt, ">=": operator.ge}


def is_difference(difference: Node, old: Node, new: Node) -> bool:
    """Whether it is proved to be `new - old`."""
    with Z3_LOCK:
        terms = _Terms()
        return find_model([terms.number(old) + terms.number(difference) != terms.number(new)]) is False


def implies(condition: Node, other: Node) -> bool:
    """Whether the other is proved to hold wherever the condition does."""
    with Z3_LOCK:
        terms = _Terms()
        return find_model([terms.condition(condition), z3.Not(terms.condition(other))]) is False


class _Terms:
    """Ids, dates and periods stand as numbers, which only leaves more ways for a claim to fail."""

    def __init__(self) -> None:
        self._names: dict[Node, str] = {}

    def _name(self, node: Node) -> str:
        return self._names.setdefault(node, f"part {len(self._names)}")

    def number(self, node: Node) -> Any:
        parts = node.children
        match node:
            case Number():
                return z3.RealVal(str(node.value))
            case Operation() if node.label in _ARITHMETIC:
                return _ARITHMETIC[node.label](*map(self.number, parts))  # type: ignore[operator]
            case Operation(label="/", children=(top, Number() as divisor)) if divisor.value:
                return self.number(top) / self.number(divisor)
            case Operation(label="/") if parts[0] != ONE:
                return self.number(parts[0]) * self.number(Operation.of("/", ONE, parts[1]))
            case Operation(label="^"):
                return reduce(operator.mul, [self.number(parts[0])] * int(parts[1].label))
            case Call(label="if"):
                return z3.If(self.condition(parts[0]), self.number(parts[1]), self.number(parts[2]))
            case Call(label="max" | "min") if not node.options:
                beats = operator.gt if node.label == "max" else operator.lt
                return reduce(lambda one, other: z3.If(beats(one, other), one, other), map(self.number, parts))
        return z3.Real(self._name(node))

    def condition(self, node: Node) -> Any:
        parts = node.children
        match node:
            case Operation(label="and" | "or" | "not"):
                return {"and": z3.And, "or": z3.Or, "not": z3.Not}[node.label](*map(self.condition, parts))
            case Operation(label="in" | "not in"):
                among = z3.Or([self.number(parts[0]) == self.number(item) for item in parts[1].children])
                return among if node.label == "in" else z3.Not(among)
            case Operation() if node.label in _COMPARISONS:
                return _COMPARISONS[node.label](*map(self.number, parts))
        return z3.Bool(f"{self._name(node)} holds")
