"""Proves that a variable's cases leave no gap and do not overlap, or shows values for which they do."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

import attrs
import z3

from inforce.diagnostics import Code, Diagnostic, Place, listing
from inforce.proofs.examples import ExampleFinder
from inforce.proofs.formulas import Translator, Trust
from inforce.proofs.premises import Premises
from inforce.proofs.settings import Setting
from inforce.rulebook.model import BASELINE
from inforce.rulebook.variables.variable import Case, Variable


def prove_cases(variable: Variable, premises: Premises) -> Iterator[Diagnostic]:
    for finding in _findings(variable, premises):
        unsteady = sorted({name for (name, reach) in premises.answers if not premises.is_steady(name, reach)})
        hint = (
            f"It reads other days, on which the rules for {listing(unsteady)} are not the same. "
            "Start such a change on the first day of a period, or make the conditions cover every value."
        )
        yield attrs.evolve(finding, hint=hint) if unsteady and finding.code == "undecided" else finding


def _findings(variable: Variable, premises: Premises) -> Iterator[Diagnostic]:
    stated = [case for case in variable.cases if case.when is not None]
    # A finding points at the case that an amendment touched last, which is the likeliest to be at fault.
    order = [BASELINE, *premises.sides[0].timeline.schedule.amendments]
    stated.sort(key=lambda case: order.index(case.definition.origin))
    for first, second in combinations(stated, 2):
        if (values := _counter_example(premises, variable, [first, second], z3.And)) != "":
            both = f"{first.provision.section} and {second.provision.section} both define {variable.name}"
            yield _finding("overlap", both, values, "Narrow one of the two conditions.", [second, first])
    has_otherwise = len(stated) < len(variable.cases)
    if not has_otherwise and (values := _counter_example(premises, variable, stated, _none_of)) != "":
        hint = "Widen a condition, or add a case with 'when: otherwise'."
        yield _finding("gap", f"no case of {variable.name} applies", values, hint, stated[::-1])


def _none_of(conditions: list[Any]) -> Any:
    return z3.Not(z3.Or(conditions))


def _counter_example(
    premises: Premises, variable: Variable, cases: Sequence[Case], fault: Callable[[list[Any]], Any]
) -> str | None:
    """Values that show the fault. Empty if it is proved impossible, and None if neither could be done."""
    setting = Setting.of(premises.sides[0], variable.declaration.time)

    def claim(logic: Translator) -> Any:
        whens = [logic.term(case.when, setting.choosing(case.choices)) for case in cases if case.when is not None]
        member = logic.member(variable, setting)
        return z3.And(fault([when.value for when in whens]), *(when.defined for when in whens), member.value)

    # What holds whatever the variables and parameters are holds too where a run supplies or sets them.
    for trust in (Trust(), Trust(definitions=True, steady_parameters=True, values=True)):
        if (logic := Translator(premises, trust)).is_impossible(claim(logic)):
            return ""
    finder = ExampleFinder(premises)
    if (found := finder.find(claim(finder), finder.shown)) is None:
        return None
    values = listing([f"{name} = {value}" for name, value in found.items()], limit=30)
    return f"when {values}" if values else "whatever the data"


def _finding(code: Code, problem: str, values: str | None, hint: str, cases: Sequence[Case]) -> Diagnostic:
    related = tuple((f"the case in {case.provision.section}", _place(case)) for case in cases[1:])
    place, section = _place(cases[0]), cases[0].provision.section
    if values is None:
        message = f"it is undecided whether there are values for which {problem}"
        hint = "Simplify the conditions. A run that meets such values is refused, never guessed at."
        return Diagnostic("undecided", message, place, hint, section, related=related, severity="warning")
    return Diagnostic(code, f"{problem} {values}", place, hint, section, related=related)


def _place(case: Case) -> Place:
    return case.definition.when.place_at(0) if case.definition.when else case.definition.name.place
