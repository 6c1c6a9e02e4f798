"""Finds plain values for which a claim holds.

A proof treats a sum as an unknown, but an example must be something that data could produce. So here each dimension
that is summed over has a single id, nothing varies over the time that is summed, and no input is missing.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any

import attrs
import z3

from inforce.calendar import GRAINS, Calendar, day_number, day_of
from inforce.decimals import format_number
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Node, Reference, Text
from inforce.proofs import operators
from inforce.proofs.formulas import Translator, Trust
from inforce.proofs.operators import EMPTY, TRUE, Term
from inforce.proofs.premises import Premises, Reach
from inforce.proofs.settings import Setting
from inforce.proofs.solver import find_model, plain_choices
from inforce.proofs.times import TimeTerms, is_plain


class ExampleFinder(Translator):
    def __init__(self, premises: Premises, supplied: Collection[str] = (), may_set: bool = False) -> None:
        """With `may_set`, a parameter keeps its value only if it can."""
        super().__init__(premises, Trust(definitions=True, complete=True, steady_parameters=True, values=not may_set))
        self._supplied = supplied
        # The value and kind of the parts of the formulas as written, and of the inputs and times behind them.
        self.shown: dict[str, tuple[Any, str]] = {}
        self.inputs: dict[str, tuple[Any, str]] = {}
        self._summed: set[str] = set()
        self._keys_used: list[tuple[str, Any]] = []
        self._preferences: list[Any] = []
        self._others: dict[int, int] = {}

    def find(self, claim: Any, listed: Mapping[str, tuple[Any, str]], sizable: bool = False) -> dict[str, str] | None:
        """The `listed` values as text, in small whole numbers or `sizable` round ones. None if none were found."""
        members = [key == z3.Const(name, key.sort()) for name, key in self._keys_used if name in self._summed]
        plain = (plain_choices(*own, turn=at if sizable else None) for at, own in enumerate(listed.values()))
        wishes = [*([wish] for wish in self._preferences), *plain]
        model = find_model([claim, *self.facts(), *members], wishes)
        if not isinstance(model, z3.ModelRef):
            return None
        values = {name: model.eval(value, model_completion=True) for name, (value, _) in listed.items()}
        # No data holds an irrational number.
        if any(map(z3.is_algebraic_value, values.values())):
            return None
        return {name: self._text(value, listed[name][1]) for name, value in values.items()}

    def _text(self, value: Any, kind: str) -> str:
        if z3.is_bool(value):
            return "true" if z3.is_true(value) else "false"
        if kind == "number":
            return format_number(Fraction(value.as_string())) if z3.is_rational_value(value) else str(value)
        number = value.as_long()
        if kind == "text":
            named = [f'"{id}"' for id, code in self.unknowns.ids.items() if code == number]
            return named[0] if named else f"another id (no. {self._others.setdefault(number, len(self._others) + 1)})"
        return str(
            day_of(number) if kind == "date" else self.calendar.periods.text(number) if kind == "period" else number
        )

    def relies_on(self, name: str, reach: Reach) -> bool:
        parameter = self.premises.sides[-1].version.parameters.get(name)
        return name not in self._supplied and not (parameter and parameter.value is None)

    def noted(self, node: Node, term: Term, setting: Setting) -> Term:
        if node.label == "hour_of_day" and self.calendar.clock.zone:
            self.times_named.add("date")
        if setting.shown:
            self.shown.setdefault(to_text(node), (term.value, setting.shape(node).kind))
        if node.label in (*GRAINS, "hour_of_day", *setting.analysis.vocabulary.dimensions):
            self.inputs.setdefault(node.label, (term.value, setting.shape(node).kind))
        return term

    def at_keys(self, node: Reference, steps: int, keys: Mapping[str, Any], setting: Setting) -> Term:
        self._keys_used.extend(keys.items())
        term, symbol = super().at_keys(node, steps, keys, setting), setting.analysis.symbols[node.label]
        if symbol.role != "variable" or node.label in self._supplied:
            self.inputs.setdefault(node.label, (term.value, symbol.shape.kind))
        if symbol.role == "parameter" and setting.analysis.version.parameters[node.label].value is not None:
            self._preferences.append(term.value == self.written_value(node.label, setting))
        return term

    def times(self, setting: Setting, measured: str | None = None) -> TimeTerms:
        """An example names the date or period that is `measured`, unless it takes them all to have one length."""
        calendar = self.calendar
        if measured and (
            not is_plain(calendar) if measured == "period" else measured == "date" and calendar.clock.zone
        ):
            self.times_named.add(measured)
            self.shown.setdefault(measured, (z3.Int(measured), measured))
            self.inputs.setdefault(measured, (z3.Int(measured), measured))
        return TimeTerms(calendar, self.unknowns.facts, self.premises.sides[-1].version.span.first)

    def over_rows(self, node: Call, setting: Setting) -> Term:
        time = setting.analysis.inference.time_of(node, setting.grain)
        if not self._writes_out(node) or {time, setting.grain} - {None, *GRAINS}:
            return super().over_rows(node, setting)
        self._summed.update(node.over)
        keys = {name: key for name, key in setting.keys.items() if name not in node.over}
        inner = attrs.evolve(setting, grain=time or setting.grain, keys=keys)
        where = self.term(node.options["where"], inner) if "where" in node.options else Term(TRUE)
        body = self.term(node.arguments[0], inner)
        if node.label not in ("sum", "count"):
            self.unknowns.facts.append(where.value)
            return operators.worked_out(body.value, [where, body])
        rows = self._rows_in(time, setting) if time and setting.grain else 1
        each = z3.If(body.value, z3.RealVal(1), 0) if node.label == "count" else body.value
        return operators.choice(where, attrs.evolve(body, value=rows * each), EMPTY)

    def _writes_out(self, node: Call) -> bool:
        return _has_one_row_form(node) and _is_alike_throughout(node, self.calendar)

    def _rows_in(self, time: str, setting: Setting) -> Any:
        """How many of a shorter time make up the formula's own."""
        if time == setting.grain or not setting.grain:
            return 1
        times = self.times(setting, setting.grain)
        if time == "date":
            return z3.RealVal(30) if is_plain(self.calendar) else times.days_in_period()
        if is_plain(self.calendar) and setting.grain == "period":
            return 30 * 24 * self.calendar.per_hour(time)
        return z3.simplify(times.hours_in(setting.grain) * self.calendar.per_hour(time))


