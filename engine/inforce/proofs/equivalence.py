"""Proves that two versions of a variable have the same values, and says what the proof supposes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

import attrs
import z3

from inforce.diagnostics import listing
from inforce.formula.functions import is_total_so_far
from inforce.formula.normal_form import normal_form
from inforce.formula.tree import Call
from inforce.proofs.examples import ExampleFinder, OneRowFinder
from inforce.proofs.formulas import Translator, Trust
from inforce.proofs.operators import Term, differ, every
from inforce.proofs.premises import Premises, Reach, carrying
from inforce.proofs.settings import Setting
from inforce.proofs.solver import Z3_LOCK
from inforce.proofs.sources import sources_of, trees_of
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.premises import premises_of
from inforce.rulebook.variables.variable import Variable

_PROVISOS = {
    "definitions": "the variables in it are worked out by their rules and not supplied",
    "steady_parameters": "no parameter that it reads changes inside a period or a window",
    "complete": "no value that it reads is missing",
}


@attrs.frozen
class Proof:
    provisos: tuple[str, ...]
    # Whether both are also empty at the same keys, which a quotient or a running total that reads them can tell.
    as_empty: bool


def prove_equivalence(old: Variable, new: Variable, premises: Premises) -> Proof | None:
    """The premises' two sides are those of `old` and of `new`."""
    if not _are_comparable(old, new, *premises.sides):
        return None
    with Z3_LOCK:
        # A change of `parameters_at` is made for the very periods in which a parameter changes.
        most = Trust(definitions=True, complete=True, steady_parameters=_days_taken(old) == _days_taken(new))
        if trust := _least(most, _PROVISOS, lambda own: _proved(old, new, premises, own)):
            supposed = [words for name, words in _PROVISOS.items() if getattr(trust, name)]
        elif trust := _least(
            most, _PROVISOS.keys() - {"complete"}, lambda own: _have_same_sums(old, new, premises, own)
        ):
            supposed = [words for name, words in _PROVISOS.items() if getattr(trust, name) and name != "complete"]
            logic = Translator(premises, attrs.evolve(trust, complete=False))
            if not logic.is_impossible(z3.Not(every(own.defined for own in _terms(old, new, logic)))):
                supposed.append("neither is refused for a missing value or a division by zero")
        else:
            return None
        as_empty = _proved(old, new, premises, trust, as_empty=True)
    return Proof((*supposed, *_row_provisos(old, new, *premises.sides)), as_empty)


def _least(trust: Trust, optional: Collection[str], proves: Callable[[Trust], bool]) -> Trust | None:
    """As little as the proof can do with. None if it fails even with all of it."""
    if not proves(trust):
        return None
    for name in (name for name in _PROVISOS if name in optional):
        less = attrs.evolve(trust, **{name: False})
        trust = less if less != trust and proves(less) else trust
    return trust


def _have_same_sums(old: Variable, new: Variable, premises: Premises, trust: Trust) -> bool:
    """Whether they agree, where both have a value, once their sums are split and their factors moved out."""
    normal = [_normal(own, side, premises, trust) for own, side in zip((old, new), premises.sides, strict=True)]
    if [list(own.formulas()) for own in normal] == [list(own.formulas()) for own in (old, new)]:
        return False
    return _proved(normal[0], normal[1], premises, trust)


def _normal(variable: Variable, side: Analysis, premises: Premises, trust: Trust) -> Variable:
    def is_steady(name: str, on_any_days: bool) -> bool:
        found, reach = closure(side, [name]), Reach.ANY_DAY if on_any_days else Reach.PERIOD
        written = (own for own in found.tables if side.vocabulary.tables[own].written)
        names = [*found.variables, *found.parameters, *written]
        return trust.steady_parameters and all(premises.is_steady(own, reach) for own in names)

    cases, time = [], variable.declaration.time
    for case in variable.cases:
        known = premises_of(side, case.choices)
        known = attrs.evolve(known, is_steady=is_steady) if case.choices.parameters_at == "own-time" else known
        when = case.when and normal_form(case.when, time, known)
        cases.append(attrs.evolve(case, when=when, formula=normal_form(case.formula, time, known)))
    return attrs.evolve(variable, cases=tuple(cases))


def telling_values(
    old: Variable, new: Variable, premises: Premises, supplied: Collection[str], one_row: bool = False
) -> dict[str, str]:
    """Inputs and times that may tell the two apart, by name. Only the engine can say whether they do."""
    if not _are_comparable(old, new, *premises.sides):
        return {}
    with Z3_LOCK:
        finder = (OneRowFinder if one_row else ExampleFinder)(premises, supplied, may_set=True)
        was, now = _terms(old, new, finder)
        claims = z3.And(was.defined, now.defined, was.value != now.value), differ(was, now)
        return next(filter(None, (finder.find(claim, finder.inputs, sizable=True) for claim in claims)), {})


def _are_comparable(old: Variable, new: Variable, before: Analysis, after: Analysis) -> bool:
    """Between two rulebooks, the same words may speak of other hours, periods and ids."""

    def frame(variable: Variable, side: Analysis) -> object:
        book, dimensions = side.timeline.book, side.vocabulary.dimensions
        shared = sorted(before.vocabulary.dimensions.keys() & after.vocabulary.dimensions.keys())
        ids = [attrs.evolve(dimensions[name], description="") for name in shared]
        return side.symbols[variable.name].shape, carrying(variable), book.calendar, book.spread, ids

    return frame(old, before) == frame(new, after)


def _days_taken(variable: Variable) -> set[str]:
    return {case.choices.parameters_at for case in variable.cases}


def _terms(old: Variable, new: Variable, logic: Translator) -> tuple[Term, Term]:
    before, after = (Setting.of(side, new.declaration.time) for side in logic.premises.sides)
    return logic.variable(old, before), logic.variable(new, after)


def _proved(old: Variable, new: Variable, premises: Premises, trust: Trust, as_empty: bool = False) -> bool:
    logic = Translator(premises, trust)
    was, now = _terms(old, new, logic)
    return logic.is_impossible(was.filled != now.filled if as_empty else differ(was, now))


def _row_provisos(old: Variable, new: Variable, before: Analysis, after: Analysis) -> Iterator[str]:
    """Equal values are not all: what a formula reads decides which keys it has, and which checks are made."""
    was, now = sources_of(trees_of(old), before), sources_of(trees_of(new), after)
    if tables := sorted({name for name, _ in was.tables ^ now.tables}):
        yield f"no id is listed only in {listing(tables, 'or')}"
    if quoted := sorted(was.quoted ^ now.quoted):
        yield f"the data lists {listing(quoted)}"
    if guarded := sorted((was.guarded ^ now.guarded) - {new.name}):
        yield f"the data passes the checks on {listing(guarded)}"
    if new.dimensions and _skips(old) != _skips(new):
        yield "it has a value at every key"


def _skips(variable: Variable) -> tuple[bool, bool]:
    """Whether its result may leave out keys at which it is missing: by `keys: found`, or by having nothing to take."""
    case, *others = variable.cases
    whole = case.formula if isinstance(case.formula, Call) and not others and case.when is None else None
    over_ids = whole and whole.label == "running_total" and not is_total_so_far(whole)
    chooses = whole and (over_ids or whole.options.keys() & {"where", "by"})
    return case.choices.keys_found, bool(whole and chooses and whole.label not in ("sum", "count", "apportion"))
