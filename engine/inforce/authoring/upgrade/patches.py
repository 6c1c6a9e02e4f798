"""Sets fields in the text of a YAML file, and leaves its comments and layout as they are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import yaml

from inforce.authoring.yaml_writer import on_one_line
from inforce.rulebook.source import Block, Source

# A new field goes in front of the first of these that its block has, or else in front of the block's first field.
_NEIGHBOURS = ("formula", "require", "interval_minutes")


class Patches:
    """Fields to set, each in a block that was read from one of the files."""

    def __init__(self) -> None:
        self._fields: dict[str, dict[tuple[int, int], dict[str, Any]]] = {}

    def set(self, block: Block, field: str, value: Any) -> None:
        own = self._fields.setdefault(block.place.file, {})
        own.setdefault((block.place.line - 1, block.place.column - 1), {})[field] = value

    def applied(self, file: Source) -> Source:
        if not (wanted := self._fields.get(file.shown)):
            return file
        root = yaml.compose(file.text, yaml.SafeLoader)
        assert root
        edits = [
            edit
            for node in _mappings(root)
            for edit in _edits(node, wanted.get((node.start_mark.line, node.start_mark.column), {}), file.text)
        ]
        text = file.text
        for start, end, new in sorted(edits, reverse=True):
            text = text[:start] + new + text[end:]
        return attrs.evolve(file, text=text)


def _mappings(root: yaml.Node) -> Iterator[yaml.MappingNode]:
    """Each once, however many aliases it has."""
    queue, seen = [root], {id(root)}
    for node in queue:
        if isinstance(node, yaml.MappingNode):
            yield node
        inside = [value for _, value in node.value] if isinstance(node, yaml.MappingNode) else node.value
        for child in inside if isinstance(node, yaml.CollectionNode) else ():
            if id(child) not in seen:
                seen.add(id(child))
                queue.append(child)


def _edits(node: yaml.MappingNode, fields: Mapping[str, Any], text: str) -> Iterator[tuple[int, int, str]]:
    """The start and end of each stretch of text to replace, and what replaces it."""
    pairs, added = {key.value: (key, value) for key, value in node.value}, []
    for field, value in fields.items():
        entry = f"{field}: {on_one_line(value)}"
        if field not in pairs:
            added.append(entry)
            continue
        key, old = pairs[field]
        if old.start_mark.index < key.end_mark.index:
            # An alias, whose node stands where its anchor does.
            end = text.index("*", key.end_mark.index) + 1
            while text[end : end + 1].isalnum() or text[end : end + 1] in ("-", "_"):
                end += 1
        else:
            # A list with dashes ends only where the next field starts.
            end = (old.value[-1] if isinstance(old, yaml.SequenceNode) and not old.flow_style else old).end_mark.index
        yield key.start_mark.index, end, entry
    if added:
        at = next((pairs[name][0] for name in _NEIGHBOURS if name in pairs), node.value[0][0]).start_mark
        separator = ", " if node.flow_style else "\n" + " " * at.column
        yield at.index, at.index, "".join(entry + separator for entry in added)
