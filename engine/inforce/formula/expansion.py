"""Writes out the calls of named functions, so that checking, planning and proving meet only the built-in ones."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs

from inforce.diagnostics import counted
from inforce.formula.functions import FUNCTIONS, is_aggregate
from inforce.formula.parser import MAX_DEPTH, require_within_limits
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, FormulaError, Named, Node, Reference

# A function that uses its argument twice doubles a formula at each call, so a short text can stand for a vast one.
MAX_PARTS = 10_000
# Options of a function over dimensions that are worked out at its own row, and not at each term's.
_AT_OWN_ROW = ("over", "from", "to", "last", "top")


@attrs.frozen
class Template:
    """A named function, parsed."""

    arguments: tuple[str, ...]
    body: Node


class WithinCall(int):
    """The offset of a call in a formula, for a part that is written at the offset `inside` of a function."""

    function: str
    inside: int


def is_named_call(node: Node) -> bool:
    return isinstance(node, Call) and node.label not in FUNCTIONS


def expand(tree: Node, template_of: Callable[[str], Template]) -> Node:
    """`template_of` must refuse a function that calls itself."""
    if not any(map(is_named_call, tree.walk())):
        return tree
    whole = _Expander(template_of).written_out(tree, _Scope(), 0)
    require_within_limits(whole)
    return whole


@attrs.frozen
class _Scope:
    """Where a part is written: in the formula itself, or in a function with these values for its arguments."""

    function: str = ""
    values: Mapping[str, Node] = attrs.field(factory=dict)
    called_at: int = 0
    # What the sums around it run over, within that function.
    summed: frozenset[str] = frozenset()

    def offset(self, node: Node) -> int:
        if not self.function:
            return node.offset
        offset = WithinCall(self.called_at)
        offset.function, offset.inside = self.function, node.offset
        return offset


class _Expander:
    def __init__(self, template_of: Callable[[str], Template]) -> None:
        self.template_of, self.parts = template_of, 0

    def written_out(self, node: Node, scope: _Scope, depth: int) -> Node:
        is_argument = isinstance(node, Reference) and node.label in scope.values
        self.parts += sum(1 for _ in scope.values[node.label].walk()) if is_argument else 1
        if self.parts > MAX_PARTS or depth > 2 * MAX_DEPTH:
            size = f"has more than {MAX_PARTS:,} parts" if self.parts > MAX_PARTS else "nests too deep"
            message = f"with its functions written out, the formula {size}"
            raise FormulaError("limit", message, int(scope.offset(node)), "Give some of the calls a variable.")
        children = [self.written_out(child, _scope_of(child, node, scope), depth + 1) for child in node.children]
        if is_argument:
            return _argument(node, children, scope)
        if is_named_call(node):
            return self._call(node, children, scope, depth)
        return type(node).of(node.label, *children).at(scope.offset(node))

    def _call(self, node: Node, values: list[Node], scope: _Scope, depth: int) -> Node:
        template = self.template_of(node.label)
        require_arguments(node, template, scope.offset(node))
        inner = _Scope(node.label, dict(zip(template.arguments, values, strict=True)), int(scope.offset(node)))
        result = self.written_out(template.body, inner, depth + 1)
        require_within_limits(result)
        return result


def require_arguments(call: Node, template: Template, offset: int) -> None:
    hint = f"Write {call.label}({', '.join(template.arguments)})."
    if any(isinstance(child, Named) for child in call.children):
        raise FormulaError("syntax", f"{call.label} takes its values in order, without their names", offset, hint)
    if len(call.children) != len(template.arguments):
        message = f"{call.label} takes {counted(len(template.arguments), 'value')}, but is given {len(call.children)}"
        raise FormulaError("syntax", message, offset, hint)


def _scope_of(child: Node, parent: Node, scope: _Scope) -> _Scope:
    if not isinstance(parent, Call) or (isinstance(child, Named) and child.label in _AT_OWN_ROW):
        return scope
    if parent.label == "outer":
        return attrs.evolve(scope, summed=frozenset())
    if is_aggregate(parent):
        return attrs.evolve(scope, summed=scope.summed.union(parent.over) - scope.values.keys())
    return scope


def _argument(node: Node, keys: list[Node], scope: _Scope) -> Node:
    value, offset = scope.values[node.label], scope.offset(node)
    if isinstance(value, Reference) and value.label in scope.summed:
        message = f"{scope.function} runs over {value.label} itself, so {node.label} would not be this row's"
        hint = f"In the function, write outer({node.label}) for this row's, or {value.label} for each term's."
        raise FormulaError("dimension", message, offset, hint)
    if not keys:
        return value
    if not isinstance(value, Reference) or any(key.label in value.bindings for key in keys):
        message = f"{scope.function} looks up {node.label} by key, which cannot be done to '{to_text(value)[:60]}'"
        raise FormulaError("type", message, offset, "Give that a variable, and pass its name.")
    return Reference.of(value.label, *value.children, *keys).at(value.offset)
