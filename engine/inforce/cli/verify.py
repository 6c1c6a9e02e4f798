"""inforce verify: check that a saved run can be reproduced."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from inforce.cli.options import (
    Format,
    MovedData,
    RunFolder,
)
from inforce.cli.terminal import print_json, progress_bar, verbatim, warn
from inforce.diagnostics import counted

if TYPE_CHECKING:
    from inforce.runs.verify import Verification


def command(run: RunFolder, data: MovedData = None, format: Format = "text") -> None:
    """Settle a run again from the rules that it kept, and name whatever differs."""
    from inforce.runs.verify import verify

    with progress_bar() as progress:
        found = verify(run, data, progress)
    if format == "json":
        print_json({"holds": found.holds, "findings": [finding.as_json() for finding in found.findings]})
    else:
        _print_verification(found, run)
    if not found.holds:
        raise typer.Exit(1)


def _print_verification(found: Verification, run: Path) -> None:
    warn(found.findings)
    checked = f"{counted(found.inputs, 'input')} and {counted(found.files, 'file')} checked"
    again = "it could not be settled again" if found.rows is None else f"{counted(found.rows, 'result')} settled again"
    verbatim(f"{run} {'holds' if found.holds else 'does not hold'}: {checked}, and {again}.")
