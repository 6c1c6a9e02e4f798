"""Time: days, the local clock, billing periods and other spans, and how they nest."""

from inforce.calendar.clock import Clock
from inforce.calendar.cycles import Cycle
from inforce.calendar.days import (
    FIRST_DAY,
    LAST_DAY,
    ONE_DAY,
    Span,
    as_day,
    day_number,
    day_of,
    merged,
    parse_day,
    parse_span,
    spans_text,
)
from inforce.calendar.durations import Duration, parse_duration
from inforce.calendar.grains import GRAINS, finest, is_finer, time_columns, within_period
from inforce.calendar.times import Calendar

__all__ = [
    "FIRST_DAY",
    "GRAINS",
    "LAST_DAY",
    "ONE_DAY",
    "Calendar",
    "Clock",
    "Cycle",
    "Duration",
    "Span",
    "as_day",
    "day_number",
    "day_of",
    "finest",
    "is_finer",
    "merged",
    "parse_day",
    "parse_duration",
    "parse_span",
    "spans_text",
    "time_columns",
    "within_period",
]
