"""One party's statement for one period, as data. It holds nothing that the party may not see."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from fractions import Fraction

import attrs

from inforce.calendar import Span
from inforce.rulebook.assumptions import Assumption
from inforce.runs.changed_rows import Value

# Stands in for an id that belongs to someone else.
WITHHELD = "(withheld)"


@attrs.frozen
class Sums:
    """Outside an adjustment, nothing was previous."""

    previous: Fraction = Fraction()
    revised: Fraction = Fraction()

    @property
    def net(self) -> Fraction:
        return self.revised - self.previous

    def __add__(self, other: Sums) -> Sums:
        return Sums(self.previous + other.previous, self.revised + other.revised)


@attrs.frozen
class Line:
    # None for an amount per period.
    day: date | None
    # One for each of its charge's keys.
    keys: tuple[str, ...]
    section: str
    version: str
    sums: Sums


@attrs.frozen
class Charge:
    name: str
    description: str
    unit: str
    places: int
    # The headings of what tells its lines apart besides the day, such as the bill.
    keys: tuple[str, ...]
    # Whether each line is for a run of days, and is dated by the last.
    is_by_span: bool
    lines: tuple[Line, ...] = ()

    @property
    def subtotal(self) -> Sums:
        return sum((line.sums for line in self.lines), Sums())

    @property
    def sections(self) -> str:
        return ", ".join(dict.fromkeys(line.section for line in self.lines))


@attrs.frozen
class ChangedRule:
    heading: str
    change: str
    when: str
    charges: tuple[str, ...]


@attrs.frozen
class ChangedCell:
    table: str
    # The row's keys and time, in words.
    row: str
    column: str
    unit: str
    previous: Value
    revised: Value
    # Each a file and line, or empty where that run had no such row.
    places: tuple[str, str]


@attrs.frozen
class Causes:
    rules: tuple[ChangedRule, ...] = ()
    cells: tuple[ChangedCell, ...] = ()
    # In sentences, the changes that cannot be listed.
    remarks: tuple[str, ...] = ()


@attrs.frozen
class Statement:
    rulebook: str
    # The rulebook's description of itself, which says what a positive amount means.
    preface: str
    # What the rules call a party, such as customer.
    party_heading: str
    party: str
    period: str
    days: Span
    charges: tuple[Charge, ...]
    # Where it comes from, each with a label.
    origin: tuple[tuple[str, str], ...]
    # The days of each version, its label and its amendments.
    versions: tuple[tuple[Span, str, tuple[str, ...]], ...]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    # None unless it is an adjustment.
    causes: Causes | None = None

    @property
    def totals(self) -> dict[str, tuple[Sums, int]]:
        """For each unit, the total and its decimal places."""
        by_unit = defaultdict[str, list[Charge]](list)
        for charge in self.charges:
            by_unit[charge.unit].append(charge)
        return {
            unit: (sum((own.subtotal for own in charges), Sums()), max(own.places for own in charges))
            for unit, charges in by_unit.items()
        }
