"""Strings, dicts and lists read from YAML that remember their file, line and column, for error messages."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs

from inforce.diagnostics import Diagnostic, Place


@attrs.frozen(eq=False)
class Source:
    """A rule file. `name` is its path inside the rulebook; `shown` is the path that messages give."""

    name: str
    shown: str
    text: str
    # Why the file could not be read whole. `text` is then what could be made of it.
    fault: Diagnostic | None = None
    lines: list[str] = attrs.field(init=False, repr=False)

    @lines.default
    def _split(self) -> list[str]:
        return self.text.split("\n")

    def place(self, line: int, column: int) -> Place:
        """From a position counted from 0."""
        return Place(self.shown, line + 1, column + 1, self.lines[line] if line < len(self.lines) else "")


class Scalar(str):
    source: Source
    line: int
    column: int
    style: str

    @property
    def place(self) -> Place:
        return self.source.place(self.line, self.column)

    def reworded(self, text: str) -> Scalar:
        """Other text, which messages will place where this stands."""
        scalar = Scalar(text)
        vars(scalar).update(vars(self))
        return scalar

    def place_at(self, offset: int) -> Place:
        """Where a character of the value stands in the file. YAML folds only white space, so count the rest."""
        wanted = sum(not character.isspace() for character in self[:offset])
        # An offset past the last character stands just after it.
        past = 0 if self[offset:].strip() else 1
        for count, (line, column) in enumerate(self._marks()):
            if count == wanted - past:
                return self.source.place(line, column + past)
        return self.place

    def _marks(self) -> Iterator[tuple[int, int]]:
        first_line = self.line + 1 if self.style in ("|", ">") else self.line
        after_quote = self.column + 1 if self.style else self.column
        for line in range(first_line, len(self.source.lines)):
            text = self.source.lines[line]
            first = after_quote if line == self.line else 0
            yield from ((line, column) for column in range(first, len(text)) if not text[column].isspace())


class Block(dict[str, Any]):
    place: Place

    def key(self, name: str) -> Scalar:
        return next(key for key in self if key == name and isinstance(key, Scalar))


class Series(list[Any]):
    place: Place
