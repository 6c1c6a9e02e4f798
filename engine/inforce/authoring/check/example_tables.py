"""Parses the CSV tables of a worked example, expanding a time range FIRST..LAST into a row for each time."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product

from inforce.calendar import GRAINS, Calendar, day_number, day_of, parse_day, parse_span
from inforce.diagnostics import UsageError
from inforce.rulebook.load.csv_text import require_room, written_records
from inforce.rulebook.source import Scalar


def example_rows(text: Scalar, calendar: Calendar) -> tuple[list[list[str]], list[int]]:
    """The rows, headings first, and the line of the rule file that each came from."""
    rows, lines = list[list[str]](), list[int]()
    for row, line in written_records(text):
        times = [heading if heading in GRAINS else "" for heading in rows[0]] if rows else []
        choices = [_expand_range(cell.strip(), "".join(times[at : at + 1]), calendar) for at, cell in enumerate(row)]
        require_room(len(rows) + math.prod(map(len, choices)), text)
        rows.extend(_combined(choices, times, calendar))
        lines.extend([line] * (len(rows) - len(lines)))
    return rows, lines


def expanded_rows(headings: Sequence[str], row: Sequence[str], calendar: Calendar) -> Iterator[list[str]]:
    """One row for each time in a row's ranges."""
    times = [heading if heading in GRAINS else "" for heading in headings]
    return _combined([_expand_range(*own, calendar) for own in zip(row, times, strict=True)], times, calendar)


def _combined(choices: list[list[str]], times: list[str], calendar: Calendar) -> Iterator[list[str]]:
    """Beside a range of dates, a range of hours that ends at 24 runs to the end of each day, however long that is."""
    cells = dict(zip(times, choices, strict=False))
    days, hours = cells.get("date", []), cells.get("hour", [])
    if not calendar.clock.zone or len(days) < 2 or len(hours) < 2 or hours[-1] != "24":
        yield from map(list, product(*choices))
        return
    for text in days:
        day, own = parse_day(text), list(choices)
        assert day
        own[times.index("date")] = [text]
        own[times.index("hour")] = list(map(str, range(int(hours[0]), calendar.clock.hours_in(day_number(day)) + 1)))
        yield from map(list, product(*own))


def _expand_range(cell: str, time: str, calendar: Calendar) -> list[str]:
    """What is not a sound range is left as it is, for the table's reader to refuse."""
    if time in ("hour", "interval") and (ends := re.fullmatch(r"([0-9]{1,2})\.\.([0-9]{1,2})", cell)):
        return list(map(str, range(int(ends[1]), int(ends[2]) + 1))) or [cell]
    if time in ("date", "period") and ".." in cell:
        try:
            span = parse_span(cell)
        except UsageError:
            return [cell]
        if time == "period":
            periods = calendar.periods
            is_sound = periods.is_calendar_month or all(
                periods.read(end.strip()) is not None for end in cell.split("..")
            )
            return list(map(periods.text, periods.numbers(span))) if is_sound else [cell]
        return [str(day_of(day)) for day in range(day_number(span.first), day_number(span.last) + 1)]
    return [cell]
