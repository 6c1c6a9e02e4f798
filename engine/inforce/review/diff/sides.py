"""The "before" or "after" side of a redline: one version of the rules and the changes in force in it."""

from __future__ import annotations

from functools import cached_property

import attrs

from inforce.rulebook.model import Change
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.fingerprints import written_rows


@attrs.frozen(eq=False, slots=False)
class Side:
    timeline: Timeline
    version: Version
    # The changes that are laid over the baseline.
    changes: tuple[Change, ...]

    @staticmethod
    def of(timeline: Timeline, version: Version) -> Side:
        active = (change for change, span in timeline.schedule.changes.items() if version.span.first in span)
        return Side(timeline, version, tuple(active))

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.timeline, self.version)

    @cached_property
    def needs(self) -> dict[str, set[str]]:
        """Everything that each output rests on."""
        closures = {name: closure(self.analysis, [name]) for name in self.analysis.outputs}
        return {
            name: {*found.variables, *found.parameters, *found.tables, *written_rows(self.analysis, found)}
            | self.analysis.functions.called_by(found.variables)
            for name, found in closures.items()
        }
