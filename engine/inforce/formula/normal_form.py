"""The normal form of sums, in which two ways of writing the same total come out as the same sums.

The terms of a `sum` or a `count` are multiplied out, each product gets a sum of its own, what is the same in every
term moves out of it, and a sum of sums becomes one. So `sum(rate * (a - b), over = shop)` becomes
`rate * sum(a, over = shop) - rate * sum(b, over = shop)`. Three laws of docs/meaning.md limit that:

- Law 1. Each of the new sums finds its own ids. So a sum over found ids is split only if every product is zero or
  missing for an id that has no rows. Under `keys: found` a term that is missing can be passed over, so there every
  product must be zero at any keys that no table lists. From any other sum, only numbers and parameters move out.
- Law 5. Each term takes the rules of its own time, so a parameter leaves a sum over time only if it is steady.
- Law 6. A factor leaves a sum over time only if it has one value for the whole of that time.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

import attrs

from inforce.calendar import GRAINS, is_finer, within_period
from inforce.formula.functions import is_aggregate, is_ordered, is_total_so_far
from inforce.formula.inference import Inference
from inforce.formula.polynomials import (
    Polynomial,
    Product,
    TooLarge,
    added,
    constant,
    in_order,
    joined,
    minus,
    plus,
    single,
    times,
)
from inforce.formula.tree import ONE, ZERO, Call, FormulaError, Items, Named, Node, Number, Operation, Reference

# The functions whose value rests on nothing but their arguments' values, and is zero where those are.
_OF_VALUES = ("if", "min", "max", "abs", "floor", "round")


@attrs.frozen
class Premises:
    """What the normal form needs to know of a rulebook. `rulebook.variables.premises.premises_of` works it out."""

    inference: Inference
    # Whether `keys: found` is beside the formula.
    keys_found: bool
    # Whether a dimension's ids are the same for every formula: its choices, or those in a required register.
    has_fixed_ids: Callable[[str], bool]
    # Whether the formula reads one value of a parameter, a variable with no time or a table in the rules in all
    # terms of a sum. With True the terms may be on any days at all, and with False they are in one period.
    is_steady: Callable[[str, bool], bool]
    # Whether a variable, column or table is, in every version, zero or missing for an id of a dimension with no rows.
    needs_rows: Callable[[str, str], bool]


def normal_form(tree: Node, grain: str | None, premises: Premises) -> Node:
    """The formula with its sums in normal form.

    Pass a type-checked tree with its named functions written out, such as a `Case`'s `formula` or `when`; the time
    that it is worked out for, `declaration.time`; and `premises_of(analysis, case.choices)` for that same case.

    The caller may rely on this. The result type-checks at `grain`, with the same kind, and varies by nothing more.
    Arithmetic outside the sums is left as written. At any key and time at which the tree has a value, the result has
    that value, provided that each sum in it, and each name that has moved out of one, is read as an unknown number
    that always exists. Equal sums in two results are equal trees, and stand for equal numbers if the names in them,
    `parameters_at` and `keys` mean the same on both sides. No division by zero is added outside a sum.

    The caller may not rely on these, and must judge them from the tree as it was written:

    - Where it is missing or refused. `sum(x, where = not c)` becomes `sum(x) - sum(x, where = c)`, which reads every x.
    - Where it is empty. That matters if `running_total`, `increment` or `apportion` reads it.
    - Which tables it reads, and so which ids its result finds, since `sum(a + b - b)` becomes `sum(a)`.

    The result is for proofs, and is not to be shown or settled. These are left whole, with all that is in them: a
    sum with `top`, `last` or `outer`, a sum over spans, and any other function over dimensions.
    """
    return _Normalizer(premises).tree(tree, grain)


def is_nil_without_rows(node: Node, dimension: str, needs_rows: Callable[[str, str], bool]) -> bool:
    """Whether it is zero, false or missing for an id that is in no table that it reads."""

    def nil(part: Node) -> bool:
        return is_nil_without_rows(part, dimension, needs_rows)

    match node:
        case Number():
            return not node.value
        case Reference():
            return dimension not in node.bindings and needs_rows(node.label, dimension)
        case Operation(label="*" | "and"):
            return any(map(nil, node.children))
        case Operation(label="/" | "^" | "negate") | Call(label="abs" | "floor" | "round" | "previous" | "listed"):
            return nil(node.arguments[0] if isinstance(node, Call) else node.children[0])
        case Operation(label="+" | "-" | "or" | "<" | ">"):
            return all(map(nil, node.children))
        case Call(label="if"):
            return nil(node.children[2]) and any(map(nil, node.children[:2]))
        case Call(label="min" | "max") if not node.options:
            return all(map(nil, node.children))
        case Call() if is_total_so_far(node):
            return nil(node.arguments[0])
        case Call(label="sum" | "count"):
            return dimension not in node.over and any(map(nil, [node.arguments[0], *node.listed("where")]))
    return False


@attrs.frozen
class _Range:
    """What a sum runs over."""

    dimensions: frozenset[str]
    time: str | None
    # Its options `from` and `to`.
    window: tuple[Node, ...]
    # The time of the formula in which it stands.
    grain: str | None

    @property
    def inner(self) -> str | None:
        return self.time or self.grain


class _Normalizer:
    def __init__(self, premises: Premises) -> None:
        self.premises, self.inference = premises, premises.inference
        # The sums made here that may be merged with a sum around them.
        self._made: dict[Node, tuple[_Range, Product]] = {}

    def tree(self, node: Node, grain: str | None) -> Node:
        if own := self._range(node, grain):
            for rewrite in (self._split, self._without_parameters):
                try:
                    if (found := rewrite(node, own)) is not None and self._fits(result := _written(found), node, grain):
                        return result
                except (TooLarge, FormulaError):
                    # A bare number takes its unit from what it is added to, and can lose it by being multiplied out.
                    continue
        elif isinstance(node, Operation) or (
            isinstance(node, Call) and node.label in _OF_VALUES and not is_aggregate(node)
        ):
            result = node.with_children(self.tree(child, grain) for child in node.children)
            return result if result == node or self._fits(result, node, grain) else node
        return node

    def _fits(self, result: Node, node: Node, grain: str | None) -> bool:
        try:
            new, old = self.inference.shape(result, grain), self.inference.shape(node, grain)
        except FormulaError:
            return False
        return new.unit in (None, old.unit) and new.dimensions <= old.dimensions

    def _range(self, node: Node, grain: str | None) -> _Range | None:
        if not isinstance(node, Call) or node.label not in ("sum", "count") or {"top", "last"} & node.options.keys():
            return None
        time = self.inference.time_of(node, grain)
        if time not in (None, *GRAINS) or self.inference.owners.keys() & set(node.over):
            return None
        parts = [*node.arguments, *self.inference.conditions(node, time or grain)]
        if any(isinstance(own, Call) and own.label == "outer" for part in parts for own in part.walk()):
            return None
        window = tuple(Named.of(end, node.options[end]) for end in ("from", "to") if end in node.options)
        return _Range(frozenset(node.over).difference(GRAINS), time, window, grain)

    def _split(self, node: Node, over: _Range) -> Polynomial | None:
        """None if the new sums might not run over the same ids."""
        assert isinstance(node, Call)
        read = self._condition if node.label == "count" else self._number
        conditions = (self._condition(own, over.inner) for own in self.inference.conditions(node, over.inner))
        terms = reduce(times, conditions, read(node.arguments[0], over.inner))
        keys = over.dimensions | self.inference.shape(node, over.grain).dimensions
        if not all(self._stands_alone(product, over, keys) for product in terms):
            return None
        return plus(*({self._summed(product, over): number} for product, number in terms.items()))

    def _number(self, node: Node, grain: str | None) -> Polynomial:
        if isinstance(node, Number):
            return constant(node.value)
        if (over := self._range(node, grain)) and (found := self._split(node, over)) is not None:
            return found
        if isinstance(node, Call) and node.label == "if":
            holds = self._condition(node.children[0], grain)
            then, otherwise = (self._number(branch, grain) for branch in node.children[1:])
            return plus(times(holds, then), times(minus(constant(1), holds), otherwise))
        if not isinstance(node, Operation) or self.inference.shape(node.children[0], grain).kind != "number":
            return single(Product([self.tree(node, grain)]))
        first, last = self._number(node.children[0], grain), node.children[-1]
        match node.label:
            case "negate":
                return minus({}, first)
            case "^":
                return reduce(times, [first] * int(last.label))
            case "/" if isinstance(last, Number) and last.value:
                return times(first, constant(1 / last.value))
            case "/":
                return times(first, single(Product(below=[self.tree(last, grain)])))
            case "*":
                return times(first, self._number(last, grain))
            case "-":
                return minus(first, self._number(last, grain))
        return plus(first, self._number(last, grain))

    def _condition(self, node: Node, grain: str | None) -> Polynomial:
        operator, parts = node.label if isinstance(node, Operation) else "", node.children
        if operator in ("and", "or"):
            left, right = (self._condition(part, grain) for part in parts)
            return times(left, right) if operator == "and" else minus(plus(left, right), times(left, right))
        if operator == "not":
            return minus(constant(1), self._condition(parts[0], grain))
        if opposite := {"!=": "==", "not in": "in", ">=": "<", "<=": ">"}.get(operator):
            return minus(constant(1), self._condition(Operation.of(opposite, *parts), grain))
        node = self.tree(node, grain)
        if operator == ">":
            node = Operation.of("<", *node.children[::-1])
        elif operator == "==":
            node = joined("==", sorted(in_order(node.children), key=lambda own: not isinstance(own, Reference)))
        return single(Product(conditions=[node]))

    def _stands_alone(self, product: Product, over: _Range, keys: frozenset[str]) -> bool:
        """Whether the product's total is the same over its own ids as over those of the whole sum."""
        found = [name for name in over.dimensions if not self.premises.has_fixed_ids(name)]
        factors = (*product.above, *product.conditions)
        if self.premises.keys_found and over.dimensions and (found or len(keys) > 1):
            return not product.below and any(self._is_zero_unless_listed(own, keys) for own in factors)
        return all(any(is_nil_without_rows(own, name, self.premises.needs_rows) for own in factors) for name in found)

    def _is_zero_unless_listed(self, node: Node, keys: frozenset[str]) -> bool:
        node = node.arguments[0] if isinstance(node, Call) and node.label == "listed" else node
        if not isinstance(node, Reference) or node.children:
            return False
        symbol = self.inference.symbols[node.label]
        return (symbol.absent_is_zero or symbol.role == "table") and symbol.shape.dimensions == keys

    def _summed(self, product: Product, over: _Range) -> Product:
        """The product's sum, times the factors that have moved out of it."""
        groups = product.above, product.below, product.conditions
        above, below, conditions = ([own for own in group if self._can_leave(own, over)] for group in groups)
        inside = Product(*([own for own in group if own not in (*above, *below, *conditions)] for group in groups))
        over, inside = self._merged(over, inside)
        total = self._sum(over, inside)
        self._made[total] = over, inside
        return Product([*above, *map(_reciprocal, below), total], (), conditions)

    def _can_leave(self, node: Node, over: _Range) -> bool:
        shape = self.inference.shape(node, over.inner)
        if shape.dimensions & over.dimensions or _may_divide_by_zero(node):
            return False
        if not over.time:
            return True
        in_one_period = over.grain in GRAINS and not over.window
        if shape.spans or is_finer(shape.grain, over.grain if in_one_period else None):
            return False
        if any(self._reads_its_own_time(own, over.inner) for own in node.walk()):
            return False
        if in_one_period and within_period(over.grain):
            return True
        return all(self.premises.is_steady(name, not in_one_period) for name in self._rules_in(node))

    def _reads_its_own_time(self, node: Node, grain: str | None) -> bool:
        """Whether it means something else in a formula that is worked out for another length of time."""
        if not isinstance(node, Call):
            return False
        return node.label in ("at_start", "add_days") or is_ordered(node) or bool(self.inference.time_of(node, grain))

    def _rules_in(self, node: Node) -> list[str]:
        """The names whose value comes from the rules of whichever day reads them."""
        symbols = {own.name: self.inference.symbols[own.name] for own in node.walk() if isinstance(own, Reference)}
        return [
            name
            for name, own in symbols.items()
            if own.is_written or (own.role in ("parameter", "variable") and not own.shape.time)
        ]

    def _merged(self, over: _Range, product: Product) -> tuple[_Range, Product]:
        """A sum of sums as one sum, if the other factors can move into the inner one."""
        sums = [own for own in product.above if own in self._made]
        if len(sums) != 1 or self.premises.keys_found:
            return over, product
        inner, terms = self._made[sums[0]]
        inner = attrs.evolve(inner, grain=over.inner)
        others = attrs.evolve(product, above=[own for own in product.above if own != sums[0]])
        if over.window or inner.window or over.dimensions & inner.dimensions:
            return over, product
        if not all(self._can_leave(own, inner) for own in others.parts):
            return over, product
        return _Range(over.dimensions | inner.dimensions, inner.time or over.time, (), over.grain), others * terms

    def _sum(self, over: _Range, product: Product) -> Node:
        varying = {name for own in product.parts for name in self.inference.shape(own, over.inner).dimensions}
        # A sum must name each of its dimensions, so one that only counts ids says `shop == shop`.
        counted = [Operation.of("==", key, key) for key in map(Reference.of, sorted(over.dimensions - varying))]
        names = [*sorted(over.dimensions), *filter(None, [over.time])]
        where = [Named.of("where", joined("and", own))] if (own := [*product.conditions, *counted]) else []
        listed = Named.of("over", Items.of("", *map(Reference.of, names)))
        return Call.of("sum", product.quotient(), listed, *where, *over.window)

    def _without_parameters(self, node: Node, over: _Range) -> Polynomial | None:
        """Moves out only the factors that read no table, so that the sum finds the ids that it did."""
        assert isinstance(node, Call)
        outside, inside = constant(1), []
        for factor in _factors(node.arguments[0]) if node.label == "sum" else ():
            names = (self.inference.symbols[own.label] for own in factor.walk() if isinstance(own, Reference))
            if all(own.role == "parameter" for own in names) and self._can_leave(factor, over):
                outside = times(outside, self._number(factor, over.grain))
            else:
                inside.append(factor)
        if not inside:
            return None
        options = in_order(own for own in node.children if isinstance(own, Named))
        return times(outside, single(Product([Call.of("sum", joined("*", in_order(inside)), *options)])))


