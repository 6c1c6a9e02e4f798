"""Gives a finding the hint that its dates and its cause call for.

One version, seen alone, suggests mending the formula. That goes round in a circle where the formula is right on other
days, and leads nowhere where the formula is an approved one that a draft has broken.
"""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from inforce.calendar import LAST_DAY, ONE_DAY, Span
from inforce.diagnostics import Diagnostic, listing
from inforce.rulebook.model import Amendment, Change, Provision
from inforce.rulebook.timeline.blame import change_at, moment
from inforce.rulebook.timeline.versions import Timeline


@attrs.frozen
class Mended:
    finding: Diagnostic
    # The provision that the mend adds to the draft, if any.
    to_amend: str | None = None


def with_mend(finding: Diagnostic, holds: Sequence[Span], timeline: Timeline, draft: Amendment | None) -> Mended:
    """`holds` has the days of the finding, in order. `draft` is the pending amendment that brings it about."""
    if finding.code == "conflict":
        return Mended(finding)
    places = [finding.place, *(own for _, own in finding.related)]
    applied = [change for id in timeline.schedule.amendments for change in timeline.book.amendments[id].changes]
    written = [own for own in (change_at(place, applied) for place in places) if own in timeline.schedule.changes]
    if draft and not any(own in draft.changes for own in written):
        return _caused_by(draft, finding, holds[0], timeline)
    for change in (own for own in written if own and (not draft or own in draft.changes)):
        if hint := _out_of_step(change, holds, timeline):
            return Mended(attrs.evolve(finding, hint=hint))
        if draft and timeline.schedule.changes[change].first < holds[0].first and holds[-1].last == LAST_DAY:
            end = moment(timeline.schedule, holds[0].first)
            hint = f"The change of {change.target} is sound until the rules around it change. Add 'ends: {end}' to it, "
            hint += "and draft the days from then on against the rules of those days."
            return Mended(attrs.evolve(finding, hint=hint))
    return Mended(finding)


def _out_of_step(change: Change, holds: Sequence[Span], timeline: Timeline) -> str:
    """A hint for a change that is sound for just as long as another change of its amendment is in force."""
    schedule = timeline.schedule
    own = schedule.changes[change]
    others = {one: span for one, span in schedule.changes.items() if one.amendment == change.amendment}
    first, last = holds[0].first, holds[-1].last
    if own.first < first and (ended := [one.target for one, span in others.items() if span.last == first - ONE_DAY]):
        field, verb, day, targets = "ends", "ends", first, ended
    elif last < own.last and (begun := [one.target for one, span in others.items() if span.first == last + ONE_DAY]):
        field, verb, day, targets = "effective", "starts", last + ONE_DAY, begun
    else:
        return ""
    # Where one wording of a provision follows another, the faulty one is simply at fault.
    if change.target in targets:
        return ""
    when = moment(schedule, day)
    return (
        f"The change of {listing(targets)} {verb} on {when}, and that of {change.target}, which needs it, does not. "
        f"Add '{field}: {when}' to {change.target} too."
    )


def _caused_by(draft: Amendment, finding: Diagnostic, holds: Span, timeline: Timeline) -> Mended:
    """A finding in a rule that the draft does not touch."""
    provision, schedule = _faulty_provision(finding, holds, timeline), timeline.schedule
    if not provision or draft.id not in schedule.amendments:
        return Mended(finding)
    caused = attrs.evolve(finding, related=(*finding.related, (f"caused by {draft.id}", draft.id.place)))
    first = schedule.amendments[draft.id].first
    if any(schedule.changes[own].first == holds.first > first for own in provision.history):
        end = moment(schedule, holds.first)
        hint = f"This wording starts after {draft.id} does. Add 'ends: {end}' to {draft.id}, so that it gives way then."
        return Mended(attrs.evolve(caused, hint=hint))
    own_spans = [schedule.changes.get(own) for own in draft.changes if own.target == provision.id]
    if own_spans and not any(span and holds.first in span for span in own_spans):
        hint = (
            f"{draft.id} changes {provision.id} only on other days than these. "
            "Give that change the same 'effective' and 'ends' as the change that it follows."
        )
        return Mended(attrs.evolve(caused, hint=hint))
    if own_spans:
        return Mended(caused)
    hint = f"{finding.hint} Do that in {draft.id}, by a change of {provision.id}.".lstrip()
    return Mended(attrs.evolve(caused, hint=hint), provision.id)


def _faulty_provision(finding: Diagnostic, holds: Span, timeline: Timeline) -> Provision | None:
    version = next(own for own in timeline.versions if holds.first in own.span)
    return next((own for own in version.provisions.values() if own.section == finding.section), None)
