"""The reference's calendar. Nothing else in the reference knows how long a day or a period is."""

from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import count
from typing import NamedTuple
from zoneinfo import ZoneInfo

GRAINS = ("interval", "hour", "date", "period")
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = {"month": 1, "quarter": 3, "year": 12}
HOUR = timedelta(hours=1)


class Time(NamedTuple):
    """Times of one grain are numbered in order. A span's name is a grain too, and a bill's number is its row."""

    grain: str
    number: int

    def shifted(self, steps):
        return Time(self.grain, self.number + steps)

    @property
    def is_span(self):
        return self.grain not in GRAINS


class Bill(NamedTuple):
    """A span that is a row of a register."""

    id: str
    owner: str
    first: Time
    last: Time


def day_of(value):
    return Time("date", date.fromisoformat(str(value)).toordinal())


def as_date(day):
    return date.fromordinal(day.number)


def finest(grains):
    return min(filter(None, grains), key=lambda own: GRAINS.index(own) if own in GRAINS else len(GRAINS), default=None)


class Cycle:
    """Periods or spans that follow one another, as `month` or `{week: sunday}` gives them."""

    def __init__(self, fields):
        ((self.kind, start),) = fields.items() if isinstance(fields, dict) else [(fields, None)]
        self.days, self.months = {"day": 1, "week": 7}.get(self.kind), MONTHS.get(self.kind)
        if self.days:
            # The first day of all, numbered 1, was a Monday.
            self.offset = WEEKDAYS.index(start or "monday") + 1
        else:
            month, _, day = str(start or 1).rpartition("-")
            self.offset, self.day = int(month or 1) - 1, int(day)
        self.is_calendar_month = self.kind == "month" and self.day == 1

    def first_day(self, number):
        if self.days:
            return Time("date", number * self.days + self.offset)
        year, month = divmod(number * self.months + self.offset, 12)
        return day_of(date(year, month + 1, self.day))

    def number(self, day):
        if self.days:
            return (day.number - self.offset) // self.days
        own = as_date(day)
        return (own.year * 12 + own.month - 1 - (own.day < self.day) - self.offset) // self.months


