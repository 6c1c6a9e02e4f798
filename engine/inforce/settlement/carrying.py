"""Values carried from period to period, starting from a position that the data states."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from inforce.calendar import period_of, period_text
from inforce.diagnostics import Diagnostic, InforceError, listing
from inforce.rulebook.analysis import Analysis
from inforce.rulebook.dependencies import carried_with
from inforce.rulebook.variables import Variable
from inforce.rulebook.vocabulary import Table
from inforce.settlement.recurrence import always_looks_back
from inforce.settlement.scope import Context, Tabulated, Unavailable, single_column

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator


class NoOpening(InforceError):
    """A carried value has no stated position to start from."""


class _EarlierFirst(Exception):
    """Unwinds a period's work when it needs an earlier one, so that a long history is a loop and not a recursion."""

    def __init__(self, variable: Variable, context: Context) -> None:
        self.wanted = variable, context


class Carrying:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.done: dict[tuple[Variable, Context], Tabulated | Unavailable] = {}
        self._unopened: dict[tuple[Variable, Context], NoOpening] = {}
        self._waiting: list[tuple[Variable, Context]] = []
        self._loops: dict[tuple[Analysis, str], list[str]] = {}

    def results(self, variable: Variable, context: Context) -> Tabulated:
        if stated := self.stated(variable.name, context):
            return stated
        if (variable, context) in self._unopened:
            raise NoOpening(*self._unopened[variable, context].diagnostics)
        if (variable, context) not in self.done:
            self.require_opening(variable.name, context, context.span.period - 1)
            if not self._waiting:
                self._work_through(variable, context)
            elif context.span < self._waiting[-1][1].span:
                raise _EarlierFirst(variable, context)
            else:
                self._work_out(variable, context)
        result = self.done[variable, context]
        if isinstance(result, Unavailable):
            raise Unavailable(*result.diagnostics)
        return result

    def require_opening(self, name: str, context: Context, wanted: int) -> None:
        """Refuses at once where walking back through every period could only end at the rule's first."""
        analyses, timeline, data = self.evaluator.analyses, self.evaluator.timeline, self.evaluator.data
        usable = range(period_of(timeline.book.start) - 1, context.span.period + 1)
        if any(period in usable for table in self.tables(name, context.analysis) for period in data.periods(table)):
            return
        earlier = (analyses.of(version) for version in timeline.versions if version.span.first <= context.span.last)
        if all(
            always_looks_back(analysis, name, self.evaluator.data.inputs.by_name)
            and self.tables(name, analysis) == self.tables(name, context.analysis)
            for analysis in earlier
            if name in analysis.declarations
        ):
            raise NoOpening(self._no_opening(name, context.analysis, wanted))

    def before_its_start(self, name: str, context: Context) -> Tabulated | None:
        """A carried value for a period before its rule came into force, which only the data can state."""
        if context.analysis.declarations[name].stated_in is None:
            return None
        if stated := self.stated(name, context):
            return stated
        asked = self._waiting[0][1].span.period - 1 if self._waiting else context.span.period
        raise NoOpening(self._no_opening(name, context.analysis, asked))

    def stated(self, name: str, context: Context) -> Tabulated | None:
        """Values that depend on one another are stated together: a row for one states the period for all."""
        column = context.analysis.variable(name).stated_in
        if column is None or not self._is_stated(name, context.analysis, context.span.period):
            return None
        table = self.evaluator.timeline.vocabulary.tables[column.name]
        self._warn_if_misdated(table, self.tables(name, context.analysis), context.span.period)
        return single_column(self.evaluator.rows(table, context.span), table, column.column)

    def tables(self, name: str, analysis: Analysis) -> list[Table]:
        columns = [analysis.variable(other).stated_in for other in (name, *self._loop(name, analysis))]
        return list(dict.fromkeys(analysis.vocabulary.tables[column.name] for column in columns if column is not None))

    def _warn_if_misdated(self, table: Table, together: list[Table], period: int) -> None:
        """Rows for an earlier period that is only partly stated were probably meant for this one."""
        data = self.evaluator.data
        earlier = [] if data.lists(table, period) else [own for own in data.periods(table) if own < period]
        if earlier and not all(data.lists(other, max(earlier)) for other in together):
            then, now = period_text(max(earlier)), period_text(period)
            message = f"the rows of {table.name} for {then} are not carried on: the position stated for {now} has none"
            hint = f"If they still stood at the close of {now}, give them that period."
            data.warnings[Diagnostic("no-rows", message, data.where(table.name), hint, severity="warning")] = None

    def _loop(self, name: str, analysis: Analysis) -> list[str]:
        if (analysis, name) not in self._loops:
            self._loops[analysis, name] = carried_with(analysis, name)
        return self._loops[analysis, name]

    def _is_stated(self, name: str, analysis: Analysis, period: int) -> bool:
        return any(self.evaluator.data.lists(table, period) for table in self.tables(name, analysis))

    def _work_through(self, variable: Variable, context: Context) -> None:
        self._waiting.append((variable, context))
        try:
            while self._waiting:
                current = self._waiting[-1]
                try:
                    self._work_out(*current)
                    self._waiting.pop()
                except _EarlierFirst as earlier:
                    self._waiting.append(earlier.wanted)
                if current[1] != context:
                    self.evaluator.release(current[1].span.period)
        except NoOpening as error:
            self._unopened.update(dict.fromkeys(self._waiting, error))
            raise
        finally:
            self._waiting.clear()

    def _work_out(self, variable: Variable, context: Context) -> None:
        try:
            self.done[variable, context] = self.evaluator.computed(variable, context, listing=True)
        except Unavailable as error:
            self.done[variable, context] = error

    def _no_opening(self, name: str, analysis: Analysis, period: int) -> Diagnostic:
        tables, before = self.tables(name, analysis), period_text(period)
        message = f"{name} is carried from period to period, and no opening position is stated for {before} or earlier"
        hint = (
            f"Add the position at the close of {before} to {listing([table.name for table in tables])}, "
            "or name the run that closed it with --opening."
        )
        fault = Diagnostic("no-opening", message, self.evaluator.data.where(tables[0].name), hint)
        return attrs.evolve(fault, section=analysis.variable(name).provision.section)
