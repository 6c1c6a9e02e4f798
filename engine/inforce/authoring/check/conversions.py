"""Finds a parameter that converts between two of the rulebook's units the wrong way round."""

from __future__ import annotations

from collections.abc import Iterator

from inforce.decimals import format_number, parse_number
from inforce.diagnostics import Diagnostic
from inforce.formula.units import parse_unit
from inforce.rulebook.model import Book


def inverted_conversions(book: Book) -> Iterator[Diagnostic]:
    """Only the exact inverse is a slip. Any other value may be a share, such as losses of 20 kWh/MWh."""
    declared = [(change.target, change.fields) for own in book.amendments.values() for change in own.changes]
    for name, fields in (*book.manifest.get("parameters", {}).items(), *declared):
        unit, value = parse_unit(fields.get("unit", ""), book.units), fields.get("value", "")
        if unit and not unit.powers and unit.scale != 1 and parse_number(value) == unit.scale:
            right = format_number(1 / unit.scale)
            message = f"{name} is {value} {fields['unit']}, but by the rulebook's units a conversion is {right}"
            yield Diagnostic("unit", message, value.place, f"If it converts, write {right}.", severity="warning")