def _factors(node: Node) -> list[Node]:
    if isinstance(node, Operation) and node.label == "*":
        return [own for child in node.children for own in _factors(child)]
    if isinstance(node, Operation) and node.label == "negate":
        return [Operation.of("negate", ONE), *_factors(node.children[0])]
    if (
        isinstance(node, Operation)
        and node.label == "/"
        and not _may_divide_by_zero(joined("/", [ONE, node.children[1]]))
    ):
        return [*_factors(node.children[0]), Operation.of("/", ONE, node.children[1])]
    return [node]


def _written(polynomial: Polynomial) -> Node:
    terms: list[tuple[Fraction, Node]] = []
    for product, number in polynomial.items():
        own = product.quotient()
        terms.append(
            (number, Call.of("if", joined("and", product.conditions), own, ZERO) if product.conditions else own)
        )
    return added(terms)


def _reciprocal(node: Node) -> Node:
    """A sum whose terms are all divided by zero has a value only if it has no terms, and then it is zero."""
    return Call.of("if", Operation.of("==", node, ZERO), ZERO, Operation.of("/", ONE, node))


def _may_divide_by_zero(node: Node) -> bool:
    match node:
        case Call(label="if", children=(Operation(children=(divisor, _)), *_)) if node == _reciprocal(divisor):
            return _may_divide_by_zero(divisor)
        case Operation(label="/", children=(_, divisor)) if not (isinstance(divisor, Number) and divisor.value):
            return True
    return not is_aggregate(node) and any(map(_may_divide_by_zero, node.children))
