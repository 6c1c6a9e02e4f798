"""Works out where a step can be other than zero or false, so that only those rows are computed.

The answer, a support, may hold too many keys but never too few: a key at which the step is missing is in it. Sums and
products pass their operands' supports on. For anything else, such as `max(usage - 20, 0)`, the widest tables are taken
out: the step is worked out at their rows, and elsewhere it equals what is left with those rows absent, here
`max(-20, 0)`. That rest varies by fewer keys, and is often plainly zero.
"""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from inforce.calendar import finest, within_period
from inforce.plan.constants import VARIES, is_zero
from inforce.plan.functions import Aggregate, Function, HasTerms, Ranked
from inforce.plan.rows import (
    EVERYWHERE,
    Among,
    Clause,
    Equation,
    Fixed,
    Listing,
    Rows,
    Support,
    both,
    covers,
    either,
    is_narrower,
    rows_of,
)
from inforce.plan.steps import (
    TRUE,
    ZERO,
    Apply,
    Cases,
    Column,
    Constant,
    Defined,
    Earlier,
    Key,
    LookUp,
    Outer,
    Parameter,
    Picked,
    Step,
    Time,
    Wrapper,
    remembered,
    zero_of,
)


@remembered
def lists_itself(step: Step) -> bool:
    """Whether a step can be tabulated without being told which ids are wanted."""
    if isinstance(step, Function):
        return all(covers(own.rows.support, step.groups) for own in step.terms)
    if isinstance(step, Defined | Earlier):
        return all(covers(nonzero(own), step.dimensions) for own in step.inputs)
    if isinstance(step, Outer):
        return covers(nonzero(step.value), step.value.dimensions)
    return isinstance(step, Among | Picked)


def tested(step: Step) -> Support:
    return (Clause(filters=(step,)),) if step.known is VARIES or is_zero(step.known) else EVERYWHERE


@remembered
def nonzero(step: Step) -> Support:
    # A parameter of zero still gives rows, so that a run can say which amounts rested on it.
    if isinstance(step, Constant):
        return () if is_zero(step.value) and not isinstance(step, Parameter) else EVERYWHERE
    if step.kind not in ("number", "condition"):
        return EVERYWHERE
    support = _nonzero(step)
    loose = [clause for clause in support if not clause.listings and not clause.equations]
    return tested(step) if len(loose) > 1 else support


def _nonzero(step: Step) -> Support:
    match step:
        case Column():
            return rows_of(step.read) if step.absent_is_zero else tested(step)
        case Among() | Picked():
            return rows_of(step)
        case HasTerms():
            return rows_of(step.total)
        case LookUp():
            lost = (tested(Apply("condition", "is_missing", (key,))) for key in _computed(step.keys))
            return either(seen_through(nonzero(step.value), step.keys), *lost)
        case Defined(is_carried=True):
            return rows_of(step) if lists_itself(step) else EVERYWHERE
        case Defined():
            # A filter stays inside its variable, so that what it rules out is traced to that rule.
            return tuple(
                attrs.evolve(clause, filters=tuple(_inside(own, step) for own in clause.filters))
                for clause in nonzero(step.value)
            )
        case Wrapper():
            return nonzero(step.value)
        case Earlier() | Outer() | Function(absent_is_zero=True) if lists_itself(step) and not step.is_single:
            return rows_of(step)
        case Cases() if any(not own.when for own in step.branches):
            # Where a condition holds, another may too, so the step can be missing though its formula is zero.
            return either(*(nonzero(own.when or own.formula) for own in step.branches if own.formula))
        case Apply():
            return _of_operation(step)
    return _by_absence(step)


def _of_operation(step: Apply) -> Support:
    first, *rest = step.operands
    match step.operation:
        case "negate" | "abs" | "floor":
            return nonzero(first)
        case "+" | "-" | "or":
            return either(nonzero(first), nonzero(rest[0]))
        case "*" | "and":
            return both(nonzero(first), nonzero(rest[0]))
        case "/":
            undefined = Apply("condition", "==", (rest[0], ZERO))
            return either(nonzero(first), () if undefined.known is False else nonzero(undefined))
        case "if":
            return either(both(nonzero(first), nonzero(rest[0])), nonzero(rest[1]))
        case "==" if equation := equation_in(step):
            return (Clause(equations=(equation,)),)
    return _by_absence(step)


