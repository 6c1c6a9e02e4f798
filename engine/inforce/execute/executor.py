"""Runs a plan: lists the rows of its result, and works its value out on them.

Most steps become Polars expressions over those rows, with each table joined in once. A step that needs other rows,
which is a function over dimensions, an earlier value or a carried one, is tabulated by itself, remembered, and joined
like a table. If its support does not say which ids it has, it is tabulated at just those that its reader asks for. A
missing value is null, and becomes an error only if it reaches the result. The executor decides nothing about versions,
periods or meaning: all of that is in the plan.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Span, within_period
from inforce.diagnostics import InforceError, refusal
from inforce.execute import arithmetic as exact
from inforce.execute.aggregates import aggregate
from inforce.execute.arithmetic import Plain, Ratio, Scaled, Value
from inforce.execute.checks import enforce
from inforce.execute.compiler import evaluate
from inforce.execute.decisions import decided
from inforce.execute.estimated_aggregates import estimated_aggregate
from inforce.execute.fraction_text import is_long
from inforce.execute.ids import Ids
from inforce.execute.missing_inputs import too_long, why_missing
from inforce.execute.ordered import in_order
from inforce.execute.registers import Registers
from inforce.execute.rows import list_rows
from inforce.execute.running_totals import so_far
from inforce.execute.scope import NO_KEYS, VALUE, Domain, Lacking, Tabulated, stacked
from inforce.execute.selection import ranked
from inforce.plan.backlog import Backlog
from inforce.plan.constants import VARIES, Cell
from inforce.plan.division import is_estimated
from inforce.plan.functions import Aggregate, Function, Ordered, Ranked, SoFar
from inforce.plan.plans import Plan
from inforce.plan.rows import Among, Rows
from inforce.plan.sparsity import lists_itself, nonzero
from inforce.plan.steps import ZERO, Cases, Defined, Earlier, Outer, Picked, Read, Site, Step
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.vocabulary import Column, Table, Vocabulary
from inforce.tables.data import Data
from inforce.tables.rows import TIME, TableRows, during, largest

# Python compares this many keys in the time that Polars takes to set up a join.
_FEW_KEYS = 500


@attrs.define
class _Held:
    """What is remembered of one period's intervals, hours and dates, or of everything else."""

    rows: dict[Table, TableRows] = attrs.field(factory=dict)
    reads: dict[Read, Tabulated] = attrs.field(factory=dict)
    # With the ids at which each was tabulated, or None if it lists itself.
    steps: dict[Step, tuple[pl.DataFrame | None, Tabulated]] = attrs.field(factory=dict)
    # Estimated aggregates, with the groups at which each was last worked out exactly.
    exact: dict[Step, tuple[pl.DataFrame, Tabulated]] = attrs.field(factory=dict)


