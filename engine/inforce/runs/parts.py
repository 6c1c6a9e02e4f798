"""A result's rows for one period, and the file on which they wait, so that a long run takes the memory of a short one.

They cannot go straight into the result's CSV file, since a later period may need more decimals or another key.
"""

from __future__ import annotations

import io
import tempfile
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO

import polars as pl

# A part of fewer rows is not worth moving.
_FEW_ROWS = 2000


class Part:
    def __init__(self, frame: pl.DataFrame) -> None:
        self.schema, self.height, self.has_blanks = frame.schema, frame.height, frame["value"].has_nulls()
        self.is_in_memory = True
        self.load: Callable[[], pl.DataFrame] = lambda: frame


class Shelf:
    """A temporary file with no name, which the system takes back however the process ends."""

    def __init__(self, near: Path | None) -> None:
        """It is put on the disk of `near`, because the system's temporary folder may itself be memory."""
        self._near, self._lock = near, threading.Lock()
        self._file: IO[bytes] | None = None

    def put(self, parts: Iterable[Part]) -> None:
        """A part that cannot be written stays in memory. A full disk is reported when the run is written."""
        for part in (own for own in parts if own.is_in_memory and own.height >= _FEW_ROWS):
            content = io.BytesIO()
            part.load().write_ipc_stream(content, compression="lz4")
            with suppress(OSError), self._lock:
                file = self._file = self._file or self._new_file()
                start = file.seek(0, io.SEEK_END)
                if (size := file.write(content.getbuffer())) == content.getbuffer().nbytes:
                    part.load, part.is_in_memory = partial(self._get, file, start, size), False

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _new_file(self) -> IO[bytes]:
        folders = (own for own in self._near.resolve().parents if own.is_dir()) if self._near else iter(())
        return tempfile.TemporaryFile(buffering=0, prefix=".inforce-", dir=next(folders, None))

    def _get(self, file: IO[bytes], start: int, size: int) -> pl.DataFrame:
        with self._lock:
            file.seek(start)
            content = file.read(size)
        return pl.read_ipc_stream(content)
