"""Finds a fixed part of an amount that a registered id would escape by having no rows.

`fee + usage.volume * rate` is worked out for the ids that `usage` lists. The formula is tried for an id that only the
register lists, with 1 for whatever only the data can say, so this is an estimate and gives warnings.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from inforce.decimals import parse_number
from inforce.diagnostics import Diagnostic, listing
from inforce.formula.tree import Call, Node, Number, Operation, Reference, looked_up
from inforce.rulebook.analysis import Analysis
from inforce.rulebook.dependencies import closure
from inforce.rulebook.variables import Case, Variable

# None is a missing value, and a condition is 0 or 1.
_Value = Fraction | None
_ZERO, _ONE = Fraction(0), Fraction(1)
_ARITHMETIC: dict[str, Callable[..., Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ARITHMETIC |= {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_ARITHMETIC |= {">": operator.gt, ">=": operator.ge, "and": min, "or": max, "not": operator.not_}
_ARITHMETIC |= {"negate": operator.neg, "min": min, "max": max, "abs": abs}


def omissions(analysis: Analysis, variable: Variable) -> Iterator[Diagnostic]:
    is_listed = variable.declaration.output and variable.for_each is None and len(variable.dimensions) == 1
    sums = [
        (case, node, name)
        for case in variable.cases
        for node in case.formula.walk()
        if isinstance(node, Call) and node.label == "sum"
        for name in node.over
        if name in analysis.vocabulary.dimensions
    ]
    if not (is_listed or sums) or closure(analysis, [variable.name]).faults:
        return
    if is_listed:
        trial = _Trial(analysis, variable.dimensions[0])
        if trial.escapes(trial.of_variable(variable)):
            yield trial.warning(variable.name, variable.cases[0], f"Add 'for_each: {trial.register}' to it")
    for case, node, name in sums:
        trial = _Trial(analysis, name)
        if trial.escapes(trial.of_term(node)):
            yield trial.warning(f"a sum in {variable.name}", case, f"Add 'where = listed({trial.register})' to it")


class _Trial:
    def __init__(self, analysis: Analysis, dimension: str) -> None:
        self.analysis, self.dimension = analysis, dimension
        self.register = analysis.vocabulary.dimensions[dimension].listed_in
        # The tables met that have the dimension as a key.
        self.tables: set[str] = set()
        self._values: dict[str, _Value] = {}

    def escapes(self, value: _Value) -> bool:
        return bool(value and self.register and self.tables and self.register not in self.tables)

    def warning(self, subject: str, case: Case, mend: str) -> Diagnostic:
        tables = listing(sorted(self.tables))
        message = f"{subject} leaves out any {self.dimension} with no rows in {tables}, though it has a fixed part"
        hint = f"{mend}, to take in every {self.dimension}. To leave them out, use if(quantity != 0, amount, 0)."
        at = case.definition.formula or case.definition.name
        return Diagnostic("no-rows", message, at.place, hint, case.provision.section, severity="warning")

    def of_variable(self, variable: Variable) -> _Value:
        if variable.for_each is not None:
            self.tables.add(variable.for_each.name)
            return None
        cases = [(None if case.when is None else self.of(case.when), self.of(case.formula)) for case in variable.cases]
        others = (value for case, (_, value) in zip(variable.cases, cases, strict=True) if case.when is None)
        return next((value for holds, value in cases if holds), next(others, None))

    def of_term(self, node: Call) -> _Value:
        where = self.of(node.options["where"]) if "where" in node.options else _ONE
        term = self.of(node.arguments[0])
        return where and term

    def of(self, node: Node) -> _Value:
        if isinstance(node, Number):
            return node.value
        if found := looked_up(node):
            return self._reference(*found)
        if not isinstance(node, Call | Operation):
            return _ONE
        if isinstance(node, Call) and "over" in node.options:
            if self.dimension in node.over:
                return _ONE if node.label in ("sum", "count", "mean", "min", "max", "percentile") else _ZERO
            term = self.of_term(node)
            return term if node.label in ("sum", "count") else term or None
        values = [self.of(child) for child in node.children]
        if node.label == "if":
            return None if values[0] is None else values[1 if values[0] else 2]
        if node.label in ("*", "and") and 0 in values:
            return _ZERO
        if None in values:
            return None
        return Fraction(_ARITHMETIC[node.label](*values)) if node.label in _ARITHMETIC else values[0]

    def _reference(self, node: Reference, steps: int) -> _Value:
        symbol = self.analysis.symbols[node.label]
        keys = {name: self.of(key) for name, key in node.bindings.items()}
        if symbol.role == "parameter":
            value = parse_number(self.analysis.version.parameters[node.label].value or "")
            return _ONE if value is None else value
        if symbol.role == "dimension" and node.label == self.dimension:
            return None
        if self.dimension not in symbol.shape.dimensions or self.dimension in keys:
            return None if None in keys.values() else _ONE
        if symbol.role == "variable":
            if not steps and node.label not in self._values:
                # A carried value may lead back to itself.
                self._values[node.label] = None
                self._values[node.label] = self.of_variable(self.analysis.variable(node.label))
            return _ZERO if steps else self._values[node.label]
        self.tables.add(node.name)
        table = self.analysis.vocabulary.tables[node.name]
        return _ZERO if symbol.role == "table" or table.column(node.column).absent_is_zero else None
