"""Writes random formulas that are well formed for given dimensions and a given time."""

from typing import NamedTuple

from laws.syntax import TIMES

IDS = {
    "shop": ["A", "B", "C", "D"],
    "owner": ["A", "B", "C", "D"],
    "town": ["N", "S", "W"],
    "kind": ["x", "y"],
    "tier": ["1", "2.5", "4"],
}
# Columns that hold ids, by the dimension that they can look up.
ID_COLUMNS = {"shop": [("shops.parent", "shop")], "town": [("shops.town", "shop")], "kind": [("shops.kind", "shop")]}
CONSTANTS = ["0", "1", "2", "3", "10", "0.5", "7.25"]
STEPS = {"period": [1, 1, 2], "date": [1, 2, 9], "hour": [1, 3, 30], "interval": [1, 3, 30]}
# The data starts this many periods before the first that is settled.
REACH = 3


class Source(NamedTuple):
    """A column or a variable that a formula can read."""

    name: str
    dimensions: tuple
    grain: str | None
    unit: str = "1"
    # How many periods back it reads.
    reach: int = 0
    # Whether it may be read at a shorter time.
    holds: bool = True
    # Whether it is often missing.
    risky: bool = False


class Scope(NamedTuple):
    dimensions: tuple
    grain: str | None
    back: int = 0
    # Whether it is in a formula per bill.
    in_bill: bool = False

    def plus(self, dimensions):
        return self._replace(dimensions=tuple(dict.fromkeys([*self.dimensions, *dimensions])))


def rank(grain):
    return (*TIMES, None).index(grain)


