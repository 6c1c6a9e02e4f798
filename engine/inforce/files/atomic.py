"""Atomic writes, so that a file or folder appears whole or not at all. Also SHA-256 digests."""

from __future__ import annotations

import errno
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from inforce.diagnostics import InforceError, Place, refusal


def require_free(folder: Path, hint: str = "Choose another name.") -> None:
    with writing(folder):
        if folder.is_symlink() or (folder.exists() and not (folder.is_dir() and not any(folder.iterdir()))):
            raise _exists_error(folder, hint)


def is_within(path: Path, other: Path) -> bool:
    """Whether an existing path is the other, or inside it. Names are not compared, since a disk may ignore case."""
    real = path.resolve()
    return real.exists() and other.exists() and any(own.samefile(other) for own in (real, *real.parents))


def require_spared(report: Path, *sources: Path | None) -> None:
    """Refuses to write a report over one of its own input files."""
    for source in filter(None, sources):
        if is_within(report, source):
            message = f"writing here would replace a file of {source}, from which the report is made"
            raise refusal("exists", message, Place(str(report)), "Choose another name or folder.")


@contextmanager
def new_folder(folder: Path, replace: bool = False) -> Iterator[Path]:
    """Gives a hidden folder to fill, and renames it into place once that has gone well."""
    if not replace:
        require_free(folder)
    target = folder.resolve()
    staging = _temporary_sibling(target, "partial")
    with writing(folder):
        try:
            staging.mkdir(parents=True)
            yield staging
            if replace and target.exists():
                _flush(*staging.rglob("*"), staging)
                _replace_folder(staging, target)
            else:
                _rename_if_free(staging, target, folder)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def write_file(path: Path, content: bytes | str) -> None:
    staging = _temporary_sibling(path.resolve(), "partial")
    with writing(path):
        try:
            staging.parent.mkdir(parents=True, exist_ok=True)
            staging.write_bytes(content.encode() if isinstance(content, str) else content)
            _flush(staging)
            staging.replace(path.resolve())
        finally:
            with suppress(OSError):
                staging.unlink()


def replace_files(contents: Mapping[Path, bytes]) -> None:
    """Replaces all of the files or none. Each keeps its permissions."""
    staged = {
        path: (_temporary_sibling(path.resolve(), "partial"), _temporary_sibling(path.resolve(), "old"))
        for path in contents
    }
    replaced = []
    try:
        for path, (new, old) in staged.items():
            with writing(path):
                shutil.copy2(path, old)
                new.write_bytes(contents[path])
                _flush(new)
                shutil.copymode(path, new)
        for path, (new, _) in staged.items():
            with writing(path):
                replaced.append(path)
                new.replace(path.resolve())
    except BaseException:
        for path in replaced:
            with suppress(OSError):
                staged[path][1].replace(path.resolve())
        raise
    finally:
        for leftover in (own for pair in staged.values() for own in pair):
            with suppress(OSError):
                leftover.unlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"nothing was written: {error.strerror or str(error).splitlines()[0]}"
        raise refusal(
            "file", message, Place(str(path)), "Check the path, its permissions and the free space."
        ) from None


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _flush(*paths: Path) -> None:
    """Otherwise a power cut just after a rename can leave empty files under the new name."""
    for path in paths:
        # Windows cannot open a folder, and flushes only a file that is open for writing.
        if os.name == "nt" and path.is_dir():
            continue
        descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            # Some network and shared disks cannot flush at all.
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                raise
        finally:
            os.close(descriptor)


def _temporary_sibling(path: Path, purpose: str) -> Path:
    return path.parent / f".{path.name[:100]}.{purpose}-{secrets.token_hex(4)}"


def _rename_if_free(staging: Path, target: Path, shown: Path) -> None:
    """A rename fails on a folder with anything in it, so of two writers only one can win."""
    try:
        if os.name == "nt" and target.is_dir():
            target.rmdir()
        staging.rename(target)
    except OSError:
        if target.exists():
            raise _exists_error(shown, "Choose another name.") from None
        raise


def _replace_folder(staging: Path, target: Path) -> None:
    # Not hidden, so that if the process is killed between the two renames the old folder is easy to find.
    aside = target.with_name(f"{target.name[:100]}.replaced-{secrets.token_hex(4)}")
    try:
        target.rename(aside)
        staging.rename(target)
        _flush(target.parent)
    finally:
        if aside.exists() and not target.exists():
            aside.rename(target)
        shutil.rmtree(aside, ignore_errors=True)


def _exists_error(folder: Path, hint: str) -> InforceError:
    return refusal("exists", "this already exists, and is left as it is", Place(str(folder)), hint)
