"""The folders that the server was given. A request holds names and never a path, and each becomes a path here."""

from __future__ import annotations

import os
import re
import secrets
from datetime import datetime
from pathlib import Path

import attrs

from inforce.diagnostics import Place, misuse
from inforce.files.atomic import writing
from inforce.files.names import portable_paths
from inforce.server.refusals import refused

UPLOADS, RUNS, SCRATCH = "uploads", "runs", "scratch"
_ID = re.compile(r"[0-9]{8}-[0-9]{6}-[0-9a-f]{8}")


@attrs.frozen
class Folders:
    # As the flags gave them.
    rulebook: Path | None
    amendments: tuple[Path, ...]
    data: Path | None
    mapping: Path | None
    # Uploads and runs are kept here.
    work: Path
    is_demo: bool = False
    read_only: bool = False

    def require_writable(self) -> None:
        if self.read_only:
            raise refused(403, "usage", "this server writes nothing", "Start it without --read-only.")

    def made(self, kind: str) -> Path:
        """The folder of uploads, runs or scratch files, which only its owner can open."""
        self.require_writable()
        require_inside(self.work / kind, self.work)
        with writing(self.work):
            self.work.mkdir(mode=0o700, parents=True, exist_ok=True)
            (self.work / kind).mkdir(mode=0o700, exist_ok=True)
        return self.work / kind

    def kept(self, kind: str) -> list[Path]:
        """The uploads or runs, newest first."""
        found = (path for path in (self.work / kind).glob("*") if _ID.fullmatch(path.name) and path.is_dir())
        return sorted((path for path in found if _is_inside(path, self.work)), reverse=True)

    def find(self, kind: str, id: str) -> Path:
        path = self.work / kind / id
        if not _ID.fullmatch(id) or not path.is_dir():
            raise refused(404, "file", f"there is no {kind.removesuffix('s')} '{id}'", f"See /api/v1/{kind}.")
        require_no_way_out(path, self.work)
        return path

    def uploaded_file(self, id: str, name: str) -> Path:
        """`name` may have folders in it, as a table with a file for each month has."""
        folder, parts = self.find(UPLOADS, id), name.split("/")
        is_plain = all(part and not part.startswith(".") and len(part.encode()) < 200 for part in parts)
        if not is_plain or len(parts) > 5 or not name.isprintable() or portable_paths([name])[name] != name:
            raise misuse(f"'{name}' cannot name a file here", "Rename it with letters, digits, spaces, - and _.")
        return folder / name


def new_id() -> str:
    """Ids sort by the time at which they were made."""
    return f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"


def require_inside(path: Path, *roots: Path) -> None:
    if not any(_is_inside(path, root) for root in roots):
        message = "this links to a place outside the folders that the server was given"
        raise refused(403, "file", message, "Replace the link with a copy.", Place(str(path)))


def require_no_way_out(folder: Path, *roots: Path) -> None:
    """Refuses a folder with a link in it that leads out of all the roots."""
    require_inside(folder, *roots)
    waiting, seen = [folder], set[Path]()
    while waiting:
        if (current := Path(os.path.realpath(waiting.pop()))) in seen:
            continue
        seen.add(current)
        for parent, folders, files in os.walk(current):
            for link in filter(Path.is_symlink, (Path(parent, name) for name in (*folders, *files))):
                require_inside(link, *roots)
                waiting.append(link)


def _is_inside(path: Path, root: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(root))
