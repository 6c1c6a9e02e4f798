"""The versions that the site shows, pending ones included, and where each of its pages lives."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property

import attrs

from inforce.calendar import LAST_DAY
from inforce.diagnostics import InforceError
from inforce.review.diff.sides import Side
from inforce.rulebook.model import Amendment, Book, Provision
from inforce.rulebook.timeline.pending import Placed, place
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.dependencies import formula_faults


@attrs.frozen(eq=False)
class Edition:
    """A version of the rules that has a page on the site: one in force, or one with a pending amendment."""

    slug: str
    title: str
    side: Side
    # The amendment that it supposes, for rules that are not in force.
    pending: str | None = None

    @property
    def path(self) -> str:
        return f"versions/{self.slug}"

    @property
    def days(self) -> dict[str, str | None]:
        span = self.side.version.span
        return {"first": str(span.first), "last": None if span.last == LAST_DAY else str(span.last)}


class Library:
    """Everything that the site shows of a rulebook: its editions, amendments and provisions, with their paths."""

    def __init__(self, book: Book) -> None:
        if book.broken:
            raise InforceError(*(fault for faults in book.broken.values() for fault in faults))
        self.book, self.timeline = book, Timeline(book)
        starts = {id: span.first for id, span in self.timeline.schedule.amendments.items()}
        self.amendments = sorted(book.amendments.values(), key=lambda own: starts.get(own.id, LAST_DAY))
        self.placed = {own.id: place(book, own.id) for own in self.amendments if self.could_apply(own)}
        self.amendment_paths = _paths("amendments", book.amendments)
        self.in_force = [
            Edition(
                str(own.span.first),
                f"{own.span.first} {', '.join(own.causes)}",
                Side.of(self.timeline, self.timeline.on(own.span.first)),
            )
            for own in self.timeline.versions
        ]
        laid = self.timeline.schedule.changes
        pending = [
            own
            for id, own in self.placed.items()
            if id not in starts or (own.stand_ins and any(change not in laid for change in own.amendment.changes))
        ]
        self.editions = [*self.in_force, *map(self._supposing, pending)]
        for edition in self.editions:
            if faults := formula_faults(edition.side.analysis):
                raise InforceError(*faults)

    def could_apply(self, amendment: Amendment) -> bool:
        return amendment.status != "withdrawn" and not self.timeline.schedule.has_lapsed(amendment.id)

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
        return _paths("outputs", dict.fromkeys(name for own in self.editions for name in own.side.analysis.outputs))

    def _supposing(self, placed: Placed) -> Edition:
        """On the day that the last of its changes starts."""
        id, timeline = str(placed.amendment.id), placed.timeline
        starts = (span.first for change, span in timeline.schedule.changes.items() if change.amendment == id)
        day = max([timeline.schedule.amendments[id].first, *starts])
        slug = "with-" + self.amendment_paths[id].partition("/")[2]
        return Edition(slug, f"With {id} (not in force)", Side.of(timeline, timeline.on(day)), id)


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
