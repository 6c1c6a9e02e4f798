"""The position that a run closes with, in the form that a later run opens from."""

from __future__ import annotations

from collections import defaultdict

import polars as pl

from inforce.calendar import Span
from inforce.diagnostics import InforceError
from inforce.rulebook.analysis import Analysis
from inforce.rulebook.dependencies import reads
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.results import presented
from inforce.settlement.scope import VALUE


def closing_tables(evaluator: Evaluator, period: int) -> dict[str, pl.DataFrame]:
    """Each table that states a carried value which the run used, for as many periods as any formula looks back."""
    context = evaluator.context("period", Span.of_period(period))
    analysis, used = context.analysis, {name for names in evaluator.used.values() for name in names}
    carried: dict[str, list[str]] = defaultdict(list)
    for name, declaration in analysis.declarations.items():
        if declaration.stated_in:
            carried[declaration.stated_in.partition(".")[0].strip()].append(name)
    reached = [name for names in carried.values() for name in names if name in used]
    closing = {}
    for table in dict.fromkeys(table for name in reached for table in evaluator.carrying.tables(name, analysis)):
        parts = []
        for back in reversed(range(_longest_look_back(analysis, carried[table.name], used))):
            columns = []
            for name in carried[table.name]:
                column = analysis.variable(name).stated_in
                try:
                    rows = evaluator.earlier(name, context, back)
                except InforceError:
                    if not back:
                        raise
                    break
                assert column is not None
                if rows.frame[VALUE].has_nulls():
                    break
                frame = presented(
                    rows, table.keys, period - back, table.column(column.column).decimals or 0, evaluator.calendar
                )
                columns.append(frame.with_columns(pl.col("value").cast(pl.String)).rename({"value": column.column}))
            else:
                parts.append(pl.concat(columns, how="align").with_columns(pl.col(pl.String).fill_null("0")))
        if parts:
            closing[table.name] = pl.concat(parts)
    return closing


def _longest_look_back(analysis: Analysis, names: list[str], used: set[str]) -> int:
    readers = [name for name in used if name in analysis.declarations]
    return max([1, *(steps for reader in readers for name, steps in reads(analysis, reader) if name in names)])
