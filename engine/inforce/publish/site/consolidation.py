"""One version's provisions as the site lays them out: text with links, formulas, and what their symbols stand for."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator
from itertools import groupby

import attrs
from markupsafe import Markup, escape

from inforce.decimals import format_number
from inforce.formula.tree import Node, references
from inforce.rulebook.model import CITATION, OTHERWISE, Declaration, Definition, Provision, WrittenChoices
from inforce.rulebook.outlines import chapter_of, choices_outline, choices_text, one_line, rounding_text
from inforce.rulebook.variables.analysis import Analysis

# From a page's path and an anchor to the address that reaches it from the page being made.
Link = Callable[..., str]


@attrs.frozen
class LegendEntry:
    name: str
    unit: str
    meaning: str
    address: str


@attrs.frozen
class DisplayedDefinition:
    """A definition."""

    definition: Definition
    indices: tuple[str, ...]
    facts: str
    formula: Node | None
    when: Node | None
    # For a declaration with no formula of its own, the provisions that give its cases.
    cases_in: tuple[Provision, ...]


def chapters(analysis: Analysis) -> list[tuple[str, list[Provision]]]:
    book, provisions = analysis.timeline.book, analysis.version.provisions.values()
    grouped = groupby(provisions, lambda own: chapter_of(book, own.section) or "Provisions")
    return [(title, list(own)) for title, own in grouped]


def linked_text(provision: Provision, analysis: Analysis, address: Callable[[str], str]) -> Markup:
    cited = analysis.version.provisions
    parts = CITATION.split((provision.text or "").strip())
    return Markup().join(
        Markup('<a href="{}">{}</a>').format(address(part), cited[part].section)
        if index % 2 and part in cited
        else escape(part)
        for index, part in enumerate(parts)
    )


def definitions(provision: Provision, analysis: Analysis) -> Iterator[DisplayedDefinition]:
    parse = analysis.functions.parse
    for own in provision.definitions:
        declared = analysis.declarations[own.name]
        others = [owner for owner, other in analysis.definitions[own.name] if other.formula and other is not own]
        yield DisplayedDefinition(
            own,
            (*declared.dimensions, *filter(None, [declared.grain])),
            _facts(declared) if own.declaration else "",
            parse(str(own.formula)) if own.formula else None,
            parse(str(own.when)) if own.when and own.when.strip() != OTHERWISE else None,
            tuple(others if own.declaration else ()),
        )


def symbols(provision: Provision, analysis: Analysis, link: Link) -> list[LegendEntry]:
    """What the provision's formulas name, other than what it declares itself."""
    texts = [
        text for own in provision.definitions for text in (own.formula, own.when) if text and text.strip() != OTHERWISE
    ]
    functions = analysis.functions
    trees = [functions.parse(text) for text in (*texts, *(check.require for check in provision.checks))]
    names = [own.name for own in provision.definitions] + [
        found.label for tree in trees for found, _ in references(tree)
    ]
    borrowed = functions.borrowed_by(provision)
    for function in (*provision.functions, *borrowed):
        named = (found.label for found, _ in references(functions.parse(function.formula)))
        names += [name for name in named if name not in function.arguments]
    declared = {own.name for own in provision.definitions if own.declaration}
    found = (_symbol(name, analysis, link) for name in dict.fromkeys(names) if name not in declared)
    calls = [
        LegendEntry(own.name, "", f"{one_line(own.description)} {own.equation}".strip(), f"#function-{own.name}")
        for own in borrowed
    ]
    return [*calls, *filter(None, found)]


def choices(written: WrittenChoices) -> str:
    return choices_text(choices_outline(written))


def csv_rows(text: str) -> list[list[str]]:
    return [row for row in csv.reader(io.StringIO(text)) if row]


def unit_words(unit: str) -> str:
    return {"1": "", "condition": "true or false"}.get(unit, unit)


def _facts(declared: Declaration) -> str:
    facts = [unit_words(declared.unit), f"rounded {rounding_text(declared.rounding)}" if declared.rounding else ""]
    facts += [f"may be stated in {declared.stated_in}" if declared.stated_in else ""]
    facts += ["" if declared.opens_at is None else f"opens at {format_number(declared.opens_at)}"]
    return "; ".join(filter(None, facts))


def _symbol(name: str, analysis: Analysis, link: Link) -> LegendEntry | None:
    role = analysis.symbols[name].role if name in analysis.symbols else None
    if role == "variable":
        declared = analysis.declarations[name]
        return LegendEntry(name, unit_words(declared.unit), one_line(declared.description), f"#variable-{name}")
    if role == "parameter":
        own = analysis.version.parameters[name]
        meaning = f"{one_line(own.description)} " + (f"It is {own.value}." if own.value else "It has no value.")
        return LegendEntry(name, unit_words(own.unit), meaning, f"#parameter-{name}")
    if role in ("table", "column"):
        table = analysis.vocabulary.tables[name.partition(".")[0]]
        column = table.column(name.partition(".")[2]) if role == "column" else None
        lead = "In the rules." if table.written else "Input."
        address = f"#table-{table.name}" if table.written else link("tables", f"table-{table.name}")
        meaning = f"{lead} {one_line(table.description)} {one_line(column.description) if column else ''}"
        return LegendEntry(name, unit_words(column.unit) if column else "", meaning, address)
    return None
