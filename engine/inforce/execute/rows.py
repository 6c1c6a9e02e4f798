"""Lists the rows that a plan describes, and counts each step's rows before it makes them."""

from __future__ import annotations

import math
from collections.abc import Iterable

import attrs
import polars as pl

from inforce.calendar import GRAINS, is_finer, within_period
from inforce.diagnostics import Diagnostic, InforceError, listing
from inforce.execute import arithmetic as exact
from inforce.execute.compiler import NO_SUCH_KEY, Compiler
from inforce.execute.scope import NO_KEYS, ONE_ROW, Domain, Scope, Source, key_columns
from inforce.plan.keys import is_found
from inforce.plan.rows import Clause, Equation, Fixed, Listing, Rows, either, useful_filters
from inforce.plan.steps import Read, Step
from inforce.tables.rows import MAX_ROWS, TIME, collected
from inforce.tables.times import coarsened, subdivided


def list_rows(source: Source, rows: Rows, members: pl.DataFrame | None = None) -> Domain:
    """With `members`, only at those distinct ids. They then also stand in for all the ids of their dimensions."""
    if members is not None:
        shared = [name for name in members.columns if name in rows.dimensions]
        if shared != members.columns:
            members = members.select(shared).unique() if shared else None
    lister = _Lister(source, rows, members)
    clauses = either(tuple(attrs.evolve(clause, filters=useful_filters(clause, rows)) for clause in rows.support))
    found = [domain for clause in clauses if (domain := lister.clause(clause)) and not domain.frame.is_empty()]
    domain = found[0] if len(found) == 1 else lister.united(found)
    domain = source.registered(domain, rows, () if members is None else members.columns)
    if rows.note and members is None and domain.frame.height < lister.dense_count():
        source.data.warnings[rows.note] = None
    return domain


