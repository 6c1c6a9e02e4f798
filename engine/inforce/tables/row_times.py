"""Works out the time of each row of a sheet from its time columns, in whichever form it has them."""

from __future__ import annotations

from typing import Any

import attrs
import polars as pl

from inforce.calendar import day_of
from inforce.rulebook.vocabulary import Table
from inforce.tables.cells.stamps import DAY, HOUR
from inforce.tables.cells.time_column import Choices, Unplaced, clock_choices
from inforce.tables.checks.day_lengths import within_their_days
from inforce.tables.distinct import distinct_ids
from inforce.tables.findings import Findings, shown
from inforce.tables.repeated_hours import STAMP, placed
from inforce.tables.rows import TIME, collected
from inforce.tables.scan import Scan
from inforce.tables.times import first_slots


@attrs.frozen
class RowTimes:
    table: Table
    # What one row covers: the table's grain, or an hour. An interval is one of the scan's calendar.
    grain: str
    scan: Scan
    findings: Findings

    def added_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows with TIME in place of their time columns. Those with no such time are reported and left out."""
        time, calendar = self.table.time, self.scan.calendar
        if time and time.column:
            return self._from_stamps(frame, time.column)
        if time and time.hour_ending:
            return self._from_clock_hours(frame, time.hour_ending)
        names = [column.name for column in self.table.times if column.name in frame.columns]
        slot = pl.col(names[0])
        if self.grain in ("hour", "interval"):
            counted, heading = (self.grain, time.number) if time else ("hour", "hour")
            if time or calendar.clock.zone:
                minutes = time.minutes if time and counted == "interval" else None
                frame = within_their_days(frame, names[1], heading, counted, minutes, calendar, self.findings)
            slot = first_slots(slot, counted, calendar) + (pl.col(names[1]) - 1)
        if "interval" in names:
            slot = slot * calendar.intervals_per_hour + (pl.col("interval") - 1)
        return collected(frame.lazy().with_columns(slot.cast(pl.Int32).alias(TIME)).drop(names), frame.height)

    def _from_stamps(self, frame: pl.DataFrame, heading: str) -> pl.DataFrame:
        distinct = distinct_ids(frame["#time_cell"])
        cells = dict(zip(distinct.to_physical(), distinct.cast(pl.String), strict=True))
        read = {stamp: self.scan.time_of(text) for stamp, text in cells.items()}
        frame = frame.with_columns(pl.col("#time_cell").to_physical().cast(pl.Int64).alias(STAMP)).drop("#time_cell")

        def worded(row: dict[str, Any]) -> tuple[str, str]:
            if row[STAMP] is None or not cells[row[STAMP]].strip():
                return f"{heading} is blank", "Write the row's date and time."
            fault = faults[row[STAMP]]
            return f"{heading} {shown(cells[row[STAMP]])} {fault.fault}", fault.hint

        faults = {stamp: own for stamp, own in read.items() if isinstance(own, Unplaced)}
        if faults or frame[STAMP].has_nulls():
            bad = frame.filter(pl.col(STAMP).is_in(list(faults)).fill_null(True))
            self.findings.add("data", bad, [STAMP], worded, heading)
        choices = {stamp: own for stamp, own in read.items() if not isinstance(own, Unplaced)}
        return self._placed(frame, choices, heading)

    def _from_clock_hours(self, frame: pl.DataFrame, heading: str) -> pl.DataFrame:
        calendar, per_hour = self.scan.calendar, self.scan.calendar.per_hour(self.grain)
        interval = pl.col("interval") - 1 if self.grain == "interval" else pl.lit(0)
        stamp = (pl.col("date").cast(pl.Int64) * 24 + pl.col("#hour_ending") - 1) * per_hour + interval
        frame, choices = frame.with_columns(stamp.alias(STAMP)), {}
        for own in frame[STAMP].unique():
            hour, part = divmod(own, per_hour)
            starts = clock_choices((hour + 1) * HOUR, HOUR, True, None, calendar)
            if any(starts):
                choices[own] = tuple(tuple(start // HOUR * per_hour + part for start in way) for way in starts)

        def worded(row: dict[str, Any]) -> tuple[str, str]:
            day = day_of(row[STAMP] // per_hour * HOUR // DAY)
            return f"the clocks skipped the hour ending {row['#hour_ending']} on {day}", "Take the row out."

        self.findings.add("data", frame.filter(~pl.col(STAMP).is_in(list(choices))), [STAMP], worded, heading)
        return self._placed(frame.drop("date", "#hour_ending", "interval", strict=False), choices, heading)

    def _placed(self, frame: pl.DataFrame, choices: dict[int, Choices], heading: str) -> pl.DataFrame:
        return placed(frame, choices, self.table.dimensions, self.grain, self.scan.calendar, self.findings, heading)
