"""A variable's meaning as a SymPy expression. docs/equations.md says how names, ids and times appear in it."""

from __future__ import annotations

import operator
from collections.abc import Callable

import attrs
import sympy

from inforce.algebra.functions import NO_VALUE, Expression, If, divided, rounded
from inforce.algebra.scope import Scope, holds, indexed
from inforce.algebra.terms import Over, later_day, marginal, over_ids
from inforce.calendar import GRAINS, is_finer
from inforce.diagnostics import misuse, suggestion
from inforce.formula.functions import FUNCTIONS, is_aggregate, is_ordered
from inforce.formula.printer import to_text
from inforce.formula.rounding import step_and_mode
from inforce.formula.tree import Call, Moment, Node, Number, Operation, Reference, Text, looked_up
from inforce.formula.units import is_quantity
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.premises import premises_of
from inforce.rulebook.variables.variable import Case, Variable

_OPERATORS: dict[str, Callable[..., Expression]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divided, "^": operator.pow},
    **{"==": sympy.Eq, "!=": sympy.Ne, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge},
    **{"and": sympy.And, "or": sympy.Or, "not": sympy.Not, "negate": operator.neg},
}


def formula_of(analysis: Analysis, name: str, with_rounding: bool = True) -> Expression:
    """With all its cases, its `for_each` and its rounding. For a condition it is a truth value."""
    if name not in analysis.definitions:
        message = f"no variable is called '{name}' in version {analysis.version.label}"
        raise misuse(message, suggestion(name, analysis.declarations, "Run inforce show for the provisions."))
    variable = analysis.variable(name)
    declared, scopes = variable.declaration, {case: _scope_of(analysis, variable, case) for case in variable.cases}
    values = {case: translate(case.formula, scope) for case, scope in scopes.items()}
    conditions = {case: translate(case.when, scope) for case, scope in scopes.items() if case.when}
    otherwise = [value for case, value in values.items() if not case.when]
    listed = variable.for_each and _has_rows(variable.for_each, scopes[variable.cases[0]])
    if variable.is_condition:
        holding = [sympy.And(when, values[case]) for case, when in conditions.items()]
        value = sympy.Or(*holding, *(sympy.And(~sympy.Or(*conditions.values()), own) for own in otherwise))
        return value if listed is None else sympy.ITE(listed, value, holds(NO_VALUE))
    value = _first_of([(values[case], when) for case, when in conditions.items()], (*otherwise, NO_VALUE)[0])
    if declared.rounding and with_rounding:
        value = rounded(value, declared.rounding.step, declared.rounding.mode)
    if listed is None:
        return value
    return _first_of(
        [(value, listed)], 0 if is_quantity(analysis.symbols[name].shape.unit, declared.output) else NO_VALUE
    )


def symbol_of(analysis: Analysis, name: str) -> Expression:
    """The variable at its own indices, as another formula reads it."""
    return indexed(name, map(sympy.Symbol, _keys_of(analysis, name)))


def _has_rows(table: Reference, scope: Scope) -> Expression:
    """A `for_each` table may have more keys than the variable, or a shorter time, and then any one row will do."""
    shape = scope.analysis.inference.shape(table, scope.grain)
    if shape.grain and not scope.grain:
        scope = attrs.evolve(scope.at({"period": sympy.Symbol("period")}), grain="period")
    terms = over_ids(scope, sorted(shape.dimensions - scope.keys.keys()))
    inner, limits = terms.scope, terms.limits
    if shape.grain and is_finer(shape.grain, scope.grain):
        index, inner = inner.index(shape.grain)
        inner, limits = inner.moved(shape.grain, index, inside=True), (*limits, (index, *scope.ends(shape.grain)))
    listed = _read(table, inner, "listed")
    return sympy.Sum(listed.lhs, *limits) > 0 if limits else listed


def _first_of(cases: list[tuple[Expression, Expression]], otherwise: Expression) -> Expression:
    # SymPy would multiply a condition out by any `Piecewise` in it.
    pairs = [(value, when.replace(sympy.Piecewise, _as_ifs)) for value, when in cases]
    return sympy.Piecewise(*pairs, (otherwise, True))


def _as_ifs(*pairs: Expression) -> Expression:
    (value, condition), *rest = pairs
    return If(condition, value, _as_ifs(*rest)) if rest else value


def _scope_of(analysis: Analysis, variable: Variable, case: Case) -> Scope:
    time, calendar = variable.declaration.time, analysis.timeline.book.calendar
    longer = [name for name in GRAINS if not is_finer(name, time)]
    spans = [name for name in calendar.spans if calendar.lies_in(time, name)]
    keys = {name: sympy.Symbol(name) for name in map(str, (*variable.dimensions, *longer, *spans))}
    return Scope(analysis, premises_of(analysis, case.choices), time, keys, frozenset(keys.values()))


def _keys_of(analysis: Analysis, name: str) -> list[str]:
    """The indices of a variable or a table: its dimensions as they are declared, and then its time."""
    source = analysis.declarations.get(name) or analysis.vocabulary.tables.get(name)
    dimensions, time = [str(own) for own in source.dimensions] if source else [], analysis.symbols[name].shape.time
    return [*dimensions, *([time] if time and time not in dimensions else [])]


