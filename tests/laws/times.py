"""The reference's calendar. Nothing else in the reference knows how long a day or a period is."""

from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

GRAINS = ("interval", "hour", "date", "period")


class Time(NamedTuple):
    """Times of one grain are numbered in order."""

    grain: str
    number: int

    def shifted(self, steps):
        return Time(self.grain, self.number + steps)


def finest(grains):
    return min(filter(None, grains), key=GRAINS.index, default=None)


class Calendar:
    def __init__(self, fields):
        self.per_hour = 60 // int(fields["interval_minutes"])
        self.per_day = {"interval": 24 * self.per_hour, "hour": 24, "date": 1}
        self.containing, self.last_day = cache(self.containing), cache(self.last_day)

    def parse(self, text):
        if len(text) == len("2024-01"):
            return Time("period", int(text[:4]) * 12 + int(text[5:]) - 1)
        return Time("date", date.fromisoformat(text).toordinal())

    def cells(self, time):
        """A time as the columns of a file."""
        if time.grain == "period":
            return {"period": f"{time.number // 12}-{time.number % 12 + 1:02}"}
        day, within = divmod(time.number, self.per_day[time.grain])
        cells = {"date": str(date.fromordinal(day))}
        if time.grain == "interval":
            return cells | {"hour": str(within // self.per_hour + 1), "interval": str(within % self.per_hour + 1)}
        return cells | ({"hour": str(within + 1)} if time.grain == "hour" else {})

    def of_row(self, row, grain):
        if grain in (None, "period", "date"):
            return grain and self.parse(str(row[grain]))
        hour = self.parse(str(row["date"])).number * 24 + int(row["hour"]) - 1
        return Time(grain, hour if grain == "hour" else hour * self.per_hour + int(row["interval"]) - 1)

    def first_day(self, time):
        if time.grain == "period":
            return Time("date", date(time.number // 12, time.number % 12 + 1, 1).toordinal())
        return self.containing(time, "date")

    def last_day(self, time):
        return self.first_day(time.shifted(1)).shifted(-1) if time.grain == "period" else self.first_day(time)

    def containing(self, time, grain):
        if grain in (None, time.grain):
            return grain and time
        if grain == "period":
            day = date.fromordinal(time.number // self.per_day[time.grain])
            return Time(grain, day.year * 12 + day.month - 1)
        return Time(grain, time.number * self.per_day[grain] // self.per_day[time.grain])

    def between(self, first, last, grain):
        """Every time of a grain, from the start of `first` to the end of `last`."""
        start, end = (
            self.containing(self.first_day(time) if time.grain == "period" != grain else time, grain).number
            for time in (first, last.shifted(1))
        )
        return [Time(grain, number) for number in range(start, end)]

    def within(self, time, grain):
        return self.between(time, time, grain)

    def duration(self, grain, time):
        if grain == "period":
            return Fraction(24 * len(self.within(self.containing(time, grain), "date")))
        return Fraction(24, self.per_day[grain])

    def hour_of_day(self, hour):
        return hour.number % 24 + 1

    def day_of_week(self, day):
        return date.fromordinal(day.number).isoweekday()

    def month_of_year(self, period):
        return period.number % 12 + 1
