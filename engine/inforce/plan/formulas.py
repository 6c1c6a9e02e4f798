"""Turns the parts of one formula into steps. Conveniences are rewritten here, so that little is left to execute."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from typing import Protocol

import attrs

from inforce.calendar import (
    FIRST_DAY,
    LAST_DAY,
    ONE_DAY,
    Span,
    day_number,
    day_of,
    parse_day,
    within_period,
)
from inforce.diagnostics import Diagnostic, InforceError
from inforce.formula.functions import FUNCTIONS, REMAINDER, is_ordered
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Moment, Node, Number, Operation, Reference, Text, looked_up
from inforce.plan.brackets import marginal
from inforce.plan.constants import VARIES, Known
from inforce.plan.emptiness import any_of, filled, zero_where_empty
from inforce.plan.facts import Facts
from inforce.plan.functions import Aggregate, Function, Ordered, Terms
from inforce.plan.keys import unsure_ids, with_found_keys
from inforce.plan.messages import empty_window
from inforce.plan.rows import EVERYWHERE, Rows, both
from inforce.plan.sparsity import nonzero
from inforce.plan.steps import (
    ONE,
    ZERO,
    Apply,
    Calculated,
    Column,
    Constant,
    Decided,
    Defined,
    Earlier,
    Given,
    Key,
    LookUp,
    Missing,
    Parameter,
    Step,
    Time,
    walk,
)
from inforce.plan.versions import Setting
from inforce.rulebook.timeline.versions import Timeline

_MAX_WINDOW = 1200


class Names(Protocol):
    """What a formula needs from outside itself."""

    @property
    def facts(self) -> Facts: ...

    def named(self, reference: Reference, setting: Setting, earlier: bool = False) -> Step:
        """A parameter, a variable, a column or whether a table has a row, on the setting's days."""

    def decide(self, step: Step) -> Known:
        """The value of a step that varies by nothing."""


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
    return (_over_dimensions if "over" in node.options else CALLS[node.label])(node, setting, names)


def _reference(node: Reference, back: int, setting: Setting, names: Names) -> Step:
    symbol, dimensions = setting.analysis.symbols[node.label], setting.analysis.vocabulary.dimensions
    if symbol.role == "time":
        return Time(node.label, setting.calendar.period_of(setting.span))
    if symbol.role == "dimension":
        return Key(symbol.shape.kind, node.label)
    value = _earlier(node, back, setting, names) if back else names.named(node, setting)
    keys = {name: plan_formula(key, setting, names) for name, key in node.bindings.items()}
    for name, key in keys.items():
        # Number keys are held in their own dimension's decimals, so between two of them it takes arithmetic.
        if isinstance(key, Key) and dimensions[key.name].decimals != dimensions[name].decimals:
            keys[name] = Apply("number", "+", (key, ZERO))
    return LookUp(value.kind, value, keys) if keys else value


def _earlier(node: Reference, back: int, setting: Setting, names: Names) -> Step:
    grain, span, timeline = setting.shape(node).grain, setting.span, setting.analysis.timeline
    own = setting.analysis.symbols[node.label].shape.grain
    assert grain and own

    def on(days: Span) -> Step:
        return names.named(node, setting.for_terms(days, own), earlier=True)

    if own == "period":
        return on(setting.calendar.periods.days(setting.calendar.period_of(span) - back))

    def reached(days: Span) -> Span:
        slots = setting.calendar.slots(days, own)
        return Span(*(day_of(setting.calendar.day_at(slot - back, own)) for slot in (slots[0], slots[-1])))

    then = reached(span)
    before = timeline.split(Span(then.first, min(then.last, span.first - ONE_DAY)))
    parts = tuple((days, on(days)) for days in [*before, *([span] if then.last >= span.first else [])])
    unread = []
    for days in timeline.split(Span(reached(setting.calendar.whole_period(span)).first, span.last)):
        with suppress(InforceError):
            unread.append(on(days))
    return Earlier(parts[0][1].kind, parts, back, own, span, setting.site, tuple(unread))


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
    if kind in ("date", "period"):
        steps = int(node.children[1].label) * (1 if label == "+" else -1)
        return Apply(kind, "later", (first, Constant(kind, steps)), node)
    step = Apply(kind, label, (first, *(plan_formula(other, setting, names) for other in node.children[1:])), node)
    if label == "/" and not is_single(node, setting) and step.operands[1].known in (0, None, VARIES):
        return zero_where_empty(step, [first])
    return step


