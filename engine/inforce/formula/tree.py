"""The one expression tree that evaluation, printing and comparison share.

The nodes are plain frozen values that never rewrite themselves, because a rule must stay as its author wrote it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Self

import attrs

from inforce.decimals import parse_number
from inforce.diagnostics import Code

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


class FormulaError(Exception):
    """A fault at an offset in a formula's text. The rulebook turns it into a located diagnostic."""

    def __init__(self, code: Code, message: str, offset: int, hint: str = "") -> None:
        super().__init__(message)
        self.code, self.message, self.offset, self.hint = code, message, offset, hint


@attrs.frozen(cache_hash=True)
class Node:
    """Equal when written alike. `offset`, the position in the source text, takes no part in that."""

    label: str
    children: tuple[Node, ...] = ()
    offset: int = attrs.field(default=0, eq=False, repr=False)

    def at(self, offset: int) -> Self:
        return type(self)(self.label, self.children, offset)

    def with_children(self, children: Iterable[Node]) -> Self:
        return type(self)(self.label, tuple(children), self.offset)

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()

    @classmethod
    def of(cls, label: str, *children: Node) -> Self:
        return cls(str(label), children)


class Number(Node):
    @property
    def value(self) -> Fraction:
        value = parse_number(self.label)
        assert value is not None
        return value


class Text(Node):
    """A quoted id or category."""


class Moment(Node):
    """A date or a period, written bare: 2012-10-01, 2012-10."""


class Items(Node):
    """A bracketed list."""


class Named(Node):
    """`name = value`: a key of a look-up, or an option of a function."""

    @property
    def value(self) -> Node:
        return self.children[0]


class Reference(Node):
    """A variable, parameter, dimension, table or `table.column`, with any keys that are looked up."""

    @property
    def name(self) -> str:
        return self.label.partition(".")[0]

    @property
    def column(self) -> str:
        return self.label.partition(".")[2]

    @property
    def bindings(self) -> Mapping[str, Node]:
        return {child.label: child.children[0] for child in self.children}


class Operation(Node):
    """An operator with its one or two operands."""


class Call(Node):
    @property
    def arguments(self) -> tuple[Node, ...]:
        return tuple(child for child in self.children if not isinstance(child, Named))

    @property
    def options(self) -> Mapping[str, Node]:
        return {child.label: child.value for child in self.children if isinstance(child, Named)}

    def listed(self, option: str) -> Sequence[Node]:
        """An option that takes one item or a list of them."""
        value = self.options.get(option)
        if value is None:
            return ()
        return value.children if isinstance(value, Items) else (value,)

    @property
    def over(self) -> tuple[str, ...]:
        return tuple(item.label for item in self.listed("over"))


ZERO, ONE = Number.of("0"), Number.of("1")


def looked_up(node: Node) -> tuple[Reference, int] | None:
    """The reference that a node reads and how many steps back in time, if it is `x` or `previous(x, n)`."""
    if isinstance(node, Reference):
        return node, 0
    if isinstance(node, Call) and node.label == "previous" and isinstance(node.arguments[0], Reference):
        steps = node.arguments[1] if len(node.arguments) > 1 else ONE
        if isinstance(steps, Number):
            return node.arguments[0], int(steps.value)
    return None


@lru_cache(maxsize=8192)
def references(node: Node) -> tuple[tuple[Reference, int], ...]:
    """Every reference, with its steps back in time. Cached, so offsets may come from another, equal formula."""
    found = looked_up(node)
    inside = (own for child in (found[0] if found else node).children for own in references(child))
    return (found, *inside) if found else tuple(inside)
