"""A period's share of a run, and how each piece of it is done in this process."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import attrs
import polars as pl

from inforce.calendar import Span, period_text, within_period
from inforce.diagnostics import Diagnostic, InforceError, counted
from inforce.formula.tree import Reference
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.plan import Job
from inforce.settlement.results import places_of, presented
from inforce.settlement.scope import VALUE, Context, Domain


@attrs.frozen
class Share:
    """A period's jobs on each side of a run. A side is the rules under one scenario, and a settlement has one."""

    period: int
    sides: tuple[tuple[Job, ...], ...]


class Working:
    """Takes the shares in order: `begin` each, `check` its sides, and ask for each job's `frame`."""

    def __init__(self, evaluators: Sequence[Evaluator]) -> None:
        self.evaluators = evaluators

    def begin(self, share: Share, report: Callable[[str], None]) -> None:
        report("reading")

    def check(self, side: int, jobs: Sequence[Job]) -> None:
        """Reads all the jobs' tables, so that their faults are reported together."""
        if jobs:
            evaluator = self.evaluators[side]
            names = dict.fromkeys(name for job in jobs for name in job.tables)
            days = Span(min(job.span.first for job in jobs), max(job.span.last for job in jobs))
            evaluator.data.check((evaluator.timeline.vocabulary.tables[name] for name in names), days)
            self._hold(evaluator, jobs)

    def frame(self, side: int, job: Job) -> pl.DataFrame:
        with self.evaluators[side].tentatively():
            return work_out(self.evaluators[side], job.name, job.span)

    def end(self, share: Share) -> None:
        for evaluator in self.evaluators:
            evaluator.release(share.period)

    @staticmethod
    def _hold(evaluator: Evaluator, jobs: Sequence[Job]) -> None:
        """An amount per period may read a window of earlier periods, which would push out the rows just checked."""
        for job in jobs:
            if evaluator.analyses.on(job.span.last).declarations[job.name].grain == "period":
                tables = (evaluator.timeline.vocabulary.tables[name] for name in job.tables)
                for table in (table for table in tables if within_period(table.grain)):
                    for part in evaluator.timeline.split(job.span):
                        evaluator.rows(table, part)


@contextmanager
def working(evaluators: Sequence[Evaluator], shares: Sequence[Share], cluster: str | None) -> Iterator[Working]:
    """In this process, or on the Dask cluster at an address."""
    if cluster is None:
        yield Working(evaluators)
        return
    from inforce.settlement.cluster import connected
    from inforce.settlement.spreading import Spreading

    with connected(cluster) as workers:
        yield Spreading(evaluators, shares, workers)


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
    if declaration.stated_in and not evaluator.data.has(name) and evaluator.carrying.stated(name, context):
        _warn_of_stated(evaluator, name, context)
    keys = [analysis.vocabulary.dimensions[dimension] for dimension in declaration.dimensions]
    places = places_of(declaration.rounding.step if declaration.rounding else None)
    frame = presented(rows, keys, span.period, places, evaluator.calendar)
    return frame.with_columns(version=pl.lit(analysis.version.label, pl.Categorical))


def _warn_of_stated(evaluator: Evaluator, name: str, context: Context) -> None:
    data, period = evaluator.data, context.span.period
    table = next(own for own in evaluator.carrying.tables(name, context.analysis) if data.lists(own, period))
    message = f"{table.name} states the position for {period_text(period)}, so it is taken as given and not worked out"
    hint = "To have it worked out, state only earlier periods."
    data.warnings[Diagnostic("data", message, data.where(table.name), hint, severity="warning")] = None


def _warn_of_unlisted(evaluator: Evaluator, name: str, span: Span, grain: str, listed: int) -> None:
    if unlisted := len(evaluator.calendar.slots(span, grain)) - listed:
        message = f"{name} has no result for {counted(unlisted, grain)} of {span}, for which the data has no rows"
        evaluator.data.warnings[
            Diagnostic("no-rows", message, hint="Add them if they are wanted.", severity="warning")
        ] = None
