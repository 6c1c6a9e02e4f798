"""Where in a formula a part stands: the index of each dimension and time, and how a name is read there."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal

import attrs
import sympy

from inforce.algebra.functions import Expression, If
from inforce.algebra.times import Ends, Times, times_of
from inforce.calendar import GRAINS, is_finer
from inforce.formula.normal_form import Premises
from inforce.rulebook.variables.analysis import Analysis

# How far from the formula's own day a part can be worked out, and so which versions of the rules it can meet.
Reach = Literal["day", "period", "any"]


@attrs.frozen
class Scope:
    analysis: Analysis
    premises: Premises
    # The time that the part is worked out for, as the type checker names it.
    grain: str | None
    # The value of each dimension. For time, that of the grain and of each longer time that has an index of its own.
    keys: Mapping[str, Expression]
    # The formula's own indices, and those of the sums around the part.
    free: frozenset[Expression]
    bound: frozenset[Expression] = frozenset()
    reach: Reach = "day"
    # In a function's term, where the function itself stands.
    outer: Scope | None = None

    @property
    def times(self) -> Times:
        return times_of(self.analysis.timeline.book.calendar)

    def is_time(self, name: str) -> bool:
        return name in GRAINS or name in self.times.calendar.spans

    def key(self, name: str) -> Expression:
        if name in self.keys:
            return self.keys[name]
        assert self.grain
        if self.is_time(self.grain):
            return self.times.holding(name, self.grain, self.keys[self.grain])
        return self.times.holding(name, "date", self.days()[1])

    def days(self, time: str | None = None) -> Ends:
        """The first and the last day of its own time, or of a longer one."""
        time = time or self.grain
        assert time
        if not self.is_time(time):
            return self.of_register(time, "first"), self.of_register(time, "last")
        time = "date" if is_finer(time, "date") else time
        return self.times.days(time, self.key(time))

    def ends(self, shorter: str) -> Ends:
        """The first and the last of a shorter time in its own."""
        if shorter == self.grain:
            return self.keys[shorter], self.keys[shorter]
        if self.grain == "hour":
            return self.times.intervals_in(self.keys["hour"])
        return self.times.ending_in(shorter, self.days())

    def of_register(self, span: str, part: Literal["first", "last", "owner"]) -> Expression:
        """A column of the register whose rows are spans, such as bills."""
        dimension = self.analysis.vocabulary.dimensions[span]
        return indexed(f"{dimension.listed_in}.{getattr(dimension.span, part)}", [self.keys[span]])

    def index(self, name: str) -> tuple[Expression, Scope]:
        """A new index, with primes where the name is taken, and the scope inside a sum over it."""
        while (index := sympy.Symbol(name)) in self.free | self.bound:
            name += "'"
        return index, attrs.evolve(self, bound=self.bound | {index})

    def beside(self, other: Scope) -> Scope:
        """The same place, for a part that is written inside the other's sums."""
        return attrs.evolve(self, bound=self.bound | other.bound)

    def at(self, keys: Mapping[str, Expression]) -> Scope:
        return attrs.evolve(self, keys={**self.keys, **keys})

    def moved(self, grain: str, time: Expression, inside: bool) -> Scope:
        """At another time, which may be known to lie `inside` its own."""
        inside = inside and self.grain is not None and grain in GRAINS
        kept = {
            name: key
            for name, key in self.keys.items()
            if not self.is_time(name) or (inside and not is_finer(name, self.grain))
        }
        reach: Reach = "any" if not inside or self.grain not in GRAINS else self.reach
        reach = "period" if reach == "day" and self.grain == "period" else reach
        return attrs.evolve(self, grain=grain, keys={**kept, grain: time}, reach=reach)

    def read(self, label: str, name: str, keys: list[Expression]) -> Expression:
        """The value called `label`, of the parameter, variable or table `name`."""
        symbol = self.analysis.symbols[name]
        is_rule = symbol.is_written or (symbol.role != "table" and not symbol.shape.time)
        if is_rule and self.reach != "day" and not self.premises.is_steady(name, self.reach == "any"):
            # Each term takes the rules of its own day, and an amendment changes this among them.
            return sympy.Function(label)(*keys, self.days()[1])
        return indexed(label, keys)

    def choice(self, condition: Expression, then: Expression, otherwise: Expression) -> Expression:
        if condition.free_symbols & self.bound or condition.has(sympy.Piecewise):
            return If(condition, then, otherwise)
        return sympy.Piecewise((then, condition), (otherwise, True))


def indexed(label: str, keys: Iterable[Expression]) -> Expression:
    keys = tuple(keys)
    return sympy.IndexedBase(sympy.Symbol(label))[keys] if keys else sympy.Symbol(label)


def holds(value: Expression) -> Expression:
    """SymPy has no indexed truth values, so a condition that is read is 1 or 0."""
    return sympy.Eq(value, 1)
