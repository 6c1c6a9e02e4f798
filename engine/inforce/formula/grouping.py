"""`by` in a sum and its kin. It is short for a condition: `by = supplier_of` is `where = supplier_of == supplier`."""

from __future__ import annotations

from collections.abc import Callable

from inforce.formula.functions import is_aggregate
from inforce.formula.printer import to_text
from inforce.formula.shapes import Shape
from inforce.formula.tree import Call, FormulaError, Node, Operation, Reference


def conditions(node: Call, shape_of: Callable[[Node], Shape]) -> list[Node]:
    """All that a term must meet: its `where`, then one equation for each item of `by`."""
    found, grouped = [node.options["where"]] if "where" in node.options else [], set[str]()
    for item in node.listed("by") if is_aggregate(node) else ():
        family = shape_of(item).family
        if not family:
            hint = "Group by a column or a variable that is declared with a 'dimension'."
            raise FormulaError("type", f"'{to_text(item)}' does not hold the ids of a dimension", item.offset, hint)
        if family in grouped or item == Reference.of(family):
            hint = f"Write the condition out, as in where = {to_text(item)} == a dimension that is 'same_as' {family}."
            raise FormulaError("dimension", f"this would group by {family} twice", item.offset, hint)
        grouped.add(family)
        key: Node = Reference.of(family).at(item.offset)
        # A child's energy by its parent: the ids that are added over are also those of the result.
        key = Call.of("outer", key).at(item.offset) if family in node.over else key
        found.append(Operation.of("==", item, key).at(item.offset))
    return found
