"""The versions of the rules under one scenario, and the one in force on any day."""

from __future__ import annotations

import copy
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property

import attrs

from inforce.calendar import LAST_DAY, ONE_DAY, Span, spans_text
from inforce.diagnostics import Diagnostic, InforceError, refusal
from inforce.rulebook.memo import Memo
from inforce.rulebook.model import BASELINE, CITATION, Amendment, Book, Change, Provision
from inforce.rulebook.source import Scalar
from inforce.rulebook.timeline.blame import blame_drafts, on_superseding_draft
from inforce.rulebook.timeline.overlay import Overlaid, Overlays
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.schedule import build_schedule
from inforce.rulebook.vocabulary import Parameter, Table

SET_BY_SCENARIO = "--set"


@attrs.frozen(eq=False)
class Version:
    """The consolidated rules for a run of days."""

    span: Span
    # What started it: amendments, events, or the end of either.
    causes: tuple[str, ...]
    amendments: tuple[str, ...]
    provisions: Mapping[str, Provision]
    parameters: Mapping[str, Parameter]
    conflicts: tuple[Diagnostic, ...]
    # The tables that are written in the rules, with this version's rows.
    tables: Mapping[str, Table] = attrs.field(factory=dict)

    @property
    def label(self) -> str:
        return f"{'+'.join(self.causes)}@{self.span.first}"

    @cached_property
    def with_formulas(self) -> tuple[Provision, ...]:
        """The provisions that hold a formula, or did. Most hold only words."""
        return tuple([own for own in self.provisions.values() if own.subjects])

    @property
    def tables_in_force(self) -> dict[str, Table]:
        return {name: own for name, own in self.tables.items() if own.written and own.written.in_force}

    def changed_from(self, other: Version) -> set[str]:
        """The ids of the provisions that differ, or that only one has. Every other is the same object in both.

        A provision that is the same can still cite one that has been renumbered.
        """
        return {id for id, _ in self.provisions.items() ^ other.provisions.items()}

    def wording(self, provision: Provision) -> str:
        """A provision's text with each citation given as this version numbers it."""
        return CITATION.sub(
            lambda cited: self.provisions[cited[1]].section if cited[1] in self.provisions else cited[0],
            (provision.text or "").strip(),
        )


