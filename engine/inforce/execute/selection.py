"""Keeps some of a function's terms: those of the last few days, or the top few. Also ranks terms."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.execute import arithmetic as exact
from inforce.execute.compiler import evaluate
from inforce.execute.groups import TAKEN
from inforce.execute.rows import list_rows
from inforce.execute.scope import VALUE, Source, Tabulated, key_columns, stacked
from inforce.plan.functions import Function, Ranked
from inforce.plan.steps import TRUE
from inforce.tables.rows import TIME
from inforce.tables.times import coarsened

# Which of the function's runs of terms a row is from, and its own time there.
PART, SLOT, _DAY = "#part", "#slot", "#day"
# The same in every row, for terms that are all one group.
_ALL = "#all"


def selected(source: Source, step: Function, members: pl.DataFrame | None) -> Tabulated:
    """The terms that are kept. Where they cannot be told, or are too few, their value is missing."""
    assert step.selection
    terms, days, top = _all_terms(source, step, members), step.selection.days, step.selection.top
    frame, group = terms.frame, key_columns(step.groups, step.grain) or [_ALL]
    if days:
        place = pl.col(_DAY).rank("dense", descending=step.selection.from_the_end).over(group)
        frame = frame.filter(place <= days).with_columns(
            pl.when(pl.col(_DAY).n_unique().over(group) == days).then(VALUE)
        )
    if top:
        frame = _with_places(frame, terms, _orders(step) or [(VALUE, True)], group)
        tie = [*group, "#first"]
        is_cut = (pl.col("#first") + pl.len().over(tie) > top + 1) & (pl.col(VALUE).n_unique().over(tie) > 1)
        frame = frame.with_columns(pl.when(~is_cut & pl.col("#first").is_not_null()).then(VALUE).alias(VALUE))
        frame = frame.filter(pl.int_range(pl.len()).over(group) < top)
    return attrs.evolve(terms, frame=frame)


def ranked(source: Source, step: Ranked, members: pl.DataFrame | None) -> Tabulated:
    assert step.source is not None
    terms = _all_terms(source, step, members)
    group = [*step.groups, *([_DAY] if step.by_day else [TIME] if within_period(step.group_grain) else [])] or [_ALL]
    orders = [(VALUE, step.source.arguments[0].label == "descending"), *_orders(step)]
    frame = _with_places(terms.frame, terms, orders, group)
    keys = tuple(sorted(step.dimensions))
    frame = frame.select(*key_columns(keys, step.grain), pl.col("#first").alias(VALUE))
    return Tabulated(frame, keys, step.grain, {VALUE: exact.Scaled(pl.col(VALUE), 1, 2**32)}, absent_is_zero=False)


def _orders(step: Function) -> list[tuple[str, bool]]:
    return [(f"#order{at}", down) for at, (_, down) in enumerate(step.terms[0].order)]


def _all_terms(source: Source, step: Function, members: pl.DataFrame | None) -> Tabulated:
    parts = []
    for at, terms in enumerate(step.terms):
        rows = list_rows(source, terms.rows, members)
        wanted = {VALUE: terms.value, TAKEN: terms.where or TRUE}
        wanted |= {f"#order{index}": key for index, (key, _) in enumerate(terms.order) if key}
        frame, forms = evaluate(source, wanted, rows)
        frame = frame.filter(pl.col(TAKEN).fill_null(True)).with_columns(
            pl.when(TAKEN).then(VALUE), pl.lit(at).alias(PART), pl.lit(0).alias(_ALL)
        )
        if rows.grain and within_period(rows.grain):
            own = (
                coarsened(rows.grain, step.grain, source.calendar)
                if step.grain and within_period(step.grain)
                else pl.col(TIME)
            )
            frame = frame.with_columns(
                own, pl.col(TIME).alias(SLOT), coarsened(rows.grain, "date", source.calendar).alias(_DAY)
            )
        parts.append(Tabulated(frame, step.groups, step.grain, forms))
    return stacked(parts)


def _with_places(
    frame: pl.DataFrame, terms: Tabulated, orders: Sequence[tuple[str, bool]], group: Sequence[str]
) -> pl.DataFrame:
    """Sorted, with the place of the first row that each is tied with. It is missing in a group with no known order."""
    names = [f"#key{at}" for at in range(len(orders))]
    frame = frame.with_columns(
        exact.sortable(frame[own], terms.values[own]).alias(name) for name, (own, _) in zip(names, orders, strict=True)
    )
    frame = frame.sort(names, descending=[down for _, down in orders], maintain_order=True)
    place = pl.int_range(1, pl.len() + 1).over(group)
    unknown = pl.any_horizontal(pl.col(*names, TAKEN).is_null()).any().over(group)
    frame = frame.with_columns(place.alias("#place"), unknown.alias("#unknown"))
    return frame.with_columns(
        pl.when(~pl.col("#unknown")).then(pl.col("#place").min().over([*group, *names])).alias("#first")
    )
