"""Goes down a plan from some rows of a step to the rows that they needed of its inputs.

The search for a missing input, the list of assumptions and `explain` all go this way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import attrs
import polars as pl

from inforce.calendar import Span, day_number, within_period
from inforce.execute.compiler import Compiler, evaluate, rows_where
from inforce.execute.rows import list_rows
from inforce.execute.scope import NO_KEYS, ONE_ROW, Domain, Scope, Source, key_columns, key_expr
from inforce.plan.constants import DECIDING
from inforce.plan.functions import Function, HasTerms, SoFar, Terms
from inforce.plan.sparsity import lists_itself
from inforce.plan.steps import ZERO, Apply, AtStart, Branch, Cases, Earlier, LookUp, Outer, Site, Step
from inforce.tables.rows import TIME, collected, during
from inforce.tables.times import coarsened, subdivided

# An input, the rows at which it was needed, and its formula if that is another one.
Need = tuple[Step, Domain, Site | None]
Wanted = Callable[[Step], bool]
Thinning = Callable[[Domain], Domain]


def needs(
    source: Source, step: Step, rows: Domain, wanted: Wanted = lambda _: True, thinned: Thinning = lambda rows: rows
) -> Iterator[Need]:
    """Nothing is worked out for an input that is not `wanted`. `thinned` may keep only some of a function's terms."""
    match step:
        case Apply(operation="if" | "only"):
            condition, *branches = step.operands
            yield condition, rows, None
            for branch, holds in zip(branches, (True, False), strict=False):
                if wanted(branch):
                    yield branch, rows_where(source, condition, rows, holds), None
        case Apply() if step.operation in DECIDING:
            yield from _undecided(source, step, rows, wanted)
        case Cases():
            yield from ((own.when, rows, own.site) for own in step.branches if own.when)
            for case, applying in applying_cases(source, step, rows):
                yield from [(case.formula, applying, case.site)] if case.formula else []
        case LookUp():
            yield from ((key, rows, None) for key in step.keys.values())
            if wanted(step.value):
                yield step.value, looked_up_rows(source, step, rows), None
        case Outer():
            yield step.value, outer_rows(step, rows), None
        case HasTerms():
            return
        case Earlier():
            yield from ((part, own, None) for _, part, own in earlier_rows(source, step, rows))
        case Function():
            yield from ((argument, NO_KEYS, None) for argument in step.arguments)
            for terms in (own for own in step.terms if any(map(wanted, own.steps))):
                inner = term_rows(source, step, terms, rows, thinned)
                if terms.where:
                    yield terms.where, inner, terms.rows.site
                    inner = rows_where(source, terms.where, inner, True)
                yield from ((own, inner, terms.rows.site) for own in terms.steps if own is not terms.where)
        case _:
            yield from ((inner, rows, None) for inner in step.inputs)


def narrowed(source: Source, rows: Domain, step: Step) -> Domain:
    """Only the keys that the step varies by."""
    dimensions, grain = tuple(sorted(step.dimensions)), step.grain
    keys = key_columns(dimensions, grain)
    if not keys:
        return Domain(ONE_ROW.head(rows.frame.height), (), grain)
    if set(keys) == set(rows.keys) and (grain == rows.grain or TIME not in keys):
        return Domain(rows.frame.select(keys), dimensions, grain)
    columns = [coarsened(rows.grain, grain, source.calendar) if grain and key == TIME else pl.col(key) for key in keys]
    return Domain(collected(rows.frame.lazy().select(columns).unique(), rows.frame.height), dimensions, grain)


def merged(first: Domain | None, second: Domain) -> Domain:
    return second if first is None else attrs.evolve(second, frame=pl.concat([first.frame, second.frame]).unique())


def applying_cases(source: Source, step: Cases, rows: Domain) -> Iterator[tuple[Branch, Domain]]:
    """Each case with the rows at which it alone applies."""
    frame, whens = with_conditions(source, step, rows)
    once = pl.sum_horizontal(whens.values()) == 1 if whens else pl.lit(True)
    for branch in (own for own in step.branches if own.formula):
        none = ~pl.any_horizontal(whens.values()) if whens else pl.lit(True)
        kept = frame.filter(pl.col(whens[branch]) & once if branch.when else none) if whens else frame
        yield branch, Domain(kept, rows.dimensions, rows.grain)


def with_conditions(source: Source, step: Cases, rows: Domain) -> tuple[pl.DataFrame, dict[Branch, str]]:
    names = {own: f"#case{index}" for index, own in enumerate(step.branches) if own.when}
    conditions = {name: own.when for own, name in names.items() if own.when}
    return evaluate(source, conditions, rows)[0] if names else rows.frame, names


