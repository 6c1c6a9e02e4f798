"""Explains a total of a run's amounts, or its change between two runs, by party, period, amount, day and row.

The sums are of the rows that the run recorded. A row is worked out again, and checked, when it is opened.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache

import attrs
import polars as pl

from inforce.calendar import GRAINS, Span
from inforce.decimals import format_number
from inforce.diagnostics import counted
from inforce.review.explain.differences import change_text
from inforce.review.explain.keys import declaration_of, key_columns, read_key, time_key, with_key, without_start
from inforce.review.explain.settled import Settled
from inforce.review.explain.tree import Explanation, Kind
from inforce.review.explain.value_text import places_in
from inforce.runs.times import period_texts

Keys = tuple[tuple[str, str], ...]
# The rest of a total's parts can be opened as a list, if there are no more than this.
_MAX_LISTED = 100
_PERIOD = "#period"


@attrs.define
class Row:
    name: str
    unit: str
    keys: Keys
    period: str
    value: Fraction = Fraction()
    before: Fraction = Fraction()
    places: int = 0


def rows_with(run: Settled, name: str, keys: Mapping[str, str], days: Span) -> pl.DataFrame | None:
    """An output's rows within some days that have these keys, or None if it has no such key. Any has a period."""
    rows, calendar, declaration = run.result(name), run.calendar, declaration_of(run, name, keys)
    columns = key_columns(run, declaration)
    dimensions = run.analyses.timeline.vocabulary.dimensions
    by_heading = {
        own: column for column in (*dimensions.values(), *columns) for own in (column.heading, column.name)
    } | {name: time_key(name) for name in GRAINS}
    times = pl.coalesce(own for own in ("date", "period") if own in rows.columns)
    if days != run.span:
        whole = [own for own in calendar.by_period(days) if own == calendar.whole_period(own)]
        periods = [calendar.periods.text(calendar.period_of(own)) for own in whole]
        by_day = pl.col("date").is_in([str(day) for day in days]) if "date" in rows.columns else False
        rows = rows.filter(pl.any_horizontal(by_day, pl.col("period").is_in(periods) if "period" in rows else False))
    rows = rows.with_columns(period_texts(times, calendar.periods).alias(_PERIOD))
    for key, text in without_start(keys, columns, declaration.grain, calendar).items():
        if key not in by_heading:
            return None
        column = by_heading[key]
        headings = [_PERIOD] if key == "period" else [own for own in (column.name, column.heading) if own in rows]
        if not headings:
            return None
        rows = with_key(rows, headings[0], column, read_key(column, text, calendar), calendar)
    return rows


def merged_rows(name: str, unit: str, after: pl.DataFrame | None, before: pl.DataFrame | None) -> list[Row]:
    """One row for each key that either run has. A row that a run lacks is zero there."""
    found: dict[frozenset[tuple[str, str]], Row] = {}
    for field, frame in (("value", after), ("before", before)):
        if frame is None:
            continue
        headings = [own for own in frame.columns if own not in ("value", "version", _PERIOD)]
        for *cells, value, period in frame.select(*headings, "value", _PERIOD).iter_rows():
            keys = tuple((heading, cell) for heading, cell in zip(headings, cells, strict=True) if cell is not None)
            row = found.setdefault(frozenset(keys), Row(name, unit, keys, period))
            setattr(row, field, Fraction(value))
            row.places = max(row.places, places_in(value))
    return list(found.values())


