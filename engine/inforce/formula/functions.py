"""The functions of the formula language: what each takes and what it means."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

from inforce.calendar import day_of
from inforce.calendar.dates import add_months, whole_years
from inforce.formula.tree import Call, Node

_AGGREGATE_OPTIONS = ("over", "by", "where", "from", "to", "last", "top", "order")
# Inside apportion's order, the part of a share that rounding down cut off.
REMAINDER = "remainder"


@attrs.frozen
class Function:
    usage: str
    meaning: str
    arguments: range = range(1, 2)
    options: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    # A function of one row's values is defined whole by these three. See `_calculated`.
    takes: tuple[str, ...] = ()
    gives: str = ""
    calculate: Callable[..., Any] | None = None


def _calculated(usage: str, meaning: str, takes: str, gives: str, calculate: Callable[..., Any]) -> Function:
    """A function that is worked out in Python, once for each distinct combination of its arguments.

    It `takes` a list of kinds: number, interval, hour, date or period. It `gives` a date, a period, a condition, a
    plain number that is always `whole`, or a `number` in the unit of its first argument. `calculate` is passed
    the calendar, then each number as a Fraction and each time as its number. It returns the same, or None where there
    is no value.
    """
    kinds = tuple(takes.split())
    return Function(usage, meaning, range(len(kinds), len(kinds) + 1), takes=kinds, gives=gives, calculate=calculate)


def _aggregate(usage: str, meaning: str, arguments: int = 1) -> Function:
    return Function(usage, meaning, range(arguments, arguments + 1), _AGGREGATE_OPTIONS, ("over",))


def _ordered(usage: str, meaning: str, *options: str) -> Function:
    return Function(usage, meaning, options=(*options, "over", "order"), required=(*options, "over", "order"))


FUNCTIONS = {
    "if": Function("if(condition, then, otherwise)", "One of two values. The other may be absent.", range(3, 4)),
    "min": Function(
        "min(a, b, ...) or min(x, over = dimensions)", "The least value.", range(1, 50), _AGGREGATE_OPTIONS
    ),
    "max": Function(
        "max(a, b, ...) or max(x, over = dimensions)", "The greatest value.", range(1, 50), _AGGREGATE_OPTIONS
    ),
    "abs": Function("abs(x)", "The value without its sign."),
    "floor": Function("floor(x)", "The nearest whole number at or below x."),
    "round": Function(
        'round(x, 0.01) or round(x, 0.01, mode = "to-even")',
        "x to the nearest multiple of the step, with halves away from zero. "
        "The other modes are `to-even` for halves, and `up` and `down` on the number line.",
        range(2, 3),
        ("mode",),
    ),
    "sum": _aggregate("sum(x, over = dimensions)", "The total; zero where there is nothing to add."),
    "mean": _aggregate("mean(x, over = dimensions)", "The exact average."),
    "count": _aggregate("count(condition, over = dimensions)", "How many times the condition holds."),
    "percentile": _aggregate(
        "percentile(ascending(x), share, over = dimensions)",
        "The value reached on passing that share of the values in the stated order. It never interpolates.",
        arguments=2,
    ),
    "marginal": Function(
        "marginal(x, brackets.rate)",
        "x charged through brackets, each part at its own rate. The table is in the rules, keyed by lower bound.",
        range(2, 3),
    ),
    "listed": Function("listed(table)", "Whether the table has a row at these keys."),
    "given": Function(
        "given(table.column)", "Whether the column has a value here: a row, and a cell that is not blank."
    ),
    "at_start": Function("at_start(x)", "The value of x as the hour, date or period that is being worked out begins."),
    "previous": Function(
        "previous(x) or previous(x, steps)",
        "A variable, column or table one or more of its own intervals, hours, dates, periods or spans earlier.",
        range(1, 3),
    ),
    "running_total": Function(
        "running_total(x, over = dimensions, order = descending(y)) or running_total(x, over = hour, within = period)",
        "The total of x up to and including this row. Over a time, it starts again with each date, period or span.",
        options=("over", "order", "within"),
        required=("over",),
    ),
    "increment": _ordered(
        "increment(x, over = dimensions, order = descending(y))",
        "x less its value in the row before; all of x in the first row.",
    ),
    "apportion": _ordered(
        "apportion(total, by = weight, over = dimensions, step = 0.01, order = [descending(remainder), ...])",
        "Shares of a total in whole steps: pro rata rounded down, then one spare step each in the stated order. "
        "Steps that would have to be split among rows tied on the whole order go to no one. "
        "A total with no row to share it among, at any time of the result, is an error.",
        "by",
        "step",
    ),
    "rank": Function(
        "rank(descending(x), over = dimensions)",
        "1 plus the number of others that come before it. Over a time, `within` names the date, period or span. "
        "An `order` breaks ties.",
        options=("over", "within", "where", "order"),
        required=("over",),
    ),
    "outer": Function("outer(x)", "Inside a function over dimensions, the value of x at the row being worked out."),
    "ascending": Function("ascending(x)", "In an order: smallest, earliest or alphabetically first comes first."),
    "descending": Function("descending(x)", "In an order: largest or latest comes first."),
    "duration": Function("duration(interval)", "The length in h of an interval, hour, date, period or span."),
    "interval_of_hour": _calculated(
        "interval_of_hour(interval)",
        "1 for the first interval of an hour, 2 for the next, and so on.",
        "interval",
        "whole",
        lambda calendar, interval: interval % calendar.intervals_per_hour + 1,
    ),
    "interval_of_day": _calculated(
        "interval_of_day(interval)",
        "The count of the day's intervals as they pass: for half-hours 1 to 48, or to 46 or 50 when the clocks change.",
        "interval",
        "whole",
        lambda calendar, interval: calendar.number_in_day(interval, "interval"),
    ),
    "hour_of_day": _calculated(
        "hour_of_day(hour)",
        "The hour ending on the local clock, 1 to 24. An hour that the clock repeats has one number.",
        "hour",
        "whole",
        lambda calendar, hour: calendar.clock.local(hour).hour + 1,
    ),
    "day_of_week": _calculated(
        "day_of_week(date)", "1 for Monday to 7 for Sunday.", "date", "whole", lambda _, day: day_of(day).isoweekday()
    ),
    "month_of_year": _calculated(
        "month_of_year(period)",
        "1 for January to 12 for December: the month of the period's first day.",
        "period",
        "whole",
        lambda calendar, period: calendar.periods.days(period).first.month,
    ),
    "year": _calculated("year(date)", "The year of a date.", "date", "whole", lambda _, day: day_of(day).year),
    "month": _calculated("month(date)", "A date's month, 1 to 12.", "date", "whole", lambda _, day: day_of(day).month),
    "day_of_month": _calculated(
        "day_of_month(date)", "A date's day, 1 to 31.", "date", "whole", lambda _, day: day_of(day).day
    ),
    "first_day": Function("first_day(period)", "The first date of a period or a span."),
    "last_day": Function("last_day(period)", "The last date of a period or a span."),
    "add_days": Function(
        "add_days(date, days, where = condition)",
        "A later date, or for a negative count an earlier one. With `where`, only the days on which it holds count.",
        range(2, 3),
        ("where",),
    ),
    "add_months": _calculated(
        "add_months(date, months)",
        "The same day of another month, or that month's last.",
        "date number",
        "date",
        lambda _, day, months: add_months(day, months),
    ),
    "whole_years": _calculated(
        "whole_years(first, date)",
        "The years completed between two dates, as in an age.",
        "date date",
        "whole",
        lambda _, first, day: whole_years(first, day),
    ),
}

ORDERED = ("running_total", "increment", "apportion", "rank")
DIRECTIONS = ("ascending", "descending")


def is_aggregate(node: Node) -> bool:
    return isinstance(node, Call) and "over" in node.options and node.label not in ORDERED


def is_ordered(node: Node) -> bool:
    return isinstance(node, Call) and node.label in ORDERED


def is_total_so_far(node: Node) -> bool:
    """Whether it is a running total over a time. Unlike one over ids, that has a value at every key."""
    return isinstance(node, Call) and node.label == "running_total" and "within" in node.options


def reaches_other_days(node: Call) -> bool:
    """Whether it reads days outside the time that its formula is worked out for. `previous` is not counted."""
    return bool({"from", "last", "within"} & node.options.keys()) or (node.label == "add_days" and bool(node.options))
