"""Finds the outputs and the periods of the data that an amendment can change, from the rules and without settling."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from datetime import date

from inforce.calendar import Span, within_period
from inforce.diagnostics import InforceError, misuse, suggestion
from inforce.plan.jobs import Job, variable_names
from inforce.review.impact.jobs import NotCompared, plan_steps
from inforce.review.impact.scenario_steps import ScenarioStep
from inforce.rulebook.timeline.versions import Version
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.fingerprints import fingerprint_on
from inforce.tables.data import Data


def periods_with_rows(data: Data) -> dict[str, set[int]]:
    """By table. Rows that hold over a range of time are standing facts, and tell nothing of the days to settle."""
    first = data.book.calendar.periods.number(data.book.start)
    tables = (own for name, own in data.vocabulary.tables.items() if name in data.inputs.by_name)
    read = dict(data.read)
    found = {str(own.name): set(data.periods(own)) for own in tables if own.grain and not own.valid}
    # No result rests on a file merely because its dates were looked at.
    data.read = read
    return {name: {period for period in own if period >= first} for name, own in found.items()}


class Touched:
    """Tells which outputs may differ between the sides. Any other is sure to have the same values on both."""

    def __init__(self, steps: list[ScenarioStep], data: Data, names: Sequence[str]) -> None:
        self.sides, self.data, self.names = [step.analyses for step in steps], data, names
        self._found: dict[tuple[Version, ...], list[str]] = {}

    def within(self, span: Span) -> list[str]:
        parts = {part for side in self.sides for part in side.timeline.split(span)}
        found = {name for part in sorted(parts) for name in self._on(part.first)}
        return [name for name in self.names if name in found]

    def _on(self, day: date) -> list[str]:
        """One day stands for all that have the same versions, on the day itself and at the end of its period."""
        end = self.data.book.calendar.periods.around(day).last
        key = tuple(side.timeline.on(day) for side in self.sides)
        key += tuple(own for side in self.sides for own in side.timeline.versions if end in own.span)
        if key not in self._found:
            self._found[key] = [
                name for name in self.names if len({self._meaning(s, name, day) for s in self.sides}) > 1
            ]
        return self._found[key]

    def _meaning(self, side: Analyses, name: str, day: date) -> Hashable:
        declared = side.on(day).declarations.get(name)
        return declared and (declared.output, fingerprint_on(side, name, Span(day, day), self.data.inputs.by_name))


def amounts_by_party(steps: list[ScenarioStep]) -> list[str]:
    party = steps[0].analyses.timeline.book.party
    every = (step.analyses.of(version) for step in steps for version in step.analyses.timeline.versions)
    declared = ((name, analysis.declarations[name]) for analysis in every for name in analysis.outputs)
    return list(dict.fromkeys(name for name, own in declared if own.output == "amount" and party in own.dimensions))


def plan_touched(
    steps: list[ScenarioStep], changes: Touched, periods: list[Span], listed: Mapping[str, set[int]], asked: bool
) -> tuple[list[list[Job]], list[NotCompared]]:
    """The jobs of each touched output, in each period for which one of its tables has rows.

    `asked` says that the user named the variables, which then need not be outputs.
    """
    data, known = changes.data, {name for step in steps for name in variable_names(step.analyses)}
    for name in (name for name in changes.names if name not in known):
        raise misuse(f"the rulebook has no variable '{name}'", suggestion(name, known))
    plans, skipped = [list[Job]() for _ in steps], list[NotCompared]()
    unlisted: dict[str, None] = {}
    for span in periods:
        try:
            touched = changes.within(span)
        except InforceError as error:
            if any(fault.code != "conflict" for fault in error.diagnostics):
                raise
            skipped.append(NotCompared("every output", f"the rules clash: {error.diagnostics[0].message}", (span,)))
            continue
        names = [name for name in touched if _has_rows(steps, data, name, span, listed)]
        unlisted |= dict.fromkeys(name for name in touched if name not in names)
        own, left = plan_steps(steps, data, span, names, required=False, keep_plain=asked)
        skipped += [NotCompared(each.name, each.reason, each.spans or (span,)) for each in left]
        for jobs, found in zip(plans, own, strict=True):
            jobs.extend(found)
    tried = {*(job.name for jobs in plans for job in jobs), *(own.name for own in skipped)}
    reason = "the data has no rows for it in a period that the amendment changes"
    return plans, [*skipped, *(NotCompared(name, reason) for name in unlisted if name not in tried)]


def _has_rows(steps: list[ScenarioStep], data: Data, name: str, span: Span, listed: Mapping[str, set[int]]) -> bool:
    """An output is judged by the tables of its own kind of time. One that reads no dated table has every period."""
    sides = [step.analyses.on(day) for step in steps for day in (span.first, span.last)]
    sides = [side for side in sides if name in side.declarations]
    reached = [(side, closure(side, [name], data.names)) for side in sides]
    tables = {table for _, found in reached for table in found.tables if table in listed}
    # An opening position is stated for the period before those that the data is about.
    stated = (side.declarations[own].stated_in for side, found in reached for own in found.variables)
    tables -= {column.partition(".")[0] for column in stated if column}
    if all(within_period(side.declarations[name].grain) for side in sides):
        tables = {table for table in tables if within_period(data.vocabulary.tables[table].grain)} or tables
    return not tables or any(data.book.calendar.period_of(span) in listed[table] for table in tables)
