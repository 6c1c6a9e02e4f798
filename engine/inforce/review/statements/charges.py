"""Adds a saved run's amounts up to the lines of each party's statement: by day, and by any other key."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

import attrs
import polars as pl

from inforce.calendar import GRAINS, Span
from inforce.diagnostics import Place, refusal
from inforce.review.statements.statement import Charge, Line, Sums
from inforce.rulebook.outlines import one_line
from inforce.rulebook.vocabulary import Column
from inforce.runs.saved_run import SavedRun
from inforce.runs.statements import summed
from inforce.runs.times import period_texts

# A period's text and a party's id.
Addressee = tuple[str, str]
# Numbers with more digits are added as fractions, since their sum might not fit in a column of decimals.
_DIGITS = 26


def party_of(run: SavedRun) -> Column:
    timeline = run.analyses.timeline
    if not timeline.book.party or not timeline.vocabulary.dimensions[timeline.book.party].family:
        hint = "Name the dimension whose ids are billed under 'party' in rulebook.yaml, and settle again."
        raise refusal("run", "the run's rules do not say who gets a statement", Place(str(run.folder)), hint)
    return timeline.vocabulary.dimensions[timeline.book.party]


def billed(run: SavedRun) -> list[str]:
    """The run's amounts that are by party."""
    heading = party_of(run).heading
    return [n for n, own in run.record["outputs"].items() if own.get("kind") == "amount" and heading in own["keys"]]


def charges(
    run: SavedRun, previous: SavedRun | None, names: Sequence[str], days: Span
) -> dict[Addressee, list[Charge]]:
    found = defaultdict[Addressee, list[Charge]](list)
    for name in names:
        sides = {side: own for side, own in (("previous", previous), ("revised", run)) if own and name in billed(own)}
        frames = {side: _within(own, name, days) for side, own in sides.items()}
        charge = _heading(name, list(sides.values()), list(frames.values()))
        lines = defaultdict[Addressee, dict[tuple[str, ...], Line]](dict)
        for side, own in sides.items():
            sections = _sections(own, name)
            for period, party, day, *keys, version, value in _summed(own, frames[side], charge):
                sums, known = Sums(**{side: Fraction(value)}), lines[period, party].get((day, *keys))
                when = date.fromisoformat(day) if day else None
                lines[period, party][day, *keys] = Line(
                    when, tuple(keys), sections.get(version, ""), version, known.sums + sums if known else sums
                )
        for addressee, by_key in lines.items():
            found[addressee].append(attrs.evolve(charge, lines=tuple(by_key[key] for key in sorted(by_key))))
    return dict(sorted(found.items()))


def _within(run: SavedRun, name: str, days: Span) -> pl.DataFrame:
    """With a date and a period on every row. An amount per period has an empty date, and needs all of its days."""
    frame, periods = run.result(name), run.calendar.periods
    frame = frame.with_columns(pl.lit(None, pl.String).alias(key) for key in ("date", "period") if key not in frame)
    whole = [periods.text(own) for own in periods.numbers(days) if days.overlap(periods.days(own)) == periods.days(own)]
    dated = pl.col("date").is_between(pl.lit(str(days.first)), pl.lit(str(days.last)))
    frame = frame.filter(dated | pl.col("period").is_in(pl.Series(whole, dtype=pl.String).implode()))
    return frame.with_columns(period=pl.coalesce("period", period_texts(pl.col("date"), periods))).fill_null("")


def _heading(name: str, runs: list[SavedRun], frames: list[pl.DataFrame]) -> Charge:
    run, party = runs[-1], party_of(runs[-1])
    declared = [own.declarations[name] for own in run.analyses.during(run.request.span) if name in own.declarations][-1]
    # A key that names the other side of a trade would show another party's id, so its rows are added together.
    parties = [own for own in run.analyses.timeline.vocabulary.dimensions.values() if own.family == party.family]
    hidden = {*GRAINS, "period", *(text for own in parties for text in (own.name, own.heading))}
    keys = [
        key
        for key in run.record["outputs"][name]["keys"]
        if key not in hidden and all(key in frame for frame in frames)
    ]
    decimals = pl.col("value").str.extract(r"\.(\d+)").str.len_bytes().max()
    places = max(frame.select(decimals).item() or 0 for frame in frames)
    unit = run.record["outputs"][name]["unit"]
    return Charge(
        name, one_line(declared.description).removesuffix("."), unit, places, tuple(keys), bool(declared.span)
    )


def _sections(run: SavedRun, name: str) -> dict[str, str]:
    return {
        analysis.version.label: str(owner.section)
        for analysis in run.analyses.during(run.request.span)
        for owner, own in analysis.definitions.get(name, ())
        if own.declaration
    }


def _summed(run: SavedRun, frame: pl.DataFrame, charge: Charge) -> Iterator[tuple[str, ...]]:
    values = frame["value"]
    if not values.str.contains("/").any() and (values.str.len_bytes() + charge.places <= _DIGITS).all():
        frame = frame.with_columns(values.cast(pl.Decimal(38, charge.places)))
    keys = ["period", party_of(run).heading, "date", *charge.keys, "version"]
    return summed(frame, [pl.col(key) for key in keys]).iter_rows()
