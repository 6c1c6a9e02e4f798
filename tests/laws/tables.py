"""A table's rows by key, and what its columns make of an absent row, a blank cell or a code (docs/tables.md)."""

import csv
import math
from calendar import monthrange
from datetime import date, timedelta
from fractions import Fraction

from laws.syntax import split
from laws.times import MONTHS, Time, as_date, day_of
from laws.values import EMPTY, MISSING, ZERO


def labelled(fields, cell):
    labels = fields.get("labels", {})
    return cell if not labels or cell in labels.values() else labels.get(cell) or fields["other"]


def days_in(text):
    """The days of `2024-01-01` or `2024-01-01..2024-01-05`."""
    first, last = (day_of(text.split("..")[end]) for end in (0, -1))
    return [first.shifted(steps) for steps in range(last.number - first.number + 1)]


class Table:
    def __init__(self, book, fields, rows):
        self.book, self.fields, self.columns = book, fields, fields.get("columns", {})
        self.dimensions, self.grain = split(fields["keys"])
        # A row has no entry for a blank cell. `stretches` gives each key's (first time, end, row), by number.
        self.rows, self.stretches = {}, {}
        for row in rows:
            ids = tuple(book.id(name, row[name]) for name in self.dimensions)
            texts = {name: row[column.get("column", name)] for name, column in self.columns.items()}
            cells = {name: self._value(name, text) for name, text in texts.items() if text is not None}
            if "valid" in fields:
                first, end = self._bounds(row)
            else:
                time = book.calendar.of_row(row, self.grain)
                self.rows[(time, *ids)] = cells
                first, end = (time.number, time.number + 1) if time else (-math.inf, math.inf)
            self.stretches.setdefault(ids, []).append((first, end, cells))
        self.times = {time for time, *_ in self.rows}
        self.periods = {time and book.calendar.containing(time, "period") for time in self.times}
        self.may_be_empty = bool(fields.keys() & {"optional", "sparse", "valid"})

    def _value(self, name, text):
        column = self.columns[name]
        if "dimension" in column:
            return self.book.id(column["dimension"], labelled(column, text))
        return Fraction(text) if "unit" in column else day_of(text) if "type" in column else labelled(column, text)

    def _bounds(self, row):
        valid, at = self.fields["valid"], self.book.calendar.starting_at
        first, end = row[valid["from"]], row[valid.get("until") or valid["through"]]
        return (
            at(first, self.grain).number if first else -math.inf,
            at(end, self.grain, "through" in valid).number if end else math.inf,
        )

    def row(self, time, ids):
        """None if there is no row."""
        time = self.book.calendar.containing(time, self.grain)
        if "valid" not in self.fields:
            return self.rows.get((time, *ids))
        return next((row for first, end, row in self.stretches.get(ids, ()) if first <= time.number < end), None)

    def given(self, name, time, ids):
        """The value that the files give, or None."""
        if self.columns[name].get("absent") != "latest":
            return (self.row(time, ids) or {}).get(name)
        now = self.book.calendar.containing(time, self.grain).number
        earlier = {first: row for first, _, row in self.stretches.get(ids, ()) if first <= now and name in row}
        if not earlier:
            return None
        since, limit = max(earlier), self.columns[name].get("holds_for")
        if limit and since < now and not self._holds(Time(self.grain, since), Time(self.grain, now), limit):
            return None
        return earlier[since][name]

    def _holds(self, since, now, limit):
        """Whether all of a later time is within `holds_for` of a row's start."""
        calendar, (count, unit) = self.book.calendar, limit.rstrip("s").split()
        if unit == "hour":
            return (now.number - since.number) * calendar.duration(now) < int(count)
        first = as_date(calendar.first_day(since))
        if unit in ("day", "week"):
            end = first + timedelta(**{f"{unit}s": int(count)})
        else:
            year, month = divmod(first.year * 12 + first.month - 1 + int(count) * MONTHS[unit], 12)
            end = date(year, month + 1, min(first.day, monthrange(year, month + 1)[1]))
        today = as_date(calendar.last_day(now))
        if today != end or self.grain in ("date", "period"):
            return today < end
        so_far = [own for own in calendar.within(day_of(end), self.grain) if own <= now]
        return all(calendar.clock(own).time() < calendar.clock(since).time() for own in so_far)

    def cell(self, name, time, ids):
        if (value := self.given(name, time, ids)) is not None:
            return value
        absent = self.columns[name].get("absent", "error")
        if absent in ("error", "latest"):
            return MISSING
        if absent == "zero":
            # A row stands behind a blank cell.
            return EMPTY if self.row(time, ids) is None else ZERO
        return self._value(name, absent)

    def ids(self, period):
        """Each (family, id) in a key or a column of the rows that stand in a period, or with `latest` before it."""
        times = self.book.calendar.within(period, self.grain) if period else None
        holders = {name: own["dimension"] for name, own in self.columns.items() if "dimension" in own}
        found = {(holders[name], own["absent"]) for name in holders if "absent" in (own := self.columns[name])}
        found -= {(dimension, word) for dimension in holders.values() for word in ("error", "latest")}
        carried = [name for name, own in self.columns.items() if own.get("absent") == "latest"]
        for ids, stretches in self.stretches.items():
            rows = [
                row
                for first, end, row in stretches
                if not times or ((carried or times[0].number < end) and first <= times[-1].number)
            ]
            for row in rows:
                found |= {*zip(self.dimensions, ids, strict=True)}
                found |= {(dimension, row[name]) for name, dimension in holders.items() if name in row}
        return {(self.book.family(dimension), id) for dimension, id in found}

    def covers(self, time):
        return True


class RuleTable(Table):
    """A table in the rules, as some changes leave it."""

    def __init__(self, book, fields, changes):
        def keyed(text):
            rows = list(csv.DictReader(text.splitlines()))
            if "date" in fields["keys"]:
                rows = [row | book.calendar.cells(day) for row in rows for day in days_in(row["date"])]
            return {tuple(row[key] for key in fields["keys"]): row for row in rows}

        rows = keyed(fields["rows"])
        for change in changes:
            rows = {key: row for key, row in rows.items() if key not in keyed(change.get("remove_rows", ""))}
            rows |= keyed(change.get("add_rows", "")) | keyed(change.get("change_rows", ""))
        super().__init__(book, fields, rows.values())
        self.days = {day for own in (fields, *changes) if "covers" in own for day in days_in(own["covers"])}

    def covers(self, time):
        return not self.grain or self.book.calendar.containing(time, "date") in self.days
