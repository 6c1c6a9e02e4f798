"""Decides on which days a function over time takes its terms, and which of them count for each row."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta
from fractions import Fraction

import attrs

from inforce.calendar import FIRST_DAY, GRAINS, LAST_DAY, Span, day_number, day_of, within_period
from inforce.diagnostics import Diagnostic
from inforce.formula.tree import Call, Node
from inforce.plan.constants import VARIES
from inforce.plan.emptiness import all_of
from inforce.plan.names import Names
from inforce.plan.registers import ending_days, register_column
from inforce.plan.steps import FALSE, TRUE, Apply, Constant, Missing, Step
from inforce.plan.times import outer, time_step
from inforce.plan.versions import Around, Setting

_MAX_PERIODS, _MAX_DAYS = 1200, 36_600


@attrs.frozen
class Window:
    # The setting of each run of terms, and a condition that its terms must also meet.
    parts: tuple[tuple[Setting, Step], ...]
    # The single values that shaped it.
    reasons: tuple[Step, ...] = ()
    # Ends that differ from row to row. Where one is missing, so is the function.
    ends: tuple[Step, ...] = ()
    # The days in which a period with no rows is an error.
    must_have_rows: Span | None = None


def window_of(node: Call, time: str | None, setting: Setting, names: Names) -> Window | Missing:
    inference, grain = setting.analysis.inference, setting.site.grain
    around = Around(setting, frozenset(node.over), inference.is_day_window(node, grain))
    if not time:
        return Window(((setting.for_terms(setting.span, grain, around), TRUE),))
    if around.is_window:
        return _of_days(node, time, around, names)
    if "from" in node.options:
        return _of_periods(node, time, around, names)
    if time not in GRAINS:
        return _of_spans(time, around, names)
    parts = (
        _runs(setting.covers, time, around)
        if not within_period(grain)
        else [setting.for_terms(setting.span, time, around)]
    )
    if grain not in inference.owners:
        return Window(tuple((part, TRUE) for part in parts), must_have_rows=None if grain in GRAINS else setting.covers)
    assert grain and setting.ends_on
    ending, first = names.ending(grain, setting.ends_on, setting), register_column(grain, "first", setting, names)
    inside = ((part, all_of([ending, _compared(first, "<=", time_step("date", part))])) for part in parts)
    return Window(tuple(inside), must_have_rows=setting.covers)


def nth_day(where: Node | None, start: date, count: int, setting: Setting, names: Names) -> date:
    """How far it is to the day, from `start` on or back, that is the count'th on which a condition holds.

    A day on which the condition is missing counts, so that it is read and its fault is reported.
    """
    step, left = (1 if count > 0 else -1), abs(count)
    limit = min(max(start + step * timedelta(_MAX_DAYS // 10 + left), FIRST_DAY), LAST_DAY)
    if where is None:
        return min(max(start + timedelta(count - step), FIRST_DAY), LAST_DAY)
    for days in _runs_from(start, limit, setting):
        part = setting.for_terms(days, "date")

        def counted(part: Setting = part) -> Step:
            holds = names.formula(where, attrs.evolve(part, notes=[]))
            return Apply("date", "only", (Apply("condition", "or_else", (holds, TRUE)), time_step("date", part)))

        found = names.distinct(names.once((where, setting.analysis, days, part.day), counted), part)
        if found is None:
            return start
        ahead = [day for day in map(day_of, found[::step]) if (day - start).days * step >= 0]
        if len(ahead) >= left:
            return ahead[left - 1]
        left -= len(ahead)
    return limit


def whole_number(node: Node, setting: Setting, names: Names, least: int | None = 1) -> tuple[int | Missing, Step]:
    """A count, such as that of `top`, and the step that it came from."""
    step = names.formula(node, setting)
    value = names.decide(step)
    if value is None:
        return Missing("number", causes=(step,)), step
    value = 1 if value is VARIES else value
    assert isinstance(value, int | Fraction)
    if value != int(value) or abs(int(value)) > _MAX_DAYS * 24 or (least is not None and int(value) < least):
        message = f"a count of days or terms cannot be {value}"
        return Missing("number", (Diagnostic("data", message, hint="Make it a whole number above zero."),)), step
    return int(value), step


def extent(end: Step, setting: Setting, names: Names) -> Span | None:
    """From the earliest to the latest value of a date. None if it has none."""
    # In a formula per a register's span, only the spans that end on its day matter.
    span = setting.site.grain if setting.site.grain in end.dimensions else None
    days = names.distinct(
        end, setting, names.ending(span, setting.ends_on, setting) if span and setting.ends_on else None
    )
    if days is None:
        return Span(setting.span.last, setting.span.last)
    return Span(day_of(days[0]), day_of(days[-1])) if days else None


def between(days: Span | None, time: str, around: Around, first: Step | None, last: Step | None) -> Window | Missing:
    """The terms of some days. An end that differs from row to row becomes a condition on them."""
    ends = tuple(end for end in (first, last) if end)
    if not days or days.last < days.first:
        return Window(((around.setting.for_terms(_last_day(around.setting), time, around), FALSE),), ends=ends)
    if days.days > _MAX_DAYS:
        return Missing(
            "number", (Diagnostic("data", f"the window {days} is over 100 years", hint="Correct its ends."),)
        )
    parts = []
    for part in _runs(days, time, around):
        today = time_step("date", part)
        tests = [
            _compared(end, sign, today) for end, sign in ((first, "<="), (last, ">=")) if end and not end.is_single
        ]
        parts.append((part, all_of(tests)))
    return Window(tuple(parts), ends=ends, must_have_rows=days)


def at_outer(node: Node, around: Around, names: Names) -> Step:
    return outer(node, attrs.evolve(around.setting, around=around), names)


def _of_days(node: Call, time: str, around: Around, names: Names) -> Window | Missing:
    setting = around.setting
    first, last = (
        at_outer(node.options[end], around, names) if end in node.options else None for end in ("from", "to")
    )
    if not last and (span := setting.site.grain) and span in setting.analysis.inference.owners:
        last = Apply("date", "later", (register_column(span, "first", setting, names), Constant("date", -1)))
    elif not last:
        last = Constant("date", day_number(setting.covers.first) - 1)
    lasts = extent(last, setting, names)
    firsts = first and extent(first, setting, names)
    start = firsts.first if firsts else None
    if not first and lasts:
        count, _ = whole_number(node.options["last"], setting, names)
        if isinstance(count, Missing):
            return count
        start = nth_day(node.options.get("where"), lasts.first, -count, setting, names)
    return between(Span(start, lasts.last) if start and lasts else None, time, around, first, last)


def _of_periods(node: Call, time: str, around: Around, names: Names) -> Window | Missing:
    setting, periods = around.setting, around.setting.calendar.periods
    ends = tuple(names.formula(node.options[end], setting) for end in ("from", "to"))
    found = [names.decide(end) for end in ends]
    if None in found:
        return Missing("number", causes=tuple(end for end, own in zip(ends, found, strict=True) if own is None))
    # Without data, a window that the data sets is taken to be the period itself.
    first, last = (periods.number(setting.span.last),) * 2 if VARIES in found else found
    assert isinstance(first, int) and isinstance(last, int)
    possible = periods.numbers(Span(FIRST_DAY, LAST_DAY))
    if not possible.start <= first <= last < min(first + _MAX_PERIODS, possible.stop):
        named = " to ".join(periods.text(min(max(own, possible[0]), possible[-1])) for own in (first, last))
        message = f"the window {named} runs backward or for over {_MAX_PERIODS:,} periods"
        return Missing("number", (Diagnostic("data", message, hint="Correct its first or last period."),))
    days = Span(periods.days(first).first, periods.days(last).last)
    return Window(tuple((part, TRUE) for part in _runs(days, time, around)), ends, must_have_rows=days)


def _of_spans(span: str, around: Around, names: Names) -> Window:
    """The spans that end in the formula's own time."""
    setting, grain = around.setting, around.setting.site.grain
    days, owners = setting.covers, setting.analysis.inference.owners
    if span in owners:
        lasts = ending_days(span, days, setting, names)
    else:
        cycle = setting.calendar.spans[span]
        lasts = [last for number in cycle.numbers(days) if (last := cycle.days(number).last) in days]
    parts = []
    for last in lasts:
        tests = [names.ending(span, last, setting)] if span in owners else []
        if grain and grain in owners and setting.ends_on:
            first = register_column(grain, "first", setting, names)
            tests += [
                names.ending(grain, setting.ends_on, setting),
                _compared(first, "<=", Constant("date", day_number(last))),
            ]
        parts.append((setting.for_span(span, last, around), all_of(tests)))
    return Window(tuple(parts))


def _runs(days: Span, time: str, around: Around) -> list[Setting]:
    """Each period of some days, split where the version changes."""
    setting = around.setting
    spans = setting.calendar.by_period(days) if time == "period" else setting.analysis.timeline.split(days)
    return [setting.for_terms(span, time, around) for span in spans]


def _runs_from(start: date, limit: date, setting: Setting) -> Iterator[Span]:
    """Whole runs of one period and one version, so that neighbouring days share them."""
    periods, step = setting.calendar.periods, 1 if limit >= start else -1
    for number in range(periods.number(start), periods.number(limit) + step, step):
        runs = setting.analysis.timeline.split(periods.days(number))[::step]
        yield from (run for run in runs if (run.last >= start if step > 0 else run.first <= start))


def _last_day(setting: Setting) -> Span:
    return Span(setting.span.last, setting.span.last)


def _compared(first: Step, sign: str, second: Step) -> Step:
    return Apply("condition", sign, (first, second))
