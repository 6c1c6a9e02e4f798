"""What the routes share: the folders, the limits, and the two ways to have a task done."""

from __future__ import annotations

import asyncio
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Query, Request, Response

from inforce.server.folders import SCRATCH, Folders
from inforce.server.jobs import AT_ONCE, Job, Jobs
from inforce.server.messages import Call
from inforce.server.refusals import refused
from inforce.server.workers import Workers

_MAX_SECONDS, _MAX_ASKING = 120, 32


class Service:
    def __init__(self, folders: Folders, token: str, max_upload: int, max_jobs: int) -> None:
        self.folders, self.token, self.max_upload = folders, token, max_upload
        # One more than the jobs can take, so that the page is answered while they run.
        self.workers = Workers(AT_ONCE + 1, None if folders.read_only else folders.made(SCRATCH))
        self.jobs = Jobs(self.workers, max_jobs)
        # Of two edits at once, the second must see the first. Of two uploads, the second must count the first.
        self.saving, self.uploading = asyncio.Lock(), asyncio.Lock()
        self._asking = 0

    async def answer(self, task: str, *arguments: object) -> Response:
        """For work that is short enough to wait for."""
        if self._asking >= _MAX_ASKING:
            raise refused(429, "limit", f"{_MAX_ASKING} requests are waiting, and that is the limit", "Try again.")
        self._asking += 1
        try:
            async with asyncio.timeout(_MAX_SECONDS):
                result = await self.workers.run(Call(task, (self.folders, *arguments)))
        except TimeoutError:
            raise refused(503, "limit", f"this took over {_MAX_SECONDS} seconds", "Use the command line.") from None
        finally:
            self._asking -= 1
        return Response(result, media_type="application/json")

    async def job(self, wait: float, task: str, *arguments: object, writes: Path | None = None) -> Response:
        job = self.jobs.start(Call(task, (self.folders, *arguments)), writes)
        await job.wait(wait)
        return job_response(job, 202)


def job_response(job: Job, status: int = 200) -> Response:
    return Response(job.as_json(), status, media_type="application/json")


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
Wait = Annotated[float, Query(ge=0, le=60, description="Answer when the job ends, or after this many seconds.")]