class OneRowFinder(ExampleFinder):
    """For tables with a single row, whose cells have no more decimals than a file may. That is how a tie is found."""

    def facts(self) -> list[Any]:
        first = self.premises.sides[-1].version.span.first
        onward = z3.Int("date") >= day_number(first), z3.Int("period") > self.calendar.periods.number(first)
        return [*super().facts(), *onward]

    def at_keys(self, node: Reference, steps: int, keys: Mapping[str, Any], setting: Setting) -> Term:
        term, table = super().at_keys(node, steps, keys, setting), setting.analysis.vocabulary.tables.get(node.name)
        if table and z3.is_real(term.value) and (decimals := table.column(node.column).decimals) is not None:
            self.unknowns.facts.append(z3.IsInt(term.value * 10**decimals))
        return term

    def _writes_out(self, node: Call) -> bool:
        return _has_one_row_form(node)

    def _rows_in(self, time: str, setting: Setting) -> Any:
        return 1


def _has_one_row_form(node: Call) -> bool:
    if node.label not in ("sum", "count", "mean", "min", "max") or node.options.keys() - {"over", "where"}:
        return False
    return not any(isinstance(own, Call) and own.label == "outer" for own in node.walk())


def _is_alike_throughout(node: Call, calendar: Calendar) -> bool:
    timed = {"previous", *GRAINS}
    parts = [*node.arguments, *node.listed("where")]
    inside = (own for part in parts for own in _outside_durations(part))
    # With a zone, the days that are summed may differ in length.
    is_dated = any(own.label == "date" and not isinstance(own, Text) for part in parts for own in part.walk())
    if calendar.clock.zone and is_dated and set(node.over) & set(GRAINS):
        return False
    return not (
        set(node.over) & set(GRAINS) and any(own.label in timed and not isinstance(own, Text) for own in inside)
    )


def _outside_durations(node: Node) -> Iterable[Node]:
    if node.label not in ("duration", "over"):
        yield node
        for child in node.children:
            yield from _outside_durations(child)