def translate(node: Node, scope: Scope) -> Expression:
    """The tree must be type-checked, with its named functions written out."""
    match node:
        case Number():
            return sympy.Rational(node.value)
        case Text():
            return sympy.Symbol(to_text(node))
        case Moment():
            return scope.times.moment(node.label)
        case Reference() if scope.analysis.symbols[node.label].role in ("dimension", "time"):
            return scope.key(node.label)
        case Reference():
            return _read(node, scope)
        case Operation():
            return _operation(node, scope)
    assert isinstance(node, Call)
    if is_aggregate(node) or is_ordered(node):
        return getattr(Over(translate, node, scope), node.label)()
    if (function := FUNCTIONS[node.label]).calculate:
        value = scope.times.function(node.label)(*_values(node, scope))
        return holds(value) if function.gives == "condition" else value
    return _CALLS[node.label](node, scope)


def _values(node: Call, scope: Scope) -> list[Expression]:
    return [translate(own, scope) for own in node.arguments]


def _is_condition(node: Node, scope: Scope) -> bool:
    return scope.analysis.inference.shape(node, scope.grain).kind == "condition"


def _operation(node: Operation, scope: Scope) -> Expression:
    first, last = node.children[0], node.children[-1]
    if node.label in ("in", "not in"):
        among = sympy.Or(*(_operation(Operation.of("==", first, item), scope) for item in last.children))
        return among if node.label == "in" else ~among
    values = [translate(own, scope) for own in node.children]
    if node.label in ("==", "!=") and _is_condition(first, scope):
        return (sympy.Equivalent if node.label == "==" else sympy.Xor)(*values)
    value = _OPERATORS[node.label](*values)
    if node.label in ("*", "/"):
        # SymPy cancels x / x to 1. Where x is zero, a formula gives zero or nothing (law 2).
        divisors = _divisors(values[0]) | _divisors(values[1] if node.label == "*" else divided(1, values[1]))
        if cancelled := divisors - _divisors(value):
            return scope.choice(sympy.Or(*(sympy.Eq(own, 0) for own in cancelled)), 0, value)
    return value


def _divisors(product: Expression) -> set[Expression]:
    return {own.base for own in sympy.Mul.make_args(product) if own.is_Pow and own.exp.is_negative}


def _read(node: Node, scope: Scope, asked: str = "") -> Expression:
    """A name or `previous` of one. `asked` is `listed` or `given` where its value is not what is wanted."""
    found = looked_up(node)
    assert found
    reference, steps = found
    shape, label = scope.analysis.symbols[reference.label].shape, reference.label
    keys = {
        name: translate(reference.bindings[name], scope) if name in reference.bindings else scope.key(name)
        for name in _keys_of(scope.analysis, reference.name)
    }
    if steps and shape.time and scope.is_time(shape.time):
        keys[shape.time] -= steps
    elif steps:
        # The spans of a register, such as bills, are not numbered in order of time.
        label = f"previous({label})"
    value = scope.read(f"{asked}({label})" if asked else label, reference.name, list(keys.values()))
    return holds(value) if asked or shape.kind == "condition" else value


def _if(node: Call, scope: Scope) -> Expression:
    return (sympy.ITE if _is_condition(node, scope) else scope.choice)(*_values(node, scope))


def _extreme(node: Call, scope: Scope) -> Expression:
    values = _values(node, scope)
    return (sympy.Max if node.label == "max" else sympy.Min)(*values, evaluate=all(own.is_Number for own in values))


def _at_start(node: Call, scope: Scope) -> Expression:
    start = scope.moved("interval", scope.ends("interval")[0], inside=True)
    return translate(node.arguments[0], start.at({"date": scope.days()[0]}))


def _outer(node: Call, scope: Scope) -> Expression:
    assert scope.outer
    return translate(node.arguments[0], scope.outer.beside(scope))


def _days_of(node: Call, scope: Scope) -> tuple[Expression, Expression]:
    (time,) = node.arguments
    if scope.analysis.inference.shape(time, scope.grain).kind == "period":
        return scope.times.days("period", translate(time, scope))
    return scope.days(time.label)


def _duration(node: Call, scope: Scope) -> Expression:
    time, calendar = node.arguments[0].label, scope.times.calendar
    if is_finer(time, "date"):
        return sympy.Rational(1, calendar.per_hour(time))
    return (
        sympy.Integer(24) if time == "date" and not calendar.clock.zone else scope.times.hours_in(_days_of(node, scope))
    )


_CALLS: dict[str, Callable[[Call, Scope], Expression]] = {
    "if": _if,
    "min": _extreme,
    "max": _extreme,
    "abs": lambda node, scope: sympy.Abs(*_values(node, scope)),
    "floor": lambda node, scope: sympy.floor(*_values(node, scope)),
    "round": lambda node, scope: rounded(translate(node.arguments[0], scope), *step_and_mode(node)),
    "marginal": lambda node, scope: marginal(translate, node, scope),
    "listed": lambda node, scope: _read(node.arguments[0], scope, "listed"),
    "given": lambda node, scope: _read(node.arguments[0], scope, "given"),
    "previous": _read,
    "at_start": _at_start,
    "outer": _outer,
    "duration": _duration,
    "first_day": lambda node, scope: _days_of(node, scope)[0],
    "last_day": lambda node, scope: _days_of(node, scope)[1],
    "add_days": lambda node, scope: later_day(
        translate, node.listed("where"), translate(node.arguments[0], scope), translate(node.arguments[1], scope), scope
    ),
}