class Timeline:
    def __init__(self, book: Book, scenario: Scenario | None = None) -> None:
        self.book, self.scenario = book, scenario or Scenario()
        self.schedule = build_schedule(book, self.scenario)
        self.vocabulary = self.schedule.vocabulary
        spans = [*self.schedule.changes.values(), *self.schedule.amendments.values()]
        ends = {span.last + ONE_DAY for span in spans if span.last < LAST_DAY}
        # Like an amendment with no `published`, a dated value becomes known on its own day.
        self._known = max(self.scenario.known_at or LAST_DAY, book.start)
        dated = ((day, str(name)) for name, own in self.vocabulary.parameters.items() for day, _ in own.dated)
        self._dated = [(day, name) for day, name in dated if book.start < day <= self._known]
        self._starts = sorted({book.start, *ends, *dict(self._dated), *(span.first for span in spans)})
        self._versions: dict[int, Version] = {}
        self.memo = Memo()
        self._overlays = self.vocabulary.memo.once(Overlays, lambda: Overlays(book, self.vocabulary))

    @cached_property
    def versions(self) -> tuple[Version, ...]:
        return tuple(self._version(index) for index in range(len(self._starts)))

    @property
    def party_heading(self) -> str | None:
        """The heading of the results' column that says who is billed."""
        return self.book.party and self.vocabulary.dimensions[self.book.party].heading

    def on(self, day: date) -> Version:
        """The version in force. One that has conflicts is refused."""
        if day < self.book.start:
            message = f"no rules are in force on {day}: the rulebook starts on {self.book.start}"
            raise refusal("not-in-force", message, hint=f"Choose a date from {self.book.start} on.")
        version = self.covering(day)
        if version.conflicts:
            raise InforceError(*(self.dated(conflict) for conflict in version.conflicts))
        return version

    def covering(self, day: date) -> Version:
        """The version of a day from the rulebook's start on, even one that has conflicts."""
        return self._version(bisect_right(self._starts, day) - 1)

    def dated(self, conflict: Diagnostic) -> Diagnostic:
        holds = (version.span for version in self.versions if conflict in version.conflicts)
        return attrs.evolve(conflict, dates=spans_text(holds))

    def split(self, span: Span) -> list[Span]:
        """The parts of a span that each lie in one period and one version."""
        inside = self._starts[bisect_left(self._starts, span.first) : bisect_right(self._starts, span.last)]
        firsts = sorted({*(part.first for part in self.book.calendar.by_period(span)), *inside})
        lasts = [first - ONE_DAY for first in firsts[1:]]
        return [Span(first, last) for first, last in zip(firsts, [*lasts, span.last], strict=True)]

    def with_amendment(self, amendment: Amendment, day: date) -> Timeline:
        """With one more amendment, which starts on this day."""
        book = attrs.evolve(self.book, amendments={**self.book.amendments, amendment.id: amendment})
        return Timeline(book, attrs.evolve(self.scenario, with_={**self.scenario.with_, amendment.id: day}))

    def with_versions(self, versions: Sequence[Version]) -> Timeline:
        """To try rules that no scenario gives. The versions follow one another from the rulebook's start."""
        other = copy.copy(self)
        other._starts, other._versions = [own.span.first for own in versions], dict(enumerate(versions))
        other.versions, other.memo = tuple(versions), Memo()
        return other

    def overlaid(self, day: date, starts: Mapping[Change, date]) -> Overlaid:
        """The baseline of a day with these changes laid over it."""
        return self._overlays.overlay(starts, min(day, self._known))

    def _version(self, index: int) -> Version:
        if index not in self._versions:
            self._versions[index] = self._consolidate(index)
        return self._versions[index]

    def _consolidate(self, index: int) -> Version:
        day = self._starts[index]
        last = self._starts[index + 1] - ONE_DAY if index + 1 < len(self._starts) else LAST_DAY
        starts = {own: span.first for own, span in self.schedule.changes.items() if span.first <= day <= span.last}
        rules = self.overlaid(day, starts)
        parameters = dict(rules.parameters)
        for name, value in self.scenario.set.items():
            parameters[name] = attrs.evolve(parameters[name], value=value, assumed="", origin=SET_BY_SCENARIO)
        amendments = tuple([id for id, span in self.schedule.amendments.items() if span.first <= day <= span.last])

        def conflicts_among(changes: list[Change]) -> tuple[Diagnostic, ...]:
            return self.overlaid(day, {own: starts[own] for own in changes}).conflicts

        clashes = blame_drafts(rules.conflicts, self.book, self.schedule, day, conflicts_among)
        conflicts = (*clashes, *self._unmet_requirements(amendments))
        return Version(
            Span(day, last), self._causes(day), amendments, rules.provisions, parameters, conflicts, rules.tables
        )

    @cached_property
    def _requiring(self) -> set[str]:
        return {id for id, own in self.book.amendments.items() if own.requires}

    @cached_property
    def _acting(self) -> Mapping[date, Mapping[str, Span]]:
        """For each day, the amendments of which some part starts on it or has just ended."""
        acting: dict[date, dict[str, Span]] = defaultdict(dict)
        for id, whole in self.schedule.amendments.items():
            for span in (whole, *(self.schedule.changes.get(own, whole) for own in self.book.amendments[id].changes)):
                acting[span.first][id] = acting[span.last + ONE_DAY][id] = whole
        return acting

    def _unmet_requirements(self, amendments: tuple[str, ...]) -> Iterator[Diagnostic]:
        for id in filter(self._requiring.__contains__, amendments):
            for required in self.book.amendments[id].requires:
                if required not in amendments:
                    hint = f"Apply {required} for the same dates, or leave {id} out too."
                    message = f"{id} requires {required}, which is not in force"
                    unmet = Diagnostic("conflict", message, required.place, hint)
                    yield on_superseding_draft(unmet, id, [required], (self.book.amendments[own] for own in amendments))

    def _causes(self, day: date) -> tuple[str, ...]:
        if day == self.book.start:
            return (BASELINE, *(str(id) for id, span in self.schedule.amendments.items() if day in span))
        acting = self._acting.get(day, {})
        started = [str(id) for id, span in acting.items() if span.first == day]
        causes = [*started, *(name for first, name in self._dated if first == day)]
        for id in sorted(acting.keys() - set(started)):
            spans = ((own, self.schedule.changes.get(own)) for own in self.book.amendments[id].changes)
            causes += [_event_name(own.effective) or str(id) for own, span in spans if span and span.first == day]
        for id, span in acting.items():
            superseded = any(id in self.book.amendments[other].supersedes for other in started)
            own = [change for change in self.book.amendments[id].changes if self._ends_on(change, day)]
            if span.last + ONE_DAY == day and not superseded:
                causes.append(_event_name(self.book.amendments[id].ends) or f"{id}-ends")
            elif own and not superseded:
                causes.extend(_event_name(change.ends) or f"{id}-ends" for change in own)
        return tuple(dict.fromkeys(causes))

    def _ends_on(self, change: Change, day: date) -> bool:
        return change in self.schedule.changes and self.schedule.changes[change].last + ONE_DAY == day


def _event_name(moment: Scalar | None) -> str | None:
    return str(moment) if moment and not moment[0].isdigit() else None
