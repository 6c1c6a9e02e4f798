"""The named functions of a version, and which formulas call them. Nothing is checked here: see `variables.calls`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from inforce.formula.expansion import is_named_call
from inforce.formula.parser import parse
from inforce.formula.tree import FormulaError, Node
from inforce.rulebook.model import NamedFunction, Provision
from inforce.rulebook.timeline.versions import Version


class Functions:
    def __init__(self, version: Version) -> None:
        self.version = version
        self.declared = [(provision, own) for provision in version.with_formulas for own in provision.functions]
        self.by_name = {str(own.name): own for _, own in reversed(self.declared)}
        self.provisions = {str(own.name): provision for provision, own in reversed(self.declared)}
        self._names = frozenset(self.by_name)

    def parse(self, text: str) -> Node:
        """A formula as its author wrote it, with its calls."""
        return parse(str(text), self._names)

    def called_in(self, texts: Iterable[str | None]) -> list[NamedFunction]:
        """Directly or through other functions, in the order met."""
        found: dict[str, NamedFunction] = {}
        waiting = [text for text in texts if text] if self.declared else []
        for text in waiting:
            with suppress(FormulaError):
                for call in filter(is_named_call, self.parse(text).walk()):
                    if call.label not in found:
                        found[call.label] = self.by_name[call.label]
                        waiting.append(found[call.label].formula)
        return list(found.values())

    def called_by(self, variables: Collection[str]) -> set[str]:
        """By these variables' formulas, and by the checks that guard them."""
        provisions = self.version.with_formulas if self.declared else ()
        texts = (text for own in provisions for name, text in formulas_of(own) if name in variables)
        return {str(own.name) for own in self.called_in(texts)}

    def borrowed_by(self, provision: Provision) -> list[NamedFunction]:
        """Those that a provision calls and another declares."""
        called = self.called_in(text for _, text in formulas_of(provision))
        return [own for own in called if self.provisions[own.name] is not provision]


def formulas_of(provision: Provision) -> Iterator[tuple[str, str | None]]:
    """Each text that may hold a call, with the variable or function that it serves."""
    for own in provision.definitions:
        rows = own.declaration.for_each if own.declaration else None
        yield from ((own.name, text) for text in (own.formula, own.when, rows))
    for check in provision.checks:
        yield from ((check.guards, text) for text in (check.require, check.for_each))
    yield from ((own.name, own.formula) for own in provision.functions)
