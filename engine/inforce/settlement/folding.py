"""Tells the jobs that must wait for earlier periods from the work that need not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from inforce.calendar import Span
from inforce.formula.tree import Call, Node, Reference, references
from inforce.rulebook.dependencies import closure
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.plan import Job
from inforce.settlement.scope import Context


def is_carried(evaluator: Evaluator, job: Job) -> bool:
    return _rests_on_carried(evaluator, [job.name], job.span)


def independent_calls(evaluator: Evaluator, jobs: Sequence[Job]) -> list[tuple[Call, Context]]:
    """The outermost functions over dimensions, per period, that carried jobs read and that rest on nothing carried."""
    names = [job.name for job in jobs if is_carried(evaluator, job)]
    if not names:
        return []
    context = evaluator.context("period", jobs[0].span)
    analysis = context.analysis

    def calls(node: Node) -> Iterator[Call]:
        if isinstance(node, Call) and "over" in node.options:
            if not _rests_on_carried(evaluator, (own.name for own, _ in references(node)), context.span):
                yield node
                return
        elif isinstance(node, Reference) and node.name not in names:
            names.append(node.name)
        for child in node.children:
            yield from calls(child)

    # The fold meets the checks of every variable that it rests on, even one whose sum it is handed.
    supplied = evaluator.data.inputs.by_name
    reached = [analysis.variable(own) for own in closure(analysis, names, supplied).variables if own not in supplied]
    guards = [guard for own in reached for guard in own.guards if guard.grain == "period"]
    found = dict.fromkeys(call for guard in guards for call in calls(guard.require))
    for name in names:
        declaration = analysis.declarations.get(name)
        if declaration and declaration.grain == "period" and name not in supplied:
            found |= dict.fromkeys(call for tree in analysis.variable(name).formulas() for call in calls(tree))
    return [(call, context) for call in found]


def _rests_on_carried(evaluator: Evaluator, names: Iterable[str], span: Span) -> bool:
    analysis, supplied = evaluator.analyses.on(span.last), evaluator.data.inputs.by_name
    reached = closure(analysis, names, supplied).variables
    return any(analysis.declarations[name].stated_in for name in reached if name not in supplied)
