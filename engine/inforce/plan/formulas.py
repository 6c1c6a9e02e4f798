"""Turns the parts of one formula into steps. Conveniences are rewritten here, so that little is left to execute."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial, reduce

from inforce.calendar import (
    day_number,
    parse_day,
)
from inforce.calendar.dates import add_days
from inforce.formula.functions import FUNCTIONS
from inforce.formula.rounding import step_and_mode
from inforce.formula.tree import Call, Moment, Node, Number, Operation, Reference, Text, looked_up
from inforce.plan.aggregates import is_nil, over_dimensions, unread
from inforce.plan.at_start import at_start
from inforce.plan.blanks import has_value
from inforce.plan.brackets import marginal
from inforce.plan.constants import VARIES
from inforce.plan.counted_days import counted_days
from inforce.plan.emptiness import any_of, zero_where_empty
from inforce.plan.names import Names, is_single
from inforce.plan.steps import (
    ZERO,
    Apply,
    Calculated,
    Constant,
    Decided,
    Key,
    LookUp,
    Rounded,
    Step,
)
from inforce.plan.times import duration, earlier, end_of_span, outer, time_step
from inforce.plan.versions import Setting
from inforce.rulebook.model import Rounding


def plan_formula(node: Node, setting: Setting, names: Names) -> Step:
    if node not in setting.parts:
        setting.parts[node] = _plan(node, setting, names)
    return setting.parts[node]


def _plan(node: Node, setting: Setting, names: Names) -> Step:
    if isinstance(node, Number):
        return Constant("number", node.value)
    if isinstance(node, Text):
        return Constant("text", node.label)
    if isinstance(node, Moment):
        day, kind = parse_day(node.label), setting.shape(node).kind
        return Constant(kind, day_number(day) if day else setting.calendar.periods.read(node.label))
    if found := looked_up(node):
        return _reference(*found, setting, names)
    if isinstance(node, Operation):
        return _operation(node, setting, names)
    assert isinstance(node, Call)
    return (over_dimensions if "over" in node.options else CALLS[node.label])(node, setting, names)


def _reference(node: Reference, back: int, setting: Setting, names: Names) -> Step:
    symbol, dimensions = setting.analysis.symbols[node.label], setting.analysis.vocabulary.dimensions
    if symbol.role == "time":
        return time_step(node.label, setting)
    if symbol.role == "dimension":
        return Key(symbol.shape.kind, node.label)
    value = earlier(node, back, setting, names) if back else names.named(node, setting)
    keys = {name: plan_formula(key, setting, names) for name, key in node.bindings.items()}
    for name, key in keys.items():
        # Number keys are held in their own dimension's decimals, so between two of them it takes arithmetic.
        if isinstance(key, Key) and dimensions[key.name].decimals != dimensions[name].decimals:
            keys[name] = Apply("number", "+", (key, ZERO))
    return LookUp(value.kind, value, keys) if keys else value


def _operation(node: Operation, setting: Setting, names: Names) -> Step:
    label, kind = node.label, setting.shape(node).kind
    if label == "*":
        return _product(node, setting, names)
    first = plan_formula(node.children[0], setting, names)
    if label in ("in", "not in"):
        items = (plan_formula(item, setting, names) for item in node.children[1].children)
        among = any_of(Apply(kind, "==", (first, item), node) for item in items)
        return among if label == "in" else Apply(kind, "not", (among,), node)
    if label == "^":
        return reduce(
            lambda power, _: Apply(kind, "*", (power, first), node), range(1, int(node.children[1].label)), first
        )
    if first.kind == "date" and label in ("+", "-"):
        other = plan_formula(node.children[1], setting, names)
        if other.kind == "date":
            return Calculated(kind, label, (first, other), node, calculate=operator.sub, is_whole=True)
        return Calculated(
            kind,
            label,
            (first, other if label == "+" else Apply("number", "negate", (other,))),
            node,
            calculate=add_days,
        )
    if kind == "period":
        steps = int(node.children[1].label) * (1 if label == "+" else -1)
        return Apply(kind, "later", (first, Constant(kind, steps)), node)
    step = Apply(kind, label, (first, *(plan_formula(other, setting, names) for other in node.children[1:])), node)
    if label == "/" and not is_single(node, setting) and step.operands[1].known in (0, None, VARIES):
        return zero_where_empty(step, [first])
    return step


def _product(node: Operation, setting: Setting, names: Names) -> Step:
    for factor in node.children:
        if is_single(factor, setting) and is_nil(step := plan_formula(factor, setting, names), names):
            return Decided("number", ZERO, step, unread(node.children, setting, names))
    return Apply("number", "*", tuple(plan_formula(factor, setting, names) for factor in node.children), node)


def _choice(node: Call, setting: Setting, names: Names) -> Step:
    kind, condition = setting.shape(node).kind, plan_formula(node.arguments[0], setting, names)
    decided = names.decide(condition) if is_single(node.arguments[0], setting) else VARIES
    if isinstance(decided, bool):
        return Decided(kind, plan_formula(node.arguments[1 if decided else 2], setting, names), condition)
    return _plainly(node, setting, names)


def _plainly(node: Call, setting: Setting, names: Names) -> Step:
    operands = tuple(plan_formula(argument, setting, names) for argument in node.arguments)
    if node.label in ("min", "max") and len(operands) == 1:
        return operands[0]
    return Apply(setting.shape(node).kind, node.label, operands, node)


def _calculated(node: Call, setting: Setting, names: Names) -> Step:
    function, operands = FUNCTIONS[node.label], tuple(plan_formula(own, setting, names) for own in node.arguments)
    assert function.calculate
    calculate = partial(function.calculate, setting.analysis.timeline.book.calendar)
    return Calculated(
        setting.shape(node).kind, node.label, operands, node, calculate=calculate, is_whole=function.gives == "whole"
    )


def _rounded(node: Call, setting: Setting, names: Names) -> Step:
    return Rounded("number", plan_formula(node.arguments[0], setting, names), Rounding(*step_and_mode(node)))


def _add_days(node: Call, setting: Setting, names: Names) -> Step:
    if node.options:
        return counted_days(node, setting, names)
    operands = tuple(plan_formula(own, setting, names) for own in node.arguments)
    return Calculated("date", node.label, operands, node, calculate=add_days)


def _marginal(node: Call, setting: Setting, names: Names) -> Step:
    amount, scale = node.arguments
    table = Reference.of(scale.label.partition(".")[0], *scale.children)
    amounts, rates, listed = (plan_formula(own, setting, names) for own in (amount, scale, table))
    return marginal(node, amounts, rates, listed, setting)


# The functions of one row. `previous` is a reference, and a function with `over` runs over dimensions.
CALLS: dict[str, Callable[[Call, Setting, Names], Step]] = {
    "if": _choice,
    "listed": lambda node, setting, names: plan_formula(node.arguments[0], setting, names),
    "given": lambda node, setting, names: has_value(plan_formula(node.arguments[0], setting, names)),
    "at_start": at_start,
    "duration": duration,
    "first_day": end_of_span,
    "last_day": end_of_span,
    "add_days": _add_days,
    "outer": lambda node, setting, names: outer(node.arguments[0], setting, names),
    "marginal": _marginal,
    "round": _rounded,
    **dict.fromkeys(("min", "max", "abs", "floor"), _plainly),
    **{name: _calculated for name, function in FUNCTIONS.items() if function.calculate},
}
