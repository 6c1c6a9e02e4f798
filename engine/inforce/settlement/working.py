"""A period's share of a run, and how each piece of it is done in this process."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import attrs
import polars as pl

from inforce.plan.jobs import Job
from inforce.settlement.calculation import Calculation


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


@contextmanager
def working(calculations: Sequence[Calculation], shares: Sequence[Share], cluster: str | None) -> Iterator[Working]:
    """In this process, or on the Dask cluster at an address."""
    if cluster is None:
        yield Working(calculations)
        return
    from inforce.settlement.cluster import connected
    from inforce.settlement.spreading import Spreading

    with connected(cluster) as workers:
        yield Spreading(calculations, shares, workers)
