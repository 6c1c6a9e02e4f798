"""An output's page: its formula in each version, what changed between them, and the provisions behind it on any day."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import groupby

import attrs
from markupsafe import Markup

from inforce.calendar import LAST_DAY, ONE_DAY
from inforce.publish.math.equations import ChangedEquation, Equation, of_provision, of_variable
from inforce.publish.reports.html import render
from inforce.publish.site.chapters import Contents
from inforce.publish.site.diagrams import dependency_graph
from inforce.publish.site.editions import Edition, Library, days_text
from inforce.publish.site.page import Page, link, make_page
from inforce.publish.site.passages import Passage, Passages, address
from inforce.publish.site.search import Entry
from inforce.rulebook.assumptions import Assumption, assumptions
from inforce.rulebook.model import Provision
from inforce.rulebook.outlines import one_line, parameter_outline
from inforce.rulebook.variables.dependencies import Closure, closure


@attrs.define
class _Reading:
    """How the rules of one edition work an output out."""

    # All that it rests on, each with a stamp of its meaning.
    names: dict[str, int]
    # Its page stops at other outputs, which have their own. These are the names short of them, and those outputs.
    near: list[str]
    outputs: list[str]
    provisions: list[Provision]


class Output:
    def __init__(self, library: Library, name: str) -> None:
        self.name, self.path, self._library = name, library.output_paths[name], library
        self.declaration = library.outputs[name].analysis.declarations[name]
        self.description = one_line(self.declaration.description).rstrip(".")
        self._readings: dict[Edition, _Reading] = {}
        alike: dict[int, _Reading] = {}
        for edition in (own for own in library.editions if _has(own, name)):
            stamp = edition.stamps.looks(edition.stamps.reach([name]))
            self._readings[edition] = alike[stamp] = alike.get(stamp) or _reading(edition, name)

    @property
    def days(self) -> str:
        return days_text(self._readings)

    @property
    def ended(self) -> Edition | None:
        """The version from which it is no longer settled."""
        last = self._library.outputs[self.name]
        is_over = not last.pending and last.span.last < LAST_DAY
        return self._library.in_force_on(last.span.last + ONE_DAY) if is_over else None

    @cached_property
    def reads(self) -> set[str]:
        """In any edition."""
        return {name for own in self._readings.values() for name in own.names}

    @cached_property
    def subjects(self) -> list[str]:
        """The titles of the provisions behind it, by which a reader who does not know its name can find it."""
        readings = (own for edition, own in self._readings.items() if not edition.pending)
        return list(dict.fromkeys(one_line(each.title) for own in readings for each in own.provisions))

    @cached_property
    def assumed(self) -> list[tuple[Assumption, str]]:
        """Each assumption that it can rest on in a version in force, with the days on which it can."""
        latest: dict[tuple[str, str, str], Assumption] = {}
        editions: dict[tuple[str, str, str], list[Edition]] = defaultdict(list)
        for edition, reading in self._readings.items() if self._library.assumes_anything else ():
            timeline, version = edition.side.timeline, edition.side.version
            found = set() if edition.pending else assumptions(timeline, version, reading.names, edition.span.last)
            for own in sorted(found):
                # A provision that is renumbered is still one assumption.
                key = own.id, own.kind, own.reason
                latest[key] = own
                editions[key].append(edition)
        return [(own, days_text(editions[key])) for key, own in latest.items()]

    def page(self, passages: Passages, contents: Contents) -> Page:
        stages = [
            (editions, days_text(editions), contents.linked(self._stage(before, editions[0]), editions[0]))
            for before, editions in self._stages()
        ]
        # Each passage and diagram is on the page once. `shown` lists those of each edition, where that changes.
        pieces: dict[Passage | str, tuple[int, Markup]] = {}
        shown: list[tuple[int, list[int]]] = []
        graphs: dict[int, str] = {}
        for place, edition in enumerate(self._library.editions):
            numbers = []
            if reading := self._readings.get(edition):
                for own in reading.provisions:
                    passage = passages.provision(edition, edition.side.version.provisions[own.id])
                    if passage not in pieces:
                        pieces[passage] = len(pieces), contents.linked(passage.unanchored, edition)
                    numbers.append(pieces[passage][0])
                graph = graphs[id(reading)] = graphs.get(id(reading)) or self._graph(edition)
                if graph not in pieces:
                    pieces[graph] = len(pieces), contents.linked(graph, edition)
                numbers.append(pieces[graph][0])
            if not shown or shown[-1][1] != numbers:
                shown.append((place, numbers))
            if edition is self._library.outputs[self.name]:
                latest = numbers
        html = [own for _, own in pieces.values()]
        order = [*latest, *(number for number in range(len(html)) if number not in latest)]
        values = {"stages": stages, "pieces": [(own, html[own], own in latest) for own in order], "shown": shown}
        title = f"{self.name}: {self.description}" if self.description else self.name
        entry = Entry(title, f"How it is worked out, {self.days}. {'. '.join(self.subjects)}.")
        return make_page(self._library, self.path, title, "output", [entry], output=self, **values)

    def _stages(self) -> Iterator[tuple[Edition | None, list[Edition]]]:
        """Runs of editions that work it out alike, each with the edition to compare it with."""
        library, before = self._library, None
        for names, run in groupby(library.in_force, lambda own: own in self._readings and self._readings[own].names):
            editions = list(run)
            if names:
                yield before, editions
            before = editions[-1] if names else None
        for edition in (own for own in self._readings if own.pending):
            standing = library.in_force_on(edition.span.first)
            if standing not in self._readings:
                yield None, [edition]
            elif self._readings[standing].names != self._readings[edition].names:
                yield standing, [edition]

    def _stage(self, before: Edition | None, edition: Edition) -> str:
        new, now = edition.analysis, self._readings[edition]
        was = self._readings[before] if before else now
        differing = {name for name, _ in now.names.items() ^ was.names.items()}
        near = [name for name in now.near if name in differing]
        changes = {name: _changed(before if name in was.names else None, edition, name) for name in near}
        old = before.side.version.parameters if before else {}
        values = [(old[name], new.version.parameters[name]) for name in near if name in old and name in was.names]
        return render(
            "site/output-stage.html",
            library=self._library,
            link=partial(link, self.path),
            address=partial(address, edition),
            equation=of_variable(new, self.name),
            is_first=not before,
            has_checks=any(not own and name in new.declarations for name, own in changes.items()),
            own=changes.pop(self.name, None),
            changes=[change for change in changes.values() if change],
            parameters=[tuple(map(parameter_outline, pair)) for pair in values],
            tables=[name for name in near if name in new.version.tables],
            outputs=[name for name in now.outputs if differing & _reading(edition, name).names.keys()],
            dropped=[name for name in (*was.near, *was.outputs) if name not in now.names],
        )

    def _graph(self, edition: Edition) -> str:
        values = {
            "outputs": self._readings[edition].outputs,
            "library": self._library,
            "link": partial(link, self.path),
            "address": partial(address, edition),
        }
        return render("site/graph.html", name=self.name, graph=dependency_graph(edition.analysis, self.name), **values)


def _has(edition: Edition, name: str) -> bool:
    return name in edition.analysis.declarations and bool(edition.analysis.declarations[name].output)


def _reading(edition: Edition, name: str) -> _Reading:
    analysis, stamps = edition.analysis, edition.stamps

    def names(found: Closure, apart: list[str]) -> list[str]:
        variables = [own for own in found.variables if own not in apart]
        return [*variables, *sorted(analysis.functions.called_by(variables)), *found.parameters, *found.tables]

    whole = closure(analysis, [name])
    others = [own for own in whole.variables if own != name and _has(edition, own)]
    found = closure(analysis, [name], supplied=others)
    near = names(found, others)
    return _Reading(
        {own: stamps.meaning(own) for own in names(whole, [])},
        near,
        [own for own in found.variables if own in others],
        list(dict.fromkeys(own for each in near for own in stamps.givers(each))),
    )


def _changed(before: Edition | None, after: Edition, name: str) -> ChangedEquation | None:
    """A variable or function as it was and as it is, unless it is printed the same."""

    def written(edition: Edition | None, other: Edition | None) -> Equation | None:
        against = other.analysis if other else None
        if edition and name in edition.analysis.declarations:
            return of_variable(edition.analysis, name, against)
        if edition and (owner := edition.analysis.functions.provisions.get(name)):
            return next(own for own in of_provision(edition.analysis, owner, against) if own.name == name)
        return None

    old, new = written(before, after), written(after, before)
    if not new or (old and (old.text, old.notes, old.left) == (new.text, new.notes, new.left)):
        return None
    return ChangedEquation(old, new, ())
