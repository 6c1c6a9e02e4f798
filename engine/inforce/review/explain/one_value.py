"""Works out one value of a run again, from the rules that the run kept and its unchanged inputs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import polars as pl

from inforce.calendar import GRAINS, Span, day_of, within_period
from inforce.decimals import parse_number
from inforce.diagnostics import misuse, refusal
from inforce.execute.scope import ONE_ROW, Domain
from inforce.review.explain.keys import complete_keys, declaration_of, key_columns, without_start
from inforce.review.explain.settled import Settled
from inforce.review.explain.tree import Explanation
from inforce.review.explain.variables import VariableExplainer
from inforce.rulebook.model import Declaration
from inforce.rulebook.vocabulary import Column
from inforce.tables.rows import TIME


def one_value(
    run: Settled, name: str, keys: Mapping[str, str], terms: int | None, in_difference: bool = False
) -> Explanation:
    """Any variable can be explained. A key may be left out where the run's rows leave no doubt.

    `in_difference` lets the value be absent: the row may be the other run's, with ids that this one never had.
    """
    declaration, span = declaration_of(run, name, keys), run.span
    columns = key_columns(run, declaration)
    keys = without_start(keys, columns, declaration.grain, run.calendar)
    given, recorded, unlisted = complete_keys(run, name, columns, keys)
    row, days = _row(given, columns, declaration, run)
    outside = recorded is None and declaration.grain is not None and days.overlap(span) != days
    # The run kept only the files that it read, so an earlier result is safe only where a balance was carried from it.
    was_used = days.first <= span.last and (declaration.is_carried or name not in run.outputs)
    if outside and not was_used:
        raise misuse(f"the run did not settle {days}", f"Choose a time within {span}.")
    if name not in run.analyses.on(days.last).declarations:
        raise refusal("not-in-force", f"{name} is not in force on {days}", hint="Choose a time that the run settled.")
    executor, plan = run.calculation.executor, run.calculation.planner.plan(name, days)
    if not in_difference:
        for dimension, error in unlisted.items():
            # A zero need not be listed, but an id that is nowhere in the data is a slip.
            if given[dimension] not in executor.ids(dimension, plan.rows)[dimension].to_list():
                raise error
        executor.require(plan, row)
    step = VariableExplainer(executor, terms, in_difference).variable(plan.value, row)
    if recorded is not None and parse_number(recorded) != parse_number(step.value):
        message = f"the run has {recorded} for this row, but its rules and inputs now give {step.value}"
        raise refusal("differs", message, run.place, run.if_it_differs)
    # A carried balance or a window leads back to such days, but the run has no result there to check against.
    if outside:
        return attrs.evolve(step, opener=lambda: step.opened().noted(f"the run settled only {span}"))
    return step


def _row(given: dict[str, Any], columns: list[Column], declaration: Declaration, run: Settled) -> tuple[Domain, Span]:
    """One day is enough for a value per day or less, and far quicker than its period."""
    grain, days = declaration.grain, Span(run.span.last, run.span.last)
    keys = {
        column.name: pl.lit(given[column.name], pl.Int64 if column.kind == "number" else pl.Categorical)
        for column in columns
        if column.name not in GRAINS
    }
    if grain == "period":
        days = run.calendar.periods.days(given["period"])
    elif grain and within_period(grain):
        calendar, days = run.calendar, Span(day_of(given["date"]), day_of(given["date"]))
        slots = calendar.slots(days, grain)
        slot = slots.start + (given.get("hour", 1) - 1) * calendar.per_hour(grain) + given.get("interval", 1) - 1
        keys[TIME] = pl.lit(slot, pl.Int32)
    return Domain(ONE_ROW.with_columns(**keys), tuple(map(str, declaration.dimensions)), grain), days
