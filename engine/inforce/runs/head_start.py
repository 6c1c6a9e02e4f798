"""Puts the other cores to work on a run's largest file while this one imports the engine and loads the rules.

Importing is bound to one core by Python's lock, but hashing and Polars' reader are not. This module imports little, so
that they start early. Nothing here can change a result: what is not wanted, or has gone stale, is dropped.
"""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from inforce.files.atomic import digest
from inforce.files.stamps import file_stamp

if TYPE_CHECKING:
    from inforce.tables.read_ahead import ReadAhead

# A smaller file is read in no time, and a larger one is not held in memory whole.
_SIZES = {".csv": range(4 << 20, 600 << 20), ".parquet": range(1 << 20, 128 << 20)}
_MOST_FILES = 2000
# The thread waits its turn for Python's lock after each piece, so the pieces are large.
_PIECE = 16 << 20


class EarlyDigest:
    """A file's SHA-256, worked out on a thread of its own."""

    def __init__(self, path: Path) -> None:
        self.path, self._stamp, self._wanted = path, file_stamp(path), True
        self._found: str | None = None
        self._thread = threading.Thread(target=self._hash, daemon=True)
        self._thread.start()

    def result(self) -> str:
        self._thread.join()
        return self._found if self._found and file_stamp(self.path) == self._stamp else digest(self.path)

    def discard(self) -> None:
        self._wanted = False
        self._thread.join()

    def _hash(self) -> None:
        hash, piece = hashlib.sha256(), memoryview(bytearray(_PIECE))
        with suppress(OSError), self.path.open("rb", buffering=0) as file:
            while self._wanted and (size := file.readinto(piece)):
                hash.update(piece[:size])
            self._found = hash.hexdigest() if self._wanted else None


@attrs.define
class HeadStart:
    rows: ReadAhead | None = None
    digest: EarlyDigest | None = None


@contextmanager
def head_start(folder: Path, first: date, read: bool, hash: bool) -> Iterator[HeadStart]:
    """For a run of the data in `folder` that begins on the day `first`."""
    started, path = HeadStart(), _likely_file(folder, first)
    try:
        if path and hash:
            started.digest = EarlyDigest(path)
        if path and read:
            from inforce.tables.read_ahead import ReadAhead

            started.rows = ReadAhead(path)
        yield started
    finally:
        for own in (started.rows, started.digest):
            if own:
                own.discard()


def _likely_file(folder: Path, first: date) -> Path | None:
    """The largest file that is named for the first month. If none is, the largest, unless it is one of a series."""
    sizes = {}
    with suppress(OSError):
        for path in (path for pattern in ("*", "*/*") for path in islice(folder.glob(pattern), _MOST_FILES)):
            if path.is_file() and (size := path.stat().st_size) in _SIZES.get(path.suffix.lower(), ()):
                sizes[path] = size
    named = [path for path in sizes if f"{first:%Y%m}" in path.name.replace("-", "").replace("_", "")]
    if named:
        return max(named, key=sizes.__getitem__)
    largest = max(sizes, key=sizes.__getitem__, default=None)
    is_alone = largest and (largest.parent == folder or [own.parent for own in sizes].count(largest.parent) == 1)
    return largest if is_alone else None
