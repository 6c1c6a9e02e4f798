"""Runs a rulebook's worked examples, with a second process where there are enough to repay starting one."""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache

from inforce.authoring.check.example_rules import WorkedExample, worked_examples
from inforce.authoring.check.examples import ExampleRunner
from inforce.authoring.check.outdated_examples import judged
from inforce.diagnostics import Diagnostic
from inforce.garbage_collection import collect_rarely
from inforce.rulebook.load.book import build_book
from inforce.rulebook.model import Book
from inforce.rulebook.source import Source

# The failures, and the identity of each case that was reached.
ExampleResults = tuple[list[Diagnostic], set[object]]
MANY = 40

_files: list[Source] = []


@contextmanager
def running_examples(book: Book, shared: bool) -> Iterator[Callable[[], ExampleResults]]:
    """Yields a function that finishes the examples and returns their results.

    The second process starts at once and works backwards from the last. The function works forwards from the first.
    """
    runner, examples = ExampleRunner(book), list(worked_examples(book))
    futures: dict[int, Future[ExampleResults]] = {}

    def finish() -> ExampleResults:
        failed = []
        for index, worked in enumerate(examples):
            if index in futures and not futures[index].cancel():
                with suppress(BrokenExecutor):
                    faults, reached = futures[index].result()
                    failed += faults
                    runner.reached |= reached
                    continue
            failed += judged(runner, worked)
        return failed, runner.reached

    if not shared or len(examples) < MANY:
        yield finish
        return
    # Polars cannot be forked.
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start, (book.files,))
    try:
        futures = {index: pool.submit(_run, index) for index in reversed(range(len(examples)))}
        yield finish
    finally:
        pool.shutdown(cancel_futures=True)


def _start(files: tuple[Source, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()
    _files.extend(files)


@cache
def _own_examples() -> tuple[ExampleRunner, list[WorkedExample]]:
    book = build_book(_files, "")
    return ExampleRunner(book), list(worked_examples(book))


def _run(index: int) -> ExampleResults:
    runner, examples = _own_examples()
    return judged(runner, examples[index]), runner.reached
