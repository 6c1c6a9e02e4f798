"""running_total, increment and apportion: functions that take rows in a stated order."""

from __future__ import annotations

import polars as pl

from inforce.execute.apportion import apportioned, require_takers
from inforce.execute.arithmetic import sortable
from inforce.execute.compiler import evaluate
from inforce.execute.groups import GROUP, TAKEN, WEIGHT
from inforce.execute.rows import list_rows
from inforce.execute.running_totals import accumulated
from inforce.execute.scope import VALUE, Domain, Lacking, Source, Tabulated
from inforce.plan.functions import Ordered
from inforce.plan.steps import TRUE


def in_order(source: Source, step: Ordered, members: pl.DataFrame | None) -> Tabulated:
    (terms,) = step.terms
    rows = list_rows(source, terms.rows, members)
    operands = {VALUE: terms.value, TAKEN: terms.where or TRUE, **({WEIGHT: terms.weight} if terms.weight else {})}
    operands |= {f"#order{index}": key for index, (key, _) in enumerate(terms.order) if key}
    frame, forms = evaluate(source, operands, rows)
    frame = frame.filter(pl.col(TAKEN).fill_null(True))
    keyless = pl.any_horizontal(pl.col(name).is_null() for name in rows.dimensions)
    if not (lacking := frame.filter(keyless & pl.col(WEIGHT if terms.weight else VALUE).is_null())).is_empty():
        raise Lacking(terms.weight or terms.value, Domain(lacking, rows.dimensions, rows.grain), step.site)
    frame, groups = frame.filter(~keyless), [key for key in rows.keys if key not in step.over]
    frame = frame.with_columns(
        *(sortable(frame[name], form) for name, form in forms.items() if name.startswith("#order")),
        (pl.struct(pl.col(key).to_physical() for key in groups).rank("dense") if groups else pl.lit(0)).alias(GROUP),
    )
    if terms.weight:
        require_takers(source, step, rows, members)
        frame, form = apportioned(source, step, frame.sort(GROUP), forms)
    else:
        frame, form = accumulated(source, step, frame, forms[VALUE])
    return Tabulated(frame.select(*rows.keys, VALUE), rows.dimensions, rows.grain, {VALUE: form}, step.absent_is_zero)
