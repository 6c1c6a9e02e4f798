"""Reads columns of numbers exactly, as whole multiples of their last decimal."""

from __future__ import annotations

import math
import re
from fractions import Fraction

import attrs
import polars as pl

from inforce.decimals import parse_number, round_to
from inforce.tables.cells.number_formats import plain_number

LARGEST = 2**63 - 1
# Whole numbers up to here are exact in a float, with room to spare for the rounding of one multiplication.
_EXACT_IN_A_FLOAT = 10**15


@attrs.frozen
class Numbers:
    # Null where a cell is blank or cannot be read.
    numerators: pl.Series
    denominator: int
    # True where digits beyond the column's precision were rounded.
    rounded: pl.Series


def quick_numbers(cells: pl.Expr, dtype: pl.DataType, decimals: int) -> tuple[pl.Expr, int]:
    """Numerators and their denominator. Null for any cell that needs a closer look."""
    if isinstance(dtype, pl.Decimal) and dtype.scale <= decimals:
        return cells.to_physical().cast(pl.Int64, strict=False), 10**dtype.scale
    if dtype.is_integer():
        return cells.cast(pl.Int64, strict=False), 1
    if dtype == pl.Float64:
        # Taken only where the float is exactly the one that this decimal would be stored as.
        whole = (cells * 10.0**decimals).round()
        stored = whole / (cells * 0 + 10.0**decimals)  # By a column: Polars divides by a constant through its inverse.
        exact = (stored == cells) & (whole.abs() < _EXACT_IN_A_FLOAT)
        return pl.when(exact).then(whole.cast(pl.Int64, strict=False)), 10**decimals
    text = cells.cast(pl.String)
    plain = text.str.contains(rf"^-?[0-9]{{1,{18 - decimals}}}(\.[0-9]{{0,{decimals}}})?$")
    whole = text.cast(pl.Decimal(38, decimals), strict=False).to_physical().cast(pl.Int64, strict=False)
    return pl.when(plain).then(whole), 10**decimals


def careful_numbers(texts: pl.Series, decimals: int | None) -> Numbers:
    """With `decimals` None every digit is kept, and fractions such as 1/3 are read too."""
    if decimals is None:
        values = {text: value for text in texts.drop_nulls().unique() if (value := read_number(text)) is not None}
        denominator = math.lcm(*(value.denominator for value in values.values()))
        numerators = {text: int(value * denominator) for text, value in values.items()}
        fitting = {text: numerator for text, numerator in numerators.items() if abs(numerator) < 2**120}
        return Numbers(_replaced(texts, fitting, pl.Int128()), denominator, texts.is_null() & False)
    parts = texts.str.extract_groups(r"^([-+]?)([0-9]{1,18})(?:\.([0-9]*))?$").struct.unnest()
    sign, whole, digits = pl.nth(0), pl.nth(1), pl.nth(2).fill_null("")
    kept = (whole + digits.str.pad_end(decimals, "0").str.head(decimals)).cast(pl.Int64, strict=False)
    size = pl.when(kept < LARGEST).then(kept + (digits.str.slice(decimals, 1) >= "5"))
    read = parts.select(
        numerator=pl.when(sign == "-").then(-size).otherwise(size),
        rounded=digits.str.slice(decimals).str.contains("[1-9]"),
    )
    step = Fraction(1, 10**decimals)
    others = texts.filter(read["numerator"].is_null()).drop_nulls().unique()
    exact = {text: value for text in others if "/" not in text and (value := read_number(text)) is not None}
    steps = {text: int(round_to(value, step, "away-from-zero") / step) for text, value in exact.items()}
    fitting = {text: count for text, count in steps.items() if abs(count) <= LARGEST}
    inexact = [text for text, count in fitting.items() if count * step != exact[text]]
    column = read["numerator"].fill_null(_replaced(texts, fitting, pl.Int64()))
    return Numbers(column, 10**decimals, read["rounded"] | texts.is_in(pl.Series(inexact, dtype=pl.String).implode()))


def plain_numbers(texts: pl.Series, decimal_comma: bool, currencies: str) -> pl.Series:
    """Null where a cell is no number in the file's notation. Only the unusual ones are read in Python."""
    texts = texts.str.strip_chars()
    usual = texts.str.contains(rf"^-?[0-9]+({',' if decimal_comma else '[.]'}[0-9]+|/[0-9]+)?$")
    others = texts.filter(~usual).unique()
    read = pl.Series([plain_number(text, decimal_comma, currencies) for text in others], dtype=pl.String)
    rest = texts.replace_strict(others, read, default=None, return_dtype=pl.String)
    return pl.select(pl.when(usual).then(texts.str.replace(",", ".", literal=True)).otherwise(rest)).to_series()


def read_number(text: str) -> Fraction | None:
    match = re.fullmatch(r"([^eE%]+)(?:[eE]([-+]?[0-9]{1,3}))?", text)
    value = parse_number(match[1]) if match else None
    return None if value is None or not match else value * Fraction(10) ** int(match[2] or 0)


def _replaced(texts: pl.Series, numerators: dict[str, int], dtype: pl.DataType) -> pl.Series:
    old, new = pl.Series(list(numerators), dtype=pl.String), pl.Series(list(numerators.values()), dtype=dtype)
    return texts.replace_strict(old, new, default=None, return_dtype=dtype)
