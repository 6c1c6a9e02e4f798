"""Tunes Python's garbage collector, in processes that are inforce's own."""

from __future__ import annotations

import atexit
import gc


def collect_rarely() -> None:
    """Nearly all that a command allocates lives to its end. Searching it, also on the way out, only costs time."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
