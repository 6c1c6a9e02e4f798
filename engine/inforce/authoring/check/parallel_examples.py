"""Runs a rulebook's worked examples, with a second process where there are enough to repay starting one."""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from multiprocessing.connection import Connection
from threading import Thread

from inforce.authoring.check.example_rules import worked_examples
from inforce.authoring.check.examples import ExampleRunner
from inforce.authoring.check.outdated_examples import judged
from inforce.diagnostics import Diagnostic
from inforce.garbage_collection import collect_rarely
from inforce.rulebook.load.book import build_book
from inforce.rulebook.model import Book

# The failures, and the identity of each case that was reached.
ExampleResults = tuple[list[Diagnostic], set[object]]
MANY = 40


@contextmanager
def running_examples(book: Book, shared: bool) -> Iterator[Callable[[], ExampleResults]]:
    """Yields a function that finishes the examples and returns their results.

    The second process starts at once and works backwards from the last. The function works forwards from the first.
    It never waits for the other process, so nothing is lost if that one is slow or dies.
    """
    runner, examples = ExampleRunner(book), list(worked_examples(book))
    received: dict[int, ExampleResults] = {}

    def finish() -> ExampleResults:
        failed = []
        for index, worked in enumerate(examples):
            faults, reached = received.get(index) or (judged(runner, worked), set())
            failed += faults
            runner.reached |= reached
        return failed, runner.reached

    with _second_process(book, received) if shared and len(examples) >= MANY else nullcontext():
        yield finish


@contextmanager
def _second_process(book: Book, received: dict[int, ExampleResults]) -> Iterator[None]:
    # Polars cannot be forked.
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_work_backwards, args=(theirs,), daemon=True)

    def listen() -> None:
        with ours, suppress(EOFError, OSError):
            ours.send(book.files)
            while True:
                received.update(ours.recv())

    # Once our copy of its end is closed, the pipe breaks when the process ends, and that stops the listener.
    with theirs:
        process.start()
    listener = Thread(target=listen, daemon=True)
    listener.start()
    try:
        yield
    finally:
        process.kill()
        process.join()
        listener.join()


def _work_backwards(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()
    # The first process runs whatever this one does not send, and so meets and reports any fault itself.
    with suppress(Exception):
        book = build_book(pipe.recv(), "")
        runner = ExampleRunner(book)
        for index, worked in reversed(list(enumerate(worked_examples(book)))):
            pipe.send({index: (judged(runner, worked), runner.reached)})
