"""Fingerprints of a variable's formulas and parameters, to tell whether it changed between two versions."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import suppress
from datetime import date

from inforce.calendar import LAST_DAY, Span
from inforce.diagnostics import InforceError
from inforce.formula.functions import reaches_other_days
from inforce.formula.tree import Call, Node
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import Closure, closure, reads
from inforce.rulebook.variables.variable import Case, Guard, Variable
from inforce.rulebook.written_rows import WrittenRows


def fingerprint(
    analysis: Analysis, name: str, supplied: Collection[str] = (), values: bool = True, choices: bool = True
) -> Hashable:
    """Equal where every formula that it rests on is written alike and, with `values`, every parameter is equal.

    Without `choices`, those beside a formula, such as `parameters_at`, may differ.
    """
    return _fingerprint(analysis, [name], supplied, values, choices)


def _fingerprint(
    analysis: Analysis, names: Iterable[str], supplied: Collection[str], values: bool, choices: bool = True
) -> Hashable:
    reached = closure(analysis, names, supplied)
    if reached.faults:
        return object()
    parts: list[Hashable] = [(own, analysis.version.parameters[own].value) for own in reached.parameters if values]
    parts += [(name, rows.meaning) for name, rows in written_rows(analysis, reached).items()]
    for variable in (analysis.variable(own) for own in reached.variables if own not in supplied):
        declared = variable.declaration
        cases = frozenset((case.when, case.formula, choices and case.choices.meaning) for case in variable.cases)
        guards = frozenset(
            (own.for_each, own.require, own.check.warns, choices and own.choices.meaning) for own in variable.guards
        )
        keys = (
            variable.dimensions,
            variable.grain,
            variable.for_each,
            variable.stated_in,
            declared.opens_at,
            declared.span,
        )
        parts.append((variable.name, keys, declared.unit, declared.rounding, cases, guards))
    return frozenset(parts)


def written_rows(analysis: Analysis, reached: Closure) -> dict[str, WrittenRows]:
    """Of the tables in the rules that are read, and of those that list a dimension's ids."""
    tables = analysis.vocabulary.tables
    keys = {own for name in (*reached.variables, *reached.tables) for own in analysis.symbols[name].shape.dimensions}
    keys |= {node.label for name in reached.variables for node in _named_in(analysis, name)}
    registers = [own.listed_in for name, own in analysis.vocabulary.dimensions.items() if name in keys]
    names = [*reached.tables, *filter(None, registers)]
    return {name: rows for name in names if (rows := tables[name].written)}


def _named_in(analysis: Analysis, name: str) -> Iterator[Node]:
    # Only a rulebook with such tables pays for the walk.
    with suppress(InforceError):
        for tree in analysis.variable(name).formulas() if analysis.version.tables else ():
            yield from tree.walk()


def takes_other_days(variable: Variable) -> bool:
    """Whether its value on one day can rest on the rules of another day."""
    formulas: list[Case | Guard] = [*variable.cases, *variable.guards]
    if variable.declaration.span or _has_window(variable):
        return True
    return variable.grain == "period" or any(own.choices.parameters_at != "own-time" for own in formulas)


def _has_window(variable: Variable) -> bool:
    return any(
        isinstance(node, Call) and reaches_other_days(node) for tree in variable.formulas() for node in tree.walk()
    )


def fingerprint_on(analyses: Analyses, name: str, span: Span, supplied: Collection[str]) -> Hashable:
    """Equal between two timelines only where the variable must have the same values on these days."""
    own = analyses.on(span.last)
    reached = [own.variable(other) for other in closure(own, [name], supplied).variables if other not in supplied]
    looks_back = any(steps for variable in reached for _, steps in reads(own, variable.name))
    if not looks_back and not any(map(takes_other_days, reached)):
        return fingerprint(own, name, supplied)
    # It can read other days, so the fingerprint must cover its dependencies in every earlier version too.
    looks_ahead = any(variable.declaration.span or _has_window(variable) for variable in reached)
    last = LAST_DAY if looks_ahead else analyses.timeline.book.calendar.whole_period(span).last
    earlier = [analyses.of(version) for version in analyses.timeline.versions if version.span.first <= last]
    names, count = {name}, 0
    while count < len(names):
        count = len(names)
        names |= {other for analysis in earlier for other in closure(analysis, names, supplied).variables}
    meanings: list[tuple[date, Hashable]] = []
    for analysis in earlier:
        meaning = (
            analysis.version.conflicts,
            _fingerprint(analysis, names & analysis.declarations.keys(), supplied, True),
        )
        if not meanings or meanings[-1][1] != meaning:
            meanings.append((analysis.version.span.first, meaning))
    return tuple(meanings)
