"""Arithmetic on dates, each given by its number. None where the answer is no day that a rulebook can have."""

from __future__ import annotations

from calendar import monthrange
from datetime import date
from fractions import Fraction

from inforce.calendar.days import FIRST_DAY, LAST_DAY, day_number, day_of


def add_days(day: int, days: Fraction) -> int | None:
    later = day + days
    return int(later) if later.denominator == 1 and day_number(FIRST_DAY) <= later <= day_number(LAST_DAY) else None


def add_months(day: int, months: Fraction) -> int | None:
    start = day_of(day)
    year, month = divmod(start.year * 12 + start.month - 1 + int(months), 12)
    if months.denominator != 1 or not FIRST_DAY.year <= year <= LAST_DAY.year:
        return None
    return day_number(date(year, month + 1, min(start.day, monthrange(year, month + 1)[1])))


def whole_years(first: int, last: int) -> int:
    if last < first:
        return -whole_years(last, first)
    start, end = day_of(first), day_of(last)
    return end.year - start.year - ((end.month, end.day) < (start.month, start.day))
