"""A formula multiplied out: a number for each product of parts that are not taken apart any further.

A condition is a factor that is 1 where it holds and 0 elsewhere, so `if(c, a, b)` is `c * a + (1 - c) * b`.
Nothing above a fraction line is cancelled against anything below it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce

import attrs

from inforce.decimals import decimal_places, format_number
from inforce.formula.printer import to_text
from inforce.formula.tree import ONE, ZERO, Node, Number, Operation

_MAX_TERMS, _MAX_NUMBER = 48, 10**12


class TooLarge(Exception):
    """Multiplying out would give more terms, or longer numbers, than are of any use."""


def in_order(nodes: Iterable[Node]) -> tuple[Node, ...]:
    return tuple(sorted(nodes, key=to_text))


def _once_each(nodes: Iterable[Node]) -> tuple[Node, ...]:
    return in_order(set(nodes))


@attrs.frozen
class Product:
    above: tuple[Node, ...] = attrs.field(default=(), converter=in_order)
    below: tuple[Node, ...] = attrs.field(default=(), converter=in_order)
    conditions: tuple[Node, ...] = attrs.field(default=(), converter=_once_each)

    @property
    def parts(self) -> tuple[Node, ...]:
        return (*self.above, *self.below, *self.conditions)

    def __mul__(self, other: Product) -> Product:
        return Product(self.above + other.above, self.below + other.below, self.conditions + other.conditions)

    def quotient(self) -> Node:
        """Without its conditions."""
        return joined("/", [joined("*", self.above or [ONE]), *self.below])


Polynomial = Mapping[Product, Fraction]


def constant(value: Fraction | int) -> Polynomial:
    return {Product(): Fraction(value)} if value else {}


def single(product: Product) -> Polynomial:
    return {product: Fraction(1)}


def plus(*parts: Polynomial) -> Polynomial:
    total: dict[Product, Fraction] = {}
    for part in parts:
        for product, number in part.items():
            total[product] = total.get(product, 0) + number
    if len(total) > _MAX_TERMS or any(max(abs(own.numerator), own.denominator) > _MAX_NUMBER for own in total.values()):
        raise TooLarge
    return {product: number for product, number in total.items() if number}


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    return plus(*({first * second: ours * theirs} for first, ours in left.items() for second, theirs in right.items()))


def minus(left: Polynomial, right: Polynomial) -> Polynomial:
    return plus(left, times(constant(-1), right))


def joined(operator: str, nodes: Sequence[Node]) -> Node:
    return reduce(lambda left, right: Operation.of(operator, left, right), nodes)


def added(terms: Iterable[tuple[Fraction, Node]]) -> Node:
    """The sum of each number times its part, with what is taken away last."""
    total = None
    for number, part in sorted(terms, key=lambda term: (term[0] < 0, term[1] == ONE, to_text(term[1]))):
        term = _scaled(abs(number), part)
        if total is None:
            total = term if number > 0 else Operation.of("negate", term)
        else:
            total = Operation.of("+" if number > 0 else "-", total, term)
    return total or ZERO


def _scaled(number: Fraction, part: Node) -> Node:
    if decimal_places(number.denominator) is None:
        return Operation.of("/", _scaled(Fraction(number.numerator), part), Number.of(str(number.denominator)))
    if number == 1:
        return part
    if isinstance(part, Operation) and part.label in ("*", "/"):
        return part.with_children([_scaled(number, part.children[0]), part.children[1]])
    written = Number.of(format_number(number))
    return written if part == ONE else Operation.of("*", written, part)
