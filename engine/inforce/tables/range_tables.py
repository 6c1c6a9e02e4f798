"""Gives the tables that a plan derives from ranges of time their rows, a period at a time."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Protocol

import attrs
import polars as pl

from inforce.calendar import Calendar
from inforce.diagnostics import InforceError, Place, refusal
from inforce.rulebook.vocabulary import FROM, Table
from inforce.tables import ranges
from inforce.tables.findings import FILE, ROW, Findings
from inforce.tables.rows import MAX_ROWS, TIME, TableRows, stacked


class Files(Protocol):
    """The declared tables' rows, as their files have them."""

    def rows(self, table: Table, period: int | None) -> TableRows: ...

    def periods(self, table: Table) -> Iterable[int]: ...

    def place(self, table: Table, file: int, row: int, heading: str = "") -> Place: ...

    def where(self, name: str) -> Place | None: ...


class RangeTables:
    def __init__(self, files: Files, calendar: Calendar) -> None:
        self._files, self._calendar = files, calendar
        self._grains: dict[tuple[Table, int], str] = {}
        # For a latest column, a period and each key's last row before it. A run's next period goes on from there.
        self._carried: dict[tuple[Table, str], tuple[int, list[TableRows]]] = {}

    def longest_uncut(self, table: Table, period: int) -> str:
        assert table.source and table.source.grain
        if (table, period) not in self._grains:
            grain = table.source.grain
            # A fault is reported when the rows are read, with those of the other tables.
            with suppress(InforceError):
                grain = ranges.longest_uncut(self._ranges(table, period).frame, grain, self._calendar)
            self._grains[table, period] = grain
        return self._grains[table, period]

    def rows(self, table: Table, period: int) -> TableRows:
        assert table.grain and table.source and table.source.grain
        rows = self._ranges(table, period)
        frame, grain = rows.frame, table.source.grain
        if table.part == "days touched":
            frame = ranges.to_midnights(frame, grain, self._calendar)
        elif table.part:
            frame = ranges.split_at_midnight(frame, grain, self._calendar, table.part == "whole days")
        frame = ranges.coarser(frame, grain, table.grain, self._calendar)
        if (count := ranges.row_count(frame)) > MAX_ROWS:
            message = (
                f"{table.name} would take {count:,} rows in {self._calendar.periods.text(period)}, "
                f"one for each {table.grain} that a row holds, and a step may make {MAX_ROWS:,} at most"
            )
            raise refusal("limit", message, self._files.where(table.name), "Settle part of its ids at a time.")
        frame = ranges.at_each_time(frame, table.grain)
        if table.part == "days touched":
            frame = frame.unique([*table.dimensions, TIME], keep="first", maintain_order=True)
        return TableRows(frame, rows.denominators, rows.ids)

    def _ranges(self, table: Table, period: int) -> TableRows:
        """The bounds count the declared table's times, and lie in the period."""
        source, calendar = table.source, self._calendar
        assert source and source.grain
        latest = f"{table.name}.{table.latest}"
        if source.valid:
            rows = self._files.rows(source, None)
            frame = ranges.until_the_next(rows.frame, table, latest, FROM) if table.latest else rows.frame
            findings = Findings(partial(self._files.place, source))
            return attrs.evolve(rows, frame=ranges.in_slots(frame, source, calendar, period, findings))
        rows = stacked([*self._before(source, latest, period), self._timed(source, period)])
        by_period = source.grain == "period"
        slots = range(period, period + 1) if by_period else calendar.slots(calendar.periods.days(period), source.grain)
        frame = ranges.until_the_next(rows.frame, table, latest, TIME)
        if holds_for := table.column(table.latest).holds_for:
            frame = ranges.expired(frame, latest, holds_for, source.grain, calendar)
        return attrs.evolve(rows, frame=ranges.within(frame, slots))

    def _before(self, source: Table, column: str, period: int) -> list[TableRows]:
        reached, last = self._carried.get((source, column), (None, []))
        if reached is None or reached > period:
            reached, last = None, []
        for earlier in sorted(self._files.periods(source)):
            if earlier < period and (reached is None or earlier >= reached):
                last = [ranges.last_of_each([*last, self._timed(source, earlier)], source, column, TIME)]
        self._carried[source, column] = period, last
        return last

    def _timed(self, source: Table, period: int) -> TableRows:
        rows = self._files.rows(source, period)
        frame, start = rows.frame, pl.col(TIME)
        if source.grain == "period":
            frame = frame.with_columns(pl.lit(period, pl.Int32).alias(TIME))
        if any(own.holds_for for own in source.columns):
            if source.grain == "interval":
                # A line for a whole hour is a row for each of its intervals, which are all as old as the first.
                start = start.min().over(FILE, ROW, start // self._calendar.intervals_per_hour)
            frame = frame.with_columns(start.alias(ranges.SINCE))
        return attrs.evolve(rows, frame=frame)
