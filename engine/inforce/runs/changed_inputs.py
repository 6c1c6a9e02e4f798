"""Notices an input that changes while a run reads it, or has changed since the opening run read it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from inforce.calendar import within_period
from inforce.diagnostics import Diagnostic, InforceError, listing
from inforce.files.atomic import digest
from inforce.files.stamps import Stamp, file_stamp
from inforce.runs.closing_position import OPENING
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs, OpeningRun
from inforce.tables.input import Input


def stamps_of(inputs: Inputs) -> dict[Input, Stamp]:
    return {input: stamp(input) for own in inputs.by_name.values() for input in own}


def stamp(input: Input) -> Stamp:
    return file_stamp(input.content) if isinstance(input.content, Path) else None


def require_unchanged(read: Mapping[Input, Stamp]) -> None:
    hint = "Settle again once nothing is writing to it."
    if changed := [input for input, before in read.items() if stamp(input) != before]:
        raise InforceError(*(Diagnostic("changed", "this file changed during the run", i.place, hint) for i in changed))


def corrected_since_opening(data: Data) -> Iterator[Diagnostic]:
    """A file that has changed and has no later rows was corrected. Any other may only have been added to."""
    if not (opening := data.inputs.opening_run):
        return
    # Not only the tables that are open, since a cluster's workers may have read the others.
    tables = (own for own in data.vocabulary.tables.values() if within_period(own.grain) and not own.valid)
    is_old: dict[str, bool] = {}
    for table in (own for own in tables if not own.source):
        if names := {own.name for own in data.inputs.by_name.get(table.name, ()) if _differs(own, opening)}:
            # A fault in a file is for the run that needs it to report.
            with suppress(InforceError):
                for input, last in data.last_days(table).items():
                    if last and input.name in names:
                        is_old[input.name] = is_old.get(input.name, True) and last <= opening.last
    if changed := sorted(name for name in is_old if is_old[name]):
        message = f"the opening run was settled from another version of {listing(changed)}"
        hint = "Settle those days again and open from the new run, unless the position is meant to stand."
        yield Diagnostic("run", message, opening.place, hint, severity="warning")


def _differs(input: Input, opening: OpeningRun) -> bool:
    """The position is another with each run."""
    if input.name.startswith(OPENING) or input.name not in opening.hashes or not isinstance(input.content, Path):
        return False
    return digest(input.content) != opening.hashes[input.name]
