"""docs/meaning.md as a program: every cell of every variable, one at a time, in fractions.

It shares nothing with the engine but the parser. It trusts the rulebook to be well formed, and skips nothing, so both
branches of an `if` are worked out. A fault is a missing value, never an exception.
"""

from functools import cache
from typing import NamedTuple

from laws.book import Book
from laws.functions import FUNCTIONS
from laws.reading import Reading
from laws.times import GRAINS
from laws.values import EMPTY, MISSING, NOTHING, OPERATORS, divide, missing, rounded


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

    def result(self, name, span):
        """A variable's value at each (time, *ids) of a span such as `2024-02` or `2024-02..2024-03`."""
        variable, ends, rows = self.book.declared[name], span.split(".."), {}
        times = self.calendar.between(self.calendar.parse(ends[0]), self.calendar.parse(ends[-1]), variable.grain)
        if name in self.book.supplied:
            return {key: cells["value"] for key, cells in self.book.tables[name].rows.items() if key[0] in times}
        for time in times:
            for keys in self.reading.combinations(variable.dimensions, self.reading.variable(name, At((), time))):
                at = self.entering(name, At((), time).keyed(keys))
                value = self._cell(at)
                if not (missing(value) and self._left_out(value, at)):
                    rows[(time, *keys.values())] = value
        return rows

    def faults_near(self, name, span):
        """The faults at any id, in any period of any variable that a result reads."""
        self.result(name, span)
        ends = [self.calendar.parse(end) for end in span.split("..")]
        times = self.calendar.between(ends[0], ends[-1], self.book.declared[name].grain)
        reads = frozenset().union(*(self.reading.variable(name, At((), time)) for time in times))
        for at in (read.at for read in reads if read.kind == "variable"):
            variable = at.definition
            if self._is_stated(at) or self._has_no_opening(at):
                continue
            places = [at]
            for dimension in variable.dimensions:
                # With no ids there would be nowhere to see a total that has no one to share it.
                ids = self.reading.ids(dimension, reads) or [self.book.id(dimension, "0")]
                places = [place.keyed({dimension: id}) for place in places for id in ids]
            for place in places:
                for time in self.calendar.within(at.time, variable.grain) if variable.grain else [at.time]:
                    self._cases(place._replace(time=time))
        return self.faults

    def entering(self, name, at):
        """Law 5: where a variable's own formula is worked out, for a reader at `at`."""
        declared = self.book.declared[name]
        at = at.only(declared.dimensions)
        if declared.grain:
            at = self.moved(At(at.keys, None), self.calendar.containing(at.time, declared.grain))
        variable = at.rules.variables[name]
        if variable.pin != "own-time":
            end = self.calendar.first_day if variable.pin == "period-start" else self.calendar.last_day
            at = at._replace(rules=self.book.on(end(self.calendar.containing(at.time, "period"))), pinned=True)
        return at._replace(definition=variable)

    def moved(self, at, time):
        return at._replace(time=time, rules=at.rules if at.pinned else self.book.on(self.calendar.last_day(time)))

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
                return self._call(node, at.only(self.book.shape(node, at.time.grain)[0]))
            case "Call":
                return FUNCTIONS[node.label](self, node, at)
        operands = [self.value(operand, at) for operand in node.arguments]
        if node.label == "/":
            return divide(*operands, self.book.varies(node, at.time.grain))
        return OPERATORS[node.label](*operands)

    def read(self, node, at, time):
        """What a name stands for at a time. For a table, that is whether it has a row."""
        name, _, column = node.label.partition(".")
        if name in GRAINS:
            return self.calendar.containing(time, name)
        if name in self.book.dimensions:
            return dict(at.keys)[name]
        if name in at.rules.parameters:
            return at.rules.parameters[name]
        looked_up = {key: self.value(own, at) for key, own in node.options.items()}
        if missing(*looked_up.values()):
            return MISSING
        at = (at.keyed(looked_up) if looked_up else at)._replace(time=time)
        if name in self.book.supplied:
            return self._column(name, "value", at)
        if name in self.book.declared:
            return self._cell(self.entering(name, at))
        return self._column(name, column, at) if column else self._row(name, at) is not None

    def steps(self, previous):
        return int(previous.arguments[1].label) if previous.arguments[1:] else 1

    def times(self, node, at, grain):
        """The times that a function runs over. None if an end of its window is missing."""
        ends = [self.value(node.options[end], at) if end in node.options else at.time for end in ("from", "to")]
        return None if missing(*ends) else self.calendar.between(*ends, grain)

    def places(self, node, at):
        """Every place that a function runs over. None for a window that lacks a period's data (law 7)."""
        times = self.times(node, at, node.over_time) if node.over_time else [None]
        if times is None or ("from" in node.options and not self._window_is_whole(node, at)):
            return None
        combinations = self.reading.combinations(node.over, self.reading.terms(node, at))
        return [(self.moved(at, time) if time else at).keyed(keys) for time in times for keys in combinations]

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
            if any(side.label in self.book.dimensions for side in sides) and missing(self.value(node, at)):
                self.faults.add("a row is grouped on a missing id")

    def _plain_names(self, node):
        """The names that are read at the formula's own keys and time, whatever any condition says."""
        if node.kind == "Reference" and not node.options:
            yield node.label.partition(".")[0]
        elif node.kind == "Operation":
            for operand in node.arguments:
                yield from self._plain_names(operand)

    def _window_is_whole(self, node, at):
        parts = node.arguments[:1] + node.listed("where")
        for time in self.times(node, at, "period" if node.over_time == "period" else "date"):
            period = self.calendar.containing(time, "period")
            for read in frozenset().union(*(self.reading.node(part, self.moved(at, time)) for part in parts)):
                if read.kind == "table" and read.at == period:
                    table = self.book.tables[read.name]
                    if period not in table.periods and not (table.fields.get("optional") or table.fields.get("sparse")):
                        return False
        return True

    def _row(self, name, at):
        table, keys = self.book.tables[name], dict(at.keys)
        return table.rows.get((self.calendar.containing(at.time, table.grain), *(keys[d] for d in table.dimensions)))

    def _column(self, name, column, at):
        if (row := self._row(name, at)) is not None:
            return row[column]
        return EMPTY if self.book.tables[name].columns[column].get("absent") == "zero" else MISSING

    def _is_narrowed(self, at):
        table = at.definition.fields.get("for_each")
        return table is not None and self._row(table, at) is None

    def _is_stated(self, at):
        table = at.definition.fields.get("stated_in", "").partition(".")[0]
        return bool(table) and at.time in self.book.tables[table].periods

    def _has_no_opening(self, at):
        table = at.definition.fields.get("stated_in", "").partition(".")[0]
        if table and not any(period <= at.time for period in self.book.tables[table].periods):
            self.faults.add("a carried value has no opening")
            return True
        return False

    def _work_out(self, at):
        variable = at.definition
        if self._is_stated(at):
            value = self._column(*variable.fields["stated_in"].split("."), at)
        elif self._has_no_opening(at):
            value = MISSING
        elif self._is_narrowed(at):
            value = EMPTY if variable.is_quantity else MISSING
        else:
            value = rounded(self._cases(at), variable.fields.get("round"))
        return EMPTY if "stated_in" in variable.fields and value == 0 else value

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
        ruled_out = [
            own is False and not self.book.varies(when, at.time.grain)
            for (when, _), own in zip(cases, conditions, strict=True)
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
