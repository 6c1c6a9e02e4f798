"""Warns of a --with or --without that changes no rule on the days asked for, and so would look harmless."""

from __future__ import annotations

from collections.abc import Iterator

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic
from inforce.rulebook.timeline.versions import Timeline


def idle_flags(standing: Timeline, asked: Timeline, span: Span) -> Iterator[Diagnostic]:
    for id in (*asked.scenario.with_, *asked.scenario.without):
        if found := _why_idle(id, standing, asked, span):
            yield Diagnostic("not-in-force", found[0], hint=found[1], severity="warning")


def _why_idle(id: str, standing: Timeline, asked: Timeline, span: Span) -> tuple[str, str] | None:
    before, after = (own.schedule.amendments.get(id) for own in (standing, asked))
    spans = [own for own in (before, after) if own]
    if not spans:
        reason = standing.schedule.left_out[id]
        return f"{id} is left out already, as {reason}", f"To see what it would do, use --with {id}."
    # Giving it a date can also date the event on which one of its changes waits.
    if before and before == after and standing.schedule.events == asked.schedule.events:
        return f"{id} already applies from {before.first}", f"To see what it did, use --without {id}."
    whole = asked.book.calendar.whole_period(span)
    if (first := min(own.first for own in spans)) > whole.last:
        forward = f", or bring it forward with --with {id}@{span.first}" if after else ""
        return f"{id} starts on {first}, after the days compared", f"Choose a period from then on{forward}."
    if (last := max(own.last for own in spans)) < asked.book.calendar.periods.around(span.first).first:
        return f"{id} last applies on {last}, before the days compared", "Choose a period in which it applies."
    return None
