"""Puts the JSON Schemas beside a rulebook, so that an editor completes and validates its files offline."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import get_args
from urllib.parse import quote

from inforce.files.atomic import write_file
from inforce.rulebook.load.schema import FileKind, schema

SCHEMAS = ".schemas"


def write_schemas(root: Path) -> None:
    for kind in get_args(FileKind):
        write_file(root / SCHEMAS / f"{kind}.json", json.dumps(schema(kind), indent=2) + "\n")


def schema_line(file: Path, root: Path, kind: FileKind) -> str:
    target = (root / SCHEMAS / f"{kind}.json").resolve()
    try:
        address = quote(Path(os.path.relpath(target, file.resolve().parent)).as_posix())
    except ValueError:  # On another drive.
        address = target.as_uri()
    return f"# yaml-language-server: $schema={address}\n"
