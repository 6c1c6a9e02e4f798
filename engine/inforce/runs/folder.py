"""Writes a run's folder, and reads its record.json."""

from __future__ import annotations

import hashlib
import json
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Calendar
from inforce.diagnostics import Place, refusal
from inforce.files.atomic import digest, is_within, new_folder, require_free
from inforce.files.names import file_names, portable_paths
from inforce.rulebook.assumptions import Assumption
from inforce.rulebook.source import Source
from inforce.rulebook.timeline.versions import Timeline
from inforce.runs.closing_position import OPENING
from inforce.runs.head_start import EarlyDigest
from inforce.runs.record import summary
from inforce.runs.results import Result, csv_text, write_csv
from inforce.runs.settle import Settlement, require_unchanged
from inforce.runs.statements import statements
from inforce.runs.times import with_start
from inforce.tables.file_mapping import MappingFile
from inforce.tables.input import Input

# The format that is written, and those that are read.
FORMAT, FORMATS = 2, (1, 2)
RECORD, RULES, INPUTS, CLOSING = "record.json", "rulebook", "inputs", "closing"
MAPPING = "mapping.yaml"


def require_writable(folder: Path, replace: bool) -> None:
    """Only a run is ever replaced."""
    if not (replace and (folder / RECORD).is_file()):
        is_run = (folder / RECORD).is_file()
        require_free(folder, "Choose another name, or add --replace." if is_run else "Choose a new or empty folder.")


def write_run(
    settlement: Settlement,
    folder: Path,
    keep_inputs: bool = False,
    replace: bool = False,
    early: EarlyDigest | None = None,
) -> None:
    require_writable(folder, replace)
    data, mapping = settlement.inputs.folder, settlement.inputs.mapping
    if replace and data and is_within(data, folder):
        raise refusal("exists", "replacing this run would delete the data", Place(str(folder)), "Choose another name.")
    listed = {name: _listed(own, settlement, keep_inputs) for name, own in sorted(settlement.inputs.by_name.items())}
    kept = [input for own in listed.values() for input in own if _is_kept(input, keep_inputs)]
    companions = _companions(settlement)
    stored = portable_paths([*companions, *(f"{INPUTS}/{input.name}" for input in kept)])
    # Hashing and writing large files release the GIL, so threads do them while the statements are made.
    with new_folder(folder, replace) as staging, ThreadPoolExecutor(2) as pool:
        inputs = {
            name: [
                pool.submit(_recorded, input, staging, stored.get(f"{INPUTS}/{input.name}"), mapping, early)
                for input in own
            ]
            for name, own in listed.items()
        }
        names = {name: f"{safe}.csv" for name, safe in file_names(settlement.results).items()}
        calendar = settlement.timeline.book.calendar
        results = {
            names[name]: pool.submit(_write_result, own, calendar, staging / names[name])
            for name, own in settlement.results.items()
        }
        texts = chain(((stored[path], text) for path, text in companions.items()), statement_texts(settlement))
        files = {path: _write(staging / path, text) for path, text in texts}
        files |= {path: written.result() for path, written in results.items()}
        record = {"format": FORMAT, "engine": version("inforce"), **summary(settlement)}
        record |= {"tzdata": version("tzdata")} if settlement.timeline.book.calendar.clock.zone else {}
        for name, output in record["outputs"].items():
            output["file"] = names[name]
        record |= {
            "data": data and str(data.resolve()),
            "conventions": attrs.asdict(settlement.inputs.conventions),
            "files": dict(sorted(files.items())),
            "inputs": {name: [input.result() for input in own] for name, own in inputs.items()},
        }
        if renamed := {path: name for name, path in stored.items() if path != name}:
            record["renamed"] = renamed
        require_unchanged(settlement.read)
        _write(staging / RECORD, json.dumps(record, indent=1) + "\n")


def original_name(record: dict[str, Any], path: str) -> str:
    """A copy whose own name would not do on every system is kept under another."""
    return str(record.get("renamed", {}).get(path, path))


def _companions(settlement: Settlement) -> dict[str, str]:
    """The text of the rules and of the closing position, by path."""
    timeline = settlement.timeline
    texts = {f"{RULES}/{source.name}": source.text for source in _rules_used(timeline)}
    if settlement.inputs.mapping:
        texts[MAPPING] = settlement.inputs.mapping.text
    for name, frame in settlement.closing.items():
        columns = [column.name for column in timeline.vocabulary.tables[name].columns]
        texts[f"{CLOSING}/{name}.csv"] = csv_text(frame, columns)
    return texts


