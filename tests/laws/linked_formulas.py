"""Writes random formulas with ids and categories as values, grouping, brackets and named functions."""

from typing import NamedTuple

from laws.dated_formulas import DatedWriter
from laws.formulas import IDS, REACH, Source, Writer, rank
from laws.syntax import BILL, SEASON

SIZES = ["small", "large"]
MODES = ["", ', mode = "to-even"', ', mode = "up"', ', mode = "down"', ', mode = "away-from-zero"']
# Each named function's arguments, and its wordings.
NAMED = {
    "scaled": (["q", "fee"], ["q * fee + rate", "round(q * fee, 0.5) - q", "max(q, fee) * rate"]),
    "netted": (["q", "r"], ["scaled(r, q) - r", "if(q > r, scaled(q, 2), r)", "q - r * fee"]),
}


class Holder(NamedTuple):
    """A column or a variable whose value is no number."""

    source: Source
    # A dimension, "size" or "date".
    kind: str
    # How many variables come before it.
    after: int = 0


class LinkedWriter(Writer):
    young, functions = False, ()

    def __init__(self, *arguments):
        super().__init__(*arguments)
        # `testable` has the columns that `given` takes.
        self.holders, self.testable = [], []

    def ways(self):
        ways = {self.grouped: 16, self.starting: 5, self.bracketed: 4, self.rounding: 3, self.calling: 5}
        return super().ways() | ways | {self.choice: 8}

    def anchor(self, scope, over):
        ranges = [own.name for own in self.anchors(scope, over) if own.name.startswith("ranges")]
        return self.pick(ranges) if ranges and self.chance(0.3) else super().anchor(scope, over)

    def plain(self, scope):
        counts = ["interval_of_hour(interval)", "interval_of_day(interval)"] * 2
        return super().plain(scope) + counts * (scope.grain == "interval")

    def has_rules(self, scope):
        return not (self.young and scope.back)

    def can_read(self, source, scope):
        return super().can_read(source, scope) and (self.has_rules(scope) or not source.name.startswith("ruled"))

    def can_step_back(self, source, scope):
        if source.grain == BILL and source.unit == "condition":
            return False
        return super().can_step_back(source, scope) and not source.name.startswith("ruled")

    def looked_up(self, source, scope):
        text = super().looked_up(source, scope)
        # The manual does not say what the bill before is for another owner.
        return source.name if source.grain == BILL else text

    def has_start(self, scope):
        return scope.grain in ("hour", "date", "period")

    def held(self, kind, scope):
        """A reading of something that holds that kind of value. None if there is nothing."""
        holders = [
            own.source
            for own in self.holders
            if own.kind == kind
            and own.after <= len(self.variables)
            and set(own.source.dimensions) <= set(scope.dimensions)
            and own.source.reach + scope.back <= REACH
            and (self.has_rules(scope) or "." in own.source.name)
            and (
                self.can_read(own.source, scope)
                if rank(own.source.grain) >= rank(scope.grain)
                else self.has_start(scope)
            )
        ]
        if not holders:
            return None
        source = self.random.choices(holders, [1 if "." in own.name else 10 for own in holders])[0]
        text, back = source.name, source.reach + scope.back
        self.features.add(f"{'column' if '.' in text else 'variable'} of {kind}")
        if "shop" in source.dimensions and self.chance(0.12):
            text += "[shop = shops.parent]"
        if rank(source.grain) < rank(scope.grain):
            text = f"at_start({text})"
        elif source.grain and back < REACH and not self.young and self.chance(0.1):
            text, back = f"previous({text})", back + 1
        self.reach = max(self.reach, back)
        return text

    def value_of(self, kind, scope, depth):
        """A formula for an id, a category or a date."""
        if depth > 0 and self.chance(0.7):
            branches = self.value_of(kind, scope, depth - 1), self.value_of(kind, scope, 0)
            return f"if({self.condition(scope, depth - 1)}, {branches[0]}, {branches[1]})"
        held = self.held(kind, scope) if self.chance(0.8) else None
        if kind == "date":
            return f"({held} + {self.pick('013')})" if held else self.pick(self.days)
        return held or f'"{self.pick(SIZES if kind == "size" else IDS[kind][:2])}"'

    def key(self, dimension, scope):
        if self.chance(0.5) and (text := self.held({"owner": "shop"}.get(dimension, dimension), scope)):
            self.features.add("look-up by a held id")
            return text
        return super().key(dimension, scope)

    def condition(self, scope, depth):
        if self.chance(0.55):
            return super().condition(scope, depth)
        if self.chance(0.4):
            return self.tested(scope) or super().condition(scope, depth)
        kind = self.pick(["town", "kind", "size", "size", "shop", "date"])
        if not (held := self.held(kind, scope)):
            return super().condition(scope, depth)
        other = kind if kind in scope.dimensions and self.chance(0.4) else self.value_of(kind, scope, 0)
        return f"({held} {self.pick(['<', '>='] if kind == 'date' else ['==', '==', '!='])} {other})"

    def tested(self, scope):
        source = self.pick(self.testable)
        is_finer = rank(source.grain) < rank(scope.grain)
        inner = scope._replace(grain=source.grain) if is_finer else scope
        if (is_finer and not self.has_start(scope)) or not self.can_read(source, inner):
            return None
        text = self.looked_up(source, inner)
        table = source.name.partition(".")[0]
        text = f"given({text})" if self.chance(0.75) else f"listed({text.replace(source.name, table, 1)})"
        return f"at_start({text})" if is_finer else text

    def grouped(self, scope, depth):
        kinds = [name for name in scope.dimensions if name in ("shop", "town", "kind")]
        if not kinds or scope.in_bill:
            return None
        times = [self.pick(shorter)] if (shorter := self.shorter(scope)) and self.chance(0.5) else []
        inner, options = scope.plus(["shop"]), ""
        inner = self.inside(inner)._replace(grain=times[0]) if times else inner
        if scope.grain == "period" and not scope.back and self.chance(0.2):
            times, options = [self.pick(["period", "date"])], ", from = period - 1, to = period"
            inner = inner._replace(grain=times[0], back=1)
        items = [self.held(kind, inner) for kind in self.random.sample(kinds, self.random.randint(1, len(kinds)))]
        if not all(items) or not (anchor := self.anchor(inner, ["shop"])):
            return None
        self.reach = max(self.reach, inner.back)
        name = self.pick(["sum"] * 12 + ["count", "count", "mean", "min", "max", "percentile"])
        term = self.pick(
            [anchor, f"({anchor} * {self.number(inner, min(depth, 1))})", f"({anchor} + {self.leaf(inner)})"]
        )
        filters = [self.condition(inner, 0)] * self.chance(0.25)
        if "shop" in self.found and not self.keys_found and (name != "sum" or term.startswith(f"({anchor} +")):
            filters.insert(0, f"listed({anchor.partition('.')[0]})")
        term = {"count": f"{term} > 1", "percentile": f"ascending({term}), 50%"}.get(name, term)
        options += f", where = {' and '.join(filters)}" if filters else ""
        self.features |= {f"by {len(items)}", f"{name} by"}
        return f"{name}({term}, over = [{', '.join(['shop', *times])}], by = [{', '.join(items)}]{options})"

    def starting(self, scope, depth):
        if not self.has_start(scope) or not (shorter := self.shorter(scope)):
            return None
        inner = scope._replace(grain=self.pick(shorter))
        text = f"{self.leaf(inner)} {self.pick('+*')} {self.leaf(inner)}"
        spans = [own.name for own in self.variables + self.columns if own.grain in (SEASON, BILL)]
        return None if any(name in text for name in [*spans, SEASON, BILL]) else f"at_start({text})"

    def bracketed(self, scope, depth):
        if not self.has_rules(scope):
            return None
        by_kind = "ruled_scales.rate" + ("" if "kind" in scope.dimensions else f"[kind = {self.key('kind', scope)}]")
        return f"marginal({self.number(scope, depth)}, {self.pick(['ruled_scale.rate', by_kind])})"

    def rounding(self, scope, depth):
        value = f"{self.number(scope, depth)} / {self.pick('124')}"
        return f"round({value}, {self.pick(['0.5', '1', '0.01'])}{self.pick(MODES)})"

    def calling(self, scope, depth):
        if not (self.functions and self.has_rules(scope)):
            return None
        self.features.add("named function")
        return f"{self.pick(self.functions)}({self.number(scope, depth)}, {self.leaf(scope)})"


class LinkedDatedWriter(LinkedWriter, DatedWriter):
    def day(self, scope, depth):
        # Days far from the data would only be refused.
        return (self.chance(0.3) and self.held("date", scope)) or super().day(scope, depth)
