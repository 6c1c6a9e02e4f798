"""Uploads. Each is a folder of files: a run's tables, or a statement to compare with."""

from __future__ import annotations

import secrets
import shutil
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request
from starlette.requests import ClientDisconnect

from inforce.diagnostics import misuse
from inforce.files.atomic import writing
from inforce.server import models
from inforce.server.folders import UPLOADS, new_id
from inforce.server.refusals import refused
from inforce.server.service import Served, Service

router = APIRouter(prefix="/uploads")
Json = dict[str, Any]
_MAX_UPLOADS, _MAX_FILES = 100, 2000
_BINARY = {"requestBody": {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}}


@router.get("")
def list_uploads(service: Served) -> Json:
    """The uploads, newest first, with their files."""
    return {"uploads": [_outline(folder) for folder in service.folders.kept(UPLOADS)], "limit": service.max_upload}


@router.post("", status_code=201)
async def start_upload(service: Served) -> Json:
    """Makes an empty upload, to put files in."""
    folder = service.folders.made(UPLOADS) / new_id()
    if len(service.folders.kept(UPLOADS)) >= _MAX_UPLOADS:
        raise refused(429, "limit", f"there are {_MAX_UPLOADS} uploads, and that is the limit", "Delete some.")
    with writing(folder):
        folder.mkdir()
    return _outline(folder)


@router.put("/{id}/files/{name:path}", openapi_extra=_BINARY)
async def put_file(service: Served, id: str, name: str, request: Request) -> Json:
    """Adds or replaces a file, whose bytes are the body. A .yaml file is the upload's mapping."""
    service.folders.require_writable()
    async with service.uploading:
        path, folder = service.folders.uploaded_file(id, name), service.folders.find(UPLOADS, id)
        others = [own for kept in service.folders.kept(UPLOADS) for own in _files(kept) if own != path]
        room = service.max_upload - sum(own.stat().st_size for own in others)
        if len(others) >= _MAX_FILES:
            raise refused(413, "limit", f"uploads may have {_MAX_FILES:,} files at most", "Delete some.")
        message = f"{name} does not fit: uploads may take {service.max_upload / 1e6:,g} MB in all"
        too_large = refused(413, "limit", message, "Delete an upload, or start the server with a higher --max-upload.")
        if int(request.headers.get("content-length", 0)) > room:
            raise too_large
        # Hidden until it is whole, so that no run reads half of it.
        staging = folder / f".partial-{secrets.token_hex(4)}"
        with writing(path):
            try:
                with staging.open("wb") as file:
                    async for chunk in request.stream():
                        if file.tell() + len(chunk) > room:
                            raise too_large
                        file.write(chunk)
                path.parent.mkdir(parents=True, exist_ok=True)
                staging.replace(path)
            except ClientDisconnect:
                raise misuse(f"{name} was cut off, and is not kept", "Send it again.") from None
            finally:
                staging.unlink(missing_ok=True)
    return _outline(folder)


@router.patch("/{id}/files/{name:path}")
async def move_file(service: Served, id: str, name: str, asked: models.Move) -> Json:
    """Renames a file, but never over another."""
    service.folders.require_writable()
    async with service.uploading:
        path, target = _existing(service, id, name), service.folders.uploaded_file(id, asked.to)
        if target.exists():
            raise refused(409, "file", f"the upload already has '{asked.to}'", "Remove one of the two.")
        with writing(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            path.rename(target)
    return _outline(service.folders.find(UPLOADS, id))


@router.delete("/{id}/files/{name:path}")
def delete_file(service: Served, id: str, name: str) -> Json:
    service.folders.require_writable()
    with writing(path := _existing(service, id, name)):
        path.unlink()
    return _outline(service.folders.find(UPLOADS, id))


@router.delete("/{id}", status_code=204)
def delete_upload(service: Served, id: str) -> None:
    service.folders.require_writable()
    with writing(folder := service.folders.find(UPLOADS, id)):
        shutil.rmtree(folder)


def _existing(service: Service, id: str, name: str) -> Path:
    if not (path := service.folders.uploaded_file(id, name)).is_file():
        raise refused(404, "file", f"the upload has no file '{name}'")
    return path


def _files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.rglob("*")) if path.is_file() and not path.name.startswith(".")]


def _outline(folder: Path) -> Json:
    files = [{"name": path.relative_to(folder).as_posix(), "bytes": path.stat().st_size} for path in _files(folder)]
    return {"id": folder.name, "files": files}
