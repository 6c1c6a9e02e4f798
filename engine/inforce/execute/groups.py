"""The groups of rows that an ordered function works through."""

from __future__ import annotations

import polars as pl

from inforce.diagnostics import Diagnostic, InforceError
from inforce.execute.scope import Source, describe
from inforce.formula.printer import to_text
from inforce.plan.functions import Ordered
from inforce.tables.rows import TIME

WEIGHT, GROUP, TAKEN = "#weight", "#group", "#taken"


def group_refusal(source: Source, step: Ordered, frame: pl.DataFrame, problem: str, hint: str) -> InforceError:
    assert step.source is not None
    site, dimensions = step.site, [name for name in step.groups if name in frame.columns]
    first = frame.sort([key for key in frame.columns if key in (*dimensions, TIME)] or pl.first()).row(0, named=True)
    where = describe(
        source, first, dimensions, step.grain or (site.grain and "period"), source.calendar.period_of(site.span)
    )
    message = f"for {where}, {step.name}({to_text(step.source.arguments[0])}, ...) {problem}"
    return InforceError(Diagnostic("data", message, site.place, hint, site.section))
