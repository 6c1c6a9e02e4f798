"""The redlines behind each provision's history, and behind the page that compares any two versions.

Versions are not compared in pairs, of which there can be very many. Each provision, parameter or table passes through
a few states, and a redline is made for each pair of those. The page looks up the states that its two versions have.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import attrs

from inforce.publish.reports.html import render
from inforce.publish.site.editions import Edition, Library
from inforce.review.diff.edits import edits_between
from inforce.review.diff.redline import Edit, Stage
from inforce.rulebook.model import section_order

# What changes more often than this is shown step by step, and not as one net change.
_MOST_RUNS = 12
_FORMULA_FIELDS = {"defines", "functions", "checks", "remove"}


@attrs.define
class _Run:
    """Editions that follow one another, by their places, and have one state of something."""

    first: int
    last: int
    state: int
    # States differ also in what a verdict rests on. Only those that differ in this have a redline.
    wording: int


class _Pair(NamedTuple):
    id: str
    before: int
    after: int


class Comparisons:
    def __init__(self, library: Library) -> None:
        self._editions = library.editions
        self._runs = _runs(library)
        wanted: dict[tuple[int, int], list[str]] = defaultdict(list)
        for pair in dict.fromkeys(pair for id in self._runs for pair in (*self._net(id).values(), *self._steps(id))):
            wanted[pair.before, pair.after].append(pair.id)
        self._edits: dict[_Pair, list[Edit]] = defaultdict(list)
        # Neighbours come first, so that a witness is of the days on which its change was made.
        for (before, after), ids in sorted(wanted.items(), key=lambda own: own[0][1] - own[0][0]):
            for edit in edits_between(self._editions[before].side, self._editions[after].side, set(ids)):
                self._edits[_Pair(edit.id, before, after)].append(edit)

    def history(self, id: str) -> tuple[Stage, ...]:
        """Each change to a provision that has been in force."""
        stages = []
        for pair in self._steps(id) if id in self._runs else ():
            edition = self._editions[pair.after]
            edits = tuple(own for own in self._edits[pair] if own.subject == "provision")
            if edits and not edition.pending:
                stages.append(Stage(f"From {edition.span.first} ({', '.join(edition.side.version.causes)})", edits))
        return tuple(stages)

    def as_data(self) -> dict[str, Any]:
        """The parts are in the order in which a redline lists them."""
        printed = [
            (pair, edit, render("site/comparison-part.html", edit=edit))
            for pair, edits in self._edits.items()
            for edit in edits
        ]
        printed.sort(key=lambda own: (own[1].subject != "provision", section_order(own[1].section), own[1].id))
        parts: dict[tuple[str, bool, tuple[str, ...]], int] = {}
        numbers: dict[_Pair, list[int]] = defaultdict(list)
        for pair, edit, html in printed:
            numbers[pair].append(parts.setdefault((html, edit.action == "moved", edit.assumed_dates), len(parts)))
        subjects = [
            {
                "runs": [(own.first, own.state, own.wording) for own in runs],
                "pairs": {f"{a} {b}": numbers[pair] for (a, b), pair in self._net(id).items()},
            }
            for id, runs in self._runs.items()
        ]
        return {"subjects": subjects, "parts": list(parts)}

    def _steps(self, id: str) -> Iterator[_Pair]:
        return (_Pair(id, a.last, b.first) for a, b in pairwise(self._runs[id]) if a.wording != b.wording)

    def _net(self, id: str) -> dict[tuple[int, int], _Pair]:
        """For each pair of states, two editions that have them."""
        runs = self._runs[id]
        pairs = [*(combinations(runs, 2) if len(runs) <= _MOST_RUNS else ()), *pairwise(runs)]
        return {(a.state, b.state): _Pair(id, a.last, b.first) for a, b in pairs if a.wording != b.wording}


def _runs(library: Library) -> dict[str, list[_Run]]:
    changes = [change for amendment in library.amendments for change in amendment.changes]
    dated = (name for own in library.editions for name, value in own.side.version.parameters.items() if value.dated)
    runs: dict[str, list[_Run]] = {str(id): [] for id in (*(own.target for own in changes), *dated)}
    reworked = {own.target for own in changes if own.action == "repeal" or _FORMULA_FIELDS & own.fields.keys()}
    numbers: dict[Hashable, int] = {}
    for place, edition in enumerate(library.editions):
        readers = _readers(edition)
        for id, own in runs.items():
            provision, parameter = edition.side.version.provisions.get(id), edition.side.version.parameters.get(id)
            wording = edition.stamps.changes(id), parameter and parameter.value
            context: list[Hashable] = [wording, provision and edition.stamps.text(provision), readers.get(id)]
            if provision and id in reworked:
                names = [*provision.names, *(check.guards for check in provision.checks)]
                context += [edition.stamps.looks(edition.stamps.reach(names)), *map(readers.get, names)]
            state = numbers.setdefault(tuple(context), len(numbers))
            if own and own[-1].state == state:
                own[-1].last = place
            else:
                own.append(_Run(place, place, state, numbers.setdefault(wording, len(numbers))))
    return runs


def _readers(edition: Edition) -> dict[str, tuple[str, ...]]:
    """The outputs that each name may affect."""
    readers: dict[str, tuple[str, ...]] = {}
    for output in sorted(edition.analysis.outputs):
        for name in edition.stamps.reach([output]):
            readers[name] = (*readers.get(name, ()), output)
    return readers
