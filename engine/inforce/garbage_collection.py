"""Tunes Python's garbage collector, in processes that are inforce's own."""

from __future__ import annotations

import atexit
import gc


def collect_rarely() -> None:
    """Most objects live until the command ends, so frequent collections, and the one at exit, only cost time."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
