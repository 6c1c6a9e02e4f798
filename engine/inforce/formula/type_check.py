"""The type checker: infers a formula's kind, unit and dimensions, and reports mismatches."""

from __future__ import annotations

import attrs

from inforce.calendar import GRAINS, is_finer
from inforce.diagnostics import suggestion
from inforce.formula.brackets import marginal_shape
from inforce.formula.functions import FUNCTIONS, is_aggregate, is_ordered
from inforce.formula.inference import Inference, quoted, type_fault
from inforce.formula.rounding import step_and_mode
from inforce.formula.shapes import CONDITION, Shape
from inforce.formula.tree import (
    COMPARISONS,
    Call,
    Items,
    Moment,
    Node,
    Number,
    Operation,
    Reference,
    Text,
    looked_up,
)
from inforce.formula.type_check_over import aggregate_shape, ordered_shape
from inforce.formula.units import HOURS, PLAIN, unit_text

MAX_STEPS_BACK = 1200


class TypeChecker(Inference):
    def _infer(self, node: Node, grain: str | None) -> Shape:
        match node:
            case Number():
                return Shape("number")
            case Text():
                return Shape("text")
            case Moment():
                if len(node.label) <= 7 and not self.calendar.periods.is_calendar_month:
                    hint = "Compare its first day with a date, as in first_day(period) >= 2024-05-06."
                    raise type_fault("type", f"{node.label} is a month, and a period here is not", node, hint)
                return Shape("date" if len(node.label) > 7 else "period")
            case Reference():
                return self._reference(node, grain)
            case Operation():
                return self._operation(node, grain)
            case Call() if is_aggregate(node):
                return aggregate_shape(self, node, grain)
            case Call() if is_ordered(node):
                return ordered_shape(self, node, grain)
            case Call():
                return self._call(node, grain)
        raise type_fault("type", "a list cannot stand here", node, "Use a list after 'in', 'over' or 'order'.")

    def _reference(self, node: Reference, grain: str | None) -> Shape:
        symbol = self.symbol(node)
        keys = symbol.shape.dimensions if symbol.role != "dimension" else frozenset()
        parts = [attrs.evolve(symbol.shape, dimensions=symbol.shape.dimensions - node.bindings.keys())]
        for key in node.children:
            if key.label not in keys:
                hint = suggestion(key.label, keys) or "Remove the look-up."
                if key.label in GRAINS:
                    hint = "Reach another time with previous(x), or with a window: from = ..., to = ..."
                raise type_fault("dimension", f"{node.label} cannot be looked up by '{key.label}'", key, hint)
            self.common_shape(key, [Reference.of(key.label).at(key.offset), key.children[0]], grain)
            parts.append(self.shape(key.children[0], grain))
        return symbol.shape.spanning(parts)

    def _operation(self, node: Operation, grain: str | None) -> Shape:
        operator, operands = node.label, node.children
        if operator in ("and", "or", "not"):
            return CONDITION.spanning(self.expect("condition", operand, grain) for operand in operands)
        if operator in ("in", "not in"):
            if not isinstance(operands[1], Items):
                raise type_fault("type", f"'{operator}' needs a list", operands[1], 'Write x in ["a", "b"].')
            return CONDITION.spanning([self.common_shape(node, [operands[0], *operands[1].children], grain)])
        if operator in COMPARISONS:
            both = self.common_shape(node, operands, grain)
            if operator not in ("==", "!=") and both.kind in ("text", "condition"):
                raise type_fault("type", f"a {both.kind} has no size to compare", node, "Use ==, != or in.")
            return CONDITION.spanning([both])
        first = self.shape(operands[0], grain)
        if operator in ("+", "-") and first.kind == "date":
            if operator == "-" and (other := self.shape(operands[1], grain)).kind == "date":
                return Shape("number", PLAIN).spanning([first, other])
            return first.spanning([first, self._count(operands[1], grain)])
        if operator in ("+", "-") and first.kind == "period":
            if not (isinstance(operands[1], Number) and operands[1].label.isdigit() and len(operands[1].label) < 5):
                raise type_fault(
                    "type", f"a {first.kind} moves only by a whole number", node, f"Write {first.kind} - 1."
                )
            return first
        shapes = [self.expect("number", operand, grain) for operand in operands]
        if operator in ("+", "-", "negate"):
            return self.common_shape(node, operands, grain)
        if first.unit is None and shapes[1].unit is None:
            return first.spanning(shapes)
        left, right = first.unit or PLAIN, shapes[1].unit or PLAIN
        unit = left ** int(operands[1].label) if operator == "^" else left * right if operator == "*" else left / right
        return Shape("number", unit).spanning(shapes)

    def _call(self, node: Call, grain: str | None) -> Shape:
        name, arguments = node.label, node.arguments
        usage = f"Write {FUNCTIONS[name].usage}."
        if name == "if":
            branches = self.common_shape(node, arguments[1:], grain)
            return branches.spanning([branches, self.expect("condition", arguments[0], grain)])
        if name in ("min", "max"):
            return self.require_orderable(node, self.common_shape(node, arguments, grain))
        if name == "round":
            step_and_mode(node)
        if name in ("abs", "floor", "round"):
            return self.expect("number", arguments[0], grain)
        if name == "marginal":
            return marginal_shape(node, lambda own: self.expect("number", own, grain), self.symbols, self.units)
        if name == "listed":
            return CONDITION.spanning([self.expect("table", arguments[0], grain)])
        if name == "given":
            return self._given(node, grain)
        if name == "at_start":
            return self._at_start(node, grain)
        if name == "previous":
            found = looked_up(node)
            if not found or not all(steps.label.isdigit() for steps in arguments[1:]) or not found[1]:
                raise type_fault("type", "previous takes a name and a whole number of steps", node, usage)
            if found[1] > MAX_STEPS_BACK:
                raise type_fault("limit", f"previous goes back at most {MAX_STEPS_BACK:,} steps", node, "Use a window.")
            symbol = self.symbol(found[0])
            if symbol.shape.time in self.owners and (found[1] > 1 or symbol.shape.kind != "number"):
                hint = "Give the previous one's number a variable, and read previous of that."
                raise type_fault("type", f"previous reads only a number, one {symbol.shape.time} back", node, hint)
            if (span := symbol.shape.time or "") in self.owners and found[0].bindings.keys() & {
                span,
                self.owners[span],
            }:
                message = f"previous follows one {self.owners[span]}'s own {span}s, so it cannot look up another's"
                hint = f"Take the look-up out. To keep to one, write if({self.owners[span]} == ..., previous(x), 0)."
                raise type_fault("dimension", message, node, hint)
            if symbol.role == "time" or symbol.shape.time is None:
                raise type_fault("dimension", f"{found[0].label} has no earlier values", node, usage)
            return self.shape(found[0], grain)
        if (function := FUNCTIONS[name]).calculate:
            shapes = [self.expect(kind, own, grain) for kind, own in zip(function.takes, arguments, strict=True)]
            for kind, own in list(zip(function.takes, arguments, strict=True))[1:] if function.gives == "date" else ():
                if kind == "number":
                    self._count(own, grain)
            kinds = {"whole": Shape("number", PLAIN), "number": Shape("number", shapes[0].unit)}
            return kinds.get(function.gives, Shape(function.gives)).spanning(shapes)
        if name == "outer":
            calls = (own for own in arguments[0].walk() if isinstance(own, Call) and own.label != "round")
            if any(own.options or own.label == "outer" for own in calls):
                raise type_fault(
                    "type", "outer takes no function over dimensions or days", node, "Give that a variable."
                )
            shape = self.shape(arguments[0], grain)
            return attrs.evolve(shape.spanning([]), outer=shape)
        if name == "add_days":
            return self._add_days(node, grain)
        if name in ("duration", "first_day", "last_day") and arguments[0].label in (*self.owners, *self.calendar.spans):
            of_span = Shape("number", HOURS) if name == "duration" else Shape("date")
            return of_span.spanning([self.shape(arguments[0], grain)])
        if name in ("first_day", "last_day"):
            return Shape("date").spanning([self.expect("period", arguments[0], grain)])
        if name == "duration":
            if not isinstance(arguments[0], Reference) or arguments[0].label not in GRAINS:
                raise type_fault("type", "duration takes interval, hour, date, period or a span", node, usage)
            varying = ("date", "period") if self.calendar.clock.zone else ("period",)
            return Shape("number", HOURS, grain=arguments[0].label if arguments[0].label in varying else None)
        raise type_fault("type", f"{name} only states an order", node, "Use it after 'order =' or in percentile.")

    def _given(self, node: Call, grain: str | None) -> Shape:
        (column,) = node.arguments
        if not isinstance(column, Reference) or self.symbol(column).role != "column":
            hint = "Write given(table.column). For a row, write listed(table)."
            raise type_fault("type", "given takes a table's column", node, hint)
        if self.symbol(column).absent_is_zero:
            hint = f"Write listed({column.name}), or take 'absent: zero' off the column."
            raise type_fault("type", f"{column.label} always has a value, since it is zero where absent", node, hint)
        return CONDITION.spanning([self.shape(column, grain)])

    def _at_start(self, node: Call, grain: str | None) -> Shape:
        shape = self.shape(node.arguments[0], "interval")
        if shape.spans:
            message = f"{quoted(node.arguments[0])} has one value for a whole {min(shape.spans)}, and none at a start"
            raise type_fault("dimension", message, node, "Read it as it is, outside at_start.")
        if shape.outer:
            message = "at_start cannot take a value from outside the function that it stands in"
            raise type_fault("dimension", message, node, "Give at_start(x) a variable, and take outer of that.")
        if grain not in GRAINS:
            hint = "Use it in a variable per hour, date or period."
            raise type_fault("dimension", "at_start has no hour, date or period to take the start of", node, hint)
        if shape.kind in ("table", "span"):
            raise type_fault("type", f"a {shape.kind} is not a value", node, "Name a column, or write listed(table).")
        return attrs.evolve(shape, grain=grain if is_finer(shape.grain, grain) else shape.grain)

    def _count(self, node: Node, grain: str | None) -> Shape:
        shape = self.expect("number", node, grain)
        if shape.unit not in (None, PLAIN):
            message = f"a date moves by a plain number, but {quoted(node)} is in {unit_text(shape.unit, self.units)}"
            raise type_fault("unit", message, node, "Declare it with unit 1.")
        return shape

    def _add_days(self, node: Call, grain: str | None) -> Shape:
        start, count = self.expect("date", node.arguments[0], grain), self._count(node.arguments[1], grain)
        for where in self.conditions(node, "date"):
            self.require_by_date(where, "add_days", "Give the condition a variable per date.")
            self.require_single(node.arguments[1], count)
        return start.spanning([start, count])
