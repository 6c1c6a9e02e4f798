"""Sends each period to a cluster, and takes the outcomes in order as if the work had been done here."""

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
from inforce.runs.cluster.messages import Done, Outcome, Setup, every_input, packed
from inforce.runs.cluster.worker import digest_at, work_on
from inforce.runs.periods import Share, Working
from inforce.tables.input import Input


class Spreading(Working):
    """Whatever a worker has not done, such as a carried job, is done here in its turn."""

    def __init__(self, calculations: Sequence[Calculation], shares: Sequence[Share], workers: Workers) -> None:
        super().__init__(calculations)
        self._data, self._workers = calculations[0].data, workers
        self._stamps = stamps_of(self._data.inputs)
        self._done: dict[tuple[int, Job | None], Done] = {}
        workers.submit(work_on, packed(self._setup()), {share.period: packed(share) for share in shares})

    def begin(self, share: Share, report: Callable[[str], None]) -> None:
        outcome: Outcome = pickle.loads(self._workers.result(share.period, report))
        self._require_same_files(outcome)
        self._done = {}
        if self._take_spellings(outcome):
            self._done = outcome.done
            for (side, address), (rows, assumed) in outcome.prepared.items():
                self.calculations[side].executor.prepared[address] = rows
                self.calculations[side].reliance.prepared[address] = assumed
            for (side, read), warnings in outcome.gaps.items():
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
        done = self._done[side, job]
        done.footprint.leave(self.calculations[side])
        if isinstance(done.result, Exception):
            raise done.result
        return done.result

    def _setup(self) -> Setup:
        book, inputs = self._data.book, self._data.inputs
        by_name = {name: [_anchored(input) for input in own] for name, own in inputs.by_name.items()}
        return Setup(
            book.files,
            book.location,
            tuple(calculation.timeline.scenario for calculation in self.calculations),
            self.calculations[0].days,
            attrs.evolve(inputs, by_name=by_name),
            tuple(self._stamps[input] for input in every_input(inputs)),
            {name: self._data.where(name) for name in by_name},
        )

    def _require_same_files(self, outcome: Outcome) -> None:
        inputs, faults = every_input(self._data.inputs), []
        hint = "Share the data with every worker, under the same full path."
        require_unchanged({inputs[at]: self._stamps[inputs[at]] for at in outcome.doubted})
        for at, theirs in outcome.doubted.items():
            input = inputs[at]
            assert isinstance(input.content, Path)
            if theirs is None:
                faults.append(Diagnostic("file", "a worker of the cluster cannot read this file", input.place, hint))
            elif theirs != digest_at(input.content, stamp(input)):
                message = "a worker of the cluster sees another file under this name"
                faults.append(Diagnostic("changed", message, input.place, hint))
        if faults:
            raise InforceError(*faults[:5])

    def _take_spellings(self, outcome: Outcome) -> bool:
        """False if an id is spelt otherwise than in an earlier period, which only reading the period here reports."""
        known = self._data.spellings
        met = [(family, *pair) for family, own in outcome.spellings.items() for pair in own.items()]
        if any(known.get(family, {}).get(folded, id) != id for family, folded, id in met):
            return False
        for family, folded, id in met:
            known.setdefault(family, {})[folded] = id
        return True


def _anchored(input: Input) -> Input:
    """A worker has another current folder."""
    return attrs.evolve(input, content=input.content.absolute()) if isinstance(input.content, Path) else input
