"""Spans that are the rows of a register, such as each account's bills. They are planned by their last day."""

from __future__ import annotations

from datetime import date

from inforce.calendar import Span, day_number, day_of
from inforce.diagnostics import Diagnostic
from inforce.formula.tree import Reference
from inforce.plan.emptiness import all_of
from inforce.plan.functions import Aggregate, Terms
from inforce.plan.names import Names
from inforce.plan.rows import Rows
from inforce.plan.sparsity import nonzero
from inforce.plan.steps import Apply, Constant, Key, Missing, Picked, Step
from inforce.plan.versions import Setting


def register_column(span: str, part: str, setting: Setting, names: Names) -> Step:
    """`first`, `last` or `owner`. With no part, whether the register lists the span."""
    dimension = setting.analysis.vocabulary.dimensions[span]
    column = f".{getattr(dimension.span, part)}" if part else ""
    return names.named(Reference.of(f"{dimension.listed_in}{column}"), setting)


def owned(span: str, comparison: str, day: date, setting: Setting, names: Names) -> Step:
    """Whether a span is the owner's, and its last day compares so with this one."""
    listed, owner, last = (register_column(span, part, setting, names) for part in ("", "owner", "last"))
    whose = Apply("condition", "==", (Key("text", setting.analysis.inference.owners[span]), owner))
    when = Apply("condition", comparison, (last, Constant("date", day_number(day))))
    return Picked("condition", all_of([listed, whose, when]), Span(day, day), setting.site)


def ending_days(span: str, days: Span, setting: Setting, names: Names) -> list[date]:
    """Without data, only the last of the days."""
    lasts = names.distinct(register_column(span, "last", setting, names), setting)
    return [days.last] if lasts is None else [day for day in map(day_of, lasts) if day in days]


def days_covered(span: str, day: date, setting: Setting, names: Names) -> Span:
    """From the earliest first day of the spans that end on this one."""
    firsts = names.distinct(register_column(span, "first", setting, names), setting, names.ending(span, day, setting))
    return Span(day_of(firsts[0]) if firsts else day, day)


def span_before(node: Reference, span: str, setting: Setting, names: Names) -> Step:
    """A variable's value for the same owner's span before."""
    assert setting.ends_on
    day, declared = setting.ends_on, setting.analysis.declarations[node.label]
    last = register_column(span, "last", setting, names)
    ended = _over(span, "max", last, owned(span, "<", day, setting, names), setting)
    value: Step = Constant("number", declared.opens_at)
    if declared.opens_at is None:
        message = f"{setting.site.name} reads the {span} before, and one that ends on {day} is its owner's first"
        hint = f"Add the earlier {span} to the data. If {node.label} is carried, state it or give it an 'opens_at'."
        value = Missing("number", (Diagnostic("missing-data", message, hint=hint),))
    for before in names.distinct(ended, setting, names.ending(span, day, setting)) or ():
        then = day_of(before)
        own = names.named(node, setting.for_span(span, then), earlier=True)
        is_then = Apply("condition", "==", (Apply("date", "or_else", (ended, _NEVER)), Constant("date", before)))
        value = Apply(
            "number", "if", (is_then, _over(span, "max", own, names.ending(span, then, setting), setting), value)
        )
    return value


_NEVER = Constant("date", -(2**31))


def _over(span: str, name: str, value: Step, where: Step, setting: Setting) -> Aggregate:
    keys = tuple(sorted(value.dimensions | where.dimensions))
    terms = Terms(Rows(nonzero(where), keys, None, setting.span, setting.site, (value, where)), value, where)
    return Aggregate(value.kind, name, (terms,), frozenset([span]), None, setting.site)
