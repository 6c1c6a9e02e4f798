"""Where the rules come from: each source section's provision, every assumption, and every defect found in a source."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from inforce.rulebook.located import Block
from inforce.rulebook.model import BASELINE, Book, section_order
from inforce.rulebook.outlines import one_line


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
    for _, id, _, fields in _parts(book):
        for source, sections in fields.get("sources", {}).items():
            for section in sections:
                found.setdefault(source, defaultdict(dict))[section][id] = None
    return {
        source: [(section, list(own[section])) for section in sorted(own, key=section_order)]
        for source, own in found.items()
    }


def assumed(book: Book) -> list[Remark]:
    parts = (part for part in _parts(book) if "assumed" in part[3])
    return [Remark(subject, id, origin, one_line(fields["assumed"])) for subject, id, origin, fields in parts]


def defects(book: Book) -> list[Remark]:
    return [
        Remark(subject, id, origin, one_line(text))
        for subject, id, origin, fields in _parts(book)
        for text in fields.get("defects", ())
    ]


def _parts(book: Book) -> Iterator[tuple[str, str, str, Block]]:
    for provision in sorted(book.baseline.values(), key=lambda own: own.order):
        yield "provision", provision.id, BASELINE, provision.fields
    for origin, file in ((BASELINE, book.manifest), *((own.id, own.fields) for own in book.amendments.values())):
        yield from (("parameter", name, origin, fields) for name, fields in file.get("parameters", {}).items())
        yield from (("event", name, origin, fields) for name, fields in file.get("events", {}).items())
        if origin != BASELINE:
            yield "amendment", origin, origin, file
            for change in book.amendments[origin].changes:
                yield "parameter" if change.action == "set" else "provision", change.target, origin, change.fields
