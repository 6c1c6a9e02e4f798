"""Compares how two copies of a rulebook read each formula, and finds the fields that would make them agree."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs

from inforce.authoring.format_differences import (
    Formula,
    Slot,
    formulas_in,
    needs_found_keys,
    needs_period_end,
    text_of,
    trees_of,
)
from inforce.formula.tree import references
from inforce.rulebook.model import Book, Provision, WrittenChoices
from inforce.rulebook.source import Block
from inforce.rulebook.timeline.versions import Version
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.choices import resolve_choices
from inforce.rulebook.variables.variable import Case


@attrs.frozen
class Spelling:
    """A field that a formula needs in order to keep its meaning."""

    section: str
    slot: Slot
    field: str
    value: Any
    # Where it belongs in the new copy.
    block: Block


def missing_spellings(old: Analysis, book: Book, version: Version) -> Iterator[Spelling]:
    """`book` and `version` are the new copy's. Its formulas are not analysed: without these fields some are refused."""
    for id, provision in old.version.provisions.items():
        new = version.provisions[id]
        for slot, formula in formulas_in(old, provision).items():
            entry = new.fields[slot[0]][slot[1]]
            format = book.format_of(entry["formula" if isinstance(formula, Case) else "require"].source)
            for field, value in differences(old, formula, entry, format).items():
                yield Spelling(provision.section, slot, field, value, _block(book, new, slot, field))


def differences(old: Analysis, formula: Formula, entry: Block, format: int) -> dict[str, Any]:
    """What an entry in a file of this format must say to be read as the formula is."""
    grain = old.declarations[formula.definition.name].grain if isinstance(formula, Case) else formula.grain
    was, fields = formula.choices, dict[str, Any]()
    now = resolve_choices(WrittenChoices(entry.get("parameters_at"), entry.get("keys")), format, grain)
    only_by_format = "parameters_at" in was.implied and "parameters_at" not in entry
    if was.parameters_at != now.parameters_at and (not only_by_format or needs_period_end(old, formula)):
        fields["parameters_at"] = was.parameters_at
    if was.keys_found != now.keys_found and needs_found_keys(old, formula):
        fields["keys"] = "found" if was.keys_found else "all"
    read = {own.label for tree in trees_of(formula) for own, _ in references(tree)}
    written = list(entry.get("repeats", ()))
    repeats = [name for name in dict.fromkeys([*written, *was.repeats]) if name in read]
    if format > 1 and repeats != written:
        fields["repeats"] = repeats
    return fields


def positions(analysis: Analysis) -> set[tuple[str, int, int]]:
    """Where each formula without a fault is written."""
    formulas = (own for each in analysis.version.provisions.values() for own in formulas_in(analysis, each).values())
    return {(text.source.name, text.line, text.column) for text in map(text_of, formulas)}


def _block(book: Book, provision: Provision, slot: Slot, field: str) -> Block:
    """The latest entry that gives the formula or, as the time bears on its parameters, the variable's time."""
    marks = {"formula", "require", *(["per"] if field == "parameters_at" else [])}
    layers = [change.fields for change in reversed(provision.history)]
    layers += [book.baseline[provision.id].fields] if provision.id in book.baseline else []
    found: Block = next(own for layer in layers if marks & set(own := layer.get(slot[0], {}).get(slot[1], ())))
    return found
