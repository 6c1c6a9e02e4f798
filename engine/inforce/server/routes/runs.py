"""Saved runs: their results, statements and comparisons."""

from __future__ import annotations

import shutil
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from inforce.files.atomic import writing
from inforce.server import models
from inforce.server.folders import RUNS, SCRATCH, new_id
from inforce.server.service import Served, Service, Wait

router = APIRouter(prefix="/runs")
Json = dict[str, Any]


@router.get("", response_model=Json)
async def list_runs(service: Served) -> Response:
    """The saved runs, newest first."""
    return await service.answer("runs.listed")


@router.get("/{id}", response_model=Json)
async def read_run(service: Served, id: str) -> Response:
    """What the job that settled it gave."""
    return await service.answer("runs.summary", id)


@router.get("/{id}/results/{name}", response_model=Json)
async def read_result(
    service: Served,
    id: str,
    name: str,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
    limit: Annotated[int, Query(ge=1, le=100_000)] = 1000,
) -> Response:
    """Some rows of one output, each with its keys, `value` and `version`."""
    return await service.answer("runs.result", id, name, offset, limit)


@router.delete("/{id}", status_code=204)
def delete_run(service: Served, id: str) -> None:
    service.folders.require_writable()
    with writing(folder := service.folders.find(RUNS, id)):
        shutil.rmtree(folder)


@router.post("/{id}/compare", response_model=models.Job, status_code=202)
async def compare(service: Served, id: str, asked: models.Compare, wait: Wait = 0) -> Response:
    """Compares the run with stated amounts, as `inforce compare` does."""
    if asked.format == "json":
        return await service.job(wait, "runs.compare", id, asked, None)
    return await _download(service, wait, "runs.compare", id, asked)


@router.post("/{id}/archive", response_model=models.Job, status_code=202)
async def archive(service: Served, id: str, wait: Wait = 0) -> Response:
    """Makes a zip file of the run's folder."""
    return await _download(service, wait, "runs.archive", id)


@router.post("/{id}/statements", response_model=models.Job, status_code=202)
async def statements(service: Served, id: str, wait: Wait = 0) -> Response:
    """Makes a zip file of what `inforce statements` writes."""
    return await _download(service, wait, "runs.statements", id)


async def _download(service: Service, wait: float, task: str, id: str, *arguments: object) -> Response:
    service.folders.require_writable()
    service.folders.find(RUNS, id)
    scratch = service.folders.made(SCRATCH) / new_id()
    return await service.job(wait, task, id, *arguments, scratch, writes=scratch)
