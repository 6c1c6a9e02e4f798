"""Where a value that is carried from period to period starts from: a position that the data states."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date

from inforce.calendar import ONE_DAY, Span, day_of, within_period
from inforce.diagnostics import Diagnostic, InforceError, listing
from inforce.formula.tree import Call, Node, looked_up
from inforce.plan.facts import Facts
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import carried_with
from inforce.rulebook.vocabulary import Table


class NoOpening(InforceError):
    """A carried value has no stated position to start from."""


class Openings:
    """A value is for a `time`: its period, or its day, which for a span is the last."""

    def __init__(self, analyses: Analyses, facts: Facts, stated_before: date | None = None) -> None:
        """With `stated_before`, all earlier times and no others count as stated, to plan one period alone."""
        self.analyses, self.facts, self.stated_before = analyses, facts, stated_before
        self.calendar = analyses.timeline.book.calendar
        self._ends: dict[Table, set[date]] = {}
        self._tables: dict[tuple[Analysis, str], list[Table]] = {}

    def tables(self, name: str, analysis: Analysis) -> list[Table]:
        """Its own table, then those of the values of the same time that it depends on and that depend on it."""
        if (analysis, name) not in self._tables:
            declared = analysis.declarations
            alike = [own for own in (name, *carried_with(analysis, name)) if declared[own].time == declared[name].time]
            columns = [analysis.variable(other).stated_in for other in alike if declared[name].stated_in]
            names = dict.fromkeys(column.name for column in columns if column is not None)
            self._tables[analysis, name] = [analysis.vocabulary.tables[own] for own in names]
        return self._tables[analysis, name]

    def is_stated(self, name: str, analysis: Analysis, time: Span) -> bool:
        """Values that depend on one another are stated together: a row for one states that time for all."""
        if not analysis.declarations[name].is_carried:
            return False
        if self.stated_before is not None:
            return time.last < self.stated_before
        return any(time.last in self.stated_ends(table) for table in self.tables(name, analysis))

    def stated_ends(self, table: Table) -> set[date]:
        """The last day of each time that a table states. A register's spans are stated row by row instead."""
        if table not in self._ends:
            found = (
                (self.calendar.periods.days(own).last for own in self.facts.periods(table))
                if table.grain == "period"
                else map(day_of, self.facts.days(table) if table.grain else ())
            )
            self._ends[table] = set(found)
        return self._ends[table]

    def require(self, name: str, analysis: Analysis, time: Span, asked: Span) -> None:
        """Refuses at once where walking back through all of history could only end at the rule's first day."""
        timeline, tables, declared = self.analyses.timeline, self.tables(name, analysis), analysis.declarations[name]
        if self.stated_before or declared.opens_at is not None or declared.span in analysis.inference.owners:
            return
        assert declared.time
        usable = Span(self.calendar.cycle(declared.time).around(timeline.book.start).first - ONE_DAY, time.last)
        if any(end in usable for table in tables for end in self.stated_ends(table)):
            return
        earlier = (self.analyses.of(own) for own in timeline.versions if own.span.first <= time.last)
        if all(
            always_looks_back(own, name, self.facts.names) and self.tables(name, own) == tables
            for own in earlier
            if name in own.declarations
        ):
            raise self.refusal(name, analysis, asked)

    def refusal(self, name: str, analysis: Analysis, asked: Span) -> NoOpening:
        """`asked` holds the days being settled."""
        tables, time = self.tables(name, analysis), analysis.declarations[name].time or "period"
        cycle = self.calendar.cycle(time)
        number = cycle.number(asked.first) - 1
        before = cycle.text(number) if time == "period" else str(cycle.days(number).last)
        message = f"{name} is carried from {time} to {time}, and no opening position is stated for {before} or earlier"
        hint = (
            f"Add the position at the close of {before} to {listing([table.name for table in tables])}, "
            "or name the run that closed it with --opening."
        )
        earliest = min((end for table in tables for end in self.stated_ends(table)), default=asked.first)
        if self.analyses.timeline.book.start <= earliest < asked.first:
            message = f"{name} is needed from before {earliest}, the earliest day for which its position is stated"
            hint = "A rule reads further back, as a sum over a year does. Start from an earlier position or run."
        section = analysis.variable(name).provision.section
        return NoOpening(Diagnostic("no-opening", message, self.facts.where(tables[0].name), hint, section))

    def misdated(self, name: str, analysis: Analysis, period: int) -> Iterator[Diagnostic]:
        """Rows for an earlier period that is only partly stated were probably meant for this one."""
        facts, together = self.facts, self.tables(name, analysis)
        table = together[0]
        if table.grain != "period":
            return
        earlier = [] if facts.lists(table, period) else [own for own in facts.periods(table) if own < period]
        if earlier and not all(facts.lists(other, max(earlier)) for other in together):
            then, now = self.calendar.periods.text(max(earlier)), self.calendar.periods.text(period)
            message = f"the rows of {table.name} for {then} are not carried on: the position stated for {now} has none"
            hint = f"If they still stood at the close of {now}, give them that period."
            yield Diagnostic("no-rows", message, facts.where(table.name), hint, severity="warning")


def always_looks_back(analysis: Analysis, name: str, supplied: Collection[str]) -> bool:
    """Whether it reads its own past in every period. A condition on a whole period, such as a reset, may end that."""
    seen: set[str] = set()

    def in_variable(other: str) -> bool:
        if other in seen or other in supplied or other not in analysis.declarations:
            return False
        seen.add(other)
        variable = analysis.variable(other)
        return any(
            in_formula(case.formula, variable.declaration.time)
            for case in variable.cases
            if all(own.when is None or varies(own.when, variable.declaration.time) for own in variable.cases)
        )

    def in_formula(node: Node, grain: str | None) -> bool:
        if found := looked_up(node):
            return found[0].label == name if found[1] else in_variable(found[0].label)
        if isinstance(node, Call) and "over" in node.options:
            return False
        if isinstance(node, Call) and node.label == "if" and not varies(node.arguments[0], grain):
            return in_formula(node.arguments[0], grain)
        return any(in_formula(child, grain) for child in node.children)

    def varies(condition: Node, grain: str | None) -> bool:
        shape = analysis.inference.shape(condition, grain)
        return bool(shape.dimensions) or within_period(shape.grain)

    return in_variable(name)
