"""Works out a SymPy formula with SymPy's own arithmetic, reading each name in it from the reference interpreter."""

from fractions import Fraction
from functools import cache
from itertools import product

import sympy
from laws.reference import At
from laws.syntax import BILL, parsed
from laws.times import Time, as_date, day_of
from laws.values import EMPTY, missing
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from inforce.algebra.functions import If, Moment
from inforce.calendar import GRAINS, day_number
from inforce.calendar import day_of as numbered_day


class NoValue(Exception):
    """The expression reads a missing value or divides by zero."""


class Evaluator:
    def __init__(self, reference, calendar):
        """`calendar` is the engine's, which numbers the times."""
        self.reference, self.book, self.calendar = reference, reference.book, calendar
        self.ids, self._input = cache(self._ids), cache(self._read)

    def result(self, formula, name, time, ids):
        """A variable's formula at one of the reference's times and keys."""
        keys = dict(zip(self.book.declared[name].dimensions, ids, strict=True))
        self.at = self.reference.entering(name, self.reference.placed(At((), None), time).keyed(keys))
        times = [own for own in (*GRAINS, *self.calendar.spans) if time.grain != BILL]
        keys |= {own: self.reference.calendar.containing(time, own) for own in times}
        self.known, self.free = {}, cache(lambda part: tuple(own for own in part.free_symbols if own.is_Symbol))
        return self.value(formula, {sympy.Symbol(name): self.number(key) for name, key in keys.items()})

    def number(self, value):
        """An id's number is its letters', so that the numbers are in alphabetical order."""
        if isinstance(value, str):
            return sympy.Integer(int.from_bytes(value.encode().ljust(16, b"\0")))
        if not isinstance(value, Time):
            return sympy.Rational(Fraction(value))
        day = as_date(self.reference.calendar.last_day(value))
        if value.grain not in ("hour", "interval"):
            return sympy.Integer(self.calendar.cycle(value.grain).number(day))
        first = self.reference.calendar.within(day_of(day), value.grain)[0].number
        return sympy.Integer(self.calendar.first_slot(day_number(day), value.grain) + value.number - first)

    def key(self, name, number):
        if name in self.book.dimensions:
            is_number = "unit" in self.book.dimensions[self.book.family(name)]
            return Fraction(number.p, number.q) if is_number else int(number).to_bytes(16).rstrip(b"\0").decode()
        if name not in ("hour", "interval"):
            return self.reference.calendar.containing(day_of(self.calendar.cycle(name).days(int(number)).last), name)
        day = self.calendar.day_at(int(number), name)
        first = self.reference.calendar.containing(day_of(numbered_day(day)), name)
        return first.shifted(int(number) - self.calendar.first_slot(day, name))

    def _ids(self, family):
        """All that there are in any table, which is more than most functions find."""
        if (fixed := self.book.fixed_ids(family)) is not None:
            return sorted(fixed)
        days = [self.book.start, *(day_of(own["effective"]) for own in self.book.amendments)]
        tables = [*self.book.tables.values(), *(own for day in days for own in self.book.on(day).tables.values())]
        found = set()
        for table in tables:
            holders = {name: own["dimension"] for name, own in table.columns.items() if "dimension" in own}
            found |= {(own, table.columns[name].get("absent")) for name, own in holders.items()}
            for ids, stretches in table.stretches.items():
                found |= {*zip(table.dimensions, ids, strict=True)}
                found |= {(own, row.get(name)) for *_, row in stretches for name, own in holders.items()}
        texts = (str(own) for own in (self.book.provisions, self.book.amendments))
        quoted = {id for text in texts for id in text.split('"')[1::2] if family in ("shop", "town")}
        return sorted(
            ({id for own, id in found if self.book.family(own) == family} | quoted) - {None, "error", "latest"}
        )

    def value(self, part, indices):
        if part.is_Number or part in (sympy.true, sympy.false):
            return part
        if part in indices:
            return indices[part]
        if isinstance(part, sympy.Indexed | AppliedUndef | sympy.Symbol):
            keys = tuple(self.value(own, indices) for own in getattr(part, "indices", part.args))
            label, rules = getattr(part, "base", part).name, self.at._replace(keys=(), time=None)
            # A fact about a part of the formula is indexed by the time at which that part stands.
            grain = label.startswith(("found(", "filled(")) and str(part.indices[-1]).rstrip("'")
            return self._input(label, keys, isinstance(part, AppliedUndef), rules, grain)
        if isinstance(part, ExprWithLimits):
            address = part, *map(indices.get, self.free(part))
            if address not in self.known:
                terms = [self.value(part.function, own) for own in self._each(part.limits, indices)]
                self.known[address] = sympy.Add(*terms) if isinstance(part, sympy.Sum) else part.among(*terms)
            return self.known[address]
        if isinstance(part, If | sympy.ITE):
            return self.value(part.args[1 if self.value(part.args[0], indices) else 2], indices)
        if isinstance(part, sympy.Piecewise):
            return self.value(next(own for own, when in part.args if self.value(when, indices)), indices)
        if isinstance(part, Moment):
            return part.doit()
        if part.func.__name__ == "counted_day":
            (index,), counts = part.args[2].args
            day, days = (self.value(own, indices) for own in part.args[:2])
            return part.func.eval(day, days, lambda own: self.value(counts, indices | {index: own}))
        return self._applied(part, indices)

    def _applied(self, part, indices):
        """Zero times a missing value is zero, and `false and` one is false."""
        deciding = {sympy.Mul: sympy.S.Zero, sympy.And: sympy.false, sympy.Or: sympy.true}.get(part.func)
        values = []
        for own in part.args:
            try:
                values.append(self.value(own, indices))
            except NoValue:
                continue
            if values[-1] is deciding:
                return deciding
        if len(values) < len(part.args) or (result := part.func(*values)).has(sympy.zoo, sympy.nan, sympy.Symbol):
            raise NoValue
        return result

    def _each(self, limits, indices):
        ranges = []
        for _, first, last in limits:
            if last.is_Symbol and last.name.startswith("count("):
                ids = self.ids(last.name[6:-1])
                ranges.append([self.number(id if isinstance(id, str) else at) for at, id in enumerate(ids, 1)])
            elif first.free_symbols.union(last.free_symbols) & {own[0] for own in limits}:
                # SymPy has made one sum of two, and the ends of the inner one vary with the outer.
                return [own for outer in self._each(limits[-1:], indices) for own in self._each(limits[:-1], outer)]
            else:
                first, last = self.value(first, indices), self.value(last, indices)
                assert last >= first - 1, "SymPy would count these terms negative"
                ranges.append(map(sympy.Integer, range(first, last + 1)))
        return [indices | dict(zip((own[0] for own in limits), row, strict=True)) for row in product(*ranges)]

    def _read(self, label, keys, is_dated, at, grain):
        if label == "no value":
            raise NoValue
        if label.startswith("ids("):
            return self.number(self.ids(label[4:-1])[keys[0] - 1])
        node = parsed(label, frozenset(["found", "filled"]))
        if is_dated:
            at, keys = at._replace(rules=self.book.on(self.key("date", keys[-1]))), keys[:-1]
        names = self._names(node, len(keys), grain)
        own = {name: self.key(name, key) for name, key in zip(names, keys, strict=True)}
        at = at.keyed({name: key for name, key in own.items() if name in self.book.dimensions})
        time = next((key for key in own.values() if isinstance(key, Time)), self.at.time)
        at = at._replace(time=self.reference.time_of(BILL, at) if time.grain == BILL and BILL in own else time)
        if node.label == "filled":
            value = self.reference.value(node.arguments[0], at) is not EMPTY
        elif node.label == "found":
            call = at.rules.read(label.partition(", ")[2][:-1])
            value = own[names[0]] in self.reference.reading.ids(names[0], self.reference.reading.terms(call, at))
        else:
            value = self.reference.value(node, at)
        if missing(value):
            raise NoValue
        return self.number(value)

    def _names(self, node, count, grain):
        if grain:
            grain = grain if grain.isalpha() else "interval"
            return [*sorted(self.book.shape(node.arguments[0], grain)[0]), grain]
        source = self.book.source(node.arguments[0] if node.kind == "Call" else node) if node.kind != "Text" else None
        return [*source.dimensions, source.grain][:count] if source else []
