"""Finds the assumptions that a result rested on: those of the cases and parameters that its rows needed.

The search goes only where an assumption is still to be found, and tries a sample of many rows before it tries them all.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from random import Random

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.diagnostics import InforceError
from inforce.execute.needed_rows import applying_cases, merged, narrowed, needs
from inforce.execute.rows import list_rows
from inforce.execute.scope import Domain, Lacking, Source
from inforce.plan.functions import Function
from inforce.plan.gates import Gate, gates
from inforce.plan.plans import Plan
from inforce.plan.sparsity import lists_itself
from inforce.plan.steps import Cases, Defined, Parameter, RuleColumn, Step, walk
from inforce.rulebook.assumptions import Assumption, assumptions_of, reading_of

_SAMPLE, _RUN = 5_000, 20
Assumed = frozenset[Assumption]


class Reliance:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.found: set[Assumption] = set()
        # What functions that were worked out in another process rested on, by address.
        self.prepared: dict[Hashable, Assumed] = {}
        self._own: dict[Hashable, Assumed] = {}
        self._possible: dict[Step, Assumed] = {}
        self._traced: dict[tuple[Step, bool], Domain] = {}

    def trace(self, plan: Plan, result: Domain) -> None:
        """A result rests on its own rule even if it has no rows, and on whatever kept it from having more."""
        self.found |= self._assumed(plan.value)
        if isinstance(plan.value, Defined) and len(plan.value.cases.branches) == 1:
            self.found |= reading_of(plan.value.cases.branches[0].case.provision)
        self._search(plan.value, result)
        for gate in gates(plan):
            self._pass(gate)

    def behind(self, step: Function) -> Assumed:
        """All that a function rests on, at any of its keys."""
        if step.address not in self.prepared:
            inner, table = Reliance(self.source), self.source.tabulate(step)
            inner._own, inner._possible = self._own, self._possible
            inner._search(step, Domain(table.frame, table.dimensions, table.grain))
            return frozenset(inner.found)
        return self.prepared[step.address]

    def _pass(self, gate: Gate) -> None:
        own = self._assumed(gate.rule[0]) | reading_of(gate.rule[1].case.provision) if gate.rule else frozenset()
        if not self._is_open(gate.cause) and own <= self.found:
            return
        # Its rows may need ids that only its readers know. Then all that it could rest on is listed.
        with suppress(InforceError, Lacking):
            if gate.rows:
                rows = list_rows(self.source, gate.rows)
                self.found |= frozenset() if rows.frame.is_empty() else own
                self._search(gate.step, rows)
                return
        self.found |= own | self._possible[gate.cause]

    def _search(self, root: Step, rows: Domain) -> None:
        thinned: list[Domain] = []

        def sample(own: Domain) -> Domain:
            if own.frame.height <= _SAMPLE:
                return own
            thinned.append(own)
            return attrs.evolve(own, frame=_sample(own.frame))

        self._descend(root, rows, sample, True)
        if thinned:
            self._descend(root, rows, lambda own: own, False)

    def _descend(self, root: Step, rows: Domain, thinned: Callable[[Domain], Domain], is_sample: bool) -> None:
        if not self._is_open(root):
            return
        pending = {root: narrowed(self.source, rows, root)}
        for step in reversed(list(walk([root], lambda step: not self._is_open(step)))):
            if step not in pending or not self._is_open(step):
                continue
            rows = self._untraced(step, pending.pop(step), is_sample)
            if rows.frame.is_empty():
                continue
            if root.carried and is_whole_period_work(step):
                assert isinstance(step, Function)
                self.found |= self.behind(step)
                continue
            if isinstance(step, Cases):
                for branch, applying in applying_cases(self.source, step, rows):
                    self.found |= frozenset() if applying.frame.is_empty() else reading_of(branch.case.provision)
            else:
                self.found |= self._assumed(step)
            for inner, own, _ in needs(self.source, step, rows, self._is_open, thinned):
                if self._is_open(inner) and not own.frame.is_empty():
                    pending[inner] = merged(pending.get(inner), narrowed(self.source, own, inner))
            if not pending:
                break

    def _untraced(self, step: Step, rows: Domain, is_sample: bool) -> Domain:
        """Each period of a long run would otherwise search the whole history of its carried values again."""
        if not (isinstance(step, Defined) and step.is_carried):
            return rows
        before = self._traced.get((step, is_sample))
        self._traced[step, is_sample] = merged(before, rows)
        if before is None:
            return rows
        return attrs.evolve(rows, frame=rows.frame.join(before.frame, on=rows.frame.columns, how="anti"))

    def _is_open(self, step: Step) -> bool:
        """Whether it could rest on an assumption that has not been found."""
        if step not in self._possible:
            for own in walk([step], self._possible.__contains__):
                self._possible[own] = self._assumed(own).union(*(self._possible[inner] for inner in own.inputs))
        return not self._possible[step] <= self.found

    def _assumed(self, step: Step) -> Assumed:
        if isinstance(step, Cases):
            return frozenset().union(*(reading_of(own.case.provision) for own in step.branches if own.formula))
        if not isinstance(step, Defined | Parameter | RuleColumn):
            return frozenset()
        version, name = step.analysis.version, step.variable.name if isinstance(step, Defined) else step.name
        name = step.read.table.name if isinstance(step, RuleColumn) else name
        key = name, version, max(min(step.span.last, version.span.last), version.span.first)
        if key not in self._own:
            self._own[key] = assumptions_of(step.analysis.timeline, version, name, key[2])
        return self._own[key]


def _sample(frame: pl.DataFrame) -> pl.DataFrame:
    """Short runs of neighbours. In a file sorted by time they have few times, which makes their look-ups cheap."""
    starts = Random(0).sample(range(0, frame.height, _RUN), max(_SAMPLE // _RUN, 1))
    return frame[[row for start in sorted(starts) for row in range(start, min(start + _RUN, frame.height))]]


def is_whole_period_work(step: Step) -> bool:
    """A function that a carried value reads, but that waits for no other period. A cluster works these out ahead."""
    is_own = isinstance(step, Function) and step.address is not None and not step.carried
    return is_own and not within_period(step.grain) and lists_itself(step)
