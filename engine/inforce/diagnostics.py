"""Errors and warnings: their codes, file positions, hints and "did you mean" suggestions, as text or JSON."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import attrs

# Each has an example in tests/bad, from which its entry in the docs is made.
Code = Literal[
    # Rule files.
    "yaml", "schema", "format", "limit", "duplicate", "unknown-name", "syntax", "type", "unit", "dimension",
    "cycle", "citation", "conflict", "gap", "overlap", "undecided", "no-value", "example", "unreached", "spread",
    "symbol",
    # Data.
    "file", "unused-file", "column", "data", "rounded", "repeated-row", "unknown-id", "missing-table", "missing-data",
    "no-rows", "no-opening", "division-by-zero", "check", "converted",
    # Runs.
    "usage", "not-in-force", "unsplit", "assumed", "exists", "run", "changed", "differs", "engine",
]  # fmt: skip

# Terminal escapes and direction overrides in a user's text would act instead of being shown.
_ACTIVE_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


@attrs.frozen(order=True)
class Place:
    """A spot in a file. Line and column count from 1; 0 means the whole file or line."""

    file: str
    line: int = 0
    column: int = 0
    source: str = attrs.field(default="", eq=False, order=False, repr=False)
    # In a workbook, such as F12.
    cell: str = ""

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.cell or self.line, self.column) if part)


@attrs.frozen
class Diagnostic:
    code: Code
    message: str
    place: Place | None = None
    hint: str = ""
    section: str = ""
    dates: str = ""
    related: tuple[tuple[str, Place], ...] = ()
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        lines = [f"{self.severity}[{self.code}]: {self.message}"]
        if self.place:
            lines.append(f"  at {self.place}" + (f" ({self.section})" if self.section else ""))
            lines.extend(_excerpt(self.place))
        elif self.section:
            lines.append(f"  in {self.section}")
        lines.extend(f"  {label}: {place}" for label, place in self.related)
        if self.dates:
            lines.append(f"  holds {self.dates}")
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return printable("\n".join(lines))

    def as_json(self) -> dict[str, Any]:
        return {
            "severity": self.severity,
            "code": self.code,
            "message": self.message,
            **_place_as_json(self.place),
            "section": self.section or None,
            "dates": self.dates or None,
            "related": [{"label": label, **_place_as_json(place)} for label, place in self.related],
            "hint": self.hint or None,
        }


class InforceError(Exception):
    """Bad rules, data or arguments. `diagnostics` holds every fault found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = tuple(dict.fromkeys(diagnostics))

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class UsageError(InforceError):
    """An argument that cannot be read, whatever the rules and data hold."""


def refusal(code: Code, message: str, place: Place | None = None, hint: str = "") -> InforceError:
    return InforceError(Diagnostic(code, message, place, hint))


def misuse(message: str, hint: str = "") -> UsageError:
    return UsageError(Diagnostic("usage", message, hint=hint))


def printable(text: str) -> str:
    return _ACTIVE_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A hint naming the nearest of `known`, or listing them when none is near."""
    by_folded = {name.casefold(): name for name in sorted(known)}
    near = difflib.get_close_matches(word[:100].casefold(), by_folded, n=3, cutoff=0.7)
    if near:
        return f"Did you mean {listing([by_folded[name] for name in near], 'or')}?"
    if otherwise or not by_folded:
        return otherwise
    return f"Use one of: {listing(list(by_folded.values()), 'or', limit=20)}."


def listing(items: Sequence[str], conjunction: str = "and", limit: int = 10) -> str:
    shown = list(items) if len(items) <= limit else [*items[:limit], f"{len(items) - limit:,} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    """A noun from a rulebook may end in an s already."""
    return f"{count:,} {noun}{'' if count == 1 or noun.endswith('s') else 's'}"


def _excerpt(place: Place) -> list[str]:
    if not place.source:
        return []
    start = max(0, place.column - 100)
    lines = [f"    | {place.source[start : start + 160].rstrip()}"]
    if place.column:
        lines.append(f"    | {' ' * (place.column - 1 - start)}^")
    return lines


def _place_as_json(place: Place | None) -> dict[str, Any]:
    place = place or Place("")
    position = {"file": place.file or None, "line": place.line or None, "column": place.column or None}
    return position | ({"cell": place.cell} if place.cell else {})
