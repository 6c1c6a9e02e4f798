"""A worker's part: the pieces of one period that wait for no other period."""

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
from inforce.plan.functions import Function
from inforce.plan.jobs import Job
from inforce.plan.planner import Planner
from inforce.plan.steps import walk
from inforce.rulebook.load.book import build_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.dependencies import closure
from inforce.runs.calculation import Calculation
from inforce.runs.changed_inputs import Stamp, stamp
from inforce.runs.cluster.messages import Done, Footprint, Outcome, Setup, every_input, packed
from inforce.runs.periods import Share, Working
from inforce.tables.data import Data

_last = threading.local()


class _SentData(Data):
    def __init__(self, setup: Setup, timeline: Timeline) -> None:
        super().__init__(setup.inputs, timeline.book, timeline.vocabulary)
        self._places = setup.places

    def where(self, name: str) -> Place | None:
        return self._places.get(name)


def work_on(sent: bytes, share: bytes) -> bytes:
    setup, sides = _opened(sent)
    outcome = Outcome(_doubted(setup))
    if None not in outcome.doubted.values():
        # Nothing read or worked out outlives a task, so its outcome is the same whichever worker takes it.
        data = _SentData(setup, sides[-1].timeline)
        _fill(outcome, Working([Calculation(analyses, data, setup.days) for analyses in sides]), pickle.loads(share))
        outcome.doubted |= _doubted(setup)
    return packed(outcome)


@lru_cache(maxsize=4096)
def digest_at(path: Path, stamp: Stamp) -> str | None:
    """Hashes a file once for as long as its stamp holds."""
    try:
        return digest(path)
    except OSError:
        return None


def _opened(sent: bytes) -> tuple[Setup, list[Analyses]]:
    """Each thread keeps the last run's rules, which take longer to read than a small period takes to settle."""
    if getattr(_last, "sent", None) != sent:
        setup: Setup = pickle.loads(sent)
        book = build_book(setup.files, setup.location)
        _last.opened, _last.sent = (setup, [Analyses(Timeline(book, own)) for own in setup.scenarios]), sent
    opened: tuple[Setup, list[Analyses]] = _last.opened
    return opened


def _doubted(setup: Setup) -> dict[int, str | None]:
    found = {}
    for at, (input, sent) in enumerate(zip(every_input(setup.inputs), setup.stamps, strict=True)):
        own = stamp(input)
        if isinstance(input.content, Path) and sent and (not own or own[:2] != sent[:2]):
            found[at] = digest_at(input.content, own)
    return found


def _fill(outcome: Outcome, work: Working, share: Share) -> None:
    def attempt(side: int, job: Job | None, piece: Callable[[], pl.DataFrame | None]) -> bool:
        before = Footprint.of(work.calculations[side])
        result: pl.DataFrame | InforceError | RecursionError | None
        try:
            result = piece()
        except (InforceError, RecursionError) as error:
            result = error
        outcome.done[side, job] = Done(Footprint.of(work.calculations[side]).beyond(before), result)
        return not isinstance(result, Exception)

    sides = list(enumerate(share.sides))
    sound = all(attempt(side, None, partial(work.check, side, jobs)) for side, jobs in sides)
    for side, jobs in sides if sound else ():
        for job in jobs:
            if not _is_carried(work.calculations[side], job):
                sound &= attempt(side, job, partial(work.frame, side, job))
    outcome.spellings = deepcopy(work.calculations[0].data.spellings)
    for side, jobs in sides if sound else ():
        _prepare(outcome, side, work.calculations[side], jobs, share.period)


def _is_carried(calculation: Calculation, job: Job) -> bool:
    """From the formulas, since planning a carried job would go through all of its history."""
    analysis, supplied = calculation.analyses.on(job.span.last), calculation.data.names
    reached = closure(analysis, [job.name], supplied).variables
    return any(analysis.declarations[name].stated_in for name in reached if name not in supplied)


def _prepare(outcome: Outcome, side: int, calculation: Calculation, jobs: Sequence[Job], period: int) -> None:
    """Plans this period of the carried jobs alone, and does the parts of it that wait for no other period."""
    executor = calculation.executor
    planner = Planner(calculation.analyses, calculation.data, executor.single, stated_before=period)
    for job in (job for job in jobs if _is_carried(calculation, job)):
        # A fault is left for the fold to meet, if it gets there.
        with suppress(InforceError, RecursionError):
            plan = planner.plan(job.name, job.span)
            before = Footprint.of(calculation)
            reads = [read for read in calculation.to_check(plan) if read.span and read.span.period == period]
            calculation.find_gaps(reads)
            waiting = walk([plan.value, *(check.require for check in plan.checks)], is_whole_period_work)
            parts = dict.fromkeys(own for step in waiting for own in step.inputs if is_whole_period_work(own))
            done = {
                (side, step.address): (executor.tabulate(step), calculation.reliance.behind(step))
                for step in parts
                if isinstance(step, Function)
            }
            if (after := Footprint.of(calculation).beyond(before)).read or after.warnings:
                # The run's record must not depend on whether this was needed, so it is left to the fold.
                return
            outcome.prepared |= done
            outcome.gaps |= {(side, read): calculation.gaps[read] for read in reads}
