"""Decides under which rules a worked example runs: those that its author knew, whatever is approved afterwards."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs

from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.provisions import build_examples
from inforce.rulebook.model import Amendment, Book, Change, Example
from inforce.rulebook.timeline.pending import own_date, with_prerequisites
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline


@attrs.frozen(eq=False)
class WorkedExample:
    provision: str
    example: Example
    # The change that it is written in. None in the baseline.
    change: Change | None


def worked_examples(book: Book) -> Iterator[WorkedExample]:
    for provision in book.baseline.values():
        yield from (WorkedExample(provision.id, example, None) for example in provision.examples)
    for change in (change for own in book.amendments.values() if own.status != "withdrawn" for change in own.changes):
        yield from (
            WorkedExample(change.target, example, change) for example in build_examples(change.fields, Faults())
        )


def own_scenario(worked: WorkedExample, standing: Timeline) -> Scenario:
    """Later amendments are left out: they bring examples of their own."""
    book, schedule = standing.book, standing.schedule
    if not worked.change:
        return Scenario(without=book.amendments, set=worked.example.set)
    own, day = book.amendments[worked.change.amendment], worked.example.span.first
    needed = with_prerequisites(book, own)
    added = {one.id: None if own_date(one, standing) else day for one in needed if one.id not in schedule.starts}
    start = start_of(own, standing, day)
    later = [
        id
        for id, first in schedule.starts.items()
        if id not in built_on(own, book) and (first > start or own.id in book.amendments[id].supersedes)
    ]
    scenario = Scenario(with_=added, without=later, set=worked.example.set)
    dated = Timeline(book, scenario).schedule if added else schedule
    event = worked.change.effective
    is_undated = event in dated.vocabulary.events and event not in dated.events
    return attrs.evolve(scenario, assume={str(event): day} if is_undated else {})


def start_of(amendment: Amendment, standing: Timeline, otherwise: date) -> date:
    return max(own_date(amendment, standing) or otherwise, standing.book.start)


def built_on(amendment: Amendment, book: Book) -> set[str]:
    """Itself, and the amendments that it names or cannot apply without."""
    named = {basis.partition("@")[0] for change in amendment.changes for basis in change.based_on}
    return named | {own.id for own in with_prerequisites(book, amendment)}


def was_known(other: Amendment, worked: WorkedExample, standing: Timeline) -> bool | None:
    """Whether the example's author knew of another amendment. None if no date of publication tells."""
    if not worked.change:
        return False
    own = standing.book.amendments[worked.change.amendment]
    if other.id in built_on(own, standing.book):
        return True
    written = own.published or start_of(own, standing, worked.example.span.first)
    return other.published <= written if other.published else None