class Writer:
    def __init__(self, random, dimensions, found, grains, columns, features):
        self.random, self.dimensions, self.found, self.grains = random, dimensions, found, grains
        self.columns, self.variables, self.features = columns, [], features
        # Whether a function may depend on the ids that are found.
        self.keys_found = True
        # How far back the formulas written since it was last reset read, and their parts with the scope of each.
        self.reach, self.parts = 0, []

    def chance(self, share):
        return self.random.random() < share

    def pick(self, items):
        return self.random.choice(list(items))

    def ways(self):
        return {self.arithmetic: 8, self.quotient: 2, self.choice: 3, self.aggregate: 7, self.ordered: 2, self.leaf: 1}

    def can_read(self, source, scope):
        return source.holds or source.grain == scope.grain

    def can_step_back(self, source, scope):
        return True

    def shorter(self, scope):
        return [grain for grain in self.grains if scope.grain and rank(grain) < rank(scope.grain)]

    def free(self, scope, over):
        return over

    def inside(self, scope):
        """The scope of the terms of a function over a shorter time."""
        return scope

    def number(self, scope, depth):
        if depth <= 0:
            return self.leaf(scope)
        ways = self.ways()
        text = self.random.choices(list(ways), list(ways.values()))[0](scope, depth - 1) or self.leaf(scope)
        self.parts.append((text, scope))
        return text

    def leaf(self, scope, depth=0):
        if self.chance(0.75) and (text := self.reference(scope)):
            return text
        return self.pick(self.plain(scope))

    def plain(self, scope):
        plain = [self.pick(CONSTANTS), self.pick(CONSTANTS), "rate", "rate", "fee"]
        plain += ["(tier * 2)"] * ("tier" in scope.dimensions)
        parts = {"hour": "hour_of_day(hour)", "date": "day_of_week(date)", "period": "month_of_year(period)"}
        plain += [parts[scope.grain]] if scope.grain in parts else []
        plain += [f"(duration({scope.grain}) / duration(period))"] * (scope.grain == "date")
        return plain

    def reference(self, scope, conditions=False):
        sources = [
            source
            for source in self.columns + self.variables * 4
            if (source.unit == "condition") == conditions
            and rank(source.grain) >= rank(scope.grain)
            and self.can_read(source, scope)
            and source.reach + scope.back <= REACH
        ]
        if not sources:
            return None
        weights = [
            (0.15 if own.risky else 1)
            * ({"interval": 20, "hour": 10}.get(own.grain, 3) if own.grain == scope.grain else 1)
            * 0.15 ** len(set(own.dimensions) - set(scope.dimensions))
            * 2 ** len(set(own.dimensions) & set(scope.dimensions))
            for own in sources
        ]
        source = self.random.choices(sources, weights)[0]
        text, back = self.looked_up(source, scope), source.reach + scope.back
        may = source.grain and back < REACH and self.can_step_back(source, scope)
        # A look-up of another shop's bill has no bill before it.
        may = may and not (source.grain == "bill" and "shop =" in text)
        if may and self.chance(0.15 if source.grain in ("date", "period") else 0.4):
            steps = self.pick(STEPS.get(source.grain, [1]))
            steps = min(steps, REACH - back) if source.grain == "period" else steps
            text, back = f"previous({text}, {steps})", back + (steps if source.grain == "period" else 1)
            self.features.add(f"previous {source.grain}")
        self.reach = max(self.reach, back)
        return f"({text} / megawatt)" if source.unit == "MW" else text

    def looked_up(self, source, scope):
        keys = [
            f"{name} = {self.key(name, scope)}"
            for name in source.dimensions
            if name not in scope.dimensions or self.chance(0.06)
        ]
        return f"{source.name}[{', '.join(keys)}]" if keys else source.name

    def key(self, dimension, scope):
        other = {"shop": "owner", "owner": "shop"}.get(dimension)
        if other in scope.dimensions and self.chance(0.7):
            return other
        columns = [column for column, key in ID_COLUMNS.get(dimension, []) if key in scope.dimensions]
        if columns and self.chance(0.8):
            self.features.add("look-up by column")
            return self.pick(columns)
        self.features.add("look-up by id")
        return self.id(dimension)

    def id(self, dimension):
        return self.pick(IDS[dimension]) if dimension == "tier" else f'"{self.pick(IDS[dimension][:2])}"'

    def arithmetic(self, scope, depth):
        left, right = self.number(scope, depth), self.number(scope, self.random.randint(0, depth))
        forms = ["({} + {})"] * 4 + ["({} * {})"] * 4 + ["({} - {})", "({1} - {0})", "max({}, {})", "min({}, {})"]
        if self.chance(0.15):
            forms = ["abs({})", "floor({})", "(-{})", "({} ^ 2)"]
        form = self.pick(forms)
        if form in ("floor({})", "abs({})") and len(left) % 2:
            # Chosen without a draw, so that each seed keeps the rest of its rulebook.
            mode = ["away-from-zero", "to-even", "up", "down"][len(right) % 4]
            form = f'round({{}}, {["0.5", "1", "5"][len(left) % 3]}, mode = "{mode}")'
        return form.format(left, right)

    def quotient(self, scope, depth):
        self.features.add("division")
        top, bottom = self.number(scope, depth), self.leaf(scope)
        forms = ["({0} / {1})", "({0} / (1 + abs({1})))", "({0} / 3)", "if({1} != 0, {0} / {1}, 0)", "({1} / {1})"]
        return self.pick(forms).format(top, bottom)

    def choice(self, scope, depth):
        branches = [self.number(scope, depth), self.pick(["0", self.leaf(scope)])]
        self.random.shuffle(branches)
        return f"if({self.condition(scope, depth)}, {branches[0]}, {branches[1]})"

    def condition(self, scope, depth):
        if depth > 0 and self.chance(0.3):
            parts = self.condition(scope, depth - 1), self.condition(scope, 0)
            return self.pick(["({} and {})", "({} or {})", "(not {})"]).format(*parts)
        named = [name for name in scope.dimensions if name != "tier"]
        ways = []
        if named and self.chance(0.3):
            name = self.pick(named)
            ways += [f"({name} == {self.id(name)})", f"({name} in [{self.id(name)}, {self.id(name)}])"]
            ways += [f"({name} == {column})" for column, key in ID_COLUMNS.get(name, []) if key in scope.dimensions]
            ways += ["(shop == owner)", "(shop != owner)"] * ({"shop", "owner"} <= set(named))
            ways += ['(shops.kind == "x")'] * ("shop" in named)
        elif self.chance(0.25):
            tables = [own for own in self.anchors(scope, ()) if own.dimensions]
            ways += [f"listed({own.name.partition('.')[0]})" for own in tables]
        elif self.chance(0.3):
            ways += filter(None, [self.reference(scope, conditions=True)])
        if ways:
            return self.pick(ways)
        comparison = self.pick([">", ">", ">=", "<", "<=", "==", "!="])
        return f"({self.number(scope, depth - 1)} {comparison} {self.pick(['0', '0', '2', '5', self.leaf(scope)])})"

    def anchors(self, scope, over):
        """The columns that are zero without a row, can be read as they are, and vary by all of `over`."""
        return [
            own
            for own in self.columns
            if own.name.endswith(".n")
            and set(over) <= set(own.dimensions) <= set(scope.dimensions)
            and rank(own.grain) >= rank(scope.grain)
        ]

    def anchor(self, scope, over):
        anchors = self.anchors(scope, over)
        finest = [own for own in anchors if own.grain == scope.grain]
        return self.pick(finest if finest and self.chance(0.8) else anchors).name if anchors else None

    def aggregate(self, scope, depth):
        over = self.random.sample(self.dimensions, min(self.pick([0, 1, 1, 1, 2]), len(self.dimensions)))
        if self.chance(0.8):
            over = [name for name in over if name not in scope.dimensions]
        over = self.free(scope, over)
        inner, times, options, shorter = scope.plus(over), [], "", self.shorter(scope)
        if scope.grain == "period" and scope.back < REACH and self.chance(0.35):
            first = self.random.randint(1, min(2, REACH - scope.back))
            times = [self.pick(["period", "period", "date"])]
            inner = inner._replace(grain=times[0], back=scope.back + first)
            options = f", from = period - {first}, to = {self.pick(['period', 'period', 'period - 1'])}"
        elif shorter and (not over or self.chance(0.5)):
            times = [self.pick(shorter)]
            inner = self.inside(inner)._replace(grain=times[0])
        anchor = self.anchor(inner, over)
        if not (over or times) or not anchor or len(inner.dimensions) > 3:
            return None
        self.reach = max(self.reach, inner.back)
        self.features |= {"window"} if options else set()
        name = self.pick(["sum"] * 8 + ["mean", "mean", "count", "min", "max", "max", "percentile"])
        other = self.number(inner, depth if inner.grain in ("period", "date", None) else min(depth, 1))
        term = self.pick([anchor, f"({anchor} * {other})", f"({anchor} * {other})", f"({anchor} + {other})"])
        filters = [self.condition(inner, 0)] if self.chance(0.3 if name in ("sum", "count") else 0.1) else []
        groups = [f"{column} == {key}" for key in scope.dimensions for column, _ in ID_COLUMNS.get(key, [])]
        groups += ["shops.parent == owner"] * ("owner" in scope.dimensions)
        if "shop" in over and (groups := [own for own in groups if not own.endswith("shop")]) and self.chance(0.7):
            self.features.add("grouping")
            filters.append(self.pick(groups))
        harmless = name == "sum" and not term.startswith(f"({anchor} +")
        if (set(over) & self.found and not self.keys_found and not harmless) or self.chance(0.1):
            filters.insert(0, f"listed({anchor.partition('.')[0]})")
        if name == "count":
            term = f"{term} {self.pick(['>', '<=', '!='])} {self.pick('02')}"
        if name == "percentile":
            term = f"{self.pick(['ascending', 'descending'])}({term}), {self.pick(['0', '50%', '70%', '1'])}"
        where = f", where = {' and '.join(filters)}" if filters else ""
        return f"{name}({term}, over = [{', '.join(over + times)}]{where}{options})"

    def ordered(self, scope, depth, whole=False):
        over = self.random.sample(scope.dimensions, min(self.pick([1, 1, 2]), len(scope.dimensions)))
        over = self.free(scope, over)
        if not over or not (anchor := self.anchor(scope, over)):
            return None
        name = self.pick(["running_total", "increment", "apportion"])
        self.features.add(name)
        order, among = [f"{self.pick(['ascending', 'descending'])}({key})" for key in over], ", ".join(over)
        quantity = self.pick([anchor, f"({anchor} * {self.number(scope, depth)})"])
        if (self.keys_found or not set(over) & self.found) and self.chance(0.25):
            quantity = f"({anchor} + 1)"
        if name == "apportion":
            rest = scope._replace(dimensions=tuple(key for key in scope.dimensions if key not in over))
            total = f"floor({self.number(rest, depth)})"
            if self.chance(0.7):
                takers = f"count({quantity} != 0, over = [{among}], where = listed({anchor.partition('.')[0]}))"
                total = f"({total} * min(1, {takers}))"
            order = ", ".join(["descending(remainder)", *(order if self.chance(0.8) else [])])
            step = self.pick(["0.01", "1"])
            return f"apportion({total}, by = abs({quantity}), over = [{among}], step = {step}, order = [{order}])"
        if self.chance(0.5):
            order = [f"descending({anchor})", *(order if self.chance(0.8) else [])]
        text = f"{name}({quantity}, over = [{among}], order = [{', '.join(order)}])"
        return f"({anchor} * {text})" if name == "running_total" and not whole else text
