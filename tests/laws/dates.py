"""The functions of dates, worked out the slow and plain way."""

from calendar import monthrange
from datetime import date

from laws.times import as_date, day_of
from laws.values import MISSING, missing

# A search for days gives up here. No generated condition is so rare.
LONGEST_SEARCH = 400


def add_months(day, months):
    if months % 1:
        return MISSING
    own = as_date(day)
    year, month = divmod(own.year * 12 + own.month - 1 + int(months), 12)
    return day_of(date(year, month + 1, min(own.day, monthrange(year, month + 1)[1])))


def whole_years(first, last):
    first, last = as_date(first), as_date(last)
    return last.year - first.year - ((last.month, last.day) < (first.month, first.day))


def add_days(reference, node, at):
    day, count = (reference.value(part, at) for part in node.arguments)
    if missing(day, count) or count % 1:
        return MISSING
    left = abs(count)
    for _ in range(LONGEST_SEARCH):
        if left == 0:
            return day
        day = day.shifted(1 if count > 0 else -1)
        holds = reference.where(node, reference.moved(at, day))
        if missing(holds):
            break
        left -= holds
    return MISSING
