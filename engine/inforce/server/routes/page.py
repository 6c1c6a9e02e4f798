"""The page and its files."""

from __future__ import annotations

from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse, HTMLResponse

from inforce.server.refusals import refused
from inforce.server.service import Served

router = APIRouter()
_STATIC = Path(__file__).parents[1] / "static"
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FILES = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}
_FILES["rules.css"] = Path(__file__).parents[2] / "publish" / "templates" / "rules.css"


@router.get("/")
async def page(service: Served) -> Response:
    return HTMLResponse((_STATIC / "index.html").read_text("utf-8").replace("TOKEN", service.token))


@router.get("/static/{token}/{name}")
async def static(name: str) -> Response:
    if name not in _FILES:
        raise refused(404, "file", "the page has no such file")
    return FileResponse(_FILES[name], media_type=_TYPES[_FILES[name].suffix])
