"""Proves that a variable's cases leave no gap and do not overlap, or shows values for which they do."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations
from typing import Any

import attrs
import z3

from inforce.diagnostics import Code, Diagnostic, Place, listing
from inforce.proofs.formulas import Setting, Translator
from inforce.rulebook.model import BASELINE
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.variable import Case, Variable


def prove_cases(analysis: Analysis, variable: Variable, unsteady: Collection[str]) -> Iterator[Diagnostic]:
    """A proof does not rely on the definitions of `unsteady` variables, whose rules change inside a period."""
    for finding in _findings(analysis, variable, unsteady):
        hint = f"The rules for {listing(sorted(unsteady))} change inside a period. Start that change on its first day."
        yield attrs.evolve(finding, hint=hint) if unsteady and finding.code == "undecided" else finding


def _findings(analysis: Analysis, variable: Variable, unsteady: Collection[str]) -> Iterator[Diagnostic]:
    stated = [case for case in variable.cases if case.when is not None]
    # A finding points at the case that an amendment touched last, which is the likeliest to be at fault.
    order = [BASELINE, *analysis.timeline.schedule.amendments]
    stated.sort(key=lambda case: order.index(case.definition.origin))
    for first, second in combinations(stated, 2):
        if (values := _counter_example(analysis, variable, [first, second], z3.And, unsteady)) != "":
            both = f"{first.provision.section} and {second.provision.section} both define {variable.name}"
            yield _finding("overlap", both, values, "Narrow one of the two conditions.", [second, first])
    has_otherwise = len(stated) < len(variable.cases)
    if not has_otherwise and (values := _counter_example(analysis, variable, stated, _none_of, unsteady)) != "":
        hint = "Widen a condition, or add a case with 'when: otherwise'."
        yield _finding("gap", f"no case of {variable.name} applies", values, hint, stated[::-1])


def _none_of(conditions: list[Any]) -> Any:
    return z3.Not(z3.Or(conditions))


def _counter_example(
    analysis: Analysis,
    variable: Variable,
    cases: Sequence[Case],
    fault: Callable[[list[Any]], Any],
    unsteady: Collection[str],
) -> str | None:
    """Values that show the fault. Empty if it is proved impossible, and None if neither could be done."""
    for logic in (
        Translator(False, follows=lambda name: name not in unsteady),
        Translator(True, follows=lambda _: True),
    ):
        whens = [
            logic.term(case.when, Setting(analysis, variable.declaration.time))
            for case in cases
            if case.when is not None
        ]
        model = logic.solve(z3.And(fault([when.value for when in whens]), *(when.defined for when in whens)))
        if model is False and not logic.for_example:
            return ""
    if not isinstance(model, z3.ModelRef):
        return None
    values = listing([f"{name} = {value}" for name, value in logic.values(model)], limit=30)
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
