"""What the planner returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import attrs

from inforce.diagnostics import Diagnostic
from inforce.plan.rows import Rows
from inforce.plan.steps import Column, Defined, Given, Read, Site, Step, walk
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.variable import Guard


@attrs.frozen(eq=False)
class Check:
    """A condition that each row of a table must meet."""

    guard: Guard
    site: Site
    listed: Column
    # Only the rows with these ids are checked.
    fixed: Mapping[str, str]
    require: Step
    notes: tuple[Diagnostic, ...]


@attrs.frozen(eq=False)
class Plan:
    """One variable on days that lie in one period and one version."""

    name: str
    analysis: Analysis
    value: Step
    rows: Rows
    # Rows at which this is false are not listed.
    only: Step | None
    checks: tuple[Check, ...]
    # All that the value and the checks that refuse rest on, each after its inputs.
    steps: tuple[Step, ...]

    @property
    def reads(self) -> list[Read]:
        """The rows that must be complete. A stated position is complete by definition."""
        new, roots = set(self.steps), [self.value, *(step for own in self.checks for step in (own.listed, own.require))]

        def is_done(step: Step) -> bool:
            return (isinstance(step, Given) and step.stated) or (
                isinstance(step, Defined) and step.is_carried and step not in new
            )

        return list(dict.fromkeys(step.read for step in walk(roots, is_done) if isinstance(step, Column)))

    @property
    def notes(self) -> Iterator[Diagnostic]:
        for part in (*self.steps, *self.checks):
            yield from part.notes if isinstance(part, Defined | Given | Check) else ()

    @property
    def supplied(self) -> set[str]:
        return {step.name for step in self.steps if isinstance(step, Given) and not step.stated}
