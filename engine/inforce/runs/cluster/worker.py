"""The task that a cluster worker runs: calculates the jobs of one period that need no earlier period's result."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache, partial
from pathlib import Path

import polars as pl

from inforce.diagnostics import InforceError, Place
from inforce.execute.assumptions import is_whole_period_work
from inforce.files.atomic import digest
from inforce.files.stamps import Stamp
from inforce.plan.functions import Function
from inforce.plan.jobs import Job
from inforce.plan.planner import Planner
from inforce.plan.steps import walk
from inforce.rulebook.load.book import build_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.dependencies import closure
from inforce.runs.calculation import Calculation
from inforce.runs.changed_inputs import stamp
from inforce.runs.cluster.messages import JobResult, PeriodResult, RunSetup, SideEffects, every_input, serialize
from inforce.runs.periods import PeriodJobs, PeriodRunner
from inforce.tables.data import Data

_thread_cache = threading.local()


class _SentData(Data):
    def __init__(self, setup: RunSetup, timeline: Timeline) -> None:
        super().__init__(setup.inputs, timeline.book, timeline.vocabulary)
        self._places = setup.places

    def where(self, name: str) -> Place | None:
        return self._places.get(name) or super().where(name)


def run_period(sent: bytes, period_jobs: bytes) -> bytes:
    """Takes a serialized `RunSetup` and `PeriodJobs`, and returns a serialized `PeriodResult`."""
    setup, sides = _load_setup(sent)
    period_result = PeriodResult(_suspect_files(setup))
    if None not in period_result.suspect_files.values():
        # No data is cached between tasks, so the result is the same whichever worker takes it.
        data = _SentData(setup, sides[-1].timeline)
        _run_jobs(
            period_result,
            PeriodRunner([Calculation(analyses, data, setup.days) for analyses in sides]),
            pickle.loads(period_jobs),
        )
        period_result.suspect_files |= _suspect_files(setup)
    return serialize(period_result)


@lru_cache(maxsize=4096)
def digest_at(path: Path, stamp: Stamp) -> str | None:
    """Hashes a file once for as long as its stamp holds."""
    try:
        return digest(path)
    except OSError:
        return None


def _load_setup(sent: bytes) -> tuple[RunSetup, list[Analyses]]:
    """Each thread keeps the last run's rules, which take longer to read than a small period takes to settle."""
    if getattr(_thread_cache, "sent", None) != sent:
        setup: RunSetup = pickle.loads(sent)
        book = build_book(setup.files, setup.location)
        _thread_cache.opened, _thread_cache.sent = (
            (setup, [Analyses(Timeline(book, own)) for own in setup.scenarios]),
            sent,
        )
    opened: tuple[RunSetup, list[Analyses]] = _thread_cache.opened
    return opened


def _suspect_files(setup: RunSetup) -> dict[int, str | None]:
    """Hashes each input whose size or modification time differs from the driver's, for the driver to compare."""
    found = {}
    for at, (input, sent) in enumerate(zip(every_input(setup.inputs), setup.stamps, strict=True)):
        own = stamp(input)
        if isinstance(input.content, Path) and sent and (not own or own[:2] != sent[:2]):
            found[at] = digest_at(input.content, own)
    return found


def _run_jobs(period_result: PeriodResult, runner: PeriodRunner, period_jobs: PeriodJobs) -> None:
    def attempt(side: int, job: Job | None, action: Callable[[], pl.DataFrame | None]) -> bool:
        before = SideEffects.of(runner.calculations[side])
        result: pl.DataFrame | InforceError | RecursionError | None
        try:
            result = action()
        except (InforceError, RecursionError) as error:
            result = error
        period_result.done[side, job] = JobResult(SideEffects.of(runner.calculations[side]).since(before), result)
        return not isinstance(result, Exception)

    sides = list(enumerate(period_jobs.sides))
    succeeded = all(attempt(side, None, partial(runner.check, side, jobs)) for side, jobs in sides)
    for side, jobs in sides if succeeded else ():
        for job in jobs:
            if not _is_carried(runner.calculations[side], job):
                succeeded &= attempt(side, job, partial(runner.frame, side, job))
    period_result.spellings = deepcopy(runner.calculations[0].data.spellings)
    for side, jobs in sides if succeeded else ():
        _prepare_carried(period_result, side, runner.calculations[side], jobs, period_jobs.period)


def _is_carried(calculation: Calculation, job: Job) -> bool:
    """Whether a job needs a value carried from an earlier period.

    This is read from the formulas, because planning such a job would go through all of its history.
    """
    analysis, supplied = calculation.analyses.on(job.span.last), calculation.data.names
    reached = closure(analysis, [job.name], supplied).variables
    return any(analysis.declarations[name].is_carried for name in reached if name not in supplied)


def _prepare_carried(
    period_result: PeriodResult, side: int, calculation: Calculation, jobs: Sequence[Job], period: int
) -> None:
    """Plans this period of the carried jobs alone, and does the parts of it that wait for no other period."""
    executor = calculation.executor
    days = calculation.calendar.periods.days(period)
    planner = Planner(calculation.analyses, calculation.data, executor, stated_before=days.first)
    # Only a value per period is prepared. A balance by day or span is the driver's alone.
    per_period = (
        job for job in jobs if calculation.analyses.on(job.span.last).declarations[job.name].grain == "period"
    )
    for job in (job for job in per_period if _is_carried(calculation, job)):
        # An error is ignored here: the driver raises it if it needs this value.
        with suppress(InforceError, RecursionError):
            plan = planner.plan(job.name, job.span)
            before = SideEffects.of(calculation)
            period_of = calculation.calendar.period_of
            reads = [read for read in calculation.to_check(plan) if read.span and period_of(read.span) == period]
            calculation.find_gaps(reads)
            waiting = walk([plan.value, *(check.require for check in plan.checks)], is_whole_period_work)
            parts = dict.fromkeys(own for step in waiting for own in step.inputs if is_whole_period_work(own))
            done = {
                (side, step.address): (executor.tabulate(step), calculation.reliance.behind(step))
                for step in parts
                if isinstance(step, Function)
            }
            if (after := SideEffects.of(calculation).since(before)).read or after.warnings:
                # The run's record must not depend on whether this was needed, so the driver does it instead.
                return
            period_result.prepared |= done
            period_result.gaps |= {(side, read): calculation.gaps[read] for read in reads}
