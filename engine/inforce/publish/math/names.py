"""How an equation prints a name and its indices, and which row each index stands for."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

import attrs

from inforce.calendar import GRAINS, is_finer
from inforce.formula.tree import Call
from inforce.publish.math.layout import Box, Script, Token, fenced, joined, row
from inforce.rulebook.notation import in_words, written_symbols
from inforce.rulebook.variables.analysis import Analysis


@attrs.frozen
class Scope:
    """The indices that have a meaning at some place in a formula.

    A sum over an index that already has one gives its own a prime: a share is x(k) over the sum of x(k').
    """

    primes: Mapping[str, int] = attrs.field(factory=dict)
    time: str | None = None
    # The scope around the innermost sum, which is what `outer` reads.
    outer: Scope | None = None
    # In a named function, the names that stand for its arguments.
    arguments: Collection[str] = ()

    def entering(self, indices: Iterable[str], time: str | None) -> Scope:
        primes = {**self.primes, **{name: self.primes.get(name, -1) + 1 for name in indices}}
        return Scope(primes, time or self.time, self, self.arguments)


class Names:
    """The names of one version. One that it does not know is taken from `earlier`, or else printed in words."""

    def __init__(self, analysis: Analysis, earlier: Analysis | None = None) -> None:
        self.analysis, self._earlier = analysis, earlier or analysis
        self.symbols: Mapping[str, str] = {
            name: symbol
            for own in filter(None, (earlier, analysis))
            for name, symbol in written_symbols(own.timeline.book, own.version).items()
        }
        self._spans = tuple(analysis.timeline.book.calendar.spans)

    def _owner(self, name: str) -> Analysis:
        return self.analysis if name in self.analysis.symbols else self._earlier

    def role(self, name: str) -> str:
        symbols = self._owner(name).symbols
        return symbols[name].role if name in symbols else ""

    def is_index(self, name: str) -> bool:
        return self.role(name) in ("dimension", "time")

    def keys(self, name: str) -> tuple[tuple[str, ...], str | None]:
        """The dimensions in their declared order, and the time."""
        if self.role(name) == "variable":
            declared = self._owner(name).declarations[name]
            return tuple(str(own) for own in declared.dimensions if own != declared.time), declared.time
        if self.role(name) in ("table", "column"):
            table = self._owner(name).vocabulary.tables[name.partition(".")[0]]
            return table.dimensions, table.grain
        return (), None

    def scope(self, name: str) -> Scope:
        """That of a formula for each row of this variable or table."""
        dimensions, time = self.keys(name)
        return Scope(dict.fromkeys((*dimensions, *self._times_around(time)), 0), time)

    def time_of(self, node: Call, scope: Scope) -> str | None:
        """The time that a function runs over, if any."""
        times = (*GRAINS, *self._spans, *(self.analysis.inference.owners if scope.time else ()))
        return next((name for name in node.over if name in times), None)

    def rebound(self, time: str | None, scope: Scope, has_window: bool) -> list[str]:
        """The times that become each term's own. Only a window can leave the formula's own time."""
        around = self._times_around(time)
        if has_window:
            return around
        inside = (own for own in around if own in GRAINS and scope.time in GRAINS and is_finer(own, scope.time))
        return list({*around[:1], *inside, *(own for own in around if own not in scope.primes)})

    def _times_around(self, time: str | None) -> list[str]:
        if time not in GRAINS:
            return [time] if time else []
        return [time, *(own for own in GRAINS if is_finer(time, own)), *self._spans]

    def index(self, name: str, scope: Scope) -> Box:
        primes = scope.primes.get(name, 0)
        token = _token(self.symbols.get(name) or in_words(name))
        return row(token, Token("punctuation", "′" * primes)) if primes else token

    def quantity(self, name: str, indices: list[Box], small: bool = False) -> Box:
        """A name with its indices beneath it. They stand in brackets where it gives an id, or is itself an index."""
        base, label = self._base(name)
        is_id = self.role(name) and self._owner(name).symbols[name].shape.kind == "text"
        if indices and (small or is_id):
            return row(Script(base, label[0]) if label else base, fenced(joined(indices, ",")))
        return Script(base, joined([*label, *indices], ",")) if label or indices else base

    def _base(self, name: str) -> tuple[Token, list[Box]]:
        if name not in self.symbols:
            return Token("name", in_words(name)), []
        base, _, label = self.symbols[name].partition("_")
        return (_token(base), [Token("name", label)]) if base and label else (_token(self.symbols[name]), [])


def _token(text: str) -> Token:
    return Token("letter" if len(text) == 1 and text.isalpha() else "name", str(text))
