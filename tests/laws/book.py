"""A rulebook and its tables as the reference sees them: each day's rules, and a formula's shape."""

import copy
from fractions import Fraction
from functools import cache

from laws.syntax import BILL, BOUND, ORDERED, TIMES, parsed, split, split_per, ungrouped, written_out
from laws.tables import RuleTable, Table, labelled
from laws.times import Bill, Calendar, day_of, finest


class Variable:
    def __init__(self, definitions, format, read):
        self.fields = next(own for own in definitions if "per" in own)
        self.dimensions, self.grain = split_per(self.fields["per"])
        # A case is (condition, formula). The condition is None for a lone formula and for `otherwise`.
        self.cases = [
            (None if own.get("when", "otherwise") == "otherwise" else read(own["when"]), read(own["formula"]))
            for own in definitions
            if "formula" in own
        ]
        self.has_cases = any("when" in own for own in definitions)
        old_pin = "period-end" if format == 1 and self.grain == "period" else "own-time"
        # The reference takes only variables whose cases all make the same choices.
        ((self.pin, keys),) = {
            (own.get("parameters_at", old_pin), own.get("keys")) for own in definitions if "formula" in own
        }
        self.keys_found = format == 1 or keys == "found"
        self.stated_in = self.fields.get("stated_in", "").partition(".")[0]
        self.is_carried = bool(self.stated_in) or "opens_at" in self.fields
        self.is_amount = self.fields.get("output") == "amount"
        unit = str(self.fields.get("unit", "1"))
        self.is_quantity = self.is_amount or (unit not in ("1", "condition") and "/" not in unit.removesuffix("/h"))


class Rules:
    """The baseline with some amendments laid over it."""

    def __init__(self, book, amendments):
        self.book, manifest = book, book.manifest
        values = {name: own["value"] for name, own in manifest.get("parameters", {}).items()}
        provisions = {own["id"]: copy.deepcopy(own) for own in book.provisions}
        changes = [change for amendment in amendments for change in amendment["changes"]]
        for change in changes:
            if "set" in change:
                values[change["set"]] = change["value"]
            for part in change.keys() & {"defines", "functions"}:
                named = provisions.setdefault(change.get("insert") or change["amend"], {}).setdefault(part, {})
                named |= {name: named.get(name, {}) | fields for name, fields in change[part].items()}
        self.parameters = {name: Fraction(str(value)) for name, value in values.items()}
        self.tables = {
            name: RuleTable(book, fields, [own for own in changes if own.get("table") == name])
            for name, fields in manifest.get("tables", {}).items()
            if "rows" in fields
        }
        self.functions = {name: own for one in provisions.values() for name, own in one.get("functions", {}).items()}
        self.definitions = {}
        for provision in provisions.values():
            for name, fields in provision.get("defines", {}).items():
                self.definitions.setdefault(name, []).append(fields)
        self.variables = {
            name: Variable(own, int(manifest["format"]), self.read) for name, own in self.definitions.items()
        }

    def read(self, text):
        return ungrouped(written_out(parsed(text, frozenset(self.functions)), self.functions, {}), self._dimension_of)

    def _dimension_of(self, node):
        if node.kind == "Call":
            return self._dimension_of(node.arguments[0])
        name, _, column = node.label.partition(".")
        declaring = [self.book.manifest["tables"][name]["columns"][column]] if column else self.definitions[name]
        return self.book.family(next(own["dimension"] for own in declaring if "dimension" in own))


class Book:
    def __init__(self, manifest, provisions, amendments, data):
        self.manifest, self.provisions = manifest, provisions
        self.amendments = sorted(amendments, key=lambda own: own["effective"])
        self.calendar, self.dimensions = Calendar(manifest["calendar"]), manifest.get("dimensions", {})
        self.on, self._version, self.shape = cache(self._on), cache(self._rules), cache(self._shape)
        # No amendment that the reference understands changes what a variable is per.
        self.declared = self._version(tuple(range(len(amendments)))).variables
        self.supplied = self.declared.keys() & data.keys()
        tables = dict(manifest.get("tables", {}))
        for name in self.supplied:
            column = {"unit": "1", "absent": "zero" if self.declared[name].is_amount else "error"}
            tables[name] = {"keys": self.declared[name].fields["per"], "columns": {"value": column}}
        self.tables = {name: Table(self, fields, data.get(name, [])) for name, fields in tables.items()}
        self.start = day_of(manifest["start"])
        if fields := self.dimensions.get(BILL):
            columns = [fields["span"][name] for name in ("owner", "first", "last")]
            rows = self.tables[fields["listed_in"]].rows.items()
            self.calendar.bills[BILL] = [Bill(id, *(cells[name] for name in columns)) for (_, id), cells in rows]

    def _on(self, day):
        text = self.calendar.cells(day)["date"]
        spans = [(own["effective"], own.get("ends", "9999")) for own in self.amendments]
        return self._version(tuple(index for index, (first, end) in enumerate(spans) if first <= text < end))

    def _rules(self, in_force):
        return Rules(self, [self.amendments[index] for index in in_force])

    def family(self, dimension):
        return self.dimensions[dimension].get("same_as", dimension)

    def id(self, dimension, cell):
        fields = self.dimensions[self.family(dimension)]
        return Fraction(str(cell)) if "unit" in fields else labelled(fields, cell)

    def fixed_ids(self, dimension):
        """A dimension's choices or register. None if its ids are found."""
        fields = self.dimensions[self.family(dimension)]
        if "listed_in" in fields:
            return [id for _, id in self.tables[fields["listed_in"]].rows]
        return list(dict.fromkeys(fields["labels"].values())) if "labels" in fields else fields.get("choices")

    def source(self, node):
        """The table or variable that a reference names, if any."""
        name = node.label.partition(".")[0]
        return self.tables.get(name) or self.declared.get(name)

    def _shape(self, node, grain):
        """The dimensions and the time that a node varies by, inside a formula worked out for `grain`."""
        if node.kind == "Call" and node.label == "duration":
            name = node.arguments[0].label
            if name in ("interval", "hour") or (name == "date" and not self.calendar.zone):
                return frozenset(), None
        if node.kind == "Call" and node.label == "add_days":
            return self.shape(node.arguments[0], grain)
        if node.kind == "Call" and node.label == "at_start":
            dimensions, own = self.shape(node.arguments[0], "interval")
            return dimensions, own if finest([grain, own]) == grain else grain
        shapes = [self.shape(child, node.over_time or grain) for child in node.children]
        if node.kind == "Reference":
            if source := self.source(node):
                shapes.append((set(source.dimensions) - node.options.keys(), source.grain))
            elif node.label in self.dimensions or node.label in TIMES:
                shapes.append(split([node.label]))
        dimensions = frozenset(name for names, _ in shapes for name in names)
        if node.label == "marginal":
            dimensions -= {BOUND}
        if node.label in ("rank", "running_total"):
            return dimensions | set(node.over), node.over_time or finest(own for _, own in shapes)
        if node.label not in ORDERED and "over" in node.options:
            dimensions -= {*node.over, node.over_time}
            dimensions = dimensions.union(*(self.shape(part, grain)[0] for part in node.outer_parts()))
        return dimensions, grain if node.over_time else finest(own for _, own in shapes)

    def varies(self, node, grain):
        """Whether it varies by a dimension, or by a time shorter than a period."""
        dimensions, own = self.shape(node, grain)
        return bool(dimensions) or own not in (None, "period")
