"""What planning shows about a version's formulas without any data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta

import attrs

from inforce.calendar import GRAINS, Span, spans_text, within_period
from inforce.diagnostics import Diagnostic, InforceError
from inforce.formula.tree import Call, Node, Number, Operation, Reference
from inforce.plan.facts import AnyData
from inforce.plan.functions import Function
from inforce.plan.planner import Planner
from inforce.plan.result_rows import result_rows
from inforce.plan.steps import Defined, Missing, walk
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.choices import Choices
from inforce.rulebook.variables.variable import Case, Guard, Variable

# Far enough into a version that its formulas look back only at itself.
_SETTLED_IN = timedelta(days=3650)
_MOST_PERIODS = 60


class Survey:
    def __init__(self, analyses: Analyses, analysis: Analysis) -> None:
        self.analyses, self.analysis, span = analyses, analysis, analysis.version.span
        self.calendar = analyses.timeline.book.calendar
        self._first, self._late = span.first, min(span.last, span.first + _SETTLED_IN)
        facts = AnyData(analysis.vocabulary.tables)
        self._at_start = Planner(analyses, facts, stated_before=self.calendar.periods.around(span.first).first)
        self._any_time = Planner(analyses, facts, stated_before=self._span(None).first, every_branch=True)

    def unsure_ids(self, variable: Variable) -> Iterator[Diagnostic]:
        """The functions over found ids, in its formulas and checks, that would count an id with no rows."""
        with suppress(InforceError):
            notes = list(self._define(variable).notes) if any(map(_has_function, variable.formulas())) else []
            for guard in (own for own in variable.guards if _has_function(own.require)):
                notes += self._any_time.check(guard, self.analysis, self._span(guard.grain)).notes
            yield from (note for note in notes if note.code == "dimension")

    def look_backs(self, variable: Variable) -> Iterator[Diagnostic]:
        """Where its first periods in this version read a variable or parameter from before that one began."""
        nodes = [node for tree in variable.formulas() for node in tree.walk()]
        # A formula that tests the date may keep to the right days.
        if (
            not variable.grain
            or variable.declaration.span
            or any(isinstance(node, Operation) and Reference.of("date") in node.children for node in nodes)
        ):
            return
        found: dict[tuple[Case, str], list[tuple[Span, Diagnostic]]] = defaultdict(list)
        for span in self._first_spans(variable.grain, _reach(nodes)):
            with suppress(InforceError):
                for branch in self._at_start.define(variable, self.analysis, span, span.last).cases.branches:
                    steps = walk(filter(None, (branch.when, branch.formula)), lambda step: isinstance(step, Defined))
                    for step in (step for step in steps if isinstance(step, Missing) and self._is_early(step, span)):
                        found[branch.case, step.name].append((span, step.faults[0]))
        for (case, name), early in found.items():
            days, fault = spans_text(span for span, _ in early), early[0][1]
            message = f"{variable.name} cannot be worked out for {days}, as it looks back too far: {fault.message}"
            after = self.calendar.periods.text(self.calendar.period_of(early[-1][0]) + 1)
            guard = f"if(period < {after}, ...)" if variable.grain == "period" else "if(date < ...)"
            hint = f"Start {name} earlier, or have the formula say what holds until then, with {guard}."
            place = (case.definition.formula or case.definition.name).place_at(0)
            yield Diagnostic(fault.code, message, place, hint, case.provision.section, severity="warning")

    def rests_on_found_keys(self, formula: Case | Guard) -> bool:
        """Whether `keys: found` changes what a formula does."""
        found = Choices(formula.choices.parameters_at, True, formula.choices.repeats, frozenset(["keys"]))
        try:
            if isinstance(formula, Guard):
                check = self._any_time.check(
                    attrs.evolve(formula, choices=found), self.analysis, self._span(formula.grain)
                )
                step, notes, is_narrowed = check.require, check.notes, False
            else:
                variable = self.analysis.variable(formula.definition.name)
                alone = attrs.evolve(variable, cases=(attrs.evolve(formula, choices=found),), warnings=())
                whole = attrs.evolve(variable, cases=tuple(attrs.evolve(own, choices=found) for own in variable.cases))
                defined = self._define(alone)
                rows, _ = result_rows(
                    self._define(whole), variable.name, self.analysis, defined.span, self._any_time.facts
                )
                step, notes, is_narrowed = defined.cases, defined.notes, rows.narrowed
        except InforceError:
            return True
        functions = (own for own in walk([step], lambda own: isinstance(own, Defined)) if isinstance(own, Function))
        is_narrowed = is_narrowed or any(terms.rows.narrowed for own in functions for terms in own.terms)
        return is_narrowed or any(note.code == "dimension" for note in notes)

    def _first_spans(self, grain: str, reach: int | None) -> list[Span]:
        first = Span(self._first, self._first)
        if reach is None or grain != "period":
            return [] if reach is None else [first]
        periods = (
            self.calendar.periods.days(self.calendar.period_of(first) + ahead)
            for ahead in range(min(max(reach, 1), _MOST_PERIODS))
        )
        return [period for period in periods if period.last in self.analysis.version.span]

    def _is_early(self, step: Missing, span: Span) -> bool:
        """A variable that begins inside the period itself is reported as an error, where the two versions meet."""
        if step.span is None or step.span.last >= self._first:
            return False
        return not self.analysis.symbols[step.name].shape.grain or step.span.first < span.first

    def _define(self, variable: Variable) -> Defined:
        return self._any_time.define(variable, self.analysis, self._span(variable.grain), self._late)

    def _span(self, grain: str | None) -> Span:
        day = Span(self._late, self._late)
        return day if within_period(grain) else self.calendar.whole_period(day)


def _has_function(tree: Node) -> bool:
    return any(isinstance(node, Call) and set(node.over) - set(GRAINS) for node in tree.walk())


def _reach(nodes: list[Node]) -> int | None:
    """About how many steps back formulas can go, from the numbers in them. None if they keep to their own time."""
    calls = [
        node for node in nodes if isinstance(node, Call) and (node.label == "previous" or set(node.over) & set(GRAINS))
    ]
    steps = (
        part for call in calls for part in (call.arguments[1:] if call.label == "previous" else call.listed("from"))
    )
    numbers = (int(node.value) for part in steps for node in part.walk() if isinstance(node, Number))
    return max(numbers, default=1) if calls else None
