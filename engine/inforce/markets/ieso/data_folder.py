"""Adds files to a data folder. None is ever changed, so the inputs of an earlier run stay as they were."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

import polars as pl

from inforce.files.atomic import writing


def free_name(folder: Path, stem: str) -> Path:
    names = (folder / (f"{stem}.csv" if number == 1 else f"{stem}_{number}.csv") for number in count(1))
    return next(path for path in names if not path.exists() and not path.is_symlink())


def add_files(folder: Path, files: Mapping[Path, pl.DataFrame]) -> None:
    """Writes to a hidden folder, then moves each file in, so an interrupted import leaves only whole files."""
    staging = folder / f".import-{secrets.token_hex(4)}"
    wanted = {parent for path in files for parent in path.parents}
    with writing(folder):
        new_folders = sorted((path for path in wanted if not path.exists()), reverse=True)
        added: list[Path] = []
        try:
            staging.mkdir(parents=True)
            for number, rows in enumerate(files.values()):
                (staging / str(number)).write_bytes(rows.write_csv().encode())
            for number, path in enumerate(files):
                path.parent.mkdir(exist_ok=True)
                if path.exists():
                    raise FileExistsError(0, "another import is writing to this folder")
                added.append(path)
                shutil.move(staging / str(number), path)
        except BaseException:
            shutil.rmtree(staging, ignore_errors=True)
            for path in added:
                path.unlink(missing_ok=True)
            for path in new_folders:
                with suppress(OSError):
                    path.rmdir()
            raise
        staging.rmdir()
