"""Follows each party's changed amounts down one run's plan, to the changed input rows that they needed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date

import attrs
import polars as pl

from inforce.calendar import Span, day_number, within_period
from inforce.execute.needed_rows import merged, narrowed, needs
from inforce.execute.rows import list_rows
from inforce.execute.scope import Domain
from inforce.plan.functions import Function
from inforce.plan.plans import Plan
from inforce.plan.steps import Column, Step, walk
from inforce.review.statements.charges import party_of
from inforce.rulebook.vocabulary import FROM, UNTIL, Table
from inforce.runs.calculation import Calculation
from inforce.runs.changed_rows import REVISED, ChangedRows
from inforce.runs.differences import Difference
from inforce.runs.saved_run import SavedRun
from inforce.tables.cells.stamps import HOUR
from inforce.tables.data import Data
from inforce.tables.findings import FILE, ROW
from inforce.tables.rows import TIME


@attrs.frozen(eq=False)
class Needed:
    """Some rows of `changed.frame`. Parties whose amounts rest on the same sum share one of these."""

    changed: ChangedRows
    rows: pl.DataFrame


class Tracer:
    def __init__(
        self,
        run: SavedRun,
        data: Data,
        is_revised: bool,
        tables: Collection[str],
        changed: Callable[[Table, int | None], ChangedRows],
    ) -> None:
        """`tables` are those whose files differ, and `changed` gives their differences in a period."""
        self._calculation, self._party = Calculation(run.analyses, data, None), party_of(run)
        self._source, self._calendar = self._calculation.executor, run.calendar
        self._tables, self._changed, self._suffix = tables, changed, REVISED if is_revised else ""
        self._leads_to_change: dict[Step, bool] = {}
        self._shared: dict[tuple[Step, str], list[Needed]] = {}

    def trace(self, name: str, days: Span, differences: Sequence[Difference]) -> Iterator[tuple[str, Needed]]:
        """The days lie in one period. Gives each party with rows that it needed."""
        analyses, planner = self._calculation.analyses, self._calculation.planner
        self._source.period = self._calendar.period_of(days)
        for part in analyses.timeline.split(days):
            analysis = analyses.on(part.last)
            declared = analysis.declarations.get(name)
            if not declared or (declared.grain == "period" and part.last != days.last):
                continue
            for span in planner.times(name, part, analysis):
                plan = planner.plan(name, span)
                for party, rows in self._changed_rows_of(plan, differences):
                    found = [*self._descend(plan.value, rows), *self._registered(rows)]
                    yield from ((party, own) for own in found if not own.rows.is_empty())

    def release(self) -> None:
        self._source.release_all()
        self._shared.clear()

    def _changed_rows_of(self, plan: Plan, differences: Sequence[Difference]) -> Iterator[tuple[str, Domain]]:
        rows, dimensions = list_rows(self._source, plan.rows), self._source.vocabulary.dimensions
        keys = [dict(own.keys) for own in differences]
        ids = {n: dimensions[n].heading for n in rows.dimensions if dimensions[n].kind != "number"}
        ids = {name: name if name in keys[0] else heading for name, heading in ids.items()}
        columns = [pl.Series(n, [own[h] for own in keys], pl.Categorical) for n, h in ids.items() if h in keys[0]]
        if rows.grain and TIME in rows.keys and all(own.get(rows.grain) for own in keys):
            columns.append(pl.Series(TIME, [self._slot(own, rows.grain) for own in keys], rows.frame.schema[TIME]))
        changed = pl.DataFrame(columns)
        frame = _at(rows.frame.select(rows.keys), changed, changed.columns)
        party = next(name for name in rows.dimensions if dimensions[name].heading == self._party.heading)
        for (id,), own in frame.partition_by(party, as_dict=True).items():
            yield str(id), Domain(own, rows.dimensions, rows.grain)

    def _slot(self, keys: Mapping[str, str], grain: str) -> int:
        first = self._calendar.first_slot(day_number(date.fromisoformat(keys["date"])), grain)
        if grain == "date":
            return first
        interval = int(keys["interval"]) if grain == "interval" else 1
        return first + (int(keys["hour"]) - 1) * self._calendar.per_hour(grain) + interval - 1

    def _descend(self, root: Step, rows: Domain) -> list[Needed]:
        if not self._is_open(root):
            return []
        found, pending = list[Needed](), {root: narrowed(self._source, rows, root)}
        for step in reversed(list(walk([root], lambda step: not self._is_open(step)))):
            if step not in pending:
                continue
            rows = pending.pop(step)
            if isinstance(step, Column):
                found += self._matched(step, rows)
            elif step is not root and self._is_shared(step):
                key = step, rows.frame.sort(rows.frame.columns).write_csv()
                if key not in self._shared:
                    self._shared[key] = self._descend(step, rows)
                found += self._shared[key]
            else:
                for inner, own, _ in needs(self._source, step, rows, self._is_open):
                    if self._is_open(inner) and not own.frame.is_empty():
                        pending[inner] = merged(pending.get(inner), narrowed(self._source, own, inner))
        return found

    def _is_shared(self, step: Step) -> bool:
        """A sum over the whole market would otherwise be gone through again for every party."""
        return isinstance(step, Function) and not step.carried and self._party.name not in step.dimensions

    def _is_open(self, step: Step) -> bool:
        known = self._leads_to_change
        for own in walk([step], known.__contains__) if step not in known else ():
            if isinstance(own, Column):
                known[own] = (own.read.table.source or own.read.table).name in self._tables
            elif own not in known:
                known[own] = any(known[inner] for inner in own.inputs)
        return known[step]

    def _matched(self, step: Column, rows: Domain) -> Iterator[Needed]:
        """By keys where it can, since a row that this run lacked is a cause too."""
        table, span = step.read.table.source or step.read.table, step.read.span
        period = self._calendar.period_of(span) if span and table.grain and not table.valid else None
        if step.read.table.latest:
            taken = _at(self._source.read(step.read).frame, rows.frame, rows.keys)
            taken = taken.select(pl.col(FILE, ROW).name.suffix(self._suffix))
            for earlier in (own for own in self._source.data.periods(table) if period is None or own <= period):
                changed = self._changed(table, earlier)
                yield Needed(changed, _at(changed.frame, taken, taken.columns))
            return
        changed = self._changed(table, period)
        frame = _at(changed.frame, rows.frame, table.dimensions if table.valid else rows.keys)
        if table.valid and span:
            hours = self._calendar.slots(span, "hour")
            if rows.grain and within_period(rows.grain):
                ends = rows.frame.select(first=pl.col(TIME).min(), last=pl.col(TIME).max()).row(0)
                first, last = (self._calendar.day_at(slot, rows.grain) for slot in ends)
                hours = range(self._calendar.first_slot(first, "hour"), self._calendar.first_slot(last + 1, "hour"))
            until = pl.max_horizontal(UNTIL, UNTIL + REVISED)
            frame = frame.filter(pl.col(FROM) < hours.stop * HOUR, until > hours.start * HOUR)
        # A change in a column that the amount did not read is no cause.
        column, added_or_removed = f"{table.name}.{step.name}", pl.col(ROW).is_null() | pl.col(ROW + REVISED).is_null()
        differs = [pl.col(name).ne_missing(pl.col(name + REVISED)) for name in (column, UNTIL) if name in frame]
        yield Needed(changed, frame.filter(pl.any_horizontal(added_or_removed, *differs)))

    def _registered(self, rows: Domain) -> Iterator[Needed]:
        """An id that joins or leaves a register brings its amounts with it, although no formula reads its row."""
        vocabulary = self._source.vocabulary
        for name in rows.dimensions:
            table = vocabulary.tables.get(vocabulary.dimensions[name].listed_in or "")
            if table and table.name in self._tables and not table.grain:
                changed, ids = self._changed(table, None), rows.frame.select(pl.col(name).alias(table.dimensions[0]))
                frame = changed.frame.filter(pl.col(ROW).is_null() | pl.col(ROW + REVISED).is_null())
                yield Needed(changed, _at(frame, ids, ids.columns))


def _at(frame: pl.DataFrame, rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    if not keys:
        return frame
    return frame.join(rows.select(pl.col(key).cast(frame.schema[key]) for key in keys), on=keys, how="semi")