def first_intervals(source: Source, step: AtStart, rows: Domain) -> Domain:
    calendar = source.calendar
    if not within_period(step.time):
        frame = rows.frame.with_columns(pl.lit(calendar.slots(step.span, "interval").start, pl.Int32).alias(TIME))
    else:
        own = rows.frame.select(rows.keys).with_columns(coarsened(rows.grain, step.time, calendar)).unique()
        frame = subdivided(own.with_row_index("#row"), step.time, "interval", calendar)
        frame = frame.sort(TIME).unique("#row", keep="first").drop("#row")
    return Domain(frame, rows.dimensions, "interval")


def looked_up_rows(source: Source, step: LookUp, rows: Domain) -> Domain:
    compiler = Compiler(source, Scope(rows, source.calendar))
    keys = compiler.bound(step, compiler.scope.keys)
    columns = {f"#at:{name}": key_expr(key) for name, key in keys.items()}
    frame = compiler.scope.frame.with_columns(**columns).drop_nulls([f"#at:{name}" for name in step.keys])
    kept = [*(pl.col(f"#at:{name}").alias(name) for name in keys), *([TIME] if TIME in rows.keys else [])]
    return Domain(compiler.scope.run(frame.select(kept).unique()), tuple(keys), rows.grain)


def earlier_rows(source: Source, step: Earlier, rows: Domain) -> Iterator[tuple[Span, Step, Domain]]:
    time = coarsened(rows.grain, step.time, source.calendar) - step.back
    frame = rows.frame.select(*rows.dimensions, time).unique()
    for span, part in step.parts:
        if not (own := during(frame, source.calendar.slots(span, step.time))).is_empty():
            yield span, part, Domain(own, rows.dimensions, step.time)


def outer_rows(step: Outer, rows: Domain) -> Domain:
    time = pl.col(step.key) if step.key else pl.lit(day_number(step.span.last), pl.Int32)
    dimensions = tuple(name for name in rows.dimensions if name != step.key)
    return Domain(rows.frame.with_columns(time.alias(TIME)).select(*dimensions, TIME), dimensions, step.value.grain)


def term_rows(
    source: Source, step: Function, terms: Terms, rows: Domain, thinned: Thinning = lambda rows: rows
) -> Domain:
    """The rows that a function takes in, for the groups that `rows` belong to."""
    grain, groups = step.group_grain, narrowed(source, rows, step).frame
    keys = key_columns(step.groups, grain)
    if grain and TIME in keys:
        groups = groups.with_columns(coarsened(step.grain, grain, source.calendar))
    members = None if lists_itself(step) else groups.select(step.groups).drop_nulls().unique()
    found = thinned(list_rows(source, terms.rows, members))
    if isinstance(step, SoFar):
        return _up_to(source, step, found, narrowed(source, rows, step))
    if not keys:
        return found
    ours = [coarsened(found.grain, grain, source.calendar) if grain and key == TIME else pl.col(key) for key in keys]
    frame = found.frame.lazy().join(groups.lazy().select(keys), left_on=ours, right_on=keys, how="semi")
    return attrs.evolve(found, frame=collected(frame, found.frame.height))


def _up_to(source: Source, step: SoFar, terms: Domain, rows: Domain) -> Domain:
    """The terms of each group up to the last of its rows."""
    day = (coarsened(step.grain, "date", source.calendar) if step.by_day else pl.lit(0)).alias("#day")
    keys = [*step.groups, "#day"]
    lasts = rows.frame.with_columns(day).group_by(keys).agg(pl.col(TIME).max().alias("#last"))
    frame = terms.frame.with_columns(day).join(lasts, on=keys).filter(pl.col(TIME) <= pl.col("#last"))
    return attrs.evolve(terms, frame=frame.drop("#day", "#last"))


def _undecided(source: Source, step: Apply, rows: Domain, wanted: Wanted) -> Iterator[Need]:
    """An operand is not needed where the other decides the result. Where either would, the first is credited."""
    tests = [Apply("condition", "==", (own, ZERO)) if step.operation == "*" else own for own in step.operands]
    frame, forms = evaluate(source, dict(zip(("#first", "#second"), tests, strict=True)), rows)
    first, second = ((~form.expr if step.operation == "and" else form.expr).fill_null(False) for form in forms.values())
    for operand, needed in zip(step.operands, (first | ~second, ~first), strict=True):
        if wanted(operand):
            yield operand, Domain(frame.filter(needed), rows.dimensions, rows.grain), None
