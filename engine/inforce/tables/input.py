"""One input file, sheet or data frame, and the --dates, --decimal and --encoding options for reading it."""

from __future__ import annotations

from pathlib import Path

import attrs
import polars as pl

from inforce.diagnostics import Place, misuse
from inforce.tables.file_mapping import FileMapping


@attrs.frozen(eq=False)
class Input:
    """One file or frame with rows of one table."""

    # Its path inside the data folder, which the run's record keeps.
    name: str
    content: Path | pl.DataFrame | str
    place: Place
    # For CSV text that stands inside another file, the line there of each of its lines.
    lines: tuple[int, ...] = ()
    sheet: str | None = None
    mapping: FileMapping | None = None


@attrs.frozen
class Conventions:
    """How to read a file that could be read two ways. What a file itself shows always wins."""

    dates: str | None = None
    decimal: str | None = None
    # The code page of text that is not in UTF-8 or UTF-16.
    encoding: str | None = None

    def __attrs_post_init__(self) -> None:
        for name, choices in (("dates", ("dmy", "mdy")), ("decimal", ("point", "comma"))):
            if getattr(self, name) not in (None, *choices):
                raise misuse(f"{name} cannot be '{getattr(self, name)}'", f"Use {' or '.join(choices)}.")
        try:
            "a".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, ValueError):
            hint = "Give a code page such as cp1250, cp850, iso-8859-2 or shift_jis."
            raise misuse(f"encoding cannot be '{self.encoding}'", hint) from None

    def of(self, input: Input) -> Conventions:
        """What a mapping says of one file comes before what is said of them all."""
        own = input.mapping or FileMapping()
        return Conventions(own.dates or self.dates, own.decimal or self.decimal, own.encoding or self.encoding)
