"""The rows that a formula is worked out for, as a lazy plan that look-ups extend."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs
import polars as pl

from inforce.calendar import Calendar, within_period
from inforce.execute import arithmetic as exact
from inforce.execute.arithmetic import Ratio, V, Value, measured, moved
from inforce.plan.constants import Cell
from inforce.plan.functions import Aggregate
from inforce.plan.rows import Fixed, Rows
from inforce.plan.steps import Read, Site, Step
from inforce.rulebook.vocabulary import Vocabulary
from inforce.tables.data import Data
from inforce.tables.rows import TIME, collected, keys_text
from inforce.tables.times import coarsened

VALUE = "#value"
# A row's place among a scope's rows, which joins may reorder.
PLACE = "#place in scope"
# With fewer rows, a join is as quick as fetching values by position.
BY_POSITION_FROM = 50_000
# With this many times fewer rows than a table, it pays to look only at the table's rows for the same times.
_FAR_FEWER = 100
# A frame needs a column to have a row.
ONE_ROW = pl.DataFrame({"#one": [True]})


# For each dimension, the column that holds it.
Keys = Mapping[str, str | Fixed]


@attrs.frozen(eq=False)
class Tabulated:
    """Values by key, for one span. Only intervals, hours and dates have a time column."""

    frame: pl.DataFrame
    dimensions: tuple[str, ...]
    grain: str | None
    values: Mapping[str, Value]
    # Whether a key with no row is zero, or missing.
    absent_is_zero: bool = True
    # For a table, ids among which are all those of each column.
    ids: Mapping[str, frozenset[str]] = attrs.field(factory=dict)

    @property
    def keys(self) -> list[str]:
        return key_columns(self.dimensions, self.grain)


@attrs.frozen(eq=False)
class Domain:
    """Distinct keys. If they are a table's own rows, `source` is that table and its columns need no join."""

    frame: pl.DataFrame
    dimensions: tuple[str, ...]
    grain: str | None
    source: Tabulated | None = None

    @property
    def keys(self) -> list[str]:
        return key_columns(self.dimensions, self.grain)


class Source(Protocol):
    """Where the values that a step reads come from. The executor is one, and remembers what it has worked out."""

    calendar: Calendar
    vocabulary: Vocabulary
    data: Data
    # If wanted, gathers the identity of each case that applies to some row.
    reached: set[object] | None

    def read(self, read: Read) -> Tabulated: ...

    def single(self, step: Step) -> Cell: ...

    def tabulate(self, step: Step, members: pl.DataFrame | None = None) -> Tabulated:
        """`members` holds the ids that are wanted, for a step that does not list itself.

        An aggregate that `is_estimated` comes as estimates.
        """

    def exactly(self, step: Aggregate, groups: Domain) -> Tabulated:
        """An aggregate that `is_estimated`, at these groups at least."""

    def decide(self, step: Step, rows: Domain) -> tuple[pl.Series, Value]:
        """The value of a step that `is_decision`, in the order of the rows."""

    def ids(self, dimension: str, rows: Rows) -> pl.DataFrame: ...

    def registered(self, domain: Domain, rows: Rows, exempt: Iterable[str]) -> Domain:
        """Without the ids that a register in the rules lacks at the time."""

    def release(self, period: int) -> None: ...


class Lacking(Exception):
    """Work cannot go on, because a step is missing at these rows."""

    def __init__(self, step: Step, rows: Domain, site: Site) -> None:
        self.step, self.rows, self.site = step, rows, site


NO_KEYS = Domain(ONE_ROW, (), None)


@attrs.frozen
class Found:
    values: Mapping[str, Value]
    # Whether there was a row. Null where a key itself is missing.
    listed: pl.Expr


