"""Reads and checks a mapping file."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from inforce.calendar.zones import zone_names
from inforce.diagnostics import Diagnostic, InforceError, Place, UsageError, refusal, suggestion
from inforce.rulebook.load.book import read_source
from inforce.rulebook.load.schema import validate_against
from inforce.rulebook.load.yaml_reader import parse_yaml
from inforce.rulebook.source import Block, Scalar
from inforce.tables.file_mapping import NUMBER, TIME, ColumnMapping, FileMapping, MappingFile
from inforce.tables.input import Conventions
from inforce.tables.names import folded

FORMAT = "1"
# What a draft has wherever it does not know.
UNDECIDED = "TODO"


def load_mapping(path: Path) -> MappingFile:
    source = read_source(path, path.name, str(path))
    if not source.text.strip():
        raise refusal("schema", "the mapping is empty", Place(str(path)), "Give it 'format: 1' and 'files'.")
    document = parse_yaml(source)
    if isinstance(document, Block) and isinstance(stated := document.get("format"), Scalar) and stated != FORMAT:
        message = f"the mapping is in format {stated}, and this version of inforce reads format {FORMAT}"
        raise refusal("format", message, stated.place, "Upgrade inforce, or correct the number.")
    if undecided := list(_undecided(document)):
        raise InforceError(*undecided)
    validate_against(document, yaml.safe_load(Path(__file__).with_name("schema.yaml").read_text(encoding="utf-8")))
    if faults := [fault for entry in document["files"] for fault in _faults(entry)]:
        raise InforceError(*faults)
    return MappingFile(source.text, Place(str(path)), tuple(map(_entry, document["files"])))


def _undecided(value: Any) -> Iterator[Diagnostic]:
    if value == UNDECIDED:
        yield Diagnostic("schema", "this part of the draft is not filled in", value.place, f"Replace {UNDECIDED}.")
    elif not isinstance(value, str):
        for own in value.values() if isinstance(value, dict) else value:
            yield from _undecided(own)


def _faults(entry: Block) -> Iterator[Diagnostic]:
    try:
        Conventions(encoding=entry.get("encoding"))
    except UsageError as error:
        yield Diagnostic("schema", error.diagnostics[0].message, entry["encoding"].place, error.diagnostics[0].hint)
    seen = set[str]()
    for heading, fields in _columns(entry):
        if folded(heading) in seen:
            yield Diagnostic("schema", f"'{heading}' is given twice", heading.place, "Keep one.")
        seen.add(folded(heading))
        if (fields["is"] == TIME) != ("marks" in fields) or ("zone" in fields and "marks" not in fields):
            hint = "Write {is: time, marks: start} or {is: time, marks: end}, and add any zone to that."
            yield Diagnostic("schema", "'is: time' and 'marks' go together", heading.place, hint)
        if (zone := fields.get("zone", "UTC")) not in zone_names():
            hint = suggestion(zone, zone_names(), "Write UTC, or a name such as Europe/London.")
            yield Diagnostic("schema", f"'{zone}' is not a time zone", zone.place, hint)
        if "minutes" in fields and fields["is"] not in (TIME, NUMBER):
            yield Diagnostic("schema", "'minutes' is only for a 'time' or a 'number'", heading.place, "Take it out.")
        if "across" in fields and (heading.count("*") != 1 or fields.keys() & {"only", "skip"}):
            message = "'across' needs a heading with one *, and takes no 'only' or 'skip'"
            yield Diagnostic("schema", message, heading.place, "For HE1, HE2 and so on, write HE*.")
    for heading in [heading for heading, fields in _columns(entry) if "across" in fields][1:]:
        yield Diagnostic("schema", "only one key can run across the columns", heading.place, "Keep one 'across'.")


def _columns(entry: Block) -> list[tuple[Scalar, dict[str, Any]]]:
    return [(key, {"is": own} if isinstance(own, str) else own) for key, own in entry.get("columns", {}).items()]


def _entry(entry: Block) -> FileMapping:
    texts: dict[str, Any] = {
        key: str(entry[key]) for key in ("file", "sheet", "table", "dates", "decimal", "encoding") if key in entry
    }
    return FileMapping(
        **texts,
        headings=tuple(map(str, entry.get("headings", ()))),
        columns=tuple(_column(heading, fields) for heading, fields in _columns(entry)),
        constants=_plain(entry.get("constants", {})),
        ignores_titles="titles" in entry,
        place=entry.place,
    )


def _column(heading: Scalar, fields: dict[str, Any]) -> ColumnMapping:
    texts: dict[str, Any] = {key: str(fields[key]) for key in ("unit", "across", "marks", "zone") if key in fields}
    return ColumnMapping(
        str(heading),
        str(fields["is"]),
        heading.place,
        opposite=fields.get("sign") == "opposite",
        codes=_plain(fields.get("codes", {})),
        only=tuple(map(str, fields.get("only", ()))),
        skip=tuple(map(str, fields.get("skip", ()))),
        minutes=int(fields["minutes"]) if "minutes" in fields else None,
        **texts,
    )


def _plain(block: dict[str, str]) -> dict[str, str]:
    return {str(key): str(value) for key, value in block.items()}
