"""The rulebook's data model: Book, Provision, Amendment and Change. Formulas are still unparsed text here."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from datetime import date
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Literal

import attrs

from inforce.calendar import Calendar, Span
from inforce.decimals import RoundingMode
from inforce.diagnostics import Diagnostic, Place
from inforce.formula.units import HOURS, Unit
from inforce.rulebook.memo import Memo
from inforce.rulebook.source import Block, Scalar, Source

BASELINE, ANY_WORDING, OTHERWISE, CONDITION = "baseline", "any", "otherwise", "condition"
# How the name of a file given with --amendments starts.
ADDED = "amendments/added-"
CITATION = re.compile(r"\[\[([^\[\]]*)\]\]")
Action = Literal["insert", "amend", "repeal", "renumber", "set", "table"]


@attrs.frozen
class Rounding:
    step: Fraction
    mode: RoundingMode


@attrs.frozen
class Declaration:
    dimensions: tuple[Scalar, ...]
    grain: str | None
    unit: Scalar
    description: str
    rounding: Rounding | None
    output: str | None
    for_each: Scalar | None
    stated_in: Scalar | None
    opens_at: Fraction | None = None
    # The span that it is per, once `per` has been looked up. Its grain is then the date on which each span ends.
    span: str | None = None
    # number, condition, date or text. For the last two, `unit` says in words what it holds.
    kind: str = "number"
    # For text, the dimension whose ids it holds, or the only values it can take.
    ids_of: Scalar | None = None
    choices: tuple[str, ...] = ()

    @property
    def is_carried(self) -> bool:
        return self.stated_in is not None or self.opens_at is not None

    @property
    def stated_table(self) -> str:
        """The table that `stated_in` names, or ""."""
        return (self.stated_in or "").partition(".")[0].strip()

    @property
    def time(self) -> str | None:
        """The time that its formula is worked out for."""
        return self.span or self.grain


@attrs.frozen
class WrittenChoices:
    """The fields beside a formula that say how it is read. None where one is left out."""

    parameters_at: Scalar | None = None
    keys: Scalar | None = None
    repeats: tuple[Scalar, ...] | None = None


@attrs.frozen
class Definition:
    """A variable's declaration, a case of it, or both."""

    name: Scalar
    declaration: Declaration | None
    when: Scalar | None
    formula: Scalar | None
    # The amendment that last changed it, or the baseline.
    origin: str
    written: WrittenChoices = WrittenChoices()


@attrs.frozen
class NamedFunction:
    """A formula with a name. A call means that formula, with its values written in place of the arguments."""

    name: Scalar
    arguments: tuple[Scalar, ...]
    formula: Scalar
    description: str
    # The amendment that last changed it, or the baseline.
    origin: str

    @property
    def usage(self) -> str:
        return f"{self.name}({', '.join(self.arguments)})"

    @property
    def equation(self) -> str:
        return f"{self.usage} = {' '.join(self.formula.split())}"

    @property
    def identity(self) -> tuple[Place, Place]:
        """The same in every version that has this wording of it."""
        return self.arguments[0].place, self.formula.place


@attrs.frozen
class Check:
    id: Scalar
    guards: Scalar
    for_each: Scalar
    require: Scalar
    message: str
    hint: str
    written: WrittenChoices = WrittenChoices()
    # With `severity: warning`, a failure is reported and the run goes on.
    warns: bool = False


@attrs.frozen(eq=False)
class Example:
    title: Scalar
    span: Span
    set: Mapping[str, Scalar]
    given: Mapping[Scalar, Scalar]
    expect: Mapping[Scalar, Scalar]
    refused: Mapping[Scalar, Scalar]
    warned: Mapping[Scalar, Scalar] = attrs.field(factory=dict)


@attrs.frozen(eq=False)
class Change:
    amendment: str
    action: Action
    target: Scalar
    based_on: tuple[str, ...]
    effective: Scalar | None
    ends: Scalar | None
    fields: Block
    # Whether it stands for the first rows of a table that its amendment declares.
    declares_table: bool = False

    @property
    def wording(self) -> str:
        """What a later change names in `based_on` to build on this one."""
        return f"{self.amendment}@{self.effective}" if self.effective else str(self.amendment)

    @property
    def place(self) -> Place:
        return self.target.place


