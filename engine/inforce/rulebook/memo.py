"""Keeps what has been worked out from a frozen value, for as long as that value lives."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Kept = TypeVar("Kept")


class Memo:
    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """The key must hold all that the result rests on, besides the memo's owner. An error is not kept."""
        kept: Kept = self._kept[key] if key in self._kept else self._kept.setdefault(key, make())
        return kept
