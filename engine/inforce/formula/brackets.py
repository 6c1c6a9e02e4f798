"""The type rule of `marginal`, which charges an amount through the brackets of a table in the rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs

from inforce.formula.printer import to_text
from inforce.formula.shapes import Shape, Symbol
from inforce.formula.tree import Call, FormulaError, Node, Reference
from inforce.formula.units import PLAIN, Unit, unit_text


def lower_bound(scale: Node, symbols: Mapping[str, Symbol]) -> str:
    """The key that holds each bracket's lower bound."""
    if not isinstance(scale, Reference) or not scale.column or not symbols[scale.name].is_written:
        hint = "Write marginal(x, brackets.rate), where brackets is declared with 'rows'."
        raise FormulaError("type", "marginal needs a column of a table in the rules", scale.offset, hint)
    free = symbols[scale.label].shape.dimensions - scale.bindings.keys()
    bounds = [name for name in free if symbols[name].shape.kind == "number"]
    if len(bounds) != 1:
        hint = "Key it by one dimension with a unit, and look up any other such key."
        raise FormulaError("dimension", f"{scale.name} needs one key that is a lower bound", scale.offset, hint)
    return bounds[0]


def marginal_shape(
    node: Call, number: Callable[[Node], Shape], symbols: Mapping[str, Symbol], units: Mapping[str, Unit]
) -> Shape:
    """`number` gives the shape of a part that must be a number."""
    amount, rate = map(number, node.arguments)
    key = lower_bound(node.arguments[1], symbols)
    unit = symbols[key].shape.unit or PLAIN
    if amount.unit and amount.unit != unit:
        message = f"'{to_text(node.arguments[0])[:60]}' is in {unit_text(amount.unit, units)}"
        message += f", but the bounds in {key} are in {unit_text(unit, units)}"
        raise FormulaError("unit", message, node.offset, "Look for a missing price, quantity or duration.")
    rates = attrs.evolve(rate, dimensions=rate.dimensions - {key})
    return Shape("number", unit * (rate.unit or PLAIN)).spanning([amount, rates])