@attrs.frozen(eq=False)
class Provision:
    id: Scalar
    section: str
    title: str
    text: Scalar | None
    assumed: str
    defects: tuple[str, ...]
    sources: Mapping[str, tuple[str, ...]]
    definitions: tuple[Definition, ...]
    checks: tuple[Check, ...]
    examples: tuple[Example, ...]
    # The YAML fields, into which amendments are merged.
    fields: Block
    # The changes that made it what it is, oldest first.
    history: tuple[Change, ...] = ()
    functions: tuple[NamedFunction, ...] = ()

    @property
    def names(self) -> list[str]:
        """Its functions, and the variables that it declares or gives a case of."""
        return [*(own.name for own in self.functions), *(own.name for own in self.definitions)]

    @cached_property
    def subjects(self) -> frozenset[str]:
        """Its names, the variables that it guards, and those that an amendment has removed from it."""
        removed = (path.split(".") for change in self.history for path in change.fields.get("remove", ()))
        gone = (path[1] for path in removed if path[0] == "defines" and len(path) > 1)
        return frozenset([*self.names, *(check.guards for check in self.checks), *gone])

    @cached_property
    def order(self) -> tuple[tuple[tuple[int, str], ...], str]:
        return section_order(self.section), self.id


@attrs.frozen
class Issue:
    """One version in a proposal's history."""

    version: str
    date: date
    reason: str


@attrs.frozen(eq=False)
class Amendment:
    id: Scalar
    title: str
    subject: str
    status: str
    published: date | None
    effective: Scalar | None
    ends: Scalar | None
    assumed: str
    not_before: date | None
    requires: tuple[Scalar, ...]
    supersedes: tuple[Scalar, ...]
    history: tuple[Issue, ...]
    explanation: str
    decision: str
    defects: tuple[str, ...]
    changes: tuple[Change, ...]
    fields: Block

    def moments(self) -> Iterator[Scalar]:
        yield from filter(None, (self.effective, self.ends))
        for change in self.changes:
            yield from filter(None, (change.effective, change.ends))


@attrs.frozen
class DemoStep:
    title: str
    period: str
    only: tuple[str, ...]
    amendment: str


@attrs.frozen(eq=False)
class Book:
    """Everything in a rulebook's files, before any date is chosen."""

    title: str
    description: str
    # Where it was found, in words for the user.
    location: str
    start: date
    calendar: Calendar
    spread: tuple[Unit, ...]
    units: Mapping[str, Unit]
    party: str | None
    chapters: Mapping[str, str]
    source_titles: Mapping[str, str]
    demo: tuple[DemoStep, ...]
    manifest: Block
    baseline: Mapping[str, Provision]
    amendments: Mapping[str, Amendment]
    # Unapproved amendments that could not be read, by id. They stop only what asks for them.
    broken: Mapping[str, tuple[Diagnostic, ...]]
    files: tuple[Source, ...]
    holds: tuple[Unit, ...] = ()
    # The folder that holds rules/, if it was read from one.
    folder: Path | None = None
    # What all of its timelines share.
    memo: Memo = attrs.field(factory=Memo, init=False, repr=False)

    @property
    def format(self) -> int:
        return int(self.manifest["format"])

    @property
    def positive(self) -> dict[str, str]:
        """By unit, whether a positive amount is a `credit` to the party or a `charge` on it."""
        return {str(unit): str(meaning) for unit, meaning in self.manifest.get("positive", {}).items()}

    def accumulates(self, unit: Unit) -> bool:
        """Whether values in a unit add up over time, as energy and money do. A price or a power holds instead."""
        if unit in self.spread or unit in self.holds:
            return unit in self.spread
        is_ratio = any(power < 0 for _, power in unit.powers)
        return bool(unit.powers) and not (is_ratio or unit * HOURS in self.units.values())

    def format_of(self, file: Source) -> int:
        """An added amendment that states no format may be older than the rulebook that it lies over."""
        for amendment in self.amendments.values():
            if amendment.fields["id"].source is file and "format" in amendment.fields:
                return int(amendment.fields["format"])
        return 1 if file.name.startswith(ADDED) else self.format


def section_order(label: str) -> tuple[tuple[int, str], ...]:
    """Natural order: 4.4.1 < 4.4.1.1 < 4.4.1A < 4.4.2 < 4.10."""
    return tuple((int(part[:30]), "") if part.isdecimal() else (-1, part) for part in re.findall(r"\d+|\D+", label))
