"""The jobs of one period, and the runner that calculates them in this process."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs
import polars as pl

from inforce.plan.jobs import Job
from inforce.runs.calculation import Calculation


@attrs.frozen
class PeriodJobs:
    """One period's jobs for each side. A side is one scenario: a settlement has one, and an impact has several."""

    period: int
    sides: tuple[tuple[Job, ...], ...]


class PeriodRunner:
    """Runs periods in order. For each, call `begin`, `check` for each side, `frame` for each job, and then `end`."""

    def __init__(self, calculations: Sequence[Calculation]) -> None:
        self.calculations = calculations

    def begin(self, period_jobs: PeriodJobs, report: Callable[[str], None]) -> None:
        report("reading")

    def check(self, side: int, jobs: Sequence[Job]) -> None:
        """Reads all the jobs' tables, so that their faults are reported together."""
        if jobs:
            calculation = self.calculations[side]
            period = calculation.calendar.period_of(jobs[0].span)
            names = dict.fromkeys(name for job in jobs for name in job.tables)
            tables = [calculation.timeline.vocabulary.tables[name] for name in names]
            calculation.data.check(tables, period)
            for table in tables:
                calculation.executor.hold(table, period)

    def frame(self, side: int, job: Job) -> pl.DataFrame:
        return self.calculations[side].frame(job.name, job.span)

    def end(self, period_jobs: PeriodJobs) -> None:
        for calculation in self.calculations:
            calculation.executor.release_all()
