"""What each name in a version's formulas stands for. Made once for all the versions that share a vocabulary."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import attrs

from inforce.calendar import GRAINS
from inforce.formula.shapes import Role, Shape, Symbol
from inforce.formula.units import parse_unit
from inforce.rulebook.model import CONDITION, Declaration, Provision
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.variables.spans import with_span
from inforce.rulebook.vocabulary import Column


class Symbols:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._vocabulary, self._units = timeline, timeline.vocabulary, timeline.book.units
        self._declared: dict[Provision, dict[str, tuple[Declaration, Symbol]]] = {}

    def declared_by(self, provision: Provision) -> Mapping[str, tuple[Declaration, Symbol]]:
        if provision not in self._declared:
            written = ((str(own.name), own.declaration) for own in provision.definitions if own.declaration)
            spanned = ((name, with_span(own, self._timeline)) for name, own in written)
            self._declared[provision] = {name: (own, self._variable(own)) for name, own in spanned}
        return self._declared[provision]

    def others(self, version: Version) -> Mapping[str, Symbol]:
        """All but the variables. An amendment changes a parameter's value or a table's rows, but not its shape."""
        key = Symbol, tuple(version.parameters), tuple(version.tables)
        return self._vocabulary.memo.once(key, lambda: dict(self._others(version)))

    def _variable(self, declaration: Declaration) -> Symbol:
        keys = frozenset(map(str, declaration.dimensions))
        unit = parse_unit(declaration.unit, self._units) if declaration.kind in ("number", CONDITION) else None
        ids = self._vocabulary.dimensions.get(declaration.ids_of or "")
        held = Shape(declaration.kind, unit, family=ids.family if ids else None, choices=(ids or declaration).choices)
        grain, spans = (None, [declaration.span]) if declaration.span else (declaration.grain, [])
        return Symbol("variable", attrs.evolve(held, dimensions=keys, grain=grain, spans=frozenset(spans)))

    def _others(self, version: Version) -> Iterator[tuple[str, Symbol]]:
        for name in self._timeline.book.calendar.spans:
            yield name, Symbol("time", Shape("span", spans=frozenset([name])))
        for grain in GRAINS:
            yield grain, Symbol("time", Shape(grain, grain=grain))
        for name, parameter in version.parameters.items():
            kind, unit = ("text", None) if parameter.choices else ("number", parse_unit(parameter.unit, self._units))
            yield name, Symbol("parameter", Shape(kind, unit, choices=parameter.choices))
        for name, dimension in self._vocabulary.dimensions.items():
            yield name, self._column("dimension", dimension, [dimension.name], None)
        for name, table in {**self._vocabulary.tables, **version.tables}.items():
            shape = Shape("table", None, frozenset(table.dimensions), table.grain)
            yield name, Symbol("table", shape, bool(table.written))
            for column in table.columns:
                yield f"{name}.{column.name}", self._column("column", column, table.dimensions, table.grain)

    def _column(self, role: Role, column: Column, keys: Iterable[str], grain: str | None) -> Symbol:
        unit = parse_unit(column.unit, self._units) if column.unit else None
        shape = Shape(column.kind, unit, frozenset(keys), grain, column.family, column.choices)
        return Symbol(role, shape, absent_is_zero=column.absent_is_zero)
