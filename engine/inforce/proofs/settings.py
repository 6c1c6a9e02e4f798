"""Where a part of a formula stands: at which keys and time, and under which day's parameters (law 5)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from inforce.calendar import GRAINS, within_period
from inforce.formula.functions import reaches_other_days
from inforce.formula.shapes import Shape
from inforce.formula.tree import Call, Node
from inforce.proofs.premises import Reach
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.choices import Choices


@attrs.frozen
class Setting:
    analysis: Analysis
    grain: str | None
    # A name for the day whose parameters it takes. Parts that name different days may get different values.
    rules_day: str
    reach: Reach = Reach.OWN_DAY
    choices: Choices = attrs.field(factory=Choices)
    # The keys that have been looked up. Any other dimension stands for itself.
    keys: Mapping[str, Any] = attrs.field(factory=dict)
    # False inside the definition of a variable, whose parts an example does not list.
    shown: bool = True

    @staticmethod
    def of(analysis: Analysis, grain: str | None) -> Setting:
        return Setting(analysis, grain, _own_day(grain), Reach.ANY_DAY if _is_span(grain) else Reach.OWN_DAY)

    def shape(self, node: Node) -> Shape:
        return self.analysis.inference.shape(node, self.grain)

    def is_single(self, node: Node) -> bool:
        """Whether it varies by no dimension, and by no time shorter than a period."""
        shape = self.shape(node)
        by_day = within_period(shape.grain) or (shape.spans and within_period(self.grain))
        return not (shape.dimensions or shape.outer or by_day)

    def choosing(self, choices: Choices) -> Setting:
        if choices.parameters_at == "own-time":
            return attrs.evolve(self, choices=choices)
        day = choices.parameters_at if self.grain in GRAINS else f"{choices.parameters_at} of {self.rules_day}"
        return attrs.evolve(self, choices=choices, rules_day=day, reach=max(self.reach, Reach.PERIOD))

    def for_variable(self, grain: str | None, keys: Mapping[str, Any]) -> Setting:
        """A variable with a time takes the rules of its own last day, and one with none those of its reader."""
        day, reach = _own_day(grain) if grain else self.rules_day, self.reach
        if grain and _own_day(grain) != _own_day(self.grain):
            reach = max(reach, Reach.PERIOD)
        return Setting(self.analysis, grain, day, reach, keys=keys, shown=False)

    def for_terms(self, node: Call) -> Setting:
        """Of a function over dimensions, at any keys."""
        time = self.analysis.inference.time_of(node, self.grain)
        if not time:
            return attrs.evolve(self, keys={})
        leaves_period = reaches_other_days(node) or _is_span(time) or _is_span(self.grain)
        reach = Reach.ANY_DAY if leaves_period else Reach.OWN_DAY if within_period(self.grain) else Reach.PERIOD
        # A day that the formula fixes stays that of its own period, and is not that of the term's.
        fixed = f"outer {self.rules_day}" if leaves_period else self.rules_day
        day = _own_day(time) if self.choices.parameters_at == "own-time" else fixed
        return attrs.evolve(self, grain=time, rules_day=day, reach=max(self.reach, reach), keys={})


def _own_day(grain: str | None) -> str:
    return "day" if within_period(grain) else f"{grain or 'reader'}-end"


def _is_span(time: str | None) -> bool:
    return time is not None and time not in GRAINS
