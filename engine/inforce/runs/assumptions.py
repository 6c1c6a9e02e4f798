"""Lists the assumptions that a run relied on, and refuses them under --strict."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from inforce.diagnostics import Diagnostic, InforceError
from inforce.plan.jobs import NOT_IN_FORCE, Skipped
from inforce.rulebook.assumptions import Assumption, assumptions
from inforce.runs.calculation import Calculation


def relied_on(calculation: Calculation, skipped: Iterable[Skipped] = ()) -> tuple[Assumption, ...]:
    """That an output is not in force may itself hang on an assumed date."""
    found, timeline = set(calculation.reliance.found), calculation.timeline
    for skip in (skip for skip in skipped if skip.reason == NOT_IN_FORCE):
        for days in (part for span in skip.spans for part in timeline.split(span)):
            dated = assumptions(timeline, timeline.on(days.last), [skip.name], days.last)
            found |= {own for own in dated if own.kind in ("date", "event")}
    ids = {own.id for own in found}
    return tuple(sorted({*found, *(own for own in calculation.data.inputs.assumed if own.id not in ids)}))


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
