"""Runs a plan a period at a time, and gathers the results with everything that they rest on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path

import attrs
import polars as pl

from inforce.calendar import Span, merged, period_text, within_period
from inforce.diagnostics import Diagnostic, InforceError, counted, misuse, refusal, suggestion
from inforce.formula.tree import Reference
from inforce.rulebook.analysis import Analyses
from inforce.rulebook.assumptions import Assumption, assumption_ids, assumptions
from inforce.rulebook.timeline import Timeline
from inforce.settlement.carrying import NoOpening
from inforce.settlement.closing import closing_tables
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.plan import Job, Skipped, make_plan
from inforce.settlement.results import Result, joined, places_of, presented
from inforce.settlement.scope import VALUE, Domain
from inforce.tables.data import Data
from inforce.tables.inputs import Input, Inputs

# Told what is being worked on, how many jobs are done, and how many there are.
Progress = Callable[[str, int, int], None]
Stamp = tuple[int, ...] | None


@attrs.frozen
class Request:
    span: Span
    only: tuple[str, ...] = ()
    strict: bool = False
    accept: tuple[str, ...] = ()


@attrs.frozen(eq=False)
class Settlement:
    request: Request
    timeline: Timeline
    inputs: Inputs
    # The inputs that were read, each with its size and times of change from before the run.
    read: Mapping[Input, Stamp]
    results: Mapping[str, Result]
    closing: Mapping[str, pl.DataFrame]
    assumptions: tuple[Assumption, ...]
    supplied: tuple[str, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[Diagnostic, ...]


def settle(analyses: Analyses, data: Data, request: Request, progress: Progress | None = None) -> Settlement:
    timeline, known = analyses.timeline, assumption_ids(analyses.timeline.book)
    for id in request.accept:
        if id not in known:
            raise misuse(f"nothing is assumed under the id '{id}'", suggestion(id, known))
    stamps = {input: stamp(input) for inputs in data.inputs.by_name.values() for input in inputs}
    plan, evaluator = make_plan(analyses, data, request.span, request.only), Evaluator(analyses, data)
    parts: dict[str, list[tuple[Job, pl.DataFrame]]] = defaultdict(list)
    unopened: dict[Job, Diagnostic] = {}
    try:
        for period, jobs in ((period, list(jobs)) for period, jobs in groupby(plan.jobs, lambda job: job.span.period)):
            unopened |= _settle_period(
                evaluator,
                period,
                jobs,
                parts,
                lambda name: progress and progress(name, sum(map(len, parts.values())), len(plan.jobs)),
                may_skip=not request.only,
            )
        settled = [job for job in plan.jobs if job not in unopened]
        if not settled:
            raise InforceError(*unopened.values())
        whole = [job.span.period for job in settled if job.span == Span.of_period(job.span.period)]
        closing = closing_tables(evaluator, max(whole)) if whole else {}
    except RecursionError:
        raise refusal("limit", "the formulas nest too deeply to be worked out", hint="Flatten them.") from None
    finally:
        require_unchanged({input: stamps[input] for input in data.read})
    relied = relied_on(evaluator, settled)
    if request.strict:
        _refuse_assumed([found for found in relied if found.id not in request.accept])
    return Settlement(
        request,
        timeline,
        data.inputs,
        {input: stamps[input] for input in data.read},
        {name: _result(analyses, name, own) for name, own in parts.items()},
        closing,
        relied,
        tuple(sorted(evaluator.supplied)),
        (*plan.skipped, *_skipped(unopened)),
        tuple(data.warnings),
    )


def stamp(input: Input) -> Stamp:
    try:
        status = input.content.stat() if isinstance(input.content, Path) else None
    except OSError:
        return None
    return status and (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


def require_unchanged(read: Mapping[Input, Stamp]) -> None:
    hint = "Settle again once nothing is writing to it."
    if changed := [input for input, before in read.items() if stamp(input) != before]:
        raise InforceError(*(Diagnostic("changed", "this file changed during the run", i.place, hint) for i in changed))


def work_out(evaluator: Evaluator, name: str, span: Span) -> pl.DataFrame:
    """One variable on the days of one version, or an error that says what is missing."""
    analysis = evaluator.analyses.on(span.last)
    declaration = analysis.declarations[name]
    context = evaluator.context(declaration.grain, span)
    rows = evaluator.results(name, context)
    if rows.frame[VALUE].has_nulls():
        missing = Domain(rows.frame.filter(pl.col(VALUE).is_null()).drop(VALUE), rows.dimensions, rows.grain)
        raise InforceError(*evaluator.why_missing(Reference.of(name), context, missing))
    if rows.grain and within_period(rows.grain) and not rows.dimensions and not rows.absent_is_zero:
        _warn_of_unlisted(evaluator, name, span, rows.grain, rows.frame.height)
    keys = [analysis.vocabulary.dimensions[dimension] for dimension in declaration.dimensions]
    places = places_of(declaration.rounding.step if declaration.rounding else None)
    frame = presented(rows, keys, span.period, places, evaluator.calendar)
    return frame.with_columns(version=pl.lit(analysis.version.label, pl.Categorical))


def _settle_period(
    evaluator: Evaluator,
    period: int,
    jobs: list[Job],
    parts: dict[str, list[tuple[Job, pl.DataFrame]]],
    report: Callable[[str], object],
    may_skip: bool,
) -> dict[Job, Diagnostic]:
    """Gives the jobs that were left out for want of an opening position."""
    unopened = {}
    tables = evaluator.timeline.vocabulary.tables
    days = Span(min(job.span.first for job in jobs), max(job.span.last for job in jobs))
    report(f"{period_text(period)}: reading")
    evaluator.data.check((tables[name] for name in dict.fromkeys(t for job in jobs for t in job.tables)), days)
    faults: list[Diagnostic] = []
    for job in jobs:
        report(f"{period_text(period)}: {job.name}")
        try:
            with evaluator.tentatively():
                frame = work_out(evaluator, job.name, job.span)
            parts[job.name].append((job, frame))
        except InforceError as error:
            if may_skip and isinstance(error, NoOpening):
                unopened[job] = error.diagnostics[0]
                continue
            faults.extend(fault for fault in error.diagnostics if fault.message not in {f.message for f in faults})
    if faults:
        raise InforceError(*faults)
    evaluator.release(period)
    return unopened


def _skipped(unopened: Mapping[Job, Diagnostic]) -> list[Skipped]:
    """One entry for each output, with the reason of its first period."""
    jobs: dict[str, list[Job]] = defaultdict(list)
    for job in unopened:
        jobs[job.name].append(job)
    return [
        Skipped(name, tuple(merged([job.span for job in own])), unopened[own[0]].message) for name, own in jobs.items()
    ]


def _warn_of_unlisted(evaluator: Evaluator, name: str, span: Span, grain: str, listed: int) -> None:
    if unlisted := len(evaluator.calendar.slots(span, grain)) - listed:
        message = f"{name} has no result for {counted(unlisted, grain)} of {span}, for which the data has no rows"
        evaluator.data.warnings[
            Diagnostic("no-rows", message, hint="Add them if they are wanted.", severity="warning")
        ] = None


def _result(analyses: Analyses, name: str, parts: Sequence[tuple[Job, pl.DataFrame]]) -> Result:
    found = [analyses.on(job.span.last) for job, _ in parts]
    declaration = found[-1].declarations[name]
    sections = {
        analysis.version.label: next(str(owner.section) for owner, own in analysis.definitions[name] if own.declaration)
        for analysis in found
    }
    description, output = " ".join(declaration.description.split()), declaration.output and str(declaration.output)
    return Result(name, description, str(declaration.unit), output, joined([frame for _, frame in parts]), sections)


def relied_on(evaluator: Evaluator, jobs: Iterable[Job]) -> tuple[Assumption, ...]:
    for job in jobs:
        if job.name not in evaluator.supplied:
            evaluator.use(job.name, evaluator.context("date", job.span))
    found: set[Assumption] = set()
    for context, names in evaluator.used.items():
        version = context.analysis.version
        found |= assumptions(evaluator.timeline, version, names, min(context.span.last, version.span.last))
    return tuple(sorted(found))


def _refuse_assumed(relied: Sequence[Assumption]) -> None:
    def mend(found: Assumption) -> str:
        return {
            "reading": f"Accept it with --accept {found.id}.",
            "value": f"Give it with --set {found.id}=VALUE, or accept it with --accept {found.id}.",
            "event": f"Give it with --assume {found.id}=DATE, or accept it with --accept {found.id}.",
            "date": f"Give it with --with {found.id}@DATE, or accept it with --accept {found.id}.",
        }[found.kind]

    if relied:
        raise InforceError(
            *(Diagnostic("assumed", f"{a.id} ({a.subject}) is assumed: {a.reason}", hint=mend(a)) for a in relied)
        )
