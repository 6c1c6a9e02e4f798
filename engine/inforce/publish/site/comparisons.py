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
    wordings: tuple[int, int]


class Comparisons:
    def __init__(self, library: Library) -> None:
        self._editions = library.editions
        self._runs = _runs(library)
        self._edits: dict[_Pair, list[Edit]] = {}
        # The pair whose redline stands for each pair, which is most often its own.
        self._shown: dict[_Pair, _Pair] = {}
        for id in self._runs:
            self._compare(id)

    def _compare(self, id: str) -> None:
        """A proof is dear, so two wordings that were not found equivalent are judged once, where they lie closest.

        The page then says on which versions. A finding of equivalence is never carried to other versions.
        """
        judged: dict[tuple[int, int], _Pair] = {}
        pairs = dict.fromkeys([*self._steps(id), *self._net(id).values()])
        for pair in sorted(pairs, key=lambda own: own.after - own.before):
            self._shown[pair] = pair if pair.after - pair.before == 1 else judged.get(pair.wordings, pair)
            if self._shown[pair] is pair:
                before, after = self._editions[pair.before], self._editions[pair.after]
                self._edits[pair] = edits = edits_between(before.side, after.side, {id})
                kinds = {field.verdict.kind for edit in edits for field in edit.fields if field.verdict}
                if kinds and "equivalent" not in kinds:
                    judged.setdefault(pair.wordings, pair)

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
        edits = [(pair, edit) for pair, own in self._edits.items() for edit in own]
        edits.sort(key=lambda own: (own[1].subject != "provision", section_order(own[1].section), own[1].id))
        parts: dict[tuple[str, bool, tuple[str, ...]], int] = {}
        numbers: dict[_Pair, list[int]] = defaultdict(list)
        for pair, edit in edits:
            part = render("site/comparison-part.html", edit=edit), edit.action == "moved", edit.assumed_dates
            numbers[pair].append(parts.setdefault(part, len(parts)))

        def listed(pair: _Pair) -> dict[str, Any]:
            shown = self._shown[pair]
            return {"parts": numbers[shown], **({} if shown == pair else {"judged": (shown.before, shown.after)})}

        subjects = [
            {
                "runs": [(own.first, own.state, own.wording) for own in runs],
                "pairs": {f"{a} {b}": listed(pair) for (a, b), pair in self._net(id).items()},
            }
            for id, runs in self._runs.items()
        ]
        return {"subjects": subjects, "parts": list(parts)}

    def _steps(self, id: str) -> Iterator[_Pair]:
        return (
            _Pair(id, a.last, b.first, (a.wording, b.wording))
            for a, b in pairwise(self._runs[id])
            if a.wording != b.wording
        )

    def _net(self, id: str) -> dict[tuple[int, int], _Pair]:
        """For each pair of states, two editions that have them."""
        runs = self._runs[id]
        pairs = [*(combinations(runs, 2) if len(runs) <= _MOST_RUNS else ()), *pairwise(runs)]
        return {
            (a.state, b.state): _Pair(id, a.last, b.first, (a.wording, b.wording))
            for a, b in pairs
            if a.wording != b.wording
        }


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
