"""The "before" or "after" side of a redline: one version of the rules and the changes in force in it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property, lru_cache, partial

import attrs

from inforce.calendar import Span
from inforce.formula.functions import reaches_other_days
from inforce.formula.tree import Call, references
from inforce.review.diff.verdict import Witness
from inforce.rulebook.model import Change
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.fingerprints import takes_other_days, written_rows
from inforce.rulebook.variables.variable import Variable


@attrs.frozen(eq=False, slots=False)
class Side:
    timeline: Timeline
    version: Version
    # The changes that are laid over the baseline.
    changes: tuple[Change, ...]
    # Shared by sides that are compared in many pairs. Two wordings then get one witness, of the first pair's days.
    witnesses: dict[Hashable, Witness] | None = None
    # Verdicts take proofs and searches, for which a redline that follows typing cannot wait.
    is_judged: bool = True

    @staticmethod
    def of(timeline: Timeline, version: Version) -> Side:
        active = (change for change, span in timeline.schedule.changes.items() if version.span.first in span)
        return Side(timeline, version, tuple(active))

    @cached_property
    def analyses(self) -> Analyses:
        """Of the other versions on its timeline, which a window or a look-back meets."""
        return _analyses(self.timeline)

    @cached_property
    def analysis(self) -> Analysis:
        return self.analyses.of(self.version)

    @cached_property
    def needs(self) -> dict[str, set[str]]:
        """Everything that each output rests on."""
        return {name: self.rests_on([name]) for name in self.analysis.outputs}

    def rests_on(self, names: Iterable[str]) -> set[str]:
        """These names, all that they read, and the registers and tables against which that is checked."""
        analysis = self.analysis
        found, tables = (
            closure(analysis, [name for name in names if name in analysis.symbols]),
            analysis.vocabulary.tables,
        )
        keys = {own for name in (*found.variables, *found.tables) for own in analysis.symbols[name].shape.dimensions}
        columns = [own for name in found.tables for own in tables[name].columns]
        columns += [own for name, own in analysis.vocabulary.dimensions.items() if name in keys]
        lists = [*(own.listed_in for own in columns), *(tables[name].known_in for name in found.tables)]
        return (
            {*found.variables, *found.parameters, *found.tables, *written_rows(analysis, found), *keys}
            | set(filter(None, [*lists, *(own.family for own in columns)]))
            | analysis.functions.called_by(found.variables)
        )

    def read_on(self, other: Side) -> dict[str, set[str]]:
        """What each output rests on under the rules of another version, whose days it may read."""
        periods = self.timeline.book.calendar.periods
        days = self.version.span
        shares_period = Span(periods.around(days.first).first, periods.around(days.last).last).overlap(
            other.version.span
        )
        read = self._read_in_period if shares_period else self._read_on_other_days
        return {name: other.rests_on(names) for name, names in read.items() if names}

    @cached_property
    def _read_on_other_days(self) -> dict[str, set[str]]:
        """By each output: in a window, by `previous`, or in a span."""
        valid = self.analysis.valid_variables.items()
        far = {name: read for name, own in valid if (read := own.memo.once(Side, partial(read_on_other_days, own)))}
        if not far:
            return {output: set() for output in self.analysis.outputs}
        return {output: {own for name in needs for own in far.get(name, ())} for output, needs in self.needs.items()}

    @cached_property
    def _read_in_period(self) -> dict[str, set[str]]:
        """A value per period reads each day's rules, and a day reads the rules of its period's end."""
        variables = self.analysis.declarations

        def mixed(needs: set[str]) -> bool:
            return any(takes_other_days(self.analysis.variable(name)) for name in needs & variables.keys())

        sound = {name: needs for name, needs in self.needs.items() if not closure(self.analysis, [name]).faults}
        return {
            name: needs - {name} if mixed(needs) else self._read_on_other_days[name] for name, needs in sound.items()
        }


def read_on_other_days(variable: Variable) -> set[str]:
    """The names in its windows and look-backs. A variable per span is itself worked out on another day."""
    nodes = [node for tree in variable.formulas() for node in tree.walk()]
    if variable.declaration.span:
        return {variable.name, *(own.name for tree in variable.formulas() for own, _ in references(tree))}
    calls = (own for own in nodes if isinstance(own, Call) and (own.label == "previous" or reaches_other_days(own)))
    return {own.name for call in calls for own, _ in references(call)}


@lru_cache(maxsize=16)
def _analyses(timeline: Timeline) -> Analyses:
    return Analyses(timeline)
