"""Plans what reads another time, or speaks of time: `previous`, `outer`, and the ends and lengths of spans."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

import attrs

from inforce.calendar import ONE_DAY, Span, day_number, day_of, within_period
from inforce.diagnostics import InforceError
from inforce.formula.tree import Call, Node, Reference
from inforce.plan.names import Names
from inforce.plan.registers import register_column, span_before
from inforce.plan.steps import Calculated, Constant, Defined, Earlier, Key, LookUp, Outer, Step, Time
from inforce.plan.versions import Setting


def time_step(grain: str, setting: Setting) -> Step:
    if grain == "date" and setting.is_one_day:
        return Constant("date", day_number(setting.span.last))
    return Time(grain, setting.calendar.period_of(setting.span))


def by_days(parts: Sequence[tuple[Span, Step]], grain: str, setting: Setting) -> Step:
    """One step for the setting's days, from a step for each run of them."""
    if len(parts) == 1:
        return parts[0][1]
    return Earlier(parts[0][1].kind, tuple(parts), 0, grain, setting.span, setting.site)


def earlier(node: Reference, back: int, setting: Setting, names: Names) -> Step:
    calendar, span, timeline = setting.calendar, setting.span, setting.analysis.timeline
    time = setting.analysis.symbols[node.label].shape.time
    assert time

    def on(days: Span) -> Step:
        return names.named(node, setting.for_terms(days, time), earlier=True)

    if time in setting.analysis.inference.owners:
        return span_before(node, time, setting, names)
    if not within_period(time):
        cycle = calendar.cycle(time)
        runs = ((span.overlap(cycle.days(number)), cycle.days(number - back)) for number in cycle.numbers(span))
        return by_days([(days, on(run)) for days, run in runs if days], "date", setting)

    def reached(days: Span) -> Span:
        slots = calendar.slots(days, time)
        return Span(*(day_of(calendar.day_at(slot - back, time)) for slot in (slots[0], slots[-1])))

    then = reached(span)
    before = timeline.split(Span(then.first, min(then.last, span.first - ONE_DAY)))
    declared = setting.analysis.declarations.get(node.label)
    if declared and declared.is_carried:
        # Only the days that are reached: its own day may be the one that is being planned.
        parts = tuple((days, on(days)) for days in timeline.split(then))
        first = parts[0][1]
        if not isinstance(first, Defined):
            return Earlier(first.kind, parts, back, time, span, setting.site)
        # All its readers share one step, which is then tabulated once and joined once.
        site = attrs.evolve(first.cases.branches[0].site, span=span, day=setting.site.day)
        return names.once((parts, back, site), lambda: Earlier(first.kind, parts, back, time, span, site))
    parts = tuple((days, on(days)) for days in [*before, *([span] if then.last >= span.first else [])])
    unread = []
    for days in timeline.split(Span(reached(calendar.whole_period(span)).first, span.last)):
        with suppress(InforceError):
            unread.append(on(days))
    return Earlier(parts[0][1].kind, parts, back, time, span, setting.site, tuple(unread))


def outer(node: Node, setting: Setting, names: Names) -> Step:
    """A value at the row being worked out. Its own keys get other names, so that they can stand beside a term's."""
    around = setting.around
    assert around
    step = names.formula(node, around.setting)
    if around.is_window and within_period(step.grain):
        step = Outer(step.kind, step, around.setting.span, setting.site)
    symbols = setting.analysis.symbols
    keys = {name: Key(symbols[name].shape.kind, f"@{name}") for name in sorted(step.dimensions & around.over)}
    if isinstance(step, Key):
        # Left as a key, so that comparing with it is a join.
        return keys.get(step.name, step)
    return LookUp(step.kind, step, keys) if keys else step


def at_outer_row(step: Step, setting: Setting) -> Step:
    """A function whose terms used outer(...), read at the keys that those stood for."""
    keys: dict[str, Step] = {}
    for name in sorted(own for own in step.dimensions if own.startswith("@")):
        symbol = setting.analysis.symbols[name[1:]]
        keys[name] = time_step(name[1:], setting) if symbol.role == "time" else Key(symbol.shape.kind, name[1:])
    return LookUp(step.kind, step, keys) if keys else step


def end_of_span(node: Call, setting: Setting, names: Names) -> Step:
    """first_day and last_day."""
    return _end(node, node.label.removesuffix("_day"), setting, names)


def duration(node: Call, setting: Setting, names: Names) -> Step:
    calendar, time = setting.calendar, node.arguments[0].label
    if time in ("interval", "hour") or (time == "date" and not calendar.clock.zone):
        return Constant("number", Fraction(24) if time == "date" else Fraction(1, calendar.per_hour(time)))
    ends = tuple(_end(node, side, setting, names) for side in ("first", "last"))

    def hours(first: int, last: int) -> int:
        return calendar.clock.first_hour(last + 1) - calendar.clock.first_hour(first)

    return Calculated("number", "duration", ends, node, calculate=hours, is_whole=True)


def _end(node: Call, side: str, setting: Setting, names: Names) -> Step:
    calendar, argument = setting.calendar, node.arguments[0]
    if argument.label in setting.analysis.inference.owners:
        return register_column(argument.label, side, setting, names)
    days: Callable[[int], Span] = calendar.periods.days
    if argument.label in calendar.spans or argument.label == "date":
        cycle = calendar.cycle(argument.label)
        days, is_one = (lambda day: cycle.around(day_of(day))), len(cycle.numbers(setting.span)) == 1
        time = Constant("date", day_number(setting.span.last)) if is_one else time_step("date", setting)
    else:
        time = names.formula(argument, setting)
    return Calculated("date", side, (time,), node, calculate=lambda own: day_number(getattr(days(own), side)))
