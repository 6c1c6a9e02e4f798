"""Gives a draft or undated amendment placeholder dates on the timeline, so that it can be checked and shown."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

import attrs

from inforce.calendar import ONE_DAY, parse_day
from inforce.diagnostics import InforceError, misuse, suggestion
from inforce.rulebook.model import Amendment, Book
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline


@attrs.frozen
class Placed:
    amendment: Amendment
    timeline: Timeline
    # The days that were made up to stand for a start or an event with no date, each with what to call it.
    stand_ins: Mapping[date, str]


def place(book: Book, id: str, scenario: Scenario | None = None, events_after: date = date.min) -> Placed:
    """Schedules an amendment and its prerequisites. Undated events get the earliest days after `events_after`."""
    scenario = scenario or Scenario()
    if id not in book.amendments:
        if id in book.broken:
            raise InforceError(*book.broken[id])
        raise misuse(
            f"the rulebook has no amendment '{id}'", suggestion(id, book.amendments, "Give an id or two dates.")
        )
    amendment, standing = book.amendments[id], Timeline(book, scenario)
    added, assumed, stand_ins = dict(scenario.with_), dict(scenario.assume), dict[date, str]()
    begun: list[date] = []
    for other in with_prerequisites(book, amendment):
        applied = standing.schedule.amendments.get(other.id)
        day = applied.first if applied else own_date(other, standing)
        if not applied:
            added[other.id] = None
        if not day:
            day = added[other.id] = max([_likely_date(other, standing), *begun, *filter(None, added.values())])
            stand_ins[day] = "when it takes effect"
        begun += [] if applied else [day]
        # Each undated event gets a day of its own, in the order written, so that each stage can be seen.
        for event in (moment for moment in other.moments() if not parse_day(moment) and moment != other.effective):
            if event not in assumed and not _event_date(event, other, standing):
                day = max(day, events_after) + ONE_DAY
                assumed[event], stand_ins[day] = day, f"on {event}"
    without = [other for other in scenario.without if other not in added]
    return Placed(
        amendment, Timeline(book, attrs.evolve(scenario, with_=added, without=without, assume=assumed)), stand_ins
    )


def with_prerequisites(book: Book, amendment: Amendment) -> list[Amendment]:
    """The pending amendments that it cannot apply without come first."""
    chain = [amendment]
    for own in chain:
        bases = [change.based_on[0].partition("@")[0] for change in own.changes if len(change.based_on) == 1]
        others = (book.amendments.get(id) for id in dict.fromkeys([*own.requires, *bases]))
        chain.extend(other for other in others if other and other not in chain)
    return chain[::-1]


def own_date(amendment: Amendment, standing: Timeline) -> date | None:
    return moment_date(amendment.effective, amendment, standing) if amendment.effective else None


def moment_date(moment: str, amendment: Amendment, standing: Timeline) -> date | None:
    return parse_day(moment) or _event_date(moment, amendment, standing)


def _event_date(event: str, amendment: Amendment, standing: Timeline) -> date | None:
    declared = amendment.fields.get("events", {}).get(event, {})
    return standing.schedule.events.get(event) or parse_day(declared.get("date", ""))


def _likely_date(amendment: Amendment, standing: Timeline) -> date:
    """A placeholder start: after the latest version begins or, if it ends or is superseded, before that."""
    book, spans = standing.book, standing.schedule.amendments
    ends = [span.first for id, span in spans.items() if amendment.id in book.amendments[id].supersedes]
    if amendment.ends and (end := parse_day(amendment.ends)):
        ends.append(end)
    if not ends:
        return standing.versions[-1].span.first + ONE_DAY
    issued = max((issue.date for issue in amendment.history), default=min(ends) - 30 * ONE_DAY)
    return max(book.start + ONE_DAY, min(issued, min(ends) - 30 * ONE_DAY))
