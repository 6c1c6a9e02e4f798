"""Parses the CSV tables of a worked example, expanding a time range FIRST..LAST into a row for each time."""

from __future__ import annotations

import csv
import io
import math
import re
from itertools import product

from inforce.calendar import GRAINS, day_number, day_of, parse_span, period_text
from inforce.diagnostics import UsageError, refusal
from inforce.rulebook.source import Scalar

MAX_ROWS = 200_000


def example_rows(text: Scalar) -> tuple[list[list[str]], list[int]]:
    """The rows, headings first, and the line of the rule file that each came from."""
    reader = csv.reader(io.StringIO(text), skipinitialspace=True)
    rows, lines = list[list[str]](), list[int]()
    try:
        for row in filter(None, reader):
            times = [heading if heading in GRAINS else "" for heading in rows[0]] if rows else []
            choices = [_expand_range(cell.strip(), "".join(times[at : at + 1])) for at, cell in enumerate(row)]
            if len(rows) + math.prod(map(len, choices)) > MAX_ROWS:
                raise refusal("limit", f"the table has more than {MAX_ROWS:,} rows", text.place, "Shorten its ranges.")
            rows.extend(map(list, product(*choices)))
            lines.extend([text.line + (text.style in ("|", ">")) + reader.line_num] * (len(rows) - len(lines)))
    except csv.Error as error:
        raise refusal("data", f"the table is not CSV: {error}", text.place, "Check its quotes.") from None
    return rows, lines


def _expand_range(cell: str, time: str) -> list[str]:
    """What is not a sound range is left as it is, for the table's reader to refuse."""
    if time in ("hour", "interval") and (ends := re.fullmatch(r"([0-9]{1,2})\.\.([0-9]{1,2})", cell)):
        return list(map(str, range(int(ends[1]), int(ends[2]) + 1))) or [cell]
    if time in ("date", "period") and ".." in cell:
        try:
            span = parse_span(cell)
        except UsageError:
            return [cell]
        if time == "period":
            return list(map(period_text, span.periods))
        return [str(day_of(day)) for day in range(day_number(span.first), day_number(span.last) + 1)]
    return [cell]
