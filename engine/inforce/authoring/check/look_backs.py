"""Rules out, without planning, that a variable reads something from before it began.

Planning each variable at the start of each version would find the same, but it is slow. Most formulas show how many
periods back they can reach. If all that one names was in force throughout those, there is nothing to find.
"""

from __future__ import annotations

from inforce.calendar import ONE_DAY
from inforce.formula.functions import reaches_other_days
from inforce.formula.tree import Call, Node, Number, Operation, Reference, looked_up
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import reads
from inforce.rulebook.variables.variable import Variable


class LookBacks:
    def __init__(self, analyses: Analyses, analysis: Analysis) -> None:
        self.analyses, self.analysis = analyses, analysis
        self._lasting: dict[int, set[str]] = {}

    def may_reach_too_far(self, variable: Variable) -> bool:
        back, names = variable.memo.once(LookBacks, lambda: self._reach(variable))
        if back is None:
            return True
        if back not in self._lasting:
            self._lasting[back] = self._in_force_for(back)
        return not names <= self._lasting[back]

    def _reach(self, variable: Variable) -> tuple[int | None, set[str]]:
        """At most how many periods before its own it reads, if that is plain, and what it reads."""
        nodes = [node for tree in variable.formulas() for node in tree.walk()]
        symbols, owners = self.analysis.symbols, self.analysis.inference.owners
        if any(own.label in owners or (own.label in symbols and symbols[own.label].shape.spans) for own in nodes):
            return None, set()
        steps = [_periods_back(node) for node in nodes if isinstance(node, Call)]
        names = {name for name, _ in reads(self.analysis, variable.name, checks=False)}
        return None if None in steps else sum(filter(None, steps)), names

    def _in_force_for(self, back: int) -> set[str]:
        """The names in force from so many periods before the version's first one, and in the version."""
        timeline, version = self.analyses.timeline, self.analysis.version
        periods, start = timeline.book.calendar.periods, timeline.book.start
        number = periods.number(version.span.first) - back
        if number < periods.number(start) or (first := periods.days(number).first) < start:
            return set()
        names = _in_force(self.analysis)
        while first < version.span.first:
            version = timeline.covering(version.span.first - ONE_DAY)
            names = names & _in_force(self.analyses.of(version))
        return names


def _periods_back(call: Call) -> int | None:
    if call.label == "previous":
        # A step of a shorter time is counted as a whole period.
        found = looked_up(call)
        return found[1] if found else None
    if call.options.keys() & {"from", "last", "within"} == {"from"}:
        return _periods_before(call.options["from"])
    return None if reaches_other_days(call) else 0


def _periods_before(node: Node) -> int | None:
    """The n of `period - n`."""
    if isinstance(node, Operation) and node.label == "-" and node.children[0] == Reference.of("period"):
        return int(count.value) if isinstance(count := node.children[1], Number) else None
    return None


def _in_force(analysis: Analysis) -> set[str]:
    def find() -> set[str]:
        valued = (name for name, own in analysis.version.parameters.items() if own.value is not None)
        tables = (name for name, own in analysis.vocabulary.tables.items() if not own.written or own.written.in_force)
        return {*analysis.declarations, *valued, *tables}

    return analysis.memo.once(_in_force, find)
