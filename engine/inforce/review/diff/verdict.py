"""The verdict on a change, and the witness that shows a difference, in words for a reviewer."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any, Literal

import attrs

from inforce.decimals import format_number
from inforce.diagnostics import listing

Pairs = tuple[tuple[str, str], ...]
# A witness with more rows than this is cut short for people. JSON has all of them.
_ROWS_SHOWN = 12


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

    def __str__(self) -> str:
        keys = listing([f"{heading} {cell}" for heading, cell in self.at], limit=30)
        values = {name: value + " (assumed)" * (name in self.assumed) for name, value in self.parameters}
        values |= {name: f"{value} (not its value in the rules)" for name, value in self.set}
        given = listing([f"{name} = {value}" for name, value in values.items()], limit=30)
        clauses = (
            [f"with {given}"] * bool(given) + [f"for {keys}"] * bool(keys) + [self.supposing] * bool(self.supposing)
        )
        told = f"{self.name} was {roughly(self.before)} and becomes {roughly(self.after)}."
        return ", ".join([*clauses, told]) + (" The invented data:" if self.rows else "")


def roughly(value: str) -> str:
    """A fraction such as 2000/3 is exact, and says little at a glance."""
    if not re.fullmatch(r"-?[0-9]+/[0-9]+", value):
        return value
    return f"{value} (about {format_number(round(Fraction(value), 2 if abs(Fraction(value)) > 1 else 4))})"


@attrs.frozen
class Verdict:
    kind: Literal["equivalent", "different", "undecided"]
    # For `equivalent`: what the proof supposes.
    provisos: tuple[str, ...] = ()
    witness: Witness | None = None

    @property
    def changes_nothing(self) -> bool:
        return self.kind == "equivalent" and not self.provisos

    @property
    def sentence(self) -> str:
        if self.kind == "equivalent":
            proviso = f", provided that {', and '.join(self.provisos)}" if self.provisos else ""
            return f"Equivalent: proved to give the same result from the same values{proviso}."
        return (
            f"Different: {self.witness}" if self.witness else "Undecided: neither proved the same nor shown to differ."
        )

    @property
    def rows(self) -> list[str]:
        rows = list(self.witness.rows) if self.witness else []
        rest = f"and {len(rows) - _ROWS_SHOWN + 1} more rows, which --format json lists"
        return rows if len(rows) <= _ROWS_SHOWN else [*rows[: _ROWS_SHOWN - 1], rest]

    def __str__(self) -> str:
        return "\n".join([self.sentence, *(f"- {row}" for row in self.rows)])

    def as_json(self) -> dict[str, Any]:
        if not (own := self.witness):
            return {"kind": self.kind, **({"supposing": ", and ".join(self.provisos)} if self.provisos else {})}
        return {
            "kind": self.kind,
            "example": dict([*own.parameters, *own.set]),
            "supposing": own.supposing,
            "before": own.before,
            "after": own.after,
            "variable": own.name,
            "period": own.days,
            "at": dict(own.at),
            "set": dict(own.set),
            "assumed": list(own.assumed),
            "given": dict(own.tables),
        }
