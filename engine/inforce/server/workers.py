"""Runs tasks in worker processes, so that the server always answers and any task can be stopped.

A cancelled task is asked to stop at its next report of progress, which leaves its worker ready for another. If it has
not stopped within a moment, its process is killed.
"""

from __future__ import annotations

import asyncio
import json
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from inforce.files.atomic import writing
from inforce.server.messages import HEADER_BYTES, STOP, Call, Download, Report, framed
from inforce.server.refusals import findings_json, refused

_GRACE_SECONDS = 1.0


class Failed(Exception):
    """A task's refusal, as JSON."""

    def __init__(self, status: int, diagnostics: list[dict[str, Any]]) -> None:
        self.status, self.diagnostics = status, diagnostics


class Workers:
    def __init__(self, most: int, scratch: Path | None) -> None:
        """Temporary files go under `scratch`, or with None where the system keeps them."""
        self._scratch = scratch
        self._free = asyncio.Semaphore(most)
        self._idle: list[asyncio.subprocess.Process] = []
        # Each with its folder of temporary files, which a killed process cannot clear away itself.
        self._all: dict[asyncio.subprocess.Process, str] = {}

    async def run(self, call: Call, report: Callable[[Report], None] = lambda _: None) -> str | Download:
        """The result as JSON text, or a file."""
        async with self._free:
            worker = await self._take()
            answer = asyncio.create_task(_exchange(worker, call, report))
            try:
                await asyncio.wait([answer])
            except asyncio.CancelledError:
                assert worker.stdin
                worker.stdin.write(framed(STOP))
                await asyncio.wait([answer], timeout=_GRACE_SECONDS)
                raise
            finally:
                await self._release(worker, answer)
        if answer.exception():
            lost = refused(500, "engine", "the process that did the work has ended", "It may have run out of memory.")
            raise Failed(lost.status, findings_json(lost.diagnostics))
        result = answer.result()
        if isinstance(result, tuple):
            raise Failed(result[0], json.loads(result[1]))
        assert isinstance(result, str | Download)
        return result

    async def close(self) -> None:
        await asyncio.gather(*map(self._kill, list(self._all)))

    async def _take(self) -> asyncio.subprocess.Process:
        while self._idle:
            # The one that was used last is the likeliest to hold what is asked for next.
            if (worker := self._idle.pop()).returncode is None:
                return worker
            await self._kill(worker)
        with writing(self._scratch or Path()):
            temporary = tempfile.mkdtemp(prefix="inforce-", dir=self._scratch and self._scratch.absolute())
        # -P keeps the current folder, which holds users' files, off the path of imports.
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        try:
            worker = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "inforce.server.worker", temporary),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "TMPDIR": temporary},
            )
        except BaseException:
            shutil.rmtree(temporary, ignore_errors=True)
            raise
        self._all[worker] = temporary
        return worker

    async def _release(self, worker: asyncio.subprocess.Process, answer: asyncio.Task[object]) -> None:
        if answer.done() and not answer.exception():
            self._idle.append(worker)
        else:
            answer.cancel()
            await self._kill(worker)

    async def _kill(self, worker: asyncio.subprocess.Process) -> None:
        with suppress(ProcessLookupError):
            worker.kill()
        await worker.wait()
        if temporary := self._all.pop(worker, None):
            shutil.rmtree(temporary, ignore_errors=True)


async def _exchange(worker: asyncio.subprocess.Process, call: Call, report: Callable[[Report], None]) -> object:
    assert worker.stdin and worker.stdout
    worker.stdin.write(framed(call))
    while True:
        size = int.from_bytes(await worker.stdout.readexactly(HEADER_BYTES))
        message = pickle.loads(await worker.stdout.readexactly(size))
        if not isinstance(message, Report):
            return message
        report(message)
