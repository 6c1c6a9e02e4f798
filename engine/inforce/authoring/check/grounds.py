"""Tells whether two versions agree in all that a variable rests on, so that it is planned and proved once."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import attrs

from inforce.formula.tree import references
from inforce.proofs.premises import wording
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import closure, unaffected
from inforce.rulebook.variables.variable import Variable


@attrs.frozen
class Ground:
    # Equal where the variable, and all that it reads, has the same wording and parameter values.
    number: int
    # Whether it, and all that it reads, is free of faults.
    is_sound: bool


class Grounds:
    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._known: dict[Analysis, dict[str, Ground]] = {}

    def of(self, analysis: Analysis, name: str) -> Ground:
        if analysis not in self._known:
            self._known[analysis] = self._inherited(analysis)
        known = self._known[analysis]
        if name not in known:
            known[name] = self._ground(analysis, name)
        return known[name]

    def of_conditions(self, analysis: Analysis, variable: Variable) -> Hashable:
        """All that a proof about its cases can rest on. What only their formulas read plays no part."""
        own, names = variable.memo.once(_conditions, partial(_conditions, analysis, variable))
        parameters = analysis.version.parameters
        read = (self.of(analysis, name).number for name in names if name in analysis.declarations)
        return own, *read, *(parameters[name].value for name in names if name in parameters)

    def _inherited(self, analysis: Analysis) -> dict[str, Ground]:
        """From the last version seen, which is usually a neighbour."""
        for other, known in reversed(self._known.items()):
            return {name: known[name] for name in unaffected(other, analysis) & known.keys()}
        return {}

    def _ground(self, analysis: Analysis, name: str) -> Ground:
        reached = closure(analysis, [name])
        variables = [] if reached.faults else [analysis.variable(own) for own in reached.variables]
        wordings = (own.memo.once(_wording, partial(_wording, analysis, own)) for own in variables)
        inputs = *wordings, *(analysis.version.parameters[own].value for own in reached.parameters)
        return Ground(self._numbers.setdefault(inputs, len(self._numbers)), not reached.faults)


def _wording(analysis: Analysis, variable: Variable) -> Hashable:
    cases = ((case.provision.section, *case.identity) for case in variable.cases)
    return analysis.symbols[variable.name], wording(variable), *cases


def _conditions(analysis: Analysis, variable: Variable) -> tuple[Hashable, list[str]]:
    """Its own wording, and the names that decide on which rows each case applies."""
    trees = filter(None, (variable.for_each, *(case.when for case in variable.cases)))
    return _wording(analysis, variable), [own.name for tree in trees for own, _ in references(tree)]
