"""Makes the statements of a saved run, or the adjustments from an earlier one. Settling does none of this work."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from inforce.calendar import Span, day_of
from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, Place, counted, listing, misuse, refusal, suggestion
from inforce.files.atomic import digest
from inforce.review.compare.compare import compare
from inforce.review.statements.causes import CauseFinder
from inforce.review.statements.charges import Addressee, billed, charges, party_of
from inforce.review.statements.notes import Notes
from inforce.review.statements.statement import Charge, Statement
from inforce.rulebook.outlines import one_line
from inforce.rulebook.vocabulary import Column
from inforce.runs.folder import RECORD
from inforce.runs.saved_run import SavedRun
from inforce.runs.span_coverage import spans_of


class Batch:
    """Statements are made one at a time, as it is iterated. `warnings` are for the sender, and are whole after that."""

    def __init__(
        self, run: SavedRun, previous: SavedRun | None = None, only: Sequence[str] = (), parties: Sequence[str] = ()
    ) -> None:
        self.run, self.previous, self.days, self._notes = run, previous, run.request.span, Notes(run)
        self._remarks: list[str] = []
        self.names = self._chosen(only)
        comparison = previous and compare(previous.folder, run.folder, only=self.names)
        if comparison:
            self.days, self.names = comparison.span, [own.name for own in comparison.outputs]
            self._remarks += comparison.notes
        self._charges = charges(run, previous, self.names, self.days)
        known = dict.fromkeys(party for _, party in self._charges)
        for party in (party for party in parties if party not in known):
            raise misuse(f"{party_of(run).heading} {party} has no amounts in this run", suggestion(party, known))
        if not known:
            raise refusal("run", f"no {party_of(run).heading} has an amount for {self.days}", Place(str(run.folder)))
        self.addressees: list[Addressee] = [own for own in self._charges if not parties or own[1] in parties]
        self._causes = CauseFinder(Notes(previous), self._notes, comparison, known) if previous and comparison else None
        self._firsts: dict[Column, dict[str, date]] = {}
        self._left_out: dict[Span, list[str]] = {}

    def __iter__(self) -> Iterator[Statement]:
        calendar = self.run.calendar
        periods = {calendar.periods.text(calendar.period_of(own)): own for own in calendar.by_period(self.days)}
        if self._causes:
            self._causes.trace(self.addressees)
        for addressee in self.addressees:
            yield self._statement(addressee, periods[addressee[0]], self._charges[addressee])

    @property
    def warnings(self) -> list[Diagnostic]:
        found = [Diagnostic("run", remark.rstrip("."), severity="warning") for remark in self._remarks]
        if count := self._notes.kept_back:
            message = f"{counted(count, 'warning')} of the run {'is' if count == 1 else 'are'} on no statement"
            hint = "A warning may quote one party's data to another. Read them all before you send the statements."
            found.append(Diagnostic("run", message, Place(str(self.run.folder / RECORD)), hint, severity="warning"))
        return list(dict.fromkeys([*found, *(self._causes.warnings if self._causes else ())]))

    def _chosen(self, only: Sequence[str]) -> list[str]:
        runs = [own for own in (self.run, self.previous) if own]
        heading, names = party_of(self.run).heading, list(dict.fromkeys(name for own in runs for name in billed(own)))
        for name in (name for name in only if name not in names):
            raise misuse(f"the run has no amount '{name}' by {heading}", suggestion(name, names))
        if not names:
            hint = f"Settle a variable that is per {heading} and has 'output: amount'."
            raise refusal("run", f"the run has no amount by {heading}", Place(str(self.run.folder)), hint)
        return list(only) or names

    def _statement(self, addressee: Addressee, days: Span, own: list[Charge]) -> Statement:
        timeline, names = self.run.analyses.timeline, [charge.name for charge in own]
        read = sorted(self._notes.reached(names, days) & {n for n, files in self.run.record["inputs"].items() if files})
        versions = [(part, timeline.on(part.first)) for part in timeline.split(self._days_priced(days, own))]
        return Statement(
            timeline.book.title,
            one_line(timeline.book.description),
            party_of(self.run).heading,
            addressee[1],
            addressee[0],
            days,
            tuple(own),
            (*self._origin, *([("Data", ", ".join(read))] if read else [])),
            tuple((part, version.label, tuple(map(str, version.amendments))) for part, version in versions),
            self._notes.assumptions(names, days),
            (*self._omissions(days), *self._notes.warnings(addressee[1], self.names, days)),
            self._causes.of(addressee, days) if self._causes else None,
        )

    def _days_priced(self, days: Span, charges: list[Charge]) -> Span:
        """A span that ends in these days may have begun under earlier rules."""
        first, calendar = days.first, self.run.calendar
        for charge in (own for own in charges if own.is_by_span):
            declared = (own.declarations.get(charge.name) for own in self.run.analyses.during(days))
            span = next((own.span for own in declared if own and own.span), None)
            dimension = self.run.analyses.timeline.vocabulary.dimensions.get(span or "")
            for line in charge.lines:
                if span and span in calendar.spans and line.day:
                    first = min(first, calendar.spans[span].around(line.day).first)
                elif dimension and dimension.heading in charge.keys:
                    id = line.keys[charge.keys.index(dimension.heading)]
                    first = min(first, self._first_days(dimension).get(id, first))
        return Span(max(first, self.run.analyses.timeline.book.start), days.last)

    def _first_days(self, dimension: Column) -> dict[str, date]:
        """Of each span in a register. There are none if the run's inputs have changed."""
        if dimension not in self._firsts:
            data = self._notes.data
            rows = spans_of(data, dimension).select("id", "first").iter_rows() if data else ()
            self._firsts[dimension] = {id: day_of(first) for id, first in rows}
        return self._firsts[dimension]

    def _omissions(self, days: Span) -> list[str]:
        """A total must not pass for the whole bill when it is not."""
        if days not in self._left_out:
            party, whole = party_of(self.run).name, self.run.calendar.whole_period(days)
            skipped = {own["name"]: own["days"] for own in self.run.record.get("skipped", ())}
            amounts = {
                name: declared
                for analysis in self.run.analyses.during(days)
                for name, declared in analysis.declarations.items()
                if declared.output == "amount" and party in declared.dimensions
            }
            absent = [
                n for n, own in amounts.items() if n not in self.names or (own.grain == "period" and days != whole)
            ]
            self._left_out[days] = [
                *([f"This covers only part of the billing period {whole}."] if days != whole else []),
                *([f"These charges are not included: {listing(absent, limit=100)}."] if absent else []),
                *(f"{n} was not settled for {skipped[n]}." for n in amounts if n in skipped and n not in absent),
            ]
        return self._left_out[days]

    @cached_property
    def _origin(self) -> list[tuple[str, str]]:
        runs = [("Previous run", self.previous), ("Revised run", self.run)] if self.previous else [("Run", self.run)]
        return [(label, _run_text(run)) for label, run in runs if run]