def _product(node: Operation, setting: Setting, names: Names) -> Step:
    for factor in node.children:
        if is_single(factor, setting) and _is_nil(step := plan_formula(factor, setting, names), names):
            return Decided("number", ZERO, step, _unread(node.children, setting, names))
    return Apply("number", "*", tuple(plan_formula(factor, setting, names) for factor in node.children), node)


def _unread(nodes: Sequence[Node], setting: Setting, names: Names) -> tuple[Step, ...]:
    """Planned only so that the ids in their tables are still found."""
    with suppress(InforceError):
        return tuple(plan_formula(node, attrs.evolve(setting, notes=[], parts={}), names) for node in nodes)
    return ()


def _is_nil(step: Step, names: Names) -> bool:
    """Whether a table by period has no row for it, so that what it multiplies is not read."""
    steps = list(walk([step])) if step.is_single and not step.carried else []
    if not any(isinstance(own, Column) for own in steps) or any(isinstance(own, Function | Parameter) for own in steps):
        return False
    return names.decide(filled(step)) is False


def is_single(node: Node, setting: Setting) -> bool:
    shape = setting.shape(node)
    return not shape.dimensions and not within_period(shape.grain)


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


def _marginal(node: Call, setting: Setting, names: Names) -> Step:
    amount, scale = node.arguments
    table = Reference.of(scale.label.partition(".")[0], *scale.children)
    amounts, rates, listed = (plan_formula(own, setting, names) for own in (amount, scale, table))
    return marginal(node, amounts, rates, listed, setting)


def _duration(node: Call, setting: Setting, names: Names) -> Step:
    grain, calendar = node.arguments[0].label, setting.calendar
    if grain == "period":
        return Constant("number", Fraction(len(calendar.slots(calendar.whole_period(setting.span), "hour"))))
    if grain == "date" and calendar.clock.zone:
        today = Time("date", calendar.period_of(setting.span))
        return Calculated("number", "duration", (today,), node, calculate=calendar.clock.hours_in, is_whole=True)
    return Constant("number", Fraction(24) if grain == "date" else Fraction(1, calendar.per_hour(grain)))


# The functions of one row. `previous` is a reference, and a function with `over` runs over dimensions.
CALLS: dict[str, Callable[[Call, Setting, Names], Step]] = {
    "if": _choice,
    "listed": lambda node, setting, names: plan_formula(node.arguments[0], setting, names),
    "duration": _duration,
    "marginal": _marginal,
    **dict.fromkeys(("min", "max", "abs", "floor"), _plainly),
    **{name: _calculated for name, function in FUNCTIONS.items() if function.calculate},
}


def _over_dimensions(node: Call, setting: Setting, names: Names) -> Step:
    vocabulary = setting.analysis.vocabulary
    time = next((name for name in node.over if name not in vocabulary.dimensions), None)
    over, kind = frozenset(node.over) - {time}, setting.shape(node).kind
    if node.label == "apportion" and is_single(node.arguments[0], setting):
        total = plan_formula(node.arguments[0], setting, names)
        if _is_nil(total, names):
            return Decided(kind, ZERO, total, _unread([node.options["by"]], setting, names))
    ends = tuple(plan_formula(node.options[end], setting, names) for end in ("from", "to") if end in node.options)
    window = _window(ends, setting, names)
    if isinstance(window, Missing):
        return attrs.evolve(window, kind=kind)
    spans = _spans(time, window, setting.span, setting.site.grain, setting.analysis.timeline)
    terms = [_terms(node, setting.for_terms(span, time or setting.site.grain), names) for span in spans]
    if ends and (faults := _empty_periods(terms, window, names.facts, setting)):
        return Missing(kind, faults, unread=tuple(step for own in terms for step in own.steps))
    arguments = (*(plan_formula(share, setting, names) for share in node.arguments[1:]), *ends)
    name, per = "sum" if node.label == "count" else node.label, setting.site.grain if time else None
    address = setting.site.name, setting.span, setting.day, setting.choices.parameters_at, to_text(node)
    build = Ordered if is_ordered(node) else Aggregate
    step = with_rows(build(kind, name, tuple(terms), over, per, setting.site, node, arguments, address), setting)
    if not setting.choices.keys_found:
        setting.notes.extend(unsure_ids(step, vocabulary))
    elif "keys" in setting.choices.implied:
        setting.notes.extend(attrs.evolve(fault, severity="warning") for fault in unsure_ids(step, vocabulary))
    return step


