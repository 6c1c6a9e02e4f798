"""An invented rulebook and its data for each whole number."""

from random import Random

from laws.cases import Case
from laws.formulas import IDS, Scope, Source, Writer, rank
from laws.syntax import BILL, SEASON
from laws.times import Calendar

CALENDAR = {"interval_minutes": 30}
PERIODS = ["2023-11", "2023-12", "2024-01", "2024-02", "2024-03"]
ZERO, NEEDED = ({"unit": "1", "decimals": 2, "absent": absent} for absent in ("zero", "error"))
CELLS = ["0", "1", "1", "2", "3", "5", "8", "-1", "-4", "0.5", "2.25", "12.05", "100"]
# Products of these pass 64 and 128 bits.
WIDE_CELLS = ["2147483648", "-3037000500.05", "4398046511104.5", "9223372036854775.07"]
ROUNDINGS = [{"ties": "away-from-zero"}, {"ties": "to-even"}, {"direction": "up"}, {"direction": "down"}]
DATES = ["2023-12-15", "2024-01-01", "2024-01-20", "2024-02-01", "2024-02-02", "2024-02-15", "2024-02-29", "2024-03-10"]


def is_carried(fields):
    return "stated_in" in fields or "opens_at" in fields


def provision(id, defines):
    return {"id": id, "section": f"s.{id}", "title": "An invented rule", "defines": defines}


def amendment(id, effective, changes, format):
    fields = {"format": format, "id": id, "title": "An invented change", "status": "approved"}
    return fields | {"effective": effective, "changes": changes}


def manifest(format, **fields):
    units = {"$": "base", "MW": "base", "MWh": "MW*h"}
    return {"format": format, "title": "Invented", "start": "2022-01-01", "calendar": CALENDAR, "units": units} | fields


