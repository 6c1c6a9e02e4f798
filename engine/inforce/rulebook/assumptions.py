"""The assumed readings, values and dates that a result rests on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import Literal

import attrs

from inforce.rulebook.functions import Functions
from inforce.rulebook.model import Amendment, Book, Change, Provision
from inforce.rulebook.outlines import one_line
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.written_parts import written_parts

# A provision's reading, a parameter's value, an amendment's date, or an event's date.
Kind = Literal["reading", "value", "date", "event"]
# The fields of a provision that give names to formulas.
_NAMING = ("defines", "functions")


@attrs.frozen(order=True)
class Assumption:
    """`id` names a provision, a parameter, an event or an amendment."""

    id: str
    kind: Kind
    # The section, value or date that is assumed.
    subject: str
    reason: str


def assumptions(timeline: Timeline, version: Version, names: Collection[str], last_day: date) -> set[Assumption]:
    """The assumptions behind these variables and parameters, on days up to `last_day` of a version."""
    names = {*names, *Functions(version).called_by(names)}
    found, touched = set[Assumption](), set(names)
    for provision in version.with_formulas:
        if not provision.subjects.isdisjoint(names):
            touched.add(provision.id)
            found |= reading_of(provision)
    for name, parameter in version.parameters.items():
        if name in names and parameter.assumed:
            found.add(
                _assumption(name, "value", f"{parameter.value} {parameter.unit}".removesuffix(" 1"), parameter.assumed)
            )
    for name, table in version.tables.items():
        if name in names and table.written and table.written.assumed:
            found.add(_assumption(name, "reading", "its rows", " ".join(table.written.assumed)))
    dated_by = timeline.memo.once(_dating, lambda: _dating(timeline))
    for amendment, change in (pair for name in touched for pair in dated_by.get(name, ())):
        is_moot = timeline.schedule.has_lapsed(amendment.id) and timeline.schedule.starts[amendment.id] > last_day
        if amendment.assumed or not is_moot:
            found.update(assumed_dates(timeline, amendment, change, last_day))
    return found


def _dating(timeline: Timeline) -> dict[str, list[tuple[Amendment, Change]]]:
    """For each name, the changes that affect it, each with an amendment whose dates say when."""
    book, starts, found = timeline.book, timeline.schedule.starts, defaultdict(list)
    for amendment in (book.amendments[id] for id in starts):
        # Its start is also the end of whatever it supersedes.
        ended = [book.amendments[other] for other in amendment.supersedes if other in starts]
        for change in (change for own in (amendment, *ended) for change in own.changes):
            for name in _affected_names(book, change) if change.action != "renumber" else ():
                found[name].append((amendment, change))
    return found


def assumptions_of(timeline: Timeline, version: Version, name: str, last_day: date) -> frozenset[Assumption]:
    """The assumptions behind every use of a name. Leaves out the readings of separate cases and checks."""
    called = Functions(version).called_by([name])
    apart = {
        provision.id
        for provision in version.with_formulas
        if name in provision.subjects
        if any(own.name == name and not own.declaration for own in provision.definitions)
        or any(check.guards == name for check in provision.checks)
        if not any(own.name == name and own.declaration for own in provision.definitions)
        if called.isdisjoint(provision.names)
    }
    found = assumptions(timeline, version, [name], last_day)
    return frozenset(own for own in found if own.kind != "reading" or own.id not in apart)


def reading_of(provision: Provision) -> frozenset[Assumption]:
    assumed = [_assumption(provision.id, "reading", provision.section, provision.assumed)] if provision.assumed else []
    return frozenset(assumed)


def _affected_names(book: Book, change: Change) -> set[str]:
    """The names that a change affects. Those it removes are looked up in the provision's other wordings."""
    wordings = [change.fields]
    if change.action == "repeal" or any(path.startswith(_NAMING) for path in change.fields.get("remove", ())):
        approved = [own for own in book.amendments.values() if own.status == "approved"]
        wordings += [other.fields for own in approved for other in own.changes if other.target == change.target]
        wordings += [book.baseline[change.target].fields] if change.target in book.baseline else []
    return {change.target, *(name for fields in wordings for part in _NAMING for name in fields.get(part, ()))}


def assumption_ids(book: Book) -> set[str]:
    """Every id under which some version might assume something."""
    return {str(part.id) for part in written_parts(book) if "assumed" in part.fields}


def assumed_dates(timeline: Timeline, amendment: Amendment, change: Change, last_day: date) -> Iterator[Assumption]:
    """The assumed dates on which a change hangs, unless they could not fall by `last_day`."""
    scenario, start = timeline.scenario, timeline.schedule.starts[amendment.id]
    issued = max((issue.date for issue in amendment.history), default=timeline.book.start)
    redated = scenario.with_.get(amendment.id)
    earliest = min(start, amendment.not_before or issued) if amendment.assumed and not redated else start
    if amendment.assumed and not redated and earliest <= last_day:
        yield _assumption(amendment.id, "date", str(start), amendment.assumed)
    starts_on = None if redated else amendment.effective
    for moment in (starts_on, amendment.ends, change.effective, change.ends):
        event = timeline.vocabulary.events.get(moment or "")
        if event and event.assumed and event.name in timeline.schedule.events and event.name not in scenario.assume:
            day = timeline.schedule.events[event.name]
            if min(day, event.not_before or (issued if moment is starts_on else earliest)) <= last_day:
                yield _assumption(event.name, "event", str(day), event.assumed)


def _assumption(id: str, kind: Kind, subject: str, reason: str) -> Assumption:
    return Assumption(str(id), kind, str(subject).strip(), one_line(reason))
