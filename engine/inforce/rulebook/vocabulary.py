"""The declarations that formulas can use besides variables: dimensions, tables, parameters and events."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from typing import Literal

import attrs

from inforce.calendar import Duration, time_columns
from inforce.rulebook.memo import Memo
from inforce.rulebook.source import Scalar
from inforce.rulebook.written_rows import WrittenRows

# The names of the columns that hold the bounds of a row's validity.
FROM, UNTIL = "#from", "#until"


@attrs.frozen
class SpanColumns:
    """The columns of a register that make each of its ids a run of days, such as a bill."""

    first: str
    last: str
    owner: str


@attrs.frozen
class Column:
    """A key or value column. A dimension is described by the key column that holds it."""

    name: str
    # number, text, date, period or timestamp.
    kind: str
    heading: str
    description: str = ""
    unit: str = ""
    # None for a supplied variable, whose digits are all kept.
    decimals: int | None = 0
    absent_is_zero: bool = False
    minimum: Fraction | None = None
    # The dimension whose ids it holds, after following same_as.
    family: str | None = None
    choices: tuple[str, ...] = ()
    listed_in: str | None = None
    not_before: str | None = None
    optional: bool = False
    span: SpanColumns | None = None
    # For a key that one table heads in its own way, its heading elsewhere.
    usual_heading: str = ""
    # Of dates and times that have no offset. None for the rules' own clock.
    zone: str | None = None
    # Whether a cell may be blank. In an optional column it may too, and the column may be left out.
    blank: bool = False
    absent_is_latest: bool = False
    # How long the latest row holds. None for until the next, however late that is.
    holds_for: Duration | None = None
    # What an absent row or a blank cell means: a number, an id, or the number of a day.
    default: Fraction | str | int | None = None
    # Each code in the files with its label, and the label of any other code.
    labels: tuple[tuple[str, str], ...] = ()
    other: str | None = None

    @property
    def may_be_blank(self) -> bool:
        return self.blank or self.optional


@attrs.frozen
class Validity:
    """The headings under which a table's files say when each row starts and ends."""

    start: str
    end: str
    # Whether the end is the last day included, and not the first moment left out.
    through: bool = False
    # Of cells that have no offset. None for the rules' own clock.
    zone: str | None = None


@attrs.frozen
class TimeColumns:
    """The headings under which a table's files give the time: `column`, or `date` with `number` or `hour_ending`."""

    column: str = ""
    # start or end.
    marks: str = ""
    # Of cells that have no offset. None for the rules' own clock.
    zone: str | None = None
    date: str = ""
    number: str = ""
    hour_ending: str = ""
    # How long a row of a table by interval is, if the rulebook says.
    minutes: int | None = None


@attrs.frozen
class Table:
    name: str
    keys: tuple[Column, ...]
    grain: str | None
    columns: tuple[Column, ...]
    description: str = ""
    optional: bool = False
    known_in: str | None = None
    # The key whose every id should have a row at every time.
    series: str | None = None
    # Whether a period with no rows is normal, although the file is required.
    sparse: bool = False
    # For a table in the rules, its rows. Each version has its own.
    written: WrittenRows | None = None
    time: TimeColumns | None = None
    # The date order and decimal mark of its files, if the rulebook says.
    dates: str | None = None
    decimal: str | None = None
    valid: Validity | None = None
    # A plan reads ranges of time as a table with a row at each time. This is the declared table that it comes from.
    source: Table | None = None
    # In such a table, the column whose rows each hold until the next, if that is where the ranges come from.
    latest: str = ""
    # Whether it has only the whole days of each range, only the rest, or each day that a range touches. None for all.
    part: Literal["whole days", "rest", "days touched"] | None = None

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(key.name for key in self.keys)

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(column.heading for column in (*self.times, *self.keys, *self.columns)))

    @property
    def times(self) -> tuple[Column, ...]:
        """The columns that hold a row's time."""
        if valid := self.valid:
            end = Column(UNTIL, "last_day" if valid.through else "bound", valid.end, zone=valid.zone, blank=True)
            return Column(FROM, "bound", valid.start, zone=valid.zone), end
        plain, time = tuple(Column(name, name, name) for name in time_columns(self.grain)), self.time
        if not time:
            return plain
        if time.column:
            return (Column("#time_cell", "time", time.column),)
        if time.number:
            return Column("date", "date", time.date), Column("#number", "day_part", time.number)
        return Column("date", "date", time.date), Column("#hour_ending", "hour_ending", time.hour_ending), *plain[2:]

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


@attrs.frozen
class Parameter:
    name: Scalar
    description: str
    unit: str
    choices: tuple[str, ...]
    # As written, so that -4.00 is shown as -4.00. None before its first value.
    value: str | None = None
    assumed: str = ""
    origin: str = "baseline"
    # The values that the manifest gives it from later days, in order.
    dated: tuple[tuple[date, str], ...] = ()


@attrs.frozen
class Event:
    name: Scalar
    description: str
    day: date | None
    published: date | None
    assumed: str
    not_before: date | None


@attrs.frozen
class Vocabulary:
    dimensions: Mapping[str, Column] = attrs.field(factory=dict)
    tables: Mapping[str, Table] = attrs.field(factory=dict)
    parameters: Mapping[str, Parameter] = attrs.field(factory=dict)
    events: Mapping[str, Event] = attrs.field(factory=dict)
    # Where each of those names was declared.
    declared: Mapping[str, Scalar] = attrs.field(factory=dict)
    # What the versions of all timelines with this vocabulary share.
    memo: Memo = attrs.field(factory=Memo, init=False, repr=False, eq=False)
