"""What a proof may rely on: the rules that are the same in every version that a formula can meet."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from enum import IntEnum

import attrs

from inforce.calendar import Span
from inforce.diagnostics import InforceError
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.variable import Variable


class Reach(IntEnum):
    """How far from its own day a part of a formula reads, and so whose rules it may take."""

    OWN_DAY = 0
    PERIOD = 1
    ANY_DAY = 2


# For each name and reach that a proof asked about: whether it is steady, and whether it always has a meaning.
Answers = Mapping[tuple[str, Reach], tuple[bool, bool]]


class Premises:
    def __init__(
        self, sides: Sequence[Analysis], timelines: Sequence[Analyses], later: Sequence[Analysis] = ()
    ) -> None:
        """The proof is for the days of the last of the `sides`, and for those of any `later` versions."""
        self.sides, self._timelines, self._later = sides, timelines, later
        self.answers: dict[tuple[str, Reach], tuple[bool, bool]] = {}
        # What has been proved from these premises of each function over rows.
        self.bounds: dict[Hashable, tuple[bool, bool]] = {}

    def is_steady(self, name: str, reach: Reach) -> bool:
        """Whether a variable has one wording, or a parameter or a table in the rules one value, within reach."""
        return self._answer(name, reach)[0]

    def has_value(self, parameter: str, reach: Reach) -> bool:
        """On every day within reach. A window can reach back to before the rulebook starts."""
        return reach < Reach.ANY_DAY and self._answer(parameter, reach)[1]

    def _answer(self, name: str, reach: Reach) -> tuple[bool, bool]:
        if (name, reach) not in self.answers:
            # What only one side has is just a name for a part of that side's formula.
            own = [side for side in self.sides if name in side.symbols]
            meanings = {meaning_of(name, one) for one in (*own, *self._others(reach))}
            meanings |= {meaning_of(name, one) for one in self._later if name in one.symbols}
            self.answers[name, reach] = len(meanings) == 1 and None not in meanings, None not in meanings
        return self.answers[name, reach]

    def agree(self, answers: Answers) -> bool:
        """Whether a proof that got these answers elsewhere would go the same way here."""
        return all(self._answer(*question) == answer for question, answer in answers.items())

    def is_shared(self, label: str) -> bool:
        """Whether a name stands for the same thing on each side that has it."""
        name = label.partition(".")[0]
        return len({_declared(name, side) for side in self.sides if name in side.symbols}) <= 1

    def _others(self, reach: Reach) -> list[Analysis]:
        if reach == Reach.OWN_DAY:
            return []
        days, periods = self.sides[-1].version.span, self.sides[-1].timeline.book.calendar.periods
        last = max(one.version.span.last for one in (self.sides[-1], *self._later))
        whole = Span(periods.around(days.first).first, periods.around(last).last)
        return [
            analyses.of(version)
            for analyses in self._timelines
            for version in analyses.timeline.versions
            if days.first not in version.span and not version.conflicts
            if reach == Reach.ANY_DAY or version.span.overlap(whole)
        ]


def wording(variable: Variable) -> Hashable:
    """All that its values rest on, apart from what it reads."""
    own = variable.declaration
    cases = frozenset((c.when, c.formula, c.choices.parameters_at, c.choices.keys_found) for c in variable.cases)
    return (
        frozenset(own.dimensions),
        own.time,
        own.unit,
        own.rounding,
        own.output,
        variable.for_each,
        carrying(variable),
        cases,
    )


def carrying(variable: Variable) -> Hashable:
    return variable.stated_in, variable.declaration.opens_at


def meaning_of(name: str, analysis: Analysis) -> Hashable:
    """None where it is not in force, or is at fault."""
    if name in analysis.declarations:
        try:
            return wording(analysis.variable(name))
        except InforceError:
            return None
    if name in analysis.version.parameters:
        return analysis.version.parameters[name].value
    table = analysis.vocabulary.tables.get(name)
    return table.written.meaning if table and table.written else None


def _declared(name: str, side: Analysis) -> Hashable:
    if not (table := side.vocabulary.tables.get(name)):
        return side.symbols[name]
    columns = tuple(attrs.evolve(own, description="") for own in (*table.keys, *table.columns))
    return attrs.evolve(table, description="", keys=(), columns=columns, written=None), meaning_of(name, side)
