"""Settles the planned jobs on each side, and sets their results against one another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

import attrs

from inforce.calendar import Cycle, Span, merged
from inforce.diagnostics import InforceError
from inforce.plan.jobs import Job
from inforce.review.diff.causes import causes
from inforce.review.diff.redline import Redline
from inforce.review.impact.assumptions import assumptions_behind
from inforce.review.impact.data_source import data_source
from inforce.review.impact.jobs import LACKING, NotCompared, jobs_by_period
from inforce.review.impact.report import Impact, OutputImpact, Row, largest_first
from inforce.review.impact.scenario_steps import ScenarioStep
from inforce.review.impact.totals import totals_of
from inforce.rulebook.model import Declaration
from inforce.rulebook.outlines import one_line
from inforce.runs.calculation import Calculation
from inforce.runs.changed_inputs import require_unchanged, stamps_of
from inforce.runs.periods import PeriodJobs, PeriodRunner
from inforce.runs.results import places_of
from inforce.runs.settle import Progress, period_runner
from inforce.runs.span_coverage import uncovered_days
from inforce.tables.data import Data

# For each output, by party and period, the value on each side.
Values = dict[str, dict[tuple[str, str], list[Fraction]]]


def compare_sides(
    steps: list[ScenarioStep],
    plans: list[list[Job]],
    skipped: list[NotCompared],
    data: Data,
    span: Span,
    *,
    chosen: bool = False,
    progress: Progress | None = None,
    cluster: str | None = None,
) -> Impact:
    """`chosen` says that the user did not ask for these periods, so one that lacks data is left out and not refused."""
    book, cycle, stamps = data.book, data.book.calendar.periods, stamps_of(data.inputs)
    calculations = [Calculation(step.analyses, data, span) for step in steps]
    periods, alike = jobs_by_period(steps, plans, data)
    values: Values = defaultdict(dict)
    lacking: dict[tuple[str, int], str] = {}

    def report(done: int, period: int, doing: str) -> None:
        if progress:
            progress(f"{cycle.text(period)}: {doing}", done, len(periods))

    with period_runner(calculations, periods, cluster) as runner:
        for done, period_jobs in enumerate(periods):
            reporter = partial(report, done, period_jobs.period)
            found, faults = _settle_period(runner, steps, period_jobs, alike, reporter, chosen)
            lacking |= {(name, period_jobs.period): reason for name, reason in faults.items()}
            for name in found.keys() - faults.keys():
                for keys, own in found[name].items():
                    before = values[name].get(keys, [Fraction()] * len(steps))
                    values[name][keys] = [old + new for old, new in zip(before, own, strict=True)]
    require_unchanged({input: stamps[input] for input in data.read})
    plans = [[job for job in jobs if (job.name, cycle.number(job.span.last)) not in lacking] for jobs in plans]
    declared = _declarations(steps, plans, cycle)
    outputs = [_output(name, own, values[name], book.party, steps, plans) for name, own in declared.items()]
    changed = [own.name for own in outputs if own.changed]
    settled = merged(job.span for jobs in plans for job in jobs) if chosen else []
    span = Span(settled[0].first, settled[-1].last) if settled else span
    data.warnings.update(dict.fromkeys(found for own in calculations for found in uncovered_days(own, span)))
    return Impact(
        span=span,
        periods=tuple(settled or [span]),
        party=book.party or "keys",
        positive=book.positive,
        steps=tuple(step.label for step in steps[1:]),
        outputs=tuple(sorted(outputs, key=lambda own: (not own.is_amount, -sum(abs(row.change) for row in own.rows)))),
        skipped=(*skipped, *(NotCompared(name, why, (cycle.days(at),)) for (name, at), why in lacking.items())),
        assumptions=assumptions_behind(changed, calculations, plans),
        warnings=tuple(data.warnings),
        data=data_source(data),
        rulebook=f"{book.title} ({book.location})",
        find_redline=partial(_redline, steps, span, {name: declared[name] for name in changed}),
        settled=tuple(
            (steps[end].analyses.timeline.scenario, tuple(dict.fromkeys(job.name for job in plans[end])))
            for end in (0, -1)
        ),
    )


def _settle_period(
    runner: PeriodRunner,
    steps: list[ScenarioStep],
    period_jobs: PeriodJobs,
    alike: Mapping[tuple[int, Job], list[int]],
    report: partial[None],
    may_skip: bool,
) -> tuple[Values, dict[str, str]]:
    """The period's values, and why any output could not be settled in it."""
    values: Values = defaultdict(lambda: defaultdict(lambda: [Fraction()] * len(steps)))
    book, lacking = steps[0].analyses.timeline.book, dict[str, str]()
    runner.begin(period_jobs, report)
    for side, jobs in enumerate(period_jobs.sides):
        with _naming_side(steps[side]):
            runner.check(side, jobs)
    for side, jobs in enumerate(period_jobs.sides):
        for job in (job for job in jobs if job.name not in lacking):
            report(job.name)
            try:
                with _naming_side(steps[side]):
                    frame = runner.frame(side, job)
            except InforceError as error:
                if not may_skip or any(fault.code not in LACKING for fault in error.diagnostics):
                    raise
                lacking[job.name] = error.diagnostics[0].message
                continue
            declaration = steps[side].analyses.on(job.span.last).declarations[job.name]
            for keys, value in totals_of(frame, declaration, book.party, book.calendar).items():
                for index in alike[side, job]:
                    values[job.name][keys][index] += value
    runner.end(period_jobs)
    return values, lacking


