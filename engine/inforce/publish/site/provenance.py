"""Where the rules come from: each source section's provision, every assumption, and every defect found in a source."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from inforce.rulebook.model import Book, section_order
from inforce.rulebook.outlines import one_line
from inforce.rulebook.written_parts import Part, written_parts


class Remark(NamedTuple):
    # provision, parameter, event or amendment.
    subject: str
    id: str
    # The amendment whose file says it, or the baseline.
    origin: str
    text: str


def source_map(book: Book) -> dict[str, list[tuple[str, list[str]]]]:
    """For each source, its sections in order, each with the provisions that state it."""
    found: dict[str, dict[str, dict[str, None]]] = {name: defaultdict(dict) for name in book.source_titles}
    for part in written_parts(book):
        for source, sections in part.fields.get("sources", {}).items():
            for section in sections:
                found.setdefault(source, defaultdict(dict))[section][part.id] = None
    return {
        source: [(section, list(own[section])) for section in sorted(own, key=section_order)]
        for source, own in found.items()
    }


def assumed(book: Book) -> list[Remark]:
    return [_remark(part, part.fields["assumed"]) for part in written_parts(book) if "assumed" in part.fields]


def defects(book: Book) -> list[Remark]:
    return [_remark(part, text) for part in written_parts(book) for text in part.fields.get("defects", ())]


def _remark(part: Part, text: str) -> Remark:
    return Remark(part.subject, part.id, part.origin, one_line(text))
