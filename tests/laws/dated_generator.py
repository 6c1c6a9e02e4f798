"""Invented rulebooks on other calendars: zones, billing periods, seasons, bills and balances."""

from laws.dated_formulas import DatedWriter
from laws.formulas import REACH, Scope, Source
from laws.generator import ZERO, Generator
from laws.syntax import BILL, SEASON
from laws.times import Calendar, as_date, day_of

# The days on which the clocks moved.
CHANGES = {
    "America/Toronto": ["2024-03-10", "2024-11-03"],
    "Europe/London": ["2024-03-31", "2024-10-27"],
    "Europe/Copenhagen": ["2024-03-31", "2024-10-27"],
    "Australia/Adelaide": ["2024-04-07", "2024-10-06"],
    None: ["2024-02-29", "2024-12-31"],
}
# A billing period, a season made of whole periods, and one that cuts across them.
CYCLES = [
    ("day", {"week": "tuesday"}, None),
    ({"week": "sunday"}, {"week": "sunday"}, {"week": "wednesday"}),
    ("week", None, {"month": "5"}),
    ("month", "quarter", {"week": "friday"}),
    ({"month": "15"}, {"quarter": "02-15"}, "month"),
    ({"quarter": "02-01"}, {"year": "05-01"}, {"month": "10"}),
    ({"year": "04-01"}, None, "quarter"),
]


