"""Polling a job, cancelling it, and fetching its file."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

from inforce.server import models
from inforce.server.messages import Download
from inforce.server.refusals import refused
from inforce.server.service import Served, Wait, job_response

router = APIRouter(prefix="/jobs")


@router.get("")
async def list_jobs(service: Served) -> dict[str, Any]:
    """The id and state of each job that is remembered, oldest first."""
    return {"jobs": [{"id": job.id, "state": job.state} for job in service.jobs.by_id.values()]}


@router.get("/{id}", response_model=models.Job)
async def read_job(service: Served, id: str, wait: Wait = 0) -> Response:
    job = service.jobs.find(id)
    await job.wait(wait)
    return job_response(job)


@router.delete("/{id}", response_model=models.Job)
async def cancel_job(service: Served, id: str) -> Response:
    """Answers once the work has stopped. A job that had already ended stays as it is."""
    job = service.jobs.find(id)
    await job.cancel()
    return job_response(job)


@router.get("/{id}/file", response_class=FileResponse)
async def read_file(service: Served, id: str) -> Response:
    if not isinstance(file := service.jobs.find(id).result, Download):
        raise refused(404, "file", "this job has no file", "Wait until it is done, and see its 'file'.")
    # Never shown in place, where it would share the page's origin.
    headers = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(file.name, safe='')}"}
    if isinstance(file.content, Path):
        return FileResponse(file.content, headers=headers, media_type="application/octet-stream")
    return Response(file.content, headers=headers, media_type="application/octet-stream")
