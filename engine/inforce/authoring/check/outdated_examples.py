"""Finds the worked examples that hold until some other amendment is applied, and reports them on that amendment.

An example's author cannot be blamed for what was drafted afterwards. So such an example is an error only where the
dates of publication show that its author knew the amendment. That is so for a draft and for an approved amendment
alike, and approval brings no new error.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

import attrs

from inforce.authoring.check.example_rules import (
    WorkedExample,
    built_on,
    own_scenario,
    start_of,
    was_known,
    worked_examples,
)
from inforce.authoring.check.examples import ExampleRunner
from inforce.authoring.check.mends import Mended
from inforce.diagnostics import Diagnostic, InforceError, listing
from inforce.rulebook.model import Amendment
from inforce.rulebook.timeline.pending import own_date, with_prerequisites
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.fingerprints import fingerprint_on


def judged(runner: ExampleRunner, worked: WorkedExample) -> list[Diagnostic]:
    """An example's findings. If it holds once amendments that its author may not have known are left out, theirs."""
    faults, book = runner.run(worked), runner.book
    if not faults or not worked.change or book.amendments[worked.change.amendment].status != "approved":
        return faults
    scenario = own_scenario(worked, runner.standing)
    applied = (book.amendments[id] for id in runner.standing.schedule.starts if id not in scenario.without)
    unknown = [own for own in applied if not was_known(own, worked, runner.standing)]
    later = [own for own in unknown if own.published]
    unsure = [own for own in unknown if not own.published]
    for count in range(min(len(unsure), 2) + 1):
        for causes in combinations(unsure, count):
            without = attrs.evolve(scenario, without=[*scenario.without, *(own.id for own in (*later, *causes))])
            if _differs(runner, worked, scenario, without) and not runner.run(worked, without):
                if not causes or not _is_shown(runner, worked, scenario):
                    return []
                hint = (
                    "If the example was written first, say when this was decided, with 'published: DATE'. "
                    "Otherwise correct the example."
                )
                return [_outdated(runner, worked, causes, scenario, faults[0], hint)]
    return faults


def made_false(runner: ExampleRunner, draft: Amendment) -> Iterator[Mended]:
    """The examples of others, on days that a draft reaches, which hold without it and fail with it."""
    book, standing = runner.book, runner.standing
    if not (first := own_date(draft, standing)):
        return
    needed = [own.id for own in with_prerequisites(book, draft) if own.id not in standing.schedule.starts]
    for worked in worked_examples(book):
        own = book.amendments[worked.change.amendment] if worked.change else None
        if book.calendar.whole_period(worked.example.span).last < first or (own and draft.id in built_on(own, book)):
            continue
        # Once it is approved, the draft is among the rules of an amendment that starts no earlier.
        joins = bool(own and first <= start_of(own, standing, worked.example.span.first))
        if own and (own.id in draft.supersedes or draft.id in own.supersedes):
            continue
        if own and own.id not in (*standing.schedule.starts, *needed) and not joins:
            continue
        with suppress(InforceError):
            base = own_scenario(worked, standing) if joins else Scenario(set=worked.example.set)
            before = attrs.evolve(base, with_={**dict.fromkeys(needed[:-1]), **base.with_})
            after = attrs.evolve(before, with_={**before.with_, draft.id: None})
            is_error = bool(joins and own and own.status == "approved" and was_known(draft, worked, standing))
            if not (is_error or _is_shown(runner, worked, after)) or not _differs(runner, worked, before, after):
                continue
            if (faults := runner.run(worked, after)) and not runner.run(worked, before):
                written = runner.analyses(after).timeline.schedule.changes.get(worked.change) if worked.change else None
                when = f", from {written.first}" if written and first < written.first else ""
                hint = f"If that is meant, amend the examples of {worked.provision} in {draft.id}{when}."
                if is_error:
                    hint = f"{draft.id} is published no later than the example. Correct 'published', or the example."
                finding = _outdated(runner, worked, [draft], after, faults[0], hint)
                finding = attrs.evolve(
                    finding, dates=f"if {draft.id} applies", severity="error" if is_error else "warning"
                )
                yield Mended(finding, None if is_error or when else worked.provision)


def _names(worked: WorkedExample) -> list[str]:
    return [*worked.example.expect, *worked.example.refused, *worked.example.warned]


def _differs(runner: ExampleRunner, worked: WorkedExample, *scenarios: Scenario) -> bool:
    """False where the example must come out alike under both, which spares running it."""
    example = worked.example
    with suppress(InforceError):
        sides = [runner.analyses(own) for own in scenarios]
        parts = [part for side in sides for part in side.timeline.split(example.span)]
        return any(
            len({fingerprint_on(side, name, part, ()) for side in sides}) > 1
            or len({name in side.on(part.last).declarations for side in sides}) > 1
            for name in _names(worked)
            for part in dict.fromkeys(parts)
        )
    return True


def _is_shown(runner: ExampleRunner, worked: WorkedExample, scenario: Scenario) -> bool:
    """Whether it is still among its provision's examples on its own days. Where amendments conflict, none is."""
    try:
        version = runner.analyses(scenario).timeline.on(worked.example.span.last)
    except InforceError:
        return False
    provision = version.provisions.get(worked.provision)
    return bool(provision and any(own.title is worked.example.title for own in provision.examples))


def _outdated(
    runner: ExampleRunner,
    worked: WorkedExample,
    causes: Sequence[Amendment],
    scenario: Scenario,
    fault: Diagnostic,
    hint: str,
) -> Diagnostic:
    """The warning, at a change that the example's results rest on."""
    read: set[str] = set()
    with suppress(InforceError):
        analysis = runner.analyses(scenario).on(worked.example.span.last)
        reached = closure(analysis, _names(worked))
        read |= {*reached.parameters, *reached.tables}
        read |= {provision.id for name in reached.variables for provision, _ in analysis.definitions[name]}
    at = next((own.place for own in causes[0].changes if own.target in read), causes[0].id.place)
    message = f"with {listing([own.id for own in causes])}, {fault.message}"
    related = (("the example", worked.example.title.place),)
    return Diagnostic("example", message, at, hint, related=related, severity="warning")
