"""The driver of a cluster run: sends each period to the workers and merges their results in period order."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from pathlib import Path

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError
from inforce.plan.jobs import Job
from inforce.runs.calculation import Calculation
from inforce.runs.changed_inputs import require_unchanged, stamp, stamps_of
from inforce.runs.cluster.connection import Workers
from inforce.runs.cluster.messages import JobResult, PeriodResult, RunSetup, every_input, serialize
from inforce.runs.cluster.worker import digest_at, run_period
from inforce.runs.periods import PeriodJobs, PeriodRunner
from inforce.tables.input import Input


class ClusterRunner(PeriodRunner):
    """Uses the workers' results, and calculates locally any job that they did not, such as a carried one."""

    def __init__(self, calculations: Sequence[Calculation], periods: Sequence[PeriodJobs], workers: Workers) -> None:
        super().__init__(calculations)
        self._data, self._workers = calculations[0].data, workers
        self._stamps = stamps_of(self._data.inputs)
        self._done: dict[tuple[int, Job | None], JobResult] = {}
        workers.submit(
            run_period,
            serialize(self._setup()),
            {period_jobs.period: serialize(period_jobs) for period_jobs in periods},
        )

    def begin(self, period_jobs: PeriodJobs, report: Callable[[str], None]) -> None:
        period_result: PeriodResult = pickle.loads(self._workers.result(period_jobs.period, report))
        self._require_same_files(period_result)
        self._done = {}
        if self._merge_spellings(period_result):
            self._done = period_result.done
            for (side, address), (rows, assumed) in period_result.prepared.items():
                self.calculations[side].executor.prepared[address] = rows
                self.calculations[side].reliance.prepared[address] = assumed
            for (side, read), warnings in period_result.gaps.items():
                self.calculations[side].gaps[read] = warnings

    def check(self, side: int, jobs: Sequence[Job]) -> None:
        if (side, None) in self._done:
            self._replay(side, None)
        else:
            super().check(side, jobs)

    def frame(self, side: int, job: Job) -> pl.DataFrame:
        frame = self._replay(side, job) if (side, job) in self._done else None
        return super().frame(side, job) if frame is None else frame

    def _replay(self, side: int, job: Job | None) -> pl.DataFrame | None:
        """Records a worker's side effects here, then returns its result or raises its error."""
        done = self._done[side, job]
        done.effects.apply_to(self.calculations[side])
        if isinstance(done.result, Exception):
            raise done.result
        return done.result

    def _setup(self) -> RunSetup:
        book, inputs = self._data.book, self._data.inputs
        by_name = {name: [_with_absolute_path(input) for input in own] for name, own in inputs.by_name.items()}
        return RunSetup(
            book.files,
            book.location,
            tuple(calculation.timeline.scenario for calculation in self.calculations),
            self.calculations[0].days,
            attrs.evolve(inputs, by_name=by_name),
            tuple(self._stamps[input] for input in every_input(inputs)),
            {name: self._data.where(name) for name in by_name},
        )

    def _require_same_files(self, period_result: PeriodResult) -> None:
        inputs, faults = every_input(self._data.inputs), []
        hint = "Share the data with every worker, under the same full path."
        require_unchanged({inputs[at]: self._stamps[inputs[at]] for at in period_result.suspect_files})
        for at, theirs in period_result.suspect_files.items():
            input = inputs[at]
            assert isinstance(input.content, Path)
            if theirs is None:
                faults.append(Diagnostic("file", "a worker of the cluster cannot read this file", input.place, hint))
            elif theirs != digest_at(input.content, stamp(input)):
                message = "a worker of the cluster sees another file under this name"
                faults.append(Diagnostic("changed", message, input.place, hint))
        if faults:
            raise InforceError(*faults[:5])

    def _merge_spellings(self, period_result: PeriodResult) -> bool:
        """Records how the worker's data spells each id.

        Returns False if an earlier period spelt one differently. The period is then recalculated locally, which reports
        the mismatch.
        """
        known = self._data.spellings
        met = [(family, *pair) for family, own in period_result.spellings.items() for pair in own.items()]
        if any(known.get(family, {}).get(folded, id) != id for family, folded, id in met):
            return False
        for family, folded, id in met:
            known.setdefault(family, {})[folded] = id
        return True


def _with_absolute_path(input: Input) -> Input:
    """A relative path would not work on a worker, whose current folder is different."""
    return attrs.evolve(input, content=input.content.absolute()) if isinstance(input.content, Path) else input
