"""Chooses the rows that a column is read from. Ranges of time are read at the longest time that no bound cuts."""

from __future__ import annotations

import attrs

from inforce.calendar import Calendar, Span, finest, within_period
from inforce.plan.facts import Facts
from inforce.plan.steps import Column, Read, Split, Step
from inforce.rulebook.vocabulary import Table


def read_of(
    table: Table, column: str, span: Span, calendar: Calendar, facts: Facts | None, at_most: str | None = None
) -> Read:
    """Without `facts`, ranges are read at the table's own time. `at_most` is the longest time that will do."""
    latest = column if column and table.column(column).absent_is_latest else ""
    if table.valid or latest:
        table = attrs.evolve(table, source=table, latest=latest, sparse=True)
        if facts:
            table = attrs.evolve(table, grain=finest([facts.longest_uncut(table, calendar.period_of(span)), at_most]))
    return Read(table, span if within_period(table.grain) else calendar.whole_period(span) if table.grain else None)


def split_at_midnight(column: Column) -> Step:
    """Whole days are read by date, so that one change at noon does not cost every range a row for each hour."""
    table, span = column.read.table, column.read.span
    if not table.source or table.grain not in ("interval", "hour"):
        return column
    days = attrs.evolve(column, read=Read(attrs.evolve(table, grain="date", part="whole days"), span))
    rest = attrs.evolve(column, read=Read(attrs.evolve(table, part="rest"), span))
    listed = Column("condition", rest.read) if column.name else rest
    return Split(column.kind, "if", (listed, rest, days), whole=column)
