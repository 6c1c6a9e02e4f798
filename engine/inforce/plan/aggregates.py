"""Plans the functions that run over dimensions or time: sums and their kin, ranks and shares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import attrs

from inforce.calendar import Span, finest, within_period
from inforce.diagnostics import Diagnostic, InforceError
from inforce.formula.functions import REMAINDER, is_ordered, is_total_so_far
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Node, Reference
from inforce.plan.emptiness import all_of, filled
from inforce.plan.functions import Aggregate, Function, Ordered, Ranked, Selection, SoFar, Terms
from inforce.plan.keys import unsure_ids, with_found_keys
from inforce.plan.messages import empty_window
from inforce.plan.names import Names, is_single, varies_by_day
from inforce.plan.rows import EVERYWHERE, Rows, both
from inforce.plan.sparsity import nonzero
from inforce.plan.steps import (
    ONE,
    TRUE,
    ZERO,
    Apply,
    Column,
    Decided,
    Defined,
    Earlier,
    Given,
    Missing,
    Parameter,
    Step,
    walk,
)
from inforce.plan.times import at_outer_row, by_days
from inforce.plan.versions import Setting
from inforce.plan.windows import Window, whole_number, window_of


def over_dimensions(node: Call, setting: Setting, names: Names) -> Step:
    inference, grain = setting.analysis.inference, setting.site.grain
    time = inference.time_of(node, grain)
    if "within" in node.options and time:
        return _within(node, time, setting, names)
    if node.label == "apportion" and is_single(node.arguments[0], setting):
        total = names.formula(node.arguments[0], setting)
        if is_nil(total, names):
            return Decided("number", ZERO, total, unread([node.options["by"]], setting, names))
    if inference.is_day_window(node, grain) or (time and not within_period(time) and within_period(grain)):
        return day_by_day(node, setting, lambda day: _function(node, time, day, names))
    return _function(node, time, setting, names)


def is_nil(step: Step, names: Names) -> bool:
    """Whether a table by period has no row for it, so that what it multiplies is not read."""
    steps = list(walk([step])) if step.is_single and not step.carried else []
    if not any(isinstance(own, Column) for own in steps) or any(isinstance(own, Function | Parameter) for own in steps):
        return False
    return names.decide(filled(step)) is False


def unread(nodes: Sequence[Node], setting: Setting, names: Names) -> tuple[Step, ...]:
    """Planned only so that the ids in their tables are still found."""
    with suppress(InforceError):
        return tuple(names.formula(node, attrs.evolve(setting, notes=[], parts={})) for node in nodes)
    return ()


def day_by_day(node: Call, setting: Setting, plan: Callable[[Setting], Step]) -> Step:
    """What reaches other days from each date is planned for each date, so that its window is known."""
    if not varies_by_day(node, setting):
        return plan(setting)
    days = [Span(day, day) for day in setting.span]
    return by_days(
        [(day, plan(setting.for_day(day))) for day in days],
        finest([setting.shape(node).grain, "date"]) or "date",
        setting,
    )


def _function(node: Call, time: str | None, setting: Setting, names: Names) -> Step:
    kind, inference = setting.shape(node).kind, setting.analysis.inference
    counts = {
        name: whole_number(node.options[name], setting, names) for name in ("last", "top") if name in node.options
    }
    window = next((own for own, _ in counts.values() if isinstance(own, Missing)), None) or window_of(
        node, time, setting, names
    )
    if isinstance(window, Missing):
        return attrs.evolve(window, kind=kind)
    if not window.parts:
        message = f"no {time} ends in {setting.covers}, so there is nothing to take the {node.label} of"
        fault = Diagnostic("missing-data", message, hint=f"Test for one with count(..., over = {time}).")
        return ZERO if node.label in ("sum", "count") else Missing(kind, (fault,))
    days, top = (
        next((own for own, _ in [counts[name]] if isinstance(own, int)), None) if name in counts else None
        for name in ("last", "top")
    )
    selection = Selection(days, True, top) if counts else None
    terms = tuple(_terms(node, part, inside, bool(selection), names) for part, inside in window.parts)
    if faults := _empty_periods(terms, window, setting, names):
        return Missing(kind, faults, unread=tuple(step for own in terms for step in own.steps))
    arguments = (
        *(names.formula(own, setting) for own in node.arguments[1:]),
        *window.reasons,
        *(own for _, own in counts.values()),
    )
    name, over = (
        "sum" if node.label == "count" else node.label,
        frozenset(node.over).intersection(setting.analysis.vocabulary.dimensions),
    )
    keeps_time = (
        within_period(setting.site.grain)
        and within_period(time)
        and not inference.is_day_window(node, setting.site.grain)
    )
    per = setting.site.grain if keeps_time else time and "period"
    is_whole_period = setting.site.grain == "period" and not setting.around
    address = (
        (setting.site.name, setting.span, setting.day, setting.choices.parameters_at, to_text(node))
        if is_whole_period
        else None
    )
    build = Ranked if node.label == "rank" else Ordered if is_ordered(node) else Aggregate
    step = _checked(
        with_rows(build(kind, name, terms, over, per, setting.site, node, arguments, address, selection), setting),
        setting,
    )
    found = at_outer_row(step, setting)
    ends = [at_outer_row(end, setting) for end in window.ends if not isinstance(end.known, int) or end.inputs]
    return Apply(kind, "given", (*ends, found)) if ends else found


def _within(node: Call, time: str, setting: Setting, names: Names) -> Step:
    """A rank or a running total over a time. Its terms are those of a longer time, however short the run is."""
    within, timeline = node.options["within"].label, setting.analysis.timeline
    # Each day is a group of its own, so all of the setting's days can be taken together.
    cycle, parts = setting.calendar.cycle("period" if within == "date" else within), []
    over = frozenset(node.over) - {time}

    def planned(whole: Span, days: Span) -> Step:
        terms = tuple(_terms(node, setting.for_terms(run, time), TRUE, False, names) for run in timeline.split(whole))
        if within in setting.calendar.spans and (
            faults := _empty_periods(terms, Window((), must_have_rows=whole), setting, names)
        ):
            return Missing("number", faults, unread=tuple(step for own in terms for step in own.steps))
        step: Function
        if node.label == "rank":
            step = Ranked("number", "rank", terms, over, time, setting.site, node, by_day=within == "date")
        else:
            step = SoFar("number", "sum", terms, over, time, setting.site, node, days=days, by_day=within == "date")
        return _checked(with_rows(step, setting), setting)

    for run in map(cycle.days, cycle.numbers(setting.span)):
        if days := setting.span.overlap(run):
            # A total so far reads no later day, whose data may not be there yet.
            whole = days if within == "date" else run if node.label == "rank" else Span(run.first, days.last)
            given = whole if node.label == "rank" else days
            key = (
                node,
                setting.analysis,
                setting.choices,
                setting.choices.parameters_at != "own-time" and setting.day,
                given,
            )
            parts.append((days, names.once(key, partial(planned, whole, given))))
    for where in node.listed("where"):
        names.formula(where, setting)
    return Earlier("number", tuple(parts), 0, time, setting.span, setting.site)


def _terms(node: Call, setting: Setting, inside: Step, selects: bool, names: Names) -> Terms:
    """`inside` says whether a term is in the window."""
    directed = node.label in ("percentile", "rank")
    value = names.formula(node.arguments[0].children[0] if directed else node.arguments[0], setting)
    tests = [names.formula(own, setting) for own in setting.analysis.inference.conditions(node, setting.site.grain)]
    where = all_of(tests) if tests else None
    weight = names.formula(node.options["by"], setting) if node.label == "apportion" else None
    where = where if inside is TRUE else all_of([inside, where or TRUE])
    keeps = None
    if node.label == "count":
        value = Apply("number", "if", (value, ONE, ZERO))
    if node.label in ("sum", "count") and where and not selects:
        value, where, keeps = Apply("number", "if", (where, value, ZERO)), None, where
    if node.label in ("running_total", "increment") and not is_total_so_far(node):
        where = filled(value)
    order = []
    for item in node.listed("order"):
        is_remainder = node.label == "apportion" and item.children[0] == Reference.of(REMAINDER)
        order.append((None if is_remainder else names.formula(item.children[0], setting), item.label == "descending"))
    grain = setting.site.grain if within_period(setting.site.grain) else "period"
    return Terms(
        Rows((), (), grain, setting.span, setting.site), value, where, weight, tuple(order), setting.parts, keeps
    )


def with_rows(step: Function, setting: Setting) -> Function:
    """Says on which rows each of its spans is worked out, which depends on what all of them vary by."""
    readers, terms = tuple(inner for own in step.terms for inner in own.steps), []
    for own in step.terms:
        if own.weight:
            support = both(nonzero(own.value), nonzero(own.weight))
        elif step.skips_zeros:
            support = nonzero(own.value)
        else:
            support = nonzero(own.where) if own.where else EVERYWHERE
        grain = own.rows.grain if step.per else step.grain
        rows = Rows(support, tuple(sorted(step.over.union(step.groups))), grain, own.rows.span, own.rows.site, readers)
        if step.over:
            value, zeros_count = own.weight or own.value, not (step.skips_zeros or own.weight)
            rows = with_found_keys(rows, value, step.grain, setting.choices, setting.analysis.vocabulary, zeros_count)
        terms.append(attrs.evolve(own, rows=rows))
    return attrs.evolve(step, terms=tuple(terms))


def _checked(step: Function, setting: Setting) -> Function:
    faults = unsure_ids(step, setting.analysis.vocabulary)
    if not setting.choices.keys_found:
        setting.notes.extend(faults)
    elif "keys" in setting.choices.implied:
        setting.notes.extend(attrs.evolve(fault, severity="warning") for fault in faults)
    return step


def _empty_periods(terms: Sequence[Terms], window: Window, setting: Setting, names: Names) -> tuple[Diagnostic, ...]:
    """Absent rows are zero, but a period of a window with none at all is far more likely a forgotten file."""
    empty: dict[str, set[int]] = {}
    calendar, days = setting.calendar, window.must_have_rows
    for own in terms if days else ():
        period = calendar.period_of(own.rows.span)
        for step in walk(own.steps, _is_checked_apart):
            if isinstance(step, Column) and (span := step.read.span) and calendar.period_of(span) == period:
                table = step.read.table
                if not (table.optional or table.sparse or names.facts.lists(table, period)):
                    empty.setdefault(table.name, set()).add(period)
    return tuple(
        empty_window(name, periods, calendar.periods.numbers(days), names.facts, calendar)
        for name, periods in empty.items()
        if days
    )


def _is_checked_apart(step: Step) -> bool:
    """The periods of a carried or a supplied value are checked as if they were settled."""
    return isinstance(step, Given) or (isinstance(step, Defined) and step.is_carried)
