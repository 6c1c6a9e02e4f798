"""How a fraction is held in a column of text."""

from __future__ import annotations

from fractions import Fraction

import polars as pl

from inforce.decimals import MAX_BITS, bits

# A sum gains digits with each new divisor, so on its way to being rounded it may be far longer than a result may be.
# This leaves room for a year of five-minute shares.
MAX_SUM_BITS = 4_000_000


def to_text(number: Fraction | None, limit: int = MAX_SUM_BITS) -> str | None:
    """None past the limit. A long one is in hexadecimal, because Python refuses to write so many decimal digits."""
    if number is None or (size := bits(number)) > limit:
        return None
    return str(number) if size <= MAX_BITS else f"{number.numerator:#x}/{number.denominator:#x}"


def from_text(text: str) -> Fraction:
    top, _, bottom = text.partition("/")
    return Fraction(int(top, 0), int(bottom or "1", 0))


def is_long(text: pl.Expr) -> pl.Expr:
    return text.str.contains("x", literal=True)
