"""Tells, without laying anything out, whether a part of the rules reads the same in two versions.

A stamp is a small number that stands for everything that a piece of a page is made from. Equal stamps mean equal
pieces, so each is made once, however many versions have it. Every word of a formula counts as a name that it may read:
that can only tell apart two pieces that are alike, which costs time and nothing else.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Set
from typing import NamedTuple

from inforce.calendar import GRAINS
from inforce.review.diff.sides import Side
from inforce.rulebook.functions import formulas_of
from inforce.rulebook.model import CITATION, Change, Provision
from inforce.rulebook.notation import written_symbols


class Wording(NamedTuple):
    """What holds of a provision's wording in every version that has it."""

    stamp: int
    cited: tuple[str, ...]
    # For each name that it declares, gives a case of or guards: a stamp of what it says, and the names read.
    gives: dict[str, tuple[int, frozenset[str]]]


class Numbers:
    """Shared by the versions of one rulebook, so that their stamps can be compared."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._wordings: dict[tuple[str, tuple[Change, ...]], Wording] = {}

    def of(self, *parts: Hashable) -> int:
        return self._numbers.setdefault(parts, len(self._numbers))

    def wording(self, provision: Provision) -> Wording:
        key = provision.id, provision.history
        if key not in self._wordings:
            cited = tuple(CITATION.findall(provision.text or ""))
            self._wordings[key] = Wording(self.of(*key), cited, self._given_by(provision))
        return self._wordings[key]

    def connected(self) -> Callable[[str], set[str]]:
        """From a provision, parameter or table to each name that, in any wording so far, is above or below it."""
        given, reads, readers = (defaultdict[str, set[str]](set) for _ in range(3))
        for (id, _), wording in self._wordings.items():
            for name, (_, words) in wording.gives.items():
                given[id].add(name)
                reads[name] |= words
                for word in words:
                    readers[word].add(name)
        return lambda id: _reached(_reached({id, *given[id]}, readers.__getitem__), reads.__getitem__)

    def _given_by(self, provision: Provision) -> dict[str, tuple[int, frozenset[str]]]:
        texts: dict[str, list[str]] = defaultdict(list)
        for name, text in formulas_of(provision):
            texts[name].append(text or "")
        for own in provision.definitions:
            texts[own.name].append((own.declaration and own.declaration.stated_in) or "")
        said = [
            *((own.name, (own.declaration, own.when, own.formula, own.written)) for own in provision.definitions),
            *((own.name, (own.arguments, own.formula, own.description)) for own in provision.functions),
            *((own.guards, own) for own in provision.checks),
        ]
        return {
            name: (self.of(provision.id, *(part for of, part in said if of == name)), _words(" ".join(own)))
            for name, own in texts.items()
        }


class Stamps:
    def __init__(self, side: Side, numbers: Numbers) -> None:
        self._side, self._version, self._numbers = side, side.version, numbers
        self._symbols = written_symbols(side.timeline.book, side.version)
        indices = (*GRAINS, *side.timeline.vocabulary.dimensions, *side.timeline.book.calendar.spans)
        self._indices = numbers.of(*((name, self._symbols.get(name)) for name in indices))
        self._givers: dict[str, list[Provision]] = defaultdict(list)
        for own in side.version.provisions.values():
            if own.definitions or own.functions or own.checks:
                for name in numbers.wording(own).gives:
                    self._givers[name].append(own)
        self._changes: dict[str, list[Change]] = defaultdict(list)
        for change in side.changes:
            self._changes[change.target].append(change)
        self._meanings: dict[str, int] = {}
        self._looks: dict[str, int] = {}
        self._reads: dict[str, frozenset[str]] = {}

    def givers(self, name: str) -> list[Provision]:
        """The provisions that declare a name, give a case of it or guard it."""
        return self._givers.get(name, [])

    def changes(self, id: str) -> tuple[Change, ...]:
        """Those in force on a provision, a parameter or a table."""
        return tuple(self._changes.get(id, ()))

    def meaning(self, name: str) -> int:
        """Of a name's own formulas, value or rows."""
        if name not in self._meanings:
            said = (self._numbers.wording(own).gives[name][0] for own in self.givers(name))
            parameter = self._version.parameters.get(name)
            value = parameter and (parameter.value, parameter.assumed, parameter.description)
            rows = self.changes(name) if name in self._version.tables else ()
            self._meanings[name] = self._numbers.of(name, frozenset(said), value, rows)
        return self._meanings[name]

    def reach(self, names: Iterable[str]) -> set[str]:
        """These names, and all that they may read at any remove."""
        return _reached(names, self._read_by)

    def changed_from(self, other: Stamps) -> set[str]:
        """The names whose meaning differs."""
        names = {name for own in (self, other) for name in (*own._givers, *own._version.parameters)}
        return {name for name in (*names, *self._version.tables) if self.meaning(name) != other.meaning(name)}

    def looks(self, names: Iterable[str]) -> int:
        """Of how these names are printed and explained."""
        return self._numbers.of(self._indices, frozenset(map(self._look, names)))

    def text(self, provision: Provision) -> int:
        """Of a provision's wording, with its citations as this version numbers them."""
        wording, provisions = self._numbers.wording(provision), self._version.provisions
        if not wording.cited:
            return wording.stamp
        return self._numbers.of(wording.stamp, *[id in provisions and provisions[id].section for id in wording.cited])

    def page(self, provision: Provision) -> int:
        """Of a provision as it is printed, with its equations and their "where" list."""
        if not (provision.definitions or provision.functions or provision.checks):
            return self.text(provision)
        names = self._numbers.wording(provision).gives
        return self._numbers.of(self.text(provision), self.looks(set(names).union(*map(self._read_by, names))))

    def _look(self, name: str) -> int:
        if name not in self._looks:
            sections = (own.section for own in self.givers(name))
            is_table = name in self._side.timeline.vocabulary.tables
            self._looks[name] = self._numbers.of(self.meaning(name), self._symbols.get(name), is_table, *sections)
        return self._looks[name]

    def _read_by(self, name: str) -> frozenset[str]:
        if name not in self._reads:
            read = (self._numbers.wording(own).gives[name][1] for own in self.givers(name))
            self._reads[name] = frozenset().union(*read)
        return self._reads[name]


def _reached(names: Iterable[str], step: Callable[[str], Set[str]]) -> set[str]:
    reached = set(names)
    waiting = list(reached)
    while waiting:
        fresh = step(waiting.pop()) - reached
        reached |= fresh
        waiting += fresh
    return reached


def _words(text: str) -> frozenset[str]:
    """Names such as `meter`, and columns such as `meter.energy`."""
    return frozenset([*re.findall(r"[^\W\d]\w*", text), *re.findall(r"[^\W\d]\w*\.\w+", text)])
