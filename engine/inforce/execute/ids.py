"""A dimension's ids: its choices, its register's, or those found in what a formula reads."""

from __future__ import annotations

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError
from inforce.execute.compiler import NO_SUCH_KEY, Compiler
from inforce.execute.rows import list_rows
from inforce.execute.scope import NO_KEYS, Lacking, Scope, Source
from inforce.plan.rows import EVERYWHERE, Rows
from inforce.plan.sparsity import equation_in
from inforce.plan.steps import Apply, Column, Missing, Read, Step, Wrapper, walk
from inforce.rulebook import vocabulary
from inforce.tables.cells.stamps import HOUR
from inforce.tables.distinct import distinct_ids


class Ids:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._found: dict[tuple[str, tuple[Step, ...]], pl.Series] = {}
        self._in_tables: dict[tuple[Read, str], pl.Series] = {}
        self._in_periods: dict[tuple[vocabulary.Table, int, str], pl.Series] = {}

    def of(self, name: str, rows: Rows) -> pl.DataFrame:
        dimension, data = self._source.vocabulary.dimensions[name], self._source.data
        if dimension.choices:
            return pl.DataFrame({name: list(map(str, dimension.choices))}, {name: pl.Categorical})
        if dimension.listed_in and data.has(dimension.listed_in):
            register = self._source.read(Read(self._source.vocabulary.tables[dimension.listed_in], None))
            return register.frame.select(pl.col(register.dimensions[0]).alias(name))
        if dimension.listed_in:
            message = f"the data has no {dimension.listed_in}, so any {name} with no other rows is left out"
            hint = f"Add {dimension.listed_in}."
            data.warnings[Diagnostic("missing-table", message, hint=hint, severity="warning")] = None
        if (name, rows.readers) not in self._found:
            self._found[name, rows.readers] = self._find(dimension, rows)
        return self._found[name, rows.readers].alias(name).to_frame()

    def _find(self, dimension: vocabulary.Column, rows: Rows) -> pl.Series:
        found = list[pl.Series]()

        # A carried value's history was gone through for the time before, and is not gone through again.
        def is_known(step: Step) -> bool:
            earlier = self._found.get((dimension.name, (step,))) if step.carried else None
            found.extend(() if earlier is None else (earlier,))
            return earlier is not None

        steps = list(walk(rows.readers, is_known, unread=True))
        for read in dict.fromkeys(step.read for step in steps if isinstance(step, Column)):
            table = read.table
            names = [key.name for key in table.keys if _family(key) == _family(dimension)]
            names += [f"{table.name}.{own.name}" for own in table.columns if own.family == _family(dimension)]
            found += [
                self._in_table(Read(table, read.span and self._source.calendar.whole_period(read.span)), own)
                for own in names
            ]
            if read.span and any(own.absent_is_latest for own in table.columns):
                period = self._source.calendar.period_of(read.span)
                found += [ids for own in names for ids in self._up_to(table.source or table, period, own)]
            defaults = [own.default for own in table.columns if own.default and own.family == _family(dimension)]
            found += [pl.Series(defaults, dtype=pl.Categorical)] if defaults else []
        for equation in filter(None, (equation_in(step) for step in steps if isinstance(step, Apply))):
            other = self._source.vocabulary.dimensions.get(equation.name.removeprefix("@"))
            if other and _family(other) == _family(dimension):
                found += self._equated(dimension, equation.value, rows)
        ids = pl.concat(own.alias("") for own in found).unique().drop_nulls() if found else None
        # With no ids there would be no row to report the fault at.
        for step in walk(rows.readers) if ids is None or ids.is_empty() else ():
            if isinstance(step, Missing):
                raise Lacking(step, NO_KEYS, rows.site)
        if ids is None:
            site, name = rows.site, dimension.name
            message = f"no table that {site.name} reads says which values {name} takes"
            hint = f"Give {name} a register with 'listed_in', or give the variable a for_each table keyed by {name}."
            raise InforceError(Diagnostic("dimension", message, site.place, hint, site.section))
        return ids

    def _in_table(self, read: Read, column: str) -> pl.Series:
        if (read, column) not in self._in_tables:
            self._in_tables[read, column] = distinct_ids(self._source.read(read).frame[column])
            if read.span:
                self._source.release(self._source.calendar.period_of(read.span))
        return self._in_tables[read, column]

    def _up_to(self, table: vocabulary.Table, last: int, column: str) -> list[pl.Series]:
        """The search for a latest value reads every earlier row, so one that carries no value still gives its ids."""
        data, calendar = self._source.data, self._source.calendar
        if table.valid:
            end = calendar.slots(calendar.periods.days(last), "hour").stop * HOUR
            return [distinct_ids(data.rows(table, None).frame.filter(pl.col(vocabulary.FROM) < end)[column])]
        periods = [period for period in data.periods(table) if period <= last]
        for period in periods:
            if (table, period, column) not in self._in_periods:
                self._in_periods[table, period, column] = distinct_ids(data.rows(table, period).frame[column])
        return [self._in_periods[table, period, column] for period in periods]

    def _equated(self, dimension: vocabulary.Column, value: Step, rows: Rows) -> list[pl.Series]:
        """Text can only come from a table, where it has been found, or be quoted. A number can be worked out."""
        if dimension.kind != "number":
            return [pl.Series(quoted, dtype=pl.Categorical)] if (quoted := _quoted(value)) else []
        known = self._source.vocabulary.dimensions
        if any(_family(known[name]) == _family(dimension) for name in value.dimensions):
            return []
        keys = tuple(sorted(value.dimensions))
        everywhere = attrs.evolve(rows, support=EVERYWHERE, dimensions=keys, grain=value.grain, note=None)
        compiler = Compiler(self._source, Scope(list_rows(self._source, everywhere), self._source.calendar))
        key = compiler.as_key(dimension.name, compiler.value(value))
        ids = compiler.scope.run(compiler.scope.frame.with_columns(key.alias("#id")).select("#id")).to_series()
        return [ids.filter(ids != NO_SUCH_KEY)]


def _quoted(value: Step) -> list[str]:
    """The ids written in the rules that a step may give, also through a variable or a branch of `if`."""
    found, seen, waiting = set[str](), {value}, [value]
    while waiting:
        step = waiting.pop()
        if isinstance(step.known, str):
            found.add(step.known)
            continue
        sources = {step.value} if isinstance(step, Wrapper) else {own for own in step.inputs if own.kind == step.kind}
        waiting += sources - seen
        seen |= sources
    return sorted(found)


def _family(column: vocabulary.Column) -> str:
    return column.family or column.name
