"""How a plan says on which rows a step is worked out."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import product

import attrs

from inforce.calendar import Span, is_finer, within_period
from inforce.diagnostics import Diagnostic
from inforce.plan.steps import (
    Read,
    Site,
    Step,
)


@attrs.frozen
class Fixed:
    """A key that is the same in every row."""

    value: str


@attrs.frozen
class Listing:
    """The rows of a table, or of a step that knows its own."""

    source: Read | Step
    # For each of the source's dimensions that is kept, the dimension that it stands for here, or a fixed id.
    keys: tuple[tuple[str, str | Fixed], ...]
    # A row stands for the whole of its time of this grain.
    grain: str | None

    @property
    def dimensions(self) -> set[str]:
        return {key for _, key in self.keys if isinstance(key, str)}


@attrs.frozen
class Equation:
    """A dimension, the date or the period equals a value."""

    name: str
    value: Step
    test: Step


@attrs.frozen
class Clause:
    """The keys that all its listings have, that meet its equations, and at which no filter is zero or false."""

    listings: tuple[Listing, ...] = ()
    equations: tuple[Equation, ...] = ()
    filters: tuple[Step, ...] = ()


# A union of clauses. An empty clause holds everywhere, and no clause at all means nowhere.
Support = tuple[Clause, ...]


@attrs.frozen(eq=False)
class Rows:
    """The keys at which something is worked out."""

    support: Support
    dimensions: tuple[str, ...]
    grain: str | None
    span: Span
    site: Site
    # A dimension with no register finds its ids in what these read.
    readers: tuple[Step, ...] = ()
    # Whether `keys: found` left out combinations that have no value, and the warning for that in format 1.
    narrowed: bool = False
    note: Diagnostic | None = None


@attrs.frozen(eq=False, slots=False)
class Among(Step):
    """True at some rows. It serves only to list them."""

    rows: Rows

    @cached_property
    def dimensions(self) -> frozenset[str]:
        return frozenset(self.rows.dimensions)

    @cached_property
    def grain(self) -> str | None:
        return self.rows.grain


EVERYWHERE: Support = (Clause(),)

_MAX_CLAUSES = 64


def either(*supports: Support) -> Support:
    clauses = list(dict.fromkeys(clause for support in supports for clause in support))
    if len(clauses) < 2:
        return tuple(clauses)
    parts = [{*clause.listings, *clause.equations, *clause.filters} for clause in clauses]
    return tuple(
        clause
        for at, (clause, own) in enumerate(zip(clauses, parts, strict=True))
        if own not in parts[:at] and not any(other < own for other in parts)
    )


def both(first: Support, second: Support) -> Support:
    if len(first) * len(second) > 2:
        first, second = _by_days_touched(first), _by_days_touched(second)
    if len(first) * len(second) > _MAX_CLAUSES:
        first, longer = sorted((first, second), key=len)
        second = (_common_to(longer),)
    joined = (
        Clause(
            tuple(dict.fromkeys(a.listings + b.listings)),
            tuple(dict.fromkeys(a.equations + b.equations)),
            tuple(dict.fromkeys(a.filters + b.filters)),
        )
        for a, b in product(first, second)
    )
    return either(tuple(joined))


def _by_days_touched(support: Support) -> Support:
    """Ranges that are split at midnight have two listings, and each such table would double a product's clauses."""

    def widened(own: Listing) -> Listing:
        if not isinstance(own.source, Read) or not own.source.table.part:
            return own
        table = attrs.evolve(own.source.table, grain="date", part="days touched")
        return Listing(Read(table, own.source.span), own.keys, "date" if within_period(own.grain) else own.grain)

    return either(
        tuple(attrs.evolve(own, listings=tuple(dict.fromkeys(map(widened, own.listings)))) for own in support)
    )


def _common_to(support: Support) -> Clause:
    """One clause that holds wherever any of them does. It keeps the equations that say which group a term is in."""
    first, *others = support
    return Clause(
        tuple(own for own in first.listings if all(own in other.listings for other in others)),
        tuple(own for own in first.equations if all(own in other.equations for other in others)),
        tuple(own for own in first.filters if all(own in other.filters for other in others)),
    )


def bound_by(clause: Clause) -> set[str]:
    """The dimensions whose ids a clause gives by itself."""
    bound = {name for listing in clause.listings for name in listing.dimensions}
    for _ in clause.equations:
        bound |= {own.name for own in clause.equations if own.value.dimensions <= bound}
    return bound


def covers(support: Support, dimensions: Collection[str]) -> bool:
    return all(bound_by(clause).issuperset(dimensions) for clause in support)


def useful_filters(clause: Clause, rows: Rows) -> tuple[Step, ...]:
    """A filter pays only where it spares pairing every id with every other id, or with every time."""
    if bound_by(clause).issuperset(rows.dimensions):
        return ()
    return tuple(step for step in clause.filters if is_narrower(step, rows.dimensions, rows.grain))


def is_narrower(step: Step, dimensions: Collection[str], grain: str | None) -> bool:
    return len(step.dimensions) < len(dimensions) or (within_period(grain) and is_finer(grain, step.grain))


def rows_of(source: Read | Step, kept: Iterable[str] | None = None, grain: str | None = None) -> Support:
    """A source's own rows. With `kept`, only by those dimensions and that grain."""
    if kept is None:
        own = source.table if isinstance(source, Read) else source
        kept, grain = own.dimensions, own.grain
    return (Clause((Listing(source, tuple((name, name) for name in sorted(kept)), grain),)),)