def _redline(steps: list[ScenarioStep], span: Span, changed: Mapping[str, Declaration]) -> Redline:
    redline = causes(steps[0].analyses.timeline, steps[-1].analyses.timeline, span, list(changed))
    # An edit names only the outputs that it affects, so nothing can be ruled out for any other variable.
    if all(own.output for own in changed.values()) and redline.affecting(list(changed)).edits:
        return redline.affecting(list(changed))
    return redline


def _declarations(steps: list[ScenarioStep], plans: list[list[Job]], periods: Cycle) -> dict[str, Declaration]:
    """Each output as the last period and step to have it declare it."""
    jobs = [(job, step.analyses) for step, own in zip(steps, plans, strict=True) for job in own]
    jobs.sort(key=lambda pair: periods.number(pair[0].span.last))
    return {job.name: analyses.on(job.span.last).declarations[job.name] for job, analyses in jobs}


@contextmanager
def _naming_side(step: ScenarioStep) -> Iterator[None]:
    """A fault that only the scenario meets says so: the same data may settle well under the rules as they stand."""
    try:
        yield
    except InforceError as error:
        if not step.label:
            raise
        note = f", {step.label}" if step.side == step.label else f" ({step.side}: {step.label})"
        raise InforceError(*(attrs.evolve(own, message=own.message + note) for own in error.diagnostics)) from None


def _output(
    name: str,
    declaration: Declaration,
    values: Mapping[tuple[str, str], list[Fraction]],
    party: str | None,
    steps: list[ScenarioStep],
    plans: list[list[Job]],
) -> OutputImpact:
    is_amount = declaration.output == "amount"
    rows = [Row(*keys, tuple(own)) for keys, own in values.items() if is_amount or len(set(own)) > 1]
    places = places_of(declaration.rounding.step if declaration.rounding else None)
    description = one_line(declaration.description)
    who = party if party and is_amount and party in declaration.dimensions else "keys"
    lacking = [steps[end].side for end in (0, -1) if all(job.name != name for job in plans[end])]
    note = f"It is not settled {' or '.join(lacking)}, and counts as zero there." if lacking else ""
    unit = str(declaration.unit)
    dimensions = (who,) if who != "keys" else tuple(map(str, declaration.dimensions))
    time, ordered = "period" if is_amount or declaration.grain == "period" else "date", tuple(largest_first(rows))
    return OutputImpact(name, description, unit, places, is_amount, ordered, who, note, dimensions, time)
