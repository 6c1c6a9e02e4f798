"""The typed path: turns the cells of a large, clean file straight into compact integers.

Each form takes only cells that the careful path reads as the same value with nothing to say, and gives null for any
other. One null sends the whole file down the careful path. Polars' own typed CSV reader cannot serve, because it
rounds extra digits and takes ' +1' for an hour without a word. Casting the text as it streams by costs about the same.
"""

from __future__ import annotations

import math

import polars as pl

from inforce.tables.cells.numbers import quick_numbers

# The rows from which a column's form is chosen.
SAMPLE = 5000
ORDINALS = ("hour", "interval")
# An expression for a column's cells, and what its numbers must be divided by.
Form = tuple[pl.Expr, int]


def typed_ordinals(cells: pl.Expr, dtype: pl.DataType) -> Form:
    """Hours or intervals, from integers or text. Their range is left to the caller."""
    numbers = cells.cast(pl.Int8, strict=False)
    if dtype.is_integer():
        return numbers, 1
    return pl.when((cells.str.len_bytes() <= 4) & ~cells.str.starts_with("+")).then(numbers), 1


def typed_numbers(sample: pl.Series, decimals: int, may_have_exponents: bool) -> Form:
    """Numerators in 32 bits, with no more decimals than a sample of the column needs."""
    cells, dtype = pl.col(sample.name), sample.dtype
    if isinstance(dtype, pl.Decimal) and dtype.scale <= decimals:
        return cells.to_physical().cast(pl.Int32, strict=False), 10**dtype.scale
    numerators, denominator = quick_numbers(cells, dtype, decimals)
    if dtype in (pl.String, pl.Float64):
        seen = math.gcd(denominator, *sample.to_frame().select(numerators).to_series().drop_nulls().unique())
        # Three decimals are usual even where the first rows happen to be round.
        places = next(own for own in range(min(decimals, 3), decimals + 1) if seen % 10 ** (decimals - own) == 0)
        numerators, denominator = quick_numbers(cells, dtype, places)
        if dtype == pl.String and not may_have_exponents and places <= 12:
            # Text this short has at most 12 decimals, so the cast rounds nothing, and no pattern has to be matched.
            wide, step = cells.cast(pl.Decimal(18, 12), strict=False).to_physical().cast(pl.Int64), 10 ** (12 - places)
            numerators = pl.when((cells.str.len_bytes() <= 13) & (wide % step == 0)).then(wide // step)
    return numerators.cast(pl.Int32, strict=False), denominator
