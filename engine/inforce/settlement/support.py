"""Works out where a formula can be other than zero or false, so that only those rows are computed.

The answer is a union of clauses. A clause holds at the keys that all its listings have a row for and that meet its
equations. A clause with neither holds everywhere; no clause at all means nowhere.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import attrs

from inforce.calendar import finest
from inforce.formula.functions import DIRECTIONS, is_aggregate, is_ordered
from inforce.formula.tree import ZERO, Call, Node, Number, Operation, Reference, Text, looked_up
from inforce.rulebook.variables import Variable
from inforce.settlement.compiler import is_single
from inforce.settlement.scope import Context, Fixed, Keys, Unavailable

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator

_MAX_CLAUSES = 64
# The functions over dimensions that give zero where they have no rows.
_SUMMING = ("sum", "count", "increment", "apportion")


@attrs.frozen
class Listing:
    """The rows of a table, a variable or a function over dimensions, or those where a formula can be non-zero."""

    node: Node
    # It plays no part in equality for a table, whose rows are the same whoever asks.
    context: Context = attrs.field(eq=False)
    owner: Context | None
    # For each of the source's dimensions that is kept, the dimension it stands for here, or a fixed id.
    keys: tuple[tuple[str, str | Fixed], ...]
    steps: int = 0

    @property
    def dimensions(self) -> set[str]:
        return {key for _, key in self.keys if isinstance(key, str)}

    def through(self, keys: Keys) -> Listing:
        """As seen from a formula that reads this one at `keys`. A dimension that they leave out is dropped."""
        seen = [(own, key if isinstance(key, Fixed) else keys.get(key)) for own, key in self.keys]
        return attrs.evolve(self, keys=tuple((own, key) for own, key in seen if key is not None))


@attrs.frozen
class Clause:
    listings: tuple[Listing, ...] = ()
    # Each says that a dimension, the date or the period equals a formula.
    equations: tuple[tuple[str, Node], ...] = ()

    def binds(self, dimensions: Sequence[str] | frozenset[str]) -> bool:
        bound = {name for listing in self.listings for name in listing.dimensions}
        return set(dimensions) <= bound | {name for name, _ in self.equations}


Support = list[Clause]
EVERYWHERE: Support = [Clause()]


def either(*supports: Support) -> Support:
    clauses = list(dict.fromkeys(clause for support in supports for clause in support))
    parts = [{*clause.listings, *clause.equations} for clause in clauses]
    wider = [
        any(other < own or (other in parts[:at] and other == own) for other in parts) for at, own in enumerate(parts)
    ]
    return [clause for clause, covered in zip(clauses, wider, strict=True) if not covered]


def both(first: Support, second: Support) -> Support:
    if len(first) * len(second) > _MAX_CLAUSES:
        return min(first, second, key=len)
    return either(
        [
            Clause(tuple(dict.fromkeys(a.listings + b.listings)), tuple(dict.fromkeys(a.equations + b.equations)))
            for a, b in product(first, second)
        ]
    )


def covers(support: Support, dimensions: Sequence[str] | frozenset[str]) -> bool:
    """Whether it says for itself which ids there are."""
    return all(clause.binds(dimensions) for clause in support)


class Supports:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.known: dict[tuple[Node | Variable, Context], Support] = {}

    def of(self, node: Node, context: Context) -> Support:
        if (node, context) not in self.known:
            self.known[node, context] = self._find(node, context)
        return self.known[node, context]

    def of_variable(self, variable: Variable, context: Context) -> Support:
        if (variable, context) not in self.known:
            cases = self.evaluator.open_cases(variable, context)
            # Conditions are left out: a row that no case covers must still be reached, and refused.
            self.known[variable, context] = (
                either(*(self.of(case.formula, context) for case in cases)) if cases else EVERYWHERE
            )
        return self.known[variable, context]

    def own_rows(self, variable: Variable, context: Context) -> Support | None:
        """The rows to list for a variable that has no value, and not zero, anywhere else."""
        if variable.for_each is not None:
            return [Clause((self._table(variable.for_each, context, 0),))]
        formula = variable.cases[0].formula
        if len(variable.cases) == 1 and isinstance(formula, Call) and "over" in formula.options:
            whole = context.shape(formula).dimensions == set(variable.dimensions)
            if (
                formula.label not in _SUMMING
                and whole
                and variable.dimensions
                and self.evaluator.lists_itself(formula, context)
            ):
                return [Clause((_listing(formula, context, context),))]
        return None

    def of_terms(self, node: Call, inner: Context) -> Support:
        """The rows that a function over dimensions works on."""
        where = self.of(node.options["where"], inner) if "where" in node.options else EVERYWHERE
        if node.label == "apportion":
            total = self.of(node.arguments[0], inner)
            return total and both(total, self.of(node.options["by"], inner))
        if node.label in ("sum", "count") or is_ordered(node):
            return where and both(where, self.of(node.arguments[0], inner))
        return where

    def mentioned(self, node: Node, context: Context) -> Iterator[Listing]:
        """Every table that a formula reads. Where nothing else says which ids there are, these do."""
        if self._brings_ids(node, context):
            yield _listing(node, context, context)
        if found := looked_up(node):
            reference, steps = found
            role = context.analysis.symbols[reference.label].role
            if role in ("table", "column"):
                yield self._table(reference, context, steps)
            elif role == "variable":
                inside = self.mentioned_by(reference.label, context, steps)
                yield from (listing.through(_keys(reference, context)) for listing in inside)
            children: Sequence[Node] = reference.children
        elif isinstance(node, Call) and "over" in node.options:
            kept = {name: name for name in context.shape(node).dimensions}
            yield from (listing.through(kept) for listing in self.mentioned_in(node, context))
            return
        else:
            children = node.children
        for child in children:
            yield from self.mentioned(child, context)

    def mentioned_in(self, node: Call, context: Context) -> list[Listing]:
        inner = attrs.evolve(context, grain=over_time(node) or context.grain)
        parts = [*node.arguments, *(node.options[name] for name in ("by", "where") if name in node.options)]
        return list(dict.fromkeys(listing for part in parts for listing in self.mentioned(part, inner)))

    def mentioned_by(self, name: str, context: Context, steps: int = 0) -> list[Listing]:
        try:
            variable, own = self.evaluator.resolve(name, context)
        except Unavailable:
            return []
        if not variable or steps:
            return [_listing(Reference.of(name), context, context, steps)]
        if variable.for_each is not None:
            return [self._table(variable.for_each, own, 0)]
        return list(dict.fromkeys(found for tree in variable.formulas() for found in self.mentioned(tree, own)))

    def _brings_ids(self, node: Node, context: Context) -> bool:
        """Whether an equation gives it ids that need not be keys of any table, as a column's are not."""
        valued = isinstance(node, Operation | Call) and node.label not in DIRECTIONS
        shape = context.shape(node) if valued and _equates(node, context) else None
        if not shape or shape.kind != "number" or not shape.dimensions:
            return False
        support = self.of(node, context)
        return covers(support, shape.dimensions) and (
            is_aggregate(node) or any(name in shape.dimensions for clause in support for name, _ in clause.equations)
        )

    def _find(self, node: Node, context: Context) -> Support:
        if isinstance(node, Number):
            return EVERYWHERE if node.value else []
        if found := looked_up(node):
            return self._reference(*found, context)
        if isinstance(node, Operation):
            return self._operation(node, context)
        if not isinstance(node, Call) or context.shape(node).kind not in ("number", "condition"):
            return EVERYWHERE
        if is_aggregate(node) or is_ordered(node):
            if node.label in _SUMMING and not is_single(node, context) and self.evaluator.lists_itself(node, context):
                return [Clause((_listing(node, context, context),))]
            return EVERYWHERE
        arguments = node.arguments
        match node.label:
            case "listed" if found := looked_up(arguments[0]):
                return [Clause((self._table(found[0], context, found[1]),))]
            case "if":
                decided = self.evaluator.single(arguments[0], context) if is_single(arguments[0], context) else None
                if decided is not None:
                    return self.of(arguments[1 if decided else 2], context)
                where = self.of(arguments[0], context)
                return either(where and both(where, self.of(arguments[1], context)), self.of(arguments[2], context))
            case "min" | "max" | "abs" | "floor":
                return either(*(self.of(argument, context) for argument in arguments))
        return EVERYWHERE

    def _operation(self, node: Operation, context: Context) -> Support:
        label, operands = node.label, node.children
        if label in ("negate", "^", "/"):
            return self.of(operands[0], context)
        if label in ("+", "-", "or") and context.shape(node).kind in ("number", "condition"):
            return either(*(self.of(operand, context) for operand in operands))
        if label in ("*", "and"):
            return both(*(self.of(operand, context) for operand in operands))
        for one, other in (operands, operands[::-1]) if len(operands) == 2 else ():
            if label in ("!=", "<", ">") and other == ZERO:
                return self.of(one, context)
            if label == "==" and isinstance(one, Reference):
                role = context.analysis.symbols[one.label].role
                if role == "dimension" or one.label in ("date", "period"):
                    if isinstance(other, Reference) and context.analysis.symbols[other.label].role == "dimension":
                        return EVERYWHERE
                    return [Clause(equations=((one.label, other),))]
        return EVERYWHERE

    def _reference(self, node: Reference, steps: int, context: Context) -> Support:
        analysis = context.analysis
        role = analysis.symbols[node.label].role
        if role == "column" and analysis.vocabulary.tables[node.name].column(node.column).absent_is_zero:
            return [Clause((self._table(node, context, steps),))]
        if role != "variable" or is_single(Reference.of(node.label), context):
            return EVERYWHERE
        keys, whole = _keys(node, context), _listing(Reference.of(node.label), context, context, steps)
        try:
            variable, own = (None, context) if steps else self.evaluator.resolve(node.label, context)
        except Unavailable:
            return EVERYWHERE
        if not variable or variable.stated_in:
            listed = self.evaluator.has_own_rows(node.label, context, steps)
            return [Clause((whole.through(keys),))] if listed else EVERYWHERE
        support = self.of_variable(variable, own)
        if any(clause.equations for clause in support) and covers(support, variable.dimensions):
            return [Clause((whole.through(keys),))]
        return either([Clause(tuple(listing.through(keys) for listing in clause.listings)) for clause in support])

    def _table(self, reference: Reference, context: Context, steps: int) -> Listing:
        return _listing(Reference.of(reference.name), context, None, steps).through(_keys(reference, context))


def over_time(node: Call) -> str | None:
    return finest(name for name in node.over if name in ("interval", "hour", "date", "period"))


def _equates(node: Node, context: Context) -> bool:
    if isinstance(node, Operation) and node.label == "==":
        named = (side.label for side in node.children if isinstance(side, Reference))
        return any(context.analysis.symbols[name].role == "dimension" for name in named)
    return any(_equates(child, context) for child in node.children)


def _listing(node: Node, context: Context, owner: Context | None, steps: int = 0) -> Listing:
    return Listing(node, context, owner, tuple((name, name) for name in sorted(context.shape(node).dimensions)), steps)


def _keys(reference: Reference, context: Context) -> Keys:
    """A reference's keys, where they are plain. One that is worked out says nothing of the rows here."""
    keys: dict[str, str | Fixed] = {}
    for name in context.analysis.symbols[reference.label].shape.dimensions:
        node = reference.bindings.get(name, Reference.of(name))
        if isinstance(node, Text):
            keys[name] = Fixed(node.label)
        elif isinstance(node, Reference) and context.analysis.symbols[node.label].role == "dimension":
            dimensions = context.analysis.vocabulary.dimensions
            if dimensions[name].decimals == dimensions[node.label].decimals:
                keys[name] = node.label
    return keys
