"""What a changed formula does: the new one less the old, said only where that is proved and is shorter to read.

Like a verdict, an effect judges the formula alone, at keys where both formulas have a value. A new case is set
against the old case that applied wherever the new one does.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import attrs

from inforce.diagnostics import InforceError
from inforce.formula.normal_form import is_nil_without_rows, normal_form
from inforce.formula.polynomials import joined
from inforce.formula.printer import names_and_numbers
from inforce.formula.tree import ZERO, Call, Items, Named, Node, Operation, Reference, references
from inforce.proofs.identities import implies, is_difference
from inforce.review.diff.redline import Edit, Effect, FieldEdit
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.fingerprints import fingerprint
from inforce.rulebook.variables.premises import premises_of
from inforce.rulebook.variables.variable import Case, Variable

# An effect is shown if it has at most this share of the names and numbers of the two formulas together.
_SHORTER = Fraction(3, 4)


def with_effects(edit: Edit, before: Analysis, after: Analysis) -> Edit:
    fields = (attrs.evolve(field, effect=_effect(field, edit.id, before, after)) for field in edit.fields)
    return attrs.evolve(edit, fields=tuple(fields))


def _effect(field: FieldEdit, provision: str, before: Analysis, after: Analysis) -> Effect | None:
    name = field.label.removeprefix("formula of ")
    if not (field.trees and field.trees[1] and name in before.declarations and name in after.declarations):
        return None
    if (field.verdict and field.verdict.is_proved) or before.symbols[name] != after.symbols[name]:
        return None
    try:
        was, now = before.variable(name), after.variable(name)
    except InforceError:
        return None
    new = next((case for case in now.cases if case.provision.id == provision), None)
    if not new or now.is_condition or now.declaration.kind != "number" or was.for_each != now.for_each:
        return None
    old = _replaced(new, was, now)
    if not old or old.choices.meaning != new.choices.meaning:
        return None
    found = _shortest((_Formula(before, old, was.declaration.time), _Formula(after, new, now.declaration.time)))
    if found is None:
        return None
    both = set.intersection(*({own.name for own, _ in references(case.formula)} for case in (old, new)))
    changed = [own for own in sorted(both - {name}) if fingerprint(before, own) != fingerprint(after, own)]
    phrases = ["where this case applies, it " if _applies(new, now) else "it ", *_action(found, Reference.of(name))]
    if any(own.declaration.rounding for own in (was, now)):
        phrases.append(", before rounding")
    if changed:
        phrases += [", apart from any change in ", *_any_of(changed)]
    return Effect(name, found, (*phrases, "."))


def _any_of(names: list[str]) -> list[str | Node]:
    if len(names) > 3:
        return ["what it reads"]
    joints = [*[", "] * (len(names) - 2), " or "][: len(names) - 1]
    return [own for pair in zip(["", *joints], map(Reference.of, names), strict=True) for own in pair if own]


def _applies(case: Case, variable: Variable) -> Node | None:
    """Its condition, with `otherwise` written out. None if it always applies."""
    others = [own.when for own in variable.cases if own.when]
    return case.when or (Operation.of("not", joined("or", others)) if others else None)


def _replaced(new: Case, was: Variable, now: Variable) -> Case | None:
    condition = _applies(new, now)
    for old in was.cases:
        own = _applies(old, was)
        if own in (None, condition) or (own and condition and implies(condition, own)):
            return old
    return None


@attrs.frozen
class _Formula:
    analysis: Analysis
    case: Case
    grain: str | None

    def normal(self) -> Node:
        return normal_form(self.case.formula, self.grain, premises_of(self.analysis, self.case.choices))

    def can_split(self, total: Call) -> bool:
        """Whether the sum is the same over any ids that include those which it finds."""
        known = premises_of(self.analysis, self.case.choices)
        dimensions = [name for name in total.over if name in self.analysis.vocabulary.dimensions]
        return not (known.keys_found and dimensions) and all(
            known.has_fixed_ids(name) or is_nil_without_rows(total.arguments[0], name, known.needs_rows)
            for name in dimensions
        )


def _shortest(sides: tuple[_Formula, _Formula]) -> Node | None:
    old, new = (side.case.formula for side in sides)
    pairs = dict.fromkeys([*_with_one_sum(sides), (old, new), (sides[0].normal(), sides[1].normal())])
    found = min(filter(None, (_proved(*pair) for pair in pairs)), key=names_and_numbers, default=ZERO)
    is_shorter = names_and_numbers(found) <= _SHORTER * (names_and_numbers(old) + names_and_numbers(new))
    return _tidied(found) if is_shorter and found != ZERO else None


@lru_cache(maxsize=1024)
def _proved(old: Node, new: Node) -> Node | None:
    from inforce.algebra.differences import differences

    return ZERO if old == new else next((own for own in differences(old, new) if is_difference(own, old, new)), None)


def _with_one_sum(sides: tuple[_Formula, _Formula]) -> Iterator[tuple[Node, Node]]:
    """If only the terms of one sum have changed: the formulas, with the new sum as the old plus that of the change."""
    old, new = (side.case.formula for side in sides)
    was, now = (set(_sums(tree)) - set(_sums(other)) for tree, other in ((old, new), (new, old)))
    if len(was) != 1 or len(now) != 1:
        return
    first, second = was.pop(), now.pop()
    if first.options != second.options or {"top", "last"} & first.options.keys():
        return
    if sides[0].can_split(first) and sides[1].can_split(second):
        change = _proved(first.arguments[0], second.arguments[0])
        if change and change != ZERO:
            less = _negated(change)
            total = Call.of("sum", less or change, *(own for own in first.children if isinstance(own, Named)))
            yield old, _replacing(new, second, Operation.of("-" if less else "+", first, total))


def _sums(node: Node) -> Iterator[Call]:
    if isinstance(node, Call) and node.label == "sum":
        yield node
    for child in node.children if isinstance(node, Operation) else ():
        yield from _sums(child)


def _replacing(node: Node, part: Node, other: Node) -> Node:
    if isinstance(node, Operation):
        return node.with_children(_replacing(child, part, other) for child in node.children)
    return other if node == part else node


def _tidied(node: Node) -> Node:
    """With `over = [hour]` as `over = hour`."""
    if isinstance(node, Named) and isinstance(node.value, Items) and len(node.value.children) == 1:
        return node.with_children(node.value.children)
    return node.with_children(map(_tidied, node.children))


def _negated(node: Node) -> Node | None:
    """What it takes away, if it is written as nothing but that."""
    match node:
        case Operation(label="negate"):
            return node.children[0]
        case Operation(label="-") if first := _negated(node.children[0]):
            return Operation.of("+", first, node.children[1])
    return None


def _action(difference: Node, variable: Node) -> list[str | Node]:
    where: list[str | Node] = []
    if isinstance(difference, Call) and difference.label == "if" and ZERO in difference.children[1:]:
        condition, then, otherwise = difference.children
        where = [" if " if otherwise == ZERO else " unless ", condition]
        difference = then if otherwise == ZERO else otherwise
    less = _negated(difference)
    return ["takes ", less, " from ", variable, *where] if less else ["adds ", difference, " to ", variable, *where]
