"""Enforces the checks that a rulebook declares on its data."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import attrs
import polars as pl

from inforce.calendar import Span, within_period
from inforce.diagnostics import InforceError
from inforce.formula.tree import Text
from inforce.rulebook.outlines import one_line
from inforce.rulebook.variables import Guard
from inforce.settlement.scope import VALUE, Context, Domain, Tabulated
from inforce.tables.findings import FILE, ROW, Findings

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator


def enforce(evaluator: Evaluator, guard: Guard, guarded: Context) -> None:
    table = evaluator.timeline.vocabulary.tables[guard.for_each.name]
    spans = [Span.of_period(guarded.span.period) if guard.grain == "period" else guarded.span]
    if within_period(table.grain):
        spans = evaluator.timeline.split(guarded.span)
    for span in spans:
        _enforce(evaluator, guard, Context(guarded.analysis, guard.grain, span), evaluator.table(table.name, span))


def _enforce(evaluator: Evaluator, guard: Guard, context: Context, source: Tabulated) -> None:
    rows = Domain(source.frame, source.dimensions, guard.grain, source)
    for name, key in guard.for_each.bindings.items():
        if isinstance(key, Text):
            rows = attrs.evolve(rows, frame=rows.frame.filter(pl.col(name) == key.label))
    frame, _ = evaluator.evaluate({VALUE: guard.require}, context, rows)
    if frame[VALUE].all(ignore_nulls=False):
        return
    failed = frame.filter(~pl.col(VALUE))
    if failed.is_empty():
        raise InforceError(*evaluator.why_missing(guard.require, context, rows))
    table = evaluator.timeline.vocabulary.tables[guard.for_each.name]
    findings = Findings(partial(evaluator.data.place, table))

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        where = evaluator.describe(row, source.dimensions, guard.grain, context)
        return f"{one_line(guard.check.message)}: {where}", one_line(guard.check.hint)

    offending = rows.frame.join(failed, on=rows.keys, how="semi") if rows.keys else rows.frame
    findings.add("check", offending.with_columns(pl.struct(FILE, ROW).alias("#line")), ["#line"], worded)
    related = ((f"the check {guard.check.id}", guard.check.require.place),)
    raise InforceError(*(attrs.evolve(e, section=guard.provision.section, related=related) for e in findings.errors))
