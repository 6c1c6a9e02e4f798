"""`inforce verify`: settles a saved run again from the rules that it kept, and reports every difference."""

from __future__ import annotations

import csv
import hashlib
import io
from collections.abc import Iterator
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import attrs

from inforce.diagnostics import Diagnostic, InforceError, Place, counted
from inforce.plan.jobs import variable_names
from inforce.runs.closing_position import OPENING
from inforce.runs.differences import match
from inforce.runs.folder import RECORD, statement_texts
from inforce.runs.record import summary
from inforce.runs.saved_run import SavedRun
from inforce.runs.settle import Progress, Settlement, settle
from inforce.runs.statements import STATEMENTS
from inforce.runs.times import with_start
from inforce.tables.data import Data
from inforce.tables.data_folder import find_inputs
from inforce.tables.input import Input

CORRECTED = (
    "The inputs and the run's files are unchanged. The cause is a correction of the engine since the release that "
    'made this run: see "What a formula means" in the manual.'
)


@attrs.frozen
class Verification:
    # An error for each thing that differs, and a warning for what is only worth knowing.
    findings: tuple[Diagnostic, ...]
    inputs: int
    files: int
    # How many results were settled again. None if that could not be done.
    rows: int | None

    @property
    def holds(self) -> bool:
        return all(finding.severity == "warning" for finding in self.findings)


def verify(folder: Path, data: Path | None = None, progress: Progress | None = None) -> Verification:
    run = SavedRun(folder, data)
    record, rows = run.record, None
    findings = [*run.changed_inputs(), *run.changed_files(list(record["files"]))]
    corrected = record["format"] == 1 and not findings
    if record["engine"] != version("inforce"):
        message = f"the run was made by inforce {record['engine']}, and this is {version('inforce')}"
        findings.append(
            Diagnostic(
                "engine",
                message,
                hint="Its results are compared all the same. For a run by this version, settle again.",
                severity="warning",
            )
        )
    if (zones := record.get("tzdata", version("tzdata"))) != version("tzdata"):
        message = f"the run took its time zone from tzdata {zones}, and this is {version('tzdata')}"
        hint = "That matters only if results differ. If they do, install that version of tzdata and verify again."
        findings.append(Diagnostic("engine", message, hint=hint, severity="warning"))
    if all(
        isinstance(input.content, Path) and input.content.is_file()
        for own in run.inputs.by_name.values()
        for input in own
    ):
        try:
            again = settle(run.analyses, run.data(), run.request, progress)
            findings += _results_differ(run, again, corrected)
            # Another engine may word these otherwise, and whatever changes the results changes them too.
            findings += _claims_differ(run, again) if not findings else []
            findings += [*_inputs_added(run), *_statements_added(run)]
            rows = sum(result.height for result in again.results.values())
        except InforceError as error:
            findings += error.diagnostics
            if corrected:
                findings.append(Diagnostic("differs", "what this run settled is now refused", hint=CORRECTED))
    inputs = sum(map(len, record["inputs"].values()))
    return Verification(tuple(dict.fromkeys(findings)), inputs, len(record["files"]), rows)


def _results_differ(run: SavedRun, again: Settlement, corrected: bool) -> Iterator[Diagnostic]:
    hint = "Look first at any input or engine named here." if run.changed_inputs() else "The inputs are the same."
    hint = CORRECTED if corrected else hint
    recorded, now = run.record["outputs"], summary(again)
    for name in {**recorded, **again.results}:
        if name not in recorded or name not in again.results:
            yield Diagnostic("differs", f"{name} is in only one of the run and its repetition", hint=hint)
            continue
        place, result = Place(str(run.folder / recorded[name]["file"])), again.results[name]
        if run.changed_files([recorded[name]["file"]]):
            continue
        kept, fresh = (with_start(frame, run.calendar) for frame in (run.result(name), result.frame))
        found = match(name, result.unit, result.output == "amount", kept, fresh, Fraction(), True)
        if found.differences:
            first = found.differences[0]
            was, comes = (found.text(value) or "no row" for value in (first.first, first.second))
            message = f"{name} comes out differently in {counted(len(found.differences), 'row')}"
            yield Diagnostic(
                "differs", f"{message}: for {first.where} the run has {was}, and now it is {comes}", place, hint
            )
        elif recorded[name].get("total") != now["outputs"][name]["total"]:
            message = f"the record's total for {name} is not the sum of its rows"
            yield Diagnostic("differs", message, Place(str(run.folder / RECORD)), "Restore the record from a copy.")