class Scope:
    def __init__(self, domain: Domain, calendar: Calendar, numbered: bool = False) -> None:
        self.domain, self.calendar = domain, calendar
        self.is_numbered = numbered or domain.frame.height >= BY_POSITION_FROM
        self.frame = domain.frame.lazy().with_row_index(PLACE) if self.is_numbered else domain.frame.lazy()
        self.memo: dict[Any, Any] = {}
        self._names, self._tallest = 0, domain.frame.height

    @property
    def keys(self) -> Keys:
        return {dimension: dimension for dimension in self.domain.dimensions}

    def time(self, grain: str) -> pl.Expr:
        return coarsened(self.domain.grain, grain, self.calendar)

    def column(self, expr: pl.Expr) -> str:
        """The name of a column that holds the expression."""
        if expr.meta.is_column():
            return expr.meta.output_name()
        self._names += 1
        self.frame = self.frame.with_columns(expr.alias(f"#{self._names}"))
        return f"#{self._names}"

    def keep(self, value: V) -> V:
        """Worked out once, however often it is used."""
        if isinstance(value, Ratio) and value.parts:
            return exact.quotient(*map(self.keep, value.parts))  # type: ignore[return-value]
        return value if value.expr.meta.is_literal() else moved(value, pl.col(self.column(value.expr)))

    def look_up(self, source: Tabulated, keys: Keys) -> Found:
        own = tuple(keys[dimension] for dimension in source.dimensions)
        if source is self.domain.source and own == source.dimensions:
            return Found(source.values, pl.lit(True))
        if (source, own) not in self.memo:
            self.memo[source, own] = self._join(source, own)
        found: Found = self.memo[source, own]
        return found

    def members(self, dimensions: Sequence[str], keys: Keys) -> pl.DataFrame:
        """The distinct keys that this scope asks for."""
        return self._distinct({name: keys[name] for name in dimensions})

    def asked(self, step: Step, keys: Keys) -> Domain:
        """The distinct keys and times at which this scope reads a step."""
        dimensions = tuple(sorted(step.dimensions))
        own, grain = {name: keys[name] for name in dimensions}, step.grain if within_period(step.grain) else None
        return Domain(self._distinct(own, grain) if own or grain else ONE_ROW, dimensions, step.grain)

    def _distinct(self, keys: Keys, grain: str | None = None) -> pl.DataFrame:
        memo = "distinct", tuple(keys.items()), grain
        if memo not in self.memo:
            columns = {name: key_expr(key) for name, key in keys.items()} | ({TIME: self.time(grain)} if grain else {})
            # Where the keys are the rows' own, no join is needed to tell them.
            own = all(isinstance(key, Fixed) or key in self.domain.dimensions for key in keys.values())
            frame = self.domain.frame.lazy() if own else self.frame
            self.memo[memo] = self.run(frame.select(**columns).drop_nulls().unique())
        found: pl.DataFrame = self.memo[memo]
        return found

    def collect(self, values: Mapping[str, Value]) -> tuple[pl.DataFrame, dict[str, Value]]:
        """The keys with these values beside them."""
        frame = self.frame.with_columns(**{name: value.expr for name, value in values.items()})
        result = self.run(frame.select(*(self.domain.keys or self.domain.frame.columns[:1]), *values))
        narrowed = {name: measured(result[name], value) for name, value in values.items()}
        if changed := [column for column, _ in narrowed.values() if column.dtype != result[column.name].dtype]:
            result = result.with_columns(changed)
        return result, {name: form for name, (_, form) in narrowed.items()}

    def run(self, plan: pl.LazyFrame) -> pl.DataFrame:
        return collected(plan, self._tallest)

    def _join(self, source: Tabulated, own: tuple[str | Fixed, ...]) -> Found:
        self._names, self._tallest = self._names + 1, max(self._tallest, source.frame.height)
        prefix, right, on = f"#{self._names}:", source.frame.lazy(), dict[str, str]()
        for dimension, key in zip(source.dimensions, own, strict=True):
            if isinstance(key, Fixed):
                right = right.filter(pl.col(dimension) == key.value)
            elif key in on:
                right = right.filter(pl.col(dimension) == pl.col(on[key]))
            else:
                on[key] = dimension
        if source.grain and within_period(source.grain):
            on[self.column(self.time(source.grain))] = TIME
            if source.frame.height > max(BY_POSITION_FROM, _FAR_FEWER * self.domain.frame.height):
                # This filter is far quicker than the join, and leaves it little to do.
                times = self.domain.frame.select(self.time(source.grain).unique()).to_series()
                right = right.filter(pl.col(TIME).is_in(times.cast(source.frame.schema[TIME]).implode()))
        if on:
            columns = on | {prefix + name: name for name in source.values}
            self.frame = self.frame.join(right.select(pl.lit(True).alias(prefix), **columns), on=list(on), how="left")
        else:
            row = collected(right, source.frame.height) if own else source.frame
            cells = {prefix + name: row[name] for name in source.values} | {prefix: ONE_ROW.to_series()}
            self.frame = self.frame.with_columns(
                pl.lit(cell[0] if row.height else None, cell.dtype).alias(name) for name, cell in cells.items()
            )
        listed = pl.col(prefix).is_not_null()
        if unsure := [key for key in on if key not in self.domain.keys or self.domain.frame[key].has_nulls()]:
            listed = pl.when(pl.all_horizontal(pl.col(key).is_not_null() for key in unsure)).then(listed)
        return Found({name: moved(value, pl.col(prefix + name)) for name, value in source.values.items()}, listed)


def key_columns(dimensions: Sequence[str], grain: str | None) -> list[str]:
    return [*dimensions, TIME] if within_period(grain) else list(dimensions)


def key_expr(key: str | Fixed) -> pl.Expr:
    return pl.lit(key.value, pl.Categorical) if isinstance(key, Fixed) else pl.col(key)


def describe(source: Source, row: Mapping[str, Any], dimensions: Sequence[str], grain: str | None, period: int) -> str:
    """A row's keys as a user would write them."""
    keys = [source.vocabulary.dimensions[name] for name in dimensions if row[name] is not None and name[0] != "@"]
    text = keys_text(row, keys, grain if within_period(grain) else None, source.calendar)
    return ", ".join(
        filter(None, [text, source.calendar.periods.text(period) if grain == "period" or not text else ""])
    )


def stacked(parts: Sequence[Tabulated]) -> Tabulated:
    if len(parts) == 1:
        return parts[0]
    frames, forms = [part.frame for part in parts], {}
    for name in parts[0].values:
        columns = exact.aligned([part.values[name] for part in parts])
        frames = [frame.with_columns(value.expr.alias(name)) for frame, value in zip(frames, columns, strict=True)]
        forms[name] = exact.moved(columns[0], pl.col(name))
    shared = [name for name in frames[0].columns if all(name in frame.columns for frame in frames)]
    frame = pl.concat((frame[shared] for frame in frames), how="vertical_relaxed")
    return attrs.evolve(
        parts[0], frame=frame, values=forms, ids={}, absent_is_zero=all(p.absent_is_zero for p in parts)
    )
