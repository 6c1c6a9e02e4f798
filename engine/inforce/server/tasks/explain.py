"""Tasks that explain a value. A run is remembered while its files stay the same, so that further steps come quickly."""

from __future__ import annotations

import re
from collections import OrderedDict
from collections.abc import Hashable
from datetime import date
from pathlib import Path
from typing import Any

import inforce.review.explain.explain
from inforce.calendar import parse_day
from inforce.diagnostics import misuse
from inforce.review.explain import phrases
from inforce.review.explain.differences import causes
from inforce.review.explain.settled import Settled, open_run
from inforce.review.explain.tree import Explanation, step_json
from inforce.review.explain.unfolding import choose_variables, hides_more, unfolded, walk
from inforce.rulebook.outlines import parameter_outline
from inforce.runs.settle import Progress
from inforce.server import models
from inforce.server.folders import RUNS, Folders
from inforce.server.tasks.context import data_of, run_with_inputs, saved_book, stamps
from inforce.server.tasks.html import part
from inforce.server.tasks.runs import settled
from inforce.tables.excerpt import excerpt

Json = dict[str, Any]
# The two sides of a difference.
_REMEMBERED = 2
_VARIABLES_SEARCHED = 12
_runs: OrderedDict[Hashable, Settled] = OrderedDict()


def explain(folders: Folders, asked: models.Explain, progress: Progress) -> Json:
    root = _root(asked, *_sides(folders, asked, progress))
    return step_json(unfolded(root, asked.terms is None, lambda count: _every(count, progress)))


def step(folders: Folders, asked: models.ExplainStep, progress: Progress) -> Json:
    run, before = _sides(folders, asked, progress)
    root = found = _root(asked, run, before)
    for index in asked.path:
        children = _opened(found).children
        if not 0 <= index < len(children):
            raise misuse("the explanation has no such step", "Open it again from the start.")
        found = children[index]
    found = _opened(found)
    if asked.source:
        sides = [("Before" if before else "", found.before, before), ("After" if before else "", found, run)]
        sources = [(label, _source(own, side)) for label, own, side in sides if own and side]
        return {"html": part("source.html", sources=[own for own in sources if own[1]])}
    reasons, is_whole = [], True
    if before and not asked.path:
        steps = [own for own, _ in walk(root, choose_variables(root, _VARIABLES_SEARCHED, lists=False))]
        reasons, is_whole = list(causes(steps)), not any(map(hides_more, steps))
    values = {"causes": reasons, "is_whole": is_whole, "say": phrases, "opened": _opened, "grouped": _grouped}
    return {"html": part("step.html", step=found, path=asked.path, **values)}


def _every(count: int, progress: Progress) -> None:
    if not count % 50:
        progress(f"{count:,} steps", 0, 1)


def _grouped(number: str) -> str:
    """With thousands set apart, as in the table that the amount was clicked in."""
    return re.sub(r"^([+-]?)(\d+)(?=\.|$)", lambda whole: f"{whole[1]}{int(whole[2]):,}", number)


def _opened(step: Explanation) -> Explanation:
    return phrases.without_lone_function(step.opened())


def _root(asked: models.Explain, run: Settled, before: Settled | None) -> Explanation:
    return inforce.review.explain.explain.explain(run, asked.name, asked.keys, asked.terms, before)


def _sides(folders: Folders, asked: models.Explain, progress: Progress) -> tuple[Settled, Settled | None]:
    after = asked.run or asked.settle
    if not after or (asked.run and asked.settle):
        raise misuse("an explanation is of one run", "Give either 'run' or 'settle'.")
    return _run(folders, after, progress), _run(folders, asked.before, progress) if asked.before else None


def _run(folders: Folders, asked: str | models.Period, progress: Progress) -> Settled:
    key: Hashable
    if isinstance(asked, str):
        key = asked, stamps(run_with_inputs(folders, asked), folders.data, folders.mapping)
    else:
        given = data_of(folders, asked)
        assert isinstance(given.tables, Path)
        key = asked.model_dump_json(), saved_book(folders), stamps(given.tables, given.mapping, given.opening)
    if key not in _runs:
        _runs[key] = open_run(
            folders.find(RUNS, asked) if isinstance(asked, str) else settled(folders, asked, progress)
        )
    _runs.move_to_end(key)
    while len(_runs) > _REMEMBERED:
        _runs.popitem(last=False)
    return _runs[key]


def _source(step: Explanation, run: Settled) -> Json | None:
    """The input row, the parameter or the provision behind a step, in the run's own rules."""
    if step.place:
        return {"place": step.place, "excerpt": excerpt(run.data, step.place)}
    timeline = run.analyses.timeline
    named = re.search(r"\d{4}-\d\d-\d\d", step.keys)
    day: date = (parse_day(named[0]) if named else None) or run.span.last
    # The step names its wording. Of the versions that have it, the one of its own day comes first.
    versions = sorted(timeline.versions, key=lambda own: (day not in own.span, abs(own.span.first - day)))
    for version in (own for own in versions if not own.conflicts):
        parameter = version.parameters.get(step.name)
        if step.kind == "parameter" and parameter and (parameter.value, parameter.origin) == (step.value, step.origin):
            return {"parameter": parameter_outline(parameter)}
        for provision in (own for own in version.provisions.values() if own.section == step.section):
            if any(own.name == step.name and step.origin in ("", own.origin) for own in provision.definitions):
                return {"provision": provision, "analysis": run.analyses.of(version)}
    return None
