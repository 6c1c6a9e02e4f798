"""A version's variables, each gathered from the provisions that declare it and give its cases."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cached_property

import attrs

from inforce.diagnostics import Diagnostic
from inforce.formula.tree import Node, Reference
from inforce.rulebook.memo import Memo
from inforce.rulebook.model import CONDITION, Check, Declaration, Definition, NamedFunction, Provision
from inforce.rulebook.variables.choices import Choices


@attrs.frozen(eq=False)
class Case:
    provision: Provision
    definition: Definition
    # None where it is the only case, or the one for `otherwise`.
    when: Node | None
    formula: Node
    choices: Choices
    # The named functions that are written out in `when` and `formula`.
    functions: tuple[NamedFunction, ...] = ()

    @cached_property
    def identity(self) -> tuple[Hashable, ...]:
        """The same in every version that has these wordings: of the case, and then of each function that it calls."""
        own = tuple(text.place if text else None for text in (self.definition.when, self.definition.formula))
        return own, *(function.identity for function in self.functions)


@attrs.frozen(eq=False)
class Guard:
    """A check with its formulas parsed."""

    provision: Provision
    check: Check
    for_each: Reference
    require: Node
    # The table's time. A table with none is checked in each period of a variable per period.
    grain: str | None
    choices: Choices


@attrs.frozen(eq=False)
class Variable:
    name: str
    provision: Provision
    declaration: Declaration
    cases: tuple[Case, ...]
    guards: tuple[Guard, ...]
    for_each: Reference | None
    stated_in: Reference | None
    # Warnings about its formulas and checks, found without any data.
    warnings: tuple[Diagnostic, ...] = ()
    # Shared by every version that has this variable.
    memo: Memo = attrs.field(factory=Memo, init=False, repr=False)

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(map(str, self.declaration.dimensions))

    @property
    def grain(self) -> str | None:
        return self.declaration.grain

    @property
    def is_carried(self) -> bool:
        return self.declaration.is_carried

    @property
    def is_condition(self) -> bool:
        return self.declaration.unit == CONDITION

    def formulas(self) -> Iterator[Node]:
        for case in self.cases:
            if case.when is not None:
                yield case.when
            yield case.formula

    def trees(self, checks: bool = True, warnings: bool = True) -> Iterator[Node]:
        """All that is written for it. `warnings` takes in the checks that only warn."""
        yield from self.formulas()
        yield from (tree for tree in (self.for_each, self.stated_in) if tree is not None)
        for guard in self.guards if checks else ():
            if warnings or not guard.check.warns:
                yield from (guard.for_each, guard.require)
