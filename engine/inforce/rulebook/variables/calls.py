"""Checks a version's named functions, and writes out the calls in its formulas."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import attrs

from inforce.calendar import spans_text
from inforce.diagnostics import Diagnostic, InforceError, suggestion
from inforce.formula.expansion import Template, WithinCall, expand, is_named_call, require_arguments
from inforce.formula.functions import FUNCTIONS, REMAINDER
from inforce.formula.shapes import Symbol
from inforce.formula.tree import FormulaError, Node, Reference
from inforce.rulebook.functions import Functions
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.vocabulary import RESERVED
from inforce.rulebook.model import NamedFunction, Provision
from inforce.rulebook.source import Scalar
from inforce.rulebook.timeline.versions import Timeline

MAX_NESTED_CALLS = 20


class Calls:
    def __init__(self, timeline: Timeline, functions: Functions, symbols: Mapping[str, Symbol]) -> None:
        self.timeline, self.functions, self.symbols = timeline, functions, symbols
        self._templates: dict[str, Template] = {}
        # The length of the longest chain of calls that starts at each function.
        self._chains: dict[str, int] = {}

    def expanded(self, text: str) -> Node:
        """A fault in the text is a FormulaError. One in a function that it calls is an InforceError."""
        return expand(self.functions.parse(text), self._template)

    def faults(self) -> list[Diagnostic]:
        """Those of every function, called or not. Kinds and units depend on the values, so each call is checked too."""
        faults = Faults()
        for name in self.functions.by_name:
            with faults.gathering():
                self._template(name)
        return list(dict.fromkeys(faults))

    @contextmanager
    def locating(self, provision: Provision, text: Scalar) -> Iterator[None]:
        """Gives a fault its place in a formula, and in the function that the formula calls there."""
        try:
            yield
        except FormulaError as error:
            at, hint = error.offset, self._dates_hint(error) or error.hint
            fault = Diagnostic(error.code, error.message, text.place_at(at), hint, provision.section)
            if isinstance(at, WithinCall):
                inside = self.functions.by_name[at.function].formula.place_at(at.inside)
                fault = attrs.evolve(fault, related=((f"in the function {at.function}", inside),))
            raise InforceError(fault) from None

    def _dates_hint(self, error: FormulaError) -> str:
        """A function that other versions have was not misspelt: it is gone, or has yet to come."""
        name = re.fullmatch(r"there is no function '(\w+)'", error.message)
        spans = [own.span for own in self.timeline.versions if name[1] in Functions(own).by_name] if name else []
        if not name or not spans:
            return ""
        return f"Its dates are {spans_text(spans)}. Amend or repeal this rule to match, or keep {name[1]}."

    def _template(self, name: str, callers: tuple[str, ...] = ()) -> Template:
        if name in self._templates:
            return self._templates[name]
        if name in callers:
            raise InforceError(self._cycle(list(callers[callers.index(name) :])))
        function, provision = self.functions.by_name[name], self.functions.provisions[name]
        self._require_free_names(function, provision)
        with self.locating(provision, function.formula):
            _require_short_chain(name, len(callers) + 1)
            body = self.functions.parse(function.formula)
            self._require_known_names(function, body)
            calls = list(filter(is_named_call, body.walk()))
            for call in calls:
                require_arguments(call, self._template(call.label, (*callers, name)), call.offset)
            self._chains[name] = 1 + max((self._chains[call.label] for call in calls), default=0)
            _require_short_chain(name, self._chains[name])
        self._templates[name] = Template(tuple(map(str, function.arguments)), body)
        return self._templates[name]

    def _require_free_names(self, function: NamedFunction, provision: Provision) -> None:
        faults, name, rename = Faults(), function.name, "Choose another name."
        for _, other in self.functions.declared:
            if other.name == name and other is not function:
                faults.twice(other.name, name)
        if name.lower() in (*FUNCTIONS, *RESERVED):
            faults.add("duplicate", f"'{name}' is a word of the language", name, rename)
        elif name in self.symbols:
            faults.add("duplicate", f"'{name}' is already a {self.symbols[name].role}", name, rename)
        for argument in function.arguments:
            # An argument may hide a variable or a parameter, so that an amendment can add one of any name. The others
            # also stand in `over` and in look-ups, where a reader could not tell which was meant.
            role = self.symbols[argument].role if argument in self.symbols else None
            if role in ("dimension", "time", "table"):
                faults.add("duplicate", f"the argument '{argument}' has the name of a {role}", argument, rename)
            elif argument.lower() in ("and", "or", "not", "in", REMAINDER):
                faults.add("duplicate", f"'{argument}' is a word of the language", argument, rename)
        if faults:
            raise InforceError(*(attrs.evolve(fault, section=provision.section) for fault in faults))

    def _require_known_names(self, function: NamedFunction, body: Node) -> None:
        named = [node for node in body.walk() if isinstance(node, Reference)]
        for node in named:
            if node.label not in self.symbols and node.label not in (*function.arguments, REMAINDER):
                hint = suggestion(node.label, [*self.symbols, *function.arguments], "Add it to 'of', or define it.")
                raise FormulaError("unknown-name", f"'{node.label}' is not defined", node.offset, hint)
        for argument in function.arguments:
            if all(node.label != argument for node in named):
                message = f"{function.name} does not use its argument '{argument}'"
                raise FormulaError("unknown-name", message, 0, "Use it, or take it out of 'of' and of each call.")

    def _cycle(self, loop: list[str]) -> Diagnostic:
        # Starting from the same function, one loop is reported once.
        loop = loop[loop.index(min(loop)) :] + loop[: loop.index(min(loop))]
        places = [self.functions.by_name[name].formula.place_at(0) for name in loop]
        message = f"the function {loop[0]} calls itself: {' -> '.join([*loop, loop[0]])}"
        hint = "Break the loop. To build on an earlier value, give it a variable and read previous of that."
        related = tuple(zip(loop[1:], places[1:], strict=True))
        return Diagnostic(
            "cycle", message, places[0], hint, self.functions.provisions[loop[0]].section, related=related
        )


def _require_short_chain(name: str, length: int) -> None:
    if length > MAX_NESTED_CALLS:
        message = f"{name} is in a chain of more than {MAX_NESTED_CALLS} functions that call one another"
        raise FormulaError("limit", message, 0, "Merge some of them.")
