"""Puts an impact into plain sentences: who gains and who loses, and what that was measured on."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from fractions import Fraction

from inforce.calendar import ONE_DAY, Span
from inforce.diagnostics import listing
from inforce.review.impact.numbers import decimal_text, number_text
from inforce.review.impact.report import Impact, PartyChange

_NAMED = 3


def headline(impact: Impact) -> str:
    """One sentence. It speaks of gains only in a unit whose sign the rulebook explains."""
    opening = f"With {impact.of}" if impact.of else f"In the scenario ({', '.join(impact.steps)})"
    opening += f", counting only {listing(impact.only, limit=_NAMED)}" if impact.only else ""
    nothing = f"no {impact.party_or_none or 'party'}'s amount changes" if impact.parties_only else "no result changes"
    if not impact.outputs:
        return f"{opening}, {nothing} on these days."
    clauses = [_clause([own for own in impact.parties if own.unit == unit]) for unit in _units(impact)]
    others = [own.name for own in impact.outputs if own.by_party and own.who != impact.party_or_none]
    if not clauses and others:
        clauses = [f"{listing(others, limit=_NAMED)} {'changes' if len(others) == 1 else 'change'}"]
        clauses[0] += f", but no {impact.party}'s amount does" if impact.party_or_none else ""
    partial = ", in what could be compared" if impact.skipped else ""
    return f"{opening}, {'; '.join(clauses) or nothing}{partial}."


def basis(impact: Impact) -> list[str]:
    """What a reader needs in order to trust the figures."""
    how = impact.measured or "under the rules as they stand and in the scenario"
    days = listing([_days_text(own) for own in impact.periods], limit=len(impact.periods))
    lines = [f"{days}, {'settled' if impact.outputs else 'comparing the rules'} {how}."]
    for unit in _units(impact):
        names = dict.fromkeys(name for own in impact.parties if own.unit == unit for name in own.outputs)
        meaning = {"credit": "is a credit to", "charge": "is a charge on"}.get(impact.positive.get(unit, ""))
        sign = f"A positive amount {meaning} the {impact.party}." if meaning else _UNKNOWN_SIGN
        lines.append(f"The changes in {unit} are in {listing(list(names))}. {sign}")
    return [*lines, f"Rulebook: {impact.rulebook}.", impact.data.sentence]


_UNKNOWN_SIGN = "The rulebook does not declare whether a positive amount is paid or received."


def shifts(impact: Impact) -> Iterator[str]:
    """Money that only moves in time, which a total would hide."""
    for output in (own for own in impact.outputs if own.is_amount):
        for total in (row for row in output.by_party if not row.change):
            rows = [row for row in output.changed if row.who == total.who]
            if moved := sum((row.change for row in rows if row.change > 0), Fraction()):
                falls, rises = (sorted(row.when for row in rows if row.change * sign > 0) for sign in (-1, 1))
                yield (
                    f"{output.name}{f' of {total.who}' if total.who else ''} is the same in total, but it falls by "
                    f"{_money(moved, output.unit, output.shown_places)} in {listing(falls)} "
                    f"and rises by as much in {listing(rises)}."
                )


def _days_text(span: Span) -> str:
    if span.first.day != 1 or (span.last + ONE_DAY).day != 1:
        return str(span)
    return " to ".join(dict.fromkeys(f"{day:%Y-%m}" for day in (span.first, span.last)))


def _units(impact: Impact) -> list[str]:
    return list(dict.fromkeys(own.unit for own in impact.parties))


def _clause(parties: Sequence[PartyChange]) -> str:
    known = parties[0].gain is not None
    up = [own for own in parties if (own.gain or own.change) > 0]
    down = [own for own in parties if (own.gain or own.change) < 0]
    if not up and not down:
        return f"amounts in {parties[0].unit} move between periods or outputs, but nobody's total changes"
    if not known:
        groups = [
            _group(up, "'s total rises by", "' totals rise by"),
            _group(down, "'s total falls by", "' totals fall by"),
        ]
        return ", while ".join(filter(None, groups))
    groups = [_group(up, " gains", " gain"), _group(down, " loses", " lose")]
    if up and down:
        return ", while ".join(groups)
    return f"{groups[0]}, and nobody loses" if up else f"{groups[1]}, and nobody gains"


def _group(parties: Sequence[PartyChange], one: str, many: str) -> str:
    named = parties if len(parties) <= _NAMED + 1 else parties[:_NAMED]
    parts = [f"{own.who}{one} {_money(abs(own.change), own.unit, own.places)}" for own in named]
    if rest := parties[len(named) :]:
        total = abs(sum((own.change for own in rest), Fraction()))
        parts.append(f"{len(rest):,} others{many} {_money(total, rest[0].unit, rest[0].places)} between them")
    return listing(parts)


def _money(amount: Fraction, unit: str, places: int) -> str:
    rounded = Fraction(decimal_text(amount, places))
    text, is_symbol = number_text(rounded, places), len(unit) == 1 and unicodedata.category(unit) == "Sc"
    return ("" if rounded == amount else "about ") + (unit + text if is_symbol else f"{text} {unit}".removesuffix(" 1"))
