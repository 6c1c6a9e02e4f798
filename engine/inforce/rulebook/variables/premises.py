"""What a timeline says of the names in a formula, for the normal form of its sums."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise

from inforce.diagnostics import InforceError
from inforce.formula.normal_form import Premises, is_nil_without_rows
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.choices import Choices
from inforce.rulebook.variables.fingerprints import fingerprint


def premises_of(analysis: Analysis, choices: Choices) -> Premises:
    """For a formula of this version with these choices beside it. They hold on every day of the version's timeline.

    A parameter is steady if no version of that timeline changes it among the terms of one sum. An amendment that is
    written later may do so. To prove what holds whatever is amended, replace `is_steady` with one that says False.
    """
    names, is_pinned = _names_in(analysis.timeline), choices.parameters_at != "own-time"
    return Premises(
        analysis.inference,
        choices.keys_found,
        lambda dimension: _has_fixed_ids(analysis, dimension),
        lambda name, on_any_days: is_pinned or names.is_steady(name, on_any_days),
        names.needs_rows,
    )


def _has_fixed_ids(analysis: Analysis, name: str) -> bool:
    dimension = analysis.vocabulary.dimensions[name]
    register = analysis.vocabulary.tables.get(dimension.listed_in or "")
    # A register in the rules can be amended among the terms of one sum.
    return bool(dimension.choices or (register and not register.optional and not register.written))


class _Names:
    def __init__(self, analyses: Analyses) -> None:
        self.analyses, self.timeline = analyses, analyses.timeline
        self._steady: dict[tuple[str, bool], bool] = {}
        self._needs_rows: dict[tuple[str, str], bool] = {}

    def is_steady(self, name: str, on_any_days: bool) -> bool:
        if (name, on_any_days) not in self._steady:
            periods = self.timeline.book.calendar.periods
            self._steady[name, on_any_days] = all(
                fingerprint(self.analyses.of(before), name) == fingerprint(self.analyses.of(after), name)
                for before, after in pairwise(self.timeline.versions)
                if on_any_days or periods.around(after.span.first).first != after.span.first
            )
        return self._steady[name, on_any_days]

    def needs_rows(self, label: str, dimension: str) -> bool:
        if (label, dimension) not in self._needs_rows:
            # Until it is known, so that a definition which reads itself ends the search.
            self._needs_rows[label, dimension] = False
            sides = map(self.analyses.of, self.timeline.versions)
            self._needs_rows[label, dimension] = all(
                self._needs_rows_in(side, label, dimension) for side in sides if label in side.symbols
            )
        return self._needs_rows[label, dimension]

    def _needs_rows_in(self, analysis: Analysis, label: str, dimension: str) -> bool:
        symbol = analysis.symbols[label]
        if dimension not in symbol.shape.dimensions or symbol.role == "dimension":
            return False
        if symbol.role == "column":
            table, _, column = label.partition(".")
            return not analysis.vocabulary.tables[table].column(column).default
        if symbol.role == "table":
            return True
        try:
            variable = analysis.variable(label)
        except InforceError:
            return False
        if variable.is_carried:
            return False
        if variable.for_each and is_nil_without_rows(variable.for_each, dimension, self.needs_rows):
            return True
        return all(is_nil_without_rows(case.formula, dimension, self.needs_rows) for case in variable.cases)


@lru_cache(maxsize=4)
def _names_in(timeline: Timeline) -> _Names:
    return _Names(Analyses(timeline))
