"""Tells whether two versions agree in all that a variable rests on, so that it is planned and proved once."""

from __future__ import annotations

from collections.abc import Hashable

import attrs

from inforce.proofs.premises import wording
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import closure, unaffected


@attrs.frozen
class Ground:
    # Equal where all that a proof about the variable can rest on is the same.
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

    def _inherited(self, analysis: Analysis) -> dict[str, Ground]:
        """From the last version seen, which is usually a neighbour."""
        for other, known in reversed(self._known.items()):
            return {name: known[name] for name in unaffected(other, analysis) & known.keys()}
        return {}

    def _ground(self, analysis: Analysis, name: str) -> Ground:
        reached = closure(analysis, [name])
        variables = [] if reached.faults else [analysis.variable(own) for own in reached.variables]
        declared = ((analysis.symbols[own.name], wording(own)) for own in variables)
        cases = ((case.provision.section, *case.identity) for own in variables for case in own.cases)
        inputs = *declared, *cases, *(analysis.version.parameters[own].value for own in reached.parameters)
        return Ground(self._numbers.setdefault(inputs, len(self._numbers)), not reached.faults)
