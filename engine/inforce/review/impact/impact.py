"""Settles the same data under the rules as they stand and under a scenario, and says who gains and who loses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

import attrs

from inforce.calendar import Cycle, Span
from inforce.diagnostics import InforceError, misuse
from inforce.plan.jobs import Job
from inforce.review.diff.causes import causes
from inforce.review.impact.jobs import jobs_by_period, plan_steps
from inforce.review.impact.report import Impact, OutputImpact, Row, largest_first
from inforce.review.impact.scenario_steps import ScenarioStep, steps_toward
from inforce.review.impact.totals import totals_of
from inforce.rulebook.model import Book, Declaration
from inforce.rulebook.outlines import one_line
from inforce.rulebook.timeline.idle_flags import idle_flags
from inforce.rulebook.timeline.scenario import Scenario, scenario_flags
from inforce.runs.assumptions import relied_on
from inforce.runs.calculation import Calculation
from inforce.runs.changed_inputs import require_unchanged, stamps_of
from inforce.runs.inputs import GivenData, open_data
from inforce.runs.results import places_of
from inforce.runs.settle import Progress, period_runner


def measure_impact(
    book: Book,
    scenario: Scenario,
    given: GivenData,
    span: Span,
    only: Sequence[str] = (),
    progress: Progress | None = None,
    cluster: str | None = None,
) -> Impact:
    if scenario == Scenario():
        raise misuse("there is no scenario to compare", "Add --with, --without, --assume, --set or --known-at.")
    steps, cycle = steps_toward(book, scenario, span), book.calendar.periods
    data = open_data(steps[-1].analyses, given)
    stamps = stamps_of(data.inputs)
    plans, skipped = plan_steps(steps, data, span, only)
    calculations = [Calculation(step.analyses, data, span) for step in steps]
    values: dict[str, dict[tuple[str, str], list[Fraction]]] = defaultdict(
        lambda: defaultdict(lambda: [Fraction()] * len(steps))
    )
    declared = _declarations(steps, plans, cycle)
    periods, alike = jobs_by_period(steps, plans, data)

    def report(period: int, doing: str) -> None:
        if progress:
            progress(f"{cycle.text(period)}: {doing}", period - cycle.number(span.first), len(cycle.numbers(span)))

    with period_runner(calculations, periods, cluster) as runner:
        for period_jobs in periods:
            runner.begin(period_jobs, partial(report, period_jobs.period))
            for side, jobs in enumerate(period_jobs.sides):
                with _naming_scenario(steps[side]):
                    runner.check(side, jobs)
            for side, jobs in enumerate(period_jobs.sides):
                for job in jobs:
                    report(period_jobs.period, job.name)
                    declaration = steps[side].analyses.on(job.span.last).declarations[job.name]
                    with _naming_scenario(steps[side]):
                        totals = totals_of(runner.frame(side, job), declaration, book.party, book.calendar)
                    for keys, value in totals.items():
                        for index in alike[side, job]:
                            values[job.name][keys][index] += value
            runner.end(period_jobs)
    require_unchanged({input: stamps[input] for input in data.read})
    # A provision that one side renumbers is still one assumption.
    relied = {(own.id, own.kind, own.reason): own for each in reversed(calculations) for own in relied_on(each)}
    outputs = [_output(name, own, values[name], book.party, plans) for name, own in declared.items()]
    changed = [own.name for own in outputs if own.changed]
    redline = causes(steps[0].analyses.timeline, steps[-1].analyses.timeline, span, changed)
    # An edit names only the outputs that it affects, so nothing can be ruled out for any other variable.
    if all(declared[name].output for name in changed) and redline.affecting(changed).edits:
        redline = redline.affecting(changed)
    return Impact(
        span,
        tuple(scenario_flags(scenario)),
        book.party or "keys",
        tuple(step.label for step in steps[1:]),
        tuple(sorted(outputs, key=lambda own: (not own.is_amount, -sum(abs(row.change) for row in own.rows)))),
        redline,
        skipped,
        tuple(sorted(relied.values())),
        (*idle_flags(steps[0].analyses.timeline, steps[-1].analyses.timeline, span), *data.warnings),
    )


def _declarations(steps: list[ScenarioStep], plans: list[list[Job]], periods: Cycle) -> dict[str, Declaration]:
    """Each output as the last period and step to have it declare it."""
    jobs = [(job, step.analyses) for step, own in zip(steps, plans, strict=True) for job in own]
    jobs.sort(key=lambda pair: periods.number(pair[0].span.last))
    return {job.name: analyses.on(job.span.last).declarations[job.name] for job, analyses in jobs}


@contextmanager
def _naming_scenario(step: ScenarioStep) -> Iterator[None]:
    """A fault that only the scenario meets says so: the same data may settle well under the rules as they stand."""
    try:
        yield
    except InforceError as error:
        if not step.label:
            raise
        note = f" (in the scenario: {step.label})"
        raise InforceError(*(attrs.evolve(own, message=own.message + note) for own in error.diagnostics)) from None


def _output(
    name: str,
    declaration: Declaration,
    values: Mapping[tuple[str, str], list[Fraction]],
    party: str | None,
    plans: list[list[Job]],
) -> OutputImpact:
    is_amount = declaration.output == "amount"
    rows = [Row(*keys, tuple(own)) for keys, own in values.items() if is_amount or len(set(own)) > 1]
    places = places_of(declaration.rounding.step if declaration.rounding else None)
    description = one_line(declaration.description)
    who = party if party and is_amount and party in declaration.dimensions else "keys"
    sides = {"as the rules stand": plans[0], "in the scenario": plans[-1]}
    lacking = [side for side, jobs in sides.items() if all(job.name != name for job in jobs)]
    note = f"It is not settled {' or '.join(lacking)}, and counts as zero there." if lacking else ""
    unit = str(declaration.unit)
    return OutputImpact(name, description, unit, places, is_amount, tuple(largest_first(rows)), who, note)
