"""Notices an input that changes while a run reads it, or has changed since the opening run read it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic, InforceError, listing
from inforce.files.atomic import digest
from inforce.files.stamps import Stamp, file_stamp
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs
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
    old = data.inputs_ending_by(data.book.calendar.period_of(Span(opening.last, opening.last)))
    others = {input.name for own in data.inputs.by_name.values() for input in own if input not in old}
    files = {input.name: input.content for input in old if input.name in opening.hashes.keys() - others}
    if changed := sorted(
        n for n, path in files.items() if isinstance(path, Path) and digest(path) != opening.hashes[n]
    ):
        message = f"the opening run was settled from another version of {listing(changed)}"
        hint = "Settle those days again and open from the new run, unless the position is meant to stand."
        yield Diagnostic("run", message, opening.place, hint, severity="warning")
