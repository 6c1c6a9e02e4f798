"""Parses, formats and rounds exact numbers: decimals, percentages and fractions."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

RoundingMode = Literal["away-from-zero", "to-even", "up", "down"]
# A fraction with more bits than this is too long to write out.
MAX_BITS = 10_000

# The minus sign, and the dashes and hyphens that a word processor puts in its place.
PLAIN_MINUS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-"))
_NUMBER = re.compile(r"([-+]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40}))(?:(%)|/(0{0,40}[1-9][0-9]{0,40}))?")


def parse_number(text: str) -> Fraction | None:
    """Read `-4.00`, `4%` or `1/3`. None for anything else."""
    match = _NUMBER.fullmatch(text.strip().translate(PLAIN_MINUS))
    if not match:
        return None
    return Fraction(match[1]) / (100 if match[2] else int(match[3] or 1))


def decimal_places(denominator: int) -> int | None:
    """How many decimals a fraction with this denominator needs; None if they never end."""
    twos = (denominator & -denominator).bit_length() - 1
    rest, fives = denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def add_up(numbers: Iterable[Fraction]) -> Fraction:
    """In pairs. One by one, with many divisors, every addition would be as long as the last."""
    sums = [Fraction(), *numbers]
    while len(sums) > 1:
        sums = [*map(operator.add, sums[::2], sums[1::2]), *sums[len(sums) // 2 * 2 :]]
    return sums[0]


def bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def format_number(value: Fraction, places: int = 0, grouped: bool = False) -> str:
    """The exact value, with at least `places` decimals, or as `n/d` where decimals would not end.

    A sum of shares can be too long for that. No result is, but an explanation or a message may have to show one.
    """
    if bits(value) > MAX_BITS:
        whole = int(value)
        return f"about {format_number(round(value, 12), 12)}" if whole.bit_length() < 1000 else "a very large number"
    needed = decimal_places(value.denominator)
    if needed is None:
        return str(value)
    places = max(places, needed)
    whole, part = divmod(int(abs(value) * 10**places), 10**places)
    text = f"{whole:,}" if grouped else str(whole)
    return ("-" if value < 0 else "") + text + (f".{part:0{places}d}" if places else "")


def round_to(value: Fraction, step: Fraction, mode: RoundingMode) -> Fraction:
    steps = value / step
    match mode:
        case "away-from-zero":
            return math.floor(abs(steps) + Fraction(1, 2)) * (-step if steps < 0 else step)
        case "to-even":
            return round(steps) * step
        case "up":
            return math.ceil(steps) * step
        case "down":
            return math.floor(steps) * step
