"""Checks that concern whole rows: repeated keys, unknown ids, and ranges that run backward."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import polars as pl

from inforce.diagnostics import Diagnostic, suggestion
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.findings import FILE, ROW, SHOWN, Findings, shown
from inforce.tables.inputs import folded
from inforce.tables.parsing import Layout
from inforce.tables.rows import TIME, key_text, keys_text


def keys_are_not_repeated(frame: pl.DataFrame, layout: Layout, findings: Findings) -> None:
    table = layout.table
    keys = [*table.dimensions, *([TIME] if table.grain else [])]
    if frame.height < 2 or (keys and _distinct(frame, keys) == frame.height):
        return
    firsts = [pl.col(name).first().over(keys or pl.lit(0)).alias(f"{name}-first") for name in (FILE, ROW)]
    again = (pl.col(FILE) != pl.col(f"{FILE}-first")) | (pl.col(ROW) != pl.col(f"{ROW}-first"))
    repeats = frame.with_columns(firsts).filter(again).unique([FILE, ROW], keep="first", maintain_order=True)
    for row in repeats.head(SHOWN).iter_rows(named=True):
        message = f"{table.name} has a second row for {keys_text(row, table.keys, table.grain, layout.calendar)}"
        first = (("first given", findings.place(row[f"{FILE}-first"], row[f"{ROW}-first"], "")),)
        hint = "Keep one row, or add them up if both are meant."
        findings.errors.append(
            Diagnostic("repeated-row", message, findings.place(row[FILE], row[ROW], ""), hint, related=first)
        )
    if repeats.height > SHOWN:
        findings.note_rest("repeated-row", repeats.height - SHOWN, repeats.row(SHOWN, named=True))


def ids_are_listed(
    frame: pl.DataFrame, name: str, column: Column, register: Table, listed: pl.Series, findings: Findings
) -> None:
    known = set(listed.cast(pl.String))
    unknown = [id for id in frame[name].unique().drop_nulls().cast(pl.String) if id not in known]

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        hint = suggestion(row[name], known, " ").strip()
        return f"{column.heading} {shown(row[name])} is not in {register.name}", hint or f"Add it to {register.name}."

    if unknown:
        findings.add(
            "unknown-id", frame.filter(pl.col(name).cast(pl.String).is_in(unknown)), [name], worded, column.heading
        )


def ids_are_spelt_alike(
    frame: pl.DataFrame, name: str, column: Column, spellings: dict[str, str], findings: Findings
) -> None:
    """`spellings` holds the first spelling met of each id, in any table. Ids are never merged on a guess."""
    ids = sorted(frame[name].unique().drop_nulls().cast(pl.String))
    for id in [id for id in ids if spellings.setdefault(folded(id), id) != id][:SHOWN]:
        row = frame.filter(pl.col(name) == id).row(0, named=True)
        message = f"{column.heading} {shown(id)} and {shown(spellings[folded(id)])} are taken as different ids"
        place, hint = findings.place(row[FILE], row[ROW], column.heading), "If they are one, spell it one way."
        findings.warnings.append(Diagnostic("data", message, place, hint, severity="warning"))


def rows_are_known(frame: pl.DataFrame, parent: Table, listed: pl.DataFrame, findings: Findings) -> None:
    def worded(row: dict[str, Any]) -> tuple[str, str]:
        keys = ", ".join(f"{key.heading} {key_text(key, row[key.name])}" for key in parent.keys)
        return f"{parent.name} has no row for {keys}", f"Correct the row, or add one to {parent.name}."

    findings.add("unknown-id", frame.join(listed, on=parent.dimensions, how="anti"), parent.dimensions, worded)


def ranges_run_forward(frame: pl.DataFrame, table: Table, findings: Findings) -> None:
    for column in table.columns:
        if column.not_before:
            words = f"{column.heading} is before {column.not_before}", "Correct one of them."
            backward = pl.col(f"{table.name}.{column.name}") < pl.col(f"{table.name}.{column.not_before}")
            findings.add("data", frame.filter(backward), [], lambda _, words=words: words)  # type: ignore[misc]


def _distinct(frame: pl.DataFrame, keys: Sequence[str]) -> int:
    """Keys packed into one integer are counted several times faster than rows of them."""
    packed, room = pl.lit(0, pl.Int64), 1
    for key in keys:
        codes: Any = frame[key].to_physical()
        least, size = codes.min(), codes.max() - codes.min() + 1
        packed, room = packed * size + (pl.col(key).to_physical().cast(pl.Int64) - least), room * size
    if room >= 2**63:
        return frame.select(keys).n_unique()
    return int(frame.select(packed.n_unique()).item())
