"""Units as powers of a rulebook's base units. `type_check` compares them, and a formula never converts them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

import attrs

_FACTOR = re.compile(r"\s*([*/]?)\s*([^\s*/^()]+)(?:\^([1-9]))?\s*")


@attrs.frozen
class Unit:
    powers: tuple[tuple[str, int], ...] = ()
    # How many of the base units it is. Units of different sizes are different units.
    scale: Fraction = Fraction(1)

    def __mul__(self, other: Unit) -> Unit:
        total = Counter(dict(self.powers))
        total.update(dict(other.powers))
        return Unit(tuple(sorted((name, power) for name, power in total.items() if power)), self.scale * other.scale)

    def __pow__(self, exponent: int) -> Unit:
        return Unit(tuple((name, power * exponent) for name, power in self.powers), self.scale**exponent)

    def __truediv__(self, other: Unit) -> Unit:
        return self * other**-1

    def __str__(self) -> str:
        def written(name: str, power: int) -> str:
            return name if abs(power) == 1 else f"{name}^{abs(power)}"

        above = "*".join(written(name, power) for name, power in self.powers if power > 0) or "1"
        size = "" if self.scale == 1 else f"{self.scale} "
        return size + "/".join([above, *(written(name, power) for name, power in self.powers if power < 0)])


PLAIN, HOURS = Unit(), Unit((("h", 1),))
BUILT_IN = {"1": PLAIN, "h": HOURS}


def parse_unit(text: str, known: Mapping[str, Unit]) -> Unit | None:
    """Read `$/MWh` or `MW*h` from left to right. None if it is malformed or names an unknown unit."""
    if text in known:
        return known[text]
    unit, offset = PLAIN, 0
    while offset < len(text):
        match = _FACTOR.match(text, offset)
        if not match or match[2] not in known or bool(match[1]) != bool(offset):
            return None
        factor = known[match[2]] ** int(match[3]) if match[3] else known[match[2]]
        unit, offset = unit / factor if match[1] == "/" else unit * factor, match.end()
    return unit


def unit_text(unit: Unit, known: Mapping[str, Unit]) -> str:
    """The unit in the rulebook's own names, where one name or a ratio of two fits."""
    ratios = {f"{above}/{below}": known[above] / known[below] for above in known for below in known}
    return next((name for name, value in {**known, **ratios}.items() if value == unit), str(unit))


def is_quantity(unit: Unit | None, output: str | None) -> bool:
    """Whether having none of it means zero. A price or a plain number has no such default."""
    powers = unit.powers if unit else ()
    return output == "amount" or (bool(powers) and all(power > 0 or name == "h" for name, power in powers))
