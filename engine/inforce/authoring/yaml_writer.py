"""Writes YAML as an author would. Each scalar gets the plainest style that reads back as the same text."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import yaml

from inforce.diagnostics import InforceError
from inforce.rulebook.load.yaml_reader import parse_yaml
from inforce.rulebook.source import Source

WIDTH = 120
_ON_ONE_LINE = ("round", "sources")
_SPACED = ("provisions", "changes")
# An editor would take these for something other than text or a number, and parsers differ on a bare tab.
_QUOTED = re.compile(r"(?is)|~|null|true|false|<<|[-+]?\.(inf|nan)|.*\t.*")


def as_yaml(fields: Mapping[str, Any]) -> str:
    return "".join(f"{line}\n" for line in _block(fields, 0))


def on_one_line(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{on_one_line(key)}: {on_one_line(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(on_one_line, value))}]"
    bare = not _QUOTED.fullmatch(value) and not re.search(r"[?:]", value) and _reads(f"[{value}]", [value])
    return str(value) if bare else _quoted(value)


def _block(fields: Mapping[str, Any], indent: int) -> Iterator[str]:
    for key, value in fields.items():
        yield from _entry(f"{' ' * indent}{on_one_line(key)}:", value, indent + 2, key)


def _entry(lead: str, value: Any, indent: int, key: str = "") -> Iterator[str]:
    if isinstance(value, str):
        first, *rest = _styled(str(value), WIDTH - len(lead) - 1, WIDTH - indent)
        yield f"{lead} {first}"
        yield from (line and " " * indent + line for line in rest)
        return
    flat = key in _ON_ONE_LINE or (isinstance(value, list) and all(isinstance(item, str) for item in value))
    if not value or (flat and key != "defects" and len(lead) + len(on_one_line(value)) < WIDTH):
        yield f"{lead} {on_one_line(value)}"
        return
    yield lead
    if isinstance(value, Mapping):
        yield from _block(value, indent)
        return
    for index, item in enumerate(value):
        if index and key in _SPACED:
            yield ""
        if isinstance(item, Mapping) and item:
            first, *rest = _block(item, indent + 2)
            yield from (f"{' ' * indent}- {first.lstrip(' ')}", *rest)
        else:
            yield from _entry(f"{' ' * indent}-", item, indent + 2)


@lru_cache(maxsize=4096)
def _styled(text: str, room: int, width: int) -> list[str]:
    if _QUOTED.fullmatch(text):
        return [_quoted(text)]
    styles = []
    if "\n" in text:
        styles.append(["|" if text.endswith("\n") else "|-", *text.removesuffix("\n").split("\n")])
    elif len(text) > room and " " in text:
        styles.append([">-", *textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)])
    if "\n" not in text:
        styles.append([text])
    if '"' in text and "\n" not in text:
        styles.append(["'" + text.replace("'", "''") + "'"])
    fitting = (lines for lines in styles if _reads("key: " + "\n  ".join(lines) + "\n", {"key": text}))
    return next(fitting, None) or [_quoted(text)]


def _reads(text: str, wanted: Any) -> bool:
    try:
        return bool(parse_yaml(Source("", "", text)) == wanted)
    except InforceError:
        return False


def _quoted(text: str) -> str:
    return yaml.safe_dump(str(text), default_style='"', allow_unicode=True, width=2**30).rstrip("\n")
