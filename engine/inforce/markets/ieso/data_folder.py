"""Writes an import to a data folder: all of it, or nothing."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

import polars as pl

from inforce.files.atomic import replace_files, writing
from inforce.markets.ieso.corrections import Correction


def free_name(folder: Path, stem: str) -> Path:
    names = (folder / (f"{stem}.csv" if number == 1 else f"{stem}_{number}.csv") for number in count(1))
    return next(path for path in names if not path.exists() and not path.is_symlink())


def write_import(folder: Path, files: Mapping[Path, pl.DataFrame], corrections: Sequence[Correction]) -> Path | None:
    """Gives the folder that keeps the corrected files as they were. It is hidden, so that no run reads it."""
    places = (folder / ".replaced" / str(number) for number in count(1))
    kept = next(place for place in places if not place.exists())
    copies = {kept / own.path.relative_to(folder): own.before for own in corrections}
    _write(folder, {**copies, **{path: rows.write_csv().encode() for path, rows in files.items()}}, corrections)
    return kept if corrections else None


def _write(folder: Path, files: Mapping[Path, bytes], corrections: Sequence[Correction]) -> None:
    """Writes to a hidden folder, then moves each file in, so an interrupted import leaves only whole files."""
    staging = folder / f".import-{secrets.token_hex(4)}"
    wanted = {parent for path in files for parent in path.parents}
    with writing(folder):
        new_folders = sorted((path for path in wanted if not path.exists()), reverse=True)
        added: list[Path] = []
        try:
            staging.mkdir(parents=True)
            for number, content in enumerate(files.values()):
                (staging / str(number)).write_bytes(content)
            for number, path in enumerate(files):
                path.parent.mkdir(parents=True, exist_ok=True)
                if path.exists():
                    raise FileExistsError(0, "another import is writing to this folder")
                added.append(path)
                shutil.move(staging / str(number), path)
            if any(own.path.read_bytes() != own.before for own in corrections):
                raise FileExistsError(0, "a file to correct changed during the import")
            # Last, so that the old values are already kept if the process is killed here.
            replace_files({own.path: own.after for own in corrections})
        except BaseException:
            shutil.rmtree(staging, ignore_errors=True)
            for path in added:
                path.unlink(missing_ok=True)
            for path in new_folders:
                with suppress(OSError):
                    path.rmdir()
            raise
        staging.rmdir()
