"""Chooses the days that an invented sample settles, the days that its data covers, and the times of its rows."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta
from random import Random

import attrs

from inforce.calendar import ONE_DAY, Calendar, Span, day_number, parse_day, parse_span, time_columns, within_period
from inforce.decimals import parse_number
from inforce.formula.functions import is_total_so_far, reaches_other_days
from inforce.formula.tree import Call, Moment, Node, looked_up
from inforce.review.diff.witness.sample import Pairs
from inforce.review.diff.witness.trial import Trial
from inforce.rulebook.variables.analysis import Analysis

_MOST_DAYS_BACK = 800
# A day, an hour of it and an interval of that.
Slot = tuple[date, int, int]


@attrs.frozen
class Times:
    calendar: Calendar
    settled: Span
    covered: Span
    # Where a table with few rows has them. The first two are settled, and differ in one of their three parts.
    slots: tuple[Slot, ...]

    def cells(self, slot: Slot, grain: str | None) -> Pairs:
        periods = self.calendar.periods
        parts = {"period": periods.text(periods.number(slot[0])), "date": slot[0], "hour": slot[1], "interval": slot[2]}
        return tuple((heading, str(parts[heading])) for heading in time_columns(grain))

    def throughout(self, grain: str | None, split: bool, last: date | None = None) -> list[Pairs]:
        """Ranges that take in every time. With `split`, the first two slots are in different ones."""
        days, periods = Span(self.covered.first, last or self.covered.last), self.calendar.periods
        if not grain:
            return [()]
        if grain == "period":
            texts = [periods.text(own) for own in periods.numbers(days)]
            return [
                (("period", own),) for own in (texts if split and len(texts) < 5 else [_range(texts[0], texts[-1])])
            ]
        hours = self.calendar.clock.hours_in(day_number(days.first)) if days.days == 1 else 24
        ends = [(days.first, days.last), (1, hours), (1, self.calendar.intervals_per_hour)]
        whole = {heading: _range(*own) for heading, own in zip(time_columns(grain), ends, strict=False)}
        (first_day, *first), (second_day, *second) = self.slots[:2]
        cut_day, parts = max(first_day, second_day, days.first + ONE_DAY), []
        if first != second and len(whole) > 1 + (at := int(first[0] == second[0])):
            heading, cut, end = ("hour", "interval")[at], max(first[at], second[at]), ends[at + 1][1]
            parts = [{heading: _range(1, cut - 1)}, {heading: _range(cut, end)}]
        elif cut_day <= days.last and not (self.calendar.clock.zone and len(whole) > 1):
            parts = [{"date": _range(days.first, cut_day - ONE_DAY)}, {"date": _range(cut_day, days.last)}]
        return [tuple((whole | part).items()) for part in (parts if split and parts else [{}])]


def _range(first: object, last: object) -> str:
    return str(first) if first == last else f"{first}..{last}"


class TimeChooser:
    def __init__(self, trial: Trial, supplied: Collection[str]) -> None:
        self.trial, self.calendar, self._supplied = trial, trial.calendar, supplied
        reached = [(side, own) for side, found in trial.reached(supplied) for own in found.variables]
        self._times = {side.declarations[name].time for side, name in reached}
        trees = (tree for side, name in reached if name not in supplied for tree in side.variable(name).formulas())
        self._named = sorted(
            {parse_span(node.label).first for tree in trees for node in tree.walk() if isinstance(node, Moment)}
        )
        # About how many days before the settled ones each table and variable is read.
        self._back: dict[str, int] = {}
        for side in trial.sides:
            self._visit(side, trial.name, 0, set())
        self.days_back = min(max(self._back.values()), _MOST_DAYS_BACK)

    @property
    def _is_daily(self) -> bool:
        return all(own is None or within_period(own) for own in self._times)

    @property
    def keeps_to_its_day(self) -> bool:
        return self._is_daily and not self.days_back

    def for_table(self, name: str, times: Times) -> Times:
        """Without the earlier days on which it is not read."""
        if self._back.get(name, 1) or self._times & self.calendar.spans.keys():
            return times
        days = times.settled if self._is_daily else self.calendar.whole_period(times.settled)
        return attrs.evolve(times, covered=days, slots=tuple(own for own in times.slots if own[0] in days))

    def choose(self, random: Random, attempt: int, wanted: Mapping[str, str]) -> Times:
        calendar, periods = self.calendar, self.calendar.periods
        day = self._day(random, attempt, wanted)
        declared = [side.declarations[self.trial.name].time for side in self.trial.sides]
        cycles = [calendar.spans[own] for own in declared if own and own in calendar.spans]
        is_daily = all(own is None or within_period(own) for own in declared)
        settled = Span(day, day) if is_daily else periods.around(cycles[0].around(day).last if cycles else day)
        first, last = settled.first - timedelta(self.days_back), settled.last
        for cycle in (calendar.spans.get(own, periods) for own in self._times if own and not within_period(own)):
            first, last = min(first, cycle.around(min(day, first)).first), max(last, cycle.around(day).last)
        hour = int(wanted.get("hour_of_day") or random.randint(2, 22))
        slot = day, hour, random.randint(1, calendar.intervals_per_hour)
        near = [
            (day, hour - 1 or 2, slot[2]),
            (day, random.choice([own for own in range(1, 24) if own != hour]), slot[2]),
        ]
        near += [(day, hour, slot[2] - 1 or 2)] * (calendar.intervals_per_hour > 1)
        near += [(own, *slot[1:]) for own in [random.choice(list(settled))] * 3 if own != day]
        covered = Span(first, last)
        # A window refuses a period with no rows at all.
        earlier = [(own.last, *slot[1:]) for own in calendar.by_period(covered) if not own.overlap(settled)]
        earlier += [(day - ONE_DAY, *slot[1:])] if first < day and is_daily else []
        # A period in which the rules changed has a row under each.
        earlier += [(eve, *slot[1:])] if (eve := self.trial.days.first - ONE_DAY) in settled else []
        second = random.choice(near) if attempt < 4 or attempt % 3 != 1 else near[attempt // 3 % len(near)]
        return Times(calendar, settled, covered, tuple(dict.fromkeys([slot, second, *earlier])))

    def _day(self, random: Random, attempt: int, wanted: Mapping[str, str]) -> date:
        """Soon after the change, where a look-back meets the earlier rules, or else far enough on that it does not."""
        days, periods = self.trial.days, self.calendar.periods
        hinted = parse_day(wanted.get("date", ""))
        if not hinted and (number := periods.read(wanted.get("period", ""))) is not None:
            hinted = periods.days(number).first
        if hinted and hinted in days:
            return hinted
        first = (
            days.first if periods.around(days.first).first == days.first else periods.around(days.first).last + ONE_DAY
        )
        clear = periods.around(first + timedelta(self.days_back) - ONE_DAY).last + ONE_DAY
        if attempt == 3 and first != days.first:
            chosen = days.first
        elif attempt < 4:
            is_early = first - timedelta(self.days_back) < self.trial.sides[1].timeline.book.start
            chosen = (clear if attempt % 2 or is_early else first) + timedelta(attempt)
        else:
            named = [own + timedelta(step) for own in self._named for step in (0, -1) if own in days]
            near = [own + timedelta(random.randrange(7)) for own in (days.first, first, clear)]
            ends = [periods.days(periods.number(clear) + step).last for step in (0, 1)]
            chosen = random.choice([*near, clear + timedelta(random.randrange(366)), random.choice(ends), *named])
        return chosen if chosen in days else days.first + timedelta(random.randrange(min(days.days, 28)))

    def _visit(self, side: Analysis, name: str, back: int, seen: set[tuple[str, int]]) -> None:
        self._back[name] = max(self._back.get(name, 0), back)
        if name in side.declarations and name not in self._supplied and (name, back) not in seen:
            seen.add((name, back))
            variable = side.variable(name)
            for tree in (*variable.formulas(), *filter(None, [variable.for_each])):
                for other, further in self._reads(side, tree, variable.declaration.time):
                    if further and other in side.declarations and side.declarations[other].stated_in:
                        # A balance is stated just before the days that are settled.
                        self._back[other] = max(self._back.get(other, 0), back + further)
                    elif back + further <= _MOST_DAYS_BACK and not (further and other == name):
                        self._visit(side, other, back + further, seen)

    def _reads(self, side: Analysis, node: Node, grain: str | None) -> Iterator[tuple[str, int]]:
        """Each name, with the days back at which it is read."""
        own = 0
        if found := looked_up(node):
            node, steps = found
            yield node.name, self._days_in(side.symbols[node.label].shape.time, steps) if steps else 0
        elif isinstance(node, Call) and reaches_other_days(node):
            parts = [part for name in ("from", "last") for end in node.listed(name) for part in end.walk()]
            parameters = side.version.parameters
            texts = (parameters[part.label].value if part.label in parameters else part.label for part in parts)
            numbers = [abs(number) for text in texts if (number := parse_number(text or ""))]
            count = int(sum(numbers)) * (2 if "last" in node.options else 1)
            # One earlier day is enough to show that a total runs on from it.
            count += is_total_so_far(node) and node.options["within"].label != "date"
            by_day = side.inference.is_day_window(node, grain) or "from" not in node.options
            own = self._days_in("date" if by_day else "period", count)
        inner = side.inference.time_of(node, grain) if isinstance(node, Call) and node.over else None
        for child in node.children:
            yield from ((name, own + back) for name, back in self._reads(side, child, inner or grain))

    def _days_in(self, time: str | None, count: int) -> int:
        if time in ("interval", "hour"):
            return -(-count // (23 * self.calendar.per_hour(time)))
        cycle = self.calendar.cycle(time if time in ("date", *self.calendar.spans) else "period")
        number = cycle.number(self.trial.days.first)
        return (cycle.days(number).first - cycle.days(number - min(count, 400 if time == "date" else 24)).first).days