class Executor:
    def __init__(self, timeline: Timeline, data: Data, reached: set[object] | None = None) -> None:
        self.calendar, self.vocabulary, self.data = timeline.book.calendar, _with_outer_keys(timeline.vocabulary), data
        self.reached = reached
        # Functions that were worked out in another process, by address.
        self.prepared: dict[Hashable, Tabulated] = {}
        # Told of a table's rows for a period while they are in memory.
        self.on_read: Callable[[Table, int], None] = lambda table, period: None
        # The period being settled, whose rows stay in memory.
        self.period: int | None = None
        # Finding why a value is missing costs as much as a run, and a caller may only want to know whether it is.
        self.explains = True
        self._held: dict[int | None, _Held] = defaultdict(_Held)
        self._singles: dict[Step, Cell] = {}
        self._ids, self._backlog = Ids(self), Backlog()
        self._registers = Registers(timeline, data)

    def run(self, plan: Plan) -> Tabulated:
        """The result, or an error that says what it lacks."""
        with self._explained():
            for check in plan.checks:
                enforce(self, check)
            rows = list_rows(self, plan.rows)
            frame, forms = evaluate(self, {VALUE: plan.value, **({"#only": plan.only} if plan.only else {})}, rows)
            frame = frame.filter(pl.col("#only").fill_null(True)).drop("#only") if plan.only else frame
            if frame[VALUE].has_nulls():
                missing = Domain(frame.filter(pl.col(VALUE).is_null()), rows.dimensions, rows.grain)
                raise Lacking(plan.value, missing, plan.rows.site)
            if isinstance(forms[VALUE], Ratio) and not (long := frame.filter(is_long(pl.col(VALUE)))).is_empty():
                raise InforceError(*too_long(self, Domain(long, rows.dimensions, rows.grain), plan.rows.site))
            self._note_reached(plan)
        frame = frame.drop_nulls(rows.dimensions) if _lacks_keys(frame, rows) else frame
        return Tabulated(frame, rows.dimensions, rows.grain, {VALUE: forms[VALUE]})

    def nothing(self, dimensions: tuple[str, ...], span: Span) -> Tabulated:
        """A result by date with no rows."""
        return self._at(ZERO, Rows((), dimensions, "date", span, Site("", None, "", span, "date")), None)

    def require(self, plan: Plan, rows: Domain) -> None:
        """Says what the result lacks, if it is missing at any of these rows."""
        with self._explained():
            self.period = self.calendar.period_of(plan.rows.span)
            if evaluate(self, {VALUE: plan.value}, rows)[0][VALUE].has_nulls():
                raise Lacking(plan.value, rows, plan.rows.site)

    def single(self, step: Step) -> Cell:
        if step.known is not VARIES:
            return step.known
        if step not in self._singles:
            frame, forms = evaluate(self, {VALUE: step}, NO_KEYS)
            self._singles[step] = exact.cells(frame[VALUE], forms[VALUE])[0]
        return self._singles[step]

    def distinct(self, step: Step, rows: Rows) -> list[Any]:
        with self._explained():
            frame, forms = evaluate(self, {VALUE: step}, list_rows(self, rows))
        return exact.cells(frame[VALUE].drop_nulls().unique().sort(), forms[VALUE])

    def read(self, read: Read) -> Tabulated:
        table, span = read.table, read.span
        held = self._held[self.calendar.period_of(span) if span and within_period(table.grain) else None]
        if read not in held.reads:
            rows = self.hold(table, self.calendar.period_of(span) if span else None)
            frame = rows.frame
            if span and table.grain and span != self.calendar.whole_period(span):
                frame = during(frame, self.calendar.slots(span, table.grain))
            self._registers.check(read, attrs.evolve(rows, frame=frame))
            values: dict[str, Value] = {}
            for name in (f"{table.name}.{column.name}" for column in table.columns):
                denominator = rows.denominators.get(name)
                values[name] = (
                    Scaled(pl.col(name), denominator, largest(frame[name])) if denominator else Plain(pl.col(name))
                )
            held.reads[read] = Tabulated(frame, table.dimensions, table.grain, values, ids=rows.ids)
        return held.reads[read]

    def hold(self, table: Table, period: int | None) -> TableRows:
        """Keeps a period's rows until it is released, though a window may push them out of the data's own memory."""
        if period is None or not within_period(table.grain):
            return self.data.rows(table, period)
        held = self._held[period].rows
        if table not in held:
            held[table] = self.data.rows(table, period)
            self.on_read(table, period)
        return held[table]

    def held(self, table: Table, period: int) -> TableRows | None:
        return self._held[period].rows.get(table) if period in self._held else None

    def release(self, period: int) -> None:
        """Forgets a period's intervals, hours and dates. Its amounts per period are small, and later ones need them."""
        if period != self.period:
            self._held.pop(period, None)

    def release_all(self) -> None:
        self._held = defaultdict(_Held, {None: self._held[None]})

    def ids(self, dimension: str, rows: Rows) -> pl.DataFrame:
        if dimension in self._registers.names:
            return self._registers.ids(dimension, rows)
        return self._ids.of(dimension, rows)

    def registered(self, domain: Domain, rows: Rows, exempt: Iterable[str]) -> Domain:
        return self._registers.narrowed(domain, rows, exempt)

    def tabulate(self, step: Step, members: pl.DataFrame | None = None) -> Tabulated:
        done, table = self._steps(step).get(step, (None, None))
        if table and done is not None and members is not None:
            if _includes(done, members):
                return table
            members = pl.concat([done, members]).unique()
        elif table:
            return table
        if isinstance(step, Defined) and step.is_carried:
            self._backlog.do(partial(self._carry, step, members))
        else:
            with self._explained():
                table = self._tabulate(step, members)
            self._steps(step)[step] = members, table
        return self._steps(step)[step][1]

    def exactly(self, step: Aggregate, groups: Domain) -> Tabulated:
        known, wanted = self._held_with(step).exact, groups.frame
        if step not in known or not _includes(known[step][0], wanted):
            members = None if lists_itself(step) else wanted.select(step.groups).unique()
            with self._explained():
                known[step] = wanted, aggregate(self, step, members, groups)
        return known[step][1]

    def decide(self, step: Step, rows: Domain) -> tuple[pl.Series, Value]:
        return decided(self, step, rows)

    def _steps(self, step: Step) -> dict[Step, tuple[pl.DataFrame | None, Tabulated]]:
        return self._held_with(step).steps

    def _held_with(self, step: Step) -> _Held:
        is_kept = not within_period(step.grain) or (isinstance(step, Defined) and step.is_carried)
        return self._held[None if is_kept else self.calendar.period_of(_span_of(step))]

    def _carry(self, step: Defined, members: pl.DataFrame | None) -> None:
        try:
            with self._explained():
                self._steps(step)[step] = members, self._tabulate(step, members)
        finally:
            self.release(self.calendar.period_of(step.span))

    def _tabulate(self, step: Step, members: pl.DataFrame | None) -> Tabulated:
        if isinstance(step, Function) and step.address in self.prepared and not step.carried:
            return self.prepared[step.address]
        keys = tuple(sorted(step.dimensions))
        match step:
            case Aggregate():
                return (estimated_aggregate if is_estimated(step) else aggregate)(self, step, members)
            case Ranked():
                return ranked(self, step, members)
            case SoFar():
                return so_far(self, step, members)
            case Picked():
                table = self._at(step.value, Rows(nonzero(step.value), keys, None, step.span, step.site), None)
                return attrs.evolve(table, frame=table.frame.filter(pl.col(VALUE).fill_null(True)))
            case Outer():
                inner = tuple(sorted(step.value.dimensions))
                table = self._at(
                    step.value, Rows(nonzero(step.value), inner, step.value.grain, step.span, step.site), members
                )
                frame = table.frame.rename({TIME: step.key}) if step.key else table.frame.drop(TIME)
                return attrs.evolve(table, frame=frame, dimensions=keys, grain=None)
            case Ordered():
                return in_order(self, step, members)
            case Among():
                rows = list_rows(self, step.rows)
                return Tabulated(rows.frame, keys, step.grain, {})
            case Earlier():
                whole = stacked([self._part(step, span, own, members) for span, own in step.parts])
                frame = whole.frame.with_columns(whole.frame[TIME] + step.back) if step.back else whole.frame
                return attrs.evolve(whole, frame=during(frame, self.calendar.slots(step.span, step.time)))
        assert isinstance(step, Defined)
        site = step.cases.branches[0].site
        return self._at(step.value, Rows(nonzero(step.value), keys, step.grain, step.span, site), members)

    def _part(self, whole: Earlier, span: Span, step: Step, members: pl.DataFrame | None) -> Tabulated:
        wanted = Rows(nonzero(step), tuple(sorted(whole.dimensions)), whole.time, span, whole.site)
        is_balance = isinstance(step, Defined) and step.is_carried and (step.span, step.grain) == (span, whole.time)
        if not is_balance or step.dimensions != whole.dimensions or (members is not None and members.is_empty()):
            return self._at(step, wanted, members)
        # A day's balance is a table already, so there is nothing to list or to look up.
        table = self.tabulate(step, None if lists_itself(step) else members)
        rows = Domain(table.frame, table.dimensions, table.grain)
        kept = self.registered(rows, wanted, () if members is None else members.columns)
        return attrs.evolve(table, frame=kept.frame)

    def _at(self, step: Step, wanted: Rows, members: pl.DataFrame | None) -> Tabulated:
        rows = list_rows(self, wanted, members)
        if isinstance(step, Among):
            return Tabulated(rows.frame.select(rows.keys), rows.dimensions, rows.grain, {})
        frame, forms = evaluate(self, {VALUE: step}, rows)
        if _lacks_keys(frame, rows):
            keyless = frame.filter(pl.any_horizontal(pl.col(name).is_null() for name in rows.dimensions))
            if keyless[VALUE].has_nulls():
                raise Lacking(step, Domain(keyless, rows.dimensions, rows.grain), wanted.site)
            frame = frame.drop_nulls(rows.dimensions)
        return Tabulated(frame, rows.dimensions, rows.grain, forms, step.kind in ("number", "condition"))

    def _note_reached(self, plan: Plan) -> None:
        """The compiler notes the cases that vary by something. The others may be decided without it."""
        for step in plan.steps if self.reached is not None else ():
            if self.reached is not None and isinstance(step, Cases) and step.is_single:
                self.reached.update(own.case.identity for own in step.branches if own.formula)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Lacking as lacking:
            if not self.explains:
                raise refusal("missing-data", f"{lacking.site.name} has no value") from None
            raise InforceError(*why_missing(self, lacking.step, lacking.rows, lacking.site)) from None


def _with_outer_keys(vocabulary: Vocabulary) -> Vocabulary:
    """The keys of the row being worked out stand beside a term's own under a name that starts with @."""
    times = {name: Column(name, name, name) for name in ("hour", "interval")}
    outer = {f"@{name}": attrs.evolve(own, name=f"@{name}") for name, own in {**vocabulary.dimensions, **times}.items()}
    return attrs.evolve(vocabulary, dimensions={**vocabulary.dimensions, **outer})


def _includes(known: pl.DataFrame, wanted: pl.DataFrame) -> bool:
    """Whether all the wanted keys are among the known ones."""
    if known.columns == wanted.columns and known.height + wanted.height < _FEW_KEYS:
        return set(wanted.rows()) <= set(known.rows())
    return wanted.join(known, on=known.columns, how="anti").is_empty()


def _lacks_keys(frame: pl.DataFrame, rows: Domain) -> bool:
    return any(frame[name].has_nulls() for name in rows.dimensions)


def _span_of(step: Step) -> Span:
    if isinstance(step, Function):
        return step.site.span
    assert isinstance(step, Among | Defined | Earlier)
    return step.rows.span if isinstance(step, Among) else step.span
