"""Picks, from all that the sides of an impact relied on, the assumptions behind the results that changed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from inforce.plan.jobs import Job
from inforce.rulebook.assumptions import Assumption, assumptions
from inforce.rulebook.variables.dependencies import closure
from inforce.runs.assumptions import relied_on
from inforce.runs.calculation import Calculation


def assumptions_behind(
    changed: Collection[str], calculations: Sequence[Calculation], plans: list[list[Job]]
) -> tuple[Assumption, ...]:
    """Outputs share their work, so a run cannot tell which relied on what. Their formulas say which could not have.

    Where nothing changed, that is itself the finding, and it rests on everything that was settled.
    """
    # A provision that one side renumbers is still one assumption.
    relied = {(own.id, own.kind, own.reason): own for each in reversed(calculations) for own in relied_on(each)}
    behind = set[str]()
    for calculation, jobs in zip(calculations, plans, strict=True) if changed and relied else ():
        behind |= _within_reach(calculation, [job for job in jobs if job.name in changed])
    opened = set(calculations[0].data.inputs.assumed)
    return tuple(sorted(own for own in relied.values() if not changed or own.id in behind or own in opened))


def _within_reach(calculation: Calculation, jobs: Iterable[Job]) -> set[str]:
    """The id of each assumption that these jobs could rest on, in any version."""
    timeline, names, count = calculation.timeline, {job.name for job in jobs}, 0
    versions = [calculation.analyses.of(version) for version in timeline.versions if not version.conflicts]
    while count < len(names):
        count = len(names)
        for found in [closure(own, names & own.declarations.keys(), calculation.data.names) for own in versions]:
            names |= {*found.variables, *found.parameters, *found.tables}
    return {each.id for own in versions for each in assumptions(timeline, own.version, names, own.version.span.last)}
