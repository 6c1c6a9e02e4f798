"""The steps of a plan that keep rows from being worked out at all.

An amount of zero has no row to search from, yet it rests on whatever made it zero: a condition, a filter, or a factor.
"""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from inforce.plan.functions import Function
from inforce.plan.plans import Plan
from inforce.plan.rows import EVERYWHERE, Rows, covers, useful_filters
from inforce.plan.sparsity import lists_itself, nonzero
from inforce.plan.steps import Apply, Branch, Decided, Defined, Site, Step, walk


@attrs.frozen
class Gate:
    # What rules rows out.
    cause: Step
    # It matters if this step needs it at these rows. With no rows, it is taken to matter whole.
    step: Step
    rows: Rows | None
    # For a sum's filter: the rule that turns the rows away.
    rule: tuple[Defined, Branch] | None = None


def gates(plan: Plan) -> Iterator[Gate]:
    new = set(plan.steps)
    # Without the steps that only checks read: no amount rests on those.
    steps = list(walk([plan.value], lambda step: step not in new))
    if _is_nil_by_rule(plan.value):
        yield Gate(plan.value, plan.value, None)
    for rows in [plan.rows, *(terms.rows for step in steps if isinstance(step, Function) for terms in step.terms)]:
        for step in (step for clause in rows.support for step in useful_filters(clause, rows)):
            yield Gate(step, step, _rows(step, rows.site, rows.readers))
    for step in steps:
        if isinstance(step, Decided):
            yield Gate(step.reason, step.reason, _rows(step.reason, plan.rows.site))
        for branch in step.cases.branches if isinstance(step, Defined) else ():
            if branch.when and not branch.formula:
                yield Gate(branch.when, branch.when, _rows(branch.when, branch.site))
            elif isinstance(step, Defined):
                yield from _within(list(branch.parts.values()), branch.site, None if branch.when else (step, branch))


def _within(parts: list[Step], site: Site, rule: tuple[Defined, Branch] | None) -> Iterator[Gate]:
    for part in parts:
        if isinstance(part, Apply) and part.operation in ("*", "and", "if"):
            pair = part.operands[:2]
            for cause, other in (pair, pair[::-1]):
                if covers(nonzero(other), part.dimensions) and _narrows(cause) and _narrows(other):
                    yield Gate(cause, part, attrs.evolve(_rows(part, site), support=nonzero(other)))
                elif _is_nil_by_rule(cause) or any(clause.equations for clause in nonzero(cause)):
                    yield Gate(cause, cause, None)
        for terms in part.terms if isinstance(part, Function) and part.site == site else ():
            if terms.keeps and lists_itself(part):
                yield Gate(terms.keeps, terms.keeps, terms.rows, rule)
            yield from _within(list(terms.parts.values()), terms.rows.site, rule)


def _narrows(step: Step) -> bool:
    return all(clause.listings or clause.equations for clause in nonzero(step))


def _is_nil_by_rule(step: Step) -> bool:
    """Zero whatever the data holds, and not because a table says that there is none of it."""
    if nonzero(step):
        return False
    return not any(
        isinstance(own, Decided) and own.reason.kind == "number" for own in walk([step], lambda own: own.carried)
    )


def _rows(step: Step, site: Site, readers: tuple[Step, ...] = ()) -> Rows:
    return Rows(EVERYWHERE, tuple(sorted(step.dimensions)), step.grain, site.span, site, readers)
