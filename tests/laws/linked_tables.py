"""Invented tables with validity ranges, latest values, blanks, defaults and codes, and tables in the rules."""

import random
from datetime import UTC
from itertools import pairwise

from laws.formulas import IDS, Source
from laws.generator import NEEDED, ZERO
from laws.linked_formulas import SIZES, Holder
from laws.times import as_date

CODES = {"K1": "x", "K2": "y", "K3": "x"}
SIZE = {"labels": {"S": "small", "L": "large"}, "other": "large"}
RATES = ["0", "1", "2.5", "-1", "0.05"]


def as_csv(headings, rows):
    return "".join(f"{','.join(row)}\n" for row in [headings, *rows])


class LinkedTables:
    """Adds them to a generator, whose `near` is some days in and around the periods that it settles."""

    def __init__(self, generator):
        self.generator, self.chance, self.pick = generator, generator.chance, generator.pick
        self.calendar, self.features = generator.calendar, generator.features
        self.holders, self.testable = [], []
        # The keys that each table in the rules has rows for, after the amendments so far.
        self.ruled = {}
        self.holders += [Holder(Source(f"shops.{name}", ("shop",), None), name) for name in ("town", "kind")]
        self.holders.append(Holder(Source("shops.parent", ("shop",), None), "shop"))
        for index in range(2):
            self.add_ranges(f"ranges{index}")
        self.add_changes()
        self.add_rule_tables()

    def times(self, grain, count):
        """Some times in order, often at midnight or in the small hours, when clocks move."""
        days = self.generator.random.choices(self.generator.near, k=count)
        return sorted({self.pick(self.calendar.within(day, grain)[: self.pick([1, 8, None])]) for day in days})

    def bound(self, time):
        if time.grain == "date" or (
            time == self.calendar.within(self.calendar.last_day(time), time.grain)[0] and self.chance(0.6)
        ):
            return str(as_date(self.calendar.last_day(time)))
        self.features.add("bound with a time of day")
        clock = self.calendar.clock(time)
        if not self.calendar.zone:
            return f"{clock:%Y-%m-%d %H:%M}"
        return self.pick([clock.isoformat(), f"{clock.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"])

    def columns(self, table, grain, is_whole, absences):
        """A column of each kind, and a way to fill a row. Without `is_whole` an error would be met too often."""
        kind = self.pick(["town", "town", "kind", "shop"])
        kinds = {"n": ZERO, "p": NEEDED, "id": {"dimension": kind}, "size": SIZE, "day": {"type": "date"}}
        days = [str(as_date(day)) for day in self.generator.near]
        cells = {"n": self.generator.cells, "p": self.generator.cells, "id": self.generator.ids[kind], "day": days}
        cells["size"] = ["S", "S", "L", "XL", *SIZES]
        defaults = {"p": "1.5", "id": IDS[kind][1], "size": "small", "day": days[0]}
        for name, default in defaults.items():
            absent = self.pick([*absences, default, *["error"] * (3 if is_whole else name == "p")])
            kinds[name] = kinds[name] | ({} if absent == "error" and name != "p" else {"absent": absent})
            self.features.add(f"absent {'default' if absent == default else absent}")
            source = Source(f"{table}.{name}", ("shop",), grain, risky=absent == "error" and not is_whole)
            self.testable.append(source)
            if name == "p":
                self.generator.columns.append(source)
            else:
                self.holders.append(Holder(source, {"id": kind, "day": "date"}.get(name, name)))
        self.generator.columns.append(Source(f"{table}.n", ("shop",), grain))
        for name, own in kinds.items():
            if self.chance(0.12 if own.get("absent", "error") == "error" else 0.5):
                kinds[name], cells[name] = (
                    own | {"blank": "allowed"},
                    [*cells[name], *[None] * (1 + len(cells[name]) // 4)],
                )
                self.features.add("blank")
        return kinds, lambda: {name: self.pick(own) for name, own in cells.items()}

    def ranges(self, grain, is_whole, through, filled):
        rows = []
        for shop in self.generator.ids["shop"]:
            cuts = [None, *self.times("date" if through else grain, self.pick([0, 1, 2, 4])), None]
            for first, end in pairwise(cuts):
                if is_whole or self.chance(0.65):
                    since, to = self.bound(first) if first else "2015-06-01", end and self.bound(end.shifted(-through))
                    rows.append({"shop": shop, "since": since, "to": to} | filled())
        self.generator.random.shuffle(rows)
        return rows

    def add_ranges(self, name):
        grains, is_whole, through = self.generator.grains, self.chance(0.6), self.chance(0.25)
        grain = self.pick(grains[1:] + grains[2:] * 2)
        columns, filled = self.columns(name, grain, is_whole, ["latest"] * self.chance(0.3))
        valid = {"from": "since", "through" if through else "until": "to"}
        rows = self.ranges(grain, is_whole, through, filled)
        self.generator.add_table(name, ["shop"], grain, columns, rows, valid=valid)
        self.features |= {f"ranges by {grain}", *valid}

    def add_changes(self):
        """A table that has a row only where something changes."""
        grain, rows = self.pick(self.generator.grains), []
        columns, filled = self.columns("changes", grain, False, ["latest"] * 4)
        if columns["p"]["absent"] == "latest":
            columns["exact"] = columns["p"] | {"absent": "error", "column": "p"}
            self.testable.append(Source("changes.exact", ("shop",), grain))
        long_ago = self.calendar.containing(self.calendar.parse("2019-05-17"), grain)
        for shop in self.generator.ids["shop"]:
            times = self.times("date" if grain == "period" else grain, self.pick([0, 2, 4]))
            times = {self.calendar.containing(time, grain) for time in times} | {*[long_ago] * self.chance(0.9)}
            rows += [self.calendar.cells(time) | {"shop": shop} | filled() for time in sorted(times)]
        self.limit(columns, grain, random.Random(str(rows)))
        self.generator.add_table("changes", ["shop"], grain, columns, rows, sparse=True)

    def limit(self, columns, grain, chance):
        """Gives some latest values a `holds_for`. Its own chance leaves the rest of each seed's case as it is."""
        limits = ["1 day", "3 days", "2 weeks", "45 days", "1 month", "2 months", "57 months", "1 year", "5 years"]
        limits += ["1 hour", "7 hours", "30 hours"] * (grain in ("hour", "interval"))
        for name, own in columns.items():
            if own.get("absent") == "latest" and chance.random() < 0.5:
                columns[name] = own | {"holds_for": chance.choice(limits)}
                self.features.add("holds_for")

    def add_rule_tables(self):
        bounds, days = ["0", "2", "5.5"], [str(as_date(day)) for day in self.generator.near]
        periods = [self.generator.period(self.generator.periods[end]) for end in (0, -1)]
        first, last = self.calendar.first_day(periods[0]).shifted(-40), self.calendar.last_day(periods[1]).shifted(40)
        covers = f"{as_date(first)}..{days[-1] if self.chance(0.1) else as_date(last)}"
        self.possible = {
            "ruled_scale": (["above"], [(bound,) for bound in bounds]),
            "ruled_scales": (["kind", "above"], [(kind, bound) for kind in IDS["kind"] for bound in bounds]),
            "ruled_kinds": (["kind"], [(kind,) for kind in IDS["kind"]]),
            "ruled_days": (["date"], [(day,) for day in sorted(set(days))]),
        }
        for name, (keys, every) in self.possible.items():
            self.ruled[name] = [key for key in every if self.chance(0.7) or key[-1] == "0"] or every[:1]
            column = NEEDED if "above" in keys else ZERO
            rows = as_csv([*keys, "rate"], [[*key, self.pick(RATES)] for key in self.ruled[name]])
            self.generator.tables[name] = {"keys": keys, "columns": {"rate": column}, "rows": rows}
        self.generator.tables["ruled_days"]["covers"] = covers
        self.generator.columns += [Source("ruled_kinds.rate", ("kind",), None), Source("ruled_days.rate", (), "date")]

    def change(self, name):
        """An amendment's change to a table in the rules."""
        (keys, every), present = self.possible[name], self.ruled[name]
        rows = {"add_rows": [], "change_rows": [], "remove_rows": []}
        for key in self.generator.random.sample(every, min(len(every), 3)):
            ways = ["change_rows", *["remove_rows"] * (key[-1] != "0")] if key in present else ["add_rows"]
            way = self.pick(ways)
            rows[way].append([*key, *[self.pick(RATES)] * (way != "remove_rows")])
            present = [own for own in present if own != key] + [key] * (way != "remove_rows")
            self.features.add(way)
        self.ruled[name] = present
        texts = {way: as_csv([*keys, "rate"][: len(own[0])], own) for way, own in rows.items() if own}
        return {"table": name, "based_on": "any", **texts}
