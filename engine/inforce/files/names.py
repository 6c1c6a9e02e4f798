"""File names that are valid on Windows, and that stay distinct on a file system that ignores case."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from urllib.parse import quote

_DEVICES = re.compile(r"(?i)con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]")
_FORBIDDEN = re.compile(r'[<>:"\\|?*\x00-\x1f]|[. ]$')
_SUFFIX = re.compile(r"(?i)(\.[a-z]{2,7})?(\.gz)?$")


def file_names(ids: Iterable[str]) -> dict[str, str]:
    """A name for each id, to which the caller adds a suffix."""
    names = {id: quote(id, safe="").replace(".", "%2E").replace("~", "%7E") for id in ids}
    alike = Counter(name.lower() for name in names.values())
    for id, name in names.items():
        if alike[name.lower()] > 1 or len(name) > 80 or _DEVICES.fullmatch(name) or name.startswith("-"):
            names[id] = f"{name[:60].lstrip('-')}~{_tag(id)}"
    return names


def portable_paths(paths: Iterable[str]) -> dict[str, str]:
    """Where to keep a copy of each of these relative paths. Most keep their own name, and all keep their suffix."""
    parts = {path: path.split("/") for path in paths}
    spellings = defaultdict[tuple[str, ...], set[str]](set)
    for own in parts.values():
        for depth, name in enumerate(own):
            spellings[(*own[:depth], _folded(name))].add(name)
    return {
        path: "/".join(
            name if _is_valid(name) and len(spellings[(*own[:depth], _folded(name))]) == 1 else _renamed(name)
            for depth, name in enumerate(own)
        )
        for path, own in parts.items()
    }


def _is_valid(name: str) -> bool:
    # Windows takes con.csv for a device too.
    return not (_FORBIDDEN.search(name) or _DEVICES.fullmatch(name.partition(".")[0].rstrip()) or len(name) > 120)


def _renamed(name: str) -> str:
    stem = _SUFFIX.sub("", name)
    return f"{re.sub(r'[^A-Za-z0-9=-]', '_', stem)[:60]}~{_tag(name)}{name[len(stem) :]}"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).upper().casefold()


def _tag(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:12]
