"""Finds the older examples that a draft keeps beside formulas which it rewrites, and which no longer fit them.

Such an example stays true of its own days, so `check` passes it. But it would be published under the new wording.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

import attrs

from inforce.authoring.check.example_rules import WorkedExample, own_scenario, worked_examples
from inforce.authoring.check.examples import ExampleRunner
from inforce.diagnostics import Diagnostic, InforceError
from inforce.rulebook.model import ANY_WORDING, Amendment
from inforce.rulebook.timeline.versions import Timeline


def kept_examples(draft: Amendment, before: Timeline, day: date) -> Iterator[Diagnostic]:
    provisions = before.on(day).provisions
    for change in (own for own in draft.changes if own.action == "amend" and own.target in provisions):
        # Examples that the change restates are its own, and for `check` to judge.
        is_restated = "examples" in (*change.fields, *change.fields.get("remove", ()))
        if is_restated or not change.fields.keys() & {"defines", "functions"}:
            continue
        kept = {own.title.place for own in provisions[change.target].examples if own.span.last < day}
        for worked in (own for own in worked_examples(before.book) if own.example.title.place in kept):
            with suppress(InforceError):
                if fault := _fault_under(draft, worked, before):
                    message = f"under the new wording, {fault.message}"
                    hint = (
                        f"It stays true of {worked.example.span}. "
                        f"To show the new rule, give it a period from {day} on, and the new values."
                    )
                    yield Diagnostic("example", message, change.place, hint, severity="warning")


def _fault_under(draft: Amendment, worked: WorkedExample, before: Timeline) -> Diagnostic | None:
    """Lays the draft's changes over the rules of the example's own days."""
    book, span, runner = before.book, worked.example.span, ExampleRunner(before.book)
    early = [attrs.evolve(own, based_on=(ANY_WORDING,), effective=None, ends=None) for own in draft.changes]
    moved = attrs.evolve(draft, changes=tuple(early), requires=(), supersedes=(), ends=None)
    base = own_scenario(worked, runner.standing)
    first = max(
        book.calendar.periods.around(span.first).first, runner.analyses(base).timeline.on(span.first).span.first
    )
    trial = ExampleRunner(attrs.evolve(book, amendments={**book.amendments, draft.id: moved}))
    faults = trial.run(worked, attrs.evolve(base, with_={**base.with_, draft.id: first}))
    # One that cannot be settled there may only lack the rules of the days between.
    wrong = [own for own in faults if "it cannot be settled" not in own.message]
    return wrong[0] if wrong and not runner.run(worked) else None
