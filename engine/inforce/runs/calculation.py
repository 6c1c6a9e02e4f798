"""Plans and executes variables under one scenario, and tracks the variables, assumptions and data gaps involved."""

from __future__ import annotations

import polars as pl

from inforce.calendar import Span, within_period
from inforce.diagnostics import Diagnostic, counted
from inforce.execute.assumptions import Reliance
from inforce.execute.executor import Executor
from inforce.execute.scope import Domain, Tabulated
from inforce.plan.planner import Planner
from inforce.plan.plans import Plan
from inforce.plan.steps import Defined, Given, Read, Step
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.vocabulary import Table
from inforce.runs.quoted_ids import unlisted_ids
from inforce.runs.results import places_of, presented
from inforce.tables.data import Data


class Calculation:
    def __init__(self, analyses: Analyses, data: Data, days: Span | None, reached: set[object] | None = None) -> None:
        """`days` are the run's. Without them only values are wanted, and no gaps or assumptions are looked for."""
        self.analyses, self.timeline, self.data, self.days = analyses, analyses.timeline, data, days
        self.calendar = self.timeline.book.calendar
        self.executor = Executor(self.timeline, data, reached)
        self.planner = Planner(analyses, data, self.executor.single)
        self.reliance = Reliance(self.executor)
        # The variables that were worked out or stated, and those that were supplied.
        self.used: set[str] = set()
        self.supplied: set[str] = set()
        # The warnings of each table's rows that have been checked for gaps.
        self.gaps: dict[Read, tuple[Diagnostic, ...]] = {}
        self._known: set[Step] = set()

    def frame(self, name: str, span: Span) -> pl.DataFrame:
        """One variable on days of one period and one version, as users see it."""
        plan, rows = self.result(name, span)
        declared = plan.analysis.declarations[name]
        if plan.only and rows.grain and within_period(rows.grain) and not rows.dimensions:
            self._warn_of_unlisted(name, span, rows.grain, rows.frame.height)
        if isinstance(plan.value, Given) and plan.value.stated:
            self._warn_of_stated(name, plan.analysis, self.calendar.period_of(span))
        keys = [plan.analysis.vocabulary.dimensions[dimension] for dimension in declared.dimensions]
        places = places_of(declared.rounding.step if declared.rounding else None)
        frame = presented(rows, keys, self.calendar.period_of(span), places, self.executor.calendar)
        return frame.with_columns(version=pl.lit(plan.analysis.version.label, pl.Categorical))

    def result(self, name: str, span: Span, reader: Analysis | None = None) -> tuple[Plan, Tabulated]:
        self.executor.period = self.calendar.period_of(span)
        plan = self.planner.plan(name, span, self._known, reader)
        reads = self.to_check(plan)
        self.data.warnings.update(dict.fromkeys(plan.notes))
        for step in (step for step in plan.steps if isinstance(step, Defined)):
            self.data.warnings.update(dict.fromkeys(unlisted_ids(step.analysis, step.variable, self.data)))

        def on_read(table: Table, period: int) -> None:
            self.find_gaps(
                [
                    own
                    for own in reads
                    if own.table == table and own.span and self.calendar.period_of(own.span) == period
                ]
            )

        self.executor.on_read = on_read
        rows = self.executor.run(plan)
        if self.days:
            self.reliance.trace(plan, Domain(rows.frame, rows.dimensions, rows.grain))
        self.find_gaps(reads)
        self.data.warnings.update(dict.fromkeys(warning for read in reads for warning in self.gaps[read]))
        self.used |= {step.variable.name for step in plan.steps if isinstance(step, Defined)}
        self.used |= {step.name for step in plan.steps if isinstance(step, Given) and step.stated}
        self.supplied |= plan.supplied
        self._known.update(plan.steps)
        return plan, rows

    def to_check(self, plan: Plan) -> list[Read]:
        """The days of each table to check for missing rows.

        In a period of the run, these are the run's days and any others that are read. Any other period is checked
        whole.
        """
        reads = []
        for read in plan.reads if self.days else ():
            if self.days and read.span:
                period = self.calendar.whole_period(read.span)
                days = self.days.overlap(period) or period
                reads.append(Read(read.table, Span(min(days.first, read.span.first), max(days.last, read.span.last))))
        return list(dict.fromkeys(reads))

    def find_gaps(self, reads: list[Read]) -> None:
        for read in reads:
            if read not in self.gaps and read.span:
                self.gaps[read] = self.data.gaps(
                    read.table, read.span, self.executor.held(read.table, self.calendar.period_of(read.span))
                )

    def _warn_of_stated(self, name: str, analysis: Analysis, period: int) -> None:
        data, when = self.data, self.calendar.periods.text(period)
        table = next(own for own in self.planner.openings.tables(name, analysis) if data.lists(own, period))
        message = f"{table.name} states the position for {when}, so it is taken as given and not worked out"
        hint = "To have it worked out, state only earlier periods."
        data.warnings[Diagnostic("data", message, data.where(table.name), hint, severity="warning")] = None

    def _warn_of_unlisted(self, name: str, span: Span, grain: str, listed: int) -> None:
        if unlisted := len(self.executor.calendar.slots(span, grain)) - listed:
            message = f"{name} has no result for {counted(unlisted, grain)} of {span}, for which the data has no rows"
            hint = "Add them if they are wanted."
            self.data.warnings[Diagnostic("no-rows", message, hint=hint, severity="warning")] = None
