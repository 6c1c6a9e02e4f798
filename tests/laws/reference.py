"""docs/meaning.md and the pages on time as a program: every cell of every variable, one at a time, in fractions.

It shares nothing with the engine but the parser. It trusts the rulebook to be well formed, and skips nothing, so both
branches of an `if` are worked out. A fault is a missing value, never an exception.
"""

from functools import cache
from typing import NamedTuple

from laws.book import Book
from laws.functions import FUNCTIONS, add
from laws.reading import Reading
from laws.syntax import BILL, BOUND, OWNER, SEASON
from laws.terms import ends
from laws.times import GRAINS, Time
from laws.values import EMPTY, MISSING, NOTHING, OPERATORS, divide, missing, opening, rounded


class At(NamedTuple):
    """Where a formula is being worked out."""

    # Pairs of a dimension and an id, sorted.
    keys: tuple
    time: object
    # The rules that give parameters and variables with no time, and whether they stay so in every term.
    rules: object = None
    pinned: bool = False
    # The variable whose formula it is.
    definition: object = None
    # In a function's term, where the function itself is being worked out.
    outer: object = None

    def keyed(self, keys):
        return self._replace(keys=tuple(sorted((dict(self.keys) | keys).items())))

    def only(self, dimensions):
        return self._replace(keys=tuple(pair for pair in self.keys if pair[0] in dimensions))