def with_rows(step: Function, setting: Setting) -> Function:
    """Says on which rows each of its spans is worked out, which depends on what all of them vary by."""
    readers, terms = tuple(inner for own in step.terms for inner in own.steps), []
    for own in step.terms:
        if own.weight:
            support = both(nonzero(own.value), nonzero(own.weight))
        elif step.name == "sum":
            support = nonzero(own.value)
        else:
            support = nonzero(own.where) if own.where else EVERYWHERE
        grain = own.rows.grain if step.per else step.grain
        rows = Rows(support, tuple(sorted(step.over.union(step.groups))), grain, own.rows.span, own.rows.site, readers)
        if step.over:
            value, zeros_count = own.weight or own.value, step.name not in ("sum", "apportion")
            rows = with_found_keys(rows, value, step.grain, setting.choices, setting.analysis.vocabulary, zeros_count)
        terms.append(attrs.evolve(own, rows=rows))
    return attrs.evolve(step, terms=tuple(terms))


def _terms(node: Call, setting: Setting, names: Names) -> Terms:
    def planned(part: Node) -> Step:
        return plan_formula(part, setting, names)

    value = planned(node.arguments[0].children[0] if node.label == "percentile" else node.arguments[0])
    where, weight = (planned(node.options[name]) if name in node.options else None for name in ("where", "by"))
    if node.label == "count":
        value = Apply("number", "if", (value, ONE, ZERO))
    keeps = None
    if node.label in ("sum", "count") and where:
        value, where, keeps = Apply("number", "if", (where, value, ZERO)), None, where
    if node.label in ("running_total", "increment"):
        where = filled(value)
    order = []
    for item in node.listed("order"):
        is_remainder = node.label == "apportion" and item.children[0] == Reference.of(REMAINDER)
        order.append((None if is_remainder else planned(item.children[0]), item.label == "descending"))
    rows = Rows((), (), setting.site.grain, setting.span, setting.site)
    return Terms(rows, value, where, weight, tuple(order), setting.parts, keeps)


def _window(ends: tuple[Step, ...], setting: Setting, names: Names) -> range | Missing:
    periods = [names.decide(end) for end in ends]
    if None in periods:
        return Missing("number", causes=tuple(end for end, own in zip(ends, periods, strict=True) if own is None))
    # Without data, a window that the data sets is taken to be the period itself.
    first, last = (setting.calendar.period_of(setting.span),) * 2 if not ends or VARIES in periods else periods
    assert isinstance(first, int) and isinstance(last, int)
    possible = setting.calendar.periods.numbers(Span(FIRST_DAY, LAST_DAY))
    if not possible.start <= first <= last < min(first + _MAX_WINDOW, possible.stop):
        named = " to ".join(
            setting.calendar.periods.text(min(max(own, possible[0]), possible[-1])) for own in (first, last)
        )
        message = f"the window {named} runs backward or for over {_MAX_WINDOW:,} periods"
        return Missing("number", (Diagnostic("data", message, hint="Correct its first or last period."),))
    return range(first, last + 1)


def _spans(time: str | None, window: range, span: Span, grain: str | None, timeline: Timeline) -> list[Span]:
    """Each period of a window, split where the version changes."""
    if not time or grain != "period":
        return [span]
    months = [timeline.book.calendar.periods.days(period) for period in window]
    return months if time == "period" else [part for month in months for part in timeline.split(month)]


def _empty_periods(terms: list[Terms], window: range, facts: Facts, setting: Setting) -> tuple[Diagnostic, ...]:
    """Absent rows are zero, but a period of a window with none at all is far more likely a forgotten file."""
    empty: dict[str, set[int]] = {}
    for own in terms:
        period = setting.calendar.period_of(own.rows.span)
        for step in walk(own.steps, _is_checked_apart):
            if isinstance(step, Column) and (span := step.read.span) and setting.calendar.period_of(span) == period:
                table = step.read.table
                if not (table.optional or table.sparse or facts.lists(table, period)):
                    empty.setdefault(table.name, set()).add(period)
    return tuple(empty_window(name, periods, window, facts, setting.calendar) for name, periods in empty.items())


def _is_checked_apart(step: Step) -> bool:
    """The periods of a carried or a supplied value are checked as if they were settled."""
    return isinstance(step, Given) or (isinstance(step, Defined) and step.is_carried)
