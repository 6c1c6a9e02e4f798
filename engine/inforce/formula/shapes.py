"""The type of a value, called its shape: its kind, its unit, and the dimensions and time that it varies by."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

import attrs

from inforce.calendar import finest
from inforce.formula.units import Unit

Role = Literal["variable", "parameter", "dimension", "time", "table", "column"]


@attrs.frozen
class Shape:
    # number, condition, text, table, timestamp, or a grain of time.
    kind: str
    # None for a bare number, which takes the unit of whatever it is added to or compared with.
    unit: Unit | None = None
    dimensions: frozenset[str] = frozenset()
    grain: str | None = None
    # For text: the dimension whose ids it holds, and the only values it can take where those are fixed.
    family: str | None = None
    choices: tuple[str, ...] = ()
    # The spans, such as a year or a bill, for each of which it has one value.
    spans: frozenset[str] = frozenset()
    # Inside a function over dimensions: what the parts written in outer(...) vary by.
    outer: Shape | None = None

    @property
    def time(self) -> str | None:
        """For a variable, the time or span that it is per."""
        return self.grain or min(self.spans, default=None)

    def spanning(self, parts: Iterable[Shape]) -> Shape:
        """This kind of value, varying by everything that any of the parts varies by."""
        parts = list(parts)
        dimensions = frozenset(name for part in parts for name in part.dimensions)
        spans, outers = frozenset(name for part in parts for name in part.spans), [p.outer for p in parts if p.outer]
        outer = outers[0].spanning(outers) if outers else None
        return attrs.evolve(self, dimensions=dimensions, grain=finest(p.grain for p in parts), spans=spans, outer=outer)


@attrs.frozen
class Symbol:
    """What a name in a formula stands for."""

    role: Role
    shape: Shape
    # For a table, whether its rows are in the rules.
    is_written: bool = False
    absent_is_zero: bool = False


CONDITION = Shape("condition")
