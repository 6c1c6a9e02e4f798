"""Tells from the formulas alone whether a carried value can ever start afresh."""

from __future__ import annotations

from collections.abc import Collection

from inforce.calendar import within_period
from inforce.formula.tree import Call, Node, looked_up
from inforce.rulebook.analysis import Analysis


def always_looks_back(analysis: Analysis, name: str, supplied: Collection[str]) -> bool:
    """Whether it reads its own past in every period. A condition on a whole period, such as a reset, may end that."""
    seen: set[str] = set()

    def in_variable(other: str) -> bool:
        if other in seen or other in supplied or other not in analysis.declarations:
            return False
        seen.add(other)
        variable = analysis.variable(other)
        return any(
            in_formula(case.formula, variable.grain)
            for case in variable.cases
            if all(own.when is None or varies(own.when, variable.grain) for own in variable.cases)
        )

    def in_formula(node: Node, grain: str | None) -> bool:
        if found := looked_up(node):
            return found[0].label == name if found[1] else in_variable(found[0].label)
        if isinstance(node, Call) and "over" in node.options:
            return False
        if isinstance(node, Call) and node.label == "if" and not varies(node.arguments[0], grain):
            return in_formula(node.arguments[0], grain)
        return any(in_formula(child, grain) for child in node.children)

    def varies(condition: Node, grain: str | None) -> bool:
        shape = analysis.inference.shape(condition, grain)
        return bool(shape.dimensions) or within_period(shape.grain)

    return in_variable(name)
