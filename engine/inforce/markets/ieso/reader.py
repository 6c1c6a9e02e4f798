"""The function that `inforce import` calls. pyproject.toml registers it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from inforce.markets import Summary
from inforce.markets.ieso.importer import import_reports
from inforce.markets.ieso.model import Choices
from inforce.markets.ieso.summary import summarise
from inforce.markets.ieso.zones import named_zones


def read(
    files: list[Path],
    folder: Path,
    dates: str | None = None,
    hoep_for: Sequence[str] = (),
    blank_as_ontario: bool = False,
    replace: bool = False,
) -> Summary:
    choices = Choices(dates, blank_as_ontario, named_zones(hoep_for), replace)
    return summarise(import_reports(files, folder, choices), choices)
