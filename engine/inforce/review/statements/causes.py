"""Why each party's amounts differ between two runs: the rules that changed, and the input rows that it may see."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from functools import cache

import attrs

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic, InforceError, Place, listing
from inforce.execute.scope import Lacking
from inforce.review.compare.compare import Comparison
from inforce.review.diff.causes import causes
from inforce.review.diff.redline import Edit
from inforce.review.statements.charges import Addressee, party_of
from inforce.review.statements.holdings import Holdings
from inforce.review.statements.notes import Notes
from inforce.review.statements.statement import WITHHELD, Causes, ChangedCell, ChangedRule
from inforce.review.statements.tracing import Needed, Tracer
from inforce.rulebook.vocabulary import Column, Table
from inforce.runs.changed_rows import ChangedRows, InputRow, RowChange, Value
from inforce.runs.differences import Difference


@attrs.frozen
class _Owned:
    """Changed rows by who may see them."""

    table: str
    count: int
    common: list[RowChange]
    by_party: dict[str, list[RowChange]]


class CauseFinder:
    def __init__(self, previous: Notes, revised: Notes, comparison: Comparison, parties: Collection[str]) -> None:
        """`parties` are all that either run billed, whether or not their statements are wanted."""
        self._sides, self._span, self._parties = (previous, revised), comparison.span, set(parties)
        self._runs = previous.run, revised.run
        self._differences = _by_addressee(comparison, revised)
        self._edits: dict[Span, list[tuple[str, Edit]]] = {}
        self._owned: dict[Needed, _Owned] = {}
        read = {name for run in self._runs for name, own in run.record["inputs"].items() if own}
        reread = self._runs[0].inputs.conventions != self._runs[1].inputs.conventions
        self._tables = read if reread else read & set(comparison.data_changed or ())
        self._needed = defaultdict[Addressee, dict[Needed, None]](dict)
        self._untraced: set[Addressee] = set()
        self.warnings: list[Diagnostic] = []

    def trace(self, wanted: Collection[Addressee]) -> None:
        if not self._tables:
            return
        previous, revised = (side.data for side in self._sides)
        if not previous or not revised:
            for side, flag in zip(self._sides, ("--previous-data", "--data"), strict=True):
                hint = f"Give the folder of its original files with {flag} DIR. settle --keep-inputs keeps them."
                if not side.data:
                    self._give_up(wanted, "this run's inputs have changed or moved", Place(str(side.run.folder)), hint)
            return

        @cache
        def changed(table: Table, period: int | None) -> ChangedRows:
            return ChangedRows(table, period, previous, revised)

        if reshaped := [name for name in self._tables if not self._is_keyed_alike(name)]:
            self._give_up(wanted, f"the rules of the two runs give other keys to {listing(sorted(reshaped))}")
            return
        calendar = self._runs[1].calendar
        for run, data in zip(self._runs, (previous, revised), strict=True):
            tracer = Tracer(run, data, data is revised, self._tables, changed)
            for days in calendar.by_period(self._span):
                period, by_name = (
                    calendar.periods.text(calendar.period_of(days)),
                    defaultdict[str, list[Difference]](list),
                )
                addressees = [own for own in wanted if own[0] == period]
                for name, differences in (pair for own in addressees for pair in self._differences[own].items()):
                    by_name[name] += differences if name in run.record["outputs"] else []
                try:
                    for name in (name for name in by_name if by_name[name]):
                        for party, needed in tracer.trace(name, days, by_name[name]):
                            self._needed[period, party][needed] = None
                except (InforceError, Lacking):
                    hint = "Run inforce verify on both runs."
                    self._give_up(
                        addressees, f"the amounts of {period} could not be followed to their inputs", None, hint
                    )
                tracer.release()

    def of(self, addressee: Addressee, days: Span) -> Causes:
        names, party = list(self._differences[addressee]), addressee[1]
        if not names:
            return Causes()
        rules = tuple(
            ChangedRule(edit.heading, _change(edit), when, tuple(name for name in names if name in edit.affects))
            for when, edit in self._edits_on(days)
            if set(names) & set(edit.affects)
        )
        owned = [self._by_owner(needed) for needed in self._needed[addressee]]
        shown = (change for own in owned for change in (*own.common, *own.by_party.get(party, ())))
        cells = tuple(dict.fromkeys(cell for change in shown for cell in self._cells(change, party)))
        remarks = []
        if hidden := {own.table for own in owned if len(own.common) + len(own.by_party.get(party, ())) < own.count}:
            tables = listing(sorted(hidden))
            remarks.append(
                f"These charges also rest on changed rows of {tables} that are not yours alone, so are not shown."
            )
        read = self._tables & {name for side in self._sides for name in side.reached(names, days)}
        if read and (addressee in self._untraced or not (rules or owned)):
            remarks.append(f"The data in {listing(sorted(read))} changed. The rows could not be listed.")
        if not (rules or cells or remarks):
            remarks.append("No change of rules or data was found that explains this adjustment.")
            message = f"no change of rules or data explains the adjustment of {party} for {addressee[0]}"
            hint = "Run inforce verify on both runs before you send it."
            self.warnings.append(Diagnostic("differs", message, hint=hint, severity="warning"))
        return Causes(rules, cells, tuple(remarks))

    def _give_up(self, addressees: Collection[Addressee], why: str, place: Place | None = None, hint: str = "") -> None:
        self._untraced.update(addressees)
        message = f"the adjustments name the tables that changed but not their rows: {why}"
        self.warnings.append(Diagnostic("changed", message, place, hint, severity="warning"))

    def _is_keyed_alike(self, name: str) -> bool:
        tables = (run.analyses.timeline.vocabulary.tables.get(name) for run in self._runs)
        return len({(own.dimensions, own.grain, bool(own.valid)) for own in tables if own}) < 2

    def _edits_on(self, days: Span) -> list[tuple[str, Edit]]:
        if days not in self._edits:
            names = {name for own in self._differences.values() for name in own}
            redline = causes(
                self._runs[0].analyses.timeline, self._runs[1].analyses.timeline, days, names, effects=False
            )
            self._edits[days] = [
                ("" if own.heading == str(days) else own.heading, e) for own in redline.stages for e in own.edits
            ]
        return self._edits[days]

    def _by_owner(self, needed: Needed) -> _Owned:
        if needed not in self._owned:
            changes = list(needed.changed.changes(needed.rows))
            owned = self._owned[needed] = _Owned(needed.changed.table.name, len(changes), [], defaultdict(list))
            for change in changes:
                rows = zip(self._sides, (change.previous, change.revised), strict=True)
                owners = [side.holdings.owners(row) for side, row in rows if row]
                if all(own is None for own in owners):
                    owned.common.append(change)
                for party in {party for own in owners for party in own or ()}:
                    owned.by_party[party].append(change)
        return self._owned[needed]

    def _cells(self, change: RowChange, party: str) -> Iterator[ChangedCell]:
        """A row that passed from one party to another is shown to each as removed or added."""
        rows = zip(self._sides, (change.previous, change.revised), strict=True)
        old, new = (row and _seen_by(party, row, side.holdings) for side, row in rows)
        row = new or old
        assert row
        where = ", ".join(filter(None, [*(f"{key.heading} {id}" for key, id in row.keys.items()), row.time]))
        places = self._place(old, change.table, party), self._place(new, change.table, party)
        values = {c: (old.cells[c] if old else None, new.cells[c] if new else None) for c in row.cells}
        differing = {column: pair for column, pair in values.items() if pair[0] != pair[1]}
        for column, pair in differing.items():
            # One column of a file may be read under several units, and is still one change.
            unit = column.unit if sum(own.heading == column.heading for own in differing) == 1 else ""
            yield ChangedCell(change.table.name, where, column.heading, unit, *pair, places)
        if not differing:
            yield ChangedCell(
                change.table.name, where, "", "", "listed" if old else None, "listed" if new else None, places
            )

    def _place(self, row: InputRow | None, table: Table, party: str) -> str:
        if not row:
            return ""
        # A file may be named after a party, in any case.
        words = set(re.split(r"[\W_]+", row.file.casefold())) - {party.casefold()}
        name = row.file.casefold()
        others = (id.casefold() for id in self._parties if id != party)
        is_named = any(id in words or (not id.isalnum() and id in name) for id in others)
        return f"{f'a file of {table.name}' if is_named else row.file}:{row.line}"


def _seen_by(party: str, row: InputRow, holdings: Holdings) -> InputRow | None:
    """None if the row is someone else's. Otherwise the row without others' ids, such as the other side of a trade."""
    if (owners := holdings.owners(row)) is not None and party not in owners:
        return None

    def is_hidden(column: Column, id: Value) -> bool:
        holders = holdings.holders(column, id, row.days) if isinstance(id, str) else None
        return holders is not None and party not in holders

    return attrs.evolve(
        row,
        keys={key: WITHHELD if is_hidden(key, id) else id for key, id in row.keys.items()},
        cells={column: WITHHELD if is_hidden(column, cell) else cell for column, cell in row.cells.items()},
    )


def _change(edit: Edit) -> str:
    """A table in the rules may have a row for each party, so only a parameter's values are quoted."""
    values = [own for own in edit.fields if edit.subject == "parameter" and own.label == "value"]
    quoted = [f"from {own.before} to {own.after}" if own.before and own.after else own.after for own in values]
    return ": ".join(filter(None, [edit.summary, *quoted]))


def _by_addressee(comparison: Comparison, revised: Notes) -> dict[Addressee, dict[str, list[Difference]]]:
    heading, periods = party_of(revised.run).heading, revised.run.calendar.periods
    found = defaultdict[Addressee, dict[str, list[Difference]]](dict)
    for output in comparison.outputs:
        for difference in output.differences:
            keys = dict(difference.keys)
            days = [periods.around(date.fromisoformat(keys["date"]))] if keys.get("date") else []
            # An amount that is by date in one run and per period in the other is compared without either.
            texts = [periods.text(own) for own in periods.numbers(days[0] if days else comparison.span)]
            for period in [keys["period"]] if keys.get("period") else texts:
                found[period, keys.get(heading, "")].setdefault(output.name, []).append(difference)
    return found
