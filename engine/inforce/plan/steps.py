"""The steps that a plan is made of.

A step has one value at each combination of its `dimensions` and at each time of its `grain`. It was planned for days
that lie in one period, and every name in it is already tied to one version. Steps are equal only to themselves, and are
shared, so a plan is a graph without loops.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import attrs

from inforce.calendar import Span, finest, within_period
from inforce.diagnostics import Diagnostic, Place
from inforce.formula.tree import Node
from inforce.plan.constants import VARIES, Cell, Known, fold
from inforce.rulebook.model import Rounding
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.variable import Case, Variable
from inforce.rulebook.vocabulary import Table

P = ParamSpec("P")
R = TypeVar("R")


@attrs.frozen(cache_hash=True)
class Read:
    """A table's rows on some days of one period. A table with no time has no span."""

    table: Table
    span: Span | None


@attrs.frozen
class Site:
    """The formula that a step was planned from, for messages."""

    name: str
    place: Place | None
    section: str
    span: Span
    grain: str | None
    # The day whose rules it takes, where it is a formula's.
    day: date | None = None


@attrs.frozen(eq=False, slots=False)
class Step:
    # number, condition, text, timestamp, or a grain of time.
    kind: str

    @property
    def inputs(self) -> tuple[Step, ...]:
        return ()

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return frozenset(name for step in self.inputs for name in step.dimensions)

    @cached_property
    def grain(self) -> str | None:
        return finest(step.grain for step in self.inputs)

    @cached_property
    def known(self) -> Known:
        """Its one value at every key, if that can be told without data."""
        return VARIES

    @cached_property
    def carried(self) -> bool:
        """Whether it rests on a value that is carried from period to period."""
        return any(step.carried for step in self.inputs)

    @property
    def is_single(self) -> bool:
        return not self.dimensions and not within_period(self.grain)


@attrs.frozen(eq=False, slots=False)
class Constant(Step):
    value: Cell

    @cached_property
    def known(self) -> Known:
        return self.value


@attrs.frozen(eq=False, slots=False)
class Parameter(Constant):
    name: str
    analysis: Analysis
    span: Span


@attrs.frozen(eq=False, slots=False)
class Missing(Step):
    """Something that cannot be had. It is an error only if a result needs it."""

    faults: tuple[Diagnostic, ...] = ()
    # Single values whose being missing is the fault.
    causes: tuple[Step, ...] = ()
    # What it would have read. The ids found there must not drop out unnoticed.
    unread: tuple[Step, ...] = ()
    # A variable or parameter that is not in force, and on which days.
    name: str = ""
    span: Span | None = None

    @property
    def inputs(self) -> tuple[Step, ...]:
        return self.causes

    @cached_property
    def known(self) -> Known:
        return None


@attrs.frozen(eq=False, slots=False)
class Key(Step):
    """The id of one dimension in the row being worked out."""

    name: str

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return frozenset([self.name])


@attrs.frozen(eq=False, slots=False)
class Time(Step):
    """The interval, hour, date or period being worked out. Its kind is its grain."""

    period: int

    @cached_property
    def grain(self) -> str | None:
        return self.kind

    @cached_property
    def known(self) -> Known:
        return self.period if self.kind == "period" else VARIES


@attrs.frozen(eq=False, slots=False)
class Column(Step):
    """A table's column or, with no name, whether the table has a row."""

    read: Read
    name: str = ""
    # False where it is asked whether the column has a value of its own.
    takes_default: bool = attrs.field(default=True, kw_only=True)

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return frozenset(self.read.table.dimensions)

    @cached_property
    def grain(self) -> str | None:
        return self.read.table.grain

    @property
    def absent_is_zero(self) -> bool:
        return not self.name or self.read.table.column(self.name).absent_is_zero

    @property
    def default(self) -> Cell:
        """What it is where there is no row or the cell is blank, unless that is zero."""
        return self.read.table.column(self.name).default if self.name and self.takes_default else None


@attrs.frozen(eq=False, slots=False)
class RuleColumn(Column):
    """A column of a table in the rules, as one version has it."""

    analysis: Analysis = attrs.field(kw_only=True)
    span: Span = attrs.field(kw_only=True)


