"""Says which data a report was worked out from, and whether that is the rulebook's invented demo data."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import attrs

from inforce.diagnostics import Diagnostic, listing
from inforce.rulebook.load.book import DEMO_DATA
from inforce.tables.data import Data
from inforce.tables.input import Input

_DATES = re.compile(r"\d{4}-\d\d(?:-\d\d)?(?:(?:, | to )\d{4}-\d\d(?:-\d\d)?)*")


@attrs.frozen
class DataSource:
    # The folder or workbook as it was given. None for data frames.
    folder: Path | None
    # The files that the results rest on, by their names inside it.
    files: tuple[str, ...]
    # How much of it is the demo data. Frames have no files to tell by.
    demo: Literal["all", "part", "none", "unknown"]
    # Whether it is the demo folder itself, and no copy.
    in_rulebook: bool = False

    @property
    def name(self) -> str:
        if not self.folder:
            return f"the data frames {listing([Path(file).stem for file in self.files])}".strip()
        # A folder such as "." tells the reader nothing.
        return DEMO_DATA if self.in_rulebook else str(self.folder) if self.folder.stem else self.folder.resolve().name

    @property
    def sentence(self) -> str:
        return f"Data: {self.name}" + {
            "all": ", which is the rulebook's demo data. It is invented.",
            "part": ", which is in part the rulebook's invented demo data.",
            "none": ", which is not the rulebook's demo data.",
            "unknown": ", given in Python. They were not compared with the rulebook's invented demo data.",
        }[self.demo]  # fmt: skip

    def warning_texts(self, warnings: Iterable[Diagnostic]) -> list[str]:
        """A warning that comes again for each period is said once, with all its dates."""
        alike: dict[tuple[str, str], list[str]] = {}
        for text in dict.fromkeys(map(self._warning_text, warnings)):
            dates = _DATES.findall(text)
            before, middle, after = text.partition(dates[0]) if len(dates) == 1 else (text, "", "")
            alike.setdefault((before, after), []).append(middle)
        return [before + ", ".join(dates) + after for (before, after), dates in alike.items()]

    def _warning_text(self, warning: Diagnostic) -> str:
        """On one line, with its file named from the data folder."""
        place = str(warning.place or "")
        if self.folder and Path(place).is_relative_to(self.folder) and Path(place) != self.folder:
            place = Path(place).relative_to(self.folder).as_posix()
        return f"{warning.message} ({place})" if place else warning.message


def data_source(data: Data) -> DataSource:
    """A copy of the demo data is known by its contents, whatever its folder is called."""
    files, folder = tuple(sorted({input.name for input in data.read})), data.folder
    sample = data.book.folder and data.book.folder / DEMO_DATA
    if not sample or not sample.is_dir():
        return DataSource(folder, files, "none")
    if not folder:
        return DataSource(None, files, "unknown")
    inputs = [input for own in data.inputs.by_name.values() for input in own]
    copies = [text for input in inputs if (text := _demo_text(input, sample)) is not None]
    if len(copies) == len(inputs):
        return DataSource(folder, files, "all", folder.resolve() == sample.resolve())
    # A file with only headings is the same in anyone's data.
    return DataSource(folder, files, "part" if any(len(text) > 1 for text in copies) else "none")


def _demo_text(input: Input, sample: Path) -> list[bytes] | None:
    """The lines of a file that has the same ones as its namesake in the demo data."""
    original = sample / input.name
    if not isinstance(input.content, Path) or not original.is_file():
        return None
    if input.content.stat().st_size > 2 * original.stat().st_size:
        return None
    lines = original.read_bytes().splitlines()
    return lines if lines == input.content.read_bytes().splitlines() else None
