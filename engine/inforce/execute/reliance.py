"""Finds the assumptions that a result rested on: those of the cases and parameters that its rows needed.

The search goes only where an assumption is still to be found, and tries a sample of many rows before it tries them all.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress

import attrs

from inforce.calendar import within_period
from inforce.diagnostics import InforceError
from inforce.execute.descent import applying_cases, merged, narrowed, needs
from inforce.execute.rows import list_rows
from inforce.execute.scope import NO_KEYS, Domain, Lacking, Source
from inforce.plan.plans import Plan
from inforce.plan.sparsity import EVERYWHERE, lists_itself, useful_filters
from inforce.plan.steps import Cases, Decided, Defined, Function, Parameter, Rows, Step, walk
from inforce.rulebook.assumptions import Assumption, behind_name, reading_of

_SAMPLE = 5_000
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
        for step, rows in self._gates(plan):
            # It may vary by ids that only its readers know. Then all that it could rest on is listed.
            with suppress(InforceError, Lacking):
                self._search(step, list_rows(self.source, rows) if rows else NO_KEYS)
                continue
            self.found |= self._possible[step]
        for step in (step for step in self._new_steps(plan) if isinstance(step, Defined)):
            self._trace_filters(step)

    def behind(self, step: Function) -> Assumed:
        """All that a function rests on, at any of its keys."""
        if step.address not in self.prepared:
            inner, table = Reliance(self.source), self.source.tabulate(step)
            inner._own, inner._possible = self._own, self._possible
            inner._search(step, Domain(table.frame, table.dimensions, table.grain))
            return frozenset(inner.found)
        return self.prepared[step.address]

    @staticmethod
    def _new_steps(plan: Plan) -> list[Step]:
        """Without those that only checks read: no amount rests on them."""
        steps = set(plan.steps)
        return list(walk([plan.value], lambda step: step not in steps))

    def _trace_filters(self, step: Defined) -> None:
        """Rows that a sum's `where` turns away leave no result to search from, yet their absence rests on its rule."""
        for branch in (own for own in step.cases.branches if own.formula and not own.when):
            own = self._assumed(step) | reading_of(branch.case.provision)
            sums = (part for part in branch.parts.values() if isinstance(part, Function) and lists_itself(part))
            for terms in (terms for part in sums for terms in part.terms):
                if terms.keeps and (not own <= self.found or self._is_open(terms.keeps)):
                    rows = list_rows(self.source, terms.rows)
                    self.found |= frozenset() if rows.frame.is_empty() else own
                    self._search(terms.keeps, rows)

    def _gates(self, plan: Plan) -> Iterator[tuple[Step, Rows | None]]:
        """What ruled out rows or branches before they were worked out, and so cannot be found from the result."""
        own = self._new_steps(plan)
        yield from ((step.reason, None) for step in own if isinstance(step, Decided) and self._is_open(step.reason))
        for cases in (step for step in own if isinstance(step, Cases)):
            ruled_out = (branch.when for branch in cases.branches if branch.when and not branch.formula)
            yield from ((when, None) for when in ruled_out if self._is_open(when))
        for rows in [plan.rows, *(terms.rows for step in own if isinstance(step, Function) for terms in step.terms)]:
            for step in (step for clause in rows.support for step in useful_filters(clause, rows)):
                if self._is_open(step):
                    keys = tuple(sorted(step.dimensions))
                    yield step, attrs.evolve(rows, support=EVERYWHERE, dimensions=keys, grain=step.grain, note=None)

    def _search(self, root: Step, rows: Domain) -> None:
        thinned: list[Domain] = []

        def sample(own: Domain) -> Domain:
            if own.frame.height <= _SAMPLE:
                return own
            thinned.append(own)
            return attrs.evolve(own, frame=own.frame.sample(_SAMPLE, seed=0))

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
        if not isinstance(step, Defined | Parameter):
            return frozenset()
        version, name = step.analysis.version, step.variable.name if isinstance(step, Defined) else step.name
        key = name, version, max(min(step.span.last, version.span.last), version.span.first)
        if key not in self._own:
            self._own[key] = behind_name(step.analysis.timeline, version, name, key[2])
        return self._own[key]


def is_whole_period_work(step: Step) -> bool:
    """A function that a carried value reads, but that waits for no other period. A cluster works these out ahead."""
    is_own = isinstance(step, Function) and step.address is not None and not step.carried
    return is_own and not within_period(step.grain) and lists_itself(step)
