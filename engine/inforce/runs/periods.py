"""A period's share of a run, and how each piece of it is done in this process."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs
import polars as pl

from inforce.plan.jobs import Job
from inforce.runs.calculation import Calculation


@attrs.frozen
class Share:
    """A period's jobs on each side of a run. A side is the rules under one scenario, and a settlement has one."""

    period: int
    sides: tuple[tuple[Job, ...], ...]


class Working:
    """Takes the shares in order: `begin` each, `check` its sides, and ask for each job's `frame`."""

    def __init__(self, calculations: Sequence[Calculation]) -> None:
        self.calculations = calculations

    def begin(self, share: Share, report: Callable[[str], None]) -> None:
        report("reading")

    def check(self, side: int, jobs: Sequence[Job]) -> None:
        """Reads all the jobs' tables, so that their faults are reported together."""
        if jobs:
            calculation, period = self.calculations[side], jobs[0].span.period
            names = dict.fromkeys(name for job in jobs for name in job.tables)
            tables = [calculation.timeline.vocabulary.tables[name] for name in names]
            calculation.data.check(tables, period)
            for table in tables:
                calculation.executor.hold(table, period)

    def frame(self, side: int, job: Job) -> pl.DataFrame:
        return self.calculations[side].frame(job.name, job.span)

    def end(self, share: Share) -> None:
        for calculation in self.calculations:
            calculation.executor.release_all()
