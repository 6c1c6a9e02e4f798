"""Law 1: what a formula reads, and so which ids it finds."""

from functools import cache
from itertools import product
from typing import NamedTuple

from laws.syntax import BILL, OWNER, SEASON


class Read(NamedTuple):
    # "table" or "stated" with a period, "variable" or "parameter" with where it is worked out,
    # or "id" with a family and an id. "held" is an id that a variable may give.
    kind: str
    name: str
    at: object


def _quoted(node):
    """The ids written in a formula that it may give as its value."""
    if node.kind == "Call" and node.label == "if":
        return [*_quoted(node.arguments[1]), *_quoted(node.arguments[2])]
    return [node.label] if node.kind == "Text" else []


class Reading:
    def __init__(self, reference):
        self.reference, self.book, self.calendar = reference, reference.book, reference.book.calendar
        self._node, self._variable = cache(self._of_node), cache(self._of_variable)
        self._ids_in = cache(lambda name, period: self.book.tables[name].ids(period))

    def node(self, node, at):
        return self._node(node, self._by_day(at))

    def variable(self, name, at):
        at = self._by_day(self.reference.entering(name, at))
        return self._variable(name, at)

    def terms(self, node, at):
        """All that a function's own arguments read."""
        parts = [child for child in node.children if child not in (node.options.get("from"), node.options.get("to"))]
        grain, reference = "date" if node.over_time in ("hour", "interval") else node.over_time, self.reference
        if not grain:
            return frozenset().union(*(self.node(part, at) for part in parts))
        at = self._by_day(at)
        if node.label == "rank":
            times = self.calendar.within(reference.time_of(node.options["within"].label, at), grain)
        else:
            # The ends may differ from row to row, and all that any row reaches is read.
            ends = node.listed("from") + node.listed("to")
            names = {name for part in ends for name in self.book.shape(part, at.time.grain)[0]}
            rows = self.combinations(sorted(names - dict(at.keys).keys()), ()) if node.has_window else [{}]
            times = {time for keys in rows for time in reference.times(node, at.keyed(keys), grain) or []}
        places = [reference.placed(reference.moved(at, time), time) for time in times]
        return frozenset().union(*(self.node(part, place) for place in places for part in parts))

    def combinations(self, dimensions, reads):
        return [dict(zip(dimensions, ids, strict=True)) for ids in product(*(self.ids(d, reads) for d in dimensions))]

    def ids(self, dimension, reads):
        if (fixed := self.book.fixed_ids(dimension)) is not None:
            return fixed
        found = {(read.name, read.at) for read in reads if read.kind == "id"}
        for read in reads:
            if read.kind in ("table", "stated"):
                found |= self._ids_in(read.name, read.at)
        return sorted(id for family, id in found if family == self.book.family(dimension))

    def _by_day(self, at):
        """What is read is the same at every key, and all day."""
        time = self.calendar.containing(at.time, "date") if at.time.grain in ("hour", "interval") else at.time
        at = at.only([BILL])._replace(time=time, outer=None)
        return at.keyed({OWNER: self.calendar.bill(self.reference.time_of(BILL, at)).owner}) if at.keys else at

    def _table(self, name, at, kind="table"):
        return {Read(kind, name, self.book.tables[name].grain and self.calendar.containing(at.time, "period"))}

    def _decided(self, condition, at):
        """A condition's value, if it is the same for every key and all period."""
        looks_out = any(node.label == "outer" for node in condition.walk())
        return None if looks_out or self.book.varies(condition, at.time.grain) else self.reference.value(condition, at)

    def _of_variable(self, name, at):
        if name in self.book.supplied:
            return frozenset(self._table(name, at))
        variable = at.definition
        reads = {Read("variable", name, at)}
        if variable.stated_in:
            reads |= self._table(variable.stated_in, at, "stated")
        reference = self.reference
        if at.time in reference.stated_times(variable) or reference.lacks_opening(at) or reference.is_before_start(at):
            return frozenset(reads)
        if "for_each" in variable.fields:
            reads |= self._table(variable.fields["for_each"], at)
        decided = [self._decided(when, at) for when, _ in variable.cases if when]
        for when, formula in variable.cases:
            reads |= self.node(when, at) if when else set()
            if (self._decided(when, at) is not False) if when else (True not in decided):
                reads |= self.node(formula, at)
                if "dimension" in variable.fields:
                    reads |= {
                        Read("held", self.book.family(variable.fields["dimension"]), id) for id in _quoted(formula)
                    }
        return frozenset(reads)

    def _of_node(self, node, at):
        parts, reads = node.children, set()
        if node.kind == "Reference":
            reads |= self._source(node, at)
        elif node.kind == "Call" and node.label == "previous":
            parts = node.arguments[0].children
            for time in self._reached(node, at):
                reads |= self._source(node.arguments[0], self.reference.placed(self.reference.moved(at, time), time))
        elif node.kind == "Call" and node.label in ("outer", "add_days"):
            parts = [] if node.label == "outer" else node.arguments
        elif node.kind == "Call" and node.label == "at_start":
            return self.node(parts[0], self.reference.moved(at, self.calendar.start(at.time)))
        elif node.kind == "Call" and node.label == "if":
            decided = self._decided(parts[0], at)
            parts = [parts[0], parts[1 if decided else 2]] if isinstance(decided, bool) else parts
        elif node.kind != "Text" and node.label in ("*", "apportion") and self.reference.spares_factors:
            flat = [part for part in node.arguments if self.book.shape(part, at.time.grain) == (set(), "period")]
            parts = [part for part in flat if self.reference.value(part, at) == 0][:1] or parts
        elif node.over_time:
            parts, reads = node.outer_parts(), set(self.terms(node, at))
        elif "over" in node.options:
            parts = parts + node.outer_parts()
        elif node.kind == "Operation" and node.label in ("==", "in"):
            for key, other in (parts, parts[::-1]):
                key = key.arguments[0] if key.kind == "Call" and key.label == "outer" else key
                if key.kind == "Reference" and key.label in self.book.dimensions:
                    items = other.arguments if other.kind == "Items" else [other]
                    family = self.book.family(key.label)
                    reads |= {Read("id", family, item.label) for item in items if item.kind in ("Text", "Number")}
                    reads |= {own._replace(kind="id") for own in self.node(other, at) if own[:2] == ("held", family)}
        return frozenset(reads).union(*(self.node(part, at) for part in parts))

    def _source(self, node, at):
        name = node.label.partition(".")[0]
        if name in self.book.declared:
            return self.variable(name, at)
        if name in at.rules.parameters or name in at.rules.tables:
            return {Read("parameter", name, at)}
        return self._table(name, at) if name in self.book.tables else set()

    def _reached(self, node, at):
        """For a time shorter than a period: each day from where the period's first time reaches, to the reader's."""
        source, steps = self.book.source(node.arguments[0]), self.reference.steps(node)
        grain, period = source.grain, self.calendar.containing(at.time, "period")
        if grain in ("period", SEASON, BILL) or getattr(source, "is_carried", False):
            return filter(None, [self.calendar.before(self.reference.time_of(grain, at), steps)])
        first = self.calendar.containing(self.calendar.first_day(period), grain).shifted(-steps)
        return self.calendar.between(self.calendar.first_day(first), at.time, "date")
