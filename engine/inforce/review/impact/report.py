"""The result of an impact, with the change for each output, party and period, and its table and JSON forms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

import attrs

from inforce.calendar import Span
from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic
from inforce.review.diff.redline import Redline, redline_json
from inforce.rulebook.assumptions import Assumption


@attrs.frozen
class Row:
    # The party, or for an output that has none, its keys.
    who: str
    # The period, or for a figure its own time.
    when: str
    # Under the rules as they stand, then after each step.
    values: tuple[Fraction, ...]

    @property
    def change(self) -> Fraction:
        return self.values[-1] - self.values[0]

    @property
    def by_step(self) -> list[Fraction]:
        return [after - before for before, after in pairwise(self.values)]


@attrs.frozen
class OutputImpact:
    name: str
    description: str
    unit: str
    places: int
    # Figures, such as prices, cannot be added up.
    is_amount: bool
    # Largest change first. A figure has only the rows that some step changes.
    rows: tuple[Row, ...]
    # What `who` holds in its rows: the party, or else its keys.
    who: str = "keys"
    # Says which side has no such output, if one has none.
    note: str = ""

    @property
    def changed(self) -> list[Row]:
        return [row for row in self.rows if any(row.by_step)]

    @property
    def total(self) -> Row | None:
        return next(iter(_added(self.rows, lambda _: ("", ""))), None) if self.is_amount else None

    @property
    def by_party(self) -> list[Row]:
        return [row for row in largest_first(_added(self.rows, lambda row: (row.who, ""))) if row.change]

    @property
    def rises(self) -> Fraction:
        """With `falls`, it shows money that moves between parties while the total stays."""
        return sum((row.change for row in self.by_party if row.change > 0), Fraction())

    @property
    def falls(self) -> Fraction:
        return sum((row.change for row in self.by_party if row.change < 0), Fraction())

    def by_step(self, steps: Iterable[str]) -> list[Row]:
        """The total before and after each step."""
        values = self.total.values if self.total else ()
        return [Row(step, "", pair) for step, pair in zip(steps, pairwise(values), strict=False)]

    @property
    def by_period(self) -> list[Row]:
        return sorted(_added(self.rows, lambda row: ("", row.when)), key=lambda row: row.when)

    def text(self, number: Fraction, signed: bool = False) -> str:
        sign = "+" if signed and number > 0 else ""
        return sign + format_number(number, self.places, grouped=True)


@attrs.frozen
class Impact:
    span: Span
    flags: tuple[str, ...]
    party: str
    steps: tuple[str, ...]
    outputs: tuple[OutputImpact, ...]
    redline: Redline
    # Why each other output could not be compared.
    skipped: Mapping[str, str]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[Diagnostic, ...]

    @property
    def skipped_by_reason(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name, reason in self.skipped.items():
            alike.setdefault(reason, []).append(name)
        return alike

    @property
    def redline_heading(self) -> str:
        changed = any(own.changed for own in self.outputs)
        return "The changes that caused it" if changed else "The changes to the rules"


def impact_table(impact: Impact) -> tuple[list[str], list[list[Any]]]:
    """Headings, and a row for each output, party and period. The numbers are exact text."""
    steps = [f"change from {step}" for step in impact.steps] if len(impact.steps) > 1 else []
    rows = [
        [own.name, row.who, row.when, own.unit, *(format_number(number, own.places) for number in numbers)]
        for own in impact.outputs
        for row in own.rows
        if (numbers := [row.values[0], row.values[-1], row.change, *row.by_step[: len(steps)]])
    ]
    return ["output", impact.party, "time", "unit", "before", "after", "change", *steps], rows


def impact_json(impact: Impact) -> dict[str, Any]:
    def row_json(row: Row, places: int) -> dict[str, Any]:
        numbers = {"before": row.values[0], "after": row.values[-1], "change": row.change}
        by_step = {step: format_number(number, places) for step, number in zip(impact.steps, row.by_step, strict=True)}
        return {**{name: format_number(number, places) for name, number in numbers.items()}, "by_step": by_step}

    return {
        "first": str(impact.span.first),
        "last": str(impact.span.last),
        "steps": list(impact.steps),
        "outputs": {
            own.name: {
                "unit": own.unit,
                "note": own.note or None,
                "total": own.total and row_json(own.total, own.places),
                "rows": [{"who": row.who, "time": row.when, **row_json(row, own.places)} for row in own.rows],
            }
            for own in impact.outputs
        },
        "skipped": dict(impact.skipped),
        "assumptions": [attrs.asdict(found) for found in impact.assumptions],
        "redline": redline_json(impact.redline),
    }


def largest_first(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (-abs(row.change), row.who, row.when))


def _added(rows: Iterable[Row], key: Callable[[Row], tuple[str, str]]) -> list[Row]:
    groups: dict[tuple[str, str], list[tuple[Fraction, ...]]] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row.values)
    return [
        Row(*keys, tuple(sum(column, Fraction()) for column in zip(*own, strict=True))) for keys, own in groups.items()
    ]
