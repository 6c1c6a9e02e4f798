"""Warns of a balance that starts from zero because a stated position leaves out an id that another has."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import polars as pl

from inforce.calendar import Span, day_of
from inforce.diagnostics import Diagnostic, listing
from inforce.plan.openings import Openings
from inforce.plan.steps import Given
from inforce.rulebook.vocabulary import Table
from inforce.tables.data import Data
from inforce.tables.rows import TIME


def dropped_balances(step: Given, openings: Openings, data: Data) -> Iterator[Diagnostic]:
    """A row that was added to correct one account states that time for every account."""
    stated_in = step.analysis.variable(step.name).stated_in
    table = step.analysis.vocabulary.tables[stated_in.name] if stated_in else None
    if not stated_in or not table or not table.keys or not table.grain or table.valid:
        return
    column = table.column(stated_in.column)
    ends, now = openings.stated_ends(table), step.span.last
    if now not in ends or not column.absent_is_zero:
        return
    keys = [key.name for key in table.keys]
    before = max((end for end in ends if end < now), default=None)
    after = min((end for end in ends if end > now), default=None)
    for then in filter(None, (before, after)):
        position, other = _position(table, now, data), _position(table, then, data)
        # A later position may rightly have new ids. One that has only those is probably a row with a mistyped date.
        if then == after and other.join(position, on=keys, how="semi").height:
            continue
        held = other.filter(pl.col(f"{table.name}.{column.name}") != 0)
        dropped = held.select(keys).join(position, on=keys, how="anti").sort(keys)
        if dropped.height:
            names = [" ".join(map(str, row)) for row in dropped.head(3).rows()]
            names += [f"{dropped.height - 3} more"] if dropped.height > 3 else []
            starts = "restarts" if then == before else "starts"
            message = (
                f"{step.name} {starts} from zero for {listing(names)}: {table.name} has it on {then} but not {now}"
            )
            hint = "A stated position is that of every id. Add the rows that it lacks, with 0 where that is meant."
            yield Diagnostic("no-rows", message, data.where(table.name), hint, severity="warning")


def _position(table: Table, day: date, data: Data) -> pl.DataFrame:
    rows = data.rows(table, data.book.calendar.period_of(Span(day, day))).frame
    if table.grain == "period":
        return rows
    return rows.filter(pl.col(TIME) == next(own for own in data.days(table) if day_of(own) == day))
