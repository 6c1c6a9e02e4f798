"""The task that prices a scenario or an amendment. On the page, each amount carries the question that explains it."""

from __future__ import annotations

import re
from typing import Any

from inforce.calendar import parse_span
from inforce.review.impact.exports import impact_json
from inforce.review.impact.impact import measure_impact
from inforce.review.impact.numbers import number_text
from inforce.review.impact.report import Impact, OutputImpact, Row
from inforce.review.impact.summary import basis, headline, shifts
from inforce.rulebook.timeline.scenario import scenario_as_json
from inforce.runs.settle import Progress
from inforce.server import models
from inforce.server.folders import Folders
from inforce.server.tasks.context import book_of, data_of, scenario_of
from inforce.server.tasks.html import part

_MOST_ROWS = 50


def impact(folders: Folders, asked: models.Impact, progress: Progress) -> dict[str, Any]:
    book, given, span = book_of(folders, asked), data_of(folders, asked), parse_span(asked.period)
    found = measure_impact(
        book, scenario_of(asked), given, span, asked.only, progress, of=asked.of, touched_only=asked.html
    )
    if not asked.html:
        return impact_json(found)
    sides = [
        {"label": label, "scenario": scenario_as_json(scenario), "outputs": outputs}
        for label, (scenario, outputs) in zip(found.sides, found.settled, strict=True)
    ]
    # The page shows no redline here, which spares its proofs.
    return {"html": _html(found), "sides": sides}


def _html(found: Impact) -> str:
    words = {"headline": headline(found), "basis": basis(found), "shifts": list(shifts(found))[:_MOST_ROWS]}
    return part("who-gains.html", impact=found, most=_MOST_ROWS, keys_of=_keys, number_text=number_text, **words)


def _keys(output: OutputImpact, row: Row) -> dict[str, str]:
    """A row's keys as `explain` takes them, from the words that `totals_of` makes of them."""
    keys = dict.fromkeys(output.dimensions, row.who)
    if len(keys) > 1:
        named = re.fullmatch(", ".join(f"{re.escape(own)} (.*)" for own in keys), row.who)
        keys = dict(zip(keys, named.groups(), strict=True)) if named else {}
    first, *rest = row.when.split(" ")
    times = {name: text for name, text in zip(rest[::2], rest[1::2], strict=False) if name in ("hour", "interval")}
    return keys | ({output.time: first} if first else {}) | times
