"""Plans a variable for some days: which rules it takes, on which rows, and from which periods.

Starting from the variable, the planner ties each name to the version in force at its own time and turns each formula
into steps, so that nothing later has to choose a version or a period again. It reads no rows. It asks the data only
which tables and periods there are, and asks for the value of what varies by nothing and shapes the plan: a window's
ends, a condition on a whole period, a total of zero. The executor, `explain`, the search for a missing input, the gap
warnings, the list of assumptions and the cluster's tasks all read the result.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Container, Hashable, Iterator
from datetime import date
from typing import Any

import attrs

from inforce.calendar import LAST_DAY, Span, is_finer, within_period
from inforce.decimals import parse_number
from inforce.diagnostics import Diagnostic, InforceError, refusal
from inforce.formula.tree import Node, Reference, Text
from inforce.formula.units import is_quantity
from inforce.plan.backlog import Backlog
from inforce.plan.constants import VARIES, Known
from inforce.plan.emptiness import all_of, anywhere, zero_where_empty
from inforce.plan.facts import Facts
from inforce.plan.formulas import plan_formula
from inforce.plan.functions import Aggregate, Terms
from inforce.plan.messages import no_table, no_value, not_in_force
from inforce.plan.names import Values, is_single
from inforce.plan.openings import Openings
from inforce.plan.plans import Check, Plan
from inforce.plan.reads import read_of, split_at_midnight
from inforce.plan.registers import days_covered, ending_days, owned
from inforce.plan.result_rows import result_rows
from inforce.plan.rows import EVERYWHERE, Rows
from inforce.plan.rule_tables import rule_column
from inforce.plan.sparsity import Wide, nonzero, without_rows
from inforce.plan.steps import (
    TRUE,
    ZERO,
    Apply,
    Branch,
    Cases,
    Column,
    Constant,
    Defined,
    Given,
    Missing,
    Outer,
    Parameter,
    Rounded,
    Site,
    Step,
    walk,
    zero_of,
)
from inforce.plan.supplied import table_for
from inforce.plan.times import by_days
from inforce.plan.versions import Setting, meaning, note_other_values, other_wordings
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.choices import Choices
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.variable import Case, Guard, Variable
from inforce.rulebook.vocabulary import Table

# Enough for the longest chain of variables that a rulebook may have, each with a formula some levels deep.
_STACK = 10_000


class Planner:
    def __init__(
        self,
        analyses: Analyses,
        facts: Facts,
        values: Values | None = None,
        stated_before: date | None = None,
        every_branch: bool = False,
    ) -> None:
        """Without `values`, all that hangs on data is kept.

        `stated_before` plans one period of a carried value alone. With `every_branch`, no condition rules one out.
        """
        self.analyses, self.timeline, self.facts, self._values = analyses, analyses.timeline, facts, values
        self.calendar = self.timeline.book.calendar
        self.openings = Openings(analyses, facts, stated_before)
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _STACK))
        self._every_branch = every_branch
        self._steps: dict[Hashable, Step] = {}
        self._sound: set[tuple[str, Analysis]] = set()
        self._backlog, self._asked = Backlog(), Span(LAST_DAY, LAST_DAY)
        self._distinct: dict[Hashable, list[Any]] = {}

    def times(self, name: str, span: Span, analysis: Analysis) -> list[Span]:
        """The parts of some days that are planned apart: each day on which a span ends, or of a daily balance."""
        declared = analysis.declarations[name]
        if declared.span and declared.span in self.calendar.spans:
            days = [day for day in span if self.calendar.spans[declared.span].around(day).last == day]
        elif declared.span:
            setting = Setting.of(analysis, Site(name, None, "", span, None), Choices(), span.last, [])
            days = ending_days(declared.span, span, setting, self)
        elif declared.is_carried and declared.grain == "date":
            days = list(span)
        else:
            return [span]
        return [Span(day, day) for day in days]

    def plan(self, name: str, span: Span, known: Container[Step] = (), reader: Analysis | None = None) -> Plan:
        """The days are one of its `times`. `known` steps were in an earlier plan, and are not listed again.

        `reader` is a later version, for a carried value that is stated for a period before its rule began.
        """
        analysis = reader or self.analyses.on(span.last)
        declared = analysis.declarations[name]
        span = self._asked = self.calendar.whole_period(span) if declared.grain == "period" else span
        if declared.span and declared.span in self.calendar.spans and self.times(name, span, analysis) != [span]:
            hint = f"Give the last day of one, such as {self.calendar.spans[declared.span].around(span.last).last}."
            raise refusal("not-in-force", f"{name} is per {declared.span}, and none ends on {span}", hint=hint)
        value = self.variable(name, analysis, span, span.last)
        steps, checks = dict.fromkeys(walk([value], known.__contains__)), list[Check]()
        queue = list(steps)
        for step in queue:
            for check in self._checks(step) if isinstance(step, Defined) else ():
                checks.append(check)
                if check.guard.check.warns:
                    # What only a warning reads need not be there, be complete, or pass its own checks.
                    continue
                fresh = [own for own in walk([check.listed, check.require], known.__contains__) if own not in steps]
                steps.update(dict.fromkeys(fresh))
                queue.extend(fresh)
        rows, only = result_rows(value, name, analysis, span, self.facts)
        plan = Plan(name, analysis, value, rows, only, tuple(checks), tuple(steps))
        if faults := [note for note in plan.notes if note.severity == "error"]:
            raise InforceError(*faults)
        return plan

    def formula(self, node: Node, setting: Setting) -> Step:
        return plan_formula(node, setting, self)

    def once(self, key: Hashable, plan: Callable[[], Step]) -> Step:
        if key not in self._steps:
            self._steps[key] = plan()
        return self._steps[key]

    def ending(self, span: str, day: date, setting: Setting) -> Step:
        return self.once((span, day), lambda: owned(span, "==", day, setting, self))

    def decide(self, step: Step) -> Known:
        if self._every_branch and step.kind == "condition":
            return VARIES
        return self._values.single(step) if self._values and self._can_ask(step) else step.known

    def distinct(self, step: Step, setting: Setting, among: Step | None = None) -> list[Any] | None:
        if not self._values or not self._can_ask(step):
            return None if step.known is VARIES else [] if step.known is None else [step.known]
        if (step, among) not in self._distinct:
            whole = Apply(step.kind, "only", (among, step)) if among else step
            keys, support = tuple(sorted(whole.dimensions)), nonzero(among) if among else EVERYWHERE
            listed, rest = without_rows(step, Wide(step.dimensions))
            support = listed if not among and listed and rest.known is None else support
            rows = Rows(support, keys, whole.grain, setting.span, setting.site, (whole,))
            self._distinct[step, among] = self._values.distinct(whole, rows)
        return self._distinct[step, among]

    def _can_ask(self, step: Step) -> bool:
        return step.known is VARIES and not (step.carried and self.openings.stated_before)

    def named(self, reference: Reference, setting: Setting, earlier: bool = False) -> Step:
        name, analysis = reference.label, setting.analysis
        symbol = analysis.symbols[name]
        if symbol.role in ("table", "column"):
            table = analysis.vocabulary.tables[reference.name]
            kind = symbol.shape.kind if reference.column else "condition"
            if table.written:
                return rule_column(table, reference.column, kind, setting, self.analyses, self._steps)
            if not table.optional and table.name not in self.facts.names:
                return Missing(kind, (no_table(table, self.facts),))
            column = self._column(table, reference.column, kind, setting.span)
            return self.once(column, lambda: split_at_midnight(column))

        def on(day: date, span: Span = setting.span) -> Step:
            if symbol.role == "parameter":
                return self._parameter(name, analysis, day, span)
            return self.variable(name, analysis, span, day, earlier)

        time = symbol.shape.time
        if not time:
            note_other_values(setting, name, lambda day: meaning(on(day)))
        elif time in analysis.inference.owners:
            assert setting.ends_on
            return on(setting.ends_on, Span(setting.ends_on, setting.ends_on))
        elif time in self.calendar.spans or (time == "date" and analysis.declarations[name].is_carried):
            cycle = self.calendar.cycle(time)
            runs = ((setting.span.overlap(run), run.last) for run in map(cycle.days, cycle.numbers(setting.span)))
            return by_days([(days, on(last, Span(last, last))) for days, last in runs if days], "date", setting)
        return on(setting.day)

    def variable(self, name: str, reader: Analysis, span: Span, day: date, earlier: bool = False) -> Step:
        """A variable with a time takes the rules of its own last day. One with none takes those of `day`."""
        shape, declared = reader.symbols[name].shape, reader.declarations[name]
        span = span if within_period(declared.grain) else self.calendar.whole_period(span)
        day = span.last if declared.grain else day
        analysis = self.analyses.on(day) if day >= self.timeline.book.start else None
        if not analysis or name not in analysis.declarations:
            if self.openings.is_stated(name, reader, span):
                return self._stated(name, reader, span)
            if earlier and declared.opens_at is not None:
                return Constant("number", declared.opens_at)
            if earlier and declared.stated_in and declared.span not in reader.inference.owners:
                raise self.openings.refusal(name, reader, self._asked)
            days = span if declared.grain else Span(day, day)
            return Missing(shape.kind, (not_in_force(self.analyses, name, days),), name=name, span=days)
        if analysis.symbols[name].shape != shape:
            message = f"{name} has other keys or another unit on {span} than the rule that reads it expects"
            hint = "Give the changed variable a new name."
            return Missing(shape.kind, (Diagnostic("dimension", message, hint=hint),))
        key = name, analysis, span
        if key in self._steps:
            return self._steps[key]
        if name in self.facts.names:
            table = table_for(name, analysis.declarations[name], analysis.vocabulary)
            return self.once(key, lambda: self._given(name, analysis, span, table, name))
        self._require_sound(name, analysis)
        variable = analysis.variable(name)
        if not variable.is_carried:
            self._steps[key] = self.define(variable, analysis, span, day)
        elif self.openings.is_stated(name, analysis, span):
            self._steps[key] = self._stated(name, analysis, span)
        else:
            self.openings.require(name, analysis, span, self._asked)
            self._backlog.do(lambda: self._carry(variable, analysis, span))
        return self._steps[key]

    def _carry(self, variable: Variable, analysis: Analysis, span: Span) -> None:
        step = self._steps[variable.name, analysis, span] = self.define(variable, analysis, span, span.last)
        # Asked now, while the period before has its answers, these never recurse through the whole history.
        nonzero(step)
        for name in step.dimensions:
            without_rows(step, Wide(frozenset([name]), for_stranger=True))

    def define(self, variable: Variable, analysis: Analysis, span: Span, day: date) -> Defined:
        shape, declared, notes = analysis.symbols[variable.name].shape, variable.declaration, list(variable.warnings)
        covers = self._covers(variable, analysis, span)
        settings = {
            case: Setting.of(analysis, _site(variable, case, span), case.choices, day, notes, covers)
            for case in variable.cases
        }
        whens = {case: plan_formula(case.when, own, self) for case, own in settings.items() if case.when is not None}
        decided = {
            case: self.decide(when)
            for case, when in whens.items()
            if case.when is not None and is_single(case.when, settings[case])
        }
        branches = []
        for case, setting in settings.items():
            ruled_out = decided.get(case) is False if case in whens else True in decided.values()
            formula = None if ruled_out else plan_formula(case.formula, setting, self)
            branches.append(Branch(case, setting.site, whens.get(case), formula, setting.parts))
        cases = Cases(shape.kind, tuple(branches))
        unrounded = zero_where_empty(cases, [own.formula for own in branches if own.formula]) if whens else cases
        value = Rounded(shape.kind, unrounded, declared.rounding) if declared.rounding else unrounded
        first, member, stated = settings[variable.cases[0]], None, None
        if variable.for_each is not None:
            member = self._member(variable, variable.for_each, first)
            is_zero_elsewhere = shape.kind == "number" and is_quantity(shape.unit, declared.output)
            value = (
                Apply(shape.kind, "if", (member, value, ZERO))
                if is_zero_elsewhere
                else Apply(shape.kind, "only", (member, value))
            )
        if declared.span in analysis.inference.owners:
            assert declared.span
            if variable.stated_in is not None:
                listed, stated = (
                    self.named(own, first) for own in (Reference.of(variable.stated_in.name), variable.stated_in)
                )
                value = Apply("number", "if", (listed, stated, value))
            ending = self.ending(declared.span, span.last, first)
            member = all_of([ending, member or TRUE])
            value = (
                Apply(shape.kind, "if", (ending, value, zero_of(value)))
                if shape.kind in ("number", "condition")
                else Apply(shape.kind, "only", (ending, value))
            )
        if declared.time and not within_period(declared.time):
            notes += other_wordings(self.analyses, variable, first.site, first.covers)
        warnings = tuple(dict.fromkeys(notes))
        return Defined(
            shape.kind,
            value,
            variable,
            analysis,
            span,
            cases,
            unrounded,
            member,
            warnings,
            first.covers,
            stated if isinstance(stated, Column) else None,
        )

    def _covers(self, variable: Variable, analysis: Analysis, last: Span) -> Span | None:
        span = variable.declaration.span
        if not span or span in self.calendar.spans:
            return self.calendar.spans[span].around(last.last) if span else None
        setting = Setting.of(analysis, _site(variable, variable.cases[0], last), Choices(), last.last, [])
        return days_covered(span, last.last, setting, self)

    def _member(self, variable: Variable, table: Reference, setting: Setting) -> Step:
        """Whether the table has any row at a variable's keys. It may have more keys, or a shorter time."""
        shape = setting.shape(table)
        over, finer = (
            shape.dimensions - set(variable.dimensions),
            within_period(shape.grain) and is_finer(shape.grain, variable.grain),
        )
        inner = setting.for_terms(setting.span, shape.grain if finer else variable.grain)
        listed = plan_formula(table, inner, self)
        if not over and not finer:
            return listed
        rows = Rows((), (), inner.site.grain, inner.span, inner.site, (listed,))
        per = (variable.grain or "period") if finer else None
        return anywhere(Aggregate("number", "sum", (Terms(rows, listed),), over, per, setting.site), [listed])

    def _stated(self, name: str, analysis: Analysis, span: Span) -> Given:
        column = analysis.variable(name).stated_in
        if column is None or analysis.declarations[name].span in analysis.inference.owners:
            # Only where earlier times are taken to be stated, so that their values are never asked for.
            table = table_for(name, analysis.declarations[name], analysis.vocabulary)
            return attrs.evolve(self._given(name, analysis, span, table, name), stated=True)
        given = self._given(name, analysis, span, analysis.vocabulary.tables[column.name], column.column)
        notes = tuple(self.openings.misdated(name, analysis, self.calendar.period_of(span)))
        return attrs.evolve(given, stated=True, notes=notes)

    def _given(self, name: str, analysis: Analysis, span: Span, table: Table, column: str) -> Given:
        value: Step = self._column(table, column, analysis.symbols[name].shape.kind, span)
        if analysis.declarations[name].span:
            value = Outer(value.kind, value, span, Site(name, None, "", span, "date"))
        return Given(value.kind, value, name, analysis, span, False)

    def _column(self, table: Table, name: str, kind: str, span: Span, at_most: str | None = None) -> Column:
        read = read_of(table, name, span, self.calendar, self.facts, at_most)
        column = self._steps.setdefault((read, name), Column(kind, read, name))
        assert isinstance(column, Column)
        return column

    def _parameter(self, name: str, reader: Analysis, day: date, span: Span) -> Step:
        kind = reader.symbols[name].shape.kind
        analysis = self.analyses.on(day) if day >= self.timeline.book.start else None
        value = analysis.version.parameters[name].value if analysis else None
        if not analysis or value is None:
            days = span if day in span else Span(day, day)
            return Missing(kind, (no_value(self.timeline, name, days),), name=name, span=days)
        return Parameter(kind, str(value) if kind == "text" else parse_number(value), name, analysis, span)

    def _require_sound(self, name: str, analysis: Analysis) -> None:
        if (name, analysis) not in self._sound:
            reached = closure(analysis, [name], self.facts.names)
            if reached.faults:
                raise InforceError(*reached.faults)
            self._sound.update((other, analysis) for other in reached.variables)

    def _checks(self, step: Defined) -> Iterator[Check]:
        for guard in step.variable.guards:
            table = step.analysis.vocabulary.tables[guard.for_each.name]
            spans = [self.calendar.whole_period(step.span) if guard.grain == "period" else step.span]
            for span in self.timeline.split(step.covers) if within_period(table.grain) else spans:
                if table.name in self.facts.names and (
                    not table.grain or self.facts.lists(table, self.calendar.period_of(span))
                ):
                    yield self.check(guard, step.analysis, span)

    def check(self, guard: Guard, analysis: Analysis, span: Span) -> Check:
        table, notes = analysis.vocabulary.tables[guard.for_each.name], list[Diagnostic]()
        site = Site(
            f"the check {guard.check.id}", guard.check.require.place_at(0), guard.provision.section, span, guard.grain
        )
        day = (
            min(max(span.last, analysis.version.span.first), analysis.version.span.last)
            if not guard.grain
            else span.last
        )
        try:
            require = plan_formula(guard.require, Setting.of(analysis, site, guard.choices, day, notes), self)
        except InforceError as error:
            if not guard.check.warns:
                raise
            require = Missing("condition", tuple(error.diagnostics))
        listed = self._column(table, "", "condition", span, require.grain)
        fixed = {name: key.label for name, key in guard.for_each.bindings.items() if isinstance(key, Text)}
        return Check(guard, site, listed, fixed, require, tuple(own for own in notes if own.code != "unsplit"))


def _site(variable: Variable, case: Case, span: Span) -> Site:
    place = (case.definition.formula or case.definition.name).place_at(0)
    return Site(variable.name, place, case.provision.section, span, variable.declaration.time)
