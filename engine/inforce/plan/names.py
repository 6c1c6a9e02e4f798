"""What planning one formula needs from outside it. The planner provides it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from datetime import date
from typing import Any, Protocol

from inforce.calendar import within_period
from inforce.formula.tree import Node, Reference
from inforce.plan.constants import Cell, Known
from inforce.plan.facts import Facts
from inforce.plan.rows import Rows
from inforce.plan.steps import Step
from inforce.plan.versions import Setting


class Values(Protocol):
    """Works out the few values that shape a plan. The executor is one."""

    def single(self, step: Step) -> Cell: ...

    def distinct(self, step: Step, rows: Rows) -> list[Any]:
        """The different values that a step has at some rows, in order, without missing ones."""


class Names(Protocol):
    @property
    def facts(self) -> Facts: ...

    def formula(self, node: Node, setting: Setting) -> Step: ...

    def named(self, reference: Reference, setting: Setting, earlier: bool = False) -> Step:
        """A parameter, a variable, a column or whether a table has a row, on the setting's days."""

    def decide(self, step: Step) -> Known:
        """The value of a step that varies by nothing."""

    def distinct(self, step: Step, setting: Setting, among: Step | None = None) -> list[Any] | None:
        """The values of a step, at all its keys or where a condition holds. None without data."""

    def once(self, key: Hashable, plan: Callable[[], Step]) -> Step:
        """Plans a step only the first time that it is asked for."""

    def ending(self, span: str, day: date, setting: Setting) -> Step:
        """Whether a register's span is this owner's and ends on that day."""


def is_single(node: Node, setting: Setting) -> bool:
    """Whether, as written, it has one value for all the rows being worked out."""
    shape = setting.shape(node)
    return not (shape.dimensions or shape.outer or varies_by_day(node, setting))


def varies_by_day(node: Node, setting: Setting) -> bool:
    shape = setting.shape(node)
    return within_period(shape.grain) or (bool(shape.spans) and within_period(setting.site.grain))
