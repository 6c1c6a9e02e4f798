"""One version's provisions as the site lays them out: by chapter, with links in their text and equations."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable
from itertools import groupby

from markupsafe import Markup, escape

from inforce.publish.math.mathml import Address
from inforce.rulebook.model import CITATION, Declaration, Provision
from inforce.rulebook.outlines import chapter_of
from inforce.rulebook.variables.analysis import Analysis

# From a page's path and an anchor to the address that reaches it from the page being made.
Link = Callable[..., str]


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


def declaration(provision: Provision, name: str) -> Declaration | None:
    return next((own.declaration for own in provision.definitions if own.name == name), None)


def addresses(analysis: Analysis, link: Link) -> Address:
    """Where the names in an equation are declared, seen from the version's own page."""

    def address(role: str, name: str) -> str:
        if role not in ("table", "column"):
            return f"#{name}" if role == "provision" else f"#{role}-{name}"
        table = analysis.vocabulary.tables[name.partition(".")[0]]
        return f"#table-{table.name}" if table.written else link("tables", f"table-{table.name}")

    return address


def csv_rows(text: str) -> list[list[str]]:
    return [row for row in csv.reader(io.StringIO(text)) if row]
