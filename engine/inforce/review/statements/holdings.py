"""Says whose an input row is, so that no party is shown another's.

A row that names parties is theirs. So is a row about something that the data ties to them, such as a meter that a
register or a contract gives to a party on the row's days. Any other row, such as a price, is common to all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from inforce.calendar import Span, within_period
from inforce.rulebook.vocabulary import FROM, UNTIL, Column, Table
from inforce.runs.changed_rows import InputRow, day_at, days_of
from inforce.tables.data import Data
from inforce.tables.rows import TIME, key_text
from inforce.tables.times import coarsened

Days = tuple[int, int]
# For each id, the parties that hold it and on which days.
Holders = Mapping[str, list[tuple[str, Days]]]


class Holdings:
    def __init__(self, data: Data, tables: Iterable[str], party: Column, days: Span) -> None:
        """`tables` are those that the run read."""
        self._data, self._party, self._calendar = data, party.family, data.book.calendar
        self._tables = [own for name, own in data.vocabulary.tables.items() if own.written or name in tables]
        self._periods = self._calendar.periods.numbers(days)
        self._holders: dict[str, Holders | None] = {}

    def owners(self, row: InputRow) -> set[str] | None:
        """None for a row that is common to all. Empty where it is someone's, but the data does not say whose."""
        ids = {**row.keys, **row.cells}
        parties = [id for column, id in ids.items() if column.family == self._party]
        if named := {str(id) for id in parties if id is not None}:
            return named
        held = [own for key, id in row.keys.items() if (own := self.holders(key, id, row.days)) is not None]
        return set.intersection(*held) if held else set() if parties else None

    def holders(self, column: Column, id: str, days: Days) -> set[str] | None:
        """None if ids of this kind belong to no one."""
        if column.family == self._party:
            return {id}
        if not column.family or (found := self._of(column.family)) is None:
            return None
        return {party for party, held in found.get(id, ()) if _overlap(held, days)}

    def _of(self, family: str) -> Holders | None:
        if family not in self._holders:
            # Set first, since two registers may point to each other.
            self._holders[family] = None
            self._holders[family] = direct = self._tied_directly(family)
            if not direct:
                self._holders[family] = self._tied_through_others(family)
            elif not all(direct.values()):
                # A child meter with no party of its own is its parent's.
                through = self._tied_through_others(family, only=family) or {}
                self._holders[family] = {id: own or through.get(id, []) for id, own in direct.items()}
        return self._holders[family]

    def _tied_directly(self, family: str) -> Holders | None:
        found = defaultdict[str, list[tuple[str, Days]]](list)
        for table in self._tables:
            columns = [*table.keys, *table.columns]
            own = [key for key in table.keys if key.family == family] or [c for c in columns if c.family == family]
            # A fixed choice is a category that many share, unless a table gives each one its party.
            pairs = [
                pair
                for column in own
                for party in (each for each in columns if each.family == self._party)
                if not column.choices or (column in table.keys and party in table.columns)
                for pair in self._pairs(table, column, party)
            ]
            # Two ids of one kind that several parties name are the ends of a path, and belong to none of them.
            if len(own) > 1 and _are_shared(pairs):
                continue
            for id, holder, days in pairs:
                found[id] += [(holder, days)] if holder is not None else []
        return found or None

    def _tied_through_others(self, family: str, only: str | None = None) -> Holders | None:
        """A meter is a party's if its register gives it a site that is."""
        found = defaultdict[str, list[tuple[str, Days]]](list)
        for table in self._tables:
            for key, column in ((k, c) for k in table.keys if k.family == family for c in table.columns):
                is_link = column.family not in (None, self._party) and only in (None, column.family)
                if is_link and (above := self._of(column.family or "")):
                    for id, other, days in self._pairs(table, key, column):
                        held = ((party, _overlap(own, days)) for party, own in above.get(other or "", ()))
                        found[id] += [(party, own) for party, own in held if own]
        return found or None

    def _pairs(self, table: Table, first: Column, second: Column) -> Iterator[tuple[str, str | None, Days]]:
        names = [own.name if own in table.keys else f"{table.name}.{own.name}" for own in (first, second)]
        calendar, times = self._calendar, [pl.col(FROM, UNTIL)] if table.valid else []
        if table.grain and within_period(table.grain) and not table.valid:
            times = [coarsened(table.grain, "date", calendar).alias(TIME)]
        periods: Iterable[int | None] = self._periods if table.grain and not table.valid else [None]
        for period in periods:
            frame = self._data.rows(table, period).frame.select(*names, *times).drop_nulls(names[0]).unique()
            for row in frame.iter_rows(named=True):
                if table.valid:
                    # Only whole days, so that on the day of a handover neither party sees the other's hours.
                    days = day_at(row[FROM] - 1, calendar) + 1, day_at(row[UNTIL], calendar) - 1
                else:
                    days = (row[TIME], row[TIME]) if TIME in row else days_of(table, row, period, calendar)
                other = row[names[1]]
                yield key_text(first, row[names[0]]), None if other is None else key_text(second, other), days


def _are_shared(pairs: Iterable[tuple[str, str | None, Days]]) -> bool:
    """Whether two parties name one id on the same day."""
    seen = defaultdict[str, list[tuple[str, Days]]](list)
    for id, party, days in pairs:
        if party is not None:
            if any(other != party and _overlap(days, held) for other, held in seen[id]):
                return True
            seen[id].append((party, days))
    return False


def _overlap(first: Days, second: Days) -> Days | None:
    days = max(first[0], second[0]), min(first[1], second[1])
    return days if days[0] <= days[1] else None
