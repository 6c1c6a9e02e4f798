"""Invented rulebooks in which shops belong to towns, kinds and one another, and that changes over time."""

from laws.dated_generator import DatedGenerator
from laws.formulas import Scope, Source
from laws.generator import Generator, provision
from laws.linked_formulas import NAMED, SIZES, Holder, LinkedDatedWriter, LinkedWriter
from laws.linked_tables import CODES, LinkedTables
from laws.times import as_date, day_of

DECLARED = {"size": {"choices": SIZES}, "date": {"type": "date"}}


class LinkedGenerator(Generator):
    """On calendar months, where a dimension's ids may be found."""

    writer_class = LinkedWriter

    def __init__(self, *arguments, **options):
        # The provisions of named functions, and of variables that hold no number with the scope and kind of each.
        self.functions, self.holding = [], []
        super().__init__(*arguments, **options)
        self.provisions += [*self.functions, *(own for own, _, _ in self.holding)]
        if "labels" in self.case.manifest["dimensions"]["kind"]:
            for row in (row for rows in self.data.values() for row in rows if "kind" in row):
                row["kind"] = self.pick([row["kind"], *(code for code in CODES if CODES[code] == row["kind"])])

    def near_days(self):
        return [day_of(day) for day in self.dates]

    def add_dimensions(self):
        self.dimensions = list(dict.fromkeys(["shop", self.pick(["town", "town", "kind"]), *self.dimensions]))
        if len(self.grains) > 2:
            self.ids |= {name: self.ids[name][:2] for name in ("shop", "owner", "town")}
        dimensions = super().add_dimensions() | {"above": {"unit": "1", "decimals": 1}}
        if self.chance(0.5):
            dimensions["kind"] = {"labels": CODES}
            self.features.add("labels")
        return dimensions

    def add_tables(self):
        super().add_tables()
        self.near = self.near_days()
        self.linked = LinkedTables(self)

    def new_writer(self):
        writer = super().new_writer()
        writer.holders, writer.testable = self.linked.holders, self.linked.testable
        writer.days = [str(as_date(day)) for day in self.near[2:5]]
        if self.chance(0.5):
            functions = {name: {"of": of, "formula": self.pick(wordings)} for name, (of, wordings) in NAMED.items()}
            self.functions.append(provision("functions", {}) | {"functions": functions})
            writer.functions = list(NAMED)
        return writer

    def add_table(self, name, dimensions, grain, columns, rows, **fields):
        if name.endswith("_rows") and grain == "date" and list(dimensions) == ["shop"] and self.chance(0.7):
            self.features.add("for_each over ranges")
            rows, fields = self.linked.ranges("date", False, False, dict), {"valid": {"from": "since", "until": "to"}}
        super().add_table(name, dimensions, grain, columns, rows, **fields)

    def add_variable(self, name, last):
        if self.chance(0.7):
            self.add_holder(f"h{name}")
        super().add_variable(name, last)

    def add_holder(self, name):
        kind = self.pick([self.dimensions[1]] * 2 + ["size", "town", "kind", "shop", "size", "date"])
        scope = Scope(("shop",), self.pick([None, *self.grains, *self.grains[1:]]))
        writer = self.writer
        writer.reach, writer.keys_found = 0, self.format == 1
        fields = {"per": ["shop", *filter(None, [scope.grain])], **DECLARED.get(kind, {"dimension": kind})}
        if self.chance(0.2):
            when = writer.condition(scope, 1)
            case = {"when": when, "formula": writer.value_of(kind, scope, 0)}
            self.functions.append(provision(f"{name}-case", {name: case}))
            fields["when"] = "otherwise"
        fields["formula"] = writer.value_of(kind, scope, 2)
        self.holding.append((provision(name, {name: fields}), scope, kind))
        writer.holders.append(Holder(Source(name, *scope[:2], reach=writer.reach), kind, len(writer.variables)))

    def add_amendment(self, id, day):
        # Out of the way of the amendments to numbers, also when a test adds one to a finished rulebook.
        every, others = self.provisions, [*self.functions, *(own for own, _, _ in self.holding)]
        self.provisions = [own for own in every if own not in others]
        super().add_amendment(id, day)
        self.provisions, changes, writer = every, self.amendments[-1]["changes"], self.writer
        changes += [self.linked.change(name) for name in self.linked.ruled if self.chance(0.6)]
        if writer.functions and self.chance(0.6):
            name = self.pick(writer.functions)
            wording = {name: {"formula": self.pick(NAMED[name][1])}}
            changes.append({"amend": "functions", "based_on": "any", "functions": wording})
            self.features.add("amended function")
        if self.holding and self.chance(0.5):
            target, scope, kind = self.pick(self.holding)
            # Only columns, so that there is no circle.
            variables, holders = writer.variables, writer.holders
            writer.variables, writer.holders = [], [own for own in holders if "." in own.source.name]
            writer.keys_found = self.format == 1
            wording = {target["id"]: {"formula": writer.value_of(kind, scope._replace(back=1), 1)}}
            writer.variables, writer.holders = variables, holders
            changes.append({"amend": target["id"], "based_on": "any", "defines": wording})
            self.features.add("amended holder")


class LinkedDatedGenerator(LinkedGenerator, DatedGenerator):
    writer_class = LinkedDatedWriter

    def choose_calendar(self):
        super().choose_calendar()
        # Ranges are most at risk where they start inside a day.
        if len(self.grains) == 2 and len(self.calendar.within(self.first, "date")) <= 7:
            self.grains.append("hour")

    def near_days(self):
        return sorted(
            {self.change, *(self.opening.shifted(days) for days in (-3, 0, 1, 2, 4)), *super().near_days()[-2:]}
        )
