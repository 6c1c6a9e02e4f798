"""Lists every provision, parameter, event and amendment as written in the files, whether in force or not."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import attrs

from inforce.rulebook.model import BASELINE, Book
from inforce.rulebook.source import Block


@attrs.frozen(eq=False)
class Part:
    subject: Literal["provision", "parameter", "table", "event", "amendment"]
    id: str
    # The amendment whose file holds it, or the baseline.
    origin: str
    fields: Block


def written_parts(book: Book) -> Iterator[Part]:
    """The baseline in section order, then each amendment with its changes."""
    for provision in sorted(book.baseline.values(), key=lambda own: own.order):
        yield Part("provision", provision.id, BASELINE, provision.fields)
    yield from _declared(BASELINE, book.manifest)
    for name, fields in book.manifest.get("tables", {}).items():
        yield from [Part("table", name, BASELINE, fields)] if "rows" in fields else []
    for amendment in book.amendments.values():
        yield from _declared(amendment.id, amendment.fields)
        yield Part("amendment", amendment.id, amendment.id, amendment.fields)
        for change in amendment.changes:
            if change.action == "table":
                yield Part("table", change.target, amendment.id, change.fields)
                continue
            yield Part(
                "parameter" if change.action == "set" else "provision", change.target, amendment.id, change.fields
            )


def _declared(origin: str, file: Block) -> Iterator[Part]:
    for name, fields in file.get("parameters", {}).items():
        yield Part("parameter", name, origin, fields)
    for name, fields in file.get("events", {}).items():
        yield Part("event", name, origin, fields)
