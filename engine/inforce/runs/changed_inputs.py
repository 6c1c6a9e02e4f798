"""Notices an input that changes while a run reads it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from inforce.diagnostics import Diagnostic, InforceError
from inforce.files.stamps import Stamp, file_stamp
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
