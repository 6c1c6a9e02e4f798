"""Finds the rows that differ between two tables of one output, in exact arithmetic and within a tolerance."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import attrs
import polars as pl

from inforce.decimals import format_number


@attrs.frozen
class Difference:
    keys: tuple[tuple[str, str], ...]
    # None where that side has no row.
    first: Fraction | None
    second: Fraction | None

    @property
    def change(self) -> Fraction:
        return (self.second or Fraction()) - (self.first or Fraction())

    @property
    def where(self) -> str:
        return ", ".join(f"{key} {value}" for key, value in self.keys)


@attrs.frozen
class OutputDifferences:
    """The result of comparing two tables of one output."""

    name: str
    unit: str
    places: int
    is_amount: bool
    rows: int
    # Largest first. Those within the tolerance are only counted and added up.
    differences: tuple[Difference, ...]
    tolerated: tuple[int, Fraction]

    @property
    def net(self) -> Fraction:
        return sum((difference.change for difference in self.differences), Fraction())

    def text(self, number: Fraction | None, grouped: bool = False) -> str:
        return "" if number is None else format_number(number, self.places, grouped)

    def numbers(self, row: Difference) -> tuple[Fraction | None, ...]:
        """Both sides and the change. An absent amount is zero, but an absent figure, such as a price, is unknown."""
        known = self.is_amount or None not in (row.first, row.second)
        return row.first, row.second, row.change if known else None

    def texts(self, row: Difference, grouped: bool = False) -> list[str]:
        return [self.text(number, grouped) for number in self.numbers(row)]


def match(
    name: str,
    unit: str,
    is_amount: bool,
    first: pl.DataFrame,
    second: pl.DataFrame,
    tolerance: Fraction,
    both_settled: bool = False,
    first_omits_zeros: bool = False,
) -> OutputDifferences:
    """Compares two tables that have the same key columns and a `value` column.

    A missing row equals a zero for an amount, and also between two runs (`both_settled`), since a run need not list its
    zeros. With `first_omits_zeros`, so does a row that only the first lacks.
    """
    keys = [column for column in first.columns if column not in ("value", "version")]
    first, second = (_as_text(frame, keys) for frame in (first, second))
    places = max(
        int(frame.select(pl.col("value").str.extract(r"\.(\d+)").str.len_bytes().max()).item() or 0)
        for frame in (first, second)
    )
    both = first.join(second, on=[*keys, "#"], how="full", coalesce=True, nulls_equal=True, suffix="2")
    unlike = both.filter(pl.col("value").ne_missing(pl.col("value2"))).select(*keys, "value", "value2")
    found = [Difference(tuple(zip(keys, row[:-2], strict=True)), *map(_number, row[-2:])) for row in unlike.iter_rows()]
    differences, tolerated = [], []
    for own in found:
        absent_is_zero = is_amount or both_settled or (first_omits_zeros and own.first is None)
        if abs(own.change) > tolerance or (None in (own.first, own.second) and (own.change or not absent_is_zero)):
            differences.append(own)
        elif own.change:
            tolerated.append(own.change)
    differences.sort(key=lambda own: (-abs(own.change), own.where))
    return OutputDifferences(
        name, unit, places, is_amount, both.height, tuple(differences), (len(tolerated), sum(tolerated, Fraction()))
    )


def summed_to(frame: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    lists = frame.group_by(keys or pl.lit(0).alias("#")).agg(pl.col("value").cast(pl.String))
    decimals = pl.col("value").cast(pl.String).str.extract(r"\.(\d+)").str.len_bytes()
    places = frame.select(decimals.max()).item() or 0
    sums = [format_number(sum(map(Fraction, values), Fraction()), places) for values in lists["value"].to_list()]
    return lists.with_columns(value=pl.Series(sums, dtype=pl.String)).select(*keys, "value")


def _as_text(frame: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    return frame.select(pl.col(*keys, "value").cast(pl.String), pl.lit(0).alias("#"))


def _number(text: str | None) -> Fraction | None:
    return None if text is None else Fraction({"true": "1", "false": "0"}.get(text, text))
