"""A rulebook and its tables as the reference sees them: each day's rules, rows by key, and a formula's shape."""

import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from laws.times import GRAINS, Bill, Calendar, day_of, finest

from inforce.formula import tree
from inforce.formula.parser import parse

ORDERED = ("running_total", "increment", "apportion", "rank")
# The reference knows spans by these names: one of the calendar, and one whose register gives each a shop.
SEASON, BILL, OWNER = "season", "bill", "shop"
TIMES = (*GRAINS, SEASON, BILL)


@dataclass(eq=False)
class Node:
    """A parsed node, copied because the parser's own are slow to read. A look-up's keys are its options."""

    kind: str
    label: str
    arguments: list
    options: dict

    @property
    def children(self):
        return [*self.arguments, *(node for name, node in self.options.items() if name != "over")]

    def listed(self, option):
        node = self.options.get(option)
        return [] if node is None else node.arguments if node.kind == "Items" else [node]

    @property
    def over(self):
        """The dimensions that a function runs over."""
        return [item.label for item in self.listed("over") if item.label not in TIMES]

    @property
    def over_time(self):
        return finest(item.label for item in self.listed("over") if item.label in TIMES)

    @property
    def has_window(self):
        return "from" in self.options or "last" in self.options

    def outer_parts(self):
        """What a function works out at its own row, and not at a term's."""
        found, waiting = self.listed("from") + self.listed("to"), self.children
        while waiting:
            node = waiting.pop()
            found += node.arguments if node.label == "outer" else []
            waiting += [] if "over" in node.options else node.children
        return found

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()


def _copied(node):
    arguments = [_copied(child) for child in node.children if not isinstance(child, tree.Named)]
    options = {child.label: _copied(child.value) for child in node.children if isinstance(child, tree.Named)}
    label = node.value if isinstance(node, tree.Number) else node.label
    return Node(type(node).__name__, label, arguments, options)


@cache
def parsed(text, named=frozenset()):
    return _copied(parse(text, named))


def written_out(node, functions, values):
    """With each call of a named function replaced by its formula, and each argument by its node in `values`."""
    arguments = [written_out(own, functions, values) for own in node.arguments]
    options = {name: written_out(own, functions, values) for name, own in node.options.items()}
    if node.kind == "Call" and (function := functions.get(node.label)):
        body = parsed(function["formula"], frozenset(functions))
        return written_out(body, functions, dict(zip(function["of"], arguments, strict=True)))
    if node.kind == "Reference" and (value := values.get(node.label)):
        return Node(value.kind, value.label, value.arguments, value.options | options)
    return Node(node.kind, node.label, arguments, options)


def split(keys):
    """Keys as dimensions and a grain."""
    return [key for key in keys if key not in (*GRAINS, SEASON)], finest(
        key for key in keys if key in (*GRAINS, SEASON)
    )


def split_per(per):
    """A variable's dimensions and grain. A bill is both, and brings its owner."""
    return (list(dict.fromkeys([OWNER, *per])), BILL) if BILL in per else split(per)


class Variable:
    def __init__(self, definitions, format, functions):
        def read(text):
            return written_out(parsed(text, frozenset(functions)), functions, {}) if functions else parsed(text)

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
        unit = str(self.fields["unit"])
        self.is_quantity = self.is_amount or (unit not in ("1", "condition") and "/" not in unit.removesuffix("/h"))


class Rules:
    """The baseline with some amendments laid over it."""

    def __init__(self, manifest, provisions, amendments):
        values = {name: own["value"] for name, own in manifest.get("parameters", {}).items()}
        defines = {own["id"]: copy.deepcopy(own.get("defines", {})) for own in provisions}
        functions = {name: fields for own in provisions for name, fields in own.get("functions", {}).items()}
        for change in (change for amendment in amendments for change in amendment["changes"]):
            for name, fields in change.get("functions", {}).items():
                functions[name] = functions.get(name, {}) | fields
            if "set" in change:
                values[change["set"]] = change["value"]
            for name, fields in change.get("defines", {}).items():
                provision = defines.setdefault(change.get("insert") or change["amend"], {})
                provision[name] = provision.get(name, {}) | fields
        self.parameters = {name: Fraction(str(value)) for name, value in values.items()}
        self.variables = {
            name: Variable([own[name] for own in defines.values() if name in own], int(manifest["format"]), functions)
            for name in {name for own in defines.values() for name in own}
        }


class Table:
    def __init__(self, book, fields, rows):
        self.fields, self.columns = fields, fields.get("columns", {})
        self.dimensions, self.grain = split(fields["keys"])
        self.rows, self.periods, self.ids = {}, set(), {}
        for row in rows:
            time = book.calendar.of_row(row, self.grain)
            period = time and book.calendar.containing(time, "period")
            ids = {name: book.id(name, row[name]) for name in self.dimensions}
            self.rows[(time, *ids.values())] = cells = {}
            found = self.ids.setdefault(period, set())
            found |= {(book.family(name), id) for name, id in ids.items()}
            for name, column in self.columns.items():
                cells[name] = Fraction(row[name]) if "unit" in column else row[name]
                if column.get("type") == "date":
                    cells[name] = day_of(row[name])
                if "dimension" in column:
                    found.add((book.family(column["dimension"]), row[name]))
            self.periods.add(period)
        self.times = {time for time, *_ in self.rows}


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
        return Rules(self.manifest, self.provisions, [self.amendments[index] for index in in_force])

    def family(self, dimension):
        return self.dimensions[dimension].get("same_as", dimension)

    def id(self, dimension, cell):
        return Fraction(str(cell)) if "unit" in self.dimensions[self.family(dimension)] else cell

    def fixed_ids(self, dimension):
        """A dimension's choices or register. None if its ids are found."""
        fields = self.dimensions[self.family(dimension)]
        if "listed_in" in fields:
            return [id for _, id in self.tables[fields["listed_in"]].rows]
        return fields.get("choices")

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
        shapes = [self.shape(child, node.over_time or grain) for child in node.children]
        if node.kind == "Reference":
            if source := self.source(node):
                shapes.append((set(source.dimensions) - node.options.keys(), source.grain))
            elif node.label in self.dimensions or node.label in TIMES:
                shapes.append(split([node.label]))
        dimensions = frozenset(name for names, _ in shapes for name in names)
        if node.label == "rank":
            return dimensions | set(node.over), node.over_time or finest(own for _, own in shapes)
        if node.label not in ORDERED and "over" in node.options:
            dimensions -= {*node.over, node.over_time}
            dimensions = dimensions.union(*(self.shape(part, grain)[0] for part in node.outer_parts()))
        return dimensions, grain if node.over_time else finest(own for _, own in shapes)

    def varies(self, node, grain):
        """Whether it varies by a dimension, or by a time shorter than a period."""
        dimensions, own = self.shape(node, grain)
        return bool(dimensions) or own not in (None, "period")
