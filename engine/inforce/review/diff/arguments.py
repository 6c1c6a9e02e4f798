"""Picks the kind of redline that the arguments of `diff` ask for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

import attrs

from inforce.calendar import as_day
from inforce.diagnostics import misuse, suggestion
from inforce.review.diff.diff import diff_amendment, diff_dates, diff_views
from inforce.review.diff.redline import Redline
from inforce.rulebook.model import Book
from inforce.rulebook.timeline.pending import place
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.written_parts import written_parts


def diff_from_arguments(
    book: Book,
    scenario: Scenario,
    first: date | str | None,
    last: date | str | None,
    base: Book | None = None,
    base_known_at: date | str | None = None,
    affecting: Sequence[str] = (),
) -> Redline:
    timeline = old = Timeline(book, scenario)
    if base or base_known_at:
        # The other flags may name what only the newer rulebook has.
        shared = Scenario() if base else scenario
        old = Timeline(base or book, attrs.evolve(shared, known_at=base_known_at or scenario.known_at))
    if first is None and old is not timeline:
        redline = diff_views(old, timeline)
    elif first is None:
        raise misuse("there is nothing to compare", "Give two dates, an amendment's id, or --base DIR.")
    elif first in book.amendments and (last is not None or old is not timeline):
        raise misuse(f"{first} is an amendment, and is shown by itself", "Give its id alone, or give dates instead.")
    elif last is not None or old is not timeline:
        redline = diff_dates(old, as_day(first), timeline, as_day(last or first))
    elif first not in book.amendments and re.fullmatch(r"[0-9-]+", str(first)):
        raise misuse(f"{first} is compared with nothing", "Give a second date, or --base-known-at DATE.")
    else:
        redline = diff_amendment(place(book, str(first), scenario))
    return _affecting(redline, affecting, [old, timeline]) if affecting else redline


def _affecting(redline: Redline, outputs: Sequence[str], timelines: list[Timeline]) -> Redline:
    defines = [part.fields.get("defines", {}) for timeline in timelines for part in written_parts(timeline.book)]
    known = {name for own in defines for name, fields in own.items() if "output" in fields}
    for name in outputs:
        if name not in known:
            raise misuse(f"the rulebook has no output '{name}'", suggestion(name, known))
    basis = (*redline.basis, f"Only changes that affect {' or '.join(outputs)}")
    return attrs.evolve(redline.affecting(outputs), basis=basis)
