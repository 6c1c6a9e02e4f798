"""The short symbols under which equations print names. Only pages read them, so they can change no amount."""

from __future__ import annotations

from inforce.rulebook.model import Book
from inforce.rulebook.source import Scalar
from inforce.rulebook.timeline.versions import Version


def written_symbols(book: Book, version: Version) -> dict[str, Scalar]:
    """By name. Those of the amendments in force replace the manifest's."""
    files = book.manifest, *(book.amendments[id].fields for id in version.amendments)
    return {name: symbol for fields in files for name, symbol in fields.get("symbols", {}).items()}


def in_words(name: str) -> str:
    """How a name with no symbol is printed."""
    return name.replace("_", " ")
