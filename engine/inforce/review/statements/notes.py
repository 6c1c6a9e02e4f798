"""Picks from a run's assumptions and warnings those that concern one party's charges.

A warning is free text that may quote anyone's ids and amounts. So only the kinds that are known to quote none are
passed on, gaps are looked for again in the party's own rows, and the rest stay with the sender.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from pathlib import PurePath
from typing import Any

import polars as pl

from inforce.calendar import Span, day_number, day_of, parse_day, spans_text
from inforce.diagnostics import counted, listing
from inforce.review.statements.charges import party_of
from inforce.review.statements.holdings import Holdings
from inforce.rulebook.assumptions import Assumption, assumptions
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.vocabulary import Table
from inforce.runs.opening import INHERITED
from inforce.runs.saved_run import SavedRun
from inforce.tables.checks.combinations import COUNT, short_combinations
from inforce.tables.checks.gaps import combination_text, series_key
from inforce.tables.checks.spacing import DAY, DUE, ROWS, may_be_mixed, rows_due
from inforce.tables.data import Data
from inforce.tables.rows import TIME, during, key_text
from inforce.tables.times import coarsened

# Each of these speaks only of rules, tables and days.
_GENERAL = {
    "unsplit": re.compile(r"\w+ changes on |the formula of \w+ changes on |\w+ comes into force on "),
    "no-opening": re.compile(r"the opening run passes on no position for "),
    "missing-table": re.compile(r"the data has no \w+, so any "),
    "spread": re.compile(r"there is no column 'interval', |each row covers (?:an hour|\d+ minutes), "),
    "no-rows": re.compile(r"\w+ has no rows for (?:[-+\d,:() ]|to|hour|interval|and|more)+, which counts as zero$"),
}
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_MORE_ROWS = re.compile(r" \(and in [\d,]+ more rows?\)$")
_GAPS = re.compile(r"(\w+) has gaps, ")


class Notes:
    def __init__(self, run: SavedRun) -> None:
        self.run, self._party = run, party_of(run)
        self._reached: dict[tuple[str, Span], set[str]] = {}
        self._assumed: dict[tuple[str, Span], set[tuple[str, str]]] = {}
        self._gaps: dict[tuple[str, Span], dict[str, list[str]]] = {}
        self._passed_on: set[int] = set()

    @cached_property
    def data(self) -> Data | None:
        """None if the run's inputs are no longer as it read them."""
        return None if self.run.changed_inputs() else self.run.data()

    @cached_property
    def holdings(self) -> Holdings:
        assert self.data
        read = [name for name, own in self.run.record["inputs"].items() if own]
        return Holdings(self.data, read, self._party, self.run.request.span)

    @property
    def kept_back(self) -> int:
        """How many of the run's warnings are on none of the statements made so far."""
        return len(self.run.record.get("warnings", ())) - len(self._passed_on)

    def reached(self, names: Iterable[str], days: Span) -> set[str]:
        """The variables, parameters and tables that these charges read."""
        for name in names:
            if (name, days) not in self._reached:
                supplied = self.run.record.get("supplied", ())
                found = [closure(own, [name], supplied) for own in self.run.analyses.during(days)]
                self._reached[name, days] = {n for c in found for n in (*c.variables, *c.parameters, *c.tables)}
        return {own for name in names for own in self._reached[name, days]}

    def assumptions(self, names: Collection[str], days: Span) -> tuple[Assumption, ...]:
        timeline = self.run.analyses.timeline
        recorded = [Assumption(a["id"], a["kind"], a["subject"], a["reason"]) for a in self.run.record["assumptions"]]
        for name in (name for name in names if (name, days) not in self._assumed):
            reached, declared = self.reached([name], days), self.run.analyses.on(days.last).declarations
            # A window or a carried value reads earlier versions too.
            versions = [own for own in timeline.versions if own.span.first <= days.last]
            found = {a for own in versions for a in assumptions(timeline, own, reached, min(days.last, own.span.last))}
            if any(declared[own].is_carried for own in reached if own in declared):
                found |= {own for own in recorded if own.reason.startswith(INHERITED)}
            self._assumed[name, days] = {(own.id, own.kind) for own in found}
        return tuple(own for own in recorded if any((own.id, own.kind) in self._assumed[n, days] for n in names))

    def warnings(self, party: str, names: Collection[str], days: Span) -> tuple[str, ...]:
        reached, found = self.reached(names, days), []
        for number, warning in enumerate(self.run.record.get("warnings", ())):
            if own := list(self._worded(warning, party, reached, days)):
                self._passed_on.add(number)
                found += [f"{text}." for text in own]
        return tuple(dict.fromkeys(found))

    def _worded(self, warning: dict[str, Any], party: str, reached: set[str], days: Span) -> Iterator[str]:
        code, message = warning["code"], warning["message"]
        named, run = [parse_day(own) for own in _DAY.findall(message)], self.run.request.span
        if named and not _GAPS.match(message) and all(day and day in run and day not in days for day in named):
            # It goes on the statement of its own period.
            return
        if code in _GENERAL and _GENERAL[code].match(message):
            about = {*re.findall(r"\w+", message), PurePath(warning["file"] or "").stem}
            yield from [message] if about & reached or code == "missing-table" else []
        elif code == "no-rows" and (gaps := _GAPS.match(message)) and gaps[1] in reached:
            if not self.data:
                yield f"{gaps[1]} has gaps, which count as zero. They may not be in your rows"
                return
            if (gaps[1], days) not in self._gaps:
                table = self.data.vocabulary.tables[gaps[1]]
                self._gaps[gaps[1], days] = found = self._own_gaps(self.data, table, days) if series_key(table) else {}
                for holder, text in self._own_combinations(self.data, table, days):
                    found.setdefault(holder, []).append(text)
            if own := self._gaps[gaps[1], days].get(party):
                yield f"{gaps[1]} has gaps, which count as zero: {listing(own)}"
        elif code == "check" and self._is_only_about(message, party):
            yield _MORE_ROWS.sub("", message)

    def _is_only_about(self, message: str, party: str) -> bool:
        """A failed check is the rule's own words and then the row's keys."""
        keys = _MORE_ROWS.sub("", message).rpartition(": ")[2].split(", ")
        dimensions = self.run.analyses.timeline.vocabulary.dimensions.values()
        headings = tuple(f"{own.heading} " for own in dimensions if own.family == self._party.family)
        return [key for key in keys if key.startswith(headings)] == [f"{self._party.heading} {party}"]

    def _own_combinations(self, data: Data, table: Table, days: Span) -> Iterator[tuple[str, str]]:
        """Each combination of ids with a gap that its series does not show, with each party that holds those ids."""
        assert table.grain
        calendar = self.run.calendar
        if len(table.dimensions) < 2:
            return
        frame = during(data.rows(table, calendar.period_of(days)).frame, calendar.slots(days, table.grain))
        whole, within = frame[TIME].n_unique(), (day_number(days.first), day_number(days.last))
        keys = [key for key in table.keys if key.name in table.dimensions]
        what = "day" if table.grain == "date" else table.grain
        short = short_combinations(table, frame.group_by(table.dimensions).len(COUNT), whole)
        if table.series:
            unbroken = frame.group_by(table.series).agg(pl.col(TIME).n_unique()).filter(pl.col(TIME) == whole)
            short = short.join(unbroken, on=table.series, how="semi", maintain_order="left")
        for ids in short.iter_rows(named=True):
            holders = [self.holdings.holders(key, key_text(key, ids[key.name]), within) for key in keys]
            known = [own for own in holders if own is not None]
            for party in set.intersection(*known) if known else ():
                yield party, f"{combination_text(table, ids)} lacks {counted(whole - ids[COUNT], what)}"

    def _own_gaps(self, data: Data, table: Table, days: Span) -> dict[str, list[str]]:
        """For each party, its series that lack a time on a day that it held them."""
        assert table.grain
        calendar, series = self.run.calendar, next(key for key in table.keys if key.name == series_key(table))
        frame = data.rows(table, calendar.period_of(days)).frame
        frame = frame.select(series.name, TIME, coarsened(table.grain, "date", calendar).alias("#day")).unique()
        frame = frame.filter(pl.col("#day").is_between(day_number(days.first), day_number(days.last)))
        counts = {(id, day): count for id, day, count in frame.group_by(series.name, "#day").len().iter_rows()}
        whole = {day: len(calendar.slots(Span(day_of(day), day_of(day)), table.grain)) for _, day in counts}
        lost = {(id, day): whole[day] - count for (id, day), count in counts.items()}
        if may_be_mixed(table, calendar):
            due = rows_due(frame, table, whole, calendar).filter(pl.col(ROWS) > 0)
            lost = {(id, day): count - has for id, day, count, has in due.select(series.name, DAY, DUE, ROWS).rows()}
        named = {key.name for key in table.keys if key.family == self._party.family}
        found = defaultdict[str, list[str]](list)
        for id in sorted({id for id, _ in counts}):
            text, lacking = key_text(series, id), defaultdict[str, dict[int, int]](dict)
            for day in (day for day in sorted(whole) if lost.get((id, day), whole[day]) > 0):
                # Where the rows themselves name the party, a day with none is the gap of whoever has the others.
                within = (min(whole), max(whole)) if named else (day, day)
                for party in self.holdings.holders(series, text, within) or ():
                    lacking[party][day] = lost.get((id, day), whole[day])
            for party, own in lacking.items():
                when = spans_text(Span(day_of(day), day_of(day)) for day in own)
                what = "day" if table.grain == "date" else table.grain
                found[party].append(f"{series.heading} {text} lacks {counted(sum(own.values()), what)} in {when}")
        return found
