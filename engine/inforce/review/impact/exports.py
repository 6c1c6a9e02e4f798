"""An impact as rows for a spreadsheet, and as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from inforce.decimals import decimal_places, format_number
from inforce.review.diff.redline import redline_json
from inforce.review.impact.numbers import decimal_text
from inforce.review.impact.report import Impact, OutputImpact, Row
from inforce.review.impact.summary import basis, headline, shifts


def impact_table(impact: Impact) -> tuple[list[str], list[list[str]], list[str]]:
    """Headings, a row for each output, party and period, and the headings of the numbers, which are exact text."""
    steps = [f"change from {step}" for step in impact.steps] if len(impact.steps) > 1 else []
    numbers = [*(("without", "with") if impact.of else ("before", "after")), "change", *steps]
    every = [(own, row) for own in impact.outputs for row in own.rows]
    has_fraction = any(_is_fraction(value) for _, row in every for value in row.values)
    rows = []
    for own, row in every:
        values = [*_compared(row).values(), *row.by_step[: len(steps)]]
        exact = [format_number(value, own.shown_places) for value in values]
        decimals = [decimal_text(value, own.shown_places) for value in values if has_fraction]
        rows.append([own.name, row.who, row.when, own.unit, *exact, *decimals])
    numbers += [f"{heading} (decimal)" for heading in numbers if has_fraction]
    return ["output", impact.party, "time", "unit", *numbers], rows, numbers


def impact_about(impact: Impact) -> list[str]:
    """What goes with the rows, so that a file can be read by itself."""
    return [
        headline(impact),
        *basis(impact),
        *shifts(impact),
        *(f"Not compared: {line}" for line in impact.not_compared),
        *(f"Warning: {line}." for line in impact.warning_texts),
        *(f"Assumed: {own.id} ({own.subject}). {own.reason}" for own in impact.assumptions),
    ]


def impact_json(impact: Impact) -> dict[str, Any]:
    def row_json(row: Row, output: OutputImpact) -> dict[str, Any]:
        steps = zip(impact.steps, row.by_step, strict=True)
        by_step = {step: format_number(number, output.places) for step, number in steps}
        return {**_numbers(_compared(row), output.places, output.shown_places), "by_step": by_step}

    return {
        "format": 1,
        "of": impact.of or None,
        "summary": headline(impact),
        "first": str(impact.span.first),
        "last": str(impact.span.last),
        "periods": [{"first": str(own.first), "last": str(own.last)} for own in impact.periods],
        "steps": list(impact.steps),
        "data": {"name": impact.data.name, "files": list(impact.data.files), "demo": impact.data.demo},
        "warnings": [own.as_json() for own in impact.warnings],
        "parties": [
            {
                "who": own.who,
                "unit": own.unit,
                **_numbers({"before": own.before, "after": own.after, "change": own.change}, own.places, own.places),
                "gain": None if own.gain is None else format_number(own.gain, own.places),
            }
            for own in impact.parties
        ],
        "outputs": {
            own.name: {
                "unit": own.unit,
                "note": own.note or None,
                "total": own.total and row_json(own.total, own),
                "rows": [{"who": row.who, "time": row.when, **row_json(row, own)} for row in own.rows],
            }
            for own in impact.outputs
        },
        "skipped": impact.skipped_by_name,
        "assumptions": [attrs.asdict(found) for found in impact.assumptions],
        "redline": redline_json(impact.redline),
    }


def _compared(row: Row) -> dict[str, Fraction]:
    return {"before": row.values[0], "after": row.values[-1], "change": row.change}


def _numbers(numbers: Mapping[str, Fraction], places: int, shown: int) -> dict[str, Any]:
    exact: dict[str, Any] = {name: format_number(number, places) for name, number in numbers.items()}
    if any(map(_is_fraction, numbers.values())):
        exact["decimal"] = {name: decimal_text(number, shown) for name, number in numbers.items()}
    return exact


def _is_fraction(number: Fraction) -> bool:
    return decimal_places(number.denominator) is None
