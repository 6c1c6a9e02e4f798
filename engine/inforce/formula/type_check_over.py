"""The type rules of the functions that run over dimensions or time: sums and their kin, windows, ranks and shares."""

from __future__ import annotations

import attrs

from inforce.calendar import GRAINS, is_finer, within_period
from inforce.formula.functions import DIRECTIONS, REMAINDER
from inforce.formula.inference import Inference, type_fault
from inforce.formula.printer import to_text
from inforce.formula.shapes import Shape
from inforce.formula.tree import (
    Call,
    Items,
    Node,
    Number,
    Reference,
)
from inforce.formula.units import PLAIN


def aggregate_shape(inference: Inference, node: Call, grain: str | None) -> Shape:
    time = inference.time_of(node, grain)
    own = (
        _window(inference, node, time, grain)
        if inference.is_day_window(node, grain)
        else _own_time(inference, node, time, grain)
    )
    inner = time or grain
    if node.label == "count":
        body = Shape("number", PLAIN).spanning([inference.expect("condition", node.arguments[0], inner)])
    elif node.label in ("min", "max"):
        body = inference.require_orderable(node, inference.shape(node.arguments[0], inner))
    else:
        measured = _direction(node.arguments[0]) if node.label == "percentile" else node.arguments[0]
        body = inference.expect("number", measured, inner)
    parts = [body, *(inference.expect("condition", where, inner) for where in inference.conditions(node, inner))]
    parts += [inference.common_shape(node, [_direction(item)], inner) for item in node.listed("order")]
    if time and time in inference.owners:
        parts.append(Shape("text", dimensions=frozenset([time, inference.owners[time]])))
    whole = body.spanning(parts)
    if "order" in node.options and "top" not in node.options:
        raise type_fault(
            "type", "an order is used only with top", node.options["order"], "Add top = N, or take it out."
        )
    if time and is_finer(whole.grain, time):
        hint = f"Write over = {whole.grain}, or add it up first."
        raise type_fault("dimension", f"the terms vary by {whole.grain}, but are taken by {time}", node, hint)
    for single in (*node.arguments[1:], *node.listed("top"), *node.listed("last")):
        inference.require_single(single, inference.expect("number", single, grain))
    _require_varying(inference, node, whole)
    terms = attrs.evolve(whole, dimensions=whole.dimensions - set(node.over), outer=None)
    if time:
        # Each term reads the calendar's spans at its own time. A register's span stays that of the whole formula.
        inference.require_inside(node, whole.spans - inference.owners.keys(), time)
        terms = attrs.evolve(terms, grain=None, spans=whole.spans.intersection(inference.owners) - {time})
    return terms.spanning([terms, own, *([whole.outer] if whole.outer else [])])


def _own_time(inference: Inference, node: Call, time: str | None, grain: str | None) -> Shape:
    """What a function with no window of days varies by, from running over its own time or whole periods."""
    if "from" in node.options:
        if grain != "period" or not time or time not in GRAINS:
            hint = "Use it in an amount per period with a time in its over, or give the window's ends as dates."
            raise type_fault("dimension", "a window of periods runs over the times of whole periods", node, hint)
        for end in (node.options["from"], node.options["to"]):
            inference.require_single(end, inference.expect("period", end, grain))
    elif time and not _has_many(inference, grain, time):
        message = f"{node.label} over {time} needs an amount that is per a longer time"
        raise type_fault("dimension", message, node, "Put a longer time in 'per', or take the time out of 'over'.")
    return _varying_by(grain if time else None)


def _has_many(inference: Inference, grain: str | None, time: str) -> bool:
    if time not in GRAINS:
        return grain is not None and grain != time and not is_finer(grain, "date")
    if grain in GRAINS or grain is None:
        return grain is not None and is_finer(time, grain)
    return time != "period" or inference.calendar.lies_in("period", grain)


def _window(inference: Inference, node: Call, time: str | None, grain: str | None) -> Shape:
    """What the ends of a window of days vary by."""
    if not is_finer(time, "period"):
        raise type_fault(
            "dimension", "a window of days runs over dates, hours or intervals", node, "Put one in 'over'."
        )
    ends = [inference.expect("date", node.options[end], grain) for end in ("from", "to") if end in node.options]
    if any(is_finer(end.grain, "date") or end.outer for end in ends):
        raise type_fault("dimension", "the ends of a window may vary only by date and by id", node, "Use other ends.")
    if "to" not in node.options:
        if not grain:
            raise type_fault("dimension", "this window needs its last day", node, "Add to = a date.")
        ends.append(_varying_by("date" if is_finer(grain, "date") else grain))
        ends += [Shape("date", dimensions=frozenset([grain]))] if grain in inference.owners else []
    if "from" not in node.options:
        for where in inference.conditions(node, time):
            inference.require_by_date(where, "a window with no first day", "Add from = a date, far enough back.")
    return ends[0].spanning(ends)


