"""Settles a run again from the rules that it kept, and names whatever differs."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import attrs

from inforce.diagnostics import Diagnostic, InforceError, Place, counted
from inforce.review.matching import match
from inforce.review.reopening import Reopened
from inforce.settlement.plan import variable_names
from inforce.settlement.record import summary
from inforce.settlement.run_folder import RECORD
from inforce.settlement.settling import Progress, Settlement, settle
from inforce.tables.inputs import find_inputs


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
    run = Reopened(folder, data)
    record, rows = run.record, None
    findings = [*run.changed_inputs(), *run.changed_files(list(record["files"]))]
    if record["engine"] != version("inforce"):
        message = f"the run was made by inforce {record['engine']}, and this is {version('inforce')}"
        findings.append(
            Diagnostic("engine", message, hint="Its results are compared all the same.", severity="warning")
        )
    if all(
        isinstance(input.content, Path) and input.content.is_file()
        for own in run.inputs.by_name.values()
        for input in own
    ):
        try:
            again = settle(run.analyses, run.data(), run.request, progress)
            findings += [*_results_differ(run, again), *_tables_added(run)]
            rows = sum(result.frame.height for result in again.results.values())
        except InforceError as error:
            findings += error.diagnostics
    inputs = sum(map(len, record["inputs"].values()))
    return Verification(tuple(dict.fromkeys(findings)), inputs, len(record["files"]), rows)


def _results_differ(run: Reopened, again: Settlement) -> Iterator[Diagnostic]:
    hint = "Look first at any input or engine named here." if run.changed_inputs() else "The inputs are the same."
    recorded, now = run.record["outputs"], summary(again)
    for name in {**recorded, **again.results}:
        if name not in recorded or name not in again.results:
            yield Diagnostic("differs", f"{name} is in only one of the run and its repetition", hint=hint)
            continue
        place, result = Place(str(run.folder / recorded[name]["file"])), again.results[name]
        if run.changed_files([recorded[name]["file"]]):
            continue
        found = match(name, result.unit, result.output == "amount", run.result(name), result.frame, Fraction())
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


def _tables_added(run: Reopened) -> Iterator[Diagnostic]:
    if run.inputs.folder and run.inputs.folder.exists():
        tables = list(run.analyses.timeline.vocabulary.tables)
        for name, inputs in find_inputs(run.inputs.folder, tables, variable_names(run.analyses)).by_name.items():
            if name not in run.record["inputs"]:
                message, hint = f"the data now has {name}, which the run did not", "Settle again to take it in."
                yield Diagnostic("changed", message, inputs[0].place, hint, severity="warning")
