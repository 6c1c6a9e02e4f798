"""Makes up small tables for a trial. The same attempt always gives the same sample.

Early attempts have one or two ids and the values of the worked examples, so that a witness is small and plausible from
the start. Later ones add zeros, negative values, the numbers in the formulas, absent rows and other parameters.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import timedelta
from fractions import Fraction
from itertools import cycle, product
from random import Random

import attrs

from inforce.calendar import ONE_DAY, time_columns
from inforce.decimals import format_number, parse_number
from inforce.formula.tree import Node, Number, Reference, Text
from inforce.formula.units import parse_unit
from inforce.plan.supplied import table_for
from inforce.review.diff.witness.sample import Pairs, Row, Sample, code_of
from inforce.review.diff.witness.times import TimeChooser, Times
from inforce.review.diff.witness.trial import IDS, Trial
from inforce.review.diff.witness.worked import usual_cells
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.vocabulary import Column, Table

_ROUND = [Fraction(own) for own in (10, 20, 40, 50, 100, 5, 30)]
_ODD = [Fraction(own) for own in ("0", "0", "1", "2", "-10", "-40", "-100", "0.5", "12.345", "7.25", "1000", "1000000")]
# So many attempts keep to plain values.
PLAIN_ATTEMPTS = 4
_MOST_KEYS = 8


class Inventor:
    def __init__(self, trial: Trial, supplied: frozenset[str]) -> None:
        self.trial, self.times = trial, TimeChooser(trial, supplied)
        self.book = trial.sides[1].timeline.book
        self.tables: dict[str, Table] = {}
        self.dimensions = {**trial.sides[0].vocabulary.dimensions, **trial.sides[1].vocabulary.dimensions}
        # What the formulas name: columns, parameters, numbers, and ids by their dimension.
        self.read, self.parameters, self.numbers = set(supplied), dict[str, Analysis](), set[Fraction]()
        self.quoted: dict[str, dict[str, None]] = defaultdict(dict)
        # The tables that state an opening position, and so mostly have no row for the days that are settled.
        self.openings: set[str] = set()
        self.rounds = False
        for side, found in trial.reached(supplied):
            self.parameters |= dict.fromkeys(found.parameters, side)
            for name in found.tables:
                self._add(side.vocabulary.tables[name], side)
            for name in found.variables:
                if name in supplied:
                    self._add(table_for(name, side.declarations[name], side.vocabulary), side)
                else:
                    self._survey(name, side)

        registers = [own.listed_in for own in self.dimensions.values()]
        self.listings = set(filter(None, [*registers, *(own.known_in for own in self.tables.values())]))
        if trial.unlisted:
            self._add(trial.unlisted, trial.sides[1])
        # Two keys with one kind of id, such as the ends of a path, are implausible with a single id.
        keys = [[self.dimensions[key].family for key in side.variable(trial.name).dimensions] for side in trial.sides]
        self.has_pairs = any(len(set(own)) < len(own) for own in keys)

    def _add(self, table: Table, side: Analysis) -> None:
        if table.name not in self.tables:
            # Keys that share a heading go by their names.
            headings = [own.heading for own in table.keys]
            keys = (
                attrs.evolve(own, heading=own.name) if headings.count(own.heading) > 1 else own for own in table.keys
            )
            self.tables[table.name] = attrs.evolve(table, keys=tuple(keys))
            for name in filter(None, [table.known_in, *(own.listed_in for own in (*table.keys, *table.columns))]):
                self._add(side.vocabulary.tables[name], side)

    def _survey(self, name: str, side: Analysis) -> None:
        variable = side.variable(name)
        if variable.stated_in is not None:
            self.openings.add(variable.stated_in.name)
            self.read.add(variable.stated_in.label)
        nodes = [node for tree in variable.formulas() for node in tree.walk()]
        for own in (*variable.dimensions, *(node.label for node in nodes if isinstance(node, Reference))):
            self.read.add(own)
            if own in self.dimensions and (register := self.dimensions[own].listed_in):
                self._add(side.vocabulary.tables[register], side)
        self.rounds |= bool(variable.declaration.rounding) or any(node.label in ("round", "floor") for node in nodes)
        self.numbers.update(node.value for node in nodes if isinstance(node, Number))
        for node in nodes:
            for family, text in _quoted_ids(node, side):
                self.quoted[family][text] = None

    def completed(self, sample: Sample) -> Sample:
        """With no rows in each table that it lacks. A register is made up from the ids that the other tables use."""
        whole = self.sample(0)
        headings = {name: own for name, own in whole.headings.items() if name not in sample.headings}
        rows = [row for row in whole.rows if row.table in headings and row.table == IDS]
        cells = dict.fromkeys(cell for row in sample.rows for cell in row.cells)
        for name in sorted(self.listings.intersection(headings)):
            for model in [row for row in whole.rows if row.table == name and len(self.tables[name].keys) == 1][:1]:
                used = (cell for cell in cells if cell[0] == self.tables[name].keys[0].heading)
                rows += [Row(name, tuple((dict(model.cells) | dict([own])).items())) for own in used]
        return attrs.evolve(sample, headings={**sample.headings, **headings}, rows=(*sample.rows, *rows))

    def sample(self, attempt: int, wanted: Mapping[str, str] | None = None) -> Sample:
        """`wanted` gives values by name, for every row alike."""
        return _Attempt(self, attempt, wanted or {}).sample()


def _quoted_ids(node: Node, side: Analysis) -> Iterator[tuple[str, str]]:
    pairs = [(own.label, own.children[0]) for own in node.children] if isinstance(node, Reference) else []
    if node.label in ("==", "!=", "in", "not in") and len(node.children) == 2:
        pairs += [
            (one.label, other) for one, other in (node.children, node.children[::-1]) if isinstance(one, Reference)
        ]
    for name, value in pairs:
        if family := side.symbols[name].shape.family:
            yield from ((family, own.label) for own in (value, *value.children) if isinstance(own, Text))


class _Attempt:
    def __init__(self, inventor: Inventor, number: int, wanted: Mapping[str, str]) -> None:
        self.inventor, self.number, self.wanted, self.random = inventor, number, wanted, Random(number)
        self.is_plain = number < PLAIN_ATTEMPTS or bool(wanted)
        self.size = (
            1
            if (number == 0 and not inventor.has_pairs) or (wanted and not inventor.has_pairs)
            else 3
            if number % 5 == 4
            else 2
        )
        self.times: Times = inventor.times.choose(self.random, number, wanted)
        self._ids: dict[str, list[str]] = {}
        self._signs: dict[tuple[str, str], Iterator[int]] = defaultdict(lambda: cycle([1, -1]))
        self._turns: dict[str, int] = defaultdict(lambda: self.random.randrange(12))

    def chance(self, share: float) -> bool:
        return not self.is_plain and self.random.random() < share

    def sample(self) -> Sample:
        rows, headings = list[Row](), {}
        for table in (own for own in self.inventor.tables.values() if not own.written):
            grain = "hour" if self._is_hourly(table) else table.grain
            times = (table.valid.start, table.valid.end) if table.valid else time_columns(grain)
            # Two columns may be read from one heading.
            headings[table.name] = tuple(
                dict.fromkeys([*times, *(own.heading for own in (*table.keys, *table.columns))])
            )
            rows += self._rows(table, grain)
        values, settled = self._parameters(), self.times.settled
        if self.number % 6 == 5 and not self.wanted and (period := self.times.calendar.whole_period(settled)).days > 1:
            # In turn, the later row falls after the change and before it.
            later = max(slot[0] for slot in self.times.slots[:2])
            day = min(later + timedelta(self.number % 12 // 6), period.last)
            return Sample(settled, tuple(rows), headings, (), self._other_parameters(1), day)
        return Sample(settled, tuple(rows), headings, values)

    def _parameters(self) -> Pairs:
        values = dict(self._other_parameters(0.5) if self.number >= 8 and self.number % 2 else ())
        for name, side in self.inventor.parameters.items():
            written, wanted = side.version.parameters[name].value, self.wanted.get(name, "").strip('"')
            if (
                wanted
                and wanted != written
                and (parse_number(wanted) or wanted) != (parse_number(written or "") or written)
            ):
                values[name] = wanted
            elif written is None:
                values[name] = next(iter(side.version.parameters[name].choices), "10")
        return tuple(values.items())

    def _other_parameters(self, share: float) -> Pairs:
        values = []
        for name, side in self.inventor.parameters.items():
            own = side.version.parameters[name]
            now = parse_number(own.value or "") or Fraction(1)
            others = own.choices or [format_number(now * times) for times in (2, 3, *[0, -1] * (share < 1))]
            values += [(name, self.random.choice(others))] if self.random.random() < share else []
        return tuple(values)

    def _is_hourly(self, table: Table) -> bool:
        """A file by the hour is spread over intervals, which can take a value below its column's minimum."""
        book = self.inventor.book
        spread = any(own.unit and parse_unit(own.unit, book.units) in book.spread for own in table.columns)
        return table.grain == "interval" and not table.valid and spread and self.chance(0.3)

    def _rows(self, table: Table, grain: str | None) -> Iterator[Row]:
        inventor = self.inventor
        read = [own for own in table.columns if {f"{table.name}.{own.name}", table.name} & inventor.read]
        is_listing = table.name in inventor.listings
        is_full = is_listing or any(not own.absent_is_zero and own.default is None for own in read)
        keys = list(product(*map(self._ids_of, table.keys)))
        if self.is_plain and inventor.has_pairs:
            keys = [key for key in keys if len(set(key)) == len(key)] or keys
        if not is_full and len(keys) > _MOST_KEYS:
            keys = self.random.sample(keys, _MOST_KEYS)
        if self.wanted.get(table.name) == "false" and not is_listing:
            return
        for index, key in enumerate(keys):
            for time in self._times_of(table, grain, is_full):
                if is_listing or not self.chance(0.03 if is_full else 0.2):
                    cells = {own.heading: code_of(own, id) for own, id in zip(table.keys, key, strict=True)}
                    cells |= {own.heading: self._cell(table, own) for own in table.columns}
                    yield Row(table.name, tuple((dict(time) | cells | self._ordered(table, cells, index)).items()))

    def _times_of(self, table: Table, grain: str | None, is_full: bool) -> list[Pairs]:
        times = self.inventor.times.for_table(table.name, self.times)
        split = self.number > 2 and not self.wanted and self.random.random() < 0.7
        if valid := table.valid:
            cut = max(times.slots[0][0], times.slots[1][0])
            starts = [times.covered.first, *[cut] * (split and cut > times.covered.first)]
            ends = [*(str(own - timedelta(valid.through)) for own in starts[1:]), ""]
            return [((valid.start, str(first)), (valid.end, end)) for first, end in zip(starts, ends, strict=True)]
        # A value that is stated for the very days that are settled takes the place of its rule.
        if table.name in self.inventor.openings and grain and not self.chance(0.3):
            before = times.settled.first - ONE_DAY
            return (
                times.throughout(grain, split, before)
                if before in times.covered
                else [times.cells((before, 1, 1), grain)]
            )
        if is_full or (self.wanted and self.number % 2):
            return times.throughout(grain, split)
        slots = [own for at, own in enumerate(times.slots) if at != 1 or self.number > 2]
        return list(dict.fromkeys(times.cells(slot, grain) for slot in slots))

    def _ordered(self, table: Table, cells: Mapping[str, str], index: int) -> dict[str, str]:
        """The cells that must come in order: the ends of a range, and the days of one bill after another."""
        changed = {}
        for column in (own for own in table.columns if own.not_before):
            earlier = table.column(str(column.not_before)).heading
            changed[column.heading] = max(cells[column.heading], cells[earlier]) if cells[earlier] else ""
        for span in (own.span for own in table.keys if own.span and own.listed_in == table.name):
            periods = self.times.calendar.periods
            days = periods.days(periods.number(self.times.settled.last) - index)
            changed |= {
                table.column(span.first).heading: str(days.first),
                table.column(span.last).heading: str(days.last),
            }
        return changed

    def _ids_of(self, column: Column) -> list[str]:
        family, inventor = column.family or column.name, self.inventor
        if family not in self._ids:
            register = inventor.tables.get(column.listed_in or "")
            if column.choices:
                ids = list(column.choices)
            elif register and register.written:
                ids = [row.cells[0] for row in register.written.rows]
            elif column.kind == "text":
                defaults = (c.default for t in inventor.tables.values() for c in t.columns if c.family == family)
                usual = usual_cells(inventor.book).get(("", column.heading), [])
                own_ids = [*usual, *(f"{family[0].upper()}{at + 1}" for at in range(self.size))]
                ids = [
                    *[own for own in own_ids if own not in inventor.quoted[family]][: self.size],
                    *inventor.quoted[family],
                ]
                ids += [str(own) for own in defaults if own is not None]
            else:
                ids = [self._other(column, "", at, self.wanted.get(column.name, "")) for at in range(self.size)]
            self._ids[family] = list(dict.fromkeys(ids))
        return self._ids[family]

    def _cell(self, table: Table, column: Column) -> str:
        label = table.name if column.name == table.name else f"{table.name}.{column.name}"
        wanted = self.wanted.get(label, "").strip('"')
        if column.may_be_blank and self.chance(0.2):
            return ""
        if column.kind == "text":
            ids = list(column.choices) or self._ids_of(column) or [""]
            # Taken in turn, so that two rows differ.
            self._turns[label] += 1
            return code_of(column, wanted if wanted in ids else ids[self._turns[label] % len(ids)])
        return self._other(column, table.name, 0, wanted)

    def _other(self, column: Column, table: str, index: int, wanted: str = "") -> str:
        times, pick = self.times, self.random.choice
        if column.kind == "number":
            return self._number(column, table, parse_number(wanted))
        if column.kind == "period":
            periods = times.calendar.periods
            return periods.text(periods.number(times.settled.last if self.is_plain else pick(times.slots)[0]) + index)
        if column.kind == "condition":
            return wanted or pick(["true", "false"])
        day = wanted if column.kind == "date" and wanted else pick(times.slots)[0] + timedelta(index - self.chance(0.3))
        return str(day) if column.kind == "date" else f"{day} 09:{self.random.randrange(60):02}:00"

    def _number(self, column: Column, table: str, wanted: Fraction | None) -> str:
        cells = usual_cells(self.inventor.book).get((table, column.heading), ())
        usual = [own for own in map(parse_number, cells) if own and own.denominator == 1 and abs(own) < 10**5]
        choices = usual if len(usual) > 2 else [*usual, *_ROUND]
        if self.chance(0.45):
            named = [own + step for own in sorted(self.inventor.numbers) for step in (0, 0, 1, -1)]
            choices = self.random.choice([_ODD, _ODD, named or _ODD, [column.minimum or Fraction(0)]])
        value = self.random.choice(choices) if wanted is None else wanted
        if not self.is_plain and self.number % 3 == 0 and self.inventor.rounds:
            # Every decimal is used, so that there is something to round.
            value += Fraction(self.random.choice([1, 3, 5, 5, 7]), 10 ** min(column.decimals or 0, 3))
        elif not self.is_plain and self.number % 3 == 1:
            # Rows that cancel show where a floor or a netting is taken.
            value = abs(value) * next(self._signs[table, column.name])
        value = round(value, 6 if column.decimals is None else column.decimals)
        # A supplied variable may be one that its rules keep from being negative.
        least = Fraction(0) if column.decimals is None and min(usual, default=0) >= 0 else column.minimum
        return format_number(value if least is None or value >= least else max(-value, least))
