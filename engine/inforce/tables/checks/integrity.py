"""Checks on whole rows: duplicate keys, unknown or misspelt ids, and ranges that end before they start."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import polars as pl

from inforce.diagnostics import Diagnostic, Place, suggestion
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.distinct import distinct_count
from inforce.tables.findings import FILE, ROW, SHOWN, Findings, shown
from inforce.tables.names import folded
from inforce.tables.rows import TIME, Layout, TableRows, key_text, keys_text


def has_one_row_per_series(frame: pl.DataFrame, table: Table) -> bool:
    """A quick proof, for the usual meter file, that no row is repeated."""
    if not table.series or frame.is_empty():
        return False
    return distinct_count(frame, [table.series, TIME], only_if_dense=True) == frame.height


def keys_are_not_repeated(frame: pl.DataFrame, layout: Layout, findings: Findings) -> None:
    table = layout.table
    keys = [*table.dimensions, *([TIME] if table.grain else [])]
    if frame.height < 2 or (keys and distinct_count(frame, keys) == frame.height):
        return
    firsts = [pl.col(name).first().over(keys or pl.lit(0)).alias(f"{name}-first") for name in (FILE, ROW)]
    again = (pl.col(FILE) != pl.col(f"{FILE}-first")) | (pl.col(ROW) != pl.col(f"{ROW}-first"))
    repeats = frame.with_columns(firsts).filter(again).unique([FILE, ROW], keep="first", maintain_order=True)
    for row in repeats.head(SHOWN).iter_rows(named=True):
        message = f"{table.name} has a second row for {keys_text(row, table.keys, table.grain, layout.calendar)}"
        first = (("first given", findings.place(row[f"{FILE}-first"], row[f"{ROW}-first"], "")),)
        hint = _repeat_hint(row.get(TIME), layout)
        findings.errors.append(
            Diagnostic("repeated-row", message, findings.place(row[FILE], row[ROW], ""), hint, related=first)
        )
    if repeats.height > SHOWN:
        findings.note_rest("repeated-row", repeats.height - SHOWN, repeats.row(SHOWN, named=True))


def _repeat_hint(slot: int | None, layout: Layout) -> str:
    """Two rows for the hour that the clocks repeat are two hours, and must never be added up."""
    calendar, grain = layout.calendar, layout.table.grain
    if slot is not None and grain in ("hour", "interval"):
        day = calendar.day_at(slot, grain)
        if calendar.clock.hours_in(day) > 24:
            return (
                "The clocks go back that day. If the rows are for different hours, number the day's hours "
                "from 1 to 25, or give each time its offset from UTC. Otherwise keep one."
            )
        if calendar.clock.hours_in(day) < 24:
            return "The clocks go forward that day, so it is an hour short. Keep the row for the hour that took place."
        # Clocks are changed at night.
        if not calendar.clock.zone and slot // calendar.per_hour(grain) % 24 in (23, 0, 1, 2, 3):
            return "Keep one row. If the clocks went back then, both are right, and the calendar needs a 'zone'."
    return "Keep one row, or add them up if both are meant."


def ids_are_listed(
    rows: TableRows, name: str, column: Column, register: Table, known: frozenset[str], findings: Findings
) -> None:
    frame, unknown = rows.frame, sorted(rows.ids[name] - known)

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        hint = suggestion(row[name], known, " ").strip()
        return f"{column.heading} {shown(row[name])} is not in {register.name}", hint or f"Add it to {register.name}."

    if unknown:
        findings.add(
            "unknown-id", frame.filter(pl.col(name).cast(pl.String).is_in(unknown)), [name], worded, column.heading
        )


def likeness(id: str) -> str:
    """Equal for ids that differ only in case or spacing, or as 0653 and 653.0 do from 653."""
    number = re.fullmatch(r"0*([0-9]+?)(\.0*)?", id)
    return number[1] if number else folded(id)


def ids_are_spelt_alike(
    rows: TableRows, name: str, column: Column, spellings: dict[str, str], findings: Findings
) -> None:
    """`spellings` holds the first spelling met of each id, in any table or rule. Ids are never merged on a guess."""
    others = [id for id in sorted(rows.ids[name]) if spellings.setdefault(likeness(id), id) != id]
    firsts = [row for id in others[:SHOWN] for row in rows.frame.filter(pl.col(name) == id).head(1).to_dicts()]
    for row in firsts:
        id = row[name]
        message = f"{column.heading} {shown(id)} and {shown(spellings[likeness(id)])} are taken as different ids"
        place, hint = findings.place(row[FILE], row[ROW], column.heading), "If they are one, spell it one way."
        findings.warnings.append(Diagnostic("data", message, place, hint, severity="warning"))


def lists_name_known_ids(
    read: Mapping[Layout, TableRows], place: Callable[[Table, int, int], Place]
) -> Iterator[Diagnostic]:
    """A table with only keys acts by matching other tables, so a misspelt id in it would do nothing, unnoticed."""
    known: dict[str | None, set[str]] = defaultdict(set)
    for layout, rows in read.items():
        for column in (*layout.table.keys, *layout.table.columns) if layout.table.columns else ():
            known[column.family] |= rows.ids.get(layout.stored_name(column), frozenset())
    for table, rows in ((layout.table, rows) for layout, rows in read.items() if not layout.table.columns):
        for key in (key for key in table.keys if key.family and known[key.family] and not key.choices):
            for id in sorted(rows.ids[key.name] - known[key.family])[:SHOWN]:
                for row in rows.frame.filter(pl.col(key.name) == id).head(1).to_dicts():
                    message = f"{key.heading} {shown(id)} is in no other table, so its rows may match nothing"
                    hint = suggestion(id, known[key.family], "Check its spelling.")
                    yield Diagnostic("unknown-id", message, place(table, row[FILE], row[ROW]), hint, severity="warning")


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
