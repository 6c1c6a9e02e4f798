"""What passes between the server and its own worker processes, as pickles on their pipes."""

from __future__ import annotations

import pickle
from pathlib import Path
from typing import Any

import attrs

HEADER_BYTES = 8
STOP = "stop"


@attrs.frozen
class Call:
    # A module of `tasks` and a function in it, such as rules.versions.
    task: str
    arguments: tuple[object, ...] = ()


@attrs.frozen
class Report:
    doing: str
    done: int
    total: int


@attrs.frozen
class Download:
    """A task's result that is a file."""

    name: str
    content: bytes | Path
    # What there is to say about it.
    result: dict[str, Any] | None = None


class Stopped(BaseException):
    """Ends a task that was cancelled. It is no `Exception`, so that nothing in the engine catches it."""


def framed(message: object) -> bytes:
    content = pickle.dumps(message)
    return len(content).to_bytes(HEADER_BYTES) + content
