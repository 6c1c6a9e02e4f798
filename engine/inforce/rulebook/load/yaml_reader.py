"""Reads YAML into located values.

Every scalar stays text, so `4.10`, `ON`, `0100` and `0.1` mean what the author typed.
"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import partial
from typing import Any

import yaml

from inforce.decimals import PLAIN_MINUS
from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.rulebook.source import Block, Scalar, Series, Source

MAX_DEPTH = 30
MAX_VALUES = 200_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_UNPRINTABLE = re.compile("[^\t\n -~\xa0-\u2027\u202a-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TABBED_INDENT = re.compile(r"^[ -]*\t[ \t-]*", re.MULTILINE)
_CURLY_QUOTED = re.compile("[“„][^“”]*[“”]|‘[^‘’]*’")
_NUMBER_OR_DATE = re.compile(r"-[0-9./]+%?|[0-9]{4}-[0-9]{2}-[0-9]{2}")


def parse_yaml(source: Source) -> Any:
    if source.fault:
        raise InforceError(source.fault)
    if found := _UNPRINTABLE.search(source.text):
        line, start = source.text.count("\n", 0, found.start()), source.text.rfind("\n", 0, found.start()) + 1
        message = f"the character U+{ord(found[0]):04X} cannot stand in a rule file"
        raise refusal("yaml", message, source.place(line, found.start() - start), "Delete it.")
    composer = _Composer(source)
    try:
        for event in yaml.parse(source.text, Loader=_LOADER):
            composer.take(event)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = source.place(mark.line, mark.column) if mark else Place(source.shown)
        if "nesting depth" in str(error.problem):  # The YAML library looks ahead, and may meet its own limit first.
            raise refusal("limit", f"the file nests more than {MAX_DEPTH} deep", place, "Flatten it.") from None
        hint = "Check the indentation. Put quotes around a value that holds ': ' or starts with a bracket or a quote."
        if "\t" in place.source:
            hint = "Indent with spaces: how deep this tab goes is not clear."
        elif re.search(": +[“‘]", place.source):
            hint = 'Put straight quotes (") around this value.'
        raise refusal("yaml", f"this is not valid YAML: {error.problem}", place, hint) from None
    except UnicodeDecodeError:
        raise refusal("yaml", "a tag holds an escape that is not text", Place(source.shown), "Delete it.") from None
    if composer.faults:
        raise InforceError(*composer.faults)
    if not composer.root:
        raise refusal("yaml", "the file is empty", Place(source.shown), "Write the rules in it, or delete it.")
    return composer.root[0]


def tab_readings(source: Source) -> list[Source]:
    """YAML forbids tabs as indentation. Returns each distinct valid reading with tabs 8, 4 or 2 wide."""
    if not _TABBED_INDENT.search(source.text) or _meaning(source) is not None:
        return []
    readings = {}
    for width in (8, 4, 2):
        text = _TABBED_INDENT.sub(partial(_expanded, width), source.text)
        widened = Source(source.name, source.shown, text, source.fault)
        if (meaning := _meaning(widened)) is not None:
            readings[meaning] = widened
    return list(readings.values())


def _expanded(width: int, indent: re.Match[str]) -> str:
    return indent[0].expandtabs(width)


def _meaning(source: Source) -> str | None:
    try:
        return repr(parse_yaml(source)).replace(" ", "")
    except InforceError:
        return None


def heading(source: Source, key: str) -> list[str]:
    """The values of a top-level key, from a file that may be broken further down."""
    values, depth, items = [], 0, list[str]()
    with suppress(yaml.YAMLError, UnicodeError):
        for event in yaml.parse(source.text, Loader=_LOADER):
            if depth == 1 and isinstance(event, yaml.NodeEvent):
                items.append(_as_typed(getattr(event, "value", ""), "")[0])
                if len(items) % 2 == 0 and items[-2] == key:
                    values.append(items[-1])
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
            if depth > MAX_DEPTH:
                break
    return values or re.findall(rf"""^{key}:\s*["']?([\w.-]+)""", source.text, re.MULTILINE)


class _Composer:
    """Works from events, not recursion, so that depth and alias expansion are counted before they cost anything."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.root: list[Any] = []
        self.faults: list[Diagnostic] = []
        self.open: list[tuple[list[Any], Any, int]] = []
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = 0

    def take(self, event: Any) -> None:
        if isinstance(event, yaml.NodeEvent) and getattr(event, "tag", None):
            raise refusal("yaml", "a value starts with !, which YAML reads as a tag", self.at(event), "Quote it.")
        if isinstance(event, yaml.ScalarEvent):
            text, style = _as_typed(event.value, event.style or "")
            scalar, mark = Scalar(text), event.start_mark
            assert mark
            scalar.source, scalar.line, scalar.column = self.source, mark.line, mark.column
            scalar.style = style
            size = 1 + len(scalar) // 100
            self.values += size
            self.add(scalar, event, size)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                hint = "Quote a value that starts with *."
                raise refusal("yaml", f"the alias *{event.anchor} has no anchor above it", self.at(event), hint)
            value, size, depth = self.anchors[event.anchor]
            self.values += size
            self.limit(event, depth)
            (self.open[-1][0] if self.open else self.root).append(value)
        elif isinstance(event, yaml.CollectionStartEvent):
            self.values += 1
            self.open.append(([], event, self.values - 1))
            self.limit(event)
        elif isinstance(event, yaml.CollectionEndEvent):
            items, start, before = self.open.pop()
            whole = self.block(items) if isinstance(start, yaml.MappingStartEvent) else Series(items)
            whole.place = self.at(start)
            self.add(whole, start, self.values - before)
        elif isinstance(event, yaml.DocumentStartEvent) and self.root:
            raise refusal("yaml", "a second document starts here", self.at(event), "Give it a file of its own.")

    def add(self, value: Any, event: Any, size: int) -> None:
        self.limit(event)
        if event.anchor:
            self.anchors[event.anchor] = value, size, _depth(value)
        (self.open[-1][0] if self.open else self.root).append(value)

    def block(self, items: list[Any]) -> Block:
        block = Block()
        for key, value in zip(items[::2], items[1::2], strict=True):
            if not isinstance(key, Scalar):
                self.faults.append(Diagnostic("yaml", "a key must be plain text", key.place, "Quote the value."))
            elif key in block:
                first = (("first given", block.key(key).place),)
                self.faults.append(Diagnostic("yaml", f"'{key}' is given twice", key.place, "Keep one.", related=first))
            else:
                block[key] = value
        return block

    def limit(self, event: Any, deeper: int = 0) -> None:
        if len(self.open) + deeper > MAX_DEPTH:
            raise refusal("limit", f"the file nests more than {MAX_DEPTH} deep", self.at(event), "Flatten it.")
        if self.values > MAX_VALUES:
            message = f"the file holds more than {MAX_VALUES:,} values, aliases counted in full"
            raise refusal("limit", message, self.at(event), "Split the file, or use fewer aliases.")

    def at(self, event: Any) -> Place:
        return self.source.place(event.start_mark.line, event.start_mark.column)


def _as_typed(text: str, style: str) -> tuple[str, str]:
    """Undoes a word processor's curly quotes around a value, and its dashes in a number or date."""
    if text.isascii():
        return text, style
    if not style and _CURLY_QUOTED.fullmatch(text):
        text, style = text[1:-1], '"'
    plain = text.translate(PLAIN_MINUS)
    return plain if _NUMBER_OR_DATE.fullmatch(plain) else text, style


def _depth(value: Any) -> int:
    if isinstance(value, str):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)
