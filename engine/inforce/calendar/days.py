"""Days and runs of days, as numbers and as text."""

from __future__ import annotations

import re
from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

import attrs

from inforce.diagnostics import misuse

FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2999, 12, 31)
ONE_DAY = timedelta(days=1)
_EPOCH = date(1970, 1, 1)


@attrs.frozen(order=True)
class Span:
    """A run of days, both ends included."""

    first: date
    last: date

    def __str__(self) -> str:
        if self.last == LAST_DAY:
            return f"from {self.first}"
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"

    def __iter__(self) -> Iterator[date]:
        return (self.first + timedelta(ahead) for ahead in range(self.days))

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def overlap(self, other: Span) -> Span | None:
        first, last = max(self.first, other.first), min(self.last, other.last)
        return Span(first, last) if first <= last else None


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def day_of(number: int) -> date:
    return _EPOCH + timedelta(days=number)


def parse_day(text: str) -> date | None:
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        return None
    return day if FIRST_DAY <= day <= LAST_DAY else None


def as_day(day: date | str) -> date:
    """A date given as an argument."""
    if parsed := parse_day(str(day).strip()):
        return parsed
    raise misuse(f"'{day}' is not a date", "Write a real day between 1900 and 2999 as YYYY-MM-DD, such as 2012-10-01.")


def parse_span(text: str) -> Span:
    """A month, a day, or FIRST..LAST of either."""
    ends = []
    for end in text.split("..", 1):
        if day := parse_day(end.strip()):
            ends.append(Span(day, day))
        elif day := parse_day(f"{end.strip()}-01"):
            ends.append(Span(day, day.replace(day=monthrange(day.year, day.month)[1])))
        else:
            raise misuse(f"'{text}' is not a period", "Write a month (2012-10), a day (2012-10-03) or FIRST..LAST.")
    if ends[-1].last < ends[0].first:
        raise misuse(f"the period '{text}' ends before it starts", "Put the earlier month or day first.")
    return Span(ends[0].first, ends[-1].last)


def merged(spans: Iterable[Span]) -> list[Span]:
    runs: list[Span] = []
    for span in sorted(spans):
        if runs and span.first <= runs[-1].last + ONE_DAY:
            runs[-1] = Span(runs[-1].first, max(runs[-1].last, span.last))
        else:
            runs.append(span)
    return runs


def spans_text(spans: Iterable[Span]) -> str:
    return ", ".join(map(str, merged(spans)))
