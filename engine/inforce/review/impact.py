"""Settles the same data under the rules as they stand and under a scenario, and says who gains and who loses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from fractions import Fraction
from functools import partial

import attrs

from inforce.calendar import ONE_DAY, Span, period_text, spans_text, within_period
from inforce.diagnostics import InforceError, misuse, refusal
from inforce.review.causes import causes
from inforce.review.fingerprints import meaning_on
from inforce.review.gains import Impact, OutputImpact, Row, largest_first
from inforce.review.steps import ScenarioStep, steps_toward
from inforce.review.totals import totals_of
from inforce.rulebook.analysis import Analyses
from inforce.rulebook.model import Book, Declaration
from inforce.rulebook.outlines import one_line
from inforce.rulebook.scenario import Scenario, scenario_flags
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.plan import NOT_IN_FORCE, Job, make_plan
from inforce.settlement.reliance import relied_on
from inforce.settlement.results import places_of
from inforce.settlement.settling import Progress
from inforce.settlement.stamps import require_unchanged, stamps_of
from inforce.settlement.starting import Given, open_data
from inforce.settlement.working import Share, working
from inforce.tables.data import Data

_OTHER_UNIT = "its unit is not the same on both sides and all days"


def measure_impact(
    book: Book,
    scenario: Scenario,
    given: Given,
    span: Span,
    only: Sequence[str] = (),
    progress: Progress | None = None,
    cluster: str | None = None,
) -> Impact:
    if scenario == Scenario():
        raise misuse("there is no scenario to compare", "Add --with, --without, --assume, --set or --known-at.")
    steps = steps_toward(book, scenario, span)
    data = open_data(steps[-1].analyses, given)
    stamps = stamps_of(data.inputs)
    plans, skipped = _plans(steps, data, span, only)
    evaluators = [Evaluator(step.analyses, data) for step in steps]
    values: dict[str, dict[tuple[str, str], list[Fraction]]] = defaultdict(
        lambda: defaultdict(lambda: [Fraction()] * len(steps))
    )
    declared = _declarations(steps, plans)
    shares, alike = _shares(steps, plans, data)

    def report(period: int, doing: str) -> None:
        if progress:
            progress(f"{period_text(period)}: {doing}", period - span.periods[0], len(span.periods))

    with working(evaluators, shares, cluster) as work:
        for share in shares:
            work.begin(share, partial(report, share.period))
            for side, jobs in enumerate(share.sides):
                with _naming(steps[side]):
                    work.check(side, jobs)
            for side, jobs in enumerate(share.sides):
                for job in jobs:
                    report(share.period, job.name)
                    declaration = steps[side].analyses.on(job.span.last).declarations[job.name]
                    with _naming(steps[side]):
                        totals = totals_of(work.frame(side, job), declaration, book.party)
                    for keys, value in totals.items():
                        for index in alike[side, job]:
                            values[job.name][keys][index] += value
            work.end(share)
    require_unchanged({input: stamps[input] for input in data.read})
    # A provision that one side renumbers is still one assumption.
    relied = {(own.id, own.kind, own.reason): own for each in reversed(evaluators) for own in relied_on(each, ())}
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
        tuple(data.warnings),
    )


def _shares(
    steps: list[ScenarioStep], plans: list[list[Job]], data: Data
) -> tuple[list[Share], dict[tuple[int, Job], list[int]]]:
    """What a step does not reach is worked out once, on the first side that has it. Also gives all sides that do."""
    periods: dict[int, list[list[Job]]] = defaultdict(lambda: [[] for _ in steps])
    first: dict[Hashable, tuple[int, Job]] = {}
    alike: dict[tuple[int, Job], list[int]] = defaultdict(list)
    for side, (step, jobs) in enumerate(zip(steps, plans, strict=True)):
        for job in jobs:
            key = job.name, job.span, meaning_on(step.analyses, job.name, job.span, data.inputs.by_name)
            if key not in first:
                first[key] = side, job
                periods[job.span.period][side].append(job)
            alike[first[key]].append(side)
    return [Share(period, tuple(map(tuple, periods[period]))) for period in sorted(periods)], alike


def _declarations(steps: list[ScenarioStep], plans: list[list[Job]]) -> dict[str, Declaration]:
    """Each output as the last period and step to have it declare it."""
    jobs = [(job, step.analyses) for step, own in zip(steps, plans, strict=True) for job in own]
    jobs.sort(key=lambda pair: pair[0].span.period)
    return {job.name: analyses.on(job.span.last).declarations[job.name] for job, analyses in jobs}


@contextmanager
def _naming(step: ScenarioStep) -> Iterator[None]:
    """A fault that only the scenario meets says so: the same data may settle well under the rules as they stand."""
    try:
        yield
    except InforceError as error:
        if not step.label:
            raise
        note = f" (in the scenario: {step.label})"
        raise InforceError(*(attrs.evolve(own, message=own.message + note) for own in error.diagnostics)) from None


def _plans(
    steps: list[ScenarioStep], data: Data, span: Span, only: Sequence[str]
) -> tuple[list[list[Job]], dict[str, str]]:
    """An output that is not in force on one side is zero there. One that lacks data on either is not compared."""
    every = [step.analyses for step in steps]
    outputs = [
        name for analyses in every for version in analyses.timeline.versions for name in analyses.of(version).outputs
    ]
    cuts = sorted({part.first for analyses in every for part in analyses.timeline.split(span)})
    plans, skipped = [list[Job]() for _ in steps], dict[str, str]()
    for name in dict.fromkeys(only or outputs):
        own, refused = list[list[Job]](), list[InforceError]()
        for analyses in every:
            try:
                plan = make_plan(analyses, data, span, [name])
                own.append([part for job in plan.jobs for part in _cut(analyses, job, cuts)])
                skipped.update(
                    (name, f"{s.reason} ({spans_text(s.spans)})") for s in plan.skipped if s.reason != NOT_IN_FORCE
                )
            except InforceError as error:
                own.append([])
                refused.append(error)
        faults = [fault for error in refused for fault in error.diagnostics if fault.code != "not-in-force"]
        if only and len(refused) == len(steps):
            raise refused[-1]
        if faults and (only or any(fault.code not in ("missing-table", "no-opening") for fault in faults)):
            raise InforceError(*faults)
        own = _of_one_kind(every, own, keep_plain=bool(only))
        units = {a.on(job.span.last).settled_as(name)[0] for a, jobs in zip(every, own, strict=True) for job in jobs}
        if len(units) > 1 and only:
            raise refusal("unit", f"{name} is not compared: {_OTHER_UNIT}", hint="Settle each side by itself.")
        if faults:
            skipped[name] = faults[0].message.partition(", which")[0]
        elif len(units) > 1:
            skipped[name] = _OTHER_UNIT
        elif any(own):
            for jobs, found in zip(plans, own, strict=True):
                jobs.extend(found)
        elif "whole period" in str(refused[-1]):
            skipped[name] = "it is per period, and these days are only part of one"
    if not any(plans):
        raise refusal(
            "missing-table", f"no output can be settled for {span} from this data", hint="Try inforce settle."
        )
    return plans, skipped


def _of_one_kind(every: list[Analyses], plans: list[list[Job]], keep_plain: bool) -> list[list[Job]]:
    """On days when an amount is only a figure, or no output at all, nothing is paid."""
    kinds = [
        {job: analyses.on(job.span.last).declarations[job.name].output for job in jobs}
        for analyses, jobs in zip(every, plans, strict=True)
    ]
    paid = any("amount" in own.values() for own in kinds)
    return [[job for job, kind in own.items() if (kind == "amount" if paid else kind or keep_plain)] for own in kinds]


def _cut(analyses: Analyses, job: Job, cuts: list[date]) -> list[Job]:
    """Split wherever any side changes version, so that the days before a change are the same job on both."""
    if not within_period(analyses.on(job.span.last).declarations[job.name].grain):
        return [job]
    firsts = [day for day in cuts if day in job.span]
    lasts = [*(day - ONE_DAY for day in firsts[1:]), job.span.last]
    return [attrs.evolve(job, span=Span(first, last)) for first, last in zip(firsts, lasts, strict=True)]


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
