"""Settles the same data under the rules as they stand and under a scenario."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from inforce.calendar import Span
from inforce.diagnostics import misuse
from inforce.review.impact.amendment import amendment_impact
from inforce.review.impact.comparison import compare_sides
from inforce.review.impact.jobs import nothing_compared, output_names, plan_steps
from inforce.review.impact.report import Impact
from inforce.review.impact.scenario_steps import steps_toward
from inforce.review.impact.touched import Touched
from inforce.rulebook.model import Book
from inforce.rulebook.timeline.idle_flags import idle_flags
from inforce.rulebook.timeline.scenario import Scenario
from inforce.runs.inputs import GivenData, open_data
from inforce.runs.settle import Progress


def measure_impact(
    book: Book,
    scenario: Scenario,
    given: GivenData,
    span: Span | None,
    only: Sequence[str] = (),
    progress: Progress | None = None,
    cluster: str | None = None,
    of: str | None = None,
    touched_only: bool = False,
) -> Impact:
    """With `of`, it is that amendment that is measured, and the scenario holds on both sides.

    With `touched_only`, the outputs whose rules a scenario leaves alone are not settled, unless that is all of them.
    """
    if of is not None:
        return amendment_impact(book, of, given, span, scenario=scenario, only=only, progress=progress, cluster=cluster)
    if scenario == Scenario():
        hint = "Add --of AMENDMENT, or --with, --without, --assume, --set or --known-at."
        raise misuse("there is no scenario to compare", hint)
    if not span:
        raise misuse("a scenario needs the days to compare", "Add --period P. Only --of chooses them itself.")
    steps = steps_toward(book, scenario, span)
    data = open_data(steps[-1].analyses, given)
    touched = Touched(steps, data, output_names(steps)).within(span) if touched_only and not only else ()
    plans, skipped = plan_steps(steps, data, span, only or touched or output_names(steps), required=bool(only))
    if not any(plans):
        raise nothing_compared(skipped, data, span)
    impact = compare_sides(steps, plans, skipped, data, span, progress=progress, cluster=cluster)
    idle = idle_flags(steps[0].analyses.timeline, steps[-1].analyses.timeline, span)
    return attrs.evolve(impact, only=tuple(only), warnings=(*idle, *impact.warnings))
