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

from inforce.calendar import Span, is_finer, within_period
from inforce.decimals import parse_number
from inforce.diagnostics import Diagnostic, InforceError
from inforce.formula.tree import Call, Reference, Text
from inforce.plan.backlog import Backlog
from inforce.plan.constants import VARIES, Cell, Known
from inforce.plan.emptiness import all_of, anywhere, zero_where_empty
from inforce.plan.facts import Facts
from inforce.plan.formulas import is_single, plan_formula
from inforce.plan.functions import Aggregate, Function, Terms
from inforce.plan.keys import is_quantity, with_found_keys
from inforce.plan.messages import no_table, no_value, not_in_force
from inforce.plan.openings import Openings
from inforce.plan.plans import Check, Plan
from inforce.plan.rows import EVERYWHERE, Rows, rows_of
from inforce.plan.rule_tables import rule_column
from inforce.plan.sparsity import Wide, nonzero, without_rows
from inforce.plan.steps import (
    ZERO,
    Apply,
    Branch,
    Cases,
    Column,
    Defined,
    Given,
    Missing,
    Parameter,
    Read,
    Rounded,
    Site,
    Step,
    walk,
)
from inforce.plan.supplied import table_for
from inforce.plan.versions import Setting, meaning, note_other_values, other_wordings
from inforce.rulebook.variables.analysis import Analyses, Analysis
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
        work_out: Callable[[Step], Cell] | None = None,
        stated_before: int | None = None,
        every_branch: bool = False,
    ) -> None:
        """`work_out` gives the value of a step that varies by nothing. Without it, all that hangs on data is kept.

        `stated_before` plans one period of a carried value alone. With `every_branch`, no condition rules one out.
        """
        self.analyses, self.timeline, self.facts, self._work_out = analyses, analyses.timeline, facts, work_out
        self.calendar = self.timeline.book.calendar
        self.openings = Openings(analyses, facts, stated_before)
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _STACK))
        self._every_branch = every_branch
        self._steps: dict[Hashable, Step] = {}
        self._sound: set[tuple[str, Analysis]] = set()
        self._backlog, self._period = Backlog(), 0

    def plan(self, name: str, span: Span, known: Container[Step] = (), reader: Analysis | None = None) -> Plan:
        """The days lie in one period and one version. `known` steps were in an earlier plan, and are not listed again.

        `reader` is a later version, for a carried value that is stated for a period before its rule began.
        """
        analysis = reader or self.analyses.on(span.last)
        declared, self._period = analysis.declarations[name], self.calendar.period_of(span)
        span = self.calendar.whole_period(span) if declared.grain == "period" else span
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
        rows, only = self.listing(value, name, analysis, span)
        plan = Plan(name, analysis, value, rows, only, tuple(checks), tuple(steps))
        if faults := [note for note in plan.notes if note.severity == "error"]:
            raise InforceError(*faults)
        return plan

    def decide(self, step: Step) -> Known:
        if self._every_branch and step.kind == "condition":
            return VARIES
        if step.known is not VARIES or not self._work_out or (step.carried and self.openings.stated_before is not None):
            return step.known
        return self._work_out(step)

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
            return self._column(table, reference.column, kind, setting.span)

        def on(day: date) -> Step:
            if symbol.role == "parameter":
                return self._parameter(name, analysis, day, setting.span)
            return self.variable(name, analysis, setting.span, day, earlier)

        if not symbol.shape.grain:
            note_other_values(setting, name, lambda day: meaning(on(day)))
        return on(setting.day)

    def variable(self, name: str, reader: Analysis, span: Span, day: date, earlier: bool = False) -> Step:
        """A variable with a time takes the rules of its own last day. One with none takes those of `day`."""
        shape = reader.symbols[name].shape
        span = span if within_period(shape.grain) else self.calendar.whole_period(span)
        day = span.last if shape.grain else day
        analysis = self.analyses.on(day) if day >= self.timeline.book.start else None
        if not analysis or name not in analysis.declarations:
            if self.openings.is_stated(name, reader, self.calendar.period_of(span)):
                return self._stated(name, reader, span)
            if earlier and reader.declarations[name].stated_in:
                raise self.openings.refusal(name, reader, self._period - 1)
            days = span if shape.grain else Span(day, day)
            return Missing(shape.kind, (not_in_force(self.analyses, name, days),), name=name, span=days)
        if analysis.symbols[name].shape != shape:
            message = f"{name} has other keys or another unit on {span} than the rule that reads it expects"
            return Missing(
                shape.kind, (Diagnostic("dimension", message, hint="Give the changed variable a new name."),)
            )
        key = name, analysis, span
        if key in self._steps:
            return self._steps[key]
        if name in self.facts.names:
            table = table_for(name, analysis.declarations[name], analysis.vocabulary)
            self._steps[key] = Given(
                shape.kind, self._column(table, name, shape.kind, span), name, analysis, span, False
            )
            return self._steps[key]
        self._require_sound(name, analysis)
        variable = analysis.variable(name)
        if variable.stated_in is None:
            self._steps[key] = self.define(variable, analysis, span, day)
        elif self.openings.is_stated(name, analysis, self.calendar.period_of(span)):
            self._steps[key] = self._stated(name, analysis, span)
        else:
            self.openings.require(name, analysis, self.calendar.period_of(span), self._period - 1)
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
        settings = {
            case: Setting.of(analysis, _site(variable, case, span), case.choices, day, notes) for case in variable.cases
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
        first, member = settings[variable.cases[0]], None
        if variable.for_each is not None:
            member = self._member(variable, variable.for_each, first)
            is_zero_elsewhere = shape.kind == "number" and is_quantity(shape.unit, declared.output)
            value = (
                Apply(shape.kind, "if", (member, value, ZERO))
                if is_zero_elsewhere
                else Apply(shape.kind, "only", (member, value))
            )
        if variable.grain == "period":
            notes += other_wordings(self.analyses, variable, first.site)
        return Defined(
            shape.kind, value, variable, analysis, span, cases, unrounded, member, tuple(dict.fromkeys(notes))
        )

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
        assert column is not None
        value = self._column(analysis.vocabulary.tables[column.name], column.column, "number", span)
        return Given(
            "number",
            value,
            name,
            analysis,
            span,
            True,
            tuple(self.openings.misdated(name, analysis, self.calendar.period_of(span))),
        )

    def _column(self, table: Table, name: str, kind: str, span: Span) -> Step:
        read = Read(
            table, span if within_period(table.grain) else self.calendar.whole_period(span) if table.grain else None
        )
        return self._steps.setdefault((read, name), Column(kind, read, name))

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
            for span in self.timeline.split(step.span) if within_period(table.grain) else spans:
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
        listed = self._column(table, "", "condition", span)
        assert isinstance(listed, Column)
        fixed = {name: key.label for name, key in guard.for_each.bindings.items() if isinstance(key, Text)}
        return Check(guard, site, listed, fixed, require, tuple(own for own in notes if own.code != "unsplit"))

    def listing(self, value: Step, name: str, analysis: Analysis, span: Span) -> tuple[Rows, Step | None]:
        """The rows of a result, and a condition that they must meet if those may be too many."""
        declared, only = analysis.declarations[name], None
        dimensions = tuple(map(str, declared.dimensions))
        site = (
            value.cases.branches[0].site if isinstance(value, Defined) else Site(name, None, "", span, declared.grain)
        )
        # A total, or one line for each registered id, is listed even where it is zero.
        registers = [analysis.vocabulary.dimensions[name].listed_in for name in dimensions]
        is_short = not within_period(declared.grain) and (
            not registers or (len(registers) == 1 and registers[0] in self.facts.names)
        )
        support = EVERYWHERE if is_short else nonzero(value)
        if isinstance(value, Given) and isinstance(value.value, Column):
            support = rows_of(value.value.read)
        elif isinstance(value, Defined) and (
            conditions := [own for own in (value.member, _anything_taken(value)) if own]
        ):
            only = all_of(conditions)
            support = nonzero(only)
        rows = Rows(support, dimensions, declared.grain, span, site, (value,))
        if isinstance(value, Defined) and not only:
            rows = with_found_keys(rows, value, declared.grain, value.variable.cases[0].choices, analysis.vocabulary)
        return rows, only


def _anything_taken(step: Defined) -> Step | None:
    """For a variable that is just a function of some chosen rows, whether there are any."""
    branch, *others = step.cases.branches
    function = branch.formula
    is_whole = not others and not branch.when and isinstance(branch.case.formula, Call)
    if not is_whole or not step.variable.dimensions or not isinstance(function, Function) or function.absent_is_zero:
        return None
    wheres = [own.where for own in function.terms if own.where]
    if not wheres or any(own.rows.narrowed for own in function.terms):
        return None
    return anywhere(function, wheres) if isinstance(function, Aggregate) else wheres[0]


def _site(variable: Variable, case: Case, span: Span) -> Site:
    place = (case.definition.formula or case.definition.name).place_at(0)
    return Site(variable.name, place, case.provision.section, span, variable.grain)
