"""Splits each version into pages, a chapter or a part of a long one to each, and knows which page holds what.

Versions that leave a chapter as it was share its page. So an address has two steps: from an anchor to a slot, such as
the second part of Chapter 8, and from the slot to the page that fills it in a version. Each step is stored only where
it changes, which keeps the whole in proportion to the amendments. site.js takes the same two steps.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import accumulate, groupby, takewhile
from typing import Any

import attrs
from markupsafe import Markup, escape

from inforce.publish.site.editions import Edition, Library, days_text
from inforce.publish.site.page import Page, make_page
from inforce.publish.site.passages import Passage, Passages
from inforce.rulebook.model import section_order
from inforce.rulebook.outlines import chapter_of

# The most weight on one page, which is some eight screens.
_LONGEST = 55
_VALUES = "Parameters and tables"


@attrs.define(eq=False)
class Part:
    """A page of the rules."""

    path: str
    chapter: str
    slot: str
    # The first and last sections, if it is not the whole chapter.
    sections: str
    passages: tuple[Passage, ...]
    editions: list[Edition] = attrs.field(factory=list)

    @property
    def title(self) -> str:
        return f"{self.chapter}: {self.sections}" if self.sections else self.chapter


class Contents:
    def __init__(self, library: Library, passages: Passages) -> None:
        self._library = library
        self._chapter_of = cache(partial(chapter_of, library.book))
        self._split = cache(_split)
        self._places = {edition: place for place, edition in enumerate(library.editions)}
        self._parts: dict[tuple[str, str, tuple[Passage, ...]], Part] = {}
        self._of: dict[Edition, list[Part]] = {}
        # From the place of an edition on: each anchor's slot and heading, and each slot's page. "" means none.
        self._slots: dict[str, list[tuple[int, str, str]]] = defaultdict(list)
        self._pages: dict[str, list[tuple[int, str]]] = defaultdict(list)
        previous: list[Part] = []
        for place, edition in enumerate(library.editions):
            self._of[edition] = parts = list(self._parts_of(edition, passages))
            self._record(place, previous, parts)
            previous = parts

    def address(self, edition: Edition, anchor: str) -> str:
        """As seen from any page in a folder."""
        place = self._places[edition]
        slot = _at(self._slots[anchor], place)
        return f"../{_at(self._pages[slot], place)}.html#{anchor}"

    def linked(self, html: str, edition: Edition, here: Sequence[str] = ()) -> Markup:
        """Leads each link to an anchor that is not `here` to its page in this edition."""

        def led(found: re.Match[str]) -> str:
            return found[0] if found[1] in here else f' href="{escape(self.address(edition, found[1]))}"'

        return Markup(re.sub(r' href="#([^"]+)"', led, html))

    def as_data(self) -> dict[str, Any]:
        return {"slots": self._slots, "pages": self._pages}

    def pages(self) -> Iterator[Page]:
        library, before = self._library, None
        for edition, parts in self._of.items():
            before = library.in_force_on(edition.span.first) if edition.pending else before
            changed = {*parts} - {*self._of[before]} if before else set()
            title = f"The rules with {edition.pending}" if edition.pending else f"The rules from {edition.span.first}"
            chapters = [(name, list(own)) for name, own in groupby(parts[:-1], lambda part: part.chapter)]
            values: dict[str, Any] = {"edition": edition, "before": before, "chapters": chapters, "values": parts[-1]}
            yield make_page(library, edition.path, title, "version", changed=changed, **values)
            before = edition
        for part in self._parts.values():
            first, here = part.editions[0], [anchor for own in part.passages for anchor in own.anchors]
            body = self.linked("".join(own.html for own in part.passages), first, here)
            yield make_page(
                library, part.path, part.title, "chapter", part=part, body=body, days=days_text(part.editions)
            )

    def _parts_of(self, edition: Edition, passages: Passages) -> Iterator[Part]:
        provisions, counts = edition.side.version.provisions.values(), Counter[str]()
        chapters = [
            (title, self._split(tuple([passages.provision(edition, own) for own in held])))
            for title, held in groupby(provisions, lambda own: self._chapter_of(own.section) or "Provisions")
        ]
        chapters.append((_VALUES, [tuple(passages.values(edition))]))
        listed = [(title, piece, len(pieces) > 1) for title, pieces in chapters for piece in pieces]
        for number, (title, piece, is_split) in enumerate(listed, 1):
            counts[title] += 1
            key = title, f"{title} {counts[title]}", piece
            if key not in self._parts:
                sections = f"{piece[0].section} to {piece[-1].section}" if is_split else ""
                self._parts[key] = Part(f"{edition.path}.{number}", title, key[1], sections, piece)
            self._parts[key].editions.append(edition)
            yield self._parts[key]

    def _record(self, place: int, before: list[Part], after: list[Part]) -> None:
        gone, new = ([own for own in parts if own not in other] for parts, other in ((before, after), (after, before)))
        for slot, path in ({own.slot: "" for own in gone} | {own.slot: own.path for own in new}).items():
            self._pages[slot].append((place, path))
        slots = {anchor: ("", "") for part in gone for own in part.passages for anchor in own.anchors}
        for part in new:
            for own in part.passages:
                slots |= dict.fromkeys(own.anchors, (part.slot, ""))
                slots |= {own.anchors[0]: (part.slot, f"{own.section}\t{own.title}")} if own.section else {}
        for anchor, now in slots.items():
            if not self._slots[anchor] or self._slots[anchor][-1][1:] != now:
                self._slots[anchor].append((place, *now))


def _at(steps: Sequence[tuple[Any, ...]], place: int) -> str:
    return str(steps[bisect_right(steps, place, key=lambda step: step[0]) - 1][1])


def _split(passages: tuple[Passage, ...]) -> list[tuple[Passage, ...]]:
    """A long chapter is cut near its middle, between the sections that have least of their number in common."""
    weights = list(accumulate(own.weight for own in passages))
    if weights[-1] <= _LONGEST or len(passages) == 1:
        return [passages]

    def fitness(cut: int) -> tuple[bool, int, float]:
        pairs = zip(*(section_order(own.section) for own in passages[cut - 1 : cut + 1]), strict=False)
        off_centre = abs(weights[cut - 1] / weights[-1] - 0.5)
        return off_centre > 0.3, len(list(takewhile(lambda pair: pair[0] == pair[1], pairs))), off_centre

    cut = min(range(1, len(passages)), key=fitness)
    return [*_split(passages[:cut]), *_split(passages[cut:])]
