"""The type checker: infers a formula's kind, unit and dimensions, and reports mismatches."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import attrs

from inforce.calendar import GRAINS, Calendar, is_finer
from inforce.diagnostics import Code, suggestion
from inforce.formula.brackets import marginal_shape
from inforce.formula.functions import DIRECTIONS, FUNCTIONS, REMAINDER, is_aggregate, is_ordered
from inforce.formula.grouping import conditions
from inforce.formula.printer import to_text
from inforce.formula.rounding import step_and_mode
from inforce.formula.shapes import CONDITION, Shape, Symbol
from inforce.formula.tree import (
    COMPARISONS,
    Call,
    FormulaError,
    Items,
    Moment,
    Node,
    Number,
    Operation,
    Reference,
    Text,
    looked_up,
)
from inforce.formula.units import HOURS, PLAIN, Unit, unit_text

MAX_STEPS_BACK = 1200


class Inference:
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
                hint = "Write interval_of_hour(interval) for the interval's number."
            raise _fault(
                "type",
                f"{_quoted(node)} is {_with_article(shape.kind)}, but {_with_article(kind)} is needed",
                node,
                hint,
            )
        return shape

    def require_fitting(self, node: Node, shape: Shape, grain: str | None) -> None:
        """A whole formula may read only the spans that its own time lies in."""
        if shape.outer:
            raise _fault("type", "outer(...) stands outside any function over dimensions", node, "Take it away.")
        self.require_inside(node, shape.spans, grain)

    def require_inside(self, node: Node, spans: Iterable[str], grain: str | None) -> None:
        for span in sorted(spans):
            if not self.calendar.lies_in(grain, span):
                why = f"one {grain} does not lie in one {span}" if grain else "its formula has no time"
                message = f"this varies by {span}, but {why}"
                raise _fault(
                    "dimension", message, node, f"Add it up with sum(..., over = {span}), or put {span} in 'per'."
                )

    def symbol(self, node: Node) -> Symbol:
        if node.label not in self.symbols:
            hint = suggestion(node.label, self.symbols, "Define it in a provision, or put an id in quotes.")
            raise _fault("unknown-name", f"'{node.label}' is not defined", node, hint)
        return self.symbols[node.label]

    def _infer(self, node: Node, grain: str | None) -> Shape:
        match node:
            case Number():
                return Shape("number")
            case Text():
                return Shape("text")
            case Moment():
                if len(node.label) <= 7 and not self.calendar.periods.is_calendar_month:
                    hint = "Compare its first day with a date, as in first_day(period) >= 2024-05-06."
                    raise _fault("type", f"{node.label} is a month, and a period here is not", node, hint)
                return Shape("date" if len(node.label) > 7 else "period")
            case Reference():
                return self._reference(node, grain)
            case Operation():
                return self._operation(node, grain)
            case Call() if is_aggregate(node):
                return self._aggregate(node, grain)
            case Call() if is_ordered(node):
                return self._ordered(node, grain)
            case Call():
                return self._call(node, grain)
        raise _fault("type", "a list cannot stand here", node, "Use a list after 'in', 'over' or 'order'.")

    def _reference(self, node: Reference, grain: str | None) -> Shape:
        symbol = self.symbol(node)
        keys = symbol.shape.dimensions if symbol.role != "dimension" else frozenset()
        parts = [attrs.evolve(symbol.shape, dimensions=symbol.shape.dimensions - node.bindings.keys())]
        for key in node.children:
            if key.label not in keys:
                hint = suggestion(key.label, keys) or "Remove the look-up."
                if key.label in GRAINS:
                    hint = "Reach another time with previous(x), or with a window: from = ..., to = ..."
                raise _fault("dimension", f"{node.label} cannot be looked up by '{key.label}'", key, hint)
            self._common_shape(key, [Reference.of(key.label).at(key.offset), key.children[0]], grain)
            parts.append(self.shape(key.children[0], grain))
        return symbol.shape.spanning(parts)

    def _operation(self, node: Operation, grain: str | None) -> Shape:
        operator, operands = node.label, node.children
        if operator in ("and", "or", "not"):
            return CONDITION.spanning(self.expect("condition", operand, grain) for operand in operands)
        if operator in ("in", "not in"):
            if not isinstance(operands[1], Items):
                raise _fault("type", f"'{operator}' needs a list", operands[1], 'Write x in ["a", "b"].')
            return CONDITION.spanning([self._common_shape(node, [operands[0], *operands[1].children], grain)])
        if operator in COMPARISONS:
            both = self._common_shape(node, operands, grain)
            if operator not in ("==", "!=") and both.kind in ("text", "condition"):
                raise _fault("type", f"a {both.kind} has no size to compare", node, "Use ==, != or in.")
            return CONDITION.spanning([both])
        first = self.shape(operands[0], grain)
        if operator in ("+", "-") and first.kind == "date":
            if operator == "-" and (other := self.shape(operands[1], grain)).kind == "date":
                return Shape("number", PLAIN).spanning([first, other])
            return first.spanning([first, self._count(operands[1], grain)])
        if operator in ("+", "-") and first.kind == "period":
            if not (isinstance(operands[1], Number) and operands[1].label.isdigit() and len(operands[1].label) < 5):
                raise _fault("type", f"a {first.kind} moves only by a whole number", node, f"Write {first.kind} - 1.")
            return first
        shapes = [self.expect("number", operand, grain) for operand in operands]
        if operator in ("+", "-", "negate"):
            return self._common_shape(node, operands, grain)
        if first.unit is None and shapes[1].unit is None:
            return first.spanning(shapes)
        left, right = first.unit or PLAIN, shapes[1].unit or PLAIN
        unit = left ** int(operands[1].label) if operator == "^" else left * right if operator == "*" else left / right
        return Shape("number", unit).spanning(shapes)

    def _call(self, node: Call, grain: str | None) -> Shape:
        name, arguments = node.label, node.arguments
        usage = f"Write {FUNCTIONS[name].usage}."
        if name == "if":
            branches = self._common_shape(node, arguments[1:], grain)
            return branches.spanning([branches, self.expect("condition", arguments[0], grain)])
        if name in ("min", "max"):
            return self._require_orderable(node, self._common_shape(node, arguments, grain))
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
                raise _fault("type", "previous takes a name and a whole number of steps", node, usage)
            if found[1] > MAX_STEPS_BACK:
                raise _fault("limit", f"previous goes back at most {MAX_STEPS_BACK:,} steps", node, "Use a window.")
            symbol = self.symbol(found[0])
            if symbol.shape.time in self.owners and (found[1] > 1 or symbol.shape.kind != "number"):
                hint = "Give the previous one's number a variable, and read previous of that."
                raise _fault("type", f"previous reads only a number, one {symbol.shape.time} back", node, hint)
            if symbol.role == "time" or symbol.shape.time is None:
                raise _fault("dimension", f"{found[0].label} has no earlier values", node, usage)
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
                raise _fault("type", "outer takes no function over dimensions or days", node, "Give that a variable.")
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
                raise _fault("type", "duration takes interval, hour, date, period or a span", node, usage)
            varying = ("date", "period") if self.calendar.clock.zone else ("period",)
            return Shape("number", HOURS, grain=arguments[0].label if arguments[0].label in varying else None)
        raise _fault("type", f"{name} only states an order", node, "Use it after 'order =' or in percentile.")

    def _given(self, node: Call, grain: str | None) -> Shape:
        (column,) = node.arguments
        if not isinstance(column, Reference) or self.symbol(column).role != "column":
            hint = "Write given(table.column). For a row, write listed(table)."
            raise _fault("type", "given takes a table's column", node, hint)
        if self.symbol(column).absent_is_zero:
            hint = f"Write listed({column.name}), or take 'absent: zero' off the column."
            raise _fault("type", f"{column.label} always has a value, since it is zero where absent", node, hint)
        return CONDITION.spanning([self.shape(column, grain)])

    def _at_start(self, node: Call, grain: str | None) -> Shape:
        shape = self.shape(node.arguments[0], "interval")
        if grain not in GRAINS or shape.spans or shape.outer:
            hint = "Use it in a variable per hour, date or period, on a value that is not per a span."
            raise _fault("dimension", "at_start has no hour, date or period to take the start of", node, hint)
        if shape.kind in ("table", "span"):
            raise _fault("type", f"a {shape.kind} is not a value", node, "Name a column, or write listed(table).")
        return attrs.evolve(shape, grain=grain if is_finer(shape.grain, grain) else shape.grain)

    def _count(self, node: Node, grain: str | None) -> Shape:
        shape = self.expect("number", node, grain)
        if shape.unit not in (None, PLAIN):
            message = f"a date moves by a plain number, but {_quoted(node)} is in {unit_text(shape.unit, self.units)}"
            raise _fault("unit", message, node, "Declare it with unit 1.")
        return shape

    def _add_days(self, node: Call, grain: str | None) -> Shape:
        start, count = self.expect("date", node.arguments[0], grain), self._count(node.arguments[1], grain)
        for where in self.conditions(node, "date"):
            self._require_by_date(where, "add_days", "Give the condition a variable per date.")
            self._require_single(node.arguments[1], count)
        return start.spanning([start, count])

    def _require_by_date(self, where: Node, what: str, hint: str) -> None:
        shape = self.expect("condition", where, "date")
        if shape.dimensions or shape.outer or is_finer(shape.grain, "date") or shape.spans & self.owners.keys():
            raise _fault("dimension", f"the condition of {what} may vary only by date", where, hint)

    def _require_single(self, node: Node, shape: Shape) -> None:
        if shape.dimensions or shape.outer or is_finer(shape.grain, "period"):
            raise _fault("dimension", f"{_quoted(node)} may vary only by period", node, "Use a single value.")

    def is_day_window(self, node: Call, grain: str | None) -> bool:
        return "last" in node.options or (
            "from" in node.options and self.shape(node.options["from"], grain).kind == "date"
        )

    def time_of(self, node: Call, grain: str | None) -> str | None:
        """The time or span that a function runs over. In a formula with a time, a register's spans are such a time."""
        spans = (name for name in node.over if name in self.owners and grain and not is_ordered(node))
        return self._time_among(node) or next(spans, None)

    def _aggregate(self, node: Call, grain: str | None) -> Shape:
        time = self.time_of(node, grain)
        own = self._window(node, time, grain) if self.is_day_window(node, grain) else self._own_time(node, time, grain)
        inner = time or grain
        if node.label == "count":
            body = Shape("number", PLAIN).spanning([self.expect("condition", node.arguments[0], inner)])
        elif node.label in ("min", "max"):
            body = self._require_orderable(node, self.shape(node.arguments[0], inner))
        else:
            measured = self._direction(node.arguments[0]) if node.label == "percentile" else node.arguments[0]
            body = self.expect("number", measured, inner)
        parts = [body, *(self.expect("condition", where, inner) for where in self.conditions(node, inner))]
        parts += [self._common_shape(node, [self._direction(item)], inner) for item in node.listed("order")]
        if time and time in self.owners:
            parts.append(Shape("text", dimensions=frozenset([time, self.owners[time]])))
        whole = body.spanning(parts)
        if "order" in node.options and "top" not in node.options:
            raise _fault(
                "type", "an order is used only with top", node.options["order"], "Add top = N, or take it out."
            )
        if time and is_finer(whole.grain, time):
            hint = f"Write over = {whole.grain}, or add it up first."
            raise _fault("dimension", f"the terms vary by {whole.grain}, but are taken by {time}", node, hint)
        for single in (*node.arguments[1:], *node.listed("top"), *node.listed("last")):
            self._require_single(single, self.expect("number", single, grain))
        self._require_varying(node, whole)
        terms = attrs.evolve(whole, dimensions=whole.dimensions - set(node.over), outer=None)
        if time:
            # Each term reads the calendar's spans at its own time. A register's span stays that of the whole formula.
            self.require_inside(node, whole.spans - self.owners.keys(), time)
            terms = attrs.evolve(terms, grain=None, spans=whole.spans.intersection(self.owners) - {time})
        return terms.spanning([terms, own, *([whole.outer] if whole.outer else [])])

    def _own_time(self, node: Call, time: str | None, grain: str | None) -> Shape:
        """What a function with no window of days varies by, from running over its own time or whole periods."""
        if "from" in node.options:
            if grain != "period" or not time or time not in GRAINS:
                hint = "Use it in an amount per period with a time in its over, or give the window's ends as dates."
                raise _fault("dimension", "a window of periods runs over the times of whole periods", node, hint)
            for end in (node.options["from"], node.options["to"]):
                self._require_single(end, self.expect("period", end, grain))
        elif time and not self._has_many(grain, time):
            message = f"{node.label} over {time} needs an amount that is per a longer time"
            raise _fault("dimension", message, node, "Put a longer time in 'per', or take the time out of 'over'.")
        return _varying_by(grain if time else None)

    def _has_many(self, grain: str | None, time: str) -> bool:
        if time not in GRAINS:
            return grain is not None and grain != time and not is_finer(grain, "date")
        if grain in GRAINS or grain is None:
            return grain is not None and is_finer(time, grain)
        return time != "period" or self.calendar.lies_in("period", grain)

    def _window(self, node: Call, time: str | None, grain: str | None) -> Shape:
        """What the ends of a window of days vary by."""
        if not is_finer(time, "period"):
            raise _fault(
                "dimension", "a window of days runs over dates, hours or intervals", node, "Put one in 'over'."
            )
        ends = [self.expect("date", node.options[end], grain) for end in ("from", "to") if end in node.options]
        if any(is_finer(end.grain, "date") or end.outer for end in ends):
            raise _fault("dimension", "the ends of a window may vary only by date and by id", node, "Use other ends.")
        if "to" not in node.options:
            if not grain:
                raise _fault("dimension", "this window needs its last day", node, "Add to = a date.")
            ends.append(_varying_by("date" if is_finer(grain, "date") else grain))
            ends += [Shape("date", dimensions=frozenset([grain]))] if grain in self.owners else []
        if "from" not in node.options:
            for where in self.conditions(node, time):
                self._require_by_date(where, "a window with no first day", "Add from = a date, far enough back.")
        return ends[0].spanning(ends)

    def _rank(self, node: Call, grain: str | None) -> Shape:
        time, within = self._time_among(node), node.options.get("within")
        allowed = [name for name in ("date", "period", *self.calendar.spans) if time and self._has_many(name, time)]
        if (time or within is not None) and (time not in GRAINS or within is None or within.label not in allowed):
            hint = f"Add within = {' or '.join(allowed)}." if allowed else "Put a shorter time in 'over'."
            raise _fault("dimension", "a rank over a time, and no other, says within which longer time", node, hint)
        inner = time or grain
        value = self._require_orderable(node, self.shape(self._direction(node.arguments[0]), inner))
        whole = value.spanning(
            [value, *(self.expect("condition", where, inner) for where in self.conditions(node, inner))]
        )
        ties = [self._common_shape(node, [self._direction(item)], inner) for item in node.listed("order")]
        whole = whole.spanning([whole, *ties])
        if time and (is_finer(whole.grain, time) or whole.outer or whole.spans & self.owners.keys()):
            raise _fault(
                "dimension", f"what is ranked varies by more than its {time} and its ids", node, "Add it up first."
            )
        self._require_varying(node, whole)
        return Shape("number", PLAIN).spanning([whole, _varying_by(time)])

    def _ordered(self, node: Call, grain: str | None) -> Shape:
        if node.label == "rank":
            return self._rank(node, grain)
        if time := self._time_among(node):
            hint = "Reach earlier times with previous(x) or a window."
            raise _fault("dimension", f"{node.label} cannot run over {time}", node, hint)
        value = ranked = self.expect("number", node.arguments[0], grain)
        if node.label == "apportion":
            ranked, step = self.expect("number", node.options["by"], grain), node.options["step"]
            if not isinstance(step, Number) or not step.value:
                raise _fault("type", "the step must be a number above zero", step, "Write step = 0.01 or step = 1.")
            if shared := value.dimensions & set(node.over):
                message = f"the total varies by {min(shared)}, among which it is shared"
                raise _fault("dimension", message, node.arguments[0], "Add it up first.")
        self._require_varying(node, ranked)
        keys = [self._direction(item) for item in node.listed("order")]
        if node.label == "apportion":
            keys = [key for key in keys if key != Reference.of(REMAINDER)]
        orders = [self._common_shape(node, [key], grain) for key in keys]
        return value.spanning([value, ranked, *orders])

    def _common_shape(self, node: Node, operands: Sequence[Node], grain: str | None) -> Shape:
        """The shape shared by values that are added, compared or chosen between."""
        first = self.shape(operands[0], grain)
        if first.kind == "span":
            raise _fault("type", "a span is not a value", operands[0], f"Write first_day({operands[0].label}).")
        shapes = [self.expect("number" if first.kind == "table" else first.kind, item, grain) for item in operands]
        known = [(item, shape) for item, shape in zip(operands, shapes, strict=True) if shape.unit or shape.family]
        model = known[0][1] if known else next((shape for shape in shapes if shape.choices), first)
        for item, shape in known[1:]:
            if shape.unit and model.unit and shape.unit != model.unit:
                units = unit_text(model.unit, self.units), unit_text(shape.unit, self.units)
                message = f"{_quoted(known[0][0])} is in {units[0]}, but {_quoted(item)} is in {units[1]}"
                raise _fault("unit", message, node, "Look for a missing price, quantity or duration.")
            if shape.family != model.family:
                message = f"{_quoted(known[0][0])} is a {model.family}, but {_quoted(item)} is a {shape.family}"
                raise _fault("type", message, node, "Declare one dimension 'same_as' the other if they share ids.")
        for item in operands:
            if isinstance(item, Text) and model.choices and item.label not in model.choices:
                message = f"'{item.label}' is not a possible value here"
                raise _fault("unknown-name", message, item, suggestion(item.label, model.choices))
        return model.spanning(shapes)

    def _time_among(self, node: Call) -> str | None:
        for item in node.listed("over"):
            if not isinstance(item, Reference) or item.children or self.symbol(item).role not in ("dimension", "time"):
                raise _fault("dimension", f"{_quoted(item)} is not a dimension", item, "List dimensions in 'over'.")
        times = [name for name in node.over if name in GRAINS or name in self.calendar.spans]
        if len(times) > 1 or len(set(node.over)) < len(node.over):
            hint = "Name each dimension once, and only the shortest time."
            raise _fault("dimension", "'over' names a dimension or time twice", node, hint)
        return times[0] if times else None

    def conditions(self, node: Call, grain: str | None) -> list[Node]:
        """`grain` is that of its terms."""
        return conditions(node, lambda own: self.shape(own, grain))

    def _require_varying(self, node: Call, terms: Shape) -> None:
        for item in node.listed("over"):
            if self.symbols[item.label].role == "dimension" and item.label not in terms.dimensions:
                message = f"nothing in this {node.label} varies by {item.label}"
                hint = f"Take {item.label} out of 'over'. To take in each that a table has, add where = listed(table)."
                raise _fault("dimension", message, item, hint)

    def _direction(self, node: Node) -> Node:
        if not isinstance(node, Call) or node.label not in DIRECTIONS:
            if isinstance(node, Items):
                raise _fault("type", "a list cannot stand here", node, "Give one order, and the rest after 'order ='.")
            text = to_text(node)
            raise _fault("type", "an order needs a direction", node, f"Write ascending({text}) or descending({text}).")
        return node.arguments[0]

    def _require_orderable(self, node: Call, shape: Shape) -> Shape:
        if shape.kind in ("text", "condition", "table", "span"):
            raise _fault("type", f"a {shape.kind} has no {node.label}", node, "Use numbers or dates.")
        return shape


def _with_article(kind: str) -> str:
    return f"an {kind}" if kind in ("hour", "interval") else f"a {kind}"


def _quoted(node: Node) -> str:
    text = to_text(node)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def _fault(code: Code, message: str, node: Node, hint: str) -> FormulaError:
    return FormulaError(code, message, node.offset, hint)


def _varying_by(time: str | None) -> Shape:
    return Shape("date", grain=time) if time is None or time in GRAINS else Shape("date", spans=frozenset([time]))
