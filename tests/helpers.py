"""What tests share: rulebooks written on the spot, and the command line run in this process."""

import contextlib
import io
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

from inforce.cli import main

ROOT = Path(__file__).parents[1]
TARIFF = ROOT / "examples" / "network-tariff"
DEMO_DATA = ROOT / "rules" / "demo-data"
SHARED = ROOT.parent / "shared"


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def inforce(*arguments):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as exit:
            code = exit.code or 0
    return Outcome(code, out.getvalue(), err.getvalue())


def write_files(folder, files):
    """Writes each path's text, dedented, or its bytes."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode())
    return folder
