"""Translates variables and formulas to z3 terms, for proofs.

`Translator.term` walks a type-checked tree. A variable is written out in place where the premises allow, and is
otherwise an unknown, like a column. A function over other rows, such as a sum, is an unknown too, so a proof holds for
any number of rows. Two such functions share an unknown only after a proof of their own, that their terms are the same.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import attrs
import z3

from inforce.calendar import GRAINS, day_number, is_finer, parse_span
from inforce.decimals import parse_number
from inforce.formula.functions import FUNCTIONS, is_aggregate
from inforce.formula.printer import to_text
from inforce.formula.rounding import step_and_mode
from inforce.formula.tree import Call, Moment, Node, Number, Operation, Reference, Text, looked_up
from inforce.formula.units import is_quantity
from inforce.proofs import operators
from inforce.proofs.operators import EMPTY, FALSE, TRUE, Term, differ, every, holds, some
from inforce.proofs.premises import Premises, Reach
from inforce.proofs.settings import Setting
from inforce.proofs.solver import find_model
from inforce.proofs.sources import sources_of
from inforce.proofs.times import PARTS, TimeTerms, date_in_period
from inforce.proofs.unknowns import Unknowns
from inforce.rulebook.model import Rounding
from inforce.rulebook.variables.variable import Variable

_MAX_DEFINITIONS = 200
# A value at one row says nothing of these.
_READ_WHOLE = ("given", "at_start", "outer")
_UNKNOWN_TO_Z3 = ("first_day", "last_day", "add_days", "marginal", "duration")
Placed = tuple[Call, Setting]


@attrs.frozen
class Trust:
    """What a proof takes for granted, beyond the meaning of the language."""

    # That variables are worked out by their rules, and not supplied.
    definitions: bool = False
    # That no value which is read is missing.
    complete: bool = False
    # That a parameter which no amendment changes within reach has one value throughout.
    steady_parameters: bool = False
    # And that this is the value in the rules, where a run could set another.
    values: bool = False


class Translator:
    def __init__(self, premises: Premises, trust: Trust) -> None:
        self.premises, self.trust = premises, trust
        self.calendar = premises.sides[-1].timeline.book.calendar
        self.unknowns = Unknowns(self.calendar, trust.complete)
        self.times_named: set[str] = set()
        self._functions: list[tuple[Placed, int, int]] = []
        # Each with its keys, because z3 gives the id of a freed term to the next one.
        self._written_out: dict[Hashable, tuple[Term, Any]] = {}

    def is_impossible(self, claim: Any) -> bool:
        return find_model([claim, *self.facts()]) is False

    def facts(self) -> list[Any]:
        dated = {"date", "period"} <= self.times_named
        return self.unknowns.facts + ([date_in_period(self.calendar.periods)] if dated else [])

    def variable(self, variable: Variable, setting: Setting) -> Term:
        """By its cases, its rounding and its `for_each` rows."""
        result, declared = self._cases(variable, setting), variable.declaration
        if declared.rounding:
            result = attrs.evolve(result, value=operators.rounded(result.value, declared.rounding))
        if variable.for_each is None:
            return result
        member, shape = self.member(variable, setting), setting.analysis.symbols[variable.name].shape
        if shape.kind == "number" and is_quantity(shape.unit, declared.output):
            return operators.choice(member, result, EMPTY)
        return Term(result.value, every([holds(member), result.defined]), some([z3.Not(member.value), result.filled]))

    def member(self, variable: Variable, setting: Setting) -> Term:
        """Whether these keys are among a variable's `for_each` rows. The table may have more keys or a shorter time."""
        rows, setting = variable.for_each, attrs.evolve(setting.choosing(variable.cases[0].choices), shown=False)
        if rows is None:
            return Term(TRUE)
        shape = setting.shape(rows)
        if shape.dimensions <= set(variable.dimensions) and not is_finer(shape.grain, variable.grain):
            return self.term(rows, setting)
        kept = sorted(shape.dimensions.intersection(variable.dimensions))
        marks = "".join(self._mark(own, setting) for own in rows.walk() if isinstance(own, Reference))
        name = f"any {to_text(rows)}{marks} by {kept} and {setting.grain}"
        return Term(self.unknowns.condition(name, [self._key(own, setting) for own in kept]))

    def _cases(self, variable: Variable, setting: Setting) -> Term:
        stated, ruled_in, otherwise, needed = [], [], None, []
        for case in variable.cases:
            own = setting.choosing(case.choices)
            formula = self.term(case.formula, own)
            if case.when is None:
                otherwise = formula
                continue
            when, is_single = self.term(case.when, own), own.is_single(case.when)
            stated.append((when, formula))
            ruled_in += [holds(when)] if is_single else []
            needed.append((z3.Or(z3.Not(when.defined), when.value) if is_single else TRUE, formula))
        result = operators.by_cases(stated, otherwise)
        if not stated or not z3.is_real(result.value):
            return result
        # It is zero where every formula that is not ruled out for the whole period is empty, unless all are ruled out.
        needed += [(z3.Not(some(ruled_in)) if ruled_in else TRUE, otherwise)] if otherwise else []
        filled = some(every([possible, formula.filled]) for possible, formula in needed)
        filled = some([filled, z3.Not(some(possible for possible, _ in needed))])
        return attrs.evolve(operators.zero_where_empty(result, filled), filled=every([filled, result.filled]))

    def term(self, node: Node, setting: Setting) -> Term:
        if isinstance(node, Number):
            return Term(z3.RealVal(str(node.value))) if node.value else EMPTY
        if isinstance(node, Text):
            return Term(self.unknowns.id(node.label))
        if isinstance(node, Moment):
            span = parse_span(node.label)
            return Term(z3.IntVal(day_number(span.first) if len(node.label) > 7 else self.calendar.period_of(span)))
        if isinstance(node, Operation):
            return self._operation(node, setting)
        if found := looked_up(node.arguments[0] if isinstance(node, Call) and node.label == "listed" else node):
            return self.noted(node, self.reference(*found, setting), setting)
        assert isinstance(node, Call)
        if node.label in _READ_WHOLE or (node.options and node.label != "round"):
            return self.over_rows(node, setting)
        return self._call(node, setting)

    def noted(self, node: Node, term: Term, setting: Setting) -> Term:
        """Told of each part that an example would list."""
        return term

    def times(self, setting: Setting, measured: str | None = None) -> TimeTerms:
        return TimeTerms(self.calendar, self.unknowns.facts, None)

    def relies_on(self, name: str, reach: Reach) -> bool:
        return self.premises.is_steady(name, reach)

    def _key(self, name: str, setting: Setting) -> Any:
        if name in setting.keys:
            return setting.keys[name]
        return self.unknowns.value(name, setting.analysis.symbols[name].shape)

    def reference(self, node: Reference, steps: int, setting: Setting) -> Term:
        symbol = setting.analysis.symbols[node.label]
        if symbol.role in ("dimension", "time"):
            self.times_named.add(node.label)
            return Term(self._key(node.label, setting))
        bound = {name: self.term(key, attrs.evolve(setting, shown=False)) for name, key in node.bindings.items()}
        names = sorted(symbol.shape.dimensions)
        keys = {name: bound[name].value if name in bound else self._key(name, setting) for name in names}
        term = self.at_keys(node, steps, keys, setting)
        return attrs.evolve(term, defined=every(own.defined for own in (term, *bound.values())))

    def at_keys(self, node: Reference, steps: int, keys: Mapping[str, Any], setting: Setting) -> Term:
        analysis, name, at = setting.analysis, node.label, list(keys.values())
        symbol = analysis.symbols[name]
        if symbol.role == "variable" and not steps and (term := self._definition(name, keys, setting)):
            return term
        # A value some steps back in time is an unknown of its own.
        mark = self._mark(node, attrs.evolve(setting, reach=Reach.ANY_DAY) if steps else setting) + f"'{steps}"
        if symbol.role == "variable":
            return self.unknowns.anything(name + mark, symbol.shape, at)
        if symbol.role == "parameter":
            if self.trust.values and self.relies_on(name, setting.reach):
                return Term(self.written_value(name, setting))
            defined = TRUE if self.premises.has_value(name, setting.reach) else self.unknowns.defined(name + mark, [])
            return Term(self.unknowns.value(name + mark, symbol.shape), defined)
        table = analysis.vocabulary.tables[node.name]
        if symbol.role == "table":
            return self.unknowns.listed(table, mark, at)
        return self.unknowns.column(table, table.column(node.column), symbol.shape, mark, at, analysis.timeline.book)

    def written_value(self, name: str, setting: Setting) -> Any:
        own = setting.analysis.version.parameters[name]
        assert own.value is not None
        return self.unknowns.id(own.value) if own.choices else z3.RealVal(str(parse_number(own.value)))

    def _mark(self, node: Reference, setting: Setting) -> str:
        """Keeps apart what has one name but may be two things: on the two sides, or under two days' rules."""
        analysis, symbol = setting.analysis, setting.analysis.symbols[node.name]
        mark = "" if self.premises.is_shared(node.name) else f" on side {self.premises.sides.index(analysis)}"
        if symbol.role == "parameter" or symbol.is_written:
            is_one = self.trust.steady_parameters and self.relies_on(node.name, max(setting.reach, Reach.PERIOD))
            return mark if is_one else f"{mark} at {setting.rules_day}"
        return f"{mark} at {setting.rules_day}" if symbol.role == "variable" and not symbol.shape.time else mark

    def _definition(self, name: str, keys: Mapping[str, Any], reader: Setting) -> Term | None:
        declared = reader.analysis.declarations[name]
        if not self.trust.definitions or declared.is_carried or declared.span:
            return None
        setting = reader.for_variable(declared.grain, keys)
        key = name, setting.analysis, setting.rules_day, setting.reach, tuple(own.get_id() for own in keys.values())
        if key not in self._written_out:
            if len(self._written_out) >= _MAX_DEFINITIONS or not self.relies_on(name, setting.reach):
                return None
            self._written_out[key] = self.variable(setting.analysis.variable(name), setting), keys
        return self._written_out[key][0]

    def _operation(self, node: Operation, setting: Setting) -> Term:
        first = self.term(node.children[0], setting)
        if node.label in ("negate", "not"):
            return operators.unary(node.label, first)
        if node.label == "^":
            return operators.power(first, int(node.children[1].label))
        if node.label in ("in", "not in"):
            among = operators.among(first, [self.term(item, setting) for item in node.children[1].children])
            return among if node.label == "in" else operators.unary("not", among)
        second = self.term(node.children[1], setting)
        result = operators.binary(node.label, first, second)
        if node.label == "/" and not setting.is_single(node):
            return operators.zero_where_empty(result, first.filled)
        if node.label != "/":
            return result
        # One value for the whole period is as empty as its numerator only if the rules alone give its divisor.
        divisor = node.children[1]
        by_data = FALSE if isinstance(divisor, Number) else self.unknowns.condition(f"{to_text(divisor)} is data", [])
        return attrs.evolve(result, filled=some([first.filled, by_data]))

    def _call(self, node: Call, setting: Setting) -> Term:
        first = node.arguments[0]
        if node.label == "duration" and first.label in GRAINS:
            return Term(self.times(setting, first.label).hours_in(first.label))
        if node.label in PARTS:
            time = self.term(first, attrs.evolve(setting, shown=False))
            return self.noted(node, Term(self.times(setting).part(node.label, time.value), time.defined), setting)
        if node.label == "round":
            exact = self.term(first, setting)
            return attrs.evolve(exact, value=operators.rounded(exact.value, Rounding(*step_and_mode(node))))
        if node.label == "marginal":
            return self._marginal(node, setting)
        terms = [self.term(argument, setting) for argument in node.arguments]
        if not (FUNCTIONS[node.label].calculate or node.label in _UNKNOWN_TO_Z3):
            return operators.function(node.label, terms)
        # All that z3 is told is that equal arguments give equal values.
        name, values = f"{node.label} of a {setting.shape(first).kind}", [own.value for own in terms]
        name += first.label if first.label in (*self.calendar.spans, *setting.analysis.inference.owners) else ""
        defined = every([*(own.defined for own in terms), *[self.unknowns.defined(name, values)] * (len(terms) > 1)])
        return Term(self.unknowns.value(name, setting.shape(node), values), defined)

    def _marginal(self, node: Call, setting: Setting) -> Term:
        amount, scale = self.term(node.arguments[0], setting), node.arguments[1]
        marks = "".join(self._mark(own, setting) for own in scale.walk() if isinstance(own, Reference))
        dimensions = sorted(setting.shape(node).dimensions & setting.shape(scale).dimensions)
        keys = [amount.value, *(self._key(own, setting) for own in dimensions)]
        charge = self.unknowns.anything(f"marginal {to_text(scale)}{marks} {dimensions}", setting.shape(node), keys)
        return Term(charge.value, every([charge.defined, amount.defined]), every([charge.filled, amount.filled]))

    def over_rows(self, node: Call, setting: Setting) -> Term:
        index = filled_like = len(self._functions)
        for other, its_index, its_filling in self._functions:
            if self._are_same(other, (node, setting), as_empty=False):
                index = its_index
                if self._are_same(other, (node, setting), as_empty=True):
                    filled_like = its_filling
                    break
        else:
            self._functions.append(((node, setting), index, filled_like))
        shape = setting.shape(node)
        keys = [self._key(name, setting) for name in sorted(shape.dimensions)]
        term = self.unknowns.anything(f"#{index}", shape, keys, f"#{filled_like}")
        if node.label in ("sum", "count", "mean", "min", "max") and shape.kind == "number":
            self.unknowns.facts += self._bounds(node, term, setting)
        return self.noted(node, term, setting)

    def _bounds(self, node: Call, whole: Term, setting: Setting) -> Iterator[Any]:
        """What follows for a function from what holds of each of its terms."""
        inner = setting.for_terms(node)
        key = node, inner.analysis, inner.grain, inner.rules_day, inner.reach, inner.choices, self.trust
        # Without this, a sum inside sums is examined again for each that holds it.
        if key not in self.premises.bounds:
            self.premises.bounds[key] = self._examine(node, setting)
        is_never_negative, is_never_missing = self.premises.bounds[key]
        if node.label == "count":
            yield z3.IsInt(whole.value)
        if is_never_negative:
            yield whole.value >= 0
        if is_never_missing:
            yield whole.defined

    def _examine(self, node: Call, setting: Setting) -> tuple[bool, bool]:
        """Whether a function is never negative, and whether it is never missing."""
        logic = Translator(self.premises, self.trust)
        where, each = logic._terms(node, setting)
        is_never_negative = node.label == "count" or logic.is_impossible(
            z3.And(holds(where), each.defined, each.value < 0)
        )
        is_plain_total = node.label in ("sum", "count") and not node.options.keys() - {"over", "where", "by"}
        # A window is missing where a table has no rows for one of its periods.
        if not is_plain_total or self.trust.complete or setting.for_terms(node).reach == Reach.ANY_DAY:
            return is_never_negative, False
        is_there = z3.And(where.defined, z3.Implies(where.value, each.defined))
        return is_never_negative, logic.is_impossible(z3.Not(is_there))

    def _terms(self, node: Call, setting: Setting) -> tuple[Term, Term]:
        """Whether a function takes a term, and that term, at any one row."""
        inner, where = setting.for_terms(node), Term(TRUE)
        for condition in setting.analysis.inference.conditions(node, inner.grain):
            where = operators.binary("and", where, self.term(condition, inner))
        return where, self.term(node.arguments[0], inner)

    def _are_same(self, one: Placed, other: Placed, as_empty: bool) -> bool:
        """Whether two functions run over the same rows and have the same terms there."""
        (first, here), (second, there) = one, other
        if (first.label, set(first.over), here.grain) != (second.label, set(second.over), there.grain):
            return False
        if here.shape(first).dimensions != there.shape(second).dimensions:
            return False
        same_rules = (here.rules_day, here.choices.parameters_at) == (there.rules_day, there.choices.parameters_at)
        if here.choices.keys_found != there.choices.keys_found and set(first.over) - set(GRAINS):
            return False
        if first == second and same_rules and self._is_shared(first):
            return True
        if not is_aggregate(first) or first.label == "percentile":
            return False
        rest = [{k: v for k, v in own.options.items() if k not in ("over", "where", "by")} for own in (first, second)]
        reads_own_row = rest[0] or any(own.label == "outer" for own in first.walk())
        if rest[0] != rest[1] or (reads_own_row and not same_rules) or not all(map(self._is_shared, rest[0].values())):
            return False
        if not sources_of([first], here.analysis).finds_ids_like(sources_of([second], there.analysis)):
            return False
        logic = Translator(self.premises, self.trust)
        (kept, term), (other_kept, other_term) = logic._terms(first, here), logic._terms(second, there)
        if first.label in ("sum", "count") and not rest[0].keys() & {"last", "top"}:
            nothing = EMPTY if first.label == "sum" else Term(FALSE)
            term, other_term = operators.choice(kept, term, nothing), operators.choice(other_kept, other_term, nothing)
            differs = differ(term, other_term)
        else:
            differs = z3.Or(differ(kept, other_kept), z3.And(kept.value, differ(term, other_term)))
            if as_empty and (kept.value is TRUE) != (other_kept.value is TRUE):
                return False
        return logic.is_impossible(z3.Or(differs, term.filled != other_term.filled) if as_empty else differs)

    def _is_shared(self, tree: Node) -> bool:
        return all(self.premises.is_shared(own.label) for own in tree.walk() if isinstance(own, Reference))
