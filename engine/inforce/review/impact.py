"""Settles the same data under the rules as they stand and under a scenario, and says who gains and who loses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import date
from fractions import Fraction

import attrs
import polars as pl

from inforce.calendar import ONE_DAY, Span, period_text, spans_text, within_period
from inforce.diagnostics import InforceError, misuse, refusal
from inforce.review.diffing import diff_views
from inforce.review.fingerprints import meaning_on
from inforce.review.gains import Impact, OutputImpact, Row, largest_first
from inforce.review.steps import Step, steps_toward
from inforce.review.totals import Totals, totals_of
from inforce.rulebook.analysis import Analyses
from inforce.rulebook.model import Book, Declaration
from inforce.rulebook.scenario import Scenario, scenario_flags
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.plan import NOT_IN_FORCE, Job, make_plan
from inforce.settlement.results import places_of
from inforce.settlement.settling import Progress, relied_on, require_unchanged, stamp, work_out
from inforce.settlement.starting import Given, open_data
from inforce.tables.data import Data


def measure_impact(
    book: Book,
    scenario: Scenario,
    given: Given,
    span: Span,
    only: Sequence[str] = (),
    progress: Progress | None = None,
) -> Impact:
    if scenario == Scenario():
        raise misuse("there is no scenario to compare", "Add --with, --without, --assume, --set or --known-at.")
    steps = steps_toward(book, scenario, span)
    data = open_data(steps[-1].analyses, given)
    stamps = {input: stamp(input) for inputs in data.inputs.by_name.values() for input in inputs}
    plans, skipped = _plans(steps, data, span, only)
    evaluators = [Evaluator(step.analyses, data) for step in steps]
    values: dict[str, dict[tuple[str, str], list[Fraction]]] = defaultdict(
        lambda: defaultdict(lambda: [Fraction()] * len(steps))
    )
    declared: dict[str, Declaration] = {}
    for done, period in enumerate(span.periods):
        known: dict[Hashable, Totals] = {}
        for index, (evaluator, jobs) in enumerate(zip(evaluators, plans, strict=True)):
            for job in (job for job in jobs if job.span.period == period):
                if progress:
                    progress(f"{period_text(period)}: {job.name}", done, len(span.periods))
                declared[job.name] = evaluator.analyses.on(job.span.last).declarations[job.name]
                # What a step does not reach is worked out once.
                key = job.name, job.span, meaning_on(evaluator.analyses, job.name, job.span, data.inputs.by_name)
                if key not in known:
                    rows = _worked_out(evaluator, job, steps[index].label)
                    known[key] = totals_of(rows, declared[job.name], book.party)
                for keys, value in known[key].items():
                    values[job.name][keys][index] += value
            evaluator.release(period)
    require_unchanged({input: stamps[input] for input in data.read})
    # A provision that one side renumbers is still one assumption.
    relied = {(own.id, own.kind, own.reason): own for each in reversed(evaluators) for own in relied_on(each, ())}
    outputs = [_output(name, own, values[name], book.party, plans) for name, own in declared.items()]
    redline = diff_views(steps[0].analyses.timeline, steps[-1].analyses.timeline, span)
    changed = [own.name for own in outputs if own.changed]
    # An edit names only the outputs that it affects, so nothing can be ruled out for any other variable.
    if changed and all(declared[name].output for name in changed):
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


def _worked_out(evaluator: Evaluator, job: Job, step: str) -> pl.DataFrame:
    """A fault that only the scenario meets says so: the same data may settle well under the rules as they stand."""
    try:
        return work_out(evaluator, job.name, job.span)
    except InforceError as error:
        if not step:
            raise
        faults = (attrs.evolve(own, message=f"{own.message} (in the scenario: {step})") for own in error.diagnostics)
        raise InforceError(*faults) from None


def _plans(steps: list[Step], data: Data, span: Span, only: Sequence[str]) -> tuple[list[list[Job]], dict[str, str]]:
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
        if faults:
            skipped[name] = faults[0].message.partition(", which")[0]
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
    description = " ".join(declaration.description.split())
    who = party if party and is_amount and party in declaration.dimensions else "keys"
    sides = {"as the rules stand": plans[0], "in the scenario": plans[-1]}
    lacking = [side for side, jobs in sides.items() if all(job.name != name for job in jobs)]
    note = f"It is not in force {' or '.join(lacking)}, and counts as zero there." if lacking else ""
    unit = str(declaration.unit)
    return OutputImpact(name, description, unit, places, is_amount, tuple(largest_first(rows)), who, note)
