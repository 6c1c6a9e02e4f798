"""The little that planning needs to know of the data."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Protocol

import attrs

from inforce.diagnostics import Place
from inforce.rulebook.vocabulary import Table


class Facts(Protocol):
    @property
    def names(self) -> Collection[str]:
        """The tables that there are, and the variables that are supplied."""

    @property
    def folder(self) -> Path | None: ...

    def lists(self, table: Table, period: int) -> bool:
        """Whether a table with a time has any row in a period."""

    def periods(self, table: Table) -> list[int]:
        """Those that a table by period has rows for."""

    def days(self, table: Table) -> set[int]:
        """Those that a table by date has rows for."""

    def longest_uncut(self, table: Table, period: int) -> str:
        """For a table that is derived from ranges, the longest time in a period that no bound cuts."""

    def where(self, name: str) -> Place | None: ...


@attrs.frozen
class AnyData:
    """Stands in for data when rules are checked: every table is there, and no variable is supplied."""

    names: Collection[str]
    folder: Path | None = None

    def lists(self, table: Table, period: int) -> bool:
        return True

    def periods(self, table: Table) -> list[int]:
        return []

    def days(self, table: Table) -> set[int]:
        return set()

    def longest_uncut(self, table: Table, period: int) -> str:
        assert table.grain
        return table.grain

    def where(self, name: str) -> Place | None:
        return None
