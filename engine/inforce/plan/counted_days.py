"""Plans `add_days` with a condition, which counts only some days, such as business days."""

from __future__ import annotations

import attrs

from inforce.calendar import ONE_DAY, Span
from inforce.formula.tree import Call
from inforce.plan.aggregates import day_by_day, with_rows
from inforce.plan.emptiness import all_of
from inforce.plan.functions import Aggregate, Selection, Terms
from inforce.plan.names import Names
from inforce.plan.rows import Rows
from inforce.plan.steps import (
    Apply,
    Decided,
    Missing,
    Step,
)
from inforce.plan.times import at_outer_row, time_step
from inforce.plan.versions import Around, Setting
from inforce.plan.windows import at_outer, between, extent, nth_day, whole_number


def counted_days(node: Call, setting: Setting, names: Names) -> Step:
    """add_days with a condition is the last of the first few days, after a date, on which the condition holds."""
    count, reason = whole_number(node.arguments[1], setting, names, least=None)
    if isinstance(count, Missing):
        return attrs.evolve(count, kind="date")
    if not count:
        return Decided("date", names.formula(node.arguments[0], setting), reason)

    def on(day: Setting) -> Step:
        around, step = Around(day, frozenset(), True), ONE_DAY if count > 0 else -ONE_DAY
        start = at_outer(node.arguments[0], around, names)
        days = extent(start, day, names)
        if days:
            far = nth_day(node.options["where"], (days.last if count > 0 else days.first) + step, count, day, names)
            days = Span(days.first + step, far) if count > 0 else Span(far, days.last + step)
        window = between(days, "date", around, None, None)
        if isinstance(window, Missing):
            return attrs.evolve(window, kind="date")
        terms = []
        for part, inside in window.parts:
            today = time_step("date", part)
            beyond = Apply("condition", "<" if count > 0 else ">", (start, today))
            where = all_of([inside, beyond, names.formula(node.options["where"], part)])
            terms.append(Terms(Rows((), (), "date", part.span, part.site), today, where, parts=part.parts))
        name, first_few = "max" if count > 0 else "min", Selection(days=abs(count), from_the_end=count < 0)
        found = Aggregate("date", name, tuple(terms), frozenset(), "period", day.site, node, (reason,), None, first_few)
        return Apply("date", "given", (start, at_outer_row(with_rows(found, day), day)))

    return day_by_day(node, setting, on)