def equation_in(step: Apply) -> Equation | None:
    for one, other in (step.operands, step.operands[::-1]) if step.operation == "==" else ():
        if isinstance(one, Key) and one.name not in other.dimensions:
            return Equation(one.name, other, step)
        if isinstance(one, Time) and one.kind in ("date", "period"):
            return Equation(one.kind, other, step)
    return None


def _by_absence(step: Step) -> Support:
    if step.is_single or not step.inputs:
        return tested(step)
    support, rest = opened(step, Wide(step.dimensions, within_period(step.grain)))
    if is_zero(rest.known):
        return support
    if rest.known is VARIES and is_narrower(rest, step.dimensions, step.grain):
        return either(support, tested(rest))
    return tested(step)


@attrs.frozen
class Wide:
    """Which tables are taken out: those keyed by all these dimensions and, if `timed`, by a time within the period."""

    dimensions: frozenset[str]
    timed: bool = False
    # Only the rest is wanted, for an id that is in no table at all.
    for_stranger: bool = False


@remembered
def without_rows(step: Step, wide: Wide) -> tuple[Support, Step]:
    """The rows of the wide tables in a step, and what it comes to at every other key."""
    if not step.dimensions >= wide.dimensions or step.is_single or (wide.timed and not within_period(step.grain)):
        return (), step
    support = nonzero(step)
    if wide.for_stranger:
        equated = (clause for clause in support if wide.dimensions <= {own.name for own in clause.equations})
        is_absent = covers(tuple(set(support) - set(equated)), wide.dimensions)
    else:
        is_absent = covers(support, step.dimensions) and all(own.listings or own.equations for own in support)
    if is_absent:
        return support, zero_of(step)
    return opened(step, wide)


def opened(step: Step, wide: Wide) -> tuple[Support, Step]:
    supports: list[Support] = []

    def rest_of(inner: Step, within: Wide = wide) -> Step:
        support, rest = without_rows(inner, within)
        supports.append(support)
        return rest

    rest = step
    match step:
        case Column():
            return rows_of(step.read), Constant(step.kind, step.default)
        case Defined(is_carried=True) if not wide.for_stranger:
            return (), step
        case Defined(is_carried=True):
            rest = rest_of(step.value)
            # Only the verdict is kept, so that it does not grow with the history.
            if rest.known is VARIES:
                rest = Constant(step.kind, None) if is_missing_or_zero(rest) else step
        case LookUp():
            keys = {name: key if isinstance(key, Key) else rest_of(key) for name, key in step.keys.items()}
            plain = _plain(step.keys)
            own = {name: plain.get(name, None if name in keys else name) for name in step.value.dimensions}
            value = step.value
            if wide.dimensions <= set(own.values()):
                inner = frozenset(name for name, outer in own.items() if outer in wide.dimensions)
                support, value = without_rows(value, attrs.evolve(wide, dimensions=inner))
                supports.append(seen_through(support, step.keys))
            rest = LookUp(step.kind, value, keys)
        case Wrapper():
            rest = attrs.evolve(step, value=rest_of(step.value))
        case Apply():
            rest = attrs.evolve(step, operands=tuple(map(rest_of, step.operands)))
        case Cases():
            branches = (
                attrs.evolve(own, when=own.when and rest_of(own.when), formula=own.formula and rest_of(own.formula))
                for own in step.branches
            )
            rest = Cases(step.kind, tuple(branches))
        case Earlier():
            return _earlier_opened(step, wide)
        case Ranked(per=str()):
            return (), step
        case Function() if lists_itself(step):
            return rows_of(step), ZERO if step.absent_is_zero else Constant(step.kind, None)
        case Aggregate():
            return _aggregate_opened(step, wide)
    return () if wide.for_stranger else either(*supports), rest if rest.known is VARIES else Constant(
        step.kind, rest.known
    )


def is_missing_or_zero(step: Step) -> bool:
    """As a missing price times some quantity is, whatever the quantity."""
    if step.known is not VARIES:
        return step.known is None or is_zero(step.known)
    match step:
        case Apply(operation="*" | "and"):
            return any(map(is_missing_or_zero, step.operands))
        case Apply(operation="+" | "-" | "or" | "negate" | "abs" | "floor" | "min" | "max"):
            return all(map(is_missing_or_zero, step.operands))
        case Apply(operation="given"):
            return is_missing_or_zero(step.operands[-1])
        case Apply(operation="/"):
            return is_missing_or_zero(step.operands[0])
        case Apply(operation="if" | "only"):
            return step.operands[0].known is None or all(map(is_missing_or_zero, step.operands[1:]))
        case Cases():
            return all(is_missing_or_zero(own.formula) for own in step.branches if own.formula)
        case Aggregate():
            return all(is_missing_or_zero(own.value) for own in step.terms)
        case Wrapper() if not (isinstance(step, Defined) and step.is_carried):
            return is_missing_or_zero(step.value)
    return False


