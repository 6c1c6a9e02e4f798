"""Short ways of writing one formula less another. They are only proposals: the caller proves the one that it shows.

SymPy does the polynomial algebra. Whatever is not arithmetic, such as a sum or a look-up, is one symbol to it, so no
index can escape. `max` and `min` are symbols too, and are rewritten here by rules that `simplify` does not have.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sympy

from inforce.formula.polynomials import added, joined
from inforce.formula.printer import names_and_numbers
from inforce.formula.tree import ONE, ZERO, Call, Node, Number, Operation

# Multiplying out can double a formula at each bracket, so one that would have more terms is left alone.
_MAX_TERMS = 200
# How many conditions are split on, one inside another.
_MAX_CONDITIONS = 2


def differences(old: Node, new: Node) -> list[Node]:
    """Ways of writing `new - old`, shortest first. Both are numbers."""
    return sorted(dict.fromkeys(_proposals(old, new, _MAX_CONDITIONS)), key=names_and_numbers)


def _proposals(old: Node, new: Node, depth: int) -> Iterator[Node]:
    if _terms(old) + _terms(new) > _MAX_TERMS:
        return
    parts = _Parts()
    whole = parts.expression(new) - parts.expression(old)
    expanded = sympy.expand(whole)
    for form in (*parts.absorbed(expanded), sympy.factor(expanded), whole, expanded):
        yield parts.tree(form)
    changed = (parts.nodes[own] for own in sorted(expanded.free_symbols, key=str))
    choice = next((own for own in changed if _is_call(own, "if")), None)
    if choice and depth:
        condition = choice.children[0]
        branches = [
            min(
                _proposals(_taking(old, condition, branch), _taking(new, condition, branch), depth - 1),
                key=names_and_numbers,
                default=None,
            )
            for branch in (1, 2)
        ]
        if branches[0] and branches[1]:
            yield Call.of("if", condition, branches[0], branches[1])


def _is_call(node: Node, *names: str) -> bool:
    return isinstance(node, Call) and node.label in names and not node.options


def _is_arithmetic(node: Node) -> bool:
    return isinstance(node, Operation) and node.label in ("+", "-", "*", "/", "^", "negate")


def _terms(node: Node) -> int:
    """At most how many terms it has once it is multiplied out."""
    if not (_is_arithmetic(node) or _is_call(node, "max", "min")):
        return 1
    counts = [_terms(child) for child in node.children]
    if node.label == "^":
        return int(min(counts[0], _MAX_TERMS) ** int(node.children[1].label))
    return counts[0] * counts[1] if node.label == "*" else sum(counts)


def _taking(node: Node, condition: Node, branch: int) -> Node:
    """With each `if` on this condition replaced by one of its branches."""
    if _is_call(node, "if") and node.children[0] == condition:
        return _taking(node.children[branch], condition, branch)
    if _is_arithmetic(node) or _is_call(node, "if", "max", "min", "abs"):
        return node.with_children(_taking(child, condition, branch) for child in node.children)
    return node


class _Parts:
    """Gives each part that is not arithmetic a symbol, and finds the part again."""

    def __init__(self) -> None:
        self.nodes: dict[Any, Node] = {}
        self._symbols: dict[Node, Any] = {}

    def expression(self, node: Node) -> Any:
        if isinstance(node, Number):
            return sympy.Rational(node.value)
        if not _is_arithmetic(node):
            return self._symbol(node)
        first, last = self.expression(node.children[0]), node.children[-1]
        match node.label:
            case "negate":
                return -first
            case "^":
                return first ** int(last.label)
            case "/" if isinstance(last, Number) and last.value:
                return first / self.expression(last)
            case "/":
                # One symbol for 1 / x, so that it never cancels against x, which may be zero.
                return first * self._symbol(Operation.of("/", ONE, last))
        second = self.expression(last)
        return first * second if node.label == "*" else first + second if node.label == "+" else first - second

    def _symbol(self, node: Node) -> Any:
        if node not in self._symbols:
            self._symbols[node] = sympy.Symbol(f"x{len(self._symbols):04d}")
            self.nodes[self._symbols[node]] = node
        return self._symbols[node]

    def absorbed(self, total: Any) -> Iterator[Any]:
        """With the other terms moved inside a `max` or a `min`, as `max(a, b) - b` is `max(0, a - b)`."""
        extremes = [own for own in sorted(total.free_symbols, key=str) if _is_call(self.nodes[own], "max", "min")]
        for symbol in extremes:
            if not (factor := total.coeff(symbol)):
                continue
            rest = sympy.expand(total - factor * symbol)
            # SymPy cannot divide one plain number by another as polynomials.
            shift, left = (rest / factor, 0) if factor.is_number else sympy.div(rest, factor)
            if shift and not left:
                node = self.nodes[symbol]
                values = self._grouped(node, [self.nodes[own] for own in extremes if own != symbol])
                moved = [sympy.factor(sympy.expand(self.expression(own) + shift)) for own in values]
                # A reader takes in `-max(0, a - b)` sooner than `min(0, b - a)`.
                sign = -1 if node.label == "min" and 0 in moved else 1
                trees = sorted((self.tree(sign * own) for own in moved), key=names_and_numbers)
                yield sign * sympy.factor(factor) * self._symbol(Call.of("max" if sign < 0 else node.label, *trees))

    def _grouped(self, node: Node, others: list[Node]) -> list[Node]:
        """Its values, with those that another has too as that other: `min(a, b, c)` is `min(min(a, b), c)`."""
        for other in others:
            if other.label == node.label and set(other.children) < set(node.children):
                return [other, *(own for own in node.children if own not in other.children)]
        return list(node.children)

    def tree(self, expression: Any) -> Node:
        terms = []
        for term in sympy.Add.make_args(expression):
            number, rest = term.as_coeff_Mul()
            above, below = list[Node](), list[Node]()
            for base, power in (own.as_base_exp() for own in sympy.Mul.make_args(rest) if own != 1):
                if base.is_Add and all(own.could_extract_minus_sign() for own in base.args):
                    base, number = -base, number * (-1) ** power
                node = self.nodes[base] if base.is_Symbol else self.tree(base)
                is_divisor = base.is_Symbol and _is_arithmetic(node)
                node = node.children[1] if is_divisor else node
                raised = node if power == 1 else Operation.of("^", node, Number.of(str(power)))
                (below if is_divisor else above).append(raised)
            terms.append((Fraction(number.p, number.q), joined("/", [joined("*", above or [ONE]), *below])))
        return added(terms) if expression else ZERO
