"""Prints an expression tree as formula text, in the author's order, with only the brackets it needs."""

from __future__ import annotations

from collections.abc import Callable

from inforce.formula.parser import PRECEDENCE
from inforce.formula.tree import ZERO, Call, Items, Named, Node, Operation, Reference, Text


def to_text(node: Node, substitute: Callable[[Node], str | None] = lambda _: None) -> str:
    """`substitute` may give the text for any part, such as its value."""
    if (replacement := substitute(node)) is not None:
        return replacement
    parts = [to_text(child, substitute) for child in node.children]
    match node:
        case Operation():
            parts = [
                f"({part})" if needs_brackets(node, index) and substitute(node.children[index]) is None else part
                for index, part in enumerate(parts)
            ]
            if len(parts) == 1:
                return f"not {parts[0]}" if node.label == "not" else f"-{parts[0]}"
            return ("^" if node.label == "^" else f" {node.label} ").join(parts)
        case Call():
            return f"{node.label}({', '.join(parts)})"
        case Named():
            return f"{node.label} = {parts[0]}"
        case Items():
            return f"[{', '.join(parts)}]"
        case Reference() if parts:
            return f"{node.label}[{', '.join(parts)}]"
        case Text() if '"' in node.label and "'" in node.label:
            return f"‘{node.label}’"
        case Text():
            return f"'{node.label}'" if '"' in node.label else f'"{node.label}"'
    return node.label


def needs_brackets(parent: Operation, index: int) -> bool:
    child = parent.children[index]
    if not isinstance(child, Operation):
        return False
    outer, inner = PRECEDENCE[parent.label], PRECEDENCE[child.label]
    if parent.label in ("negate", "^") or (parent.label, child.label) == ("or", "and"):
        return True
    return inner < outer or (inner == outer and (index == 1 or outer == PRECEDENCE["=="]))


def names_and_numbers(node: Node) -> int:
    """How much there is to read in a formula. A zero is not counted."""
    return sum(isinstance(own, Reference) or (not own.children and own != ZERO) for own in node.walk())