def _claims_differ(run: SavedRun, again: Settlement) -> Iterator[Diagnostic]:
    """What the record and the statements say, besides the results."""
    record, now, hint = run.record, summary(again), "Restore it from a copy of the run."
    outputs = {name: {key: record["outputs"][name].get(key) for key in own} for name, own in now["outputs"].items()}
    earlier = record["format"] == 1
    for name, own in now["outputs"].items() if earlier else ():
        own["rows"] = run.result(name).height
    wrong = {
        "outputs": outputs != now["outputs"],
        "versions": record["versions"] != now["versions"],
        # It may list more, from the run that it opened from. Format 1 chose them by other rules.
        "assumptions": not earlier and any(own not in record["assumptions"] for own in now["assumptions"]),
    }
    for part in (part for part, differs in wrong.items() if differs):
        message = f"the record's {part} are not what its rules and inputs give"
        yield Diagnostic("differs", message, Place(str(run.folder / RECORD)), hint)
    texts = dict(statement_texts(again))
    for name in {**texts, **{name: "" for name in record["files"] if name.startswith(f"{STATEMENTS}/")}}:
        text, path = texts.get(name, ""), run.folder / name
        if record["files"].get(name) != hashlib.sha256(text.encode()).hexdigest():
            kept = path.read_bytes().decode(errors="replace") if earlier and name in record["files"] else ""
            if not earlier or _lines_with_amounts(kept) != _lines_with_amounts(text):
                yield Diagnostic("differs", "this statement is not what the results give", Place(str(path)), hint)


def _lines_with_amounts(statement: str) -> list[list[str]]:
    """A line ends with its value and its unit."""
    lines = list(csv.reader(io.StringIO(statement, newline="")))[1:]
    return [line for line in lines if len(line) < 2 or line[-2].strip("-0.")]


def _statements_added(run: SavedRun) -> Iterator[Diagnostic]:
    for path in sorted((run.folder / STATEMENTS).rglob("*.csv")):
        if path.relative_to(run.folder).as_posix() not in run.record["files"]:
            yield Diagnostic("changed", "the run did not write this statement", Place(str(path)), "Remove it.")


def _inputs_added(run: SavedRun) -> Iterator[Diagnostic]:
    if not run.inputs.folder or not run.inputs.folder.exists():
        return
    timeline, hint = run.analyses.timeline, "Settle again to take it in."
    tables, variables = list(timeline.vocabulary.tables), variable_names(run.analyses)
    try:
        found = find_inputs(run.inputs.folder, tables, variables, run.inputs.mapping)
    except InforceError:
        if not run.inputs.mapping:
            raise
        # The run has kept its inputs, and the folder no longer has files that its mapping fits.
        return
    for name, inputs in found.by_name.items():
        if name not in run.record["inputs"]:
            message = f"the data now has {name}, which the run did not"
            yield Diagnostic("changed", message, inputs[0].place, hint, severity="warning")
        elif read := {(own.name, own.sheet) for own in run.inputs.by_name[name] if not own.name.startswith(OPENING)}:
            for input in (own for own in inputs if (own.name, own.sheet) not in read and _bears_on(run, name, own)):
                message = f"the data now has these rows of {name}, which the run did not"
                yield Diagnostic("changed", message, input.place, hint, severity="warning")


def _bears_on(run: SavedRun, name: str, input: Input) -> bool:
    """False for a file that has only other periods' rows."""
    timeline = run.analyses.timeline
    table = timeline.vocabulary.tables.get(name)
    data = Data(attrs.evolve(run.inputs, by_name={name: [input]}), timeline.book, timeline.vocabulary)
    try:
        periods = run.calendar.periods.numbers(run.request.span)
        if table and not table.valid and any(column.absent_is_latest for column in table.columns):
            return any(own <= periods[-1] for own in data.periods(table))
        return not table or not table.grain or any(data.lists(table, own) for own in periods)
    except InforceError:
        # A sheet of notes is not read, and any other fault shows when it is settled.
        return not input.sheet
