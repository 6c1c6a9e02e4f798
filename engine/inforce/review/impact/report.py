"""The result of an impact: the change for each output, party and period, and each party's total."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import attrs

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic
from inforce.review.diff.redline import Redline
from inforce.review.impact.data_source import DataSource
from inforce.review.impact.jobs import NotCompared, reasons_by_name
from inforce.review.impact.numbers import number_text, places_for
from inforce.rulebook.assumptions import Assumption
from inforce.rulebook.timeline.scenario import Scenario


@attrs.frozen
class Row:
    # The party, or for an output that has none, its keys.
    who: str
    # The period, or for a figure its own time.
    when: str
    # Without the amendment and with it. For a scenario, under the rules as they stand and then after each step.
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
    # The dimensions that `who` gives, and whether `when` starts with a `period` or a `date`.
    dimensions: tuple[str, ...] = ()
    time: str = "period"

    @cached_property
    def changed(self) -> list[Row]:
        return [row for row in self.rows if any(row.by_step)]

    @cached_property
    def total(self) -> Row | None:
        return next(iter(_added(self.rows, lambda _: ("", ""))), None) if self.is_amount else None

    @cached_property
    def by_party(self) -> list[Row]:
        """The total of each party with a change in some period, even if its changes cancel out."""
        changed = {row.who for row in self.changed if row.change}
        return [row for row in largest_first(_added(self.rows, lambda row: (row.who, ""))) if row.who in changed]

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

    @cached_property
    def by_period(self) -> list[Row]:
        return sorted(_added(self.rows, lambda row: ("", row.when)), key=lambda row: row.when)

    @cached_property
    def shown_places(self) -> int:
        return places_for((value for row in self.rows for value in row.values), self.places)

    def text(self, number: Fraction, signed: bool = False) -> str:
        return number_text(number, self.shown_places, signed)


@attrs.frozen
class PartyChange:
    """One party's total in one unit, over every period and over the amounts that change for anyone."""

    who: str
    unit: str
    before: Fraction
    after: Fraction
    # What it is better off by. None where the rulebook does not declare what the sign means.
    gain: Fraction | None
    outputs: tuple[str, ...]
    places: int

    @property
    def change(self) -> Fraction:
        return self.after - self.before

    @property
    def outcome(self) -> str:
        """Such as `loses 12.00`, or only the change where the sign has no declared meaning."""
        if not self.gain:
            return number_text(self.change, self.places, signed=True)
        return f"{'gains' if self.gain > 0 else 'loses'} {number_text(abs(self.gain), self.places)}"


@attrs.frozen(kw_only=True)
class Impact:
    # From the first day compared to the last, and the runs of days within that which were compared.
    span: Span
    periods: tuple[Span, ...]
    # The party's dimension, or "keys" if the rulebook has none.
    party: str
    # For each unit, whether a positive amount is a credit or a charge.
    positive: Mapping[str, str]
    steps: tuple[str, ...]
    outputs: tuple[OutputImpact, ...]
    skipped: tuple[NotCompared, ...]
    # Those behind the outputs that changed.
    assumptions: tuple[Assumption, ...]
    warnings: tuple[Diagnostic, ...]
    data: DataSource
    rulebook: str
    # A redline may need proofs, so it is worked out only for a caller that shows it.
    find_redline: Callable[[], Redline]
    # The scenario of the first side and of the last, each with the outputs that it settled.
    settled: tuple[tuple[Scenario, tuple[str, ...]], ...]
    # The amendment that is measured, and how its two sides were arranged. Both are empty for a scenario.
    of: str = ""
    measured: str = ""
    # The outputs that were asked for, if not all.
    only: tuple[str, ...] = ()
    # Whether everything but the parties' amounts was spared.
    parties_only: bool = False

    @cached_property
    def redline(self) -> Redline:
        return self.find_redline()

    @property
    def title(self) -> str:
        return f"Impact of {self.of}" if self.of else f"Impact on {self.span}"

    @property
    def sides(self) -> tuple[str, str]:
        return ("Without", "With") if self.of else ("As they stand", "Scenario")

    @property
    def party_or_none(self) -> str | None:
        return None if self.party == "keys" else self.party

    @cached_property
    def parties(self) -> list[PartyChange]:
        """Who gains and who loses, the largest change first."""
        amounts = [own for own in self.outputs if own.who == self.party_or_none and own.by_party]
        found = []
        for unit in dict.fromkeys(own.unit for own in amounts):
            outputs = [own for own in amounts if own.unit == unit]
            names, places = tuple(own.name for own in outputs), max(own.shown_places for own in outputs)
            sign = {"credit": 1, "charge": -1}.get(self.positive.get(unit, ""))
            changed = {row.who for own in outputs for row in own.by_party}
            rows = (row for own in outputs for row in own.rows if row.who in changed)
            for row in largest_first(_added(rows, lambda row: (row.who, ""))):
                gain = None if sign is None else sign * row.change
                found.append(PartyChange(row.who, unit, row.values[0], row.values[-1], gain, names, places))
        return found

    @property
    def skipped_by_name(self) -> dict[str, str]:
        return reasons_by_name(self.skipped)

    @property
    def not_compared(self) -> list[str]:
        """A sentence for each reason."""
        alike: dict[str, list[str]] = defaultdict(list)
        for name, reason in self.skipped_by_name.items():
            alike[reason].append(name)
        return [f"{', '.join(names)}: {reason}." for reason, names in alike.items()]

    @property
    def warning_texts(self) -> list[str]:
        return self.data.warning_texts(self.warnings)

    @property
    def redline_heading(self) -> str:
        changed = any(own.changed for own in self.outputs)
        return "The changes that caused it" if changed else "The changes to the rules"


def largest_first(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (-abs(row.change), row.who, row.when))


def _added(rows: Iterable[Row], key: Callable[[Row], tuple[str, str]]) -> list[Row]:
    groups: dict[tuple[str, str], list[tuple[Fraction, ...]]] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row.values)
    return [
        Row(*keys, tuple(sum(column, Fraction()) for column in zip(*own, strict=True))) for keys, own in groups.items()
    ]
