"""Finds a value that adds up over time, such as an energy, and is taken whole at each of several shorter times.

Time is followed as if it were a unit. A month's fee counts as period^1, and so does duration(period). Products add the
exponents and quotients subtract them, so `fee * duration(date) / duration(period)` is date^1: the fee has been spread.
A number is a sum of such terms. One that still has a longer time's exponent where it is used has not been spread.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

import attrs

from inforce.calendar import GRAINS, is_finer
from inforce.formula.functions import DIRECTIONS, ORDERED, is_aggregate, is_total_so_far, reaches_other_days
from inforce.formula.shapes import Symbol
from inforce.formula.tree import Call, Node, Number, Operation, Reference
from inforce.formula.units import HOURS, Unit

# Every span counts as one time, longer than the others.
_TIMES = (*GRAINS, "span")
# One for each of those.
Exponents = tuple[int, ...]
_NONE: Exponents = (0,) * len(_TIMES)
# The functions whose value is made of their arguments' values, with the arguments that count.
_OF_THE_FIRST = ("abs", "floor", "round", "marginal", "previous", "mean", "sum", "percentile", *DIRECTIONS, *ORDERED)
_PASSED_ON = {"if": slice(1, None), "min": slice(None), "max": slice(None), **dict.fromkeys(_OF_THE_FIRST, slice(1))}
# How many variables deep a share or a count is followed, and how many kinds of term a number may have.
_MAX_DEPTH, _MAX_TERMS = 4, 64


@attrs.frozen
class Repetition:
    name: str
    offset: int = attrs.field(eq=False)
    # The value's own time, and the shorter one at which it is taken.
    grain: str
    used_at: str


@attrs.frozen
class _Factors:
    """The values that add up over time above and below a term's fraction line, each with its offset."""

    above: frozenset[tuple[str, int]] = frozenset()
    below: frozenset[tuple[str, int]] = frozenset()

    def __or__(self, other: _Factors) -> _Factors:
        return _Factors(self.above | other.above, self.below | other.below)


_Terms = Mapping[Exponents, _Factors]


def repetitions(
    tree: Node,
    grain: str | None,
    symbols: Mapping[str, Symbol],
    accumulates: Callable[[Unit], bool],
    formulas_of: Callable[[str], Sequence[Node]],
) -> list[Repetition]:
    """The repeated totals in a formula, in the order of its text. The tree must be type-checked."""
    found = _RepetitionFinder(symbols, accumulates, lambda name: ()).run(tree, grain)
    # A share that has been given a name spreads a value as well as one that is written in place.
    still = _RepetitionFinder(symbols, accumulates, formulas_of).run(tree, grain) if found else []
    return [own for own in found if own in still]


class _RepetitionFinder:
    def __init__(
        self,
        symbols: Mapping[str, Symbol],
        accumulates: Callable[[Unit], bool],
        formulas_of: Callable[[str], Sequence[Node]],
    ) -> None:
        self.symbols, self.accumulates, self.formulas_of = symbols, accumulates, formulas_of
        self.found: list[Repetition] = []
        self.depth = 0
        self._followed: dict[tuple[str, int], _Terms] = {}

    def run(self, tree: Node, grain: str | None) -> list[Repetition]:
        self.use(self.terms(tree, grain), grain)
        return list(dict.fromkeys(sorted(self.found, key=lambda own: own.offset)))

    def use(self, terms: _Terms, grain: str | None) -> None:
        for exponents, factors in terms.items() if grain else ():
            for name, offset in factors.above:
                own = self.symbols[name].shape.time
                if (
                    grain
                    and own
                    and is_finer(grain, own)
                    and exponents[_TIMES.index(_counted_as(own))] > 0
                    and not self.depth
                ):
                    self.found.append(Repetition(name, offset, own, grain))

    def terms(self, node: Node, grain: str | None) -> _Terms:
        over = node.over if isinstance(node, Call) and (is_aggregate(node) or is_total_so_far(node)) else ()
        spans = (name for name in over if any(name in own.shape.spans for own in self.symbols.values()))
        time = next((name for name in over if name in GRAINS), None) or next(spans, None)
        # Every part is visited, because a condition or a key may hold a sum of its own.
        parts = [self.terms(child, time or grain) for child in node.children]
        match node:
            case Number() if not node.value:
                return {}
            case Reference():
                return self._reference(node)
            case Operation(label="+" | "-" | "negate"):
                return _sum(parts)
            case Operation(label="*"):
                return _product(*parts)
            case Operation(label="/"):
                return _product(parts[0], _inverse(parts[1]))
            case Operation(label="^"):
                power = int(node.children[1].label)
                return {tuple(power * own for own in exponents): factors for exponents, factors in parts[0].items()}
            case Call(label="duration"):
                return _single_term(node.arguments[0].label)
            case Call(label="sum" | "count") if time:
                self.use(parts[0], time)
                each = dict.fromkeys(parts[0], _Factors())
                # A window of days is as long as its ends say, whatever the formula's own time.
                if isinstance(node, Call) and reaches_other_days(node) and grain != "period":
                    return _product(each, _inverse(_single_term(time)))
                return _product(each, _product(_single_term(grain), _inverse(_single_term(time))))
            case Call(label="running_total") if time:
                self.use(parts[0], time)
                return parts[0]
            case Call() if node.label in _PASSED_ON:
                return _sum(parts[: len(node.arguments)][_PASSED_ON[node.label]])
        return _single_term(None)

    def _reference(self, node: Reference) -> _Terms:
        symbol = self.symbols.get(node.label)
        if not symbol or not symbol.shape.unit:
            return _single_term(None)
        unit, grain = symbol.shape.unit, symbol.shape.time
        if grain and self.accumulates(unit):
            # A length of time is the same length at any shorter time.
            return _single_term(grain, _Factors(frozenset([] if unit == HOURS else [(node.label, node.offset)])))
        key = node.label, self.depth
        if key not in self._followed:
            formulas = self.formulas_of(node.label) if self.depth < _MAX_DEPTH else ()
            self.depth += 1
            inside = _sum(self.terms(formula, grain) for formula in formulas)
            self.depth -= 1
            self._followed[key] = dict.fromkeys(inside, _Factors()) or _single_term(None)
        return self._followed[key]


def _counted_as(time: str | None) -> str:
    return time if time in GRAINS else "span"


def _single_term(grain: str | None, factors: _Factors | None = None) -> _Terms:
    return {tuple(int(bool(grain) and own == _counted_as(grain)) for own in _TIMES): factors or _Factors()}


def _sum(parts: Iterable[_Terms]) -> _Terms:
    terms: dict[Exponents, _Factors] = {}
    for part in parts:
        for exponents, factors in part.items():
            terms[exponents] = terms.get(exponents, _Factors()) | factors
    if len(terms) > _MAX_TERMS:
        # Too many terms: merge them under the greatest exponents. That may report more, but never less.
        return _sum({tuple(map(max, zip(*terms, strict=True))): factors} for factors in terms.values())
    return terms


def _product(left: _Terms, right: _Terms) -> _Terms:
    return _sum(
        {tuple(map(sum, zip(first, second, strict=True))): ours | theirs}
        for first, ours in left.items()
        for second, theirs in right.items()
    )


def _inverse(terms: _Terms) -> _Terms:
    """A divisor such as max(monthly_energy, 1) counts as its term of the longest time."""
    exponents = max(terms, key=lambda own: own[::-1], default=_NONE)
    factors = terms.get(exponents, _Factors())
    return {tuple(-own for own in exponents): _Factors(factors.below, factors.above)}
