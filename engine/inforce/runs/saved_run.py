"""Opens a run's folder again: its record, the rules that it kept, its results, and its inputs wherever they now are."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from inforce.calendar import Calendar, parse_span
from inforce.diagnostics import Diagnostic, InforceError, Place, UsageError, misuse, refusal, suggestion
from inforce.files.atomic import digest
from inforce.rulebook.load.book import build_book, read_source
from inforce.rulebook.timeline.scenario import scenario_from_json
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.folder import INPUTS, MAPPING, RECORD, RULES, original_name, read_record
from inforce.runs.settle import Request
from inforce.runs.times import without_start
from inforce.tables.cells.ids_and_times import FORMULA_START
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs, file_input
from inforce.tables.file_mapping import MappingFile
from inforce.tables.input import Conventions, Input
from inforce.tables.mapping.load import load_mapping


class SavedRun:
    """A saved run, read back from its folder."""

    def __init__(self, folder: Path, data: Path | None = None) -> None:
        self.folder, self.record, self._moved_to = folder, read_record(folder), data
        try:
            span = parse_span(f"{self.record['first']}..{self.record['last']}")
            self.scenario = scenario_from_json(self.record["scenario"])
            self._conventions = Conventions(**self.record["conventions"])
        except (UsageError, KeyError, TypeError, AttributeError):
            place = Place(str(folder / RECORD))
            raise refusal("run", "the run's record is damaged", place, "Restore it from a copy.") from None
        self.request = Request(span, tuple(self.record["only"]))

    @cached_property
    def analyses(self) -> Analyses:
        names = [name for name in self.record["files"] if name.startswith(f"{RULES}/")]
        if faults := self.changed_files(names):
            raise InforceError(*faults)
        paths = {original_name(self.record, name).removeprefix(f"{RULES}/"): self.folder / name for name in names}
        files = (read_source(path, name, str(path)) for name, path in paths.items())
        return Analyses(Timeline(build_book(files, f"as kept in {self.folder}"), self.scenario))

    @property
    def calendar(self) -> Calendar:
        return self.analyses.timeline.book.calendar

    @cached_property
    def inputs(self) -> Inputs:
        """Only the files that the run read: rows added for later periods do not disturb it."""
        by_name = {name: [self._input(entry) for entry in own] for name, own in self.record["inputs"].items()}
        return Inputs(by_name, self._data_folder, conventions=self._conventions, mapping=self._mapping)

    @cached_property
    def _mapping(self) -> MappingFile | None:
        if MAPPING not in self.record["files"]:
            return None
        if faults := self.changed_files([MAPPING]):
            raise InforceError(*faults)
        return load_mapping(self.folder / MAPPING)

    def data(self) -> Data:
        timeline = self.analyses.timeline
        return Data(self.inputs, timeline.book, timeline.vocabulary)

    def changed_inputs(self) -> list[Diagnostic]:
        entries = [entry for own in self.record["inputs"].values() for entry in own]
        hint = "Give the folder that holds the original files with --data DIR, or settle again."
        return [fault for entry in entries for fault in _changed(self._path(entry), entry["sha256"], "input", hint)]

    def changed_files(self, names: list[str]) -> list[Diagnostic]:
        hashes, hint = self.record["files"], "Restore it from a copy of the run."
        return [fault for name in names for fault in _changed(self.folder / name, hashes.get(name), "file", hint)]

    def require_output(self, name: str) -> None:
        if name not in self.record["outputs"]:
            raise misuse(f"the run has no output '{name}'", suggestion(name, self.record["outputs"]))

    def result(self, name: str) -> pl.DataFrame:
        """As text, and only if the file is as the run wrote it."""
        file = self.record["outputs"][name]["file"]
        if faults := self.changed_files([file]):
            raise InforceError(*faults)
        frame = pl.read_csv((self.folder / file).read_bytes(), infer_schema=False)
        frame = without_start(frame, self.record["outputs"][name]["keys"])
        return frame.with_columns(pl.all().str.replace(f"^'({FORMULA_START})", "$1"))

    @property
    def _data_folder(self) -> Path | None:
        recorded = Path(self.record["data"]) if isinstance(self.record.get("data"), str) else None
        nearby = recorded and recorded.is_relative_to(Path.cwd()) and recorded.relative_to(Path.cwd())
        return self._moved_to or nearby or recorded

    def _path(self, entry: dict[str, Any]) -> Path:
        name, kept = str(entry["name"]), self.folder / INPUTS
        # A data folder that is itself one workbook has no files inside it.
        outside = (
            self._data_folder
            if self._data_folder and self._data_folder.is_file()
            else (self._data_folder or kept) / name
        )
        stored = {own: self.folder / path for path, own in self.record.get("renamed", {}).items()}
        copy = stored.get(f"{INPUTS}/{name}", kept / name)
        return copy if entry["kept"] and not (self._moved_to and outside.exists()) else outside

    def _input(self, entry: dict[str, Any]) -> Input:
        entries = self._mapping.entries if self._mapping else ()
        mapped = next((own for number, own in enumerate(entries, 1) if number == entry.get("mapping")), None)
        if "mapping" in entry and not mapped:
            raise refusal(
                "run", "the run's record is damaged", Place(str(self.folder / RECORD)), "Restore it from a copy."
            )
        return file_input(entry["name"], self._path(entry), entry.get("sheet"), mapped)


def _changed(path: Path, recorded: str | None, what: str, hint: str) -> list[Diagnostic]:
    try:
        problem = None if digest(path) == recorded else "has changed since the run"
    except OSError:
        problem = "is missing"
    return [Diagnostic("changed", f"this {what} {problem}", Place(str(path)), hint)] if problem else []