def open_batch(
    run: Path,
    previous: Path | None,
    only: Sequence[str],
    parties: Sequence[str],
    data: Path | None,
    previous_data: Path | None,
) -> Batch:
    if previous_data and not previous:
        raise misuse("--previous-data is for an adjustment", "Name the earlier run with --previous RUN.")
    return Batch(SavedRun(run, data), SavedRun(previous, previous_data) if previous else None, only, parties)


def totals_json(statement: Statement) -> list[dict[str, Any]]:
    names = ("previous", "revised", "net") if statement.causes else ("revised",)
    return [
        {"unit": unit} | {n if statement.causes else "total": format_number(getattr(sums, n), places) for n in names}
        for unit, (sums, places) in statement.totals.items()
    ]


def _run_text(run: SavedRun) -> str:
    """A run is known by the hash of its record, since its folder can be renamed."""
    scenario = run.scenario
    choices = [
        *([f"under the rules as known on {scenario.known_at}"] if scenario.known_at else []),
        *(f"with {id}" + (f" from {day}" if day else "") for id, day in scenario.with_.items()),
        *(f"without {id}" for id in scenario.without),
        *(f"with {event} on {day}" for event, day in scenario.assume.items()),
        *(f"with {name} set to {value}" for name, value in scenario.set.items()),
    ]
    return ", ".join([digest(run.folder / RECORD)[:12], f"settled by inforce {run.record['engine']}", *choices])
