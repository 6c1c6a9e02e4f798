"""The closing position: the carried balances at the end of a run, as tables that a later run can open from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date

import attrs
import polars as pl

from inforce.calendar import ONE_DAY, Span, day_number, day_of
from inforce.diagnostics import Diagnostic, InforceError
from inforce.formula.tree import Reference
from inforce.plan.steps import Read
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import reads
from inforce.rulebook.vocabulary import Table
from inforce.runs.calculation import Calculation
from inforce.runs.results import presented

# Inputs taken from an earlier run's close are named under this.
OPENING = ".opening/"
# A value that the run did not need may lack its inputs. Then its table has no position to pass on.
_NO_VALUE = ("missing-data", "missing-table", "no-value", "not-in-force", "division-by-zero", "gap", "overlap")


def closing_tables(calculation: Calculation, settled: Sequence[Span]) -> dict[str, pl.DataFrame]:
    """A value per period closes with the last whole period, and one per date or span with the last day."""
    used = set(calculation.used)
    whole = [days.last for days in settled if days == calculation.calendar.whole_period(days)]
    by_period = _tables(calculation, used, max(whole), "period") if whole else {}
    last = max(days.last for days in settled)
    return by_period | _tables(calculation, used, last, "date") | _latest_spans(calculation, used, last)


def not_passed_on(calculation: Calculation, opened: Collection[str], last: date) -> Iterator[Diagnostic]:
    """A value with `opens_at` can always start afresh, so a position that `opened` lacks would go unnoticed."""
    for name, declared in calculation.analyses.on(last).declarations.items():
        table = declared.stated_table
        if name in calculation.used and declared.opens_at is not None and table not in opened:
            message = f"the opening run passes on no position for {name}, so it rests on this run's data alone"
            hint = f"Settle {name} in that run too." if table else f"Give {name} a 'stated_in' table, and settle again."
            yield Diagnostic("no-opening", message, hint=hint, severity="warning")


def _latest_spans(calculation: Calculation, used: set[str], last: date) -> dict[str, pl.DataFrame]:
    """For values that are carried from bill to bill, those of each owner's latest."""
    analysis, columns = calculation.analyses.on(last), defaultdict[str, list[pl.DataFrame]](list)
    stated = {
        name: column
        for name, own in analysis.declarations.items()
        if own.span in analysis.inference.owners and own.stated_in
        if (column := analysis.variable(name).stated_in) is not None
    }
    wanted = {column.name for name, column in stated.items() if name in used}
    for name, column in stated.items():
        if column.name in wanted:
            try:
                columns[column.name] += _at_latest_spans(calculation, analysis, name, column, last)
            except InforceError as error:
                if any(fault.code not in _NO_VALUE for fault in error.diagnostics):
                    raise
                wanted.remove(column.name)
    return {table: pl.concat(own, how="align") for table, own in columns.items() if own and table in wanted}


def _at_latest_spans(
    calculation: Calculation, analysis: Analysis, name: str, column: Reference, last: date
) -> list[pl.DataFrame]:
    vocabulary, calendar = analysis.vocabulary, calculation.calendar
    dimension, table = vocabulary.dimensions[str(analysis.declarations[name].span)], vocabulary.tables[column.name]
    assert dimension.span and dimension.listed_in
    register = calculation.executor.read(Read(vocabulary.tables[dimension.listed_in], None))
    ends, owner = (f"{dimension.listed_in}.{own}" for own in (dimension.span.last, dimension.span.owner))
    ended = register.frame.filter(pl.col(ends).is_between(day_number(analysis.timeline.book.start), day_number(last)))
    latest, parts = ended.filter(pl.col(ends) == pl.col(ends).max().over(owner)), []
    for (day,), spans in sorted(latest.group_by(ends), key=lambda pair: pair[0]):
        days = Span(day_of(day), day_of(day))
        if name in calculation.analyses.on(days.last).declarations:
            _, rows = calculation.result(name, days)
            own = rows.frame.filter(pl.col(dimension.name).is_in(spans[register.dimensions[0]].implode()))
            rows = attrs.evolve(rows, frame=own, grain=None)
            frame = presented(rows, table.keys, 0, table.column(column.column).decimals or 0, calendar)
            parts.append(frame.with_columns(pl.col("value").cast(pl.String)).rename({"value": column.column}))
    return [pl.concat(parts)] if parts else []


def _tables(calculation: Calculation, used: set[str], last: date, grain: str) -> dict[str, pl.DataFrame]:
    """Each table that states a carried value which the run used, for as many times as any formula looks back."""
    analysis = calculation.analyses.on(last)
    carried: dict[str, list[str]] = defaultdict(list)
    for name, declaration in analysis.declarations.items():
        if declaration.stated_in and declaration.grain == grain and declaration.span not in analysis.inference.owners:
            carried[declaration.stated_table].append(name)
    reached = [name for names in carried.values() for name in names if name in used]
    closing = {}
    for table in dict.fromkeys(own for name in reached for own in calculation.planner.openings.tables(name, analysis)):
        parts = []
        for back in reversed(range(_longest_look_back(analysis, carried[table.name], used))):
            try:
                columns = [_column(calculation, analysis, name, table, last, back) for name in carried[table.name]]
            except InforceError as error:
                if not back and any(fault.code not in _NO_VALUE for fault in error.diagnostics):
                    raise
                continue
            parts.append(pl.concat(columns, how="align").with_columns(pl.col(pl.String).fill_null("0")))
        if parts:
            closing[table.name] = pl.concat(parts)
    return closing


def _column(
    calculation: Calculation, analysis: Analysis, name: str, table: Table, last: date, back: int
) -> pl.DataFrame:
    column = analysis.variable(name).stated_in
    assert column is not None
    calendar, declared = calculation.calendar, analysis.declarations[name]
    cycle = calendar.cycle(declared.time or "period")
    # The latest time that has ended by the close of that day.
    days = cycle.days(cycle.number(last + ONE_DAY) - 1 - back)
    _, rows = calculation.result(name, Span(days.last, days.last) if declared.span else days, analysis)
    places = table.column(column.column).decimals or 0
    frame = presented(rows, table.keys, calendar.period_of(days), places, calendar)
    return frame.with_columns(pl.col("value").cast(pl.String)).rename({"value": column.column})


def _longest_look_back(analysis: Analysis, names: list[str], used: set[str]) -> int:
    readers = [name for name in used if name in analysis.declarations]
    return max([1, *(steps for reader in readers for name, steps in reads(analysis, reader) if name in names)])