@attrs.frozen
class Totals:
    # The heading of the key whose ids get statements.
    party: str | None
    # The keys that were asked for. Any other that a total's rows happen to share would only lengthen its name.
    asked: frozenset[str]
    shown: int | None
    is_difference: bool
    explain_row: Callable[[Row], Explanation]

    def total(self, name: str, rows: Sequence[Row]) -> Explanation:
        head = self._sum("total", name, _shared_keys(rows, {*self.asked, self.party}), rows)
        return attrs.evolve(head, opener=cache(lambda: self._opened(head, rows)))

    def _opened(self, head: Explanation, rows: Sequence[Row]) -> Explanation:
        noun, groups = self._split(rows)
        if self.is_difference:
            groups = [group for group in groups if any(row.value != row.before for row in group)]
            changed = sum(row.value != row.before for row in rows)
            head = head.noted(f"{changed:,} of {counted(len(rows), 'row')} changed")
        else:
            head = head.noted(f"the sum of {counted(len(rows), 'row')}")
        # A statement always shows each of its amounts.
        if self.shown is None or len(groups) <= self.shown + 1 or noun in ("amount", "unit"):
            return attrs.evolve(head, children=tuple(self._parts(head, groups)))
        largest = sorted(groups, key=_size, reverse=True)[: self.shown]
        rest = [group for group in groups if not any(group is own for own in largest)]
        title = counted(len(rest), f"more changed {noun}" if self.is_difference else f"more {noun}")
        folded = self._sum("folded", title, "", [row for group in rest for row in group])
        if len(rest) <= _MAX_LISTED:
            folded = folded.closed(lambda own: attrs.evolve(own, children=tuple(self._parts(head, rest))))
        return attrs.evolve(head, children=(*self._parts(head, largest), folded))

    def _parts(self, head: Explanation, groups: Sequence[Sequence[Row]]) -> Iterator[Explanation]:
        for group in groups:
            if len(group) > 1:
                yield self.total(group[0].name if len({row.name for row in group}) == 1 else head.name, group)
            else:
                yield self._row(group[0])

    def _row(self, row: Row) -> Explanation:
        head = self._sum("variable", row.name, _shared_keys([row], dict(row.keys)), [row])
        return attrs.evolve(head, opener=cache(lambda: self.explain_row(row).opened()))

    def _split(self, rows: Sequence[Row]) -> tuple[str, list[list[Row]]]:
        """By the first thing in which the rows differ."""
        levels: list[tuple[str, Callable[[Row], object]]] = [
            ("unit", lambda row: row.unit),
            (self.party or "", lambda row: dict(row.keys).get(self.party or "")),
            ("period", lambda row: row.period),
            ("amount", lambda row: row.name),
            ("day", lambda row: dict(row.keys).get("date")),
        ]
        for noun, key in levels:
            groups = defaultdict(list)
            for row in rows:
                groups[key(row)].append(row)
            if len(groups) > 1:
                keys = sorted(groups, key=str) if noun != "amount" else groups
                return noun, [groups[own] for own in keys]
        return "row", [[row] for row in rows]

    def _sum(self, kind: Kind, name: str, keys: str, rows: Sequence[Row]) -> Explanation:
        """Amounts in different units have no sum."""
        places, units = max(row.places for row in rows), {row.unit for row in rows}
        step = Explanation(kind, name, keys, "")
        if len(units) > 1:
            return attrs.evolve(step, before=step if self.is_difference else None)
        value = format_number(sum((row.value for row in rows), Fraction()), places)
        step = attrs.evolve(step, value=value, unit=units.pop())
        if not self.is_difference:
            return step
        before = format_number(sum((row.before for row in rows), Fraction()), places)
        return attrs.evolve(step, before=attrs.evolve(step, value=before), change=change_text(before, value))


def _size(rows: Sequence[Row]) -> Fraction:
    return abs(sum((row.value - row.before for row in rows), Fraction()))


def _shared_keys(rows: Sequence[Row], wanted: Container[str | None]) -> str:
    """The keys that all the rows have alike, written as a variable's are."""
    alike = set(rows[0].keys).intersection(*(row.keys for row in rows))
    shared = {heading: text for heading, text in rows[0].keys if (heading, text) in alike}
    time = [shared.get("date", ""), *(f"{own} {shared[own]}" for own in ("hour", "interval") if own in shared)]
    if not time[0] and len({row.period for row in rows}) == 1:
        time[0] = rows[0].period
    ids = [f"{heading} {text}" for heading, text in shared.items() if heading not in GRAINS and heading in wanted]
    return ", ".join(filter(None, [*ids, " ".join(time).strip()]))
