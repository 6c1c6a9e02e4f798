"""Checks a register of spans, such as bills: each runs forward, and no day is in two spans of one owner."""

from __future__ import annotations

import polars as pl

from inforce.calendar import Span, day_of
from inforce.diagnostics import Diagnostic
from inforce.rulebook.vocabulary import SpanColumns, Table
from inforce.tables.findings import FILE, ROW, SHOWN, Findings, shown


def spans_follow_one_another(frame: pl.DataFrame, register: Table, span: SpanColumns, findings: Findings) -> None:
    key, columns = register.keys[0], {part: register.column(getattr(span, part)) for part in ("first", "last", "owner")}
    parts = (pl.col(f"{register.name}.{column.name}").alias(part) for part, column in columns.items())
    spans = frame.select(FILE, ROW, pl.col(key.name).alias("id"), *parts).drop_nulls()
    backward = pl.col("last") < pl.col("first")
    if columns["last"].not_before != span.first:
        words = f"{columns['last'].heading} is before {columns['first'].heading}", "Correct one of them."
        findings.add("data", spans.filter(backward), [], lambda _: words)
    spans = spans.filter(~backward).sort("owner", "first", FILE, ROW)
    reached = pl.col("last").cum_max().shift().over("owner")
    overlapping = spans.with_columns(reached=reached).filter(pl.col("first") <= pl.col("reached")).sort(FILE, ROW)
    for row in overlapping.head(SHOWN).iter_rows(named=True):
        other = spans.filter(owner=row["owner"], last=row["reached"]).row(0, named=True)
        message = (
            f"{key.heading} {shown(row['id'])} and {shown(other['id'])} of {span.owner} {shown(row['owner'])} "
            f"both cover {Span(day_of(row['first']), day_of(min(row['last'], other['last'])))}"
        )
        place, related = (findings.place(own[FILE], own[ROW], "") for own in (row, other))
        hint = "Both ends are included, so start each on the day after the one before it ends."
        findings.errors.append(Diagnostic("data", message, place, hint, related=(("the other", related),)))
    if overlapping.height > SHOWN:
        findings.note_rest("data", overlapping.height - SHOWN, overlapping.row(SHOWN, named=True))