@attrs.frozen(eq=False, slots=False)
class Apply(Step):
    """An operation on the values of one row. `constants.OPERATIONS` lists them."""

    operation: str
    operands: tuple[Step, ...]
    source: Node | None = None

    @property
    def inputs(self) -> tuple[Step, ...]:
        return self.operands

    @cached_property
    def known(self) -> Known:
        return fold(self.operation, [step.known for step in self.operands])


@attrs.frozen(eq=False, slots=False)
class Covered(Apply):
    """An `if` that gives a column on the days that its table covers. The words say why it is missing on others."""

    message: str = attrs.field(kw_only=True)
    hint: str = attrs.field(kw_only=True)


@attrs.frozen(eq=False, slots=False)
class Split(Apply):
    """An `if` that reads ranges of time from two tables: the parts of days where it has a row, else the whole days."""

    # The same values as one column, for messages.
    whole: Column = attrs.field(kw_only=True)


@attrs.frozen(eq=False, slots=False)
class Calculated(Apply):
    """An operation that Python works out, on operands that all have a value."""

    calculate: Callable[..., Any] = attrs.field(kw_only=True)
    is_whole: bool = attrs.field(default=False, kw_only=True)

    @cached_property
    def known(self) -> Known:
        values = [step.known for step in self.operands]
        if None in values or VARIES in values:
            return None if None in values else VARIES
        result: Cell = self.calculate(*values)
        return Fraction(result) if self.kind == "number" and result is not None else result


@attrs.frozen(eq=False, slots=False)
class Wrapper(Step):
    """A step whose value comes from one other."""

    value: Step

    @property
    def inputs(self) -> tuple[Step, ...]:
        return (self.value,)

    @cached_property
    def known(self) -> Known:
        return self.value.known


@attrs.frozen(eq=False, slots=False)
class Rounded(Wrapper):
    rule: Rounding

    @cached_property
    def known(self) -> Known:
        return fold(self.rule.mode, [self.value.known, self.rule.step])


@attrs.frozen(eq=False, slots=False)
class Decided(Wrapper):
    """What is left of a formula once a single value, the `reason`, has ruled out the rest."""

    reason: Step
    # The other factors of a zero. Ids are found there too.
    unread: tuple[Step, ...] = ()

    @property
    def inputs(self) -> tuple[Step, ...]:
        return self.reason, self.value


@attrs.frozen(eq=False, slots=False)
class AtStart(Wrapper):
    """A value as a longer time begins. `parts` has the step for each part of it as written, by interval."""

    parts: Mapping[Node, Step]
    span: Span
    time: str


@attrs.frozen(eq=False, slots=False)
class LookUp(Wrapper):
    """A value at other ids of some of its dimensions."""

    keys: Mapping[str, Step]

    @property
    def inputs(self) -> tuple[Step, ...]:
        return *self.keys.values(), self.value

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return self.value.dimensions.difference(self.keys).union(*(key.dimensions for key in self.keys.values()))

    @cached_property
    def known(self) -> Known:
        if any(key.known is None for key in self.keys.values()) or self.value.known is None:
            return None
        certain = all(isinstance(key, Key) or key.known is not VARIES for key in self.keys.values())
        return self.value.known if certain else VARIES


@attrs.frozen(eq=False, slots=False)
class Given(Wrapper):
    """A variable that the data supplies, or a carried value that it states."""

    name: str
    analysis: Analysis
    span: Span
    stated: bool
    notes: tuple[Diagnostic, ...] = ()

    @cached_property
    def carried(self) -> bool:
        return self.stated

    @property
    def column(self) -> Column:
        return next(step for step in walk([self.value]) if isinstance(step, Column))


@attrs.frozen(eq=False)
class Branch:
    case: Case
    site: Site
    when: Step | None
    # None where a single value rules the case out.
    formula: Step | None
    # The step for each part of the condition and of the formula, as written.
    parts: Mapping[Node, Step]


@attrs.frozen(eq=False, slots=False)
class Cases(Step):
    """The formula of the one case that applies. Missing where none does, or several."""

    branches: tuple[Branch, ...]

    @property
    def inputs(self) -> tuple[Step, ...]:
        return tuple(step for own in self.branches for step in (own.when, own.formula) if step)

    @cached_property
    def known(self) -> Known:
        whens = [own.when.known for own in self.branches if own.when]
        applying = [own for own in self.branches if own.when and own.when.known is True]
        if VARIES in whens:
            return VARIES
        if not applying and None not in whens:
            applying = [own for own in self.branches if not own.when]
        return applying[0].formula.known if len(applying) == 1 and applying[0].formula else None


