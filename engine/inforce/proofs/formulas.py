"""Translates formulas to z3 terms, for proofs and for counter-examples.

`Translator.term` walks a formula's tree. Each name becomes a z3 unknown, and what the rulebook says about it (its
choices, its minimum, its definition) is collected in `facts`. `Translator.solve` then looks for values that satisfy a
claim and those facts. The formula must be type-checked, and the caller says which definitions may be relied on.

There are two modes. A proof treats each aggregate, such as a sum, as an unknown value, so it holds for any data. A
counter-example must be something that data could produce, so there each dimension that is summed over has a single id,
and nothing varies over the time that is summed.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs
import z3

from inforce.calendar import FIRST_DAY, GRAINS, LAST_DAY, Calendar, day_number, day_of, parse_span
from inforce.decimals import format_number, parse_number
from inforce.diagnostics import InforceError
from inforce.formula.functions import FUNCTIONS, is_aggregate, is_ordered
from inforce.formula.printer import to_text
from inforce.formula.rounding import step_and_mode
from inforce.formula.shapes import Shape
from inforce.formula.tree import Call, Moment, Node, Number, Operation, Reference, Text, looked_up
from inforce.proofs import operators
from inforce.proofs.operators import Term
from inforce.proofs.solver import find_model, plain_choices
from inforce.proofs.times import PARTS, TimeTerms, is_plain, lies_in
from inforce.rulebook.model import Rounding
from inforce.rulebook.variables.analysis import Analysis

_MAX_DEFINITIONS = 200
# A value at one row says nothing of these, so only the very same call is known to be equal.
_READ_WHOLE = ("given", "at_start")
_UNKNOWN_TO_Z3 = ("first_day", "last_day", "add_days", "outer", "marginal", "duration")


@attrs.frozen
class Setting:
    analysis: Analysis
    grain: str | None
    # The keys that have been looked up. Any other dimension stands for itself.
    keys: Mapping[str, Any] = attrs.field(factory=dict)
    # False inside the definition of a variable, whose parts an example does not list.
    shown: bool = True


class Translator:
    def __init__(
        self, for_example: bool, follows: Callable[[str], bool], same: Callable[[Call, Call], bool] = operator.eq
    ) -> None:
        """`follows` says whether a variable's definition, or a parameter's value, may be relied on."""
        self.for_example, self.follows, self.same = for_example, follows, same
        self.facts: list[Any] = []
        self.shown: dict[str, tuple[Any, Shape]] = {}
        # The functions over dimensions that stand as unknown values, in order of use.
        self.opaque: list[Call] = []
        self.summed: set[str] = set()
        self._classes: list[Call] = []
        self._ids: dict[str, int] = {}
        self._others: dict[int, int] = {}
        # The terms are kept, because z3 gives the id of a freed term to the next one.
        self._defined: dict[int, Any] = {}
        self._keys_used: list[tuple[str, Any]] = []
        self._preferences: list[Any] = []
        self._keys_named: set[str] = set()
        # That of the formulas, once one has been translated.
        self._calendar = Calendar(1)

    def term(self, node: Node, setting: Setting) -> Term:
        self._calendar = setting.analysis.timeline.book.calendar
        if isinstance(node, Number):
            return Term(z3.RealVal(str(node.value)))
        if isinstance(node, Text):
            return Term(z3.IntVal(self._id(node.label)))
        if isinstance(node, Moment):
            span = parse_span(node.label)
            return Term(z3.IntVal(day_number(span.first) if len(node.label) > 7 else self._calendar.period_of(span)))
        if isinstance(node, Operation):
            return self._operation(node, setting)
        if isinstance(node, Call) and (is_aggregate(node) or is_ordered(node) or node.label in _READ_WHOLE):
            return self._aggregate(node, setting)
        found = looked_up(node.arguments[0] if isinstance(node, Call) and node.label == "listed" else node)
        if found:
            return Term(self._record_for_example(node, self._reference(*found, setting), setting))
        assert isinstance(node, Call)
        return self._call(node, setting)

    def solve(self, claim: Any) -> Any:
        """A model of the claim, in small whole numbers if it can be. False if none exists; None if unsure."""
        members = [key == z3.Const(name, key.sort()) for name, key in self._keys_used if name in self.summed]
        claims = [claim, *self.facts, *members]
        if {"date", "period"} <= self._keys_named:
            claims.append(lies_in(z3.Int("date"), z3.Int("period"), self._calendar.periods))
        if not self.for_example:
            return find_model(claims)
        plain = (plain_choices(value, shape.kind) for value, shape in self.shown.values())
        model = find_model(claims, [*([wish] for wish in self._preferences), *plain])
        if not isinstance(model, z3.ModelRef):
            return model
        # No data holds an irrational number.
        irrational = any(
            z3.is_algebraic_value(model.eval(value, model_completion=True)) for value, _ in self.shown.values()
        )
        return None if irrational else model

    def values(self, model: Any) -> list[tuple[str, str]]:
        return [(text, self.value_text(model, Term(value), shape.kind)) for text, (value, shape) in self.shown.items()]

    def value_text(self, model: Any, term: Term, kind: str) -> str:
        if z3.is_false(model.eval(term.defined, model_completion=True)):
            return "a division by zero"
        value = model.eval(term.value, model_completion=True)
        if z3.is_bool(value):
            return "true" if z3.is_true(value) else "false"
        if kind == "number":
            return format_number(Fraction(value.as_string())) if z3.is_rational_value(value) else str(value)
        number = value.as_long()
        if kind == "text":
            named = [f'"{id}"' for id, code in self._ids.items() if code == number]
            return named[0] if named else f"another id (no. {self._others.setdefault(number, len(self._others) + 1)})"
        return (
            str(day_of(number))
            if kind == "date"
            else self._calendar.periods.text(number)
            if kind == "period"
            else str(number)
        )

    def _id(self, text: str) -> int:
        return self._ids.setdefault(str(text), -1 - len(self._ids))

    def _record_for_example(self, node: Node, value: Any, setting: Setting) -> Any:
        if setting.shown:
            self.shown.setdefault(to_text(node), (value, setting.analysis.inference.shape(node, setting.grain)))
        return value

    def _key(self, name: str, setting: Setting) -> Any:
        if name not in setting.keys:
            return self._unknown(name, setting.analysis.symbols[name].shape, [])
        return setting.keys[name]

    def _unknown(self, name: str, shape: Shape, keys: Sequence[Any]) -> Any:
        sorts = {"number": z3.RealSort, "condition": z3.BoolSort, "table": z3.BoolSort}
        sort = sorts.get(shape.kind, z3.IntSort)()
        value = z3.Function(name, *(key.sort() for key in keys), sort)(*keys) if keys else z3.Const(name, sort)
        if shape.choices:
            self.facts.append(z3.Or([value == self._id(choice) for choice in shape.choices]))
        if shape.kind in ("date", "period"):
            least, most = map(
                day_number if shape.kind == "date" else self._calendar.periods.number, (FIRST_DAY, LAST_DAY)
            )
            self.facts.append(z3.And(least <= value, value <= most))
        return value

    def _reference(self, node: Reference, steps: int, setting: Setting) -> Any:
        analysis = setting.analysis
        symbol = analysis.symbols[node.label]
        if symbol.role in ("dimension", "time"):
            self._keys_named.add(node.label)
            return self._key(node.label, setting)
        keys = {
            name: self.term(node.bindings[name], attrs.evolve(setting, shown=False)).value
            if name in node.bindings
            else self._key(name, setting)
            for name in sorted(symbol.shape.dimensions)
        }
        self._keys_used.extend(keys.items())
        value = self._unknown(_earlier(node.label, steps), symbol.shape, list(keys.values()))
        if symbol.role == "parameter" and (written := analysis.version.parameters[node.label].value) is not None:
            known = self._id(written) if symbol.shape.choices else z3.RealVal(str(parse_number(written)))
            (self.facts if self.follows(node.label) else self._preferences).append(value == known)
        elif symbol.role == "column":
            column = analysis.vocabulary.tables[node.name].column(node.column)
            if column.minimum is not None:
                self.facts.append(
                    z3.Or(value >= z3.RealVal(str(column.minimum)), z3.And(column.absent_is_zero, value == 0))
                )
            if column.absent_is_zero:
                listed = self._unknown(_earlier(node.name, steps), Shape("table"), list(keys.values()))
                self.facts.append(z3.Or(listed, value == 0))
        elif (
            symbol.role == "variable" and not steps and self.follows(node.label) and value.get_id() not in self._defined
        ):
            self._defined[value.get_id()] = value
            if len(self._defined) <= _MAX_DEFINITIONS:
                self._define(node.label, value, Setting(analysis, symbol.shape.grain, keys, shown=False))
        return value

    def _define(self, name: str, value: Any, setting: Setting) -> None:
        try:
            variable = setting.analysis.variable(name)
        except InforceError:
            return
        # With `parameters_at`, it may use other parameter values than the formula that reads it, so it stays unknown.
        fixed = any(case.definition.written.parameters_at not in (None, "own-time") for case in variable.cases)
        if variable.is_carried or variable.declaration.span or fixed:
            return
        stated = {case: self.term(case.when, setting).value for case in variable.cases if case.when is not None}
        for case in variable.cases:
            # Where cases overlap the variable has no value, so nothing is said of it there.
            others = [z3.Not(when) for other, when in stated.items() if other is not case]
            result = self.term(case.formula, setting)
            rounding = variable.declaration.rounding
            equal = value == (operators.rounded(result.value, rounding) if rounding else result.value)
            self.facts.append(z3.Implies(z3.And(stated.get(case, True), *others, result.defined), equal))

    def _operation(self, node: Operation, setting: Setting) -> Term:
        first = self.term(node.children[0], setting)
        if node.label in ("negate", "not"):
            return operators.unary(node.label, first)
        if node.label == "^":
            return operators.power(first, int(node.children[1].label))
        if node.label in ("in", "not in"):
            among = operators.among(first, [self.term(item, setting) for item in node.children[1].children])
            return among if node.label == "in" else operators.unary("not", among)
        return operators.binary(node.label, first, self.term(node.children[1], setting))

    def _call(self, node: Call, setting: Setting) -> Term:
        if node.label == "duration" and node.arguments[0].label in GRAINS:
            return Term(self._times(setting, node.arguments[0].label).hours_in(node.arguments[0].label))
        if node.label in PARTS:
            time = self.term(node.arguments[0], attrs.evolve(setting, shown=False))
            if self.for_example and node.label == "hour_of_day" and self._calendar.clock.zone:
                self._keys_named.add("date")
            part = self._times(setting).part(node.label, time.value)
            return Term(self._record_for_example(node, part, setting), time.defined)
        if node.label == "round":
            exact = self.term(node.arguments[0], setting)
            return Term(operators.rounded(exact.value, Rounding(*step_and_mode(node))), exact.defined)
        if FUNCTIONS[node.label].calculate or node.label in _UNKNOWN_TO_Z3:
            return self._unknown_function(node, setting)
        return operators.function(node.label, [self.term(argument, setting) for argument in node.arguments])

    def _unknown_function(self, node: Call, setting: Setting) -> Term:
        """All that z3 is told is that equal arguments give equal values, so no example may rest on it."""
        self.opaque.append(node)
        terms = [self.term(argument, setting) for argument in node.arguments]
        shape = setting.analysis.inference.shape(node, setting.grain)
        # Brackets are a whole column, for which its value at one key cannot stand.
        name = f"marginal {to_text(node.arguments[1])}" if node.label == "marginal" else node.label
        # These read other rows or days too, so only the very same call is known to be equal.
        name = to_text(node) if node.options or node.label == "outer" else name
        return Term(self._unknown(name, shape, [term.value for term in terms]), operators.all_defined(terms))

    def _times(self, setting: Setting, measured: str | None = None) -> TimeTerms:
        """An example names the date or period that is `measured`, unless it takes them all to have one length."""
        varies = (
            not is_plain(self._calendar) if measured == "period" else measured == "date" and self._calendar.clock.zone
        )
        if self.for_example and measured and varies:
            self._keys_named.add(measured)
            self.shown.setdefault(measured, (z3.Int(measured), Shape(measured)))
        first = setting.analysis.version.span.first
        return TimeTerms(self._calendar, self.facts, first if self.for_example else None)

    def _aggregate(self, node: Call, setting: Setting) -> Term:
        if self.for_example and _has_one_row_form(node, self._calendar) and not _has_spans(node, setting):
            return self._one_row(node, setting)
        self.opaque.append(node)
        index = next((at for at, other in enumerate(self._classes) if self.same(other, node)), len(self._classes))
        if index == len(self._classes):
            self._classes.append(node)
        shape = setting.analysis.inference.shape(node, setting.grain)
        keys = [self._key(name, setting) for name in sorted(shape.dimensions)]
        value = self._unknown(f"#{index}:{setting.grain}:{sorted(shape.dimensions)}", shape, keys)
        if node.label == "count":
            self.facts.append(z3.And(value >= 0, z3.IsInt(value)))
        elif _is_never_negative(node, setting):
            self.facts.append(value >= 0)
        return Term(self._record_for_example(node, value, setting))

    def _one_row(self, node: Call, setting: Setting) -> Term:
        time = next((name for name in node.over if name in GRAINS), None)
        self.summed.update(node.over)
        keys = {name: key for name, key in setting.keys.items() if name not in node.over}
        inner = attrs.evolve(setting, grain=time or setting.grain, keys=keys)
        where = self.term(node.options["where"], inner) if "where" in node.options else Term(z3.BoolVal(True))
        body = self.term(node.arguments[0], inner)
        if node.label not in ("sum", "count"):
            self.facts.append(where.value)
            return Term(body.value, operators.all_defined([where, body]))
        rows = self._rows_in(time, setting) if time and setting.grain else 1
        each = z3.If(body.value, z3.RealVal(1), 0) if node.label == "count" else body.value
        return Term(z3.If(where.value, rows * each, 0), z3.And(where.defined, z3.Implies(where.value, body.defined)))

    def _rows_in(self, time: str, setting: Setting) -> Any:
        """How many of a shorter time make up the formula's own."""
        if time == setting.grain or not setting.grain:
            return 1
        times = self._times(setting, setting.grain)
        if time == "date":
            return z3.RealVal(30) if is_plain(self._calendar) else times.days_in_period()
        if is_plain(self._calendar) and setting.grain == "period":
            return 30 * 24 * self._calendar.per_hour(time)
        return z3.simplify(times.hours_in(setting.grain) * self._calendar.per_hour(time))


def _earlier(name: str, steps: int) -> str:
    """A value some steps back in time is an unknown of its own."""
    return f"{name}'{steps}" if steps else name


def _is_never_negative(node: Call, setting: Setting) -> bool:
    """Uses only the columns' minimums, since variables and parameters may change during the days aggregated."""
    if node.label not in ("sum", "mean", "min", "max"):
        return False
    logic = Translator(for_example=False, follows=lambda _: False)
    time = setting.analysis.inference.time_of(node, setting.grain) or setting.grain
    each = logic.term(node.arguments[0], Setting(setting.analysis, time, shown=False)).value
    return bool(z3.is_real(each)) and logic.solve(each < 0) is False


def _has_spans(node: Call, setting: Setting) -> bool:
    time = setting.analysis.inference.time_of(node, setting.grain)
    return any(own and own not in GRAINS for own in (time, setting.grain))


def _has_one_row_form(node: Call, calendar: Calendar) -> bool:
    if node.label not in ("sum", "count", "mean", "min", "max") or node.options.keys() - {"over", "where"}:
        return False
    if any(isinstance(own, Call) and own.label == "outer" for own in node.walk()):
        return False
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
