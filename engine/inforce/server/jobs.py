"""Long work as jobs that can be polled and cancelled. A few run at a time, and a few more may wait."""

from __future__ import annotations

import asyncio
import json
import shutil
from pathlib import Path
from typing import Any

import attrs

from inforce.server.folders import new_id
from inforce.server.messages import Call, Download, Report
from inforce.server.refusals import refused
from inforce.server.workers import Failed, Workers

AT_ONCE = 2
# How many ended jobs keep their results.
_REMEMBERED = 100


@attrs.define
class Job:
    id: str
    # The file or folder that it writes. It goes if the job fails, and a download goes when its job is forgotten.
    writes: Path | None
    state: str = "waiting"
    progress: Report | None = None
    result: str | Download | None = None
    diagnostics: list[dict[str, Any]] = attrs.field(factory=list)
    task: asyncio.Task[None] = attrs.field(init=False)
    is_cancelled: bool = False

    def as_json(self) -> str:
        fields = {
            "id": self.id,
            "state": self.state,
            "progress": self.progress and attrs.asdict(self.progress),
            "file": self.result.name if isinstance(self.result, Download) else None,
            "diagnostics": self.diagnostics,
        }
        # A long result is JSON already.
        result = json.dumps(self.result.result) if isinstance(self.result, Download) else self.result or "null"
        return f'{json.dumps(fields)[:-1]}, "result": {result}}}'

    async def wait(self, seconds: float | None) -> None:
        await asyncio.wait([self.task], timeout=seconds)

    async def cancel(self) -> None:
        """Returns once the work has stopped and its files have gone."""
        # A second cancellation would interrupt the clean-up of the first.
        if self.state in ("waiting", "running") and not self.is_cancelled:
            self.is_cancelled = True
            self.task.cancel()
        await self.wait(None)
        if self.task.cancelled():
            self.state = "cancelled"

    def remove_files(self) -> None:
        # With the hidden ones from which it would have been renamed.
        for path in self.writes.parent.glob(f"*{self.writes.name}*") if self.writes else ():
            shutil.rmtree(path, ignore_errors=True)


class Jobs:
    def __init__(self, workers: Workers, most: int) -> None:
        self._workers, self._most, self._turn = workers, most, asyncio.Semaphore(AT_ONCE)
        self.by_id: dict[str, Job] = {}

    def start(self, call: Call, writes: Path | None = None) -> Job:
        ended = [job for job in self.by_id.values() if job.task.done()]
        if len(self.by_id) - len(ended) >= self._most:
            hint = "Wait for one to end, cancel one, or start the server with a higher --max-jobs."
            raise refused(429, "limit", f"{self._most} jobs are under way, and that is the limit", hint)
        for old in ended[:-_REMEMBERED]:
            self._forget(old)
        job = Job(new_id(), writes)
        job.task, self.by_id[job.id] = asyncio.create_task(self._run(job, call)), job
        return job

    def find(self, id: str) -> Job:
        if id not in self.by_id:
            raise refused(404, "usage", f"there is no job '{id}'", f"Only the last {_REMEMBERED} are remembered.")
        return self.by_id[id]

    async def close(self) -> None:
        await asyncio.gather(*(job.cancel() for job in self.by_id.values()))
        for job in list(self.by_id.values()):
            self._forget(job)

    def _forget(self, job: Job) -> None:
        del self.by_id[job.id]
        if isinstance(job.result, Download):
            job.remove_files()

    async def _run(self, job: Job, call: Call) -> None:
        try:
            async with self._turn:
                job.state = "running"
                job.result = await self._workers.run(call, lambda report: setattr(job, "progress", report))
            job.state, job.progress = "done", None
        except Failed as failure:
            job.remove_files()
            job.state, job.diagnostics = "failed", failure.diagnostics
        except asyncio.CancelledError:
            job.remove_files()
            job.state = "cancelled"
