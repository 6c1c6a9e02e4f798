"""Adds up a result by party and period, so that two settlements can be compared."""

from __future__ import annotations

from fractions import Fraction

import polars as pl

from inforce.calendar import GRAINS, Calendar
from inforce.rulebook.model import Declaration
from inforce.runs.times import period_texts, with_start

Totals = dict[tuple[str, str], Fraction]


def totals_of(frame: pl.DataFrame, declaration: Declaration, party: str | None, calendar: Calendar) -> Totals:
    """An amount is added up by period. Anything else keeps a row for each of its own keys."""
    keys = [name for name in frame.columns[:-2] if name not in GRAINS]
    times = [name for name in frame.columns if name in GRAINS]
    if declaration.output == "amount":
        headings = dict(zip(declaration.dimensions, keys, strict=True))
        keys, times = [headings[own] for own in headings if own == party] or keys, times[:1]
        if frame.schema["value"] != pl.String:
            frame = frame.group_by(*keys, *times).agg(pl.col("value").sum())
    elif (timed := with_start(frame, calendar)) is not frame:
        frame, times = timed, [*times, timed.columns[-3]]
    who = pl.concat_str(_named(keys) if len(keys) > 1 else keys or pl.lit(""), separator=", ")
    when = pl.concat_str([*times[:1], *_named(times[1:])] or pl.lit(""), separator=" ")
    totals: Totals = {}
    when = period_texts(when, calendar.periods) if declaration.output == "amount" else when
    rows = frame.select(who.alias("#who"), when.alias("#when"), "value")
    if declaration.output == "amount" and frame.schema["value"] != pl.String:
        rows = rows.group_by("#who", "#when").sum()
    for *row, value in rows.iter_rows():
        totals[row[0], row[1]] = totals.get((row[0], row[1]), 0) + Fraction(value)
    return totals


def _named(columns: list[str]) -> list[pl.Expr]:
    return [pl.lit(f"{name} ") + pl.col(name).cast(pl.String) for name in columns]