def _earlier_opened(step: Earlier, wide: Wide) -> tuple[Support, Step]:
    found = [(span, *without_rows(part, wide)) for span, part in step.parts]
    rest: Step = attrs.evolve(step, parts=tuple((span, own) for span, _, own in found))
    rest = rest if rest.known is VARIES else Constant(step.kind, rest.known)
    if wide.for_stranger or not any(support for _, support, _ in found):
        return (), rest
    keys = tuple(sorted(step.dimensions))
    listed = ((span, Among("condition", Rows(own, keys, step.time, span, step.site))) for span, own, _ in found)
    return rows_of(attrs.evolve(step, kind="condition", parts=tuple(listed))), rest


def _aggregate_opened(step: Aggregate, wide: Wide) -> tuple[Support, Step]:
    supports, terms = [], []
    for own in step.terms:
        inner = wide if wide.for_stranger else attrs.evolve(wide, dimensions=step.over.union(step.groups))
        support, value = without_rows(own.value, inner)
        filtering, where = without_rows(own.where, inner) if own.where else ((), None)
        if (support := either(support, filtering)) and not wide.for_stranger:
            supports.append(
                rows_of(Among("condition", attrs.evolve(own.rows, support=support)), step.groups, step.grain)
            )
        terms.append(attrs.evolve(own, value=value, where=where, keeps=None))
    values = {own.value.known for own in terms}
    every_time = not step.over and not step.selection and not any(own.where for own in terms)
    if len(values) == 1 and (each := values.pop()) is not VARIES:
        is_summed = step.skips_zeros
        if each is None or (is_zero(each) if is_summed else every_time):
            return either(*supports), Constant(step.kind, each)
    groups = {name for own in terms for inner in own.steps for name in inner.dimensions}
    for at, own in enumerate(terms):
        support = nonzero(own.value if step.skips_zeros else own.where or TRUE)
        grain = own.rows.grain if step.per else finest(inner.grain for inner in own.steps)
        rows = attrs.evolve(own.rows, support=support, dimensions=tuple(sorted(groups | step.over)), grain=grain)
        terms[at] = attrs.evolve(own, rows=rows)
    return either(*supports), attrs.evolve(step, terms=tuple(terms), address=None)


def seen_through(support: Support, keys: Mapping[str, Step]) -> Support:
    """A support as seen from a formula that reads its step at other ids. A computed id says nothing of the rows."""
    plain = _plain(keys)

    def looked_up(step: Step) -> Step:
        own = {name: key for name, key in keys.items() if name in step.dimensions}
        return LookUp(step.kind, step, own) if own else step

    def moved(listing: Listing) -> Listing:
        seen = ((own, plain.get(key) if key in keys and isinstance(key, str) else key) for own, key in listing.keys)
        return attrs.evolve(listing, keys=tuple((own, key) for own, key in seen if key is not None))

    clauses = []
    for clause in support:
        equations = []
        for own in clause.equations:
            name, value = plain.get(own.name) if own.name in keys else own.name, looked_up(own.value)
            if isinstance(name, str) and name not in value.dimensions:
                equations.append(Equation(name, value, looked_up(own.test)))
        clauses.append(
            Clause(tuple(map(moved, clause.listings)), tuple(equations), tuple(map(looked_up, clause.filters)))
        )
    return either(tuple(clauses))


def _plain(keys: Mapping[str, Step]) -> dict[str, str | Fixed]:
    """The keys that are another dimension or a fixed id."""
    fixed = {name: Fixed(key.known) for name, key in keys.items() if isinstance(key.known, str)}
    return fixed | {name: key.name for name, key in keys.items() if isinstance(key, Key)}


def _computed(keys: Mapping[str, Step]) -> list[Step]:
    return [key for key in keys.values() if not isinstance(key, Key) and key.known in (VARIES, None)]


def _inside(step: Step, variable: Defined) -> Step:
    return variable if step is variable.value else attrs.evolve(variable, kind=step.kind, value=step)
