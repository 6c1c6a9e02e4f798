"""Adds further rules in force to a draft that has been started, and leaves every line of its author's as it is."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from inforce.authoring.draft.amendment_file import read_existing, renew_draft_mark
from inforce.authoring.draft.changes import mark, parameter_fields, written_out
from inforce.authoring.draft.draft import deriver_for, heading_of, named_provisions, other_rules, read_draft
from inforce.authoring.draft.locations import Workplace
from inforce.authoring.draft.rows import table_fields
from inforce.authoring.yaml_writer import as_yaml, on_one_line
from inforce.diagnostics import InforceError, Place, refusal
from inforce.files.atomic import replace_files
from inforce.files.encoding import decode
from inforce.rulebook.load.book import source_of
from inforce.rulebook.load.yaml_reader import parse_yaml
from inforce.rulebook.source import Block

# A line and column from which text is replaced, how many characters, and what replaces them.
_Edit = tuple[int, int, int, str]


def take_in(place: Workplace, wanted: Sequence[str]) -> list[str]:
    """Writes out these provisions, parameters and tables. Returns the names of those that the draft did not have."""
    draft = read_draft(place)
    deriver = deriver_for(draft, read_existing(place).heading(heading_of(draft)), other_rules(place))
    version, present = deriver.version, {own["id"] for own in draft.get("provisions", ())}
    ids = named_provisions(deriver.timeline, deriver.day, wanted) - present
    tables = version.tables_in_force
    found = {
        "parameters": {
            name: parameter_fields(own)
            for name, own in version.parameters.items()
            if name in wanted and name not in draft.get("parameters", ())
        },
        "table_rows": {
            name: table_fields(own)
            for name, own in tables.items()
            if name in wanted and name not in draft.get("table_rows", ())
        },
        "provisions": {
            id: written_out(deriver.analysis, own, deriver.format)
            for id, own in version.provisions.items()
            if id in ids
        },
    }
    found = {part: own for part, own in found.items() if own}
    if found:
        text = _extended(place.draft, draft, found)
        extended = parse_yaml(source_of(text, place.draft.name, str(place.draft)))
        # To write a deleted provision back is to undo its repeal, and so an edit.
        amendment = {} if ids & draft["started"]["provisions"].keys() else renew_draft_mark(place, draft, extended)
        replace_files({place.draft: text.encode(), **amendment})
    return [name for own in found.values() for name in own]


def _extended(path: Path, draft: Block, found: Mapping[str, Mapping[str, Any]]) -> str:
    """The file's text with the rules added. It is read back, so that an unusual layout cannot lose anything."""
    source = draft["id"].source
    root = yaml.compose(source.text, yaml.SafeLoader)
    assert isinstance(root, yaml.MappingNode)
    # The source has had its line ends and spaces tidied, so the edits are made on the lines as they were typed.
    typed = decode(path.read_bytes())
    lines, newline = re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", typed), "\r\n" if "\r\n" in typed else "\n"
    expected: dict[str, Any] = {**draft, "started": dict(draft["started"])}
    edits: list[_Edit] = []
    for part, rules in found.items():
        marks = {name: mark(fields) for name, fields in rules.items()}
        expected["started"][part] = {**draft["started"].get(part, {}), **marks}
        edits += _set(root, {"started": {part: marks}})
        if part == "provisions":
            listed = [{"id": id, **fields} for id, fields in rules.items()]
            expected[part] = [*listed, *draft.get(part, ())]
            edits.append(_added(root, part, listed))
        else:
            expected[part] = {**rules, **draft.get(part, {})}
            edits.append(_added(root, part, rules))
    # The last line may have no line end yet.
    if max(edits)[0] == len(lines):
        lines[-1:] = [lines[-1].rstrip("\r\n") + newline, ""]
    for line, column, length, new in sorted(edits, reverse=True):
        lines[line] = lines[line][:column] + new.replace("\n", newline) + lines[line][column + length :]
    text = "".join(lines)
    try:
        is_whole = parse_yaml(source_of(text, source.name, source.shown)) == expected
    except InforceError:
        is_whole = False
    if not is_whole:
        message = "nothing can be added to this draft as it is laid out, and it is left as it is"
        hint = "Indent it with spaces, and put each of started, parameters and provisions on a line of its own."
        raise refusal("schema", message, Place(str(path)), hint)
    return text


def _entry(node: yaml.MappingNode, name: str) -> tuple[yaml.Node, yaml.Node] | None:
    return next(((key, value) for key, value in node.value if key.value == name), None)


def _set(node: yaml.MappingNode, fields: Mapping[str, Any]) -> Iterator[_Edit]:
    """Sets marks in nested mappings. A new one goes in front of those that are there."""
    for name, value in fields.items():
        _, old = _entry(node, name) or (None, None)
        at, text = node.start_mark, f"{on_one_line(name)}: {on_one_line(value)}"
        if isinstance(old, yaml.MappingNode):
            yield from _set(old, value)
        elif old:
            first = old.start_mark
            yield first.line, first.column, old.end_mark.index - first.index, on_one_line(value)
        elif node.flow_style:
            yield at.line, at.column + 1, 0, f"{text}, "
        else:
            yield at.line, 0, 0, f"{' ' * at.column}{text}\n"


def _added(root: yaml.MappingNode, part: str, rules: Any) -> _Edit:
    """The rules go straight under their heading, where they cannot come between a comment and what it is about."""
    written = as_yaml({part: rules})
    key, old = _entry(root, part) or _entry(root, "started") or (root, root)
    if key.value != part:
        return old.end_mark.line + bool(old.end_mark.column), 0, 0, f"\n{written}"
    if isinstance(old, yaml.CollectionNode) and old.flow_style:
        return old.start_mark.line, old.start_mark.column + 1, 0, on_one_line(rules)[1:-1] + ", " * bool(old.value)
    body = re.sub("(?m)^  ", " " * (old.start_mark.column if old.value else 2), written.partition("\n")[2])
    return key.start_mark.line + 1, 0, 0, body + "\n" * bool(old.value and part == "provisions")
