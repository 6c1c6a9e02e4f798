"""The steps of an explanation.

A step starts closed, with only its name and value, and is worked out when it is opened. So a screenful, or the one
branch in which two runs differ, costs little however large the whole tree is.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal, Protocol

import attrs

from inforce.diagnostics import Place

Kind = Literal["total", "variable", "input", "parameter", "function", "term", "folded"]


class TermList(Protocol):
    """Every term of a function over dimensions, so that two runs' terms can be set side by side."""

    def values(self) -> Mapping[Hashable, Any]:
        """By keys that mean the same in another run."""

    def step(self, key: Hashable, other: Any) -> Explanation | None:
        """The term at a key that this list or the `other` run's list has."""


@attrs.frozen
class Wording:
    """The rule behind a variable, in a form that tells whether two runs had the same one."""

    # The rounding, and the table whose rows it is for.
    general: tuple[str, ...]
    # The amendment that worded each case, by its condition and formula. Named functions are written out in these.
    cases: Mapping[tuple[str, ...], str]
    applied: tuple[str, ...] | None
    origin: str


@attrs.frozen
class Explanation:
    """One value and how it came about. Its children explain the values that it was calculated from."""

    kind: Kind
    name: str
    keys: str
    value: str
    unit: str = ""
    formula: str = ""
    # The formula with values in place of names.
    substituted: str = ""
    case: str = ""
    section: str = ""
    # The amendment that last worded the formula or set the parameter, or the baseline.
    origin: str = ""
    rounding: str = ""
    assumed: str = ""
    place: Place | None = None
    note: str = ""
    children: tuple[Explanation, ...] = ()
    # The named functions that the formula or its case calls, one on each line. `substituted` has them written out.
    functions: str = ""
    # The note of a function that is the whole formula, once the two are shown as one step.
    remark: str = ""
    # False for an id such as 1/3, which must not be shown as a decimal.
    is_number: bool = True
    is_carried: bool = False
    # Set while the step is closed.
    opener: Callable[[], Explanation] | None = None

    # In a difference: the same step in the earlier run, by how much it moved, and what changed if the trail ends here.
    before: Explanation | None = None
    change: str = ""
    cause: str = ""
    only: Literal["before", "after", ""] = ""

    # What finding a difference needs. The reasons are steps that decided which case, rows or days count.
    reasons: Callable[[], Iterable[Explanation]] = tuple
    terms: TermList | None = None
    wording: Wording | None = None

    def opened(self) -> Explanation:
        """With its formula and its children, which are themselves closed."""
        return self.opener() if self.opener else self

    def closed(self, work_out: Callable[[Explanation], Explanation]) -> Explanation:
        return attrs.evolve(self, opener=lambda: work_out(self))

    def noted(self, note: str) -> Explanation:
        return attrs.evolve(self, note="; ".join(filter(None, [self.note, note])))

    @property
    def title(self) -> str:
        return f"{self.name} [{self.keys}]" if self.name and self.keys else self.name or self.keys


_TEXTS = (
    *("kind", "name", "keys", "value", "unit", "formula", "substituted", "case", "section", "origin", "rounding"),
    *("assumed", "note", "functions", "change", "cause", "only"),
)


def step_json(step: Explanation) -> dict[str, Any]:
    def fields(own: Explanation) -> dict[str, Any]:
        place = {"file": own.place.file, "line": own.place.line} if own.place else {}
        return {name: text for name in _TEXTS if (text := getattr(own, name))} | place

    before = {"before": fields(step.before)} if step.before else {}
    return {**fields(step), **before, "children": list(map(step_json, step.children))}
