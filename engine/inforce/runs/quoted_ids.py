"""Finds a likely misspelt id in a formula's quotes, which would otherwise silently match nothing."""

from __future__ import annotations

from collections.abc import Iterator

from inforce.diagnostics import Diagnostic, refusal, suggestion
from inforce.formula.tree import Call, Named, Node, Operation, Reference, Text
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.variable import Variable
from inforce.tables.checks.integrity import likeness
from inforce.tables.data import Data
from inforce.tables.findings import shown


def unlisted_ids(analysis: Analysis, variable: Variable, data: Data) -> Iterator[Diagnostic]:
    """The ids that a variable's formulas quote and that their register lacks, or that the data spells otherwise."""
    for case in variable.cases:
        for tree, text in ((case.when, case.definition.when), (case.formula, case.definition.formula)):
            family = analysis.symbols[variable.name].shape.family if tree is case.formula else None
            for own, quoted in _held(tree, family, analysis) if tree is not None else ():
                register = analysis.vocabulary.dimensions[own].listed_in
                if text and register and data.has(register) and (found := _mismatch(quoted.label, own, analysis, data)):
                    message = f"{register} has no {own} '{quoted.label}', so what falls to it would be lost"
                    hint = f"Add it to {register}, or correct its spelling."
                    raise refusal("unknown-id", message, text.place_at(quoted.offset), hint)
            for family, quoted in _quoted(tree, analysis) if tree is not None and text else ():
                if text and (found := _mismatch(quoted.label, family, analysis, data)):
                    place, section = text.place_at(quoted.offset), case.provision.section
                    yield Diagnostic("unknown-id", found[0], place, found[1], section, severity="warning")


def _mismatch(id: str, family: str, analysis: Analysis, data: Data) -> tuple[str, str] | None:
    """A message and a hint."""
    register = analysis.vocabulary.tables.get(analysis.vocabulary.dimensions[family].listed_in or "")
    if register and data.has(register.name):
        listed = data.rows(register, None).ids[register.dimensions[0]]
        hint = suggestion(id, listed, "Check its spelling in the rule and in the data.")
        return None if id in listed else (f"{register.name} has no {family} '{id}', so nothing matches it", hint)
    # Record the rule's spelling, so that a table read later warns if it spells the id differently.
    written = data.spellings.setdefault(family, {}).setdefault(likeness(id), id)
    message = f"the data has the {family} {shown(written)}, which does not match '{id}'"
    return None if written == id else (message, "If they are one, spell it as the rule does.")


def _held(tree: Node, family: str | None, analysis: Analysis) -> Iterator[tuple[str, Node]]:
    """Each quoted id that a formula can give, as an id of `family`, or can group by."""
    yield from ((family, own) for own in _outcomes(tree) if family and isinstance(own, Text))
    for item in (item for node in tree.walk() if isinstance(node, Call) for item in node.listed("by")):
        outcomes = list(_outcomes(item))
        families = (analysis.symbols[own.label].shape.family for own in outcomes if isinstance(own, Reference))
        if grouped := next(filter(None, families), None):
            yield from ((grouped, own) for own in outcomes if isinstance(own, Text))


def _outcomes(node: Node) -> Iterator[Node]:
    if isinstance(node, Call) and node.label in ("if", "at_start", "previous"):
        for branch in node.arguments[1:] if node.label == "if" else node.arguments[:1]:
            yield from _outcomes(branch)
    else:
        yield node


def _quoted(tree: Node, analysis: Analysis) -> Iterator[tuple[str, Node]]:
    """Each quoted id with the dimension that it is compared with or looked up by."""
    for node in tree.walk():
        if isinstance(node, Named) or (isinstance(node, Operation) and node.label in ("==", "!=", "in", "not in")):
            sides = [item for child in node.children for item in (child.children if not child.label else [child])]
            names = (
                [node.label] if isinstance(node, Named) else [own.label for own in sides if not isinstance(own, Text)]
            )
            families = (analysis.symbols[name].shape.family for name in names if name in analysis.symbols)
            if family := next(filter(None, families), None):
                yield from ((family, side) for side in sides if isinstance(side, Text))
