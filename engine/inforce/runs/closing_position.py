"""The closing position: the carried balances at the end of a run, as tables that a later run can open from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import polars as pl

from inforce.calendar import ONE_DAY, Span
from inforce.diagnostics import InforceError
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import reads
from inforce.rulebook.vocabulary import Table
from inforce.runs.calculation import Calculation
from inforce.runs.results import presented

# A value that the run did not need may lack its inputs. Then its table has no position to pass on.
_NO_VALUE = ("missing-data", "missing-table", "no-value", "not-in-force", "division-by-zero", "gap", "overlap")


def closing_tables(calculation: Calculation, settled: Sequence[Span]) -> dict[str, pl.DataFrame]:
    """A value per period closes with the last whole period, and one per date or span with the last day."""
    used = set(calculation.used)
    whole = [days.last for days in settled if days == calculation.calendar.whole_period(days)]
    by_period = _tables(calculation, used, max(whole), "period") if whole else {}
    return by_period | _tables(calculation, used, max(days.last for days in settled), "date")


def _tables(calculation: Calculation, used: set[str], last: date, grain: str) -> dict[str, pl.DataFrame]:
    """Each table that states a carried value which the run used, for as many times as any formula looks back."""
    analysis = calculation.analyses.on(last)
    carried: dict[str, list[str]] = defaultdict(list)
    for name, declaration in analysis.declarations.items():
        # A register's spans are stated row by row, and not as a position at the close of a period.
        if declaration.stated_in and declaration.grain == grain and declaration.span not in analysis.inference.owners:
            carried[declaration.stated_in.partition(".")[0].strip()].append(name)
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