def statement_texts(settlement: Settlement) -> Iterator[tuple[str, str]]:
    timeline = settlement.timeline
    if heading := timeline.party_heading:
        amounts = (own for own in settlement.results.values() if own.output == "amount" and heading in own.keys)
        yield from statements((own.by_day(heading) for own in amounts), heading, timeline.book.calendar.periods)


def read_record(folder: Path) -> dict[str, Any]:
    place = Place(str(folder / RECORD))
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except OSError:
        hint = "Give a folder that inforce settle --out wrote."
        raise refusal("run", f"this is not a run: it has no {RECORD}", Place(str(folder)), hint) from None
    except (ValueError, RecursionError):
        record = None
    if isinstance(record, dict) and record.get("format", FORMAT) not in FORMATS:
        message = f"the run is in format {record['format']}, and this version of inforce reads formats 1 and {FORMAT}"
        raise refusal("format", message, place, "Upgrade inforce.")
    if not _is_whole(record):
        raise refusal("run", "the run's record is damaged", place, "Restore it from a copy, or settle again.")
    assert isinstance(record, dict)
    return record


def _is_whole(record: Any) -> bool:
    kinds: dict[str, type] = {
        "engine": str,
        "first": str,
        "last": str,
        "only": list,
        "scenario": dict,
        "accepted": list,
    }
    kinds |= {"format": int, "outputs": dict, "inputs": dict, "files": dict, "versions": list, "assumptions": list}
    if not isinstance(record, dict) or not all(isinstance(record.get(key), kind) for key, kind in kinds.items()):
        return False
    try:
        inputs = [(input["name"], input["sha256"], input["kept"]) for own in record["inputs"].values() for input in own]
        outputs = [(output["file"], output["keys"], output["unit"]) for output in record["outputs"].values()]
        texts = [own[key] for own in record["assumptions"] for key in attrs.fields_dict(Assumption)]
        paths = [PurePosixPath(name) for name in (*record["files"], *(first for first, *_ in inputs + outputs))]
        paths += [PurePosixPath(name) for pair in record.get("renamed", {}).items() for name in pair]
    except (KeyError, TypeError, AttributeError):
        return False
    inside = not any(path.is_absolute() or ".." in path.parts for path in paths)
    return inside and all(isinstance(text, str) for text in texts)


def _rules_used(timeline: Timeline) -> Iterator[Source]:
    """Every file but the drafts that the run did not name."""
    book, scenario = timeline.book, timeline.scenario
    named = {*scenario.with_, *scenario.without}
    kept = [a for a in book.amendments.values() if a.status != "draft" or a.id in named]
    for amendment in kept:
        bases = (basis.partition("@")[0] for change in amendment.changes for basis in change.based_on)
        others = (book.amendments.get(id) for id in (*amendment.requires, *amendment.supersedes, *bases))
        kept.extend(other for other in dict.fromkeys(others) if other and other not in kept)
    files = {amendment.id.source for amendment in kept}
    return (file for file in book.files if file.name.startswith("rules/") or file in files)


def _listed(inputs: list[Input], settlement: Settlement, keep: bool) -> list[Input]:
    """Those that were read. Kept inputs must settle by themselves, so a table of only headings is kept too."""
    read = [input for input in inputs if input in settlement.read]
    small = (own for own in inputs if isinstance(own.content, Path) and own.content.stat().st_size < 1000)
    return read if read or not keep else list(small)[:1]


def _is_kept(input: Input, keep: bool) -> bool:
    """Frames and opening positions are always kept: the user has no file of their own to point to later."""
    return keep or not isinstance(input.content, Path) or input.name.startswith(OPENING)


def _recorded(
    input: Input, staging: Path, kept_as: str | None, mapping: MappingFile | None, early: EarlyDigest | None
) -> dict[str, Any]:
    path, copy, keep = input.content, staging / (kept_as or ""), kept_as is not None
    if keep:
        copy.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(path, pl.DataFrame):
            path.write_parquet(copy)
        else:
            shutil.copyfile(path, copy)
    sheet = {"sheet": input.sheet} if input.sheet else {}
    entry = {"mapping": mapping.entries.index(input.mapping) + 1} if mapping and input.mapping else {}
    file = path if isinstance(path, Path) else copy
    return {
        "name": input.name,
        **sheet,
        **entry,
        "sha256": early.result() if early and early.path == file else digest(file),
        "kept": keep,
    }


def _write_result(result: Result, calendar: Calendar, path: Path) -> str:
    write_csv((with_start(frame, calendar) for frame in result.frames()), path)
    return digest(path)


def _write(path: Path, text: str) -> str:
    """Gives the file's hash."""
    content = text.encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return hashlib.sha256(content).hexdigest()
