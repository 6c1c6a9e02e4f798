"""Builds a redline between two dates, between two rulebooks, of one amendment, or of a provision's history."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise

import attrs

from inforce.calendar import LAST_DAY, ONE_DAY, Span, spans_text
from inforce.diagnostics import InforceError
from inforce.review.diff.edits import edits_between
from inforce.review.diff.redline import Edit, Redline, Stage
from inforce.review.diff.sides import Side
from inforce.rulebook.model import Amendment, Change
from inforce.rulebook.outlines import one_line
from inforce.rulebook.search import matching, unknown_provision
from inforce.rulebook.timeline.overlay import Overlaid, track_of
from inforce.rulebook.timeline.pending import Placed
from inforce.rulebook.timeline.scenario import scenario_flags
from inforce.rulebook.timeline.versions import Timeline, Version


def diff_dates(base: Timeline, first: date, timeline: Timeline, last: date) -> Redline:
    before, after = Side.of(base, base.on(first)), Side.of(timeline, timeline.on(last))
    basis = [
        f"{word}: {side.version.label}, in {described(side.timeline)}"
        for word, side in (("From", before), ("To", after))
    ]
    title = f"Changes from {first} to {last}" if first != last else f"Changes to the rules for {first}"
    return Redline(title, tuple(basis), _stages({"": edits_between(before, after)}))


def diff_views(
    base: Timeline, timeline: Timeline, within: Span | None = None, onward: Sequence[Side] = (), effects: bool = True
) -> Redline:
    """Two rulebooks, or two views of one, on every day. Each edit is given once, with the days on which it holds."""
    within = within or Span(min(base.book.start, timeline.book.start), LAST_DAY)
    holds: dict[Edit, list[Span]] = defaultdict(list)
    first: dict[Edit, Edit] = {}
    olds, news = _covering(base, within), _covering(timeline, within)
    for old in olds:
        for new in news:
            if days := old.version.span.overlap(new.version.span):
                others = [side for side in (*olds, *news) if side not in (old, new)]
                for edit in edits_between(old, new, onward=onward, others=others, effects=effects):
                    holds[first.setdefault(edit.without_witnesses, edit)].append(days)
    stages: dict[str, list[Edit]] = defaultdict(list)
    for edit, spans in holds.items():
        stages[_sentence(spans_text(spans))].append(edit)
    return Redline("Changes to the rules", (f"From: {described(base)}", f"To: {described(timeline)}"), _stages(stages))


def diff_amendment(placed: Placed, sides: Sequence[Side] = (), verdicts: bool = True) -> Redline:
    """What an amendment changes, at each of its own dates, in the rules that it meets.

    A caller that has the versions at hand gives as `sides` those of its dates, and any others that bear on it.
    """
    amendment, timeline = placed.amendment, placed.timeline
    spans = {change: span for change, span in timeline.schedule.changes.items() if change.amendment == amendment.id}
    whole, successors = timeline.schedule.amendments[amendment.id], timeline.schedule.amendments.items()
    superseded = {span.first for id, span in successors if amendment.id in timeline.book.amendments[id].supersedes}
    ends = {span.last + ONE_DAY for span in spans.values() if span.last < LAST_DAY} - superseded
    stages, sides = [], sides or [Side.of(timeline, version) for version in timeline.versions]
    for day in sorted({whole.first, *ends, *(span.first for span in spans.values())}):
        version = timeline.on(day)
        after = _as_left_by(amendment.id, next(side for side in sides if side.version is version))
        onward = [side for side in sides if day < side.version.span.first <= whole.last]
        before, others = _as_met_by(amendment, after), [side for side in sides if day not in side.version.span]
        after = after if verdicts else attrs.evolve(after, is_judged=False)
        stages.append(_dated_stage(placed, day, edits_between(before, after, onward=onward, others=others)))
    basis = [f"Status: {amendment.status}", f"In {timeline.book.title} ({timeline.book.location})"]
    if whole.first in placed.stand_ins:
        basis.append(f"It has no date, and is shown against the rules of {timeline.on(whole.first - ONE_DAY).label}")
    title = f"{amendment.id}: {one_line(amendment.title)}"
    return Redline(title, tuple(basis), tuple(stage for stage in stages if stage.edits))


def _dated_stage(placed: Placed, day: date, edits: list[Edit]) -> Stage:
    amendment, timeline = placed.amendment, placed.timeline
    named = (name for name, dated in timeline.schedule.events.items() if dated == day)
    event = next((timeline.vocabulary.events[name] for name in named if name in map(str, amendment.moments())), None)
    happens = one_line(event.description) if event else ""
    if day in placed.stand_ins:
        return Stage(_sentence(placed.stand_ins[day]), tuple(edits), happens)
    is_own_start = day == timeline.schedule.starts[amendment.id] and not timeline.scenario.with_.get(amendment.id)
    is_assumed = (is_own_start and amendment.assumed) or (
        event and event.assumed and event.name not in timeline.scenario.assume
    )
    return Stage(f"From {day} ({event.name})" if event else f"From {day}", tuple(edits), happens, bool(is_assumed))


def history(timeline: Timeline, wanted: str) -> Redline:
    """Each wording that a provision, a parameter or a table in the rules has had."""
    found: set[str] = {own.id for version in timeline.versions for own in matching(version.provisions.values(), wanted)}
    found |= {own.name for own in timeline.versions[0].parameters.values() if own.name == wanted}
    found |= {wanted} & timeline.versions[0].tables.keys()
    if not found:
        raise unknown_provision(timeline, wanted)
    sides = [Side.of(timeline, version) for version in timeline.versions]
    return Redline(f"History of {wanted}", (f"In {described(timeline)}",), history_stages(sides, found))


def history_stages(sides: list[Side], ids: Collection[str]) -> tuple[Stage, ...]:
    stages = {}
    for before, after in pairwise([_empty(sides[0].timeline, sides[0].version.span), *sides]):
        edits, changed = edits_between(before, after, ids), {*before.changes} ^ {*after.changes}
        if after.version.conflicts and (edits or any(change.target in ids for change in changed)):
            raise InforceError(*map(after.timeline.dated, after.version.conflicts))
        stages[f"From {after.version.span.first} ({', '.join(after.version.causes)})"] = edits
    return _stages(stages)


def described(timeline: Timeline) -> str:
    return " ".join([f"{timeline.book.title} ({timeline.book.location})", *scenario_flags(timeline.scenario)])


def _covering(timeline: Timeline, within: Span) -> list[Side]:
    early = within.overlap(Span(within.first, timeline.book.start - ONE_DAY))
    sides = [_empty(timeline, early)] if early else []
    for version in timeline.versions:
        if days := version.span.overlap(within):
            sides.append(Side.of(timeline, attrs.evolve(timeline.on(days.first), span=days)))
    return sides


def _empty(timeline: Timeline, span: Span) -> Side:
    return Side(timeline, Version(span, ("nothing",), (), {}, {}, ()), ())


def _as_left_by(id: str, side: Side) -> Side:
    """The rules just after this amendment, without other amendments' corrections to it that start on the same day."""
    spans, day, over = side.timeline.schedule.changes, side.version.span.first, list[Change]()
    for chain in _overlaid(side, side.changes).chains:
        own = [index for index, change in enumerate(chain) if change.amendment == id and spans[change].first == day]
        over += chain[own[-1] + 1 :] if own else []
    return _with_changes(side, [change for change in side.changes if change not in over]) if over else side


