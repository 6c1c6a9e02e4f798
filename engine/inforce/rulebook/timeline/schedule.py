"""Decides, for a scenario, which amendments apply and on which days each of their changes holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date

import attrs

from inforce.calendar import LAST_DAY, ONE_DAY, Span, parse_day
from inforce.diagnostics import InforceError, misuse, suggestion
from inforce.rulebook.load.vocabulary import build_vocabulary, value_fault
from inforce.rulebook.model import Amendment, Book, Change
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.vocabulary import Vocabulary


@attrs.frozen
class Schedule:
    vocabulary: Vocabulary
    # Each event's date, where the scenario knows one.
    events: Mapping[str, date]
    amendments: Mapping[str, Span]
    changes: Mapping[Change, Span]
    # Why each other amendment does not apply.
    left_out: Mapping[str, str]
    # The day on which each would start, also one that has ended or been superseded by then.
    starts: Mapping[str, date]

    def has_lapsed(self, id: str) -> bool:
        return id in self.starts and id not in self.amendments


def build_schedule(book: Book, scenario: Scenario) -> Schedule:
    for id in scenario.with_:
        if id in book.broken and (id not in book.amendments or book.amendments[id].status != "approved"):
            raise InforceError(*book.broken[id])
    _require_known([*scenario.with_, *scenario.without], {*book.amendments, *book.broken}, "amendment")
    if both := scenario.with_.keys() & set(scenario.without):
        raise misuse(f"{min(both)} is both included and left out", "Keep either --with or --without.")
    candidates = [a for a in book.amendments.values() if a.status == "approved" or a.id in scenario.with_]
    vocabulary = book.memo.once((Vocabulary, *candidates), lambda: _shared_vocabulary(book, candidates))
    _check_scenario(book, scenario, vocabulary)
    events = _event_dates(book, scenario, vocabulary)

    def day(moment: str | None) -> date | None:
        return (parse_day(moment) or events.get(moment)) if moment else None

    starts: dict[str, date] = {}
    # An amendment that ends before it starts supersedes nothing.
    lapsed = set()
    left_out = dict.fromkeys(book.broken.keys() - book.amendments.keys(), "it has faults; run inforce check")
    for amendment in book.amendments.values():
        start = scenario.with_.get(amendment.id) or day(amendment.effective)
        if reason := _reason_left_out(amendment, start, scenario):
            left_out[amendment.id] = reason
        elif start:
            starts[amendment.id] = max(start, book.start)
            if not _span(start, [day(amendment.ends)]):
                lapsed.add(amendment.id)
    superseded: dict[str, list[date]] = defaultdict(list)
    for id in starts.keys() - lapsed:
        for other in book.amendments[id].supersedes:
            superseded[other].append(starts[id])
    amendments, changes = {}, {}
    for id, start in starts.items():
        amendment = book.amendments[id]
        ends = [day(amendment.ends), *superseded[id]]
        if not (span := _span(start, ends)):
            left_out[id] = f"it ends or is superseded by {start}, when it would start"
            if id in scenario.with_:
                raise misuse(
                    f"{id} would never apply: {left_out[id]}", f"Give it an earlier date with --with {id}@DATE."
                )
            continue
        amendments[id] = span
        for change in amendment.changes:
            begins = day(change.effective) if change.effective else start
            if begins and (own := _span(max(begins, start), [*ends, day(change.ends)])):
                changes[change] = own
    # Sorted by first day and id only: a later amendment can move the last day, which would rename past versions.
    in_order = dict(sorted(amendments.items(), key=lambda pair: (pair[1].first, pair[0])))
    return Schedule(vocabulary, events, in_order, changes, left_out, starts)


def _shared_vocabulary(book: Book, amendments: list[Amendment]) -> Vocabulary:
    """The same object as for other amendments that declare the same names in the same places."""
    built = build_vocabulary(book.manifest, amendments, book.units)
    return book.memo.once(tuple((name, name.place) for name in built.declared.values()), lambda: built)


def _reason_left_out(amendment: Amendment, start: date | None, scenario: Scenario) -> str | None:
    if amendment.id in scenario.with_:
        if not start:
            raise misuse(f"{amendment.id} has no date", f"Give it one: --with {amendment.id}@YYYY-MM-DD.")
        return None
    if amendment.id in scenario.without:
        return "the scenario leaves it out"
    if amendment.status != "approved":
        return f"its status is {amendment.status}" + ("" if amendment.effective else " and it has no date")
    if not start:
        return f"{amendment.effective} has no date" if amendment.effective else "it has no date"
    if scenario.known_at and scenario.known_at < (amendment.published or start):
        return f"it was not known until {amendment.published or start}"
    return None


def _event_dates(book: Book, scenario: Scenario, vocabulary: Vocabulary) -> dict[str, date]:
    known = {
        name: event.day
        for name, event in vocabulary.events.items()
        if event.day and (event.published or event.day) <= (scenario.known_at or LAST_DAY)
    }
    for id, day in scenario.with_.items():
        amendment = book.amendments[id]
        for start in (amendment.effective, *(change.effective for change in amendment.changes)):
            event = vocabulary.events.get(start or "")
            undated = event and not event.day and start not in scenario.assume
            if day and start and undated and known.setdefault(start, day) != day:
                raise misuse(f"two amendments would give {start} different dates", f"Add --assume {start}=DATE.")
    return {**known, **scenario.assume}


def _check_scenario(book: Book, scenario: Scenario, vocabulary: Vocabulary) -> None:
    pending = [event for amendment in book.amendments.values() for event in amendment.fields.get("events", ())]
    _require_known(scenario.assume, {*vocabulary.events, *pending}, "event")
    _require_known(scenario.set, vocabulary.parameters, "parameter")
    for name, value in scenario.set.items():
        if wanted := value_fault(vocabulary.parameters[name], value):
            raise misuse(f"{name} cannot be '{value}'", f"Write {wanted}.")


def _require_known(names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise misuse(f"the rulebook has no {what} '{name}'", suggestion(name, known))


def _span(start: date, ends: list[date | None]) -> Span | None:
    last = min((end - ONE_DAY for end in ends if end), default=LAST_DAY)
    return Span(start, last) if start <= last else None
