"""Formats numbers, dates and units for an explanation."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from inforce.calendar import Calendar, day_of
from inforce.decimals import decimal_places, format_number
from inforce.rulebook.outlines import one_line

_PLACES = 6
ABSENT = "absent"
_FRACTION = r"-?[0-9]+/[1-9][0-9]*"
# A quoted id, which is left alone, or a fraction that is a value and not the share of a line.
_IN_WORKINGS = re.compile(rf'"[^"]*"|\(({_FRACTION})\)|(?<![\w./-])({_FRACTION})(?![\w/]| of )(?: ≈ -?[0-9.]+)?')


def value_text(value: Any, kind: str, places: int = 0, calendar: Calendar | None = None) -> str:
    if value is None:
        return ABSENT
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
    if not re.fullmatch(_FRACTION, text):
        return text
    return f"{text} ≈ {format_number(round(Fraction(text), _PLACES), _PLACES)}"


def decimal_text(text: str) -> str:
    """A fraction as the first digits of its decimal. They are cut off, so they never seem to round another way."""
    if not re.fullmatch(_FRACTION, text):
        return text
    number, places = Fraction(text), _PLACES
    if decimal_places(number.denominator) is not None:
        return format_number(number)
    while abs(number) * 10**places < 1000:
        places += 1
    return format_number(Fraction(int(number * 10**places), 10**places), places) + "…"


def in_decimals(workings: str) -> str:
    """A formula with its values, or a note, with a decimal in place of each fraction."""

    def replaced(match: re.Match[str]) -> str:
        text = decimal_text(match[1] or match[2] or match[0])
        is_call = match.start() and workings[match.start() - 1].isalnum()
        return f"({text})" if match[1] and (text.startswith("-") or is_call) else text

    return _IN_WORKINGS.sub(replaced, workings)


def places_in(text: str) -> int:
    return len(text.partition(".")[2])


def shown_unit(unit: str) -> str:
    return "" if unit in ("1", "condition") else one_line(unit)
