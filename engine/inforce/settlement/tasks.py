"""A worker's part: the pieces of one period that wait for no other period."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache, partial
from pathlib import Path

import polars as pl

from inforce.diagnostics import InforceError, Place
from inforce.folders import digest
from inforce.rulebook.analysis import Analyses
from inforce.rulebook.loading import build_book
from inforce.rulebook.timeline import Timeline
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.folding import independent_calls, is_carried
from inforce.settlement.footprints import Footprint, every_input
from inforce.settlement.parcels import Done, Outcome, Setup, packed
from inforce.settlement.plan import Job
from inforce.settlement.stamps import Stamp, stamp
from inforce.settlement.working import Share, Working
from inforce.tables.data import Data

_last = threading.local()


class _SentData(Data):
    def __init__(self, setup: Setup, timeline: Timeline) -> None:
        super().__init__(setup.inputs, timeline.book, timeline.vocabulary)
        self._places = setup.places

    def where(self, name: str) -> Place | None:
        return self._places.get(name)


def work_on(sent: bytes, share: bytes) -> bytes:
    setup, sides = _opened(sent)
    outcome = Outcome(_doubted(setup))
    if None not in outcome.doubted.values():
        # Nothing read or worked out outlives a task, so its outcome is the same whichever worker takes it.
        data = _SentData(setup, sides[-1].timeline)
        _fill(outcome, Working([Evaluator(analyses, data) for analyses in sides]), pickle.loads(share))
        outcome.doubted |= _doubted(setup)
    return packed(outcome)


@lru_cache(maxsize=4096)
def digest_at(path: Path, stamp: Stamp) -> str | None:
    """Hashes a file once for as long as its stamp holds."""
    try:
        return digest(path)
    except OSError:
        return None


def _opened(sent: bytes) -> tuple[Setup, list[Analyses]]:
    """Each thread keeps the last run's rules, which take longer to read than a small period takes to settle."""
    if getattr(_last, "sent", None) != sent:
        setup: Setup = pickle.loads(sent)
        book = build_book(setup.files, setup.location)
        _last.opened, _last.sent = (setup, [Analyses(Timeline(book, own)) for own in setup.scenarios]), sent
    opened: tuple[Setup, list[Analyses]] = _last.opened
    return opened


def _doubted(setup: Setup) -> dict[int, str | None]:
    found = {}
    for at, (input, sent) in enumerate(zip(every_input(setup.inputs), setup.stamps, strict=True)):
        own = stamp(input)
        if isinstance(input.content, Path) and sent and (not own or own[:2] != sent[:2]):
            found[at] = digest_at(input.content, own)
    return found


def _fill(outcome: Outcome, work: Working, share: Share) -> None:
    def attempt(side: int, job: Job | None, piece: Callable[[], pl.DataFrame | None]) -> bool:
        before = Footprint.of(work.evaluators[side])
        result: pl.DataFrame | InforceError | RecursionError | None
        try:
            result = piece()
        except (InforceError, RecursionError) as error:
            result = error
        outcome.done[side, job] = Done(Footprint.of(work.evaluators[side]).beyond(before), result)
        return not isinstance(result, Exception)

    sides = list(enumerate(share.sides))
    sound = all(attempt(side, None, partial(work.check, side, jobs)) for side, jobs in sides)
    for side, jobs in sides if sound else ():
        for job in jobs:
            if not is_carried(work.evaluators[side], job):
                sound &= attempt(side, job, partial(work.frame, side, job))
    outcome.spellings = deepcopy(work.evaluators[0].data.spellings)
    if sound:
        _prepare(outcome, work, share)


def _prepare(outcome: Outcome, work: Working, share: Share) -> None:
    """Does ahead what carried jobs may need. Each piece has its own footprint, which counts only if it is needed."""
    for side, (evaluator, jobs) in enumerate(zip(work.evaluators, share.sides, strict=True)):
        before = Footprint.of(evaluator)
        for at, (call, context) in enumerate(independent_calls(evaluator, jobs)):
            undo, rows = evaluator.checkpoint(), None
            # A fault is left for the fold to meet, if it gets there.
            with suppress(InforceError, RecursionError):
                if evaluator.lists_itself(call, context):
                    rows = evaluator.gathered(call, context)
            footprint = Footprint.of(evaluator).beyond(before)
            undo()
            if footprint.read or footprint.warnings:
                # Reading cannot be undone, so a later piece could rest on it and not say so.
                return
            if rows:
                outcome.prepared[side, at] = footprint, rows