def _time_within(inference: Inference, node: Call) -> str | None:
    """The time that a rank or a running total runs over, if any."""
    time, within = inference.time_among(node), node.options.get("within")
    allowed = [
        name for name in ("date", "period", *inference.calendar.spans) if time and _has_many(inference, name, time)
    ]
    if (time or within is not None) and (time not in GRAINS or within is None or within.label not in allowed):
        hint = f"Add within = {' or '.join(allowed)}." if allowed else "Put a shorter time in 'over'."
        message = f"a {node.label} over a time, and no other, says within which longer time"
        raise type_fault("dimension", message, node, hint)
    return time


def _total_so_far(inference: Inference, node: Call, time: str) -> Shape:
    if len(node.over) > 1 or "order" in node.options:
        hint = f"Take out any order, and keep only {time} in 'over'. To add up ids too, put a sum inside it."
        raise type_fault("dimension", f"a running_total over {time} goes by time alone", node, hint)
    terms = inference.expect("number", node.arguments[0], time)
    if is_finer(terms.grain, time) or terms.outer or terms.spans & inference.owners.keys():
        message = f"what is added up varies by more than its {time} and its ids"
        raise type_fault("dimension", message, node, "Add it up first.")
    return terms.spanning([terms, _varying_by(time)])


def _rank(inference: Inference, node: Call, grain: str | None) -> Shape:
    time = _time_within(inference, node)
    inner = time or grain
    value = inference.require_orderable(node, inference.shape(_direction(node.arguments[0]), inner))
    whole = value.spanning(
        [value, *(inference.expect("condition", where, inner) for where in inference.conditions(node, inner))]
    )
    ties = [inference.common_shape(node, [_direction(item)], inner) for item in node.listed("order")]
    whole = whole.spanning([whole, *ties])
    if time and (is_finer(whole.grain, time) or whole.outer or whole.spans & inference.owners.keys()):
        raise type_fault(
            "dimension", f"what is ranked varies by more than its {time} and its ids", node, "Add it up first."
        )
    _require_varying(inference, node, whole)
    return Shape("number", PLAIN).spanning([whole, _varying_by(time)])


def ordered_shape(inference: Inference, node: Call, grain: str | None) -> Shape:
    if node.label == "rank":
        return _rank(inference, node, grain)
    time = inference.time_among(node)
    if time and not (node.label == "running_total" and within_period(time)):
        hint = "Reach earlier times with previous(x) or a window."
        hint += " A running_total can run over interval, hour or date." * (node.label == "running_total")
        raise type_fault("dimension", f"{node.label} cannot run over {time}", node, hint)
    if time := _time_within(inference, node):
        return _total_so_far(inference, node, time)
    if "order" not in node.options:
        raise type_fault("syntax", f"{node.label} needs order", node, "Add order = descending(y) or ascending(y).")
    value = ranked = inference.expect("number", node.arguments[0], grain)
    if node.label == "apportion":
        ranked, step = inference.expect("number", node.options["by"], grain), node.options["step"]
        if not isinstance(step, Number) or not step.value:
            raise type_fault("type", "the step must be a number above zero", step, "Write step = 0.01 or step = 1.")
        if shared := value.dimensions & set(node.over):
            message = f"the total varies by {min(shared)}, among which it is shared"
            raise type_fault("dimension", message, node.arguments[0], "Add it up first.")
    _require_varying(inference, node, ranked)
    keys = [_direction(item) for item in node.listed("order")]
    if node.label == "apportion":
        keys = [key for key in keys if key != Reference.of(REMAINDER)]
    orders = [inference.common_shape(node, [key], grain) for key in keys]
    return value.spanning([value, ranked, *orders])


def _require_varying(inference: Inference, node: Call, terms: Shape) -> None:
    for item in node.listed("over"):
        if inference.symbols[item.label].role == "dimension" and item.label not in terms.dimensions:
            message = f"nothing in this {node.label} varies by {item.label}"
            hint = f"Take {item.label} out of 'over'. To take in each that a table has, add where = listed(table)."
            raise type_fault("dimension", message, item, hint)


def _direction(node: Node) -> Node:
    if not isinstance(node, Call) or node.label not in DIRECTIONS:
        if isinstance(node, Items):
            raise type_fault("type", "a list cannot stand here", node, "Give one order, and the rest after 'order ='.")
        text = to_text(node)
        raise type_fault("type", "an order needs a direction", node, f"Write ascending({text}) or descending({text}).")
    return node.arguments[0]


def _varying_by(time: str | None) -> Shape:
    return Shape("date", grain=time) if time is None or time in GRAINS else Shape("date", spans=frozenset([time]))