@attrs.frozen(eq=False, slots=False)
class Defined(Wrapper):
    """A variable under one version, on some days."""

    variable: Variable
    analysis: Analysis
    span: Span
    cases: Cases
    unrounded: Step
    # Whether its for_each table has a row, and whether a register's span is the owner's and ends on this day.
    member: Step | None
    notes: tuple[Diagnostic, ...]
    # The days that it is about. For a span, `span` is only the last of them.
    covers: Span
    # For a register's span, the column that can state it.
    statement: Column | None = None

    @property
    def is_carried(self) -> bool:
        return self.variable.is_carried

    # A carried value answers for itself, so that no question runs down all of its history.
    @cached_property
    def dimensions(self) -> frozenset[str]:
        return frozenset(self.variable.dimensions) if self.is_carried else self.value.dimensions

    @cached_property
    def grain(self) -> str | None:
        declared = self.variable.declaration
        return ("period" if declared.span else declared.grain) if self.is_carried else self.value.grain

    @cached_property
    def known(self) -> Known:
        return VARIES if self.is_carried else self.value.known

    @cached_property
    def carried(self) -> bool:
        return self.is_carried or self.value.carried


@attrs.frozen(eq=False, slots=False)
class Earlier(Step):
    """A value `back` intervals, hours or dates earlier. Each part is its step on some of the days that this reaches."""

    parts: tuple[tuple[Span, Step], ...]
    back: int
    time: str
    span: Span
    site: Site
    # What other days of the period would read. Ids are found there too, so that they do not hang on a run's length.
    unread: tuple[Step, ...] = ()

    @property
    def inputs(self) -> tuple[Step, ...]:
        return tuple(step for _, step in self.parts)

    @cached_property
    def grain(self) -> str | None:
        return self.time

    @cached_property
    def known(self) -> Known:
        values = {step.known for step in self.inputs}
        return values.pop() if len(values) == 1 else VARIES


@attrs.frozen(eq=False, slots=False)
class Outer(Step):
    """A value on one day, for use among the terms of other days. A time within the day becomes a dimension."""

    value: Step
    span: Span
    site: Site

    @property
    def inputs(self) -> tuple[Step, ...]:
        return (self.value,)

    @property
    def key(self) -> str | None:
        return None if self.value.grain == "date" else f"@{self.value.grain}"

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return self.value.dimensions | ({self.key} if self.key else set())

    @cached_property
    def grain(self) -> str | None:
        return None


@attrs.frozen(eq=False, slots=False)
class Picked(Step):
    """A condition with no time that lists just the keys at which it holds, so that it narrows rows before any join."""

    value: Step
    span: Span
    site: Site

    @property
    def inputs(self) -> tuple[Step, ...]:
        return (self.value,)


ZERO, ONE = Constant("number", Fraction(0)), Constant("number", Fraction(1))
TRUE, FALSE = Constant("condition", True), Constant("condition", False)


def zero_of(step: Step) -> Constant:
    return FALSE if step.kind == "condition" else ZERO


def walk(roots: Iterable[Step], skip: Callable[[Step], bool] = lambda _: False, unread: bool = False) -> Iterator[Step]:
    """Each step once, after its inputs, leaving out those to `skip` and all that only they lead to."""

    def below(step: Step) -> Iterator[Step]:
        return iter(
            (*step.inputs, *step.unread) if unread and isinstance(step, Missing | Earlier | Decided) else step.inputs
        )

    seen, path, pending = set[Step](), list[Step](), [iter(roots)]
    while pending:
        step = next(pending[-1], None)
        if step is None:
            pending.pop()
            if path:
                yield path.pop()
        elif step not in seen and not skip(step):
            seen.add(step)
            path.append(step)
            pending.append(below(step))


def remembered(function: Callable[Concatenate[Step, P], R]) -> Callable[Concatenate[Step, P], R]:
    """Keeps each answer with the step that it is about, so that it lasts just as long."""

    @wraps(function)
    def answer(step: Step, /, *arguments: P.args, **options: P.kwargs) -> R:
        answers: dict[Any, R] = step.__dict__.setdefault("answers", {})
        key = function, arguments
        if key not in answers:
            answers[key] = function(step, *arguments, **options)
        return answers[key]

    return answer
