"""Puts a difference that the engine found into words."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import attrs

from inforce.calendar import GRAINS
from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, listing
from inforce.formula.tree import references
from inforce.formula.units import is_quantity
from inforce.review.diff.verdict import Witness
from inforce.review.diff.witness.sample import Pairs, Row, Sample
from inforce.review.diff.witness.trial import IDS, Trial
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.vocabulary import Parameter


@attrs.frozen
class Difference:
    sample: Sample
    at: Pairs
    # Each a value, None where the result has no such row, or the reason for a refusal.
    before: Any
    after: Any

    @property
    def is_refusal(self) -> bool:
        return isinstance(self.before, Diagnostic) or isinstance(self.after, Diagnostic)


def told(found: Difference, trial: Trial) -> Witness:
    sample, name, values = found.sample, trial.name, dict[str, Parameter]()
    for side in trial.sides:
        named = (own.label for tree in side.variable(name).formulas() for own, _ in references(tree))
        values |= {own: side.version.parameters[own] for own in named if own in side.version.parameters}
    worked = (
        side.variable(own)
        for side, reached in trial.reached(sample.headings)
        for own in reached.variables
        if own not in sample.headings
    )
    trees = (tree for own in worked for tree in (*own.formulas(), own.stated_in) if tree is not None)
    read = {own.label for tree in trees for own, _ in references(tree)}
    # The results may be no more than an assumed value that some other variable passes on.
    for side in trial.sides:
        values |= {own: it for own, it in side.version.parameters.items() if it.assumed and own in read - values.keys()}
    changes = listing([f"{own} to {value}" for own, value in sample.reset])
    supposed = [f"if an amendment changed {changes} on {sample.reset_on}"] if sample.reset else []
    # A worked example may be of other days, and other rules may take over before a period ends.
    supposed += [] if sample.days.last in trial.days else [f"if these rules were in force on {sample.days.last}"]
    return Witness(
        name,
        str(sample.days.first) if sample.days.days == 1 else f"{sample.days.first}..{sample.days.last}",
        tuple((heading, _key_text(heading, cell, trial.sides[1])) for heading, cell in found.at),
        _value_text(found.before, name, trial.sides[0]) + _own_keys(name, *trial.sides),
        _value_text(found.after, name, trial.sides[1]) + _own_keys(name, *trial.sides[::-1]),
        tuple((table, sample.text_of(table)) for table in sample.headings if table != IDS),
        tuple(filter(None, (_row_text(row, read, trial.sides[1]) for row in sample.rows if row.table != IDS))),
        tuple((own, str(parameter.value)) for own, parameter in values.items()),
        sample.set,
        " and ".join(supposed),
        tuple(own for own, parameter in values.items() if parameter.assumed and own not in dict(sample.set)),
        inputs=tuple(_inputs(sample, found.at, read, trial.sides[1])),
    )


def _inputs(sample: Sample, at: Pairs, read: set[str], side: Analysis) -> Iterator[tuple[str, str]]:
    """Where a name's rows differ, those not `at` the result have their keys, as in prices.price[zone = ON]."""
    found: dict[str, dict[str, str]] = {}
    for row in (row for row in sample.rows if row.table != IDS):
        table = side.vocabulary.tables.get(row.table)
        names = [(heading, row.table) for heading in ("value", row.table)]
        if table:
            names = [
                (heading, f"{row.table}.{own.name}") for own in table.columns for heading in (own.heading, own.name)
            ]
        cells, values = dict(row.cells), dict(names)
        pairs = [(heading, cell) for heading, cell in row.cells if heading not in values]
        keys = "" if set(pairs) <= set(at) else f"[{', '.join(f'{heading} = {cell}' for heading, cell in pairs)}]"
        for heading, name in names:
            if (cell := cells.get(heading)) and (name in read or not table):
                is_text = name in side.symbols and side.symbols[name].shape.kind == "text"
                found.setdefault(name, {})[keys] = f'"{cell}"' if is_text else cell
    for name, by_keys in found.items():
        is_one_value = len(set(by_keys.values())) == 1
        yield from {name if is_one_value else name + keys: cell for keys, cell in by_keys.items()}.items()


def _key_text(heading: str, cell: str, side: Analysis) -> str:
    """A key that is a number has all its dimension's decimals in a result."""
    is_number = any(
        heading in (own.heading, own.name) and own.kind == "number" for own in side.vocabulary.dimensions.values()
    )
    return format_number(Fraction(cell)) if is_number else cell


def _own_keys(name: str, side: Analysis, other: Analysis) -> str:
    """Where the two values are not for the same thing, what this one is for."""
    ours, theirs = side.declarations[name], other.declarations[name]
    keys = [own for own in (*ours.dimensions, ours.time) if own and own not in (*theirs.dimensions, theirs.time)]
    return (f" {ours.unit}" if ours.unit != theirs.unit else "") + (f" for the {listing(keys)}" if keys else "")


def _value_text(value: Any, name: str, side: Analysis) -> str:
    declared = side.declarations[name]
    if isinstance(value, Diagnostic):
        return "a division by zero" if value.code == "division-by-zero" else f"a refusal ({value.message})"
    if value is None and declared.kind == "number":
        has_zero = not declared.for_each or is_quantity(side.symbols[name].shape.unit, declared.output)
        return "0" if has_zero else "not listed"
    if declared.kind == "condition":
        return "true" if value else "false"
    return format_number(value) if isinstance(value, Fraction) else "not listed" if value is None else str(value)


def _row_text(row: Row, read: set[str], side: Analysis) -> str:
    """Without the columns that nothing reads. Empty for a row that only puts an id in a register."""
    table, cells = side.vocabulary.tables.get(row.table), dict(row.cells)
    columns = {"value": True, row.table: True}
    if table:
        columns = {name: f"{row.table}.{own.name}" in read for own in table.columns for name in (own.heading, own.name)}
    keys = [
        f"{heading} {cell.replace('..', ' to ')}" for heading, cell in cells.items() if heading not in columns and cell
    ]
    keys.sort(key=lambda text: text.partition(" ")[0] in GRAINS)
    values = [f"{heading} = {cell or 'blank'}" for heading, cell in cells.items() if columns.get(heading)]
    where = f" for {', '.join(keys)}" if keys else ""
    if not table:
        return f"{row.table}{where}: supplied as {cells.get('value', cells.get(row.table))}"
    if values:
        return f"{row.table}{where}: {', '.join(values)}"
    is_register = any(own.listed_in == row.table for own in side.vocabulary.dimensions.values())
    return "" if is_register and row.table not in read else f"{row.table} has a row{where}"
