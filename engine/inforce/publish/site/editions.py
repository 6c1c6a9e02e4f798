"""The versions that the site shows, pending ones included, and where each of its pages lives."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Hashable, Iterable
from datetime import date
from functools import cached_property
from itertools import pairwise

import attrs

from inforce.calendar import LAST_DAY, ONE_DAY, Span, parse_day, spans_text
from inforce.diagnostics import Diagnostic, InforceError
from inforce.publish.proposal import Proposal, build_proposal, proposal_of
from inforce.publish.site.stamps import Numbers, Stamps
from inforce.review.diff.diff import diff_amendment
from inforce.review.diff.sides import Side
from inforce.review.diff.verdict import Witness
from inforce.rulebook.assumptions import assumption_ids
from inforce.rulebook.model import Amendment, Book, Provision
from inforce.rulebook.timeline.pending import Placed, place
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import formula_faults


@attrs.frozen(eq=False)
class Edition:
    """A version of the rules that has a page on the site: one in force, or one with a pending amendment."""

    slug: str
    title: str
    side: Side
    stamps: Stamps
    # The amendment that it supposes, for rules that are not in force.
    pending: str | None = None

    @property
    def path(self) -> str:
        return f"versions/{self.slug}"

    @property
    def analysis(self) -> Analysis:
        return self.side.analysis

    @property
    def span(self) -> Span:
        return self.side.version.span

    @property
    def days(self) -> dict[str, str | None]:
        return {"first": str(self.span.first), "last": None if self.span.last == LAST_DAY else str(self.span.last)}


def days_text(editions: Iterable[Edition]) -> str:
    """When these are in force, or else which amendments they suppose."""
    editions = list(editions)
    days = spans_text(own.span for own in editions if not own.pending)
    return days or "with " + " or ".join(str(own.pending) for own in editions)


class Library:
    """Everything that the site shows of a rulebook: its editions, amendments and provisions, with their paths."""

    def __init__(self, book: Book) -> None:
        self.timeline, self._numbers = Timeline(book), Numbers()
        schedule = self.timeline.schedule
        # Two wordings are shown to differ once, for every page that sets them side by side.
        self._witnesses: dict[Hashable, Witness] = {}
        self.in_force = [
            self._edition(
                str(own.span.first), f"{own.span.first} {', '.join(own.causes)}", self.timeline, own.span.first
            )
            for own in self.timeline.versions
        ]
        self.editions = list(self.in_force)
        self._connected = self._numbers.connected()
        self._changed = {new: new.stamps.changed_from(old.stamps) for old, new in pairwise(self.in_force)}
        # The faults of each unapproved amendment that cannot be shown. It stops nothing else.
        self.left_out: dict[str, tuple[Diagnostic, ...]] = dict(book.broken)
        self.proposals: dict[str, Proposal] = {}
        starts = {id: span.first for id, span in schedule.amendments.items()}
        self.amendments: list[Amendment] = []
        for amendment in sorted(book.amendments.values(), key=lambda own: starts.get(own.id, LAST_DAY)):
            try:
                if self.could_apply(amendment):
                    self._place(amendment)
                self.amendments.append(amendment)
            except InforceError as error:
                if amendment.status == "approved":
                    raise
                self.left_out[amendment.id] = tuple(error.diagnostics)
        self.book = attrs.evolve(book, amendments={own.id: own for own in self.amendments})

    @cached_property
    def assumes_anything(self) -> bool:
        return bool(assumption_ids(self.book))

    def could_apply(self, amendment: Amendment) -> bool:
        return amendment.status != "withdrawn" and not self.timeline.schedule.has_lapsed(amendment.id)

    def in_force_on(self, day: date) -> Edition:
        return self.in_force[bisect_right(self.in_force, day, key=lambda own: own.span.first) - 1]

    @cached_property
    def amendment_paths(self) -> dict[str, str]:
        book = self.timeline.book
        return _paths("amendments", {**book.amendments, **book.broken})

    @cached_property
    def outputs(self) -> dict[str, Edition]:
        """Each output that there has ever been, with the last edition in force to have it, or else a pending one."""
        editions = [*self.editions[len(self.in_force) :], *self.in_force]
        latest = {name: edition for edition in editions for name in edition.analysis.outputs}
        return dict(sorted(latest.items(), key=lambda pair: pair[0].casefold()))

    @cached_property
    def provisions(self) -> dict[str, tuple[Provision, Edition]]:
        """Each provision that there has ever been, as last worded in force, or else as proposed."""
        editions = [*self.editions[len(self.in_force) :], *self.in_force]
        latest = {id: (own, edition) for edition in editions for id, own in edition.side.version.provisions.items()}
        return dict(sorted(latest.items(), key=lambda pair: pair[1][0].order))

    @cached_property
    def provision_paths(self) -> dict[str, str]:
        return _paths("provisions", self.provisions)

    @cached_property
    def output_paths(self) -> dict[str, str]:
        return _paths("outputs", dict.fromkeys(name for own in self.editions for name in own.analysis.outputs))

    def _edition(self, slug: str, title: str, timeline: Timeline, day: date, pending: str | None = None) -> Edition:
        side = attrs.evolve(Side.of(timeline, timeline.on(day)), witnesses=self._witnesses)
        if faults := formula_faults(side.analysis):
            raise InforceError(*faults)
        return Edition(slug, title, side, Stamps(side, self._numbers), pending)

    def _bearing_on(self, amendment: Amendment) -> list[Side]:
        """The versions in the periods of its dates, and those that change anything connected with it.

        Any other version would only repeat one of these in the amendment's redline.
        """
        schedule, periods = self.timeline.schedule, self.timeline.book.calendar.periods
        spans = [schedule.amendments[amendment.id], *(schedule.changes[own] for own in amendment.changes)]
        days = {*(own.first for own in spans), *(own.last + ONE_DAY for own in spans if own.last < LAST_DAY)}
        starts = [self.in_force_on(day).span for day in days]
        near = [periods.around(day) for own in starts for day in (own.first, own.last) if day < LAST_DAY]
        names = set().union(*(self._connected(own.target) for own in amendment.changes))
        return [
            own.side
            for own in self.in_force
            if own not in self._changed
            or not names.isdisjoint(self._changed[own])
            or any(own.span.first <= days.last and days.first <= own.span.last for days in near)
        ]

    def _place(self, amendment: Amendment) -> None:
        """One that is not wholly in force gets an edition, of the day on which the last of its changes starts."""
        id, schedule = str(amendment.id), self.timeline.schedule
        is_laid = id in schedule.amendments and all(own in schedule.changes for own in amendment.changes)
        if is_laid and all(parse_day(own) or own in schedule.events for own in amendment.moments()):
            placed = Placed(amendment, self.timeline, {})
            self.proposals[id] = proposal_of(placed, diff_amendment(placed, self._bearing_on(amendment)))
            return
        placed = place(self.timeline.book, id)
        proposal = build_proposal(self.timeline.book, id, Scenario())
        if id not in schedule.amendments or (placed.stand_ins and not is_laid):
            spans = placed.timeline.schedule.changes
            starts = (spans[own].first for own in amendment.changes if own in spans)
            day = max([placed.timeline.schedule.amendments[id].first, *starts])
            slug = "with-" + self.amendment_paths[id].partition("/")[2]
            self.editions.append(self._edition(slug, f"With {id} (not in force)", placed.timeline, day, id))
        self.proposals[id] = proposal


def _paths(folder: str, names: Iterable[str]) -> dict[str, str]:
    """A page path for each name, unique even on a file system that ignores case."""
    paths, taken = {}, {"index", "readme"}
    for name in names:
        slug = re.sub(r"[^A-Za-z0-9_-]", "-", name)
        while slug.lower() in taken:
            slug += "_"
        taken.add(slug.lower())
        paths[str(name)] = f"{folder}/{slug}"
    return paths
