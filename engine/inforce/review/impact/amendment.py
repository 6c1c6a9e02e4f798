"""Who gains and who loses by one amendment: the same data settled without it and with it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs

from inforce.calendar import LAST_DAY, Span, spans_text
from inforce.diagnostics import Diagnostic, listing, misuse
from inforce.review.impact.comparison import compare_sides
from inforce.review.impact.jobs import nothing_compared, output_names, plan_steps
from inforce.review.impact.report import Impact
from inforce.review.impact.scenario_steps import ScenarioStep
from inforce.review.impact.touched import Touched, amounts_by_party, periods_with_rows, plan_touched
from inforce.rulebook.model import Book
from inforce.rulebook.timeline.pending import Placed, place
from inforce.rulebook.timeline.scenario import Scenario, scenario_flags
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.inputs import GivenData, open_data
from inforce.runs.settle import Progress


def amendment_impact(
    book: Book,
    amendment: str,
    given: GivenData,
    span: Span | None = None,
    *,
    scenario: Scenario | None = None,
    only: Sequence[str] = (),
    parties_only: bool = False,
    progress: Progress | None = None,
    cluster: str | None = None,
) -> Impact:
    """`amendment` is an id, or ID@DATE. `scenario` holds on both sides.

    Only the outputs whose rules it changes are settled. With no `span`, that is done in each period from its start
    for which the data has rows, and a period that lacks some of what it needs is put under `skipped`.
    `parties_only` spares whatever is not an amount for a party, which is all that `Impact.parties` needs.
    """
    id, scenario = amendment.partition("@")[0], _dated(amendment, scenario or Scenario())
    placed = place(book, id, scenario)
    data = open_data(Analyses(placed.timeline), given)
    listed = {} if span else periods_with_rows(data)
    periods = [span] if span else [_days(book, own) for own in sorted(set().union(*listed.values()))]
    if not periods:
        raise misuse("the data has no dated rows to choose the periods by", "Give --period.")
    steps, measured = _sides(placed, scenario, periods[0].first)
    changes = Touched(steps, data, only or (amounts_by_party(steps) if parties_only else output_names(steps)))
    if span:
        touched = list(only) or changes.within(span)
        plans, skipped = plan_steps(steps, data, span, touched, required=bool(only))
    else:
        start = steps[-1].analyses.timeline.schedule.amendments[id].first
        plans, skipped = plan_touched(steps, changes, [own for own in periods if own.last >= start], listed, bool(only))
    whole = Span(periods[0].first, periods[-1].last)
    impact = compare_sides(steps, plans, skipped, data, whole, chosen=not span, progress=progress, cluster=cluster)
    if impact.skipped and not impact.outputs:
        raise nothing_compared(impact.skipped, data, impact.span)
    idle = () if any(own.changed for own in impact.outputs) else _outside(id, steps[-1].analyses.timeline, periods)
    impact = attrs.evolve(impact, of=id, measured=measured, only=tuple(only), parties_only=parties_only)
    return attrs.evolve(impact, warnings=(*idle, *impact.warnings))


def _dated(amendment: str, scenario: Scenario) -> Scenario:
    id, at, day = amendment.partition("@")
    if id in scenario.without:
        raise misuse(f"{id} is both measured and left out", f"Take out --without {id}: it is settled both ways.")
    if not at:
        return scenario
    if scenario.with_.get(id):
        raise misuse(f"{id} is given a date twice", "Keep one.")
    return attrs.evolve(scenario, with_={**scenario.with_, id: day})


def _days(book: Book, period: int) -> Span:
    days = book.calendar.periods.days(period)
    return Span(max(days.first, book.start), days.last)


def _sides(placed: Placed, scenario: Scenario, first: date) -> tuple[list[ScenarioStep], str]:
    """Without it and with it, and how that was arranged in words. Drafts that it builds on hold on both sides."""
    id, book, asked = str(placed.amendment.id), placed.timeline.book, placed.timeline.scenario
    starts = {other: days.first for other, days in placed.timeline.schedule.amendments.items()}
    undated = [other for other in asked.with_ if starts[other] in placed.stand_ins and not scenario.with_.get(other)]
    # What has no date applies throughout, but cannot start before a wording that it changes.
    bases = (own for other in undated for own in _bases(book, other) if own in starts and own not in undated)
    as_if = max([first, *(starts[own] for own in bases)])
    with_ = attrs.evolve(asked, with_={**asked.with_, **dict.fromkeys(undated, as_if)}, assume=scenario.assume)
    shared = attrs.evolve(with_, with_={other: day for other, day in with_.with_.items() if other != id})
    approved = placed.amendment.status == "approved"
    without = attrs.evolve(shared, without=[*shared.without, id]) if approved else shared
    measured = "without the amendment and with it"
    if id in undated:
        measured += f", as if from {as_if}"
    elif id in asked.with_:
        measured = f"without the amendment and with {id} from {starts[id]}"
    if flags := scenario_flags(shared):
        measured += f". Both sides have {' '.join(flags)}"
    if waiting := [event for event in asked.assume if event not in Timeline(book, with_).schedule.events]:
        measured += f". Whatever waits for {listing(waiting, 'or')} is left out, as that has no date"
    sides = {f"without {id}": without, f"with {id}": with_}
    return [ScenarioStep(label, Analyses(Timeline(book, own)), label) for label, own in sides.items()], measured


def _bases(book: Book, id: str) -> list[str]:
    amendment = book.amendments[id]
    wordings = (change.based_on[0] for change in amendment.changes if len(change.based_on) == 1)
    return [*amendment.requires, *(wording.partition("@")[0] for wording in wordings)]


def _outside(id: str, timeline: Timeline, periods: list[Span]) -> tuple[Diagnostic, ...]:
    """Nothing changes on days that an amendment does not reach, which must not be taken for its having no effect."""
    days = timeline.schedule.amendments[id]
    if any(days.overlap(own) for own in periods):
        return ()
    when = str(days) if days.last == LAST_DAY else f"on {days}"
    message = f"{id} applies {when}, and so on none of the days compared ({spans_text(periods)})"
    hint = f"Give data for days on which it applies, or move it with --of {id}@{periods[0].first}."
    return (Diagnostic("not-in-force", message, hint=hint, severity="warning"),)
