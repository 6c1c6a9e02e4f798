"""Enforces the checks that a rulebook declares on its data."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError
from inforce.execute.compiler import evaluate
from inforce.execute.missing_inputs import why_missing
from inforce.execute.scope import VALUE, Domain, Lacking, Source, describe
from inforce.plan.plans import Check
from inforce.rulebook.outlines import one_line
from inforce.tables.findings import FILE, ROW, Findings


def enforce(source: Source, check: Check) -> None:
    """Refuses the rows that fail. A check that only warns refuses nothing, even where it cannot be made."""
    if check.guard.check.warns:
        source.data.warnings.update(
            dict.fromkeys(attrs.evolve(own, severity="warning") for own in _warnings(source, check))
        )
        return
    rows, verdicts = _verdicts(source, check)
    if faults := _failures(source, check, rows, verdicts):
        raise InforceError(*faults)
    if verdicts[VALUE].has_nulls():
        raise InforceError(*why_missing(source, check.require, rows, check.site))


def _warnings(source: Source, check: Check) -> Iterator[Diagnostic]:
    try:
        rows, verdicts = _verdicts(source, check)
        yield from _failures(source, check, rows, verdicts)
        causes = why_missing(source, check.require, rows, check.site) if verdicts[VALUE].has_nulls() else []
    except Lacking as lacking:
        causes = why_missing(source, lacking.step, lacking.rows, lacking.site)
    except InforceError as error:
        causes = list(error.diagnostics)
    for cause in causes:
        yield attrs.evolve(cause, message=f"the check {check.guard.check.id} was not made in full: {cause.message}")


def _verdicts(source: Source, check: Check) -> tuple[Domain, pl.DataFrame]:
    table = source.read(check.listed.read)
    frame = (
        table.frame.filter(*(pl.col(name) == id for name, id in check.fixed.items())) if check.fixed else table.frame
    )
    rows = Domain(frame, table.dimensions, table.grain if check.listed.read.table.source else check.guard.grain, table)
    return rows, evaluate(source, {VALUE: check.require}, rows)[0]


def _failures(source: Source, check: Check, rows: Domain, verdicts: pl.DataFrame) -> list[Diagnostic]:
    guard, site = check.guard, check.site
    if verdicts[VALUE].all():
        return []
    failed = verdicts.filter(~pl.col(VALUE))
    findings = Findings(partial(source.data.place, check.listed.read.table))

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        where = describe(source, row, rows.dimensions, rows.grain, source.calendar.period_of(site.span))
        return f"{one_line(guard.check.message)}: {where}", one_line(guard.check.hint)

    offending = rows.frame.join(failed, on=rows.keys, how="semi") if rows.keys else rows.frame
    findings.add("check", offending.with_columns(pl.struct(FILE, ROW).alias("#line")), ["#line"], worded)
    related = ((f"the check {guard.check.id}", guard.check.require.place),)
    return [attrs.evolve(own, section=guard.provision.section, related=related) for own in findings.errors]
