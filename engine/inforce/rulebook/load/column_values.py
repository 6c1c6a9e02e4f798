"""Reads what a rulebook says of a column's values: the labels of its codes, and what an absent row means."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

import attrs

from inforce.calendar import day_number, parse_duration
from inforce.decimals import parse_number
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.source import Block, Scalar
from inforce.rulebook.vocabulary import Column, Table


def with_labels(column: Column, fields: Block, faults: Faults) -> Column:
    """The labels are the choices, unless the column has those already."""
    if "labels" not in fields:
        return column
    labels, other = fields["labels"], fields.get("other")
    named = [*labels.values(), *filter(None, [other])]
    if (
        column.kind != "text"
        or fields.keys() & {"listed_in", "same_as"}
        or ("dimension" in fields and not column.choices)
    ):
        hint = "Take 'labels' out. They give a fixed list of choices, alone or for a dimension that has such a list."
        faults.add("schema", f"{column.name} cannot have labels", fields.key("labels"), hint)
        return column
    choices = column.choices or tuple(dict.fromkeys(named))
    for label in named:
        faults.known(label, choices, f"one of the choices of {column.name}")
    for code, label in labels.items():
        if code in choices and code != label:
            message = f"'{code}' is both a label and the code for '{label}'"
            faults.add("duplicate", message, code, "Choose labels that differ from the codes.")
    pairs = tuple((str(code), str(label)) for code, label in labels.items())
    return attrs.evolve(column, choices=choices, labels=pairs, other=other and str(other))


def with_absent(column: Column, absent: Scalar | None, grain: str | None, faults: Faults) -> Column:
    if absent is None or absent == "error":
        return column
    if absent == "latest":
        if not grain:
            hint = "Add a time to the table's keys, or write 'absent: error'."
            faults.add("schema", f"{column.name} has no latest row, as its table has no time", absent, hint)
        return attrs.evolve(column, absent_is_latest=bool(grain))
    default = _default(column, absent, faults)
    if column.kind == "number" and default == 0:
        return attrs.evolve(column, absent_is_zero=True)
    return attrs.evolve(column, default=default)


def with_holds_for(column: Column, fields: Block, grain: str | None, has_ranges: bool, faults: Faults) -> Column:
    if "holds_for" not in fields:
        return column
    key, text = fields.key("holds_for"), fields["holds_for"]
    duration = parse_duration(text)
    if fields.get("absent") != "latest":
        hint = "Write 'absent: latest' beside it, or take it out."
        faults.add("schema", f"{column.name} has 'holds_for', but does not take its latest row", key, hint)
    elif has_ranges:
        hint = "Take it out. With 'absent: error', the value is missing once its range ends."
        faults.add("schema", f"{column.name} cannot have 'holds_for', as 'valid' says when its rows end", key, hint)
    elif not duration:
        hint = "Write a whole number of hours, days, weeks, months or years, such as '1 month'."
        faults.add("schema", f"'holds_for' cannot be '{text}'", text, hint)
    elif duration.unit == "hour" and grain in ("date", "period"):
        hint = "Write days, weeks, months or years."
        faults.add("schema", f"{column.name} cannot hold for hours, as its table is by {grain}", text, hint)
    return attrs.evolve(column, holds_for=duration)


def _default(column: Column, text: Scalar, faults: Faults) -> Fraction | str | int | None:
    if column.kind == "number":
        number = Fraction(0) if text == "zero" else parse_number(text)
        if number is None:
            faults.add("schema", f"'absent' cannot be '{text}'", text, "Use zero, error, latest or a number.")
        elif number and column.minimum is not None and number < column.minimum:
            faults.add("schema", f"the default of {column.name} is below its 'min'", text, "Correct one of them.")
        return number
    if text == "zero":
        faults.add("schema", f"{column.name} holds no numbers, so it cannot be zero", text, "Use error or latest.")
    elif column.kind == "date":
        return day_number(day) if (day := faults.day(text)) else None
    elif column.kind != "text":
        faults.add("schema", f"a column of type {column.kind} cannot have a default", text, "Use error or latest.")
    elif not column.choices or faults.known(text, column.choices, f"one of the choices of {column.name}"):
        return str(text)
    return None


def shares_headings_soundly(table: Table, may_share: bool) -> bool:
    """Two columns may read the same cells, if they differ only in their unit and in what an absent row means."""
    firsts: dict[str, Column] = {}
    for column in (*table.times, *table.keys, *table.columns):
        first = firsts.setdefault(column.heading.lower(), column)
        if first is not column and not (may_share and first in table.columns and _cells(first) == _cells(column)):
            return False
    return True


def _cells(column: Column) -> Mapping[str, object]:
    meanings = "name", "description", "unit", "absent_is_zero", "absent_is_latest", "holds_for", "default"
    return attrs.asdict(column, recurse=False, filter=attrs.filters.exclude(*meanings))
