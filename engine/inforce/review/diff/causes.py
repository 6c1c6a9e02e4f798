"""Finds the rule changes that can explain why the same days settle differently under two sets of rules."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date

import attrs

from inforce.calendar import ONE_DAY, Span
from inforce.formula.tree import Call
from inforce.review.diff.diff import diff_views
from inforce.review.diff.redline import Redline, Stage
from inforce.review.diff.sides import Side
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.dependencies import closure, reads
from inforce.rulebook.variables.fingerprints import takes_other_days
from inforce.rulebook.variables.variable import Variable


def causes(base: Timeline, timeline: Timeline, span: Span, names: Collection[str], effects: bool = True) -> Redline:
    """The edits in force on these days, and on other days that the named results read by look-back or by period."""
    redline = diff_views(base, timeline, span, effects=effects)
    sides = [Side.of(own, own.on(day)) for own in (base, timeline) for day in _firsts(own, span)]
    periods = timeline.book.calendar.periods
    whole = Span(periods.around(span.first).first, periods.around(span.last).last)
    past = Span(min(base.book.start, timeline.book.start), whole.last)
    by_period = [name for name in names if any(takes_other_days(own) for _, own in _reached(sides, name))]
    looking = [name for name in names if any(_looks_back(side, own) for side, own in _reached(sides, name))]
    for days, outputs in ((whole, by_period), (past, looking)):
        if outputs and (days := _without_conflicts(days, span, [base, timeline])) != span:
            further = diff_views(base, timeline, days, sides, effects).affecting(outputs)
            shown = {(edit.subject, edit.id, edit.amendments) for edit in redline.edits}
            stages = (
                Stage(stage.heading, tuple(e for e in stage.edits if (e.subject, e.id, e.amendments) not in shown))
                for stage in further.stages
            )
            redline = attrs.evolve(redline, stages=(*(stage for stage in stages if stage.edits), *redline.stages))
    return redline


def _firsts(timeline: Timeline, span: Span) -> list[date]:
    return [days.first for version in timeline.versions if (days := version.span.overlap(span))]


def _reached(sides: list[Side], name: str) -> Iterator[tuple[Side, Variable]]:
    for side in sides:
        found = closure(side.analysis, [name])
        yield from ((side, side.analysis.variable(own)) for own in found.variables if not found.faults)


def _looks_back(side: Side, variable: Variable) -> bool:
    nodes = (node for tree in variable.formulas() for node in tree.walk())
    has_window = any(isinstance(node, Call) and "from" in node.options for node in nodes)
    return has_window or any(steps for _, steps in reads(side.analysis, variable.name))


def _without_conflicts(days: Span, settled: Span, timelines: list[Timeline]) -> Span:
    """A settlement that had reached days with a conflict would have been refused."""
    faulty = [version.span for own in timelines for version in own.versions if version.conflicts]
    first = max([days.first, *(own.last + ONE_DAY for own in faulty if own.last < settled.first)])
    return Span(first, min([days.last, *(own.first - ONE_DAY for own in faulty if own.first > settled.last)]))
