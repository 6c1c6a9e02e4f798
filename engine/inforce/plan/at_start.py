"""Plans `at_start`, a value as an hour, a date or a period begins."""

from __future__ import annotations

from inforce.calendar import Span, is_finer, within_period
from inforce.formula.tree import Call
from inforce.plan.aggregates import with_rows
from inforce.plan.functions import Aggregate, Terms
from inforce.plan.names import Names
from inforce.plan.rows import Rows
from inforce.plan.steps import (
    ONE,
    ZERO,
    Apply,
    AtStart,
    Calculated,
    Step,
)
from inforce.plan.times import time_step
from inforce.plan.versions import Setting


def at_start(node: Call, setting: Setting, names: Names) -> Step:
    """Planned as a function over the shorter times, with the first of them as its one term."""
    grain, calendar = setting.site.grain, setting.calendar
    assert grain
    days = setting.span if within_period(grain) else Span(setting.span.first, setting.span.first)
    inner = setting.for_terms(days, "interval")
    value = names.formula(node.arguments[0], inner)
    if not (time := value.grain) or not is_finer(time, grain):
        return AtStart(value.kind, value, inner.parts, days, grain)

    def is_first(slot: int) -> bool:
        if grain == "hour":
            return not slot % calendar.per_hour(time)
        return calendar.day_at(slot - 1, time) != calendar.day_at(slot, time)

    first = Calculated("condition", "is_first", (time_step(time, inner),), calculate=is_first)
    rows, is_condition = Rows((), (), time, days, inner.site), value.kind == "condition"
    if value.kind == "number" or is_condition:
        term = Apply("number", "if", (value, ONE, ZERO)) if is_condition else value
        name, terms = "sum", Terms(rows, Apply("number", "if", (first, term, ZERO)), parts=inner.parts, keeps=first)
    else:
        name, terms = "max", Terms(rows, value, first, parts=inner.parts)
    found = with_rows(Aggregate(terms.value.kind, name, (terms,), frozenset(), grain, setting.site, node), setting)
    return AtStart(
        value.kind, Apply("condition", ">", (found, ZERO)) if is_condition else found, inner.parts, days, grain
    )
