"""The values that a proof knows nothing of, and the few facts that hold of them whatever the data.

Each fact bounds one unknown, and each unknown has one declaration behind it, so facts cannot contradict each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import z3

from inforce.calendar import FIRST_DAY, LAST_DAY, Calendar, day_number
from inforce.formula.shapes import Shape
from inforce.formula.units import parse_unit
from inforce.proofs.operators import TRUE, Term
from inforce.rulebook.model import Book
from inforce.rulebook.vocabulary import Column, Table


class Unknowns:
    def __init__(self, calendar: Calendar, complete: bool) -> None:
        """With `complete`, no input is missing."""
        self.calendar, self.complete = calendar, complete
        self.facts: list[Any] = []
        self.ids: dict[str, int] = {}

    def id(self, text: str) -> Any:
        return z3.IntVal(self.ids.setdefault(str(text), -1 - len(self.ids)))

    def value(self, name: str, shape: Shape, keys: Sequence[Any] = ()) -> Any:
        sorts = {"number": z3.RealSort, "condition": z3.BoolSort, "table": z3.BoolSort}
        value = _applied(name, keys, sorts.get(shape.kind, z3.IntSort)())
        if shape.choices:
            self.facts.append(z3.Or([value == self.id(choice) for choice in shape.choices]))
        if shape.kind in ("date", "period"):
            number = day_number if shape.kind == "date" else self.calendar.periods.number
            self.facts.append(z3.And(number(FIRST_DAY) <= value, value <= number(LAST_DAY)))
        return value

    def condition(self, name: str, keys: Sequence[Any]) -> Any:
        return _applied(name, keys, z3.BoolSort())

    def defined(self, name: str, keys: Sequence[Any]) -> Any:
        return TRUE if self.complete else self.condition(f"{name} is there", keys)

    def anything(self, name: str, shape: Shape, keys: Sequence[Any], filled_like: str = "") -> Term:
        """A value that may be missing or empty. It is empty just where the one that it is `filled_like` is."""
        value = self.value(name, shape, keys)
        if shape.kind != "number":
            return Term(value, self.defined(name, keys))
        filled = self.condition(f"{filled_like or name} is filled", keys)
        self.facts.append(z3.Or(filled, value == 0))
        return Term(value, self.defined(name, keys), filled)

    def listed(self, table: Table, mark: str, keys: Sequence[Any]) -> Term:
        """`mark` tells one reading of a table from another, such as at an earlier time."""
        name = table.name + mark
        # A table in the rules says nothing of days that it does not cover.
        return Term(self.condition(name, keys), self.defined(name, keys) if table.written else TRUE)

    def column(self, table: Table, column: Column, shape: Shape, mark: str, keys: Sequence[Any], book: Book) -> Term:
        name, listed = f"{table.name}.{column.name}{mark}", self.listed(table, mark, keys)
        value = self.value(name, shape, keys)
        if column.minimum is not None:
            self.facts.append(_at_least(value, table, column, book))
        if column.absent_is_zero:
            self.facts.append(z3.Or(listed.value, value == 0))
            return Term(value, listed.defined, listed.value)
        if column.default is not None:
            return Term(value, listed.defined)
        # Where all is taken to be there, a test for a row must still be free to fail.
        if self.complete or column.may_be_blank or column.absent_is_latest or table.written:
            return Term(value, self.defined(name, keys))
        return Term(value, listed.value)


def _applied(name: str, keys: Sequence[Any], sort: Any) -> Any:
    return z3.Function(name, *(key.sort() for key in keys), sort)(*keys) if keys else z3.Const(name, sort)


def _at_least(value: Any, table: Table, column: Column, book: Book) -> Any:
    """A minimum is of a file's cells. A row by the hour may be spread over intervals, and an absent row is not held."""
    assert column.minimum is not None
    is_spread = table.grain == "interval" and parse_unit(column.unit, book.units) in book.spread
    least = min(column.minimum, column.minimum / book.calendar.intervals_per_hour) if is_spread else column.minimum
    absent = Fraction(0) if column.absent_is_zero else column.default
    return z3.Or(value >= z3.RealVal(str(least)), *([] if absent is None else [value == z3.RealVal(str(absent))]))