class DatedGenerator(Generator):
    """Every dimension has a register or choices, so no ids are found."""

    register_share, carried_share = 1, 0.2
    writer_class = DatedWriter

    def choose_calendar(self):
        # Neighbouring seeds go through every zone and both of its changes.
        zone = list(CHANGES)[self.seed % len(CHANGES)]
        self.change = day_of(CHANGES[zone][self.seed // len(CHANGES) % 2])
        period, nested, across = self.random.choices(CYCLES, [5, 6, 4, 3, 3, 1, 0.5])[0]
        self.young, self.sparse = self.chance(0.3), self.chance(0.8)
        self.spans = [SEASON] * self.chance(0.5) + [BILL] * (self.sparse and not self.young and self.chance(0.6))
        season = self.pick([own for own in (nested, across) if own])
        self.nested = season == nested
        fields = {"interval_minutes": 30, "period": period} | ({"zone": zone} if zone else {})
        fields |= {"spans": {SEASON: season}} if SEASON in self.spans else {}
        self.calendar_fields, self.calendar = fields, (calendar := Calendar(fields))
        kind = calendar.cycles["period"].kind
        finer = {"day": [1, 4, 3], "week": [4, 6, 0], "month": [9, 1, 0]}.get(kind, [1, 0, 0])
        self.grains = ["period", "date", *self.random.choices([[], ["hour"], ["hour", "interval"]], finer)[0]]
        # Sometimes the change is only looked back on.
        self.first = first = calendar.containing(self.change, "period").shifted(int(self.chance(0.2)))
        back, ahead = {"day": (14, 7), "week": (4, 4), "year": (2, 1)}.get(kind, (REACH, 2))
        self.periods = [calendar.cells(first.shifted(steps))["period"] for steps in range(-back, ahead + 1)]
        days = [calendar.within(first.shifted(steps), "date") for steps in (0, 1)]
        self.settled = tuple(f"{as_date(own[0])}..{as_date(own[-1])}" for own in days)
        self.opening = days[0][0]
        self.start = self.day_after(0) if self.young else "2016-01-01"
        near = [*map(self.day_after, range(1 if self.young else -6, 9)), *map(str, map(as_date, days[0][1:][-9:]))]
        self.dates = sorted({*near, str(as_date(days[1][0]))})
        self.features |= {f"{zone} {as_date(self.change)}", f"period {kind}", *["young"] * self.young}

    def day_after(self, days):
        return str(as_date(self.opening.shifted(days)))

    def choose_span(self):
        is_short = len(self.calendar.within(self.first, "date")) <= 7
        return self.case.both_periods if is_short and self.chance(0.4) else self.settled[0]

    def add_dimensions(self):
        self.dimensions[1:] = [name for name in self.dimensions[1:] if name != "tier"][:1]
        self.ids |= dict.fromkeys(["shop", "owner"], self.ids["shop"][: 3 if len(self.grains) == 2 else 2])
        dimensions = super().add_dimensions()
        self.parameters["an_hour"] = ("h", "1")
        self.tables["shops"]["columns"] |= {"opened": {"type": "date"}, "born": {"type": "date"}, "grace": ZERO}
        for row in self.data["shops"]:
            born = self.pick(["2020-02-29", "2001-03-31", f"1999{self.day_after(1)[4:].replace('02-29', '03-01')}"])
            row |= {"opened": self.day_after(self.random.randint(-4, 4)), "born": born, "grace": self.pick("0134")}
        if BILL in self.spans:
            dimensions[BILL] = {"listed_in": "bills", "span": {"first": "first", "last": "last", "owner": "shop"}}
            self.add_bills()
        return dimensions

    def add_bills(self):
        rows = []
        for shop in self.ids["shop"][: self.pick([None, None, -1])]:
            first = self.random.randint(-14, -6)
            for _ in range(self.random.randint(2, 4)):
                last = first + self.pick([0, 2, 4, 6, 9])
                # One ends on the first day, so that even a day's run has a bill.
                last = 0 if first < 0 < last and shop == "A" else last
                dates = {"first": self.day_after(first), "last": self.day_after(last)}
                rows.append({"shop": shop, **dates, "w": self.pick(self.cells)})
                first = last + self.pick([1, 1, 1, 3])
        self.random.shuffle(rows)
        columns = {"shop": {"dimension": "shop"}, "first": {"type": "date"}, "last": {"type": "date"}, "w": ZERO}
        self.add_table("bills", [BILL], None, columns, [{BILL: f"B{index}"} | row for index, row in enumerate(rows)])
        self.columns.append(Source("bills.w", (), BILL))

    def add_tables(self):
        super().add_tables()
        days = self.random.sample(range(-9, 9), 3)
        self.add_table("holidays", [], "date", {}, [{"date": self.day_after(own)} for own in days], sparse=True)

    def add_table(self, name, dimensions, grain, columns, rows, **fields):
        fields = fields or ({"sparse": True} if grain and self.sparse else {})
        super().add_table(name, dimensions, grain, columns, rows, **fields)

    def some_times(self, times):
        """Also the night of the change, and its last hour."""
        night = self.calendar.within(self.change, times[0].grain)
        night = night[: len(night) // 5] + night[-1:]
        return sorted({*super().some_times(times), *(time for time in night if times[0] <= time <= times[-1])})

    def new_writer(self):
        writer = super().new_writer()
        writer.young, writer.sparse, writer.nested, writer.spans = self.young, self.sparse, self.nested, self.spans
        writer.days = [self.day_after(days) for days in (-2, 0, 3)]
        return writer

    def choose_scope(self, carried, last):
        scope = super().choose_scope(carried, last)
        if carried:
            scope = scope._replace(grain=self.pick(["period", "date", "date", *self.spans * 2]))
        elif self.spans and self.chance(0.15 if last else 0.5):
            scope = scope._replace(grain=self.pick(self.spans))
        return Scope(("shop",), BILL, in_bill=True) if scope.grain == BILL else scope

    def carry(self, name, scope, fields):
        opens = self.young or scope.grain == BILL
        self.features.add(f"balance per {scope.grain}")
        if opens:
            fields["opens_at"] = self.pick(["0", "0", "5"])
        if not opens or self.chance(0.3):
            self.state(name, scope, fields)
        step = self.formula(name, back=0 if opens else 1)
        fields["formula"] = f"previous({name}){self.pick(['', '', ' * 0.5'])} + {step}"
        self.writer.reach = max(self.writer.reach, 2)

    def state(self, name, scope, fields):
        if scope.grain == BILL:
            keys, grain, rows = [BILL], None, [{BILL: self.pick(self.data["bills"])[BILL], "n": "7"}]
        else:
            first = self.calendar.containing(self.opening, scope.grain)
            steps = [1] if self.young else self.pick([[-1], [-2], [-3], [-2, 1]])
            keys, grain = scope.dimensions, "period" if scope.grain == "period" else "date"
            ids = self.rows(keys, None, "n")
            rows = [row | self.calendar.cells(first.shifted(own)) for own in steps for row in ids]
        self.add_table(f"{name}_stated", keys, grain, {"n": ZERO | {"unit": fields["unit"]}}, rows, optional=True)
        fields["stated_in"] = f"{name}_stated.n"
