"""Lists the rows that a support describes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import attrs
import polars as pl

from inforce.calendar import GRAINS, is_finer, within_period
from inforce.diagnostics import Diagnostic, refusal
from inforce.formula.tree import Node, Operation, Reference
from inforce.settlement.compiler import Compiler
from inforce.settlement.scope import ONE_ROW, Context, Domain, Fixed, Scope, coarsened, key_columns
from inforce.settlement.support import Clause, Listing, Support
from inforce.tables.rows import TIME, subdivided

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator


@attrs.frozen
class DomainBuilder:
    evaluator: Evaluator
    context: Context
    dimensions: tuple[str, ...]
    grain: str | None
    # Where a clause leaves a dimension open, its ids come from whoever asked, else from the tables mentioned,
    # each within a time of this length.
    mentioned: Callable[[], Sequence[Listing]]
    group_grain: str | None
    members: pl.DataFrame | None = None

    def build(self, support: Support) -> Domain:
        found = [domain for clause in support if (domain := self._clause(clause)) and not domain.frame.is_empty()]
        if len(found) == 1:
            return found[0]
        keys = key_columns(self.dimensions, self.grain)
        if found:
            frame = pl.concat(domain.frame.select(keys) for domain in found).unique() if keys else ONE_ROW
        else:
            known = self.context.analysis.vocabulary.dimensions
            types = {
                key: pl.Int32 if key == TIME else pl.Int64 if known[key].kind == "number" else pl.Categorical
                for key in keys
            }
            frame = pl.DataFrame(schema=types) if keys else ONE_ROW.clear()
        return Domain(frame, self.dimensions, self.grain)

    def _clause(self, clause: Clause) -> Domain | None:
        listed = []
        # Tables first: where one has no rows, what the others would need is not asked for.
        for listing in sorted(clause.listings, key=lambda listing: listing.owner is not None):
            listed.append(self._listed(listing, self.grain))
            if listed[-1].frame.is_empty():
                return None
        rows = Domain(ONE_ROW, (), None)
        for other in sorted(listed, key=lambda domain: -len(domain.dimensions)):
            rows = self._joined(rows, other)
        equations = list(clause.equations)
        while equations or set(self.dimensions) - set(rows.dimensions):
            ready = [e for e in equations if self.context.shape(e[1]).dimensions <= set(rows.dimensions)]
            if ready:
                equations.remove(ready[0])
                rows = self._equated(rows, *ready[0])
            else:
                open_ = set(self.dimensions) - set(rows.dimensions)
                rows = self._completed(rows, open_ - {name for name, _ in equations} or open_, bool(listed))
        return attrs.evolve(self._timed(rows, self.grain), dimensions=self.dimensions, grain=self.grain)

    def _listed(self, listing: Listing, grain: str | None) -> Domain:
        source = self.evaluator.listed(listing)
        own_grain = source.grain if within_period(source.grain) and within_period(grain) else None
        whole = len(listing.keys) == len(source.dimensions) and all(own == key for own, key in listing.keys)
        too_fine = within_period(source.grain) and is_finer(source.grain, grain)
        if whole and set(source.dimensions) <= set(self.dimensions) and not too_fine:
            return Domain(source.frame, source.dimensions, own_grain, source)
        frame, columns = source.frame.lazy(), dict[str, pl.Expr]()
        for own, key in listing.keys:
            if isinstance(key, Fixed):
                frame = frame.filter(pl.col(own) == key.value)
            elif key in columns:
                frame = frame.filter(pl.col(own) == columns[key])
            elif key in self.dimensions:
                columns[key] = pl.col(own)
        dimensions = tuple(columns)
        if own_grain and grain:
            own_grain = grain if is_finer(own_grain, grain) else own_grain
            columns[TIME] = coarsened(source.grain, own_grain, self.evaluator.calendar)
        if not columns:
            return Domain(ONE_ROW.head(frame.head(1).collect().height), (), None)
        return Domain(frame.select(**columns).unique().collect(), dimensions, own_grain)

    def _joined(self, rows: Domain, other: Domain) -> Domain:
        if not rows.keys or not other.keys:
            kept, gate = (other, rows) if not rows.keys else (rows, other)
            return attrs.evolve(kept, frame=kept.frame.clear()) if gate.frame.is_empty() else kept
        if is_finer(other.grain, rows.grain):
            rows, other = other, rows
        shared = [name for name in other.dimensions if name in rows.dimensions]
        left, right = rows.frame.lazy(), other.frame.lazy().select(other.keys)
        if other.grain:
            left = left.with_columns(coarsened(rows.grain, other.grain, self.evaluator.calendar).alias("#shared"))
            right, shared = right.rename({TIME: "#shared"}), [*shared, "#shared"]
        dimensions = tuple(dict.fromkeys(rows.dimensions + other.dimensions))
        if dimensions == rows.dimensions:
            return attrs.evolve(
                rows, frame=left.join(right, on=shared, how="semi").select(rows.frame.columns).collect()
            )
        left = left.select(*rows.keys, *(["#shared"] if other.grain else []))
        joined = left.join(right, on=shared) if shared else left.join(right, how="cross")
        return Domain(joined.select(key_columns(dimensions, rows.grain)).collect(), dimensions, rows.grain)

    def _equated(self, rows: Domain, name: str, node: Node) -> Domain:
        needed = "date" if name == "date" else None
        for grain in (needed, self.context.shape(node).grain):
            rows = self._timed(rows, grain) if within_period(grain) and is_finer(grain, rows.grain) else rows
        compiler = Compiler(self.evaluator, Scope(rows, self.evaluator.calendar))
        if name in GRAINS or name in rows.dimensions:
            holds = compiler.value(Operation.of("==", Reference.of(name), node), self.context).expr.fill_null(True)
            return attrs.evolve(rows, frame=compiler.scope.frame.filter(holds).select(rows.frame.columns).collect())
        # A row whose key is missing stays, so that the formula is still worked out there and says what it lacks.
        key = compiler.as_key(name, compiler.value(node, self.context), self.context)
        frame = compiler.scope.frame.with_columns(key.alias(name)).select(*rows.frame.columns, name).collect()
        return Domain(frame, (*rows.dimensions, name), rows.grain, rows.source)

    def _completed(self, rows: Domain, open_: set[str], listed: bool) -> Domain:
        if self.members is not None and open_ & set(self.members.columns):
            return self._joined(rows, Domain(self.members, tuple(self.members.columns), None))
        fitting = [listing for listing in self.mentioned() if listing.dimensions & open_]
        if not fitting or self._is_registered():
            name = min(open_)
            return self._joined(rows, Domain(self._all_ids(name), (name,), None))
        fitting.sort(key=lambda listing: (-len(listing.dimensions & set(self.dimensions)), sorted(listing.dimensions)))
        widest = fitting[0].dimensions
        found = [self._joined(rows, self._ids(fitting, widest))]
        # In a[x, y] + b[x] * c[y], the second term pairs each x with each y, whether or not a has that pair.
        if listed and widest > (new := widest - set(rows.dimensions)) and any(f.dimensions == new for f in fitting):
            found.append(self._joined(rows, self._ids(fitting, new)))
        return found[0] if len(found) == 1 else self._united(found)

    def _is_registered(self) -> bool:
        """A fixed charge falls on every registered id, also on one with no other rows."""
        dimension = self.context.analysis.vocabulary.dimensions[self.dimensions[0]]
        if len(self.dimensions) > 1 or not dimension.listed_in:
            return False
        if not self.evaluator.data.has(dimension.listed_in):
            message = f"the data has no {dimension.listed_in}, so any {dimension.name} with no other rows is left out"
            warning = Diagnostic("missing-table", message, hint=f"Add {dimension.listed_in}.", severity="warning")
            self.evaluator.data.warnings[warning] = None
        return self.evaluator.data.has(dimension.listed_in)

    def _ids(self, listings: Sequence[Listing], dimensions: set[str]) -> Domain:
        return self._united([self._listed(own, self.group_grain) for own in listings if own.dimensions == dimensions])

    def _united(self, found: Sequence[Domain]) -> Domain:
        grain = min((domain.grain for domain in found), key=(*GRAINS, None).index)
        keys = key_columns(found[0].dimensions, grain)
        frame = pl.concat(self._timed(domain, grain).frame.select(keys) for domain in found).unique()
        return Domain(frame, found[0].dimensions, grain)

    def _all_ids(self, name: str) -> pl.DataFrame:
        dimension = self.context.analysis.vocabulary.dimensions[name]
        if dimension.choices:
            return pl.DataFrame({name: list(map(str, dimension.choices))}, {name: pl.Categorical})
        if dimension.listed_in:
            register = self.evaluator.table(dimension.listed_in, self.context.span)
            return register.frame.select(pl.col(register.dimensions[0]).alias(name))
        hint = f"Give the variable a for_each table that has {name} as a key."
        raise refusal("dimension", f"no table in the formula says which values {name} takes", hint=hint)

    def _timed(self, rows: Domain, grain: str | None) -> Domain:
        if not grain or not within_period(grain) or rows.grain == grain:
            return rows
        calendar = self.evaluator.calendar
        frame = rows.frame.select(rows.keys) if rows.keys else rows.frame.select(pl.first())
        if rows.grain:
            return Domain(
                subdivided(frame, calendar.per_day(grain) // calendar.per_day(rows.grain)), rows.dimensions, grain
            )
        slots = calendar.slots(self.context.span, grain)
        times = pl.select(pl.int_range(slots.start, slots.stop, dtype=pl.Int32).alias(TIME))
        return Domain(frame.join(times, how="cross").select(*rows.dimensions, TIME), rows.dimensions, grain)
