"""Enforces the checks that a rulebook declares on its data."""

from __future__ import annotations

from functools import partial
from typing import Any

import attrs
import polars as pl

from inforce.diagnostics import InforceError
from inforce.execute.compiler import evaluate
from inforce.execute.missing_inputs import why_missing
from inforce.execute.scope import VALUE, Domain, Source, describe
from inforce.plan.plans import Check
from inforce.rulebook.outlines import one_line
from inforce.tables.findings import FILE, ROW, Findings


def enforce(source: Source, check: Check) -> None:
    guard, site, table = check.guard, check.site, source.read(check.listed.read)
    frame = (
        table.frame.filter(*(pl.col(name) == id for name, id in check.fixed.items())) if check.fixed else table.frame
    )
    rows = Domain(frame, table.dimensions, guard.grain, table)
    frame, _ = evaluate(source, {VALUE: check.require}, rows)
    if frame[VALUE].all(ignore_nulls=False):
        return
    failed = frame.filter(~pl.col(VALUE))
    if failed.is_empty():
        raise InforceError(*why_missing(source, check.require, rows, site))
    findings = Findings(partial(source.data.place, check.listed.read.table))

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        where = describe(source, row, table.dimensions, guard.grain, source.calendar.period_of(site.span))
        return f"{one_line(guard.check.message)}: {where}", one_line(guard.check.hint)

    offending = rows.frame.join(failed, on=rows.keys, how="semi") if rows.keys else rows.frame
    findings.add("check", offending.with_columns(pl.struct(FILE, ROW).alias("#line")), ["#line"], worded)
    related = ((f"the check {guard.check.id}", guard.check.require.place),)
    raise InforceError(*(attrs.evolve(e, section=guard.provision.section, related=related) for e in findings.errors))
