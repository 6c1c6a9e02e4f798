"""Finds lost rows in a table with several keys of ids, where an id's other rows would hide them."""

from __future__ import annotations

from fractions import Fraction

import polars as pl

from inforce.rulebook.vocabulary import Table

# Rows that fill this share of their times are taken for a series.
NEARLY_FULL = Fraction(9, 10)
COUNT = "#count"


def short_combinations(table: Table, counts: pl.DataFrame, whole: int) -> pl.DataFrame:
    """Of the combinations of ids in `counts`, those that seem to have lost some of their `whole` number of rows.

    One with under half is taken to report only now and then, as a trader does.
    """
    is_nearly_full = pl.col(COUNT).cast(pl.Int64) * NEARLY_FULL.denominator >= NEARLY_FULL.numerator * whole
    if len(table.dimensions) < 2 or 2 * counts.filter(is_nearly_full).height < counts.height:
        return counts.clear()
    shared = [[own for own in table.dimensions if own != key] for key in table.dimensions]
    shared += [[table.series]] if table.series else []
    # A point that changes hands has two short combinations, which make a whole one between them.
    handed_on = pl.any_horizontal(pl.col(COUNT).sum().over(keys) % whole == 0 for keys in shared)
    return counts.filter(pl.col(COUNT) < whole).filter(~handed_on, 2 * pl.col(COUNT) >= whole).sort(table.dimensions)
