"""Keeps the rows that are new. A row that differs from another for the same key is an error."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, Place
from inforce.markets.ieso.model import INTERVALS, Target, when_text
from inforce.rulebook.vocabulary import Table
from inforce.tables.data import Data
from inforce.tables.findings import FILE, ROW, SHOWN, Findings
from inforce.tables.rows import TIME

# When two rows are joined to compare them, the second row's columns get this suffix.
_OTHER = "#other"


def without_repeats(rows: pl.DataFrame, target: Target, findings: Findings) -> pl.DataFrame:
    """Drops rows that repeat among the reports of one import. An hourly row covers all twelve intervals."""
    hour = ["date", "hour", *target.keys]
    rows = rows.sort(pl.col("interval").is_not_null(), maintain_order=True).with_row_index("#order")
    hourly, short = (rows.filter(pl.col("interval").is_null() == wanted) for wanted in (True, False))
    firsts, shorts = (part.unique([*hour, "interval"], keep="first", maintain_order=True) for part in (hourly, short))
    pairs = [
        rows.join(firsts, on=hour, suffix=_OTHER).drop(f"interval{_OTHER}"),
        short.join(shorts, on=[*hour, "interval"], suffix=_OTHER),
    ]
    both = pl.concat(pairs, how="diagonal").filter(pl.col("#order") != pl.col(f"#order{_OTHER}"))
    for name in target.values:
        pair = [name, name + _OTHER]
        texts = both.select(pair).unique()
        unequal = texts.filter(
            pl.Series([Fraction(one) != Fraction(other) for one, other in texts.rows()], dtype=pl.Boolean)
        )
        clashes = both.join(unequal, on=pair).sort("#order")
        for row in clashes.head(SHOWN).iter_rows(named=True):
            other = findings.place(row[FILE + _OTHER], row[ROW + _OTHER], "")
            hint = "Import only the one that you mean to settle on."
            _clash(row, target, name, row[name + _OTHER], other, hint, findings)
        _note_rest(clashes, findings)
    return pl.concat([firsts, shorts.join(firsts, on=hour, how="anti")]).drop("#order")


def not_yet_held(rows: pl.DataFrame, target: Target, table: Table, data: Data, findings: Findings) -> pl.DataFrame:
    """Drops rows that the data folder already has. It is read as `settle` reads it, so any file format works."""
    if not data.has(table.name) or rows.is_empty():
        return rows
    rows = rows.with_row_index("#order")
    held, clashes = [], []
    for month in rows.with_columns(pl.col("date").dt.month_start().alias("#month")).partition_by("#month"):
        period = data.book.calendar.periods.number(month["date"][0])
        if not data.lists(table, period):
            continue
        present = data.rows(table, period)
        theirs = present.frame.with_columns(pl.col(key).cast(pl.String) for key in target.keys)
        both = _timed(month, table).join(theirs, on=[TIME, *target.keys], suffix=_OTHER)
        both = both.with_columns((pl.len().over("#order") < pl.col("#parts")).alias("#partly"))
        held.append(both["#order"].unique())
        for name, column in zip(target.values, table.columns, strict=True):
            stored = f"{table.name}.{column.name}"
            # An hour's energy is stored as a twelfth in each interval.
            scale = Fraction(INTERVALS if column.unit == "MWh" else 1, present.denominators[stored])
            slack = Fraction(1, 2 * 10**column.decimals) if column.decimals is not None else 0
            texts = both.select(name, stored).unique()
            unequal = [abs(Fraction(text) - number * scale) > slack for text, number in texts.rows()]
            differing = both.join(texts.filter(pl.Series(unequal, dtype=pl.Boolean)), on=[name, stored], how="semi")
            faulty = pl.concat([differing, both.filter("#partly")]).sort("#order", TIME)
            clashes.append((name, stored, scale, faulty.unique("#order", keep="first", maintain_order=True)))
    _report_held(clashes, target, table, data, findings)
    return (rows.filter(~pl.col("#order").is_in(pl.concat(held).implode())) if held else rows).drop("#order")


def _timed(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Expands each row to the table's hours or intervals. `#parts` counts the rows that it became."""
    hour = pl.col("date").to_physical() * 24 + pl.col("hour") - 1
    if table.grain == "hour":
        return rows.with_columns(hour.cast(pl.Int32).alias(TIME), pl.lit(1).alias("#parts"))
    first, last = pl.col("interval").fill_null(1), pl.col("interval").fill_null(INTERVALS)
    slots = pl.int_ranges(hour * INTERVALS + first - 1, hour * INTERVALS + last, dtype=pl.Int32)
    return rows.with_columns(slots.alias(TIME), (last - first + 1).alias("#parts")).explode(TIME)


def _report_held(
    clashes: Sequence[tuple[str, str, Fraction, pl.DataFrame]],
    target: Target,
    table: Table,
    data: Data,
    findings: Findings,
) -> None:
    hint = (
        "To keep what the folder holds, leave this report out. --replace corrects rows that were imported from the "
        "same kind of report. Any other row you must remove yourself."
    )
    room, rest = SHOWN, []
    for name, stored, scale, rows in clashes:
        for row in rows.head(room).iter_rows(named=True):
            theirs = "given for part of the hour" if row["#partly"] else format_number(row[stored] * scale)
            other = data.place(table, row[FILE + _OTHER], row[ROW + _OTHER])
            _clash(row, target, name, theirs, other, hint, findings)
        rest.append(rows.slice(room).select(FILE, ROW))
        room = max(0, room - rows.height)
    if rest and (more := pl.concat(rest)).height:
        findings.note_rest("repeated-row", more.height, more.row(0, named=True))


def _clash(
    row: dict[str, Any], target: Target, name: str, theirs: str, other: Place, hint: str, findings: Findings
) -> None:
    message = f"{name} for {when_text(row, target.keys)} is {row[name]} here, but is already {theirs}"
    place = findings.place(row[FILE], row[ROW], "")
    findings.errors.append(Diagnostic("repeated-row", message, place, hint, related=(("first given", other),)))


def _note_rest(clashes: pl.DataFrame, findings: Findings) -> None:
    if clashes.height > SHOWN:
        findings.note_rest("repeated-row", clashes.height - SHOWN, clashes.row(SHOWN, named=True))
