"""A worker process. It runs one task at a time, and keeps what it has read and imported for the next.

Its one argument is the folder that the server made for its temporary files.
"""

from __future__ import annotations

import gc
import importlib
import json
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import traceback
from typing import IO

from inforce.diagnostics import InforceError
from inforce.server.messages import HEADER_BYTES, STOP, Call, Download, Report, Stopped, framed
from inforce.server.refusals import findings_json, refused, status_of


def main() -> None:
    # The server decides when a worker ends, also on Ctrl+C.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)
    # Whatever a library prints must not land among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls, stop = queue.SimpleQueue[Call](), threading.Event()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, calls, stop), daemon=True).start()

    def send(message: object) -> None:
        answers.write(framed(message))
        answers.flush()

    def progress(doing: str, done: int, total: int) -> None:
        if stop.is_set():
            raise Stopped
        send(Report(doing, done, total))

    while True:
        call = calls.get()
        module, _, function = call.task.partition(".")
        try:
            result = getattr(importlib.import_module(f"inforce.server.tasks.{module}"), function)(
                *call.arguments, progress
            )
            # As text, so that the server neither imports the engine's kinds of string nor spends time on a long result.
            send(result if isinstance(result, Download) else json.dumps(result))
        except Stopped:
            send(None)
        except Exception as error:
            send(_failure(error))


def _listen(pipe: IO[bytes], calls: queue.SimpleQueue[Call], stop: threading.Event) -> None:
    while header := pipe.read(HEADER_BYTES):
        message = pickle.loads(pipe.read(int.from_bytes(header)))
        if message == STOP:
            stop.set()
        else:
            stop.clear()
            calls.put(message)
    # The server has gone, even if it was killed.
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    os._exit(0)


def _failure(error: Exception) -> tuple[int, str]:
    if isinstance(error, MemoryError):
        error = refused(422, "limit", "there is not enough memory", "Ask for a shorter period.")
    if not isinstance(error, InforceError):
        traceback.print_exception(error)
        error = refused(500, "engine", "inforce itself has failed", "The server's terminal shows where. Report that.")
    return status_of(error), json.dumps(findings_json(error.diagnostics))


if __name__ == "__main__":
    main()
