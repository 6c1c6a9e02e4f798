"""Plans and executes variables under one scenario, and tracks the variables, assumptions and data gaps involved."""

from __future__ import annotations

from collections import defaultdict

import polars as pl

from inforce.calendar import Span, within_period
from inforce.diagnostics import Diagnostic, counted
from inforce.execute.assumptions import Reliance
from inforce.execute.executor import Executor
from inforce.execute.scope import Domain, Tabulated, stacked
from inforce.plan.planner import Planner
from inforce.plan.plans import Plan
from inforce.plan.priced_reads import priced_by_interval
from inforce.plan.steps import Defined, Given, Read, Step
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.vocabulary import Table
from inforce.runs.dropped_balances import dropped_balances
from inforce.runs.quoted_ids import unlisted_ids
from inforce.runs.results import places_of, presented
from inforce.tables.data import Data


class Calculation:
    def __init__(self, analyses: Analyses, data: Data, days: Span | None, reached: set[object] | None = None) -> None:
        """`days` are the run's. Without them only values are wanted, and no gaps or assumptions are looked for."""
        self.analyses, self.timeline, self.data, self.days = analyses, analyses.timeline, data, days
        self.calendar = self.timeline.book.calendar
        self.executor = Executor(self.timeline, data, reached)
        self.planner = Planner(analyses, data, self.executor)
        self.reliance = Reliance(self.executor)
        # The variables that were worked out or stated, and those that were supplied.
        self.used: set[str] = set()
        self.supplied: set[str] = set()
        # The warnings of each table's rows that have been checked for gaps.
        self.gaps: dict[Read, tuple[Diagnostic, ...]] = {}
        self._known: set[Step] = set()
        self._priced: set[Read] = set()

    def frame(self, name: str, span: Span) -> pl.DataFrame:
        """One variable on days of one period and one version, as users see it."""
        analysis, period = self.analyses.on(span.last), self.calendar.period_of(span)
        declared = analysis.declarations[name]
        self.executor.period = period
        parts = [self._rows(name, days) for days in self.planner.times(name, span, analysis)]
        rows = stacked(parts) if parts else self.executor.nothing(tuple(map(str, declared.dimensions)), span)
        keys = [analysis.vocabulary.dimensions[dimension] for dimension in declared.dimensions]
        places = places_of(declared.rounding.step if declared.rounding else None)
        frame = presented(rows, keys, period, places, self.calendar)
        return frame.with_columns(version=pl.lit(analysis.version.label, pl.Categorical))

    def _rows(self, name: str, span: Span) -> Tabulated:
        plan, rows = self.result(name, span)
        if plan.only and rows.grain and within_period(rows.grain) and not rows.dimensions:
            self._warn_of_unlisted(name, span, rows.grain, rows.frame.height)
        if isinstance(plan.value, Given) and plan.value.stated:
            self._warn_of_stated(name, plan.analysis, span)
        return rows

    def result(self, name: str, span: Span, reader: Analysis | None = None) -> tuple[Plan, Tabulated]:
        self.executor.period = self.calendar.period_of(span)
        plan = self.planner.plan(name, span, self._known, reader)
        reads = self.to_check(plan)
        self.data.warnings.update(dict.fromkeys(plan.notes))
        for step in (step for step in plan.steps if isinstance(step, Defined)):
            self.data.warnings.update(dict.fromkeys(unlisted_ids(step.analysis, step.variable, self.data)))
        for given in (step for step in plan.steps if isinstance(step, Given) and step.stated):
            self.data.warnings.update(dict.fromkeys(dropped_balances(given, self.planner.openings, self.data)))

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
        for read in priced_by_interval(plan) if self.days else ():
            if read.span and read not in self._priced:
                self._priced.add(read)
                held = self.executor.held(read.table, self.calendar.period_of(read.span))
                self.data.warn_of_whole_readings(read.table, read.span, held)
        self.used |= {step.variable.name for step in plan.steps if isinstance(step, Defined)}
        self.used |= {step.name for step in plan.steps if isinstance(step, Given) and step.stated}
        self.supplied |= plan.supplied
        self._known.update(plan.steps)
        return plan, rows

    def to_check(self, plan: Plan) -> list[Read]:
        """For each table and period, the days from the first that is read to the last, and the run's own days."""
        spans: dict[tuple[Table, Span], list[Span]] = defaultdict(list)
        for read in plan.reads if self.days else ():
            if self.days and read.span:
                period = self.calendar.whole_period(read.span)
                spans[read.table, period] += filter(None, (read.span, self.days.overlap(period)))
        return [Read(table, Span(min(own).first, max(days.last for days in own))) for (table, _), own in spans.items()]

    def find_gaps(self, reads: list[Read]) -> None:
        for read in reads:
            if read not in self.gaps and read.span:
                self.gaps[read] = self.data.gaps(
                    read.table, read.span, self.executor.held(read.table, self.calendar.period_of(read.span))
                )

    def _warn_of_stated(self, name: str, analysis: Analysis, time: Span) -> None:
        data, openings = self.data, self.planner.openings
        table = next(own for own in openings.tables(name, analysis) if time.last in openings.stated_ends(own))
        when = self.calendar.periods.text(self.calendar.period_of(time)) if table.grain == "period" else time
        message = f"{table.name} states the position for {when}, so it is taken as given and not worked out"
        hint = "To have it worked out, state only earlier periods."
        data.warnings[Diagnostic("data", message, data.where(table.name), hint, severity="warning")] = None

    def _warn_of_unlisted(self, name: str, span: Span, grain: str, listed: int) -> None:
        if unlisted := len(self.executor.calendar.slots(span, grain)) - listed:
            message = f"{name} has no result for {counted(unlisted, grain)} of {span}, for which the data has no rows"
            hint = "Add them if they are wanted."
            self.data.warnings[Diagnostic("no-rows", message, hint=hint, severity="warning")] = None