def _as_met_by(amendment: Amendment, after: Side) -> Side:
    """The rules without what the amendment starts on this side's first day, and with what it ends then.

    Another amendment may take over that day where this one's change ends. If this one goes on to change the other's
    wording, it meets that wording. If not, the edit is the other's, in place of this one's.
    """
    spans, day = after.timeline.schedule.changes, after.version.span.first
    replaced = {amendment.id, *amendment.supersedes}
    ended = [own for own, span in spans.items() if own.amendment in replaced and span.last == day - ONE_DAY]
    starting = [own for own in after.changes if spans[own].first == day]
    ours = [own for own in starting if own.amendment == amendment.id]
    theirs = [own for own in starting if own not in ours and track_of(own) in map(track_of, ended)]
    built_on = {*map(track_of, theirs)} & {*map(track_of, ours)}
    left_out = [*ours, *(own for own in theirs if track_of(own) not in built_on)]
    kept = [own for own in after.changes if own not in left_out]
    return _with_changes(after, [*kept, *(own for own in ended if track_of(own) not in built_on)])


def _with_changes(like: Side, changes: Collection[Change]) -> Side:
    timeline, rules = like.timeline, _overlaid(like, changes)
    parameters = {**rules.parameters, **{name: like.version.parameters[name] for name in timeline.scenario.set}}
    version = attrs.evolve(like.version, provisions=rules.provisions, parameters=parameters, tables=rules.tables)
    return Side(timeline, version, tuple(change for change in timeline.schedule.changes if change in changes))


def _overlaid(like: Side, changes: Collection[Change]) -> Overlaid:
    timeline = like.timeline
    starts = {change: span.first for change, span in timeline.schedule.changes.items() if change in changes}
    return timeline.overlaid(like.version.span.first, starts)


def _stages(edits: dict[str, list[Edit]]) -> tuple[Stage, ...]:
    return tuple(Stage(heading, tuple(own)) for heading, own in edits.items() if own)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
