"""The steps that run over dimensions."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property

import attrs

from inforce.calendar import Span, finest
from inforce.formula.tree import Call, Node
from inforce.plan.rows import Rows
from inforce.plan.steps import Site, Step


@attrs.frozen(eq=False)
class Terms:
    """What a function over dimensions works on, for days that lie in one period and one version."""

    rows: Rows
    value: Step
    # Which rows count. A sum has none: its terms are zero elsewhere.
    where: Step | None = None
    weight: Step | None = None
    # Each key of an order, and whether it descends. None stands for the remainder.
    order: tuple[tuple[Step | None, bool], ...] = ()
    parts: Mapping[Node, Step] = attrs.field(factory=dict)
    # A sum's own `where`. Rows that fail it would only add zeros, and groups with nothing in them.
    keeps: Step | None = None

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step for step in (self.where, self.value, self.weight, *(key for key, _ in self.order)) if step)


@attrs.frozen
class Selection:
    """Which terms are kept: those of some days at one end, then the first few in order."""

    days: int | None = None
    from_the_end: bool = True
    top: int | None = None


@attrs.frozen(eq=False, slots=False)
class Function(Step):
    """A function over dimensions."""

    name: str
    terms: tuple[Terms, ...]
    over: frozenset[str]
    # The time that it has one value for, if it runs over a shorter one.
    per: str | None
    site: Site
    source: Call | None = None
    # The single values that it takes: a percentile's share, then a window's ends.
    arguments: tuple[Step, ...] = ()
    # Names the same work in another process's plan.
    address: Hashable = None
    selection: Selection | None = None

    @property
    def inputs(self) -> tuple[Step, ...]:
        return *self.arguments, *(step for own in self.terms for step in own.steps)

    @cached_property
    def grain(self) -> str | None:
        return self.per or finest(step.grain for step in self.inputs)

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The dimensions that it does not run over."""
        return tuple(sorted({name for step in self.inputs for name in step.dimensions} - self.over))

    @property
    def absent_is_zero(self) -> bool:
        return self.name in ("sum", "increment", "apportion") and not (self.selection and self.selection.days)

    @property
    def skips_zeros(self) -> bool:
        """Whether a term of zero can be left out."""
        return self.name == "sum" and not self.selection

    @property
    def group_grain(self) -> str | None:
        """The time within which its terms are set side by side."""
        return self.grain


@attrs.frozen(eq=False, slots=False)
class Aggregate(Function):
    """sum, mean, min, max or percentile. A count is planned as a sum."""

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return frozenset(self.groups)


@attrs.frozen(eq=False, slots=False)
class Ordered(Function):
    """running_total, increment or apportion."""

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return self.over.union(self.groups)


@attrs.frozen(eq=False, slots=False)
class Ranked(Ordered):
    """A rank. Over a time, it has a value at each of its terms' times, which may reach beyond the reader's days."""

    by_day: bool = False

    @property
    def group_grain(self) -> str | None:
        return "date" if self.by_day else None if self.per else self.grain


@attrs.frozen(eq=False, slots=False)
class SoFar(Function):
    """A running total over a time: at each time of some days, a sum of the terms up to it, which may begin earlier."""

    days: Span = attrs.field(kw_only=True)
    # Whether it starts again each day. Otherwise it goes on through all its terms.
    by_day: bool = False

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return frozenset(self.groups)

    @property
    def group_grain(self) -> str | None:
        return "date" if self.by_day else None


@attrs.frozen(eq=False, slots=False)
class HasTerms(Step):
    """Whether a sum that lists itself has any rows to add."""

    total: Aggregate

    @property
    def inputs(self) -> tuple[Step, ...]:
        return (self.total,)
