"""Formats numbers, dates and units for an explanation."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from inforce.calendar import Calendar, day_of
from inforce.decimals import format_number
from inforce.rulebook.outlines import one_line

_PLACES = 6


def value_text(value: Any, kind: str, places: int = 0, calendar: Calendar | None = None) -> str:
    if value is None:
        return "absent"
    if isinstance(value, bool):
        return str(value).lower()
    match kind:
        case "number":
            return format_number(value, places)
        case "date":
            return str(day_of(value))
        case "period":
            assert calendar
            return calendar.periods.text(value)
        case "timestamp":
            assert calendar
            local = calendar.clock.local(value // 3600, value // 60 % 60).replace(second=value % 60)
            return (local if calendar.clock.zone else local.replace(tzinfo=None)).isoformat(" ")
    return str(value)


def operand_text(value: Any, kind: str, calendar: Calendar | None = None) -> str:
    """As it must be written inside a formula."""
    text = value_text(value, kind, calendar=calendar)
    if kind == "text" and value is not None:
        return f'"{text}"'
    return f"({text})" if "/" in text or text.startswith("-") else text


def readable(text: str) -> str:
    """An exact fraction, with the decimal that a reader needs to judge its size."""
    if not re.fullmatch(r"-?[0-9]+/[1-9][0-9]*", text):
        return text
    return f"{text} ≈ {format_number(round(Fraction(text), _PLACES), _PLACES)}"


def shown_unit(unit: str) -> str:
    return "" if unit in ("1", "condition") else one_line(unit)
