"""The verdict on a change, and the witness that shows a difference, in words for a reviewer."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from fractions import Fraction
from typing import Any, Literal

import attrs

from inforce.decimals import format_number
from inforce.diagnostics import listing

Pairs = tuple[tuple[str, str], ...]
# A witness with more rows than this is cut short for people. JSON has all of them.
ROWS_SHOWN = 12


@attrs.frozen
class Subject:
    kind: Literal["variable", "check", "function"]
    name: str
    # For a check, the variable that it guards.
    guards: str = ""


@attrs.frozen
class Witness:
    """Inputs for which the engine gave two results."""

    name: str
    # The days that were settled, and the keys at which the results differ.
    days: str
    at: Pairs
    before: str
    after: str
    # Each input as a worked example gives it, and the rows that matter in words.
    tables: Pairs
    rows: tuple[str, ...]
    # The parameters that the two formulas name or that are assumed, and those that do not have the value in the rules.
    parameters: Pairs = ()
    set: Pairs = ()
    supposing: str = ""
    # Those of the parameters whose values in the rules are assumed.
    assumed: tuple[str, ...] = ()
    # The inputs that the same change amends too, and that both results take in their new form.
    amended: tuple[str, ...] = ()
    # The cells that are read, each under the name that a formula has for it.
    inputs: Pairs = ()

    @property
    def taking(self) -> str:
        return f"taking {listing(self.amended)} as amended on both sides" if self.amended else ""

    @property
    def suppositions(self) -> str:
        """All that keeps its results from being those of two ordinary runs."""
        return " and ".join(filter(None, [self.taking, self.supposing]))

    def __str__(self) -> str:
        keys = listing([f"{heading} {cell}" for heading, cell in self.at], limit=30)
        values = {name: value + " (assumed)" * (name in self.assumed) for name, value in self.parameters}
        values |= {name: f"{value} (not its value in the rules)" for name, value in self.set}
        given = listing([f"{name} = {value}" for name, value in values.items()], limit=30)
        clauses = filter(None, [given and f"with {given}", keys and f"for {keys}", self.suppositions])
        told = f"{self.name} was {roughly(self.before)} and becomes {roughly(self.after)}."
        return ", ".join([*clauses, told]) + (" The invented data:" if self.rows else "")


def roughly(value: str) -> str:
    """A fraction such as 2000/3 is exact, and says little at a glance."""
    if not re.fullmatch(r"-?[0-9]+/[0-9]+", value):
        return value
    return f"{value} (about {format_number(round(Fraction(value), 2 if abs(Fraction(value)) > 1 else 4))})"


@attrs.define(eq=False)
class Search:
    """A witness takes many runs of the engine, so it is looked for only when it is read."""

    _find: Callable[[], Witness | None] | None
    _found: Witness | None = None

    @property
    def witness(self) -> Witness | None:
        if find := self._find:
            self._found, self._find = find(), None
        return self._found


@attrs.frozen(eq=False)
class Verdict:
    # What the proof of equivalence supposes. None where there is no proof.
    provisos: tuple[str, ...] | None = None
    search: Search | None = None
    # The day from which the proof no longer holds, because the rules that it relies on change.
    lapses: date | None = None

    def __hash__(self) -> int:
        return hash((self.provisos, self.lapses))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Verdict) or (self.provisos, self.lapses) != (other.provisos, other.lapses):
            return False
        return self.search is other.search or self.witness == other.witness

    @property
    def witness(self) -> Witness | None:
        return self.search.witness if self.search else None

    @property
    def kind(self) -> Literal["equivalent", "different", "undecided"]:
        return "different" if self.witness else "equivalent" if self.is_proved else "undecided"

    @property
    def is_proved(self) -> bool:
        return self.provisos is not None and not self.lapses

    @property
    def changes_nothing(self) -> bool:
        return self.is_proved and not self.provisos

    @property
    def sentence(self) -> str:
        if self.is_proved:
            proviso = f", provided that {', and '.join(self.provisos)}" if self.provisos else ""
            return f"Equivalent: proved to give the same result from the same values{proviso}."
        since = f" from {self.lapses}, when what it reads changes" if self.lapses else ""
        if self.witness:
            return f"Different{since}: {self.witness}"
        return f"Undecided{since}: neither proved the same nor shown to differ."

    @property
    def rows(self) -> list[str]:
        rows = list(self.witness.rows) if self.witness else []
        rest = f"and {len(rows) - ROWS_SHOWN + 1} more rows, which --format json lists"
        return rows if len(rows) <= ROWS_SHOWN else [*rows[: ROWS_SHOWN - 1], rest]

    def __str__(self) -> str:
        return "\n".join([self.sentence, *(f"- {row}" for row in self.rows)])

    def as_json(self) -> dict[str, Any]:
        head = {"kind": self.kind, **({"from": str(self.lapses)} if self.lapses else {})}
        if not (own := self.witness):
            return head | ({"supposing": ", and ".join(self.provisos)} if self.provisos and self.is_proved else {})
        return {
            **head,
            "example": dict([*own.inputs, *own.parameters, *own.set]),
            "supposing": own.suppositions,
            "before": own.before,
            "after": own.after,
            "variable": own.name,
            "period": own.days,
            "at": dict(own.at),
            "set": dict(own.set),
            "assumed": list(own.assumed),
            "given": dict(own.tables),
        }
