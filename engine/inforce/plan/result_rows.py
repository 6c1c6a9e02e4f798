"""Which rows a result lists. See docs/meaning.md, law 2."""

from __future__ import annotations

import attrs

from inforce.calendar import Span, within_period
from inforce.formula.functions import is_aggregate
from inforce.formula.tree import Call
from inforce.plan.emptiness import all_of, anywhere
from inforce.plan.facts import Facts
from inforce.plan.functions import Aggregate, Function
from inforce.plan.keys import with_found_keys
from inforce.plan.rows import EVERYWHERE, Rows, rows_of
from inforce.plan.sparsity import nonzero
from inforce.plan.steps import (
    Apply,
    Defined,
    Earlier,
    Given,
    LookUp,
    Site,
    Step,
)
from inforce.rulebook.variables.analysis import Analysis


def result_rows(value: Step, name: str, analysis: Analysis, span: Span, facts: Facts) -> tuple[Rows, Step | None]:
    """The rows of a result, and a condition that they must meet if those may be too many."""
    declared, only = analysis.declarations[name], None
    dimensions = tuple(map(str, declared.dimensions))
    site = value.cases.branches[0].site if isinstance(value, Defined) else Site(name, None, "", span, declared.grain)
    # A total, or one line for each registered id, is listed even where it is zero.
    registers = [analysis.vocabulary.dimensions[name].listed_in for name in dimensions]
    is_short = not within_period(declared.time) and (
        not registers or (len(registers) == 1 and registers[0] in facts.names)
    )
    support = EVERYWHERE if is_short else nonzero(value)
    if isinstance(value, Given):
        support = rows_of(value.column.read)
    elif isinstance(value, Defined) and (conditions := [own for own in (value.member, _anything_taken(value)) if own]):
        only = all_of(conditions)
        support = nonzero(only)
    rows = Rows(support, dimensions, declared.grain, span, site, (value,))
    if isinstance(value, Defined) and not only:
        rows = with_found_keys(rows, value, declared.grain, value.variable.cases[0].choices, analysis.vocabulary)
    return rows, only


def _anything_taken(step: Defined) -> Step | None:
    """For a variable that is just a function of some chosen rows, whether there are any."""
    branch, *others = step.cases.branches
    formula = branch.case.formula
    if others or branch.when or not isinstance(formula, Call) or not branch.formula:
        return None
    if formula.label == "rank" and "where" in formula.options and isinstance(branch.formula, Earlier):
        return branch.parts[formula.options["where"]]
    if "last" in formula.options:
        # Too few days are refused, and none at all are too few.
        return None
    is_grouped = is_aggregate(formula) and "by" in formula.options
    chooses = is_grouped or "where" in formula.options or formula.label == "running_total"
    return _has_terms(branch.formula) if chooses and step.variable.dimensions else None


def _has_terms(step: Step) -> Step | None:
    """Looks through what `outer` and a window of days put around a function."""
    match step:
        case LookUp():
            inner = _has_terms(step.value)
            return inner and LookUp("condition", inner, step.keys)
        case Apply(operation="given"):
            inner = _has_terms(step.operands[-1])
            return inner and Apply("condition", "given", (*step.operands[:-1], inner))
        case Earlier():
            parts = tuple((span, own) for span, part in step.parts if (own := _has_terms(part)))
            return attrs.evolve(step, kind="condition", parts=parts) if len(parts) == len(step.parts) else None
        case Function(absent_is_zero=False):
            wheres = [own.where for own in step.terms if own.where]
            if wheres and not any(own.rows.narrowed for own in step.terms):
                return anywhere(step, wheres) if isinstance(step, Aggregate) else wheres[0]
    return None
