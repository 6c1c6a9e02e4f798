"""The assumptions that a run's work relied on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from inforce.diagnostics import Diagnostic, InforceError
from inforce.rulebook.assumptions import Assumption, assumptions
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.plan import Job


def relied_on(evaluator: Evaluator, jobs: Iterable[Job]) -> tuple[Assumption, ...]:
    for job in jobs:
        if job.name not in evaluator.supplied:
            evaluator.use(job.name, evaluator.context("date", job.span))
    found: set[Assumption] = set()
    for context, names in evaluator.used.items():
        version = context.analysis.version
        found |= assumptions(evaluator.timeline, version, names, min(context.span.last, version.span.last))
    return tuple(sorted(found))


def refuse_assumed(relied: Sequence[Assumption]) -> None:
    def mend(found: Assumption) -> str:
        return {
            "reading": f"Accept it with --accept {found.id}.",
            "value": f"Give it with --set {found.id}=VALUE, or accept it with --accept {found.id}.",
            "event": f"Give it with --assume {found.id}=DATE, or accept it with --accept {found.id}.",
            "date": f"Give it with --with {found.id}@DATE, or accept it with --accept {found.id}.",
        }[found.kind]

    if relied:
        raise InforceError(
            *(Diagnostic("assumed", f"{a.id} ({a.subject}) is assumed: {a.reason}", hint=mend(a)) for a in relied)
        )
