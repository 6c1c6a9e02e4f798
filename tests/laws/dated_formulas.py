"""Writes random formulas with dates, windows of days, spans, the top few and ranks."""

from laws.formulas import REACH, Writer, rank
from laws.syntax import BILL, SEASON

# Each varies only by date, and holds on most days.
GOOD_DAYS = ["day_of_week(date) <= 5", "not listed(holidays)", "(day_of_week(date) <= 5 and not listed(holidays))"]


class DatedWriter(Writer):
    # Whether the rulebook starts so late that only tables can be read in the past.
    young = False
    # Whether every table may have periods with no rows, as windows that differ from row to row need.
    sparse = True
    # Whether each period lies inside one season.
    nested = False

    def ways(self):
        return super().ways() | {self.window: 8, self.of_dates: 4, self.ranked: 3, self.top: 3, self.over_spans: 6}

    def plain(self, scope):
        if self.young and scope.back:
            return ["1", "2", "0.5"]
        own = [text for text in super().plain(scope) if not text.startswith("month_of_year")]
        return own + [f"(duration({name}) / an_hour)" for name in self.times(scope)]

    def times(self, scope):
        """The times that a formula lies inside, from a day up."""
        names = ["date", "period", SEASON, BILL]
        return [name for name in names if name in (*self.grains, *self.spans) and self.reaches(name, scope)]

    def reaches(self, grain, scope):
        if grain == BILL:
            return scope.in_bill
        return rank(grain) >= rank(scope.grain) and (self.nested or (grain, scope.grain) != (SEASON, "period"))

    def can_read(self, source, scope):
        too_early = self.young and scope.back and source in self.variables
        return self.reaches(source.grain, scope) and not too_early and super().can_read(source, scope)

    def can_step_back(self, source, scope):
        # `previous` of a bill is the bill before, which only a formula per bill has. It reads only a number.
        if source.grain == BILL:
            return scope.grain == BILL and source in self.variables and source.unit != "condition"
        return not (self.young and source in self.variables)

    def shorter(self, scope):
        whole_periods = scope.grain == SEASON and self.nested
        return [grain for grain in super().shorter(scope) if grain != "period" or whole_periods]

    def free(self, scope, over):
        """The dimensions that a function may run over. A bill keeps its owner."""
        return [name for name in over if not (scope.in_bill and name == "shop")]

    def inside(self, scope):
        """A span may have begun before a young rulebook."""
        return scope._replace(back=max(scope.back, 1)) if self.young and scope.grain in self.spans else scope

    def day(self, scope, depth):
        if depth > 0 and self.chance(0.7):
            day, count = self.day(scope, depth - 1), self.pick(["1", "2", "-1", "-3", "0", "13"])
            forms = [f"({day} + {count})", f"({day} - 2)", f"add_months({day}, {count})"]
            forms += [f"add_days({day}, {count}, where = {self.pick(GOOD_DAYS)})"] * 2
            forms += [f"({day} + shops.grace)"] * ("shop" in scope.dimensions)
            # A day and a half later is no date.
            return self.pick(forms + [f"({day} + rate)"] * (not self.young))
        days = [f"{end}({name})" for name in self.times(scope) if name != "date" for end in ("first_day", "last_day")]
        days += ["date"] * 4 * (rank(scope.grain) <= rank("date")) + ["shops.opened"] * 2 * ("shop" in scope.dimensions)
        return self.pick([*days, self.pick(self.days)])

    def of_dates(self, scope, depth):
        one, other = self.day(scope, depth + 1), self.day(scope, 0)
        born = self.pick(["2000-02-29", "1990-10-27", *["shops.born"] * ("shop" in scope.dimensions)])
        forms = [
            f"({one} - {other})",
            f"({one} - {other})",
            f"if({one} <= {other}, 1, 3)",
            f"whole_years({born}, {one})",
        ]
        return self.pick(forms + [f"{part}({one})" for part in ("year", "month", "day_of_month", "day_of_week")])

    def ends(self, scope):
        """`from` and `to`, a few days apart."""
        if rank(scope.grain) <= rank("date"):
            near = ["date"]
        else:
            near = [f"{end}({scope.grain})" for end in ("first_day", "last_day") if scope.grain] or [
                self.pick(self.days)
            ]
        by_shop = "shop" in scope.dimensions and self.sparse
        day = self.pick(near * 3 + ["shops.opened"] * by_shop)
        firsts = [f"{day} - 1", f"{day} - 2", day, *[f"{day} - 6"] * (rank(scope.grain) >= rank("date"))]
        firsts += [f"{day} - shops.grace"] * 2 * by_shop + [f"add_days({day}, -2, where = {GOOD_DAYS[0]})"]
        self.features |= {"ends by row"} if by_shop else set()
        return self.pick(firsts), self.pick([day, day, f"{day} - 1", f"{day} + 1"])

    def window(self, scope, depth):
        if scope.back >= REACH or scope.grain == "interval" or (scope.back and rank(scope.grain) < rank("date")):
            return None
        grain = self.pick(["date", *self.grains[1:]])
        over = self.free(scope, ["shop"] * self.chance(0.15 if "shop" in scope.dimensions else 0.6))
        inner = scope.plus(over)._replace(grain=grain, back=scope.back + 1)
        self.reach = max(self.reach, inner.back)
        self.features |= {f"window of {grain}s", f"window per {scope.grain}"}
        first, last = self.ends(scope)
        options, filters = {"from": first, "to": last}, [self.condition(inner, 0)] * self.chance(0.25)
        if self.chance(0.35) and self.sparse:
            self.features.add("last")
            options |= {"from": f"{first} - 5", "last": self.pick("123")}
            if self.chance(0.6):
                filters = [self.pick(GOOD_DAYS)]
                del options["from"]
            if scope.grain and self.chance(0.5):
                del options["to"]
        elif self.chance(0.4):
            same = {"hour": "hour_of_day(hour)", "date": "day_of_week(date)"}.get(scope.grain)
            if same and rank(grain) <= rank(scope.grain):
                filters.append(f"{same} == outer({same})")
            else:
                filters.append(f"{self.leaf(inner)} <= outer({self.leaf(scope)})")
        return self.function(inner, [*over, grain], filters, options, min(depth, 1 if grain == "date" else 0), 0.25)

    def top(self, scope, depth):
        times = [self.pick(shorter)] if (shorter := self.shorter(scope)) and self.chance(0.6) else []
        over = self.free(scope, [self.pick(self.dimensions)] * (not times or self.chance(0.3)))
        inner = self.inside(scope).plus(over)._replace(grain=times[0]) if times else scope.plus(over)
        filters = [self.condition(inner, 0)] * self.chance(0.3)
        if self.chance(0.3):
            filters.append(f"{self.leaf(inner)} >= outer({self.leaf(scope)})")
        return self.function(inner, over + times, filters, {}, 0, 0.8) if over or times else None

    def function(self, inner, over, filters, options, depth, share_with_top):
        anchor = self.anchor(inner, [name for name in over if name in self.dimensions])
        if not anchor or len(inner.dimensions) > 2:
            return None
        name = self.pick(["sum"] * 4 + ["mean", "mean", "count", "min", "max", "percentile"])
        term = self.pick([anchor, f"({anchor} * {self.number(inner, depth)})", f"({anchor} + {self.leaf(inner)})"])
        if name != "percentile" and self.chance(share_with_top):
            self.features.add("top")
            options["top"] = self.pick("1235")
            if name == "count" or self.chance(0.5):
                self.features.add("top with an order")
                keys = [self.leaf(inner), *(over if self.chance(0.7) else [])]
                options["order"] = f"[{', '.join(map(self.directed, keys))}]"
        term = {"count": f"{term} > 0", "percentile": f"{self.directed(term)}, 70%"}.get(name, term)
        options |= {"where": " and ".join(filters)} if filters else {}
        return (
            f"{name}({term}, over = [{', '.join(over)}]{''.join(f', {key} = {own}' for key, own in options.items())})"
        )

    def directed(self, text):
        return f"{self.pick(['ascending', 'descending'])}({text})"

    def ranked(self, scope, depth):
        over, within = self.free(scope, scope.dimensions)[:1], ""
        if scope.grain in ("date", "hour") and not scope.back and not scope.in_bill and self.chance(0.7):
            wholes = [name for name in self.times(scope) if name != scope.grain and not (self.young and name == SEASON)]
            over, within = [*over * self.chance(0.2), scope.grain], f", within = {self.pick(wholes)}"
        if not over or not (anchor := self.anchor(scope, [name for name in over if name in self.dimensions])):
            return None
        self.features.add("rank over time" if within else "rank over ids")
        value = self.directed(self.pick([anchor, f"{anchor} + {self.leaf(scope)}"]))
        text = f"rank({value}, over = [{', '.join(over)}]{within}"
        if self.chance(0.7):
            return f"{text})"
        where = self.condition(scope, 0)
        return f"if({where}, {text}, where = {where}), 0)"

    def over_spans(self, scope, depth):
        sources = [own for own in self.variables if own.grain in self.spans and own.unit != "condition"]
        if not sources or scope.grain not in ("period", "date") or scope.in_bill or scope.back:
            return None
        source = self.pick(sources)
        over = [*(name for name in source.dimensions if name not in scope.dimensions), source.grain]
        self.reach = max(self.reach, source.reach)
        self.features.add(f"over {source.grain}")
        term = f"{source.name} / megawatt" if source.unit == "MW" else source.name
        term = self.pick([term, term, f"{term} * rate", f"{term} * duration({source.grain}) / an_hour"])
        return f"{self.pick(['sum'] * 8 + ['max', 'mean'])}({term}, over = [{', '.join(over)}])"
