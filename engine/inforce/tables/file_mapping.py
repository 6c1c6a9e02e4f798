"""What a mapping file says: which file or sheet holds which table, and what its columns mean."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping

import attrs

from inforce.diagnostics import Diagnostic, Place, refusal

# What a column may be, besides a column of its table.
IGNORE, ADD_UP, TIME, HOUR_ENDING, NUMBER = "ignore", "add up", "time", "hour_ending", "number"


@attrs.frozen
class ColumnMapping:
    heading: str
    meaning: str
    place: Place | None = None
    unit: str = ""
    opposite: bool = False
    codes: Mapping[str, str] = attrs.field(factory=dict)
    # The cells of the only rows to read, and of the rows to leave out.
    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    # For a heading with a *, the key that the * stands for.
    across: str = ""
    # Of a time column.
    marks: str = ""
    zone: str | None = None
    minutes: int | None = None


@attrs.frozen(eq=False)
class FileMapping:
    """One entry of a mapping file."""

    file: str = "*"
    sheet: str = "*"
    table: str = ""
    # For a file that has no row of headings.
    headings: tuple[str, ...] = ()
    columns: tuple[ColumnMapping, ...] = ()
    constants: Mapping[str, str] = attrs.field(factory=dict)
    ignores_titles: bool = False
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    place: Place | None = None


@attrs.frozen(eq=False)
class MappingFile:
    text: str
    place: Place
    entries: tuple[FileMapping, ...]

    def names(self, file: str) -> bool:
        return any(_fits_file(own.file, file) for own in self.entries)

    def entries_for(self, file: str, sheet: str | None) -> list[FileMapping]:
        return [own for own in self.entries if _fits_file(own.file, file) and _fits(own.sheet, sheet or "")]

    def unused(self, used: Collection[FileMapping], source: object) -> Iterator[Diagnostic]:
        """A misspelt name would otherwise leave its file to be read as if there were no mapping."""
        hint = "Give the file's path inside the folder, or its name. A * stands for any text."
        if not used:
            raise refusal("file", f"no entry of this mapping fits {source}", self.place, hint)
        for own in (own for own in self.entries if own not in used):
            message = f"this entry fits nothing in {source}, so it is not used"
            yield Diagnostic("unused-file", message, own.place, hint, severity="warning")


def starred(pattern: str) -> re.Pattern[str]:
    """Only * is special, since brackets and question marks are common in names."""
    return re.compile("(.*)".join(map(re.escape, pattern.split("*"))), re.IGNORECASE | re.DOTALL)


def _fits(pattern: str, name: str) -> bool:
    return bool(starred(pattern).fullmatch(name))


def _fits_file(pattern: str, path: str) -> bool:
    return _fits(pattern, path) or _fits(pattern, path.rpartition("/")[2])
