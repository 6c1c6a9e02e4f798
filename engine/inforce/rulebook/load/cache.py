"""Keeps each rule file that has passed the schema, so that the next command need not parse or validate it.

An entry is named by a hash of the file's text and of the code that reads it, so it is never out of date. It holds a
checksum and then plain JSON. An entry that is absent, damaged or unreadable is a miss, and one that cannot be written
is left out, all in silence: the file is then read as if there were no cache. A file with a fault is never kept.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

from inforce import decimals
from inforce.rulebook.source import Block, Scalar, Series, Source

FORMAT = 1
MAX_ENTRIES, MAX_BYTES = 5_000, 50_000_000
# The folder is trimmed at a process's first write, and again after this many.
TRIM_EVERY = 500

_OWN_NAME = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{8})?")
_writes = count()


def entry_for(file: Source, kind: str) -> Path | None:
    """Where the file is kept, or would be. None if there is no cache."""
    if file.fault or os.environ.get("INFORCE_NO_CACHE"):
        return None
    given = os.environ.get("INFORCE_CACHE_DIR")
    folder, reader = Path(given) if given else _users_folder(), _reader_digest()
    if not folder or not reader:
        return None
    key = f"{reader} {kind} {file.text}".encode(errors="surrogatepass")
    return folder / f"rule-files-{FORMAT}" / hashlib.sha256(key).hexdigest()


def recall(entry: Path, file: Source) -> Block | None:
    with suppress(OSError, ValueError, TypeError, LookupError, RecursionError):
        checksum, _, content = entry.read_bytes().partition(b"\n")
        if checksum == _checksum(entry, content) and isinstance(document := _rebuilt(json.loads(content), file), Block):
            return document
    return None


def keep(entry: Path, document: Block) -> None:
    content = json.dumps(_flattened(document), separators=(",", ":")).encode()
    # Not flushed to the disk, which is slow: the checksum shows what a power cut has left unfinished.
    staging = entry.with_suffix(f".{os.urandom(4).hex()}")
    with suppress(OSError):
        entry.parent.mkdir(0o700, parents=True, exist_ok=True)
        try:
            staging.write_bytes(_checksum(entry, content) + b"\n" + content)
            staging.replace(entry)
        finally:
            staging.unlink(missing_ok=True)
        if not next(_writes) % TRIM_EVERY:
            _trim(entry.parent)


@cache
def _users_folder() -> Path | None:
    from platformdirs import user_cache_path

    with suppress(OSError, RuntimeError, KeyError):
        # With no home folder, the path would lie in the current one.
        if (folder := user_cache_path("inforce", appauthor=False)).is_absolute():
            return folder
    return None


@cache
def _reader_digest() -> str | None:
    """Of all that decides how a file is read. The YAML library's first file states its version."""
    here, library = Path(__file__), find_spec("yaml")
    own = [here.with_name(name) for name in ("yaml_reader.py", "schema.py", "schema.yaml")]
    with suppress(OSError):
        paths = here, *own, Path(decimals.__file__), Path(str(library and library.origin))
        return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
    return None


def _checksum(entry: Path, content: bytes) -> bytes:
    return hashlib.sha256(entry.name.encode() + content).hexdigest().encode()


def _flattened(document: Block) -> list[tuple[str, int, int, Any]]:
    """Each value once, after its parts, which it names by their position. So an alias stays one value."""
    values: list[tuple[str, int, int, Any]] = []
    positions: dict[int, int] = {}

    def add(value: Any) -> int:
        if id(value) not in positions:
            if isinstance(value, Scalar):
                values.append((value.style, value.line, value.column, value))
            else:
                is_block, at = isinstance(value, Block), value.place
                parts = [own for pair in value.items() for own in pair] if isinstance(value, Block) else value
                values.append(("{" if is_block else "[", at.line - 1, at.column - 1, [add(own) for own in parts]))
            positions[id(value)] = len(values) - 1
        return positions[id(value)]

    add(document)
    return values


def _rebuilt(flat: Any, file: Source) -> Any:
    values: list[Any] = []
    for style, line, column, content in flat:
        if isinstance(content, str):
            scalar = Scalar(content)
            scalar.source, scalar.line, scalar.column, scalar.style = file, line, column, style
            values.append(scalar)
        else:
            parts = [values[position] for position in content]
            whole = Block(zip(parts[::2], parts[1::2], strict=True)) if style == "{" else Series(parts)
            whole.place = file.place(line, column)
            values.append(whole)
    return values[-1]


def _trim(folder: Path) -> None:
    """Keeps the newest entries that fit the limits. One that is still in use is simply made again."""
    found = []
    for entry in os.scandir(folder):
        with suppress(OSError):
            if _OWN_NAME.fullmatch(entry.name):
                found.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
    total = 0
    for number, (_, size, path) in enumerate(sorted(found, reverse=True), 1):
        total += size
        if number > MAX_ENTRIES or total > MAX_BYTES:
            with suppress(OSError):
                Path(path).unlink()
