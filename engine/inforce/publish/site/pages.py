"""Every page and file of a rulebook's site."""

from __future__ import annotations

import json
import posixpath
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from inforce.diagnostics import InforceError
from inforce.publish.proposal import build_proposal
from inforce.publish.reports.html import TEMPLATES
from inforce.publish.site import provenance
from inforce.publish.site.chapters import Contents
from inforce.publish.site.comparisons import Comparisons
from inforce.publish.site.diagrams import timeline_tracks
from inforce.publish.site.editions import Edition, Library, days_text
from inforce.publish.site.outputs import Output
from inforce.publish.site.page import Page, make_page
from inforce.publish.site.passages import Passages
from inforce.publish.site.pricing import Pricing
from inforce.publish.site.search import Entry
from inforce.review.diff.redline import Redline
from inforce.rulebook.model import Amendment
from inforce.rulebook.outlines import calendar_text, one_line, table_outline
from inforce.rulebook.timeline.scenario import Scenario

STYLES, SCRIPTS = ("assets/rules.css", "assets/site.css"), ("assets/versions.js", "assets/site.js")
WORKER = "assets/iframe-worker.js"
# Every other page is in the folder of one of these, and is reached from it.
NAVIGATION = {
    "index": "Home",
    "outputs/index": "Amounts",
    "amendments/index": "Amendments",
    "versions/index": "Versions",
    "compare": "Compare",
    "provisions/index": "Provisions",
    "tables": "Input tables",
    "sources": "Assumptions and sources",
}


class Site:
    def __init__(self, library: Library, pricings: Mapping[str, list[Pricing]]) -> None:
        self._library, self._pricings = library, pricings
        self._passages = Passages(library)
        self._contents = Contents(library, self._passages)
        self._comparisons = Comparisons(library)
        self._outputs = [Output(library, name) for name in library.outputs]
        self._tables = _tables(library, self._outputs)

    def pages(self) -> Iterator[Page]:
        library = self._library
        yield from self._main_pages()
        yield from self._contents.pages()
        yield from (own.page(self._passages, self._contents) for own in self._outputs)
        yield from map(self._amendment_page, library.amendments)
        for id in library.left_out.keys() - library.book.amendments.keys():
            yield make_page(library, library.amendment_paths[id], f"{id} is left out", "left-out", id=id)
        yield from self._provision_pages()

    def files(self) -> dict[str, str]:
        library = self._library
        files = {
            path: (TEMPLATES / "site" / posixpath.basename(path)).read_text("utf-8")
            for path in (STYLES[1], SCRIPTS[1], WORKER, "assets/compare.js")
        }
        files[STYLES[0]] = (TEMPLATES / "rules.css").read_text("utf-8")
        editions = [
            {"slug": own.slug, "pending": own.pending} if own.pending else {"slug": own.slug, **own.days}
            for own in library.editions
        ]
        provisions = {
            id: {"path": library.provision_paths[id], "title": one_line(f"{own.section} {own.title}")}
            for id, (own, _) in library.provisions.items()
        }
        # As scripts, because a page opened from a folder may not fetch data.
        data = {"editions": editions, "provisions": provisions, **self._contents.as_data()}
        files[SCRIPTS[0]] = f"window.rulebook = {json.dumps(data)};\n"
        files["assets/comparisons.js"] = f"window.rulebookComparisons = {json.dumps(self._comparisons.as_data())};\n"
        for name, (table, _) in self._tables.items():
            files[f"blank/{name}.csv"] = ",".join(dict.fromkeys(own["heading"] for own in table["columns"])) + "\n"
        return files

    def _main_pages(self) -> Iterator[Page]:
        library, book, outputs = self._library, self._library.book, self._outputs
        tracks, years = timeline_tracks(library)
        entries = [Entry(book.title, book.description)]
        yield make_page(library, "index", book.title, "overview", entries, tracks=tracks, years=years, outputs=outputs)
        yield make_page(library, "outputs/index", "How each amount is worked out", "outputs", outputs=outputs)
        yield make_page(library, "amendments/index", "Amendments", "amendments", pricings=self._pricings)
        yield make_page(library, "versions/index", "Versions", "versions")
        yield make_page(library, "compare", "Compare two versions", "compare")
        yield make_page(library, "provisions/index", "Every provision", "provisions")
        entries = [Entry("Input tables", "The files of a data folder.")]
        entries += [Entry(name, own["description"], f"table-{name}") for name, (own, _) in self._tables.items()]
        calendar = calendar_text(book.calendar)
        yield make_page(library, "tables", "Input tables", "tables", entries, tables=self._tables, calendar=calendar)
        remarks = {
            "sources": provenance.source_map(book),
            "assumed": provenance.assumed(book),
            "defects": provenance.defects(book),
        }
        title = NAVIGATION["sources"]
        entries = [Entry(title, "Which amounts rest on an assumption, what is assumed and why.")]
        yield make_page(library, "sources", title, "sources", entries, outputs=outputs, **remarks)

    def _amendment_page(self, amendment: Amendment) -> Page:
        library, problems = self._library, []
        try:
            proposal = library.proposals.get(amendment.id) or build_proposal(library.book, amendment.id, Scenario())
        except InforceError as error:
            proposal, problems = None, [fault.message for fault in error.diagnostics]
        title = f"{amendment.id}: {amendment.title}"
        values = {"proposal": proposal, "problems": problems, "pricings": self._pricings.get(amendment.id, [])}
        entries = [Entry(title, amendment.explanation)]
        path = library.amendment_paths[amendment.id]
        return make_page(library, path, title, "amendment", entries, amendment=amendment, **values)

    def _provision_pages(self) -> Iterator[Page]:
        library = self._library
        # For each provision, the editions that have each of its wordings.
        holding: dict[str, dict[Any, list[Edition]]] = defaultdict(lambda: defaultdict(list))
        for edition in library.editions:
            for id, own in edition.side.version.provisions.items():
                holding[id][own.history].append(edition)
        pending: dict[str, list[str]] = defaultdict(list)
        for amendment in (own for own in library.amendments if own.id in library.timeline.schedule.left_out):
            for id in dict.fromkeys(change.target for change in amendment.changes):
                pending[id].append(amendment.id)
        for id, (provision, edition) in library.provisions.items():
            runs = holding[id].values()
            wordings = [own[0].side.version.provisions[id] for own in runs]
            sections = list(dict.fromkeys(own.section for own in wordings))
            cited = (label for own in wordings for labels in own.sources.values() for label in labels)
            title, text = f"{provision.section} {provision.title}", edition.side.version.wording(provision)
            names = f" Defines {', '.join(provision.names)}." if provision.names else ""
            yield make_page(
                library,
                library.provision_paths[id],
                title,
                "provision",
                [Entry(title, text + names, sections=[*sections, *cited])],
                provision=provision,
                edition=edition,
                body=self._contents.linked(self._passages.provision(edition, provision).unanchored, edition),
                days=days_text(own for run in runs for own in run),
                sections=sections,
                wordings=[(days_text(own), own[0].slug, self._contents.address(own[0], id)) for own in runs],
                pending=pending[id],
                history=Redline("", (), self._comparisons.history(id)),
            )


def _tables(library: Library, outputs: list[Output]) -> dict[str, tuple[dict[str, Any], list[str]]]:
    """Each table with the outputs that read it in some version."""
    tables = {name: table for own in library.editions for name, table in own.side.timeline.vocabulary.tables.items()}
    return {
        str(name): (table_outline(table), [own.name for own in outputs if name in own.reads])
        for name, table in sorted(tables.items())
        if not table.written
    }
