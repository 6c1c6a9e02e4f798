"""Finds the interval, hour, date or period that a cell of a table's time column stands for."""

from __future__ import annotations

import attrs

from inforce.calendar import Calendar, day_number, day_of
from inforce.rulebook.vocabulary import TimeColumns
from inforce.tables.cells.dates import day_readings, month_readings
from inforce.tables.cells.stamps import DAY, HOUR, instants, split_stamp

# The times that a cell may stand for, under each way in which files write an end. Nearly always there is one in all.
Choices = tuple[tuple[int, ...], ...]
NO_ZONE = "Give the calendar a 'zone', or say which clock the rules keep, as with 'zone: Etc/GMT+5' beside the column."


@attrs.frozen
class Unplaced:
    # What is wrong, in words that follow the cell.
    fault: str
    hint: str


_UNREAD = Unplaced("is not a date and time", "Write one such as 2012-10-01 09:00 or 2012-10-01T13:00Z.")
_SKIPPED = Unplaced(
    "is a time that the clocks skipped",
    "Correct it. If the file keeps UTC or standard time, give its 'time' that zone.",
)


def clock_choices(shown: int, length: int, ends: bool, zone: str | None, calendar: Calendar) -> Choices:
    """The starts, in seconds, of what begins or ends when a clock shows a time."""
    at = instants(shown, None, zone, calendar.clock)
    if not ends:
        return (at,)
    # An end is written as the clock showed it, or as the start on the clock plus the length.
    return tuple(end - length for end in at), instants(shown - length, None, zone, calendar.clock)


@attrs.frozen
class TimeReader:
    time: TimeColumns
    # What one row covers.
    grain: str
    calendar: Calendar
    order: str

    def read(self, text: str) -> Choices | Unplaced:
        stamp, ends = split_stamp(text), self.time.marks == "end"
        whole_days = self.grain in ("date", "period")
        if not (day := day_readings(stamp.day).get(self.order)):
            is_month = self.grain == "period" and self.calendar.periods.is_calendar_month
            month = month_readings(text).get(self.order) if is_month else None
            return ((self.calendar.periods.number(month),),) if month else _UNREAD
        if whole_days and stamp.seconds is None:
            return self._days_from(day_number(day) + ends)
        if stamp.offset is not None and not (self.calendar.clock.zone or self.time.zone):
            return Unplaced("has an offset from UTC, but the rules name no zone", NO_ZONE)
        shown = day_number(day) * DAY + (stamp.seconds or 0)
        if whole_days:
            return self._midnight(shown, stamp.offset)
        length = HOUR // self.calendar.per_hour(self.grain)
        if stamp.offset is None:
            starts = clock_choices(shown, length, ends, self.time.zone, self.calendar)
        else:
            starts = ((instants(shown, stamp.offset, self.time.zone, self.calendar.clock)[0] - length * ends,),)
        if any(start % length for own in starts for start in own):
            return self._off_boundary(f"Each row must cover {length // 60} minutes.")
        return tuple(tuple(start // length for start in own) for own in starts) if any(starts) else _SKIPPED

    def _midnight(self, shown: int, offset: int | None) -> Choices | Unplaced:
        clock = self.calendar.clock
        if offset is None and self.time.zone in (None, clock.zone) and not shown % DAY:
            return self._days_from(shown // DAY)
        for instant in instants(shown, offset, self.time.zone, clock):
            if clock.first_hour(day := clock.day_at(instant // HOUR)) * HOUR == instant:
                return self._days_from(day)
        return self._off_boundary(f"Days start at midnight{f' in {clock.zone}' if clock.zone else ''}.")

    def _days_from(self, boundary: int) -> Choices | Unplaced:
        """The date or period that starts, or ends, as a day begins."""
        ends, periods = self.time.marks == "end", self.calendar.periods
        if self.grain == "date":
            return ((boundary - ends,),)
        if periods.around(day_of(boundary)).first != day_of(boundary):
            return self._off_boundary(f"Its period is {periods.around(day_of(boundary - ends))}.")
        return ((periods.number(day_of(boundary - ends)),),)

    def _off_boundary(self, rule: str) -> Unplaced:
        what = {"interval": "an interval", "hour": "an hour", "date": "a day", "period": "a period"}[self.grain]
        if self.grain == "interval" and self.time.minutes:
            what = f"a {self.time.minutes}-minute interval"
        return Unplaced(f"is not the {self.time.marks} of {what}", f"{rule} Correct the cell, or the table's 'time'.")
