"""Writes a table's exact numbers with the same decimal places throughout."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from inforce.decimals import decimal_places, format_number

_FRACTION_PLACES, _MOST_PLACES, _LONGEST_FRACTION = 6, 12, 15


def places_for(numbers: Iterable[Fraction], least: int) -> int:
    """Enough for each number whose decimals end, up to a limit, and six for one whose decimals do not."""
    needed = (decimal_places(denominator) for denominator in {number.denominator for number in numbers})
    return max([least, *(_FRACTION_PLACES if own is None else min(own, _MOST_PLACES) for own in needed)])


def decimal_text(number: Fraction, places: int) -> str:
    return format_number(round(number, places), places)


def number_text(number: Fraction, places: int, signed: bool = False) -> str:
    """A number that these places cannot hold is marked, and follows its fraction if that is short: 1/3 ≈ 0.333333."""
    rounded, sign = round(number, places), "-" if number < 0 else "+" if signed and number else ""
    text = sign + format_number(abs(rounded), places, grouped=True)
    if rounded == number:
        return text
    is_short = abs(number.numerator) * number.denominator < 10**_LONGEST_FRACTION
    return f"{sign}{abs(number)} ≈ {text}" if is_short else f"≈ {text}"
