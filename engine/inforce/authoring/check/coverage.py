"""Finds the formulas that no worked example reaches, and the named functions that no formula calls."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from inforce.diagnostics import Diagnostic, InforceError
from inforce.rulebook.model import NamedFunction, Provision
from inforce.rulebook.source import Scalar
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.variable import Case


class Coverage:
    def __init__(self) -> None:
        self._cases: dict[Hashable, Case] = {}
        self._functions: dict[Hashable, tuple[Provision, NamedFunction]] = {}
        # The wordings of the functions that anything calls, and of those that a case calls. A check is not traced.
        self._called: set[Hashable] = set()
        self._traced: set[Hashable] = set()

    def add(self, analysis: Analysis) -> None:
        for name in analysis.definitions:
            with suppress(InforceError):
                for case in analysis.variable(name).cases:
                    self._cases[case.identity[0]] = case
                    self._traced.update(own.identity for own in case.functions)
        functions = analysis.functions
        self._functions |= {own.identity: (provision, own) for provision, own in functions.declared}
        self._called |= {functions.by_name[name].identity for name in functions.called_by(analysis.definitions)}

    def unreached(self, reached: Collection[Any]) -> Iterator[Diagnostic]:
        """`reached` holds the identities of the cases that the examples used."""
        wordings = {wording for identity in reached for wording in identity}
        yield from (_unreached(case) for wording, case in self._cases.items() if wording not in wordings)
        for wording, (provision, function) in self._functions.items():
            if wording not in self._called:
                message, hint = f"no formula calls the function {function.name}", "Call it, or take it out."
            elif wording in self._traced and wording not in wordings:
                message, hint = f"no example reaches the function {function.name}", "Add a worked example that uses it."
            else:
                continue
            place = function.formula.place_at(0)
            yield Diagnostic("unreached", message, place, hint, provision.section, severity="warning")


def _unreached(case: Case) -> Diagnostic:
    definition = case.definition
    what = f"this case of {definition.name}" if definition.when else f"the formula of {definition.name}"
    written: Iterable[Scalar] = filter(None, (definition.when, definition.formula))
    # Where an amendment gave only one of the two, point at that one.
    newest = min(written, key=lambda text: not text.source.name.startswith("amendments/"))
    hint = "Add a worked example that uses it."
    return Diagnostic(
        "unreached", f"no example reaches {what}", newest.place_at(0), hint, case.provision.section, severity="warning"
    )
