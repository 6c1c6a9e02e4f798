"""Works through a long history in a loop, where plain recursion would run out of stack."""

from __future__ import annotations

from collections.abc import Callable

_MAX_WAITING = 50_000


class _FirstThis(Exception):
    def __init__(self, work: Callable[[], None]) -> None:
        self.work = work


class Backlog:
    """Work that needs other work is abandoned, and started again once that is done. Each must remember its result."""

    def __init__(self) -> None:
        self._waiting: list[Callable[[], None]] = []

    def do(self, work: Callable[[], None]) -> None:
        if self._waiting:
            raise _FirstThis(work)
        self._waiting.append(work)
        try:
            while self._waiting:
                try:
                    self._waiting[-1]()
                    self._waiting.pop()
                except _FirstThis as needed:
                    self._waiting.append(needed.work)
                if len(self._waiting) > _MAX_WAITING:
                    raise RecursionError
        finally:
            self._waiting.clear()
