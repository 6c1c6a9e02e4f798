"""What the type checker's rules share: the shapes found so far, and the tests that several rules make."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence

from inforce.calendar import GRAINS, Calendar, is_finer
from inforce.diagnostics import Code, suggestion
from inforce.formula.functions import is_ordered
from inforce.formula.grouping import conditions
from inforce.formula.printer import to_text
from inforce.formula.shapes import Shape, Symbol
from inforce.formula.tree import (
    Call,
    FormulaError,
    Node,
    Reference,
    Text,
)
from inforce.formula.units import Unit, unit_text


class Inference(ABC):
    """Infers and caches shapes. `grain` is the unit of time at which the enclosing formula is evaluated."""

    def __init__(
        self, symbols: Mapping[str, Symbol], units: Mapping[str, Unit], calendar: Calendar, owners: Mapping[str, str]
    ) -> None:
        """`owners` gives, for each dimension whose ids are spans, the dimension of their owners."""
        self.symbols, self.units, self.calendar, self.owners = symbols, units, calendar, owners
        self._known: dict[tuple[Node, str | None], Shape] = {}

    def shape(self, node: Node, grain: str | None) -> Shape:
        if (node, grain) not in self._known:
            self._known[node, grain] = self._infer(node, grain)
        return self._known[node, grain]

    def expect(self, kind: str, node: Node, grain: str | None) -> Shape:
        shape = self.shape(node, grain)
        if shape.kind != kind:
            hint = {
                "table": f"Name a column, as in {node.label}.column, or write listed({node.label}).",
                "condition": "Write if(condition, 1, 0) to use a condition as a number.",
            }.get(
                shape.kind, "Compare it with something." if kind == "condition" else f"Put {_with_article(kind)} here."
            )
            if {kind, shape.kind} == {"hour", "number"}:
                hint = "Write hour_of_day(hour) for the hour's number."
            elif {kind, shape.kind} == {"interval", "number"}:
                hint = "Write interval_of_hour(interval) or interval_of_day(interval) for the interval's number."
            raise type_fault(
                "type",
                f"{quoted(node)} is {_with_article(shape.kind)}, but {_with_article(kind)} is needed",
                node,
                hint,
            )
        return shape

    def require_fitting(self, node: Node, shape: Shape, grain: str | None) -> None:
        """A whole formula may read only the spans that its own time lies in."""
        if shape.outer:
            raise type_fault("type", "outer(...) stands outside any function over dimensions", node, "Take it away.")
        self.require_inside(node, shape.spans, grain)

    def require_inside(self, node: Node, spans: Iterable[str], grain: str | None) -> None:
        for span in sorted(spans):
            if not self.calendar.lies_in(grain, span):
                why = f"one {grain} does not lie in one {span}" if grain else "its formula has no time"
                message = f"this varies by {span}, but {why}"
                raise type_fault(
                    "dimension", message, node, f"Add it up with sum(..., over = {span}), or put {span} in 'per'."
                )

    def symbol(self, node: Node) -> Symbol:
        if node.label not in self.symbols:
            hint = suggestion(node.label, self.symbols, "Define it in a provision, or put an id in quotes.")
            raise type_fault("unknown-name", f"'{node.label}' is not defined", node, hint)
        return self.symbols[node.label]

    def require_by_date(self, where: Node, what: str, hint: str) -> None:
        shape = self.expect("condition", where, "date")
        if shape.dimensions or shape.outer or is_finer(shape.grain, "date") or shape.spans & self.owners.keys():
            raise type_fault("dimension", f"the condition of {what} may vary only by date", where, hint)

    def require_single(self, node: Node, shape: Shape) -> None:
        if shape.dimensions or shape.outer or is_finer(shape.grain, "period"):
            raise type_fault("dimension", f"{quoted(node)} may vary only by period", node, "Use a single value.")

    def is_day_window(self, node: Call, grain: str | None) -> bool:
        return "last" in node.options or (
            "from" in node.options and self.shape(node.options["from"], grain).kind == "date"
        )

    def time_of(self, node: Call, grain: str | None) -> str | None:
        """The time or span that a function runs over. In a formula with a time, a register's spans are such a time."""
        spans = (name for name in node.over if name in self.owners and grain and not is_ordered(node))
        return self.time_among(node) or next(spans, None)

    def common_shape(self, node: Node, operands: Sequence[Node], grain: str | None) -> Shape:
        """The shape shared by values that are added, compared or chosen between."""
        first = self.shape(operands[0], grain)
        if first.kind == "span":
            raise type_fault("type", "a span is not a value", operands[0], f"Write first_day({operands[0].label}).")
        shapes = [self.expect("number" if first.kind == "table" else first.kind, item, grain) for item in operands]
        known = [(item, shape) for item, shape in zip(operands, shapes, strict=True) if shape.unit or shape.family]
        model = known[0][1] if known else next((shape for shape in shapes if shape.choices), first)
        for item, shape in known[1:]:
            if shape.unit and model.unit and shape.unit != model.unit:
                units = unit_text(model.unit, self.units), unit_text(shape.unit, self.units)
                message = f"{quoted(known[0][0])} is in {units[0]}, but {quoted(item)} is in {units[1]}"
                raise type_fault("unit", message, node, "Look for a missing price, quantity or duration.")
            if shape.family != model.family:
                message = f"{quoted(known[0][0])} is a {model.family}, but {quoted(item)} is a {shape.family}"
                raise type_fault("type", message, node, "Declare one dimension 'same_as' the other if they share ids.")
        for item in operands:
            if isinstance(item, Text) and model.choices and item.label not in model.choices:
                message = f"'{item.label}' is not a possible value here"
                raise type_fault("unknown-name", message, item, suggestion(item.label, model.choices))
        return model.spanning(shapes)

    def time_among(self, node: Call) -> str | None:
        for item in node.listed("over"):
            if not isinstance(item, Reference) or item.children or self.symbol(item).role not in ("dimension", "time"):
                raise type_fault("dimension", f"{quoted(item)} is not a dimension", item, "List dimensions in 'over'.")
        times = [name for name in node.over if name in GRAINS or name in self.calendar.spans]
        if len(times) > 1 or len(set(node.over)) < len(node.over):
            hint = "Name each dimension once, and only the shortest time."
            raise type_fault("dimension", "'over' names a dimension or time twice", node, hint)
        return times[0] if times else None

    def conditions(self, node: Call, grain: str | None) -> list[Node]:
        """`grain` is that of its terms."""
        return conditions(node, lambda own: self.shape(own, grain))

    def require_orderable(self, node: Call, shape: Shape) -> Shape:
        if shape.kind in ("text", "condition", "table", "span"):
            raise type_fault("type", f"a {shape.kind} has no {node.label}", node, "Use numbers or dates.")
        return shape

    @abstractmethod
    def _infer(self, node: Node, grain: str | None) -> Shape: ...


def _with_article(kind: str) -> str:
    return f"an {kind}" if kind in ("hour", "interval") else f"a {kind}"


def quoted(node: Node) -> str:
    text = to_text(node)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def type_fault(code: Code, message: str, node: Node, hint: str) -> FormulaError:
    return FormulaError(code, message, node.offset, hint)
