"""Law 1: what a formula reads, and so which ids it finds."""

from functools import cache
from itertools import product
from typing import NamedTuple


class Read(NamedTuple):
    # "table" or "stated" with a period, "variable" with where it is worked out, or "id" with a family and an id.
    kind: str
    name: str
    at: object


class Reading:
    def __init__(self, reference):
        self.reference, self.book, self.calendar = reference, reference.book, reference.book.calendar
        self._node, self._variable = cache(self._of_node), cache(self._of_variable)

    def node(self, node, at):
        return self._node(node, self._by_day(at))

    def variable(self, name, at):
        at = self._by_day(self.reference.entering(name, at))
        return self._variable(name, at)

    def terms(self, node, at):
        """All that a function's own arguments read."""
        parts = [child for child in node.children if child not in (node.options.get("from"), node.options.get("to"))]
        grain = node.over_time and ("period" if node.over_time == "period" else "date")
        if not grain or at.time.grain not in ("period", "date"):
            return frozenset().union(*(self.node(part, at) for part in parts))
        times = self.reference.times(node, at, grain) or []
        return frozenset().union(*(self.node(part, self.reference.moved(at, time)) for time in times for part in parts))

    def combinations(self, dimensions, reads):
        return [dict(zip(dimensions, ids, strict=True)) for ids in product(*(self.ids(d, reads) for d in dimensions))]

    def ids(self, dimension, reads):
        if (fixed := self.book.fixed_ids(dimension)) is not None:
            return fixed
        found = {(read.name, read.at) for read in reads if read.kind == "id"}
        for read in reads:
            if read.kind in ("table", "stated"):
                found |= self.book.tables[read.name].ids.get(read.at, set())
        return sorted(id for family, id in found if family == self.book.family(dimension))

    def _by_day(self, at):
        """What is read is the same at every key, and all day."""
        time = at.time if at.time.grain == "period" else self.calendar.containing(at.time, "date")
        return at._replace(keys=(), time=time)

    def _table(self, name, at, kind="table"):
        return {Read(kind, name, self.book.tables[name].grain and self.calendar.containing(at.time, "period"))}

    def _decided(self, condition, at):
        """A condition's value, if it is the same for every key and all period."""
        return None if self.book.varies(condition, at.time.grain) else self.reference.value(condition, at)

    def _of_variable(self, name, at):
        if name in self.book.supplied:
            return frozenset(self._table(name, at))
        variable = at.definition
        reads = {Read("variable", name, at)}
        if stated := variable.fields.get("stated_in", "").partition(".")[0]:
            reads |= self._table(stated, at, "stated")
            periods = self.book.tables[stated].periods
            if at.time in periods or not any(period < at.time for period in periods):
                return frozenset(reads)
        if "for_each" in variable.fields:
            reads |= self._table(variable.fields["for_each"], at)
        decided = [self._decided(when, at) for when, _ in variable.cases if when]
        for when, formula in variable.cases:
            reads |= self.node(when, at) if when else set()
            if (self._decided(when, at) is not False) if when else (True not in decided):
                reads |= self.node(formula, at)
        return frozenset(reads)

    def _of_node(self, node, at):
        parts, reads = node.children, set()
        if node.kind == "Reference":
            reads |= self._source(node, at)
        elif node.kind == "Call" and node.label == "previous":
            parts = node.arguments[0].children
            for time in self._reached(node, at):
                reads |= self._source(node.arguments[0], self.reference.moved(at, time))
        elif node.kind == "Call" and node.label == "if":
            decided = self._decided(parts[0], at)
            parts = [parts[0], parts[1 if decided else 2]] if isinstance(decided, bool) else parts
        elif node.kind != "Text" and node.label in ("*", "apportion") and self.reference.spares_factors:
            flat = [part for part in node.arguments if self.book.shape(part, at.time.grain) == (set(), "period")]
            parts = [part for part in flat if self.reference.value(part, at) == 0][:1] or parts
        elif node.over_time:
            parts, reads = node.listed("from") + node.listed("to"), set(self.terms(node, at))
        elif node.kind == "Operation" and node.label in ("==", "in"):
            for key, other in (parts, parts[::-1]):
                if key.kind == "Reference" and key.label in self.book.dimensions:
                    items = other.arguments if other.kind == "Items" else [other]
                    family = self.book.family(key.label)
                    reads |= {Read("id", family, item.label) for item in items if item.kind in ("Text", "Number")}
        return frozenset(reads).union(*(self.node(part, at) for part in parts))

    def _source(self, node, at):
        name = node.label.partition(".")[0]
        if name in self.book.declared:
            return self.variable(name, at)
        return self._table(name, at) if name in self.book.tables else set()

    def _reached(self, node, at):
        """For a time shorter than a period: each day from where the period's first time reaches, to the reader's."""
        grain, steps = self.book.source(node.arguments[0]).grain, self.reference.steps(node)
        period = self.calendar.containing(at.time, "period")
        if grain == "period":
            return [period.shifted(-steps)]
        first = self.calendar.containing(self.calendar.first_day(period), grain).shifted(-steps)
        return self.calendar.between(self.calendar.first_day(first), at.time, "date")
