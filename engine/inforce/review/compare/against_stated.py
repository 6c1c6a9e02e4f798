"""Matches a run's results with stated amounts, at the keys that the statement has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, Place, counted, listing
from inforce.review.compare.debits_and_credits import CREDIT, DEBIT, SIDES
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.stated_amounts import StatedAmounts
from inforce.review.compare.stated_rows import added_up, in_longer_rows
from inforce.runs.differences import OutputDifferences, match
from inforce.runs.times import period_texts, with_start
from inforce.tables.names import folded


@attrs.frozen
class AgainstStated:
    outputs: RunOutputs
    stated: StatedAmounts
    only: Sequence[str]
    parties: Sequence[str]
    tolerance: Fraction
    sign: str

    def matched(self) -> tuple[list[OutputDifferences], list[str], list[Diagnostic]]:
        """The differences of each output, notes on how they were found, and the charges that are missing."""
        wanted, frames = self.only or list(self.outputs.tables), dict(self.stated.frames)
        notes, party = list(self.stated.notes), self.outputs.party
        named = sorted({id for own in frames.values() if party in own.columns for id in own[party].unique()})
        parties, periods = list(self.parties), None
        if self.stated.are_own and frames:
            # Such a statement has every amount of its party and period, and nothing else.
            parties, periods = parties or named, sorted({id for own in frames.values() for id in self._periods(own)})
            wanted = [
                name for name in wanted if name in self.outputs.amounts and party in self.outputs.result(name).columns
            ]
            for name in (name for name in wanted if name not in frames):
                ours = self.outputs.result(name)
                frames[name] = ours.clear().select(party, "date" if "date" in ours.columns else "period", "value")
            notes += [f"The statements are those of {listing(parties)} for {listing(periods)}."] if periods else []
        found = [self._match(name, frames[name], parties, periods, notes) for name in wanted if name in frames]
        absent = [name for name in wanted if name not in frames]
        missing = {
            name: own for name in absent if (own := self._missing(name, parties if self.only else parties or named))
        }
        if unstated := [name for name in absent if name not in missing]:
            notes.append(f"Not compared, as nothing is stated for them: {', '.join(unstated)}.")
        if self.parties and (others := [id for id in named if not self._is_among(id, parties)]):
            notes.append(f"Left out by --party: the rows stated for {listing(others)}.")
        differing = {dict(row.keys).get(party or "") for own in found for row in own.differences}
        if not parties and len(named) == 1 and differing - {named[0], None}:
            notes.append(f"The statement is of {named[0]} alone. To compare only that party, add --party {named[0]}.")
        return found, list(dict.fromkeys([*notes, *self._sign_notes(found)])), list(missing.values())

    def _missing(self, name: str, parties: Sequence[str]) -> Diagnostic | None:
        """A file that is named after an output states only that one. A list of charges should have them all."""
        if not self.only and not (self.stated.lists_charges and name in self.outputs.amounts):
            return None
        ours = self._of_parties(self.outputs.result(name), parties, name, [])
        if not (rows := ours["value"].cast(pl.String).str.contains("[1-9]").sum()):
            return None
        message = f"nothing is stated for {name}, of which the run has {counted(int(rows), 'row')} other than zero"
        hint = "If the statement is not meant to have it, name the outputs that it has with --only."
        return Diagnostic("no-rows", message, Place(str(self.stated.path)), hint, severity="warning")

    def _match(
        self, name: str, stated: pl.DataFrame, parties: Sequence[str], periods: Sequence[str] | None, notes: list[str]
    ) -> OutputDifferences:
        calendar, days, ours = self.outputs.calendar, self.outputs.run.request.span, self.outputs.result(name)
        # A party's own statement need not name it, so the run's rows are picked before they are added up.
        if self.outputs.party in stated.columns or self.outputs.party not in ours.columns:
            stated = self._of_parties(stated, parties, name, notes)
        ours = self._of_parties(ours, parties, name, [])
        ours = ours if periods is None else ours.filter(self._periods(ours).is_in(periods))
        keys = stated.columns[:-1]
        if keys != ours.columns[:-2]:
            absent = listing([key for key in ours.columns[:-2] if key not in keys], "or")
            added = f"added up by {listing(keys)}" if keys else "added up"
            notes += [f"{name} is {added}, as the stated table has no {absent}."] if periods is None else []
            ours = added_up(ours, keys, calendar)
        if "interval" in keys and (intervals := self.stated.intervals(name)) > 1:
            ours, stated = (in_longer_rows(frame, keys, intervals) for frame in (ours, stated))
            minutes = intervals * calendar.interval_minutes
            notes.append(f"{name} is added up to rows of {minutes} minutes, each shown at its first interval.")
        if "period" in keys and any(part != calendar.whole_period(part) for part in calendar.by_period(days)):
            notes.append(f"{name} is stated for whole periods, but the run covers only {days}.")
        ours, stated = (with_start(frame, calendar) for frame in (ours, stated))
        recorded = self.outputs.run.record["outputs"][name]
        is_amount, omits = recorded.get("kind") == "amount", self.outputs.omits_only_zeros(name)
        return match(name, recorded["unit"], is_amount, ours, stated, self.tolerance, first_omits_zeros=omits)

    def _of_parties(self, frame: pl.DataFrame, parties: Sequence[str], name: str, notes: list[str]) -> pl.DataFrame:
        if parties and self.outputs.party not in frame.columns:
            notes.append(f"Left out by --party: {counted(frame.height, 'row')} of {name}, which is not by party.")
            return frame.clear()
        if not parties:
            return frame
        ids = frame[str(self.outputs.party)]
        return frame.filter(ids.is_in([id for id in ids.drop_nulls().unique() if self._is_among(id, parties)]))

    def _is_among(self, id: str, parties: Sequence[str]) -> bool:
        """A row for `Elm` shows as a difference beside those of `ELM`, unless the run has both."""
        is_alike = folded(id) in map(folded, parties)
        return id in parties or (is_alike and id not in self.outputs.ids[str(self.outputs.party)])

    def _periods(self, frame: pl.DataFrame) -> pl.Series:
        times = pl.coalesce(name for name in ("date", "period") if name in frame.columns)
        return frame.select(period_texts(times, self.outputs.calendar.periods)).to_series()

    def _sign_notes(self, found: Sequence[OutputDifferences]) -> Iterator[str]:
        """The opposite convention is only ever suggested, since a reversed amount is also what a dispute looks like."""
        if self.sign == "opposite":
            yield "The stated amounts are read with the opposite sign, as --sign says."
        elif self.sign in SIDES:
            yield f"A {self.sign} is read as positive, as --sign says."
        both = [row for own in found if own.is_amount for row in own.differences if row.first and row.second]
        turned = sum(abs(row.change + 2 * (row.first or Fraction())) <= self.tolerance for row in both)
        if 2 * turned > len(both):
            mends = {"same": "add --sign opposite", DEBIT: "use --sign credit", CREDIT: "use --sign debit"}
            mend = mends.get(self.sign, "leave out --sign")
            yield f"In {counted(turned, 'row')} only the sign differs. If that is the statement's convention, {mend}."
