"""Prints each provision once for each way that it reads. Chapters, outputs and histories all use these passages.

A passage links to `#anchor`, because the page that holds it depends on the version: see `Contents.linked`.
"""

from __future__ import annotations

import csv
import io
import re
from functools import cached_property, partial
from typing import Any

import attrs
from markupsafe import Markup, escape

from inforce.publish.reports.html import render
from inforce.publish.site.editions import Edition, Library
from inforce.publish.site.page import link
from inforce.rulebook.model import CITATION, Provision
from inforce.rulebook.outlines import one_line, origin_of, parameter_outline, table_outline

# From any page that is in a folder.
_link = partial(link, "folder/page")


@attrs.frozen(eq=False, slots=False)
class Passage:
    html: Markup
    section: str = ""
    title: str = ""
    # Roughly its height, where a provision of a few words is 1.
    weight: float = 1

    @cached_property
    def anchors(self) -> list[str]:
        """Its own comes first. Users' text cannot match, since its quotation marks are escaped."""
        return re.findall(r' id="([^"]+)"', self.html)

    @property
    def unanchored(self) -> Markup:
        """For a page that holds several wordings of one provision."""
        return Markup(re.sub(r' id="[^"]+"', "", self.html))


class Passages:
    def __init__(self, library: Library) -> None:
        self._library = library
        self._stamped: dict[int, Passage] = {}
        self._printed: dict[str, Passage] = {}

    def provision(self, edition: Edition, provision: Provision) -> Passage:
        stamp = edition.stamps.page(provision)
        if stamp not in self._stamped:
            values = {"text": _linked_text(provision, edition), "origins": origin_of(provision), "csv_rows": _csv_rows}
            html = self._render("passage", edition, provision=provision, **values)
            weight = 1 + len(provision.text or "") / 600 + 1.5 * html.count('role="math"')
            self._stamped[stamp] = self._passage(html, str(provision.section), one_line(provision.title), weight)
        return self._stamped[stamp]

    def values(self, edition: Edition) -> list[Passage]:
        """The tables that are written in the rules, and the parameters."""
        version = edition.side.version
        tables = list(version.tables_in_force.values())
        parameters = [own for own in version.parameters.values() if own.value is not None]
        printed = (self._render("written-table", edition, table=table_outline(own)) for own in tables)
        listed = self._render("parameters", edition, parameters=list(map(parameter_outline, parameters)))
        return [*map(self._passage, printed), self._passage(listed)]

    def _passage(self, html: str, *details: Any) -> Passage:
        return self._printed.setdefault(html, Passage(Markup(html), *details))

    def _render(self, template: str, edition: Edition, **values: Any) -> str:
        values |= {"library": self._library, "analysis": edition.analysis, "address": partial(address, edition)}
        return render(f"site/{template}.html", link=_link, **values)


def address(edition: Edition, role: str, name: str) -> str:
    """Where a name in an equation is declared."""
    if role == "parameter" and edition.side.version.parameters[name].value is None:
        return ""
    if role not in ("table", "column"):
        return f"#{name}" if role == "provision" else f"#{role}-{name}"
    table = edition.analysis.vocabulary.tables[name.partition(".")[0]]
    if table.written:
        return f"#table-{table.name}" if table.written.in_force else ""
    return _link("tables", f"table-{table.name}")


def _linked_text(provision: Provision, edition: Edition) -> Markup:
    # A line that only wraps in the file wraps to the page. One that ends a sentence or starts an item stays.
    text = re.sub(r"(?<![.:;\n])\n(?![\s(•*-]|\w{1,3}[.)]\s)", " ", (provision.text or "").strip())
    cited = edition.side.version.provisions
    return Markup().join(
        Markup('<a href="#{}">{}</a>').format(part, cited[part].section)
        if index % 2 and part in cited
        else escape(part)
        for index, part in enumerate(CITATION.split(text))
    )


def _csv_rows(text: str) -> list[list[str]]:
    return [row for row in csv.reader(io.StringIO(text)) if row]