class Reference:
    """The two options are freedoms that the engine has, and a result may be that of either choice.

    `skips_missing`: under `keys: found`, pass over a missing value at keys for which no table has a row.
    `spares_factors`: do not read what is multiplied by a zero that varies only by period.
    """

    def __init__(self, manifest, provisions, amendments, data, skips_missing=False, spares_factors=False):
        self.book = Book(manifest, provisions, amendments, data)
        self.calendar, self.reading = self.book.calendar, Reading(self)
        self.skips_missing, self.spares_factors = skips_missing, spares_factors
        # What the engine may refuse wherever it meets it, even if no result needs the value.
        self.faults = set()
        self._cell, self._call = cache(self._work_out), cache(lambda node, at: FUNCTIONS[node.label](self, node, at))
        self.rivals, self._totals = cache(self._rivals), {}

    def result(self, name, span):
        """A variable's value at each (time, *ids) of a span such as `2024-02` or `2024-02-04..2024-02-10`."""
        variable, times, rows = self.book.declared[name], self._settled(name, span), {}
        if name in self.book.supplied:
            return {key: cells["value"] for key, cells in self.book.tables[name].rows.items() if key[0] in times}
        for time in times:
            start = self.placed(At((), None), time)
            for keys in self.reading.combinations(variable.dimensions, self.reading.variable(name, start)):
                at = self.entering(name, start.keyed(keys))
                if at.time != time or self._is_another_owners(at):
                    continue
                value = self._cell(at)
                if not (missing(value) and self._left_out(value, at)):
                    rows[(self.calendar.last_day(time) if time.is_span else time, *keys.values())] = value
        return rows

    def _settled(self, name, span):
        first, last = (self.calendar.parse(span.split("..")[end]) for end in (0, -1))
        return self.calendar.between(first, last, self.book.declared[name].grain)

    def faults_near(self, name, span):
        """The faults at any id, in any period of any variable that a result reads."""
        self.result(name, span)
        starts = [self.placed(At((), None), time) for time in self._settled(name, span)]
        reads = frozenset().union(*(self.reading.variable(name, start) for start in starts))
        for at in (read.at for read in reads if read.kind == "variable"):
            variable = at.definition
            if self._is_stated(at) or self._has_no_opening(at) or self.is_before_start(at):
                continue
            places = [at]
            for dimension in (own for own in variable.dimensions if own not in dict(at.keys)):
                # With no ids there would be nowhere to see a total that has no one to share it.
                ids = self.reading.ids(dimension, reads) or [self.book.id(dimension, "0")]
                places = [place.keyed({dimension: id}) for place in places for id in ids]
            for place in places:
                for time in self.calendar.within(at.time, variable.grain) if variable.grain in GRAINS else [at.time]:
                    self._cases(place._replace(time=time))
        return self.faults

    def entering(self, name, at):
        """Law 5: where a variable's own formula is worked out, for a reader at `at`."""
        declared = self.book.declared[name]
        at = at.only(declared.dimensions)._replace(outer=None)
        if declared.grain:
            at = self.moved(At(at.keys, None), self.time_of(declared.grain, at))
        variable = at.rules.variables[name]
        if variable.pin != "own-time":
            end = self.calendar.first_day if variable.pin == "period-start" else self.calendar.last_day
            whole = at.time if declared.grain in (SEASON, BILL) else self.calendar.containing(at.time, "period")
            at = at._replace(rules=self.book.on(end(whole)), pinned=True)
        return at._replace(definition=variable)

    def moved(self, at, time):
        return at._replace(time=time, rules=at.rules if at.pinned else self.book.on(self.calendar.last_day(time)))

    def placed(self, at, time):
        """At a time. A bill's time comes with its id, and with its owner if none is given."""
        if time.grain != BILL:
            return at._replace(time=time)
        bill = self.calendar.bill(time)
        return at.keyed({OWNER: bill.owner} | dict(at.keys) | {BILL: bill.id})._replace(time=time)

    def time_of(self, grain, at):
        """The time of a grain that a formula is in."""
        if grain == BILL:
            return Time(BILL, [bill.id for bill in self.calendar.bills[BILL]].index(dict(at.keys)[BILL]))
        return self.calendar.containing(at.time, grain)

    def where(self, node, at):
        return self.value(node.options["where"], at) if "where" in node.options else True

    def value(self, node, at):
        match node.kind:
            case "Number":
                return node.label or EMPTY
            case "Text":
                return node.label
            case "Moment":
                return self.calendar.parse(node.label)
            case "Items":
                return [self.value(item, at) for item in node.arguments]
            case "Reference":
                return self.read(node, at, at.time)
            case "Call" if "over" in node.options:
                dimensions = self.book.shape(node, at.time.grain)[0] | ({OWNER} if node.over_time == BILL else set())
                return self._call(node, at.only(dimensions)._replace(outer=None))
            case "Call":
                return FUNCTIONS[node.label](self, node, at)
        operands = [self.value(operand, at) for operand in node.arguments]
        if node.label == "/":
            return divide(*operands, self.book.varies(node, at.time.grain))
        return OPERATORS[node.label](*operands)

    def read(self, node, at, time, cell=None):
        """What a name stands for at a time. For a table, that is whether it has a row."""
        name, _, column = node.label.partition(".")
        if name in (*GRAINS, SEASON):
            return self.calendar.containing(time, name)
        if name in self.book.dimensions:
            return dict(at.keys)[name]
        if name in at.rules.parameters:
            return at.rules.parameters[name]
        looked_up = {key: self.value(own, at) for key, own in node.options.items()}
        if missing(*looked_up.values()):
            return MISSING
        at = self.placed(at, time) if time != at.time else at
        at = at.keyed(looked_up) if looked_up else at
        if name in self.book.supplied:
            return self._column(name, "value", at)
        if name in self.book.declared:
            return self._cell(self.entering(name, at))
        if not self._table(name, at).covers(time):
            return MISSING
        return (cell or self._column)(name, column, at) if column else self._row(name, at) is not None

    def brackets(self, scale, at):
        """Each lower bound of the scale in force, with its rate."""
        name, _, column = scale.label.partition(".")
        table, looked_up = self._table(name, at), {key: self.value(own, at) for key, own in scale.options.items()}
        if missing(*looked_up.values()):
            return MISSING
        rows = [(dict(zip(table.dimensions, ids, strict=True)), row) for (_, *ids), row in table.rows.items()]
        keys = dict(at.keys) | looked_up
        return {own[BOUND]: row[column] for own, row in rows if all(keys[d] == own[d] for d in own if d != BOUND)}

    def steps(self, previous):
        return int(previous.arguments[1].label) if previous.arguments[1:] else 1

    def times(self, node, at, grain):
        """The times that a function runs over. None if an end of its window is missing."""
        first, last = ends(self, node, at)
        if node.label == "running_total":
            first = self.calendar.first_day(self.time_of(node.options["within"].label, at))
            last = self.calendar.last_day(at.time)
        return None if missing(first, last) else self.calendar.between(first, last, grain)

    def places(self, node, at):
        """Every place that a function runs over. None for a window that lacks a period's data (law 7)."""
        times = self.times(node, at, node.over_time) if node.over_time else [None]
        reaches = node.has_window or (node.over_time and at.time.is_span)
        if times is None or (reaches and not self._window_is_whole(node, at)):
            return None
        return self._spread(node, at, times)

    def _spread(self, node, at, times):
        found = any(self.book.fixed_ids(name) is None for name in node.over)
        combinations = self.reading.combinations(node.over, self.reading.terms(node, at) if found else ())
        starts = [self.placed(self.moved(at, time), time) if time else at for time in times]
        places = [start.keyed(keys) for start in starts for keys in combinations]
        return [place for place in places if node.over_time != BILL or not self._is_another_owners(place)]

    def _rivals(self, node, group):
        """The values that a rank is among."""
        places = self._spread(
            node, group, self.calendar.within(group.time, node.over_time) if node.over_time else [None]
        )
        wheres = [(place, self.where(node, place)) for place in places]
        return [MISSING if missing(own) else self.value(node.arguments[0], place) for place, own in wheres if own]

    def so_far(self, node, at):
        """A running total over a time. Those of a whole day are worked out together."""
        day = self.moved(at, self.calendar.last_day(at.time))
        if (node, day) not in self._totals:
            is_whole = node.options["within"].label != SEASON or self._window_is_whole(node, day)
            total, self._totals[node, day] = EMPTY if is_whole else MISSING, {}
            for time in self.times(node, day, node.over_time):
                total = self._totals[node, day][time] = add(total, self.value(node.arguments[0], self.moved(at, time)))
        return self._totals[node, day][at.time]

    def may_skip(self, nodes, at):
        if not (self.skips_missing and at.definition.keys_found):
            return False
        dimensions = set(dict(at.keys))
        if not dimensions or (len(dimensions) == 1 and self.book.fixed_ids(*dimensions) is not None):
            return False
        names = [own for node in nodes for own in self._plain_names(node) if own in self.book.tables]
        whole = [name for name in names if set(self.book.tables[name].dimensions) == dimensions]
        return all(self._row(name, at) is None for name in whole)

    def note_grouping(self, condition, at):
        for node in condition.walk():
            sides = node.arguments if node.label == "==" else []
            keys = [side.arguments[0] if side.label == "outer" else side for side in sides]
            if any(key.label in self.book.dimensions for key in keys) and missing(self.value(node, at)):
                self.faults.add("a row is grouped on a missing id")

    def _plain_names(self, node):
        """The names that are read at the formula's own keys and time, whatever any condition says."""
        if node.kind == "Reference" and not node.options:
            yield node.label.partition(".")[0]
        elif node.kind == "Operation":
            for operand in node.arguments:
                yield from self._plain_names(operand)

    def _window_is_whole(self, node, at):
        parts = node.arguments[:1] + node.listed("where") + node.listed("order")
        for time in self.times(node, at, "period" if node.over_time == "period" else "date"):
            period = self.calendar.containing(time, "period")
            for read in frozenset().union(*(self.reading.node(part, self.moved(at, time)) for part in parts)):
                if read.kind == "table" and read.at == period:
                    table = self.book.tables[read.name]
                    if period not in table.periods and not table.may_be_empty:
                        return False
        return True

    def _table(self, name, at):
        return at.rules.tables.get(name) or self.book.tables[name]

    def _ids(self, name, at):
        return tuple(map(dict(at.keys).__getitem__, self.book.tables[name].dimensions))

    def _row(self, name, at):
        return self._table(name, at).row(at.time, self._ids(name, at))

    def _column(self, name, column, at):
        return self._table(name, at).cell(column, at.time, self._ids(name, at))

    def is_given(self, name, column, at):
        return self._table(name, at).given(column, at.time, self._ids(name, at)) is not None

    def _is_narrowed(self, at):
        table = at.definition.fields.get("for_each")
        return table is not None and self._row(table, at) is None

    def _is_stated(self, at):
        return at.time in self.stated_times(at.definition)

    def stated_times(self, variable):
        if not variable.stated_in:
            return set()
        table = self.book.tables[variable.stated_in]
        if variable.grain == BILL:
            return {self.time_of(BILL, At(((BILL, id),), None)) for _, id in table.rows}
        return {self.calendar.containing(time, variable.grain) for time in table.times}

    def lacks_opening(self, at):
        if not at.definition.stated_in or "opens_at" in at.definition.fields:
            return False
        stated = self.stated_times(at.definition)
        if at.time.grain == BILL:
            return stated.isdisjoint([at.time, *(self.calendar.before(at.time, n + 1) for n in range(at.time.number))])
        return not any(time <= at.time for time in stated)

    def _has_no_opening(self, at):
        if lacking := self.lacks_opening(at):
            self.faults.add("a carried value has no opening")
        return lacking

    def is_before_start(self, at):
        return self.calendar.last_day(at.time) < self.book.start

    def _is_another_owners(self, at):
        return at.time.grain == BILL and dict(at.keys)[OWNER] != self.calendar.bill(at.time).owner

    def _work_out(self, at):
        variable = at.definition
        if variable.grain == BILL and self._is_another_owners(at):
            value = EMPTY
        elif self._is_stated(at):
            value = self._column(*variable.fields["stated_in"].split("."), at)
        elif self.is_before_start(at):
            value = opening(variable)
        elif self._has_no_opening(at):
            value = MISSING
        elif self._is_narrowed(at):
            value = EMPTY if variable.is_quantity else MISSING
        else:
            value = rounded(self._cases(at), variable.fields.get("round"))
        return EMPTY if variable.is_carried and value == 0 else value

    def _cases(self, at):
        cases = at.definition.cases
        values = [self.value(formula, at) for _, formula in cases]
        if not at.definition.has_cases:
            return values[0]
        conditions = [when and self.value(when, at) for when, _ in cases]
        otherwise = all(condition in (None, False) for condition in conditions)
        applying = [
            value for value, own in zip(values, conditions, strict=True) if own is True or (own is None and otherwise)
        ]
        if len(applying) == 1:
            return applying[0]
        fixed = [
            own if when and not self.book.varies(when, at.time.grain) else None
            for (when, _), own in zip(cases, conditions, strict=True)
        ]
        ruled_out = [
            own is False if when else any(other is True for other in fixed)
            for (when, _), own in zip(cases, fixed, strict=True)
        ]
        left = [value for value, out in zip(values, ruled_out, strict=True) if not out]
        return EMPTY if left and all(value is EMPTY for value in left) else MISSING

    def _left_out(self, value, at):
        """Whether a result does without a key at which it is missing."""
        variable = at.definition
        formula = variable.cases[0][1]
        filtered = formula.label == "running_total" or (formula.kind == "Call" and "where" in formula.options)
        if value is NOTHING and filtered and variable.dimensions and not variable.has_cases:
            return True
        return self._is_narrowed(at) or self.may_skip([] if variable.has_cases else [formula], at)
