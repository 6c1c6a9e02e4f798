"""Reports a conflict between a draft and an approved amendment on the draft, since only the draft can still be mended.

The overlay knows nothing of status, and reports whichever change comes second. Here each conflict that a draft takes
part in, or causes, moves to the draft and gets the mend that suits the order in which the two start.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date

import attrs

from inforce.calendar import ONE_DAY
from inforce.diagnostics import Diagnostic, Place
from inforce.rulebook.model import Amendment, Book, Change
from inforce.rulebook.timeline.schedule import Schedule


def change_at(place: Place | None, changes: Iterable[Change]) -> Change | None:
    """The change in whose lines a place lies."""
    above = (own for own in changes if place and own.place.file == place.file and own.fields.place.line <= place.line)
    return max(above, key=lambda own: own.place, default=None)


def moment(schedule: Schedule, day: date) -> str:
    """What to write after `ends` or `effective` for a day: its event if it has one, so that both move together."""
    return next((str(name) for name, own in schedule.events.items() if own == day), str(day))


def blame_drafts(
    conflicts: Sequence[Diagnostic],
    book: Book,
    schedule: Schedule,
    day: date,
    conflicts_among: Callable[[list[Change]], Collection[Diagnostic]],
) -> tuple[Diagnostic, ...]:
    """The conflicts of one day. `conflicts_among` gives those that some of the changes would have by themselves."""
    applied = (book.amendments[id] for id in schedule.amendments)
    drafts = {own.id: own for own in applied if own.status != "approved"}
    if not conflicts or not drafts:
        return tuple(conflicts)
    changes = [own for own, span in schedule.changes.items() if day in span]
    anyway = conflicts_among([own for own in changes if own.amendment not in drafts])
    found: list[Diagnostic] = []
    knock_on: list[tuple[Diagnostic, Change]] = []
    reported = set()
    for conflict in conflicts:
        own = change_at(conflict.place, changes)
        other = change_at(conflict.related[0][1], changes) if conflict.related else None
        if own and own.amendment in drafts:
            reported.add(own.target)
            found.append(attrs.evolve(conflict, hint=_mend(own, other, book, schedule, day) or conflict.hint))
        elif own and other and other.amendment in drafts and conflict.place:
            reported.add(own.target)
            hint = _mend(other, own, book, schedule, day)
            found.append(_moved(conflict, conflict.related[0][1], own.amendment, hint))
        elif own and conflict not in anyway:
            knock_on.append((conflict, own))
        else:
            needed = [basis.partition("@")[0] for basis in own.based_on] if own else []
            found.append(on_superseding_draft(conflict, own.amendment if own else "", needed, drafts.values()))
    # Once a draft has displaced one wording, every change that builds on that wording fails too. One report will do.
    for conflict, own in (pair for pair in knock_on if pair[1].target not in reported):
        cause = next((other for other in changes if other.amendment in drafts and other.target == own.target), None)
        hint = _mend(cause, own, book, schedule, day) if cause else ""
        found.append(_moved(conflict, cause.place, own.amendment, hint) if cause else conflict)
    return tuple(found)


def on_superseding_draft(
    conflict: Diagnostic, id: str, needed: Collection[str], applied: Iterable[Amendment]
) -> Diagnostic:
    """A conflict of the amendment `id`, on the draft that supersedes something which it needs, if one does."""
    for draft in (own for own in applied if own.status != "approved"):
        for gone in (own for own in draft.supersedes if own in needed):
            hint = f"{id} builds on {gone}. Supersede {id} too, or amend what {gone} did and do not supersede it."
            return _moved(conflict, gone.place, id, hint)
    return conflict


def _moved(conflict: Diagnostic, place: Place, approved: str, hint: str) -> Diagnostic:
    related = ((str(approved), conflict.place),) if conflict.place else ()
    return attrs.evolve(conflict, place=place, related=related, hint=hint or conflict.hint)


def _mend(draft: Change, other: Change | None, book: Book, schedule: Schedule, day: date) -> str:
    """Empty where the overlay's own hint is as good."""
    id, target, first = draft.amendment, draft.target, schedule.changes[draft].first
    if not other:
        bases = (
            span for own, span in schedule.changes.items() if own.target == target and own.wording in draft.based_on
        )
        last = max((span.last for span in bases if first <= span.last < day), default=None)
        end = last and moment(schedule, last + ONE_DAY)
        return f"That wording ends on {end}. Add 'ends: {end}' to the change of {target} in {id}." if end else ""
    theirs, start = other.amendment, schedule.changes[other].first
    if draft.action == other.action == "insert":
        mend = f"Give {target} another id in {id}"
    elif first < start and not book.amendments[theirs].effective:
        mend = f"{theirs} has no date. Have it build on {id}, with 'based_on: {draft.wording}'"
    elif first < start:
        mend = f"Add 'ends: {moment(schedule, start)}' to the change of {target} in {id}, so that it gives way then"
    else:
        mend = f"Read what {theirs} does to {target}. Then build on it in {id}, with 'based_on: {other.wording}'"
    if book.amendments[theirs].status == "approved":
        return f"{mend}."
    earlier, later = (id, theirs) if first < start else (theirs, id)
    if draft.action != "insert" and first >= start:
        mend += f" and 'requires: [{theirs}]'"
    return f"If they are alternatives, approve only one, or add 'supersedes: [{earlier}]' to {later}. Or: {mend}."