@attrs.frozen
class _Lister:
    source: Source
    rows: Rows
    members: pl.DataFrame | None

    def clause(self, clause: Clause) -> Domain | None:
        listed = []
        # Tables first: where one has no rows, what the others would need is not asked for.
        for own in sorted(clause.listings, key=lambda own: not isinstance(own.source, Read)):
            listed.append(self._listed(own))
            if listed[-1].frame.is_empty():
                return None
        rows = NO_KEYS
        for other in sorted(listed, key=lambda domain: -len(domain.dimensions)):
            rows = self._joined(rows, other)
        equations, filters = list(clause.equations), sorted(clause.filters, key=lambda step: len(step.dimensions))
        while (open_ := set(self.rows.dimensions) - set(rows.dimensions)) or equations or filters:
            if rows.frame.is_empty():
                return None
            if ready := [step for step in filters if not step.dimensions & open_]:
                filters.remove(ready[0])
                rows = self._filtered(rows, ready[0])
            elif solved := [own for own in equations if not own.value.dimensions & open_]:
                equations.remove(solved[0])
                rows = self._equated(rows, solved[0])
            else:
                free = open_ - {own.name for own in equations} or open_
                needed = (step.dimensions & free for step in (*filters, *(own.value for own in equations)))
                rows = self._joined(rows, self._ids(min(next(filter(None, needed), free))))
        rows = self._timed(self._among_members(rows), self.rows.grain)
        return attrs.evolve(rows, dimensions=self.rows.dimensions, grain=self.rows.grain)

    def united(self, found: list[Domain]) -> Domain:
        dimensions, grain = self.rows.dimensions, self.rows.grain
        keys, known = key_columns(dimensions, grain), self.source.vocabulary.dimensions
        if not keys:
            return Domain(ONE_ROW.head(len(found)), dimensions, grain)
        if found:
            return Domain(pl.concat(domain.frame[keys] for domain in found).unique(), dimensions, grain)
        types = {
            name: {"number": pl.Int64, "text": pl.Categorical}.get(known[name].kind, pl.Int32) for name in dimensions
        }
        return Domain(pl.DataFrame(schema={key: types.get(key, pl.Int32) for key in keys}), dimensions, grain)

    def dense_count(self) -> int:
        rows = self.rows
        times = (
            len(self.source.calendar.slots(rows.span, rows.grain)) if rows.grain and within_period(rows.grain) else 1
        )
        return times * math.prod(self.source.ids(name, rows).height for name in rows.dimensions)

    def _listed(self, own: Listing) -> Domain:
        table = self.source.read(own.source) if isinstance(own.source, Read) else self.source.tabulate(own.source)
        grain = max(table.grain, own.grain, self.rows.grain, key=(*GRAINS, None).index)
        grain = grain if within_period(grain) else None
        whole = len(own.keys) == len(table.dimensions) and all(theirs == ours for theirs, ours in own.keys)
        if whole and (grain == table.grain or not within_period(table.grain)):
            return Domain(table.frame, table.dimensions, grain, table)
        frame, columns = table.frame.lazy(), dict[str, pl.Expr]()
        for theirs, ours in own.keys:
            if isinstance(ours, Fixed):
                frame = frame.filter(pl.col(theirs) == ours.value)
            elif ours in columns:
                frame = frame.filter(pl.col(theirs) == columns[ours])
            else:
                columns[ours] = pl.col(theirs)
        dimensions = tuple(columns)
        if grain:
            columns[TIME] = coarsened(table.grain, grain, self.source.calendar)
        if not columns:
            return Domain(ONE_ROW.head(frame.head(1).collect().height), (), None)
        return Domain(collected(frame.select(**columns).unique(), table.frame.height), dimensions, grain)

    def _joined(self, rows: Domain, other: Domain) -> Domain:
        if not rows.keys or not other.keys:
            kept, gate = (other, rows) if not rows.keys else (rows, other)
            return attrs.evolve(kept, frame=kept.frame.clear()) if gate.frame.is_empty() else kept
        if is_finer(other.grain, rows.grain):
            rows, other = other, rows
        shared = [name for name in other.dimensions if name in rows.dimensions]
        left, right = rows.frame.lazy(), other.frame.lazy().select(other.keys)
        if other.grain:
            left = left.with_columns(coarsened(rows.grain, other.grain, self.source.calendar).alias("#shared"))
            right, shared = right.rename({TIME: "#shared"}), [*shared, "#shared"]
        dimensions, tallest = tuple(dict.fromkeys(rows.dimensions + other.dimensions)), rows.frame.height
        if dimensions == rows.dimensions:
            kept_rows = left.join(right, on=shared, how="semi").select(rows.frame.columns)
            return attrs.evolve(rows, frame=collected(kept_rows, tallest))
        count = rows.frame.height * other.frame.height
        if shared and count > MAX_ROWS:
            sizes = left.group_by(shared).len().join(right.group_by(shared).len(), on=shared)
            count = sizes.select((pl.col("len").cast(pl.Int64) * pl.col("len_right")).sum()).collect().item()
        self._require_room(count, dimensions, rows.grain)
        left = left.select(*rows.keys, *(["#shared"] if other.grain else []))
        joined = left.join(right, on=shared) if shared else left.join(right, how="cross")
        return Domain(collected(joined.select(key_columns(dimensions, rows.grain)), count), dimensions, rows.grain)

    def _filtered(self, rows: Domain, step: Step) -> Domain:
        """Keeps a row at which the step is missing, so that the formula is worked out there and says what it lacks."""
        rows = self._timed(rows, step.grain)
        compiler = Compiler(self.source, Scope(rows, self.source.calendar))
        keep = ~exact.is_zero(compiler.value(step)).fill_null(False)
        kept = compiler.scope.frame.with_columns(keep.alias("#keep")).filter("#keep").select(rows.frame.columns)
        return attrs.evolve(rows, frame=compiler.scope.run(kept))

    def _equated(self, rows: Domain, equation: Equation) -> Domain:
        name = equation.name
        if name in GRAINS or name in rows.dimensions:
            return self._filtered(rows, equation.test)
        rows = self._timed(rows, equation.value.grain)
        compiler = Compiler(self.source, Scope(rows, self.source.calendar))
        key = compiler.as_key(name, compiler.value(equation.value))
        frame = compiler.scope.run(compiler.scope.frame.with_columns(key.alias(name)).select(*rows.frame.columns, name))
        if frame[name].dtype != pl.Categorical:
            frame = frame.filter(pl.col(name).ne_missing(NO_SUCH_KEY))
        found = Domain(frame, (*rows.dimensions, name), rows.grain, rows.source)
        if is_found(name, self.source.vocabulary) or (self.members is not None and name in self.members.columns):
            return found
        return _among(found, self.source.ids(name, self.rows))

    def _ids(self, name: str) -> Domain:
        if self.members is not None and name in self.members.columns:
            return Domain(self.members, tuple(self.members.columns), None)
        return Domain(self.source.ids(name, self.rows), (name,), None)

    def _among_members(self, rows: Domain) -> Domain:
        return rows if self.members is None or rows.frame is self.members else _among(rows, self.members)

    def _timed(self, rows: Domain, grain: str | None) -> Domain:
        if not grain or not within_period(grain) or not is_finer(grain, rows.grain):
            return rows
        calendar = self.source.calendar
        frame = rows.frame[rows.keys or rows.frame.columns[:1]]
        slots = calendar.slots(self.rows.span, grain)
        longer = len(calendar.slots(self.rows.span, rows.grain)) if rows.grain else 1
        self._require_room(frame.height * len(slots) // longer, rows.dimensions, grain)
        if rows.grain:
            return Domain(subdivided(frame, rows.grain, grain, calendar), rows.dimensions, grain)
        times = pl.int_range(slots.start, slots.stop, dtype=pl.Int32, eager=True).to_frame(TIME)
        return Domain(frame.join(times, how="cross")[[*rows.dimensions, TIME]], rows.dimensions, grain)

    def _require_room(self, count: int, dimensions: Iterable[str], grain: str | None) -> None:
        if count > MAX_ROWS:
            site, keys = self.rows.site, listing([*sorted(dimensions), *([grain] if grain else [])])
            message = f"{site.name} would take {count:,} rows, by {keys}, and a step may make {MAX_ROWS:,} at most"
            hint = "Keep to a table's rows with for_each or listed(table), or add up each part by itself."
            raise InforceError(Diagnostic("limit", message, site.place, hint, site.section))


def _among(rows: Domain, ids: pl.DataFrame) -> Domain:
    """A row whose key is missing stays, so that the formula is still worked out there and says what it lacks."""
    keyless = pl.any_horizontal(pl.col(name).is_null() for name in ids.columns)
    kept = collected(rows.frame.lazy().join(ids.lazy(), on=ids.columns, how="semi"), rows.frame.height)
    if any(rows.frame[name].has_nulls() for name in ids.columns):
        kept = pl.concat([kept, rows.frame.filter(keyless)])
    return attrs.evolve(rows, frame=kept)
