"""Settles a span of days one period at a time, and collects the results, assumptions and warnings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import groupby

import attrs
import polars as pl

from inforce.calendar import Cycle, Span, merged
from inforce.diagnostics import Diagnostic, InforceError, misuse, refusal, suggestion
from inforce.files.stamps import Stamp
from inforce.plan.jobs import Job, Skipped, choose_jobs, require_one_kind
from inforce.plan.openings import NoOpening
from inforce.rulebook.assumptions import Assumption, assumption_ids
from inforce.rulebook.outlines import one_line
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.assumptions import refuse_assumed, relied_on
from inforce.runs.calculation import Calculation
from inforce.runs.changed_inputs import corrected_since_opening, require_unchanged, stamps_of
from inforce.runs.closing_position import OPENING, closing_tables, not_passed_on
from inforce.runs.parts import Part, Shelf
from inforce.runs.periods import PeriodJobs, PeriodRunner
from inforce.runs.results import Result
from inforce.runs.span_coverage import uncovered_days
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs
from inforce.tables.input import Input

__all__ = ["Progress", "Request", "Settlement", "require_unchanged", "settle"]

# Told what is being worked on, how many jobs are done, and how many there are.
Progress = Callable[[str, int, int], None]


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


def settle(
    analyses: Analyses,
    data: Data,
    request: Request,
    progress: Progress | None = None,
    cluster: str | None = None,
    shelf: Shelf | None = None,
) -> Settlement:
    """With a `shelf`, each period's results leave memory before the next is read. It must outlive the settlement."""
    timeline, known = analyses.timeline, assumption_ids(analyses.timeline.book)
    for id in request.accept:
        if id not in known:
            raise misuse(f"nothing is assumed under the id '{id}'", suggestion(id, known))
    stamps = stamps_of(data.inputs)
    plan, calculation = (
        choose_jobs(analyses, data, request.span, request.only),
        Calculation(analyses, data, request.span),
    )
    require_one_kind(analyses, plan.jobs)
    calendar = timeline.book.calendar
    by_period = groupby(plan.jobs, lambda job: calendar.period_of(job.span))
    periods = [PeriodJobs(period, (tuple(jobs),)) for period, jobs in by_period]
    so_far = _ResultsSoFar(len(plan.jobs), calendar.periods, progress, may_skip=not request.only)
    try:
        with period_runner([calculation], periods, cluster) as runner:
            for period_jobs in periods:
                if shelf:
                    shelf.put(part for own in so_far.parts.values() for _, part in own)
                so_far.add(runner, period_jobs)
        settled = [job for job in plan.jobs if job not in so_far.without_opening]
        if not settled:
            raise InforceError(*so_far.without_opening.values())
        if opened := [name for name, own in data.inputs.by_name.items() if own and own[0].name.startswith(OPENING)]:
            data.warnings.update(dict.fromkeys(not_passed_on(calculation, opened, request.span.last)))
        data.warnings.update(dict.fromkeys(corrected_since_opening(data)))
        data.warnings.update(dict.fromkeys(uncovered_days(calculation, request.span)))
        closing = closing_tables(calculation, [job.span for job in settled])
    except RecursionError:
        raise refusal("limit", "the formulas nest too deeply to be worked out", hint="Flatten them.") from None
    finally:
        require_unchanged({input: stamps[input] for input in data.read})
    relied = relied_on(calculation, plan.skipped)
    if request.strict:
        refuse_assumed([found for found in relied if found.id not in request.accept])
    return Settlement(
        request,
        timeline,
        data.inputs,
        {input: stamps[input] for input in data.read},
        {name: _result(analyses, name, own) for name, own in so_far.parts.items()},
        closing,
        relied,
        tuple(sorted(calculation.supplied)),
        (*plan.skipped, *_skipped(so_far.without_opening)),
        tuple(data.warnings),
    )


@attrs.define
class _ResultsSoFar:
    """The results of the periods so far."""

    total: int
    periods: Cycle
    progress: Progress | None
    may_skip: bool
    parts: dict[str, list[tuple[Job, Part]]] = attrs.field(factory=lambda: defaultdict(list))
    # The jobs that were left out for want of an opening position.
    without_opening: dict[Job, Diagnostic] = attrs.field(factory=dict)

    def add(self, runner: PeriodRunner, period_jobs: PeriodJobs) -> None:
        (jobs,) = period_jobs.sides
        runner.begin(period_jobs, partial(self._report, period_jobs.period))
        runner.check(0, jobs)
        faults: list[Diagnostic] = []
        for job in jobs:
            self._report(period_jobs.period, job.name)
            try:
                frame = runner.frame(0, job)
                self.parts[job.name].append((job, Part(frame)))
            except InforceError as error:
                if self.may_skip and isinstance(error, NoOpening):
                    self.without_opening[job] = error.diagnostics[0]
                    continue
                faults.extend(fault for fault in error.diagnostics if fault.message not in {f.message for f in faults})
        if faults:
            raise InforceError(*faults)
        runner.end(period_jobs)

    def _report(self, period: int, doing: str) -> None:
        if self.progress:
            self.progress(f"{self.periods.text(period)}: {doing}", sum(map(len, self.parts.values())), self.total)


def _skipped(without_opening: Mapping[Job, Diagnostic]) -> list[Skipped]:
    """One entry for each output, with the reason of its first period."""
    jobs: dict[str, list[Job]] = defaultdict(list)
    for job in without_opening:
        jobs[job.name].append(job)
    return [
        Skipped(name, tuple(merged([job.span for job in own])), without_opening[own[0]].message)
        for name, own in jobs.items()
    ]


def _result(analyses: Analyses, name: str, parts: Sequence[tuple[Job, Part]]) -> Result:
    found = [analyses.on(job.span.last) for job, _ in parts]
    declaration = found[-1].declarations[name]
    sections = {
        analysis.version.label: next(str(owner.section) for owner, own in analysis.definitions[name] if own.declaration)
        for analysis in found
    }
    description, output = one_line(declaration.description), declaration.output and str(declaration.output)
    return Result(name, description, str(declaration.unit), output, [part for _, part in parts], sections)


@contextmanager
def period_runner(
    calculations: Sequence[Calculation], periods: Sequence[PeriodJobs], cluster: str | None
) -> Iterator[PeriodRunner]:
    """A runner that calculates in this process, or on the Dask cluster whose address is given."""
    if cluster is None:
        yield PeriodRunner(calculations)
        return
    from inforce.runs.cluster.connection import connected
    from inforce.runs.cluster.driver import ClusterRunner

    with connected(cluster, calculations[0].calendar.periods) as workers:
        yield ClusterRunner(calculations, periods, workers)
