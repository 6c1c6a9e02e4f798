"""Which rows a result lists. See docs/meaning.md, law 2."""

from __future__ import annotations

from inforce.calendar import Span, within_period
from inforce.formula.tree import Call
from inforce.plan.emptiness import all_of, anywhere
from inforce.plan.facts import Facts
from inforce.plan.functions import Aggregate, Function
from inforce.plan.keys import with_found_keys
from inforce.plan.rows import EVERYWHERE, Rows, rows_of
from inforce.plan.sparsity import nonzero
from inforce.plan.steps import (
    Defined,
    Earlier,
    Given,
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
    function = branch.formula
    is_whole = not others and not branch.when and isinstance(branch.case.formula, Call)
    filters = branch.case.formula.listed("where") if isinstance(branch.case.formula, Call) else ()
    if is_whole and filters and branch.case.formula.label == "rank" and isinstance(function, Earlier):
        return branch.parts[filters[0]]
    if not (filters or branch.case.formula.label == "running_total"):
        return None
    if not is_whole or not step.variable.dimensions or not isinstance(function, Function) or function.absent_is_zero:
        return None
    wheres = [own.where for own in function.terms if own.where]
    if not wheres or any(own.rows.narrowed for own in function.terms):
        return None
    return anywhere(function, wheres) if isinstance(function, Aggregate) else wheres[0]
