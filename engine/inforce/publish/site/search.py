"""What the site's search finds. The theme's search matches the start of a word, and knows no grammar."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape
from typing import Any

import attrs

from inforce.diagnostics import printable
from inforce.rulebook.outlines import one_line


@attrs.frozen
class Entry:
    title: str
    text: str
    anchor: str = ""
    # Every label that it has had, here or in a source.
    sections: Iterable[str] = ()


def search_document(entry: Entry, address: str) -> dict[str, Any]:
    """In the theme's format. `forms` is searched but not shown."""
    title, text = (escape(printable(one_line(own)), quote=False) for own in (entry.title, entry.text))
    # A label such as "Ch.9 s.4.7.2" is looked for as "4.7.2".
    numbers = dict.fromkeys(own for label in entry.sections for own in re.findall(r"\d+(?:\.\w+)+", label))
    words = dict.fromkeys(re.findall(r"[^\W\d_]{3,}", f"{entry.title} {entry.text}".lower()))
    return {
        "location": address + (f"#{entry.anchor}" if entry.anchor else ""),
        "title": title,
        "text": f"<p>{text}</p>",
        "forms": " ".join(own for own in map(_other_number, words) if own not in words),
        "title_forms": " ".join(map(_other_number, re.findall(r"[^\W\d_]{3,}", entry.title.lower()))),
        **({"tags": list(numbers)} if numbers else {}),
    }


def _other_number(word: str) -> str:
    """The plural of a word, or the singular where the plural does not start with it."""
    if word.endswith("ies"):
        return word[:-3] + "y"
    if re.search(r"[^aeiou]y$", word):
        return word[:-1] + "ies"
    return word + ("es" if word.endswith(("ss", "x", "ch", "sh")) else "" if word.endswith("s") else "s")
