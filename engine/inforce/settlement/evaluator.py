"""Works out variables on demand, each under the version that its own time picks, and remembers the results."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Span, period_text, within_period
from inforce.decimals import parse_number
from inforce.diagnostics import Diagnostic, InforceError
from inforce.formula.functions import is_ordered
from inforce.formula.tree import Call, Node, Reference
from inforce.rulebook.analysis import Analyses, Analysis
from inforce.rulebook.dependencies import closure
from inforce.rulebook.variables import Case, Variable
from inforce.rulebook.vocabulary import Table
from inforce.settlement import values as exact
from inforce.settlement.absences import no_table, no_value, not_in_force
from inforce.settlement.aggregates import aggregate, stacked
from inforce.settlement.blame import Blame
from inforce.settlement.carrying import Carrying, NoOpening
from inforce.settlement.compiler import Compiler, is_single
from inforce.settlement.domains import DomainBuilder
from inforce.settlement.guards import enforce
from inforce.settlement.misspellings import unlisted_ids
from inforce.settlement.ordered import in_order
from inforce.settlement.scope import ONE_ROW, VALUE, Context, Domain, Scope, Tabulated, Unavailable, single_column
from inforce.settlement.supplied import table_for
from inforce.settlement.support import Listing, Supports, covers
from inforce.settlement.terms import parts_of
from inforce.settlement.values import Cell, Plain, Scaled, Value
from inforce.tables.data import Data
from inforce.tables.rows import TIME, during, keys_text, largest

# Gives the distinct values of some dimensions that the caller will look up.
Members = Callable[[Sequence[str]], pl.DataFrame]


class Evaluator:
    def __init__(self, analyses: Analyses, data: Data, reached: set[object] | None = None) -> None:
        """`reached`, if given, gathers the identity of each case that applies to some row."""
        self.reached = reached
        self.analyses, self.timeline, self.data = analyses, analyses.timeline, data
        self.calendar = self.timeline.book.calendar
        self.supports, self.carrying = Supports(self), Carrying(self)
        # The variables and parameters that were worked out, in each setting, and the variables that were supplied.
        self.used: dict[Context, set[str]] = {}
        self.supplied: set[str] = set()
        # Functions over dimensions that were worked out elsewhere. Taking one records what it rests on.
        self.prepared: dict[tuple[Call, Context], Callable[[], Tabulated]] = {}
        self._results: dict[tuple[Any, Span], Any] = {}
        self._entered: set[tuple[str, Context]] = set()
        self._sound: set[tuple[str, Analysis]] = set()

    def context(self, grain: str | None, span: Span) -> Context:
        """The setting of a variable: an amount per period takes the rules of the period's last day."""
        span = Span.of_period(span.period) if grain == "period" else span
        return Context(self.analyses.on(span.last), grain, span)

    def resolve(self, name: str, caller: Context) -> tuple[Variable | None, Context]:
        """A variable as its own time has it, after its checks. None if the data supplies it."""
        declared = caller.analysis.symbols[name].shape
        context = attrs.evolve(caller, grain=None)
        if declared.grain:
            if caller.span.last < self.timeline.book.start:
                raise Unavailable(not_in_force(self.analyses, name, caller.span))
            context = self.context(declared.grain, caller.span)
        analysis = context.analysis
        if name not in analysis.declarations:
            raise Unavailable(not_in_force(self.analyses, name, context.span))
        if analysis.symbols[name].shape != declared:
            message = f"{name} has other keys or another unit on {context.span} than the rule that reads it expects"
            raise Unavailable(Diagnostic("dimension", message, hint="Give the changed variable a new name."))
        if self.data.has(name):
            return None, context
        if (name, context) not in self._entered:
            self._entered.add((name, context))
            try:
                self._admit(name, context)
            except Exception:
                self._entered.remove((name, context))
                raise
        return analysis.variable(name), context

    def use(self, name: str, context: Context) -> None:
        self.used.setdefault(context, set()).add(name)

    def parameter(self, name: str, context: Context) -> Cell:
        parameter = context.analysis.version.parameters[name]
        if parameter.value is None:
            raise Unavailable(no_value(self.timeline, name, context.span))
        self.use(name, context)
        return str(parameter.value) if parameter.choices else parse_number(parameter.value)

    def open_cases(self, variable: Variable, context: Context) -> list[Case]:
        """The cases that are not ruled out for the whole span."""
        decided = {
            c: self.single(c.when, context) for c in variable.cases if c.when is not None and is_single(c.when, context)
        }
        taken = any(decided.values())
        return [c for c in variable.cases if decided.get(c) is not False and not (taken and c.when is None)]

    def single(self, node: Node, context: Context) -> Cell:
        def work_out() -> Cell:
            frame, forms = self.evaluate({VALUE: node}, context, Domain(ONE_ROW, (), None))
            cell: Cell = exact.cells(frame[VALUE], forms[VALUE])[0]
            return cell

        cell: Cell = self._once(("single", node, context), context.span, work_out)
        return cell

    def evaluate(
        self, nodes: Mapping[str, Node], context: Context, rows: Domain
    ) -> tuple[pl.DataFrame, dict[str, Value]]:
        compiler = Compiler(self, Scope(rows, self.calendar))
        if rows.frame.is_empty():
            return compiler.scope.collect({n: exact.constant(None, context.shape(nodes[n]).kind) for n in nodes})
        return compiler.scope.collect({name: compiler.value(node, context) for name, node in nodes.items()})

    def table(self, name: str, span: Span, steps: int = 0) -> Tabulated:
        table = self.timeline.vocabulary.tables[name]
        if not table.optional and not self.data.has(name):
            raise Unavailable(no_table(table, self.data))
        return self.rows(table, span, steps)

    def rows(self, table: Table, span: Span, steps: int = 0) -> Tabulated:
        def read() -> Tabulated:
            if steps:
                parts = [self.rows(table, part) for part in self.spans_before(table.grain, span, steps)]
                return self._moved_on(stacked(parts), span, steps)
            rows = self.data.rows(table, span.period)
            frame = rows.frame
            if table.grain and within_period(table.grain) and span != Span.of_period(span.period):
                frame = during(frame, self.calendar.slots(span, table.grain))
            values: dict[str, Value] = {}
            for name in (f"{table.name}.{column.name}" for column in table.columns):
                denominator = rows.denominators.get(name)
                values[name] = (
                    Scaled(pl.col(name), denominator, largest(frame[name])) if denominator else Plain(pl.col(name))
                )
            return Tabulated(frame, table.dimensions, table.grain, values, ids=rows.ids)

        found: Tabulated = self._once(("table", table, steps), span, read)
        return found

    def results(self, name: str, caller: Context) -> Tabulated:
        """A variable at every key that it lists for itself."""
        variable, context = self.resolve(name, caller)
        if not variable:
            return self._given(name, context)
        if variable.stated_in is not None:
            return self.carrying.results(variable, context)
        return self.computed(variable, context, listing=True)

    def computed(
        self, variable: Variable, context: Context, members: Members | None = None, listing: bool = False
    ) -> Tabulated:
        support = self.supports.of_variable(variable, context)
        complete = covers(support, variable.dimensions)
        own_rows = self.supports.own_rows(variable, context) if listing else None
        if own_rows:
            support, complete = own_rows, False

        def work_out(asked: pl.DataFrame | None = None) -> Tabulated:
            builder = DomainBuilder(
                self,
                context,
                variable.dimensions,
                variable.grain,
                lambda: self.supports.mentioned_by(variable.name, context),
                variable.grain,
                asked,
            )
            compiler = Compiler(self, Scope(builder.build(support), self.calendar))
            if compiler.scope.domain.frame.is_empty():
                value = exact.constant(None, "condition" if variable.is_condition else "number")
            else:
                value = compiler.cases(variable, context, compiler.scope.keys)
            frame, forms = compiler.scope.collect({VALUE: value})
            return Tabulated(frame, variable.dimensions, variable.grain, forms, complete or asked is not None)

        if members and not complete:
            return work_out(members(variable.dimensions))
        key = "variable", variable, context, bool(own_rows)
        found: Tabulated = self._once(key, context.span, work_out)
        return found

    def earlier(self, name: str, caller: Context, steps: int, members: Members | None = None) -> Tabulated:
        """A variable as it was some of its own times before each time of the caller's span."""
        grain, parts = caller.analysis.symbols[name].shape.grain, []
        for span in self.spans_before(grain, caller.span, steps):
            then = attrs.evolve(caller, span=span)
            try:
                variable, context = self.resolve(name, then)
            except Unavailable:
                if stated := self.carrying.before_its_start(name, then):
                    return stated
                if not within_period(grain) or span.overlap(caller.span):
                    raise
                # Only the first rows reach back to those days, and they may not need the value.
                parts.append(self._missing(name, then))
                continue
            if variable and variable.stated_in is None:
                parts.append(self.computed(variable, context, members))
            else:
                if variable and steps:
                    self.carrying.require_opening(name, context, span.period)
                parts.append(self.results(name, then))
        return self._moved_on(stacked(parts), caller.span, steps) if steps else parts[0]

    def has_own_rows(self, name: str, caller: Context, steps: int) -> bool:
        """Whether a variable is zero wherever its results have no row."""
        grain = caller.analysis.symbols[name].shape.grain
        for span in self.spans_before(grain, caller.span, steps):
            then = attrs.evolve(caller, span=span)
            try:
                variable, context = self.resolve(name, then)
            except Unavailable:
                return bool((stated := self.carrying.before_its_start(name, then)) and stated.absent_is_zero)
            if variable and variable.stated_in is None:
                if not covers(self.supports.of_variable(variable, context), variable.dimensions):
                    return False
                continue
            if variable and steps:
                self.carrying.require_opening(name, context, span.period)
            if not self.results(name, then).absent_is_zero:
                return False
        return True

    def lists_itself(self, node: Call, context: Context) -> bool:
        """Whether a function over dimensions knows its own keys without being told which are wanted."""
        free = context.shape(node).dimensions - set(node.over)
        if "from" in node.options and any(self.single(node.options[end], context) is None for end in ("from", "to")):
            return True
        return all(covers(self.supports.of_terms(node, part), free) for part in parts_of(self, node, context))

    def gathered(self, node: Call, context: Context, members: Members | None = None) -> Tabulated:
        function = in_order if is_ordered(node) else aggregate
        free = sorted(context.shape(node).dimensions - set(node.over))
        if members and free and not self.lists_itself(node, context):
            return function(self, node, context, members(free))
        work_out = self.prepared.get((node, context), lambda: function(self, node, context, None))
        found: Tabulated = self._once(("call", node, context), context.span, work_out)
        return found

    def listed(self, listing: Listing) -> Tabulated:
        if listing.owner is None:
            return self.table(listing.node.label, listing.context.span, listing.steps)
        if isinstance(listing.node, Reference):
            return self.earlier(listing.node.label, listing.owner, listing.steps)
        if isinstance(listing.node, Call) and "over" in listing.node.options:
            return self.gathered(listing.node, listing.owner)
        shape = listing.owner.shape(listing.node)
        builder = DomainBuilder(self, listing.owner, tuple(sorted(shape.dimensions)), shape.grain, list, shape.grain)
        rows = builder.build(self.supports.of(listing.node, listing.owner))
        return Tabulated(rows.frame, rows.dimensions, rows.grain, {})

    def spans_before(self, grain: str | None, span: Span, steps: int) -> list[Span]:
        if not steps or not grain:
            return [span]
        if grain == "period":
            return [Span.of_period(span.period - steps)]
        per_day = self.calendar.per_day(grain)
        first, last = span.first - timedelta(-(-steps // per_day)), span.last - timedelta(steps // per_day)
        before = self.timeline.split(Span(first, min(last, span.first - timedelta(1))))
        return [*before, span] if last >= span.first else before

    def why_missing(self, node: Node, context: Context, rows: Domain) -> list[Diagnostic]:
        return Blame(self).diagnose(node, context, rows)

    def describe(self, row: Mapping[str, Any], dimensions: Sequence[str], grain: str | None, context: Context) -> str:
        keys = [self.timeline.vocabulary.dimensions[name] for name in dimensions if row[name] is not None]
        text = keys_text(row, keys, grain if within_period(grain) else None, self.calendar)
        when = period_text(context.span.period) if grain == "period" or not text else ""
        return ", ".join(filter(None, [text, when]))

    def release(self, period: int) -> None:
        """Forgets a period's intervals, hours and dates. Its amounts per period are small, and later ones need them."""
        for key, result in list(self._results.items()):
            if key[1].period == period and isinstance(result, Tabulated) and within_period(result.grain):
                del self._results[key]

    @contextmanager
    def tentatively(self) -> Iterator[None]:
        """Undoes work that finds no opening position, so that the run does not claim to rest on it."""
        undo = self.checkpoint()
        try:
            yield
        except NoOpening:
            undo()
            raise

    def checkpoint(self) -> Callable[[], None]:
        """Gives a function that undoes all work since now."""
        used = {context: set(names) for context, names in self.used.items()}
        marks = used, set(self.supplied), set(self._entered)
        # What is remembered goes too: a later job that reused it would not record the rules behind it.
        remembered = dict(self._results), dict(self.supports.known), dict(self.carrying.done)

        def undo() -> None:
            self.used, self.supplied, self._entered = marks
            self._results, self.supports.known, self.carrying.done = remembered

        return undo

    def _admit(self, name: str, context: Context) -> None:
        if (name, context.analysis) not in self._sound:
            reached = closure(context.analysis, [name], self.data.inputs.by_name)
            if reached.faults:
                raise InforceError(*reached.faults)
            self._sound.update((other, context.analysis) for other in reached.variables)
        self.data.warnings.update(
            dict.fromkeys(unlisted_ids(context.analysis, context.analysis.variable(name), self.data))
        )
        for guard in context.analysis.variable(name).guards:
            enforce(self, guard, context)

    def _once(self, key: Any, span: Span, work_out: Callable[[], Any]) -> Any:
        if (key, span) not in self._results:
            try:
                self._results[key, span] = work_out()
            except Unavailable as error:
                self._results[key, span] = error.diagnostics
        result = self._results[key, span]
        if isinstance(result, tuple):
            raise Unavailable(*result)
        return result

    def _given(self, name: str, context: Context) -> Tabulated:
        table = table_for(name, context.analysis.declarations[name], self.timeline.vocabulary)
        self.supplied.add(name)
        return single_column(self.rows(table, context.span), table, name)

    def _missing(self, name: str, context: Context) -> Tabulated:
        shape = context.shape(Reference.of(name))
        builder = DomainBuilder(self, context, tuple(sorted(shape.dimensions)), shape.grain, list, None)
        rows = builder.build([])
        frame, forms = Scope(rows, self.calendar).collect({VALUE: exact.constant(None, shape.kind)})
        return Tabulated(frame, rows.dimensions, shape.grain, forms, absent_is_zero=False)

    def _moved_on(self, source: Tabulated, span: Span, steps: int) -> Tabulated:
        if not source.grain or not within_period(source.grain):
            return source
        frame = source.frame.with_columns(pl.col(TIME) + steps)
        return attrs.evolve(source, frame=during(frame, self.calendar.slots(span, source.grain)))
