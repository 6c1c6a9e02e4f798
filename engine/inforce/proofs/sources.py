"""What decides which ids a formula is worked out for (law 1), and which checks it brings with it."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

from inforce.formula.functions import reaches_other_days
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Named, Node, Reference, Text, looked_up
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.variable import Variable


@attrs.frozen
class Sources:
    # Each table that holds ids, with the look-backs and windows by which it is reached.
    tables: frozenset[tuple[str, frozenset[str]]]
    # The ids that are quoted, where some dimension has no register.
    quoted: frozenset[str]
    # The variables that it reads which have a check.
    guarded: frozenset[str]

    def finds_ids_like(self, other: Sources) -> bool:
        return (self.tables, self.quoted) == (other.tables, other.quoted)


def trees_of(variable: Variable) -> list[Node]:
    return [*variable.formulas(), *(own for own in (variable.for_each, variable.stated_in) if own is not None)]


def sources_of(trees: Iterable[Node], analysis: Analysis) -> Sources:
    dimensions = analysis.vocabulary.dimensions.values()
    has_found_ids = any(not (own.listed_in or own.choices) for own in dimensions)
    choices = {choice for own in analysis.symbols.values() for choice in own.shape.choices}
    tables, quoted, guarded = set[tuple[str, frozenset[str]]](), set[str](), set[str]()
    waiting = [(tree, frozenset[str]()) for tree in trees]
    seen: set[tuple[str, frozenset[str]]] = set()
    while waiting:
        node, way = waiting.pop()
        if (found := looked_up(node)) and found[1]:
            node, way = found[0], way | {f"{found[1]} back"}
        elif isinstance(node, Call) and reaches_other_days(node):
            way |= {to_text(node.options[end]) for end in ("from", "to", "last", "within") if end in node.options}
        # The mode of a rounding is quoted, but is no id.
        waiting += [(child, way) for child in node.children if not (isinstance(child, Named) and child.label == "mode")]
        if isinstance(node, Text) and has_found_ids and node.label not in choices:
            quoted.add(node.label)
        elif isinstance(node, Reference) and node.name in analysis.vocabulary.tables:
            table = analysis.vocabulary.tables[node.name]
            if table.keys or any(own.family for own in table.columns):
                tables.add((node.name, way if table.grain else frozenset()))
        elif isinstance(node, Reference) and node.name in analysis.declarations and (node.name, way) not in seen:
            seen.add((node.name, way))
            variable = analysis.variable(node.name)
            guarded.update([node.name] if variable.guards else [])
            waiting += [(tree, way) for tree in trees_of(variable)]
    return Sources(frozenset(tables), frozenset(quoted), frozenset(guarded))
