"""What was worked out about a change, its effect and its verdict, as sentences whose formulas are typeset."""

from __future__ import annotations

import re
from collections.abc import Iterator

import attrs

from inforce.diagnostics import listing
from inforce.formula.tree import Node, Operation, Reference
from inforce.publish.math.formulas import Typesetter
from inforce.publish.math.layout import Box, fenced
from inforce.publish.math.names import Names
from inforce.review.diff.redline import Edit, Effect
from inforce.review.diff.verdict import Verdict, Witness, roughly
from inforce.rulebook.notation import in_words

Phrases = tuple[str | Box, ...]
# A name with an underscore or a dot cannot be one of the sentence's own words.
_CODE = re.compile(r"(?<![\w\"'])([A-Za-z]\w*[_.]\w+)(?![\w\"'])")


@attrs.frozen
class Fact:
    phrases: Phrases
    is_assumed: bool = False


@attrs.frozen
class Finding:
    # effect, or the kind of a verdict.
    kind: str
    phrases: Phrases
    # For a difference: the invented case that shows it.
    case: tuple[Fact, ...] = ()

    @property
    def lead(self) -> str:
        return f"{self.kind.capitalize()}:"

    @property
    def is_assumed(self) -> bool:
        return any(own.is_assumed for own in self.case)


def findings(edit: Edit) -> dict[str, list[Finding]]:
    """By the label of the field that each is about. A verdict that two fields share is given once, by the last."""
    told = [own for own in edit.fields if own.effect or own.verdict]
    if not told or not edit.sides:
        return {}
    names = Names(edit.sides[1].analysis, edit.sides[0].analysis)
    found = {own.label: [_effect(own.effect, names)] if own.effect else [] for own in told}
    for (_, verdict), label in {(own.label.split()[-1], own.verdict): own.label for own in told}.items():
        found[label] += [_verdict(verdict, names)] if verdict else []
    return found


def _effect(effect: Effect, names: Names) -> Finding:
    def typeset(node: Node) -> Box:
        box = Typesetter(names).formula(node, names.scope(effect.variable))
        # In running words, "adds a - b to c" is read more surely with brackets.
        return fenced(box) if isinstance(node, Operation) and node.label in ("+", "-") else box

    return Finding("effect", tuple(own if isinstance(own, str) else typeset(own) for own in effect.phrases))


def _verdict(verdict: Verdict, names: Names) -> Finding:
    since = f"from {verdict.lapses}, when what it reads changes, " if verdict.lapses else ""
    if not (own := verdict.witness):
        return Finding(verdict.kind, _prose(since + verdict.sentence.partition(": ")[2], names))
    before, after = (_signed(roughly(value)) for value in (own.before, own.after))
    subject = _symbol(own.name, names) if names.role(own.name) else own.name
    told = subject, *_prose(f" was {before} and becomes {after}{_unit(own, names)}", names)
    basis = _prose(f", on invented data{own.taking and f' and {own.taking}'}.", names)
    return Finding(verdict.kind, (*_prose(since, names), *told, *basis), tuple(_case(own, verdict.rows, names)))


def _case(witness: Witness, rows: list[str], names: Names) -> Iterator[Fact]:
    if witness.at:
        keys = [f"{in_words(heading)} {cell}" for heading, cell in witness.at]
        yield Fact((f"The result is for {listing(keys, limit=30)}.",))
    if witness.supposing:
        yield Fact(_prose(f"It is so {witness.supposing}.", names))
    changed = dict(witness.set)
    for name, value in (dict(witness.parameters) | changed).items():
        aside = ", which is not its value in the rules" if name in changed else ""
        yield Fact((_symbol(name, names), f" is {_signed(value)}{aside}."), name in witness.assumed)
    for row in rows:
        table, space, rest = row.partition(" ")
        yield Fact((_symbol(table, names) if names.role(table) == "variable" else in_words(table), space + rest))


def _unit(witness: Witness, names: Names) -> str:
    """Only where both results are bare numbers, which they are not if the unit itself has changed."""
    declared = names.analysis.declarations.get(witness.name)
    are_bare = all(re.fullmatch(r"-?[0-9.]+", own) for own in (witness.before, witness.after))
    return f" (in {declared.unit})" if declared and are_bare and declared.unit not in ("", "1") else ""


def _signed(value: str) -> str:
    return re.sub(r"^-(?=[0-9])", "−", value)


def _symbol(name: str, names: Names) -> Box:
    return Typesetter(names).formula(Reference.of(name), names.scope(name))


def _prose(text: str, names: Names) -> Phrases:
    pieces = enumerate(_CODE.split(text))
    return tuple(_symbol(own, names) if at % 2 and names.role(own) else own for at, own in pieces if own)
