"""What an explanation needs of a run, whether that is saved in a folder or still in memory."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from pathlib import Path

import attrs
import polars as pl

from inforce.calendar import Calendar, Span
from inforce.diagnostics import Diagnostic, InforceError, Place, misuse
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.calculation import Calculation
from inforce.runs.changed_inputs import stamp
from inforce.runs.saved_run import SavedRun
from inforce.runs.settle import Settlement
from inforce.runs.verify import CORRECTED
from inforce.tables.data import Data


@attrs.frozen
class Output:
    unit: str
    is_amount: bool
    # Where its rows can be seen.
    source: str


@attrs.frozen(eq=False, slots=False)
class Settled:
    """Keep one to explain several values: it remembers what it has read and worked out."""

    analyses: Analyses
    data: Data
    span: Span
    outputs: Mapping[str, Output]
    # An output's keys, `value` and `version`, all as text.
    result: Callable[[str], pl.DataFrame]
    place: Place | None
    # What to do if a value now comes out otherwise than the run has it.
    if_it_differs: str
    # The input files in full, as the current folder may change before an explanation is saved.
    files: list[Path] = attrs.field(init=False)

    @files.default
    def _files(self) -> list[Path]:
        inputs = (own for table in self.data.inputs.by_name.values() for own in table)
        return [own.content.absolute() for own in inputs if isinstance(own.content, Path)]

    @property
    def calendar(self) -> Calendar:
        return self.analyses.timeline.book.calendar

    @cached_property
    def calculation(self) -> Calculation:
        return Calculation(self.analyses, self.data, None)


def open_run(run: Path | Settlement, data: Path | None = None, data_flag: str = "--data") -> Settled:
    """Refuses a run whose inputs have changed. `data` is where a saved run's inputs now are."""
    if isinstance(run, Settlement) and data:
        raise misuse("a run in memory reads its inputs where it found them", "Give a data folder only for a saved run.")
    return _in_memory(run) if isinstance(run, Settlement) else _saved(SavedRun(run, data), data_flag)


def _saved(run: SavedRun, data_flag: str) -> Settled:
    if faults := run.changed_inputs():
        raise InforceError(*(attrs.evolve(own, hint=own.hint.replace("--data", data_flag)) for own in faults))
    outputs = {
        name: Output(own["unit"], own.get("kind") == "amount", str(run.folder / own["file"]))
        for name, own in run.record["outputs"].items()
    }
    hint = CORRECTED if run.record["format"] == 1 else "Run inforce verify to see what differs."
    return Settled(run.analyses, run.data(), run.request.span, outputs, cache(run.result), Place(str(run.folder)), hint)


def _in_memory(run: Settlement) -> Settled:
    if changed := [own for own, before in run.read.items() if stamp(own) != before]:
        message = "this file has changed since the run"
        raise InforceError(*(Diagnostic("changed", message, own.place, "Settle again.") for own in changed))
    timeline = run.timeline
    outputs = {name: Output(own.unit, own.output == "amount", "the run's results") for name, own in run.results.items()}
    data = Data(run.inputs, timeline.book, timeline.vocabulary)
    result = cache(lambda name: run.results[name].frame.cast(pl.String))
    return Settled(Analyses(timeline), data, run.request.span, outputs, result, None, "Settle again.")
