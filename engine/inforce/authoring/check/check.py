"""Finds the mistakes in every version that a rulebook has, and in those that its pending amendments would make."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from datetime import date
from itertools import combinations, pairwise

import attrs

from inforce.authoring.check.conversions import inverted_conversions
from inforce.authoring.check.coverage import Coverage
from inforce.authoring.check.example_rules import worked_examples
from inforce.authoring.check.examples import ExampleRunner
from inforce.authoring.check.mends import Mended, with_mend
from inforce.authoring.check.mid_period import mid_period_faults
from inforce.authoring.check.one_version import Inspector
from inforce.authoring.check.outdated_examples import made_false
from inforce.authoring.check.parallel_examples import running_examples
from inforce.authoring.check.symbols import unknown_symbols
from inforce.calendar import Span, spans_text
from inforce.diagnostics import Diagnostic, InforceError, listing
from inforce.rulebook.model import Amendment, Book
from inforce.rulebook.timeline.pending import moment_date, own_date, place
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses


@attrs.frozen
class Checked:
    findings: tuple[Diagnostic, ...]
    versions: int
    pending: int
    examples: int
    # For a finding that a pending amendment causes in a provision which it does not change, that provision's id.
    to_amend: Mapping[Diagnostic, str]


def check(book: Book, scenario: Scenario | None = None, second_process: bool = False) -> Checked:
    """Checks the whole rulebook.

    `second_process` runs examples in parallel. That imports the main module again, so only the command line sets it.
    """
    standing, checker = Timeline(book, scenario), _Checker()
    pending = [own for own in book.amendments.values() if _is_pending(own, standing)]
    with running_examples(book, second_process) as finish_examples:
        checker.findings += [fault for faults in book.broken.values() for fault in faults]
        checker.findings += unknown_symbols(book)
        checker.findings += inverted_conversions(book)
        checker.inspect(standing)
        sound = [own for own in pending if checker.inspect(standing, [own])]
        for pair in combinations(sound, 2):
            if not any(one.id in other.supersedes for one, other in (pair, pair[::-1])):
                # One with no date is placed after the other, as it will be once that is approved.
                checker.inspect(standing, sorted(pair, key=lambda own: not own_date(own, standing)))
        outdated = list(_outdated_examples(standing, checker.findings))
        failed, reached = finish_examples()
    # An example that only trips over a mistake already found adds nothing.
    known = {finding.place for finding in checker.findings if finding.severity == "error"}
    findings = [*checker.findings, *(fault for fault in failed if not known & {own for _, own in fault.related})]
    findings += [own.finding for own in outdated]
    if not known and not _has_errors(failed):
        findings += checker.coverage.unreached(reached)
    examples = len(list(worked_examples(book)))
    to_amend = checker.to_amend | {own.finding: own.to_amend for own in outdated if own.to_amend}
    return Checked(tuple(dict.fromkeys(findings)), len(standing.versions), len(pending), examples, to_amend)


def _outdated_examples(standing: Timeline, findings: Sequence[Diagnostic]) -> Iterator[Mended]:
    """Those that each draft makes false. A draft with errors is to be mended first."""
    errors = [own for own in findings if own.severity == "error"]
    places = [*(own.place for own in errors), *(at for own in errors for _, at in own.related)]
    runner, faulty = ExampleRunner(standing.book), {at.file for at in places if at}
    for id, own in standing.book.amendments.items():
        is_draft = own.status not in ("approved", "withdrawn") and id not in standing.scenario.without
        if is_draft and own.id.place.file not in faulty:
            yield from made_false(runner, own)


class _Checker:
    def __init__(self) -> None:
        self.findings: list[Diagnostic] = []
        self.coverage = Coverage()
        self.to_amend: dict[Diagnostic, str] = {}
        self._inspector, self._seen = Inspector(), set[Diagnostic]()
        self._first: dict[Hashable, Diagnostic] = {}

    def inspect(self, standing: Timeline, pending: Sequence[Amendment] = ()) -> bool:
        """Records the new findings with these pending amendments applied. Returns False if they cannot be applied."""
        if len(pending) == 1 and (overtaken := _overtaken(pending[0], standing)):
            self.findings.append(overtaken)
            return False
        count, is_placed = len(self.findings), self.place_and_inspect(standing, pending)
        if _has_errors(new := self.findings[count:]) and _only_warns(pending, standing):
            self.findings[count:] = [attrs.evolve(own, severity="warning") for own in new]
        return is_placed

    def place_and_inspect(self, standing: Timeline, pending: Sequence[Amendment]) -> bool:
        try:
            # An event with no date could come at once, or after everything else on the timeline.
            soon = _placed(standing, pending, date.min)
            late = _placed(standing, pending, soon[0].versions[-1].span.first) if soon[1] else soon
        except InforceError as error:
            at = pending[-1].id.place
            for fault in (attrs.evolve(own, place=own.place or at) for own in error.diagnostics):
                self._add(fault, attrs.evolve(fault, dates=_supposing(pending) if len(pending) > 1 else ""))
            return False
        for timeline, stand_ins in [soon] if soon[1] == late[1] else [soon, late]:
            self._inspect(timeline, pending, stand_ins, standing)
        return True

    def _inspect(
        self, timeline: Timeline, pending: Sequence[Amendment], stand_ins: Collection[date], standing: Timeline
    ) -> None:
        undated = bool(stand_ins)
        analyses, spans = Analyses(timeline), timeline.schedule.amendments
        start = max((spans[own.id].first for own in pending if own.id in spans), default=timeline.book.start)
        holds: dict[Diagnostic, list[Span]] = defaultdict(list)
        declared = timeline.vocabulary.declared.keys() - standing.vocabulary.declared.keys()
        for version in timeline.versions:
            if version.span.first < start:
                # What an amendment declares takes its name in every version, also in those before it starts.
                is_new = any(declared.intersection(own.names) for own in version.provisions.values())
            else:
                # Once superseded, an amendment leaves the rules as they stand, which have been inspected.
                is_new = all(own.id in version.amendments for own in pending) or not undated
            if is_new:
                for finding in self._inspector.findings(analyses, version):
                    holds[self._first.setdefault(_finding_key(finding), finding)].append(version.span)
                if not version.conflicts:
                    self.coverage.add(analyses.of(version))
        for version, following in pairwise(timeline.versions):
            # A made-up date says nothing of where in a period the change will fall.
            if following.span.first >= start and not undated:
                for finding in mid_period_faults(analyses, version):
                    holds[finding].append(timeline.book.calendar.whole_period(version.span))
        draft = pending[0] if len(pending) == 1 else None
        for finding, days in holds.items():
            dates = ", ".join(filter(None, ["" if undated else spans_text(days), _supposing(pending)]))
            mended = Mended(finding) if len(pending) > 1 else with_mend(finding, days, timeline, draft)
            shown = attrs.evolve(mended.finding, dates=dates)
            self._add(finding, shown)
            if mended.to_amend:
                self.to_amend[shown] = mended.to_amend

    def _add(self, finding: Diagnostic, shown: Diagnostic) -> None:
        if finding not in self._seen:
            self._seen.add(finding)
            self.findings.append(shown)


def _has_errors(findings: Sequence[Diagnostic]) -> bool:
    return any(own.severity == "error" for own in findings)


def _only_warns(pending: Sequence[Amendment], standing: Timeline) -> bool:
    """Whether the faults that these bring are no errors. Approving a draft must not turn a warning into an error."""
    if len(pending) > 1:
        # Two drafts may be alternatives, and two that wait for dates may never meet. But an approved amendment that
        # waits will meet a draft that has all of its dates.
        waits = [own for own in pending if _waits_for_a_date(own, standing)]
        return [own.status for own in waits] != ["approved"]
    if not pending or pending[0].status == "approved" or pending[0].effective or not pending[0].history:
        return False
    # An old proposal that never got a date stands in the way of nothing that was decided after it.
    last, book = max(issue.date for issue in pending[0].history), standing.book
    newer = [id for id, first in standing.schedule.starts.items() if (book.amendments[id].published or first) > last]
    asked = standing.scenario
    without = [*asked.without, *(id for id in newer if id not in asked.with_)]
    then = _Checker()
    then.place_and_inspect(Timeline(book, attrs.evolve(asked, without=without)), pending)
    return not _has_errors(then.findings)


def _supposing(pending: Sequence[Amendment]) -> str:
    ids = listing([own.id for own in pending])
    return f"if {ids} {'both apply' if len(pending) > 1 else 'applies'}" if pending else ""


def _overtaken(draft: Amendment, standing: Timeline) -> Diagnostic | None:
    """A warning for a draft whose alternative has been approved, and supersedes it before it could start."""
    first, amendments = own_date(draft, standing), standing.book.amendments
    for id, span in standing.schedule.amendments.items():
        if first and span.first <= first and draft.id in amendments[id].supersedes:
            message, hint = f"{draft.id} would never apply: {id} supersedes it", "Write 'status: withdrawn'."
            return Diagnostic("conflict", message, draft.fields["status"].place, hint, severity="warning")
    return None


def _placed(timeline: Timeline, pending: Sequence[Amendment], events_after: date) -> tuple[Timeline, set[date]]:
    """The timeline with the pending amendments on it, and the stand-in dates given to those that have none."""
    stand_ins = set[date]()
    for amendment in pending:
        placed = place(timeline.book, amendment.id, timeline.scenario, events_after)
        timeline, stand_ins = placed.timeline, {*stand_ins, *placed.stand_ins}
    return timeline, stand_ins


def _finding_key(finding: Diagnostic) -> Hashable:
    """Identifies one mistake across versions, in which its hint or counter-example may differ."""
    places = tuple(own for _, own in finding.related)
    return finding.code, finding.place, places if finding.code in ("gap", "overlap") else finding.message


def _is_pending(amendment: Amendment, standing: Timeline) -> bool:
    """A draft, or one of which some part waits for a date."""
    scenario = standing.scenario
    if amendment.status == "withdrawn" or amendment.id in scenario.without:
        return False
    if amendment.status != "approved" and amendment.id not in scenario.with_:
        return True
    return not scenario.known_at and _waits_for_a_date(amendment, standing)


def _waits_for_a_date(amendment: Amendment, standing: Timeline) -> bool:
    undated = [own for own in amendment.moments() if not moment_date(own, amendment, standing)]
    return bool(undated) or not (amendment.effective or amendment.id in standing.scenario.with_)
