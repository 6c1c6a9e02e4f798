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

    def spanning(self, parts: Iterable[Shape]) -> Shape:
        """This kind of value, varying by everything that any of the parts varies by."""
        parts = list(parts)
        dimensions = frozenset(name for part in parts for name in part.dimensions)
        return attrs.evolve(self, dimensions=dimensions, grain=finest(part.grain for part in parts))


@attrs.frozen
class Symbol:
    """What a name in a formula stands for."""

    role: Role
    shape: Shape
    # For a table, whether its rows are in the rules.
    is_written: bool = False


CONDITION = Shape("condition")
