"""Finds rows of a CSV file in which a comma with no quotes around it may have split a number into two cells."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from inforce.diagnostics import Diagnostic, Place, refusal

_THOUSANDS = re.compile(r"[-+($€£ ]*[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?\)?")
_DECIMALS = re.compile(r"-?[0-9]+,[0-9]+")
_HINT = "Put quotes around a number that holds a comma, or give every row as many cells as there are headings."


def split_numbers(
    body: Sequence[tuple[int, list[str]]], width: int, numbers: Collection[int], file: str
) -> list[Diagnostic]:
    """`body` has each row's line and cells, and `numbers` the positions of the columns of numbers."""
    lengths = [len(record) for _, record in body]
    shortest, doubts = min(lengths, default=0), list[tuple[int, str]]()
    for line, record in body:
        if len(record) > max(width, shortest):
            if text := _joined(record, numbers, _THOUSANDS):
                message = f"this row has more cells than there are headings, so '{text}' looks like one number"
                raise refusal("data", message, Place(file, line), _HINT)
            doubts += [(line, text)] if (text := _joined(record, numbers, _DECIMALS)) else []
        elif len(record) > shortest and not doubts and (text := _joined(record, numbers, _THOUSANDS)):
            # Where rows leave off their last cells, a split one need not be too long.
            doubts.append((line, text))
    if shortest > width and all(_joined(record, numbers, _THOUSANDS) for _, record in body):
        doubts.append((body[0][0], _joined(body[0][1], numbers, _THOUSANDS)))
    return [
        Diagnostic(
            "data",
            f"'{text}' is read as two cells, but may be one number",
            Place(file, line),
            _HINT,
            severity="warning",
        )
        for line, text in doubts[:1]
    ]


def _joined(record: list[str], numbers: Collection[int], form: re.Pattern[str]) -> str:
    pairs = (",".join(record[index : index + 2]).strip() for index in numbers)
    return next(filter(form.fullmatch, pairs), "")