class Generator:
    """A `format` fixes the rulebook's. Without `pins` no variable has `parameters_at`."""

    register_share, carried_share = 0.5, 0.12
    writer_class = Writer

    def __init__(self, seed, format=None, pins=True):
        self.seed, self.random = seed, (random := Random(seed))
        self.chance, self.pick = lambda share: random.random() < share, random.choice
        drawn = self.pick([1, 2, 2])
        self.format, self.pins = format or drawn, pins
        self.features = {f"format {self.format}"}
        self.choose_calendar()
        others = random.sample(["town", "town", "owner", "kind", "tier"], self.pick([0, 1, 1, 2, 3]))
        self.dimensions = list(dict.fromkeys(["shop", *others]))[: 3 if len(self.grains) == 2 else 1]
        self.ids = {name: ids[: random.randint(2, len(ids))] for name, ids in IDS.items()}
        self.ids["owner"] = self.ids["shop"]
        self.cells = CELLS + WIDE_CELLS * self.chance(0.1)
        self.tables, self.data, self.columns, self.provisions, self.amendments = {}, {}, [], [], []
        self.scopes, self.names = {}, []
        self.parameters = {"rate": ("1", "2"), "fee": ("1", "0.25"), "megawatt": ("MW", "1")}
        dimensions = self.add_dimensions()
        self.add_tables()
        self.writer = self.new_writer()
        count = random.randint(2, 5 if len(self.grains) == 2 else 3)
        for index in range(count):
            self.add_variable(f"v{index}", last=index == count - 1)
        for index, day in enumerate(sorted(random.sample(self.dates, self.pick([0, 1, 1, 2])))):
            self.add_amendment(f"A{index}", day)
        parameters = {name: {"unit": unit, "value": value} for name, (unit, value) in self.parameters.items()}
        fields = manifest(self.format, dimensions=dimensions, tables=self.tables, parameters=parameters)
        fields |= {"start": self.start, "calendar": self.calendar_fields}
        self.case = Case(fields, self.provisions, self.amendments, self.data, "", self.names, seed, self.features)
        self.case.periods = self.settled
        self.case.span = self.choose_span()

    def choose_calendar(self):
        self.calendar_fields, self.calendar, self.start = CALENDAR, Calendar(CALENDAR), "2022-01-01"
        # The periods that have data, the two that may be settled, and the days on which an amendment may start.
        self.periods, self.settled, self.dates = PERIODS, PERIODS[-2:], DATES
        self.grains = ["period", "date", *self.random.choices([[], ["hour"], ["hour", "interval"]], [84, 10, 6])[0]]

    def choose_span(self):
        return self.pick(["2024-02", "2024-02", "2024-03", "2024-02..2024-03" if len(self.grains) == 2 else "2024-02"])

    def new_writer(self):
        return self.writer_class(self.random, self.dimensions, self.found, self.grains, self.columns, self.features)

    def add_dimensions(self):
        dimensions = {"shop": {}, "owner": {"same_as": "shop"}, "town": {}, "kind": {"choices": IDS["kind"]}}
        dimensions["tier"], self.found = {"unit": "1", "decimals": 1}, {"tier"}
        for name in ("shop", "town"):
            if self.chance(self.register_share):
                dimensions[name] = {"listed_in": f"{name}s"}
            else:
                self.found |= {name, "owner"} if name == "shop" else {name}
        self.features |= {"no register" if "shop" in self.found else "register"}
        columns = {"town": {"dimension": "town"}, "parent": {"dimension": "shop"}, "kind": {"dimension": "kind"}}
        self.tables |= {"shops": {"keys": ["shop"], "columns": columns}, "towns": {"keys": ["town"]}}
        shops = self.ids["shop"][: -1 if "shop" in self.found and self.chance(0.25) else None]
        self.data["shops"] = [
            {"shop": id} | {name: self.pick(self.ids[own["dimension"]]) for name, own in columns.items()}
            for id in shops
        ]
        self.data["towns"] = [{"town": id} for id in self.ids["town"]]
        return dimensions

    def add_tables(self):
        shapes = [(["shop"], "period"), (["shop"], "period"), (["shop"], "date"), (["shop"], None), ([], "period")]
        shapes += [(["shop"], grain) for grain in self.grains[2:]]
        for name in self.dimensions[1:]:
            shapes += [([name], self.pick(["period", "period", None])), (["shop", name], self.pick(["period", "date"]))]
        shapes += [(self.dimensions, "period")] * (len(self.dimensions) == 3)
        for index, (dimensions, grain) in enumerate(shapes):
            fields = self.pick([{}] * 6 + [{"optional": True}, {"sparse": True}]) if grain else {}
            empty = self.period(self.pick(self.periods)) if self.chance(0.5 if fields else 0.04) else None
            rows = self.rows(dimensions, grain, "n")
            if empty and grain:
                rows = [row for row in rows if self.period(row.get("date") or row["period"]) != empty]
            self.add_table(f"t{index}", dimensions, grain, {"n": ZERO}, rows, **fields)
            self.columns.append(Source(f"t{index}.n", tuple(dimensions), grain))
        for index, (dimensions, grain) in enumerate([([], "date"), ([self.pick(self.dimensions)], "period")]):
            rows = self.rows(dimensions, grain, "p", self.pick([1, 1, 0.95]))
            self.add_table(f"prices{index}", dimensions, grain, {"p": NEEDED}, rows)
            self.columns.append(Source(f"prices{index}.p", tuple(dimensions), grain, risky=bool(dimensions)))

    def add_table(self, name, dimensions, grain, columns, rows, **fields):
        fields |= {"columns": columns} if columns else {}
        self.tables[name] = {"keys": [*filter(None, [grain]), *dimensions], **fields}
        self.data[name] = rows

    def period(self, text):
        return self.calendar.containing(self.calendar.parse(text), "period")

    def some_times(self, times):
        return sorted({times[0], times[-1], *self.random.sample(times, 3)})

    def rows(self, dimensions, grain, column, share=None, periods=None):
        """That share of all possible rows. By default a few, with some ids left out of each period."""
        rows = []
        for period in (periods or self.periods) if grain else [None]:
            times = self.calendar.within(self.period(period), grain) if grain else [None]
            if share is None and len(times) > 1:
                times = self.some_times(times)
            keys = [{}]
            for name in dimensions:
                ids = self.ids[name]
                ids = ids if share else self.random.sample(ids, self.random.randint(len(ids) // 2, len(ids)))
                keys = [own | {name: id} for own in keys for id in ids]
            every = [(self.calendar.cells(time) if time else {}) | own for time in times for own in keys]
            kept = [row for row in every if self.chance(share or 0.7)] or every[:1]
            rows += [row | ({column: self.pick(self.cells)} if column else {}) for row in kept]
        return rows

    def choose_scope(self, carried, last):
        grain = self.pick(["period"] * 4 + ["date"] * 2 + self.grains[2:] * 4 + [None] * (not last))
        grain = "period" if carried else grain
        size = min(self.pick([0, 1, 1, 1, 2, 2, 3]), len(self.dimensions))
        return Scope(tuple(self.random.sample(self.dimensions, size)), grain)

    def add_variable(self, name, last):
        writer, carried = self.writer, self.chance(self.carried_share)
        scope = self.choose_scope(carried, last)
        grain, size = scope.grain, len(scope.dimensions)
        fields = {
            "per": [BILL] if grain == BILL else [*scope.dimensions, *filter(None, [grain])],
            "unit": self.pick(["1", "1", "1", "MW"]),
        }
        if not (last or carried) and self.chance(0.1):
            fields["unit"] = "condition"
        elif grain and not carried and self.chance(0.2):
            fields["output"] = "amount"
        if self.format == 2 and self.chance(0.5):
            fields["keys"] = "found"
        if self.chance(0.2) and self.pins:
            fields["parameters_at"] = self.pick(["own-time", "period-start", "period-start", "period-end"])
            # A bill's rates can be fixed only at its end.
            fields |= {"parameters_at": "period-end"} if grain == BILL else {}
        if fields["unit"] != "condition" and self.chance(0.2):
            fields["round"] = {"to": self.pick(["0.01", "0.5", "1", "5"]), **self.pick(ROUNDINGS)}
        if scope.dimensions and grain not in (SEASON, BILL) and self.chance(0.2):
            time = self.pick([None, *(own for own in ("period", "date") if rank(own) >= rank(grain))])
            self.add_table(f"{name}_rows", scope.dimensions, time, {}, self.rows(scope.dimensions, time, None))
            fields["for_each"] = f"{name}_rows"
        writer.reach, self.scopes[name] = 0, (scope, fields)
        self.provisions.append(provision(name, {name: fields}))
        if carried:
            self.carry(name, scope, fields)
        elif fields["unit"] != "condition" and self.chance(0.18):
            self.add_cases(name, scope)
        else:
            fields["formula"] = self.formula(name)
        supplied = grain in ("period", "date") and not (last or carried) and fields["unit"] != "condition"
        if supplied := supplied and self.chance(0.12):
            self.data[name] = self.rows(scope.dimensions, grain, "value", None if "output" in fields else 1)
        quantity = "output" in fields or fields["unit"] == "MW"
        risky = "for_each" in fields and not quantity
        writer.variables.append(Source(name, *scope[:2], fields["unit"], writer.reach, "output" not in fields, risky))
        self.names += [name] * bool(grain and fields["unit"] != "condition")
        marks = {"supplied": supplied, f"{size} dimensions": True, f"per {grain}": True}
        marks |= dict.fromkeys(
            fields.keys() & {"for_each", "round", "parameters_at", "keys", "stated_in", "opens_at"}, True
        )
        self.features |= {mark for mark, present in marks.items() if present} | set(scope.dimensions)

    def formula(self, name, depth=None, back=0):
        (scope, fields), writer = self.scopes[name], self.writer
        scope = scope._replace(back=back)
        writer.keys_found = self.format == 1 or "keys" in fields
        if depth is None:
            depth = self.pick([1, 2, 2, 3] if rank(scope.grain) >= rank("date") else [1, 2])
        if fields["unit"] == "condition":
            return writer.condition(scope, depth)
        text = None
        if fields["unit"] == "1" and not is_carried(fields) and self.chance(0.3):
            text = (
                writer.ordered(scope, depth - 1, whole=True) if self.chance(0.4) else writer.aggregate(scope, depth - 1)
            )
        text = text or writer.number(scope, depth)
        # A result over a dimension for which no table gives ids would test nothing.
        for dimension in scope.dimensions if scope.grain and "for_each" not in fields else ():
            if dimension in self.found and not any(
                own.name in text for own in self.columns if dimension in own.dimensions
            ):
                text = f"({text} + {writer.anchor(scope, [dimension])})"
        return f"{text} * megawatt" if fields["unit"] == "MW" else text

    def carry(self, name, scope, fields):
        periods = self.pick([["2024-01"]] * 3 + [["2023-12"]] * 3 + [["2023-12", "2024-02"], ["2024-03"]])
        column = ZERO | {"unit": fields["unit"]}
        rows = self.rows(scope.dimensions, "period", "n", periods=periods)
        self.add_table(f"{name}_stated", scope.dimensions, "period", {"n": column}, rows, optional=True)
        fields["stated_in"] = f"{name}_stated.n"
        fields["formula"] = f"previous({name}){self.pick(['', '', ' * 0.5'])} + {self.formula(name, back=1)}"
        self.writer.reach = max(self.writer.reach, 2)

    def add_cases(self, name, scope):
        first, second = self.formula(name, 1), self.formula(name, 1)
        one, other = self.writer.condition(scope, 1), self.writer.condition(scope, 0)
        ways = [[one, "otherwise"]] * 4 + [
            [one, f"not {one}"],
            [one, f"not {one} and {other}"],
            [one, other, "otherwise"],
        ]
        whens = self.pick(ways)
        self.features.add("otherwise" if "otherwise" in whens else "cases with no otherwise")
        formulas, fields = [first, second, self.formula(name, 0)], self.scopes[name][1]
        choices = {key: fields[key] for key in ("keys", "parameters_at") if key in fields}
        self.provisions[-1]["defines"][name] = {key: own for key, own in fields.items() if key not in choices}
        for index, (when, formula) in enumerate(zip(whens, formulas, strict=False)):
            self.provisions.append(provision(f"{name}-{index}", {name: {"when": when, "formula": formula, **choices}}))

    def add_amendment(self, id, day):
        changes, variables = [], self.writer.variables
        if self.chance(0.7):
            changes.append({"set": self.pick(["rate", "rate", "fee"]), "value": self.pick(["1", "3", "0.75", "-2"])})
        plain = [
            own
            for own in self.provisions
            if all("formula" in fields and not is_carried(fields) for fields in own["defines"].values())
        ]
        if plain and (not changes or self.chance(0.6)):
            target = self.pick(plain)
            (name,) = target["defines"]
            scope, fields = self.scopes[name]
            place = [own.name for own in variables].index(name)
            # Only earlier variables, so that there is no circle.
            self.writer.variables = variables[:place]
            back = 1 if place < len(variables) - 1 else 0
            formula = self.formula(name, back=back)
            if scope.grain and fields["unit"] != "condition" and self.chance(0.3):
                added = {key: fields[key] for key in ("per", "unit", "keys") if key in fields}
                inserted = provision(f"{id}-new", {f"new_{id}": added | {"formula": self.formula(name, 1, back)}})
                changes.append({"insert": inserted.pop("id"), **inserted})
                formula = f"{formula} + new_{id}"
                self.features.add("insert")
            changes.append({"amend": target["id"], "based_on": "any", "defines": {name: {"formula": formula}}})
            self.writer.variables = variables
            self.features.add("amended formula")
        self.amendments.append(amendment(id, day, changes or [{"set": "rate", "value": "5"}], self.format))
        self.features.add("amended on the first" if day.endswith("01") else "amended inside a month")
