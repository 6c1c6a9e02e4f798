"""Tells a zero that a row states from an empty one, which no row stands behind. See docs/meaning.md, law 2."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import attrs

from inforce.plan.constants import VARIES
from inforce.plan.functions import Aggregate, HasTerms, Ordered, SoFar, Terms
from inforce.plan.sparsity import lists_itself, nonzero
from inforce.plan.steps import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Apply,
    Calculated,
    Cases,
    Column,
    Constant,
    Defined,
    Earlier,
    Given,
    LookUp,
    Outer,
    Parameter,
    Step,
    Wrapper,
    remembered,
    zero_of,
)


@remembered
def filled(step: Step) -> Step:
    """A condition that is false just where the step is empty."""
    if step.kind != "number":
        return TRUE
    match step:
        case Constant():
            return TRUE if isinstance(step, Parameter) or step.value != 0 else FALSE
        case Column():
            return Column("condition", step.read) if step.absent_is_zero else TRUE
        case Defined(is_carried=True) | Given(stated=True):
            return Apply("condition", "!=", (step, ZERO))
        case LookUp():
            inner = filled(step.value)
            return TRUE if inner is TRUE else LookUp("condition", inner, step.keys)
        case Wrapper():
            return filled(step.value)
        case Calculated():
            return TRUE
        case Apply():
            return _of_operation(step)
        case Outer():
            inner = filled(step.value)
            return Outer("condition", inner, step.span, step.site) if inner.grain == step.value.grain else TRUE
        case Cases():
            return _of_cases(step)
        case Earlier():
            parts = tuple((span, filled(part)) for span, part in step.parts)
            return TRUE if all(own is TRUE for _, own in parts) else attrs.evolve(step, kind="condition", parts=parts)
        case Aggregate(skips_zeros=True) if lists_itself(step) and all(map(_has_only_filled_rows, step.terms)):
            return HasTerms("condition", step)
        case Aggregate(selection=None) | SoFar() if not any(own.where for own in step.terms):
            return anywhere(step, [filled(own.value) for own in step.terms])
        case Ordered(name="increment" | "apportion"):
            (terms,) = step.terms
            return all_of([filled(terms.value), filled(terms.weight or ONE)])
    return TRUE


def zero_where_empty(value: Step, sources: Sequence[Step]) -> Step:
    """The value, except where all the sources are empty."""
    needed = any_of(map(filled, sources)) if sources else TRUE
    return value if needed is TRUE else Apply(value.kind, "if", (needed, value, zero_of(value)))


def anywhere(like: Aggregate | SoFar, conditions: Sequence[Step]) -> Step:
    """Whether a condition, one for each of an aggregate's spans, holds in any of its terms."""
    if any(condition is TRUE for condition in conditions):
        return TRUE
    terms = []
    groups = {name for condition in conditions for name in condition.dimensions}
    for own, condition in zip(like.terms, conditions, strict=True):
        dimensions, grain = tuple(sorted(groups | like.over)), own.rows.grain if like.per else condition.grain
        rows = attrs.evolve(
            own.rows, support=nonzero(condition), dimensions=dimensions, grain=grain, narrowed=False, note=None
        )
        terms.append(Terms(rows, Apply("number", "if", (condition, ONE, ZERO))))
    count: Step = Aggregate("number", "sum", tuple(terms), like.over, like.per, like.site)
    if isinstance(like, SoFar):
        count = attrs.evolve(like, terms=tuple(terms), source=None)
    return Apply("condition", ">", (count, ZERO))


def any_of(conditions: Iterable[Step]) -> Step:
    return _joined("or", conditions, TRUE, FALSE)


def all_of(conditions: Iterable[Step]) -> Step:
    return _joined("and", conditions, FALSE, TRUE)


def _joined(operation: str, conditions: Iterable[Step], deciding: Step, neutral: Step) -> Step:
    result = neutral
    for condition in conditions:
        if condition is deciding:
            return deciding
        if condition is not neutral and condition is not result:
            result = condition if result is neutral else Apply("condition", operation, (result, condition))
    return result


def _has_only_filled_rows(terms: Terms) -> bool:
    """Then the sum itself shows where it is filled, and its tables need not be read a second time."""
    condition = filled(terms.value)
    return isinstance(condition, Column | HasTerms) and nonzero(condition) == terms.rows.support


def _of_operation(step: Apply) -> Step:
    first, *rest = step.operands
    match step.operation:
        case "*":
            return all_of(map(filled, step.operands))
        case "given":
            return filled(step.operands[-1])
        case "/":
            return TRUE if step.is_single and rest[0].known in (0, None, VARIES) else filled(first)
        case "if" | "only":
            then, otherwise = filled(rest[0]), filled(rest[1]) if rest[1:] else TRUE
            return then if then is otherwise else Apply("condition", "if", (first, then, otherwise))
    return any_of(map(filled, step.operands))


def _of_cases(step: Cases) -> Step:
    branches = tuple(attrs.evolve(own, formula=own.formula and filled(own.formula)) for own in step.branches)
    if all(own.formula is TRUE for own in branches if own.formula):
        return TRUE
    only = branches[0].formula if len(branches) == 1 and not branches[0].when else None
    return only or Cases("condition", branches)
