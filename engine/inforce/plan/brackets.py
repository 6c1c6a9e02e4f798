"""Rewrites `marginal` as arithmetic. The brackets are in the rules, so the planner knows their bounds."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from inforce.diagnostics import Diagnostic
from inforce.formula.brackets import lower_bound
from inforce.formula.tree import Call, Reference
from inforce.plan.emptiness import any_of, zero_where_empty
from inforce.plan.steps import ZERO, Apply, Constant, LookUp, Missing, RuleColumn, Step, walk
from inforce.plan.versions import Setting


def marginal(node: Call, amount: Step, rate: Step, listed: Step, setting: Setting) -> Step:
    """`rate` and `listed` vary by the lower bound, and say what the table has there."""
    scale = node.arguments[1]
    assert isinstance(scale, Reference)
    columns = (own for own in walk([rate]) if isinstance(own, RuleColumn))
    table = next((own.read.table for own in columns if own.read.table.name == scale.name), None)
    if not table or not table.written:
        return rate
    key = lower_bound(scale, setting.analysis.symbols)
    column = table.headings.index(setting.analysis.vocabulary.dimensions[key].heading)
    bounds = sorted({Fraction(row.key[column]) for row in table.written.rows})
    if not bounds:
        fault = Diagnostic("missing-data", f"{table.name} has no brackets", hint="Add them with an amendment.")
        return Missing("number", (fault,), unread=(amount,))

    def at(step: Step, bound: Fraction) -> Step:
        return LookUp(step.kind, step, {key: Constant("number", bound)})

    def number(operation: str, *operands: Step) -> Step:
        return Apply("number", operation, operands, node)

    rates = [at(rate, bound) for bound in bounds]
    if len(table.headings) - len(table.columns) > 1:
        # Each of several scales has its own bounds. At another's bound it keeps its rate; below its first it has none.
        listings = [at(listed, bound) for bound in bounds]
        current = number("if", any_of(listings), ZERO, rates[0])
        for index, has_row in enumerate(listings):
            current = rates[index] = number("if", has_row, rates[index], current)
    parts = []
    for lower, upper, own in zip(bounds, [*bounds[1:], None], rates, strict=True):
        capped = amount if upper is None else number("min", amount, Constant("number", upper))
        parts.append(number("*", number("max", number("-", capped, Constant("number", lower)), ZERO), own))
    charged = reduce(lambda total, part: number("+", total, part), parts)
    # Above a negative bound, even an amount of nothing is charged.
    return charged if bounds[0] < 0 else zero_where_empty(charged, [amount])