class Calendar:
    def __init__(self, fields):
        self.per_hour = 60 // int(fields["interval_minutes"])
        self.zone = ZoneInfo(fields["zone"]) if "zone" in fields else None
        cycles = {"period": fields.get("period", "month"), **fields.get("spans", {})}
        self.cycles = {name: Cycle(own) for name, own in cycles.items()}
        # The rows of each register of spans, which the book fills in.
        self.bills = {}
        self.containing, self.last_day, self.midnight = map(cache, (self.containing, self.last_day, self.midnight))

    def midnight(self, day):
        """The number of a day's first hour."""
        offsets = [datetime.fromordinal(own).replace(tzinfo=self.zone).utcoffset() for own in (day.number, 738000)]
        return day.number * 24 - ((offsets[0] - offsets[1]) // HOUR if self.zone else 0)

    def clock(self, time):
        """When an hour or an interval starts, on the local clock."""
        day = self.containing(time, "date")
        start = datetime.fromordinal(day.number).replace(tzinfo=self.zone or UTC).astimezone(UTC)
        passed = HOUR * (time.number - self._first(day, time.grain)) / (1 if time.grain == "hour" else self.per_hour)
        return (start + passed).astimezone(self.zone or UTC)

    def parse(self, text):
        return self.containing(day_of(f"{text}-01"), "period") if len(text) == len("2024-01") else day_of(text)

    def cells(self, time):
        """A time as the columns of a file."""
        if time.grain == "period":
            first = str(as_date(self.first_day(time)))
            return {"period": first[:7] if self.cycles["period"].is_calendar_month else first}
        day = self.last_day(time)
        cells = {"date": str(as_date(day))}
        if time.grain not in ("hour", "interval"):
            return cells
        cells["hour"] = str(self.containing(time, "hour").number - self.midnight(day) + 1)
        return cells | ({"interval": str(time.number % self.per_hour + 1)} if time.grain == "interval" else {})

    def of_row(self, row, grain):
        if grain in (None, "period"):
            return grain and self.containing(self.parse(str(row[grain])), grain)
        if grain not in ("hour", "interval"):
            return day_of(row["date"])
        hour = self.midnight(day_of(row["date"])) + int(row["hour"]) - 1
        return Time(grain, hour if grain == "hour" else hour * self.per_hour + int(row["interval"]) - 1)

    def starting_at(self, text, grain, day_after=False):
        """The time that starts at a date's midnight, or at a moment such as `2024-03-10T05:00-04:00`."""
        moment = datetime.fromisoformat(text) + timedelta(days=day_after)
        moment = moment.astimezone(self.zone) if moment.tzinfo else moment.replace(tzinfo=self.zone or UTC)
        day = day_of(moment.date())
        if grain == "date":
            return day
        return next(own for own in self.within(day, grain) if self.clock(own).timestamp() == moment.timestamp())

    def start(self, time):
        """The first interval of a time."""
        return self.containing(time if time.grain in ("hour", "interval") else self.first_day(time), "interval")

    def bill(self, time):
        return self.bills[time.grain][time.number]

    def first_day(self, time):
        if time.grain in self.bills:
            return self.bill(time).first
        if time.grain in self.cycles:
            return self.cycles[time.grain].first_day(time.number)
        return self.containing(time, "date")

    def last_day(self, time):
        if time.grain in self.bills:
            return self.bill(time).last
        return self.first_day(time.shifted(1)).shifted(-1) if time.grain in self.cycles else self.first_day(time)

    def before(self, time, steps=1):
        """An earlier time. For a bill that is one of the same owner's, or None."""
        if time.grain not in self.bills:
            return time.shifted(-steps)
        own = self.bill(time)
        rows = enumerate(self.bills[time.grain])
        earlier = sorted((bill.last, row) for row, bill in rows if bill.owner == own.owner and bill.last < own.last)
        return Time(time.grain, earlier[-steps][1]) if steps <= len(earlier) else None

    def containing(self, time, grain):
        """The time that holds another. A period or a span stands for its last day."""
        if grain in (None, time.grain):
            return grain and time
        if grain in self.cycles:
            return Time(grain, self.cycles[grain].number(self.last_day(time)))
        if time.grain not in ("hour", "interval"):
            return Time(grain, self._first(self.last_day(time), grain))
        hour = time.number // (1 if time.grain == "hour" else self.per_hour)
        if grain == "date":
            return next(
                day for number in count(hour // 24 + 1, -1) if self.midnight(day := Time(grain, number)) <= hour
            )
        return Time(grain, hour if grain == "hour" else hour * self.per_hour)

    def _first(self, day, grain):
        return day.number if grain == "date" else self.midnight(day) * (1 if grain == "hour" else self.per_hour)

    def between(self, first, last, grain):
        """Every time of a grain that ends from the start of `first` to the end of `last`."""
        if first.grain in ("hour", "interval"):
            start, end = (self.containing(time, grain).number for time in (first, last.shifted(1)))
            return [Time(grain, number) for number in range(start, end)]
        first, last = self.first_day(first), self.last_day(last)
        if grain in self.bills:
            return [Time(grain, row) for row, bill in enumerate(self.bills[grain]) if first <= bill.last <= last]
        start, end = (self.containing(day, grain).number for day in (first, last.shifted(1)))
        return [Time(grain, number) for number in range(start, end)]

    def within(self, time, grain):
        return self.between(time, time, grain)

    def duration(self, time):
        return Fraction(len(self.within(time, "interval")), self.per_hour)

    def interval_of_hour(self, interval):
        return self.within(self.containing(interval, "hour"), "interval").index(interval) + 1

    def interval_of_day(self, interval):
        return self.within(self.containing(interval, "date"), "interval").index(interval) + 1

    def hour_of_day(self, hour):
        return self.clock(hour).hour + 1

    def day_of_week(self, day):
        return as_date(day).isoweekday()

    def month_of_year(self, period):
        return as_date(self.first_day(period)).month
