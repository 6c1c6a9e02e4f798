"""Every page and file of a rulebook's site."""

from __future__ import annotations

import json
import posixpath
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import attrs

from inforce.calendar import spans_text
from inforce.diagnostics import InforceError
from inforce.publish.proposal import build_proposal
from inforce.publish.reports.html import TEMPLATES, render
from inforce.publish.site import consolidation, provenance
from inforce.publish.site.comparisons import comparisons
from inforce.publish.site.diagrams import Graph, dependency_graph, timeline_tracks
from inforce.publish.site.editions import Edition, Library
from inforce.review.diff.diff import history_stages
from inforce.review.diff.redline import Redline
from inforce.rulebook.model import Amendment
from inforce.rulebook.outlines import calendar_text, one_line, origin_of, parameter_outline, table_outline
from inforce.rulebook.timeline.scenario import Scenario

STYLES, SCRIPTS = ("assets/rules.css", "assets/site.css"), ("assets/versions.js", "assets/site.js")
WORKER = "assets/iframe-worker.js"


@attrs.frozen
class Page:
    # Without a suffix.
    path: str
    title: str
    html: str
    # The level, anchor and title of each entry in its table of contents.
    contents: Sequence[tuple[int, str, str]] = ()
    searchable: bool = True


def site_pages(library: Library) -> Iterator[Page]:
    book = library.book
    tracks, years = timeline_tracks(library)
    yield _page(library, "index", book.title, "overview", tracks=tracks, years=years)
    yield from (_version_page(library, edition) for edition in library.editions)
    yield attrs.evolve(_page(library, "compare", "Compare two versions", "compare"), searchable=False)
    yield from (_amendment_page(library, amendment) for amendment in library.amendments)
    yield attrs.evolve(_page(library, "provisions/index", "Every provision", "provisions"), searchable=False)
    yield from (_provision_page(library, id) for id in library.provisions)
    yield from (_output_page(library, name) for name in library.output_paths)
    tables = _tables(library)
    contents = [(2, f"table-{name}", name) for name in tables]
    calendar = calendar_text(library.editions[0].side.timeline.book.calendar)
    page = _page(library, "tables", "Input tables", "tables", tables=tables, calendar=calendar)
    yield attrs.evolve(page, contents=contents)
    remarks = {
        "sources": provenance.source_map(book),
        "assumed": provenance.assumed(book),
        "defects": provenance.defects(book),
    }
    contents = [(2, anchor, anchor.capitalize()) for anchor in ("assumptions", "defects", "sources")]
    page = _page(library, "sources", "Sources and assumptions", "sources", **remarks)
    yield attrs.evolve(page, contents=contents, searchable=False)


def site_files(library: Library) -> dict[str, str]:
    files = {
        path: (TEMPLATES / "site" / posixpath.basename(path)).read_text("utf-8")
        for path in (STYLES[1], SCRIPTS[1], WORKER)
    }
    files[STYLES[0]] = (TEMPLATES / "rules.css").read_text("utf-8")
    # As scripts, because a page opened from a folder may not fetch data.
    versions = [{"slug": own.slug, **own.days} for own in library.in_force]
    provisions = {
        id: {"path": library.provision_paths[id], "title": one_line(f"{own.section} {own.title}")}
        for id, (own, _) in library.provisions.items()
    }
    data = {"versions": versions, "provisions": provisions}
    files[SCRIPTS[0]] = f"window.rulebook = {json.dumps(data)};\n"
    files["assets/comparisons.js"] = f"window.rulebookComparisons = {json.dumps(comparisons(library))};\n"
    for name, (table, _) in _tables(library).items():
        files[f"blank/{name}.csv"] = ",".join(dict.fromkeys(column["heading"] for column in table["columns"])) + "\n"
    return files


def navigation(library: Library) -> list[tuple[str, Any]]:
    """Titles with a path, or with a list of the same."""
    sections = [
        ("Timeline", "index"),
        ("Versions", [(edition.title, edition.path) for edition in library.editions]),
        ("Compare", "compare"),
        ("Amendments", [(own.id, library.amendment_paths[own.id]) for own in library.amendments]),
        ("Provisions", "provisions/index"),
        ("Outputs", sorted(library.output_paths.items(), key=lambda pair: pair[0].casefold())),
        ("Input tables", "tables"),
        ("Sources and assumptions", "sources"),
    ]
    return [(title, target) for title, target in sections if target]


def _page(library: Library, path: str, title: str, template: str, **values: Any) -> Page:
    link = partial(_link, path)
    html = render(f"site/{template}.html", title=title, library=library, link=link, laid=consolidation, **values)
    return Page(path, one_line(title), html)


def _link(start: str, path: str, anchor: str = "", suffix: str = ".html") -> str:
    address = posixpath.relpath(path, posixpath.dirname(start) or ".") + suffix
    return f"{address}#{anchor}" if anchor else address


def _version_page(library: Library, edition: Edition) -> Page:
    analysis = edition.side.analysis
    chapters = consolidation.chapters(analysis)
    parameters = [parameter_outline(own) for own in analysis.version.parameters.values() if own.value is not None]
    tables = [table_outline(own) for own in analysis.version.tables.values() if own.written and own.written.in_force]
    title = f"The rules with {edition.pending}" if edition.pending else f"The rules from {edition.days['first']}"
    values = {
        "chapters": chapters,
        "parameters": parameters,
        "tables": tables,
        "origin_of": origin_of,
    }
    page = _page(library, edition.path, title, "version", edition=edition, analysis=analysis, **values)
    contents = []
    for index, (chapter, provisions) in enumerate(chapters, 1):
        contents += [
            (2, f"chapter:{index}", chapter),
            *((3, own.id, f"{own.section} {own.title}") for own in provisions),
        ]
    contents += [(2, f"table-{own['name']}", f"Table {own['name']}") for own in tables]
    # Each provision is found once, on its own page, and not once for every version.
    return attrs.evolve(page, contents=[*contents, (2, "chapter:parameters", "Parameters")], searchable=False)


def _amendment_page(library: Library, amendment: Amendment) -> Page:
    try:
        proposal, problems = build_proposal(library.book, amendment.id, Scenario()), []
    except InforceError as error:
        if library.could_apply(amendment):
            raise
        proposal, problems = None, [fault.message for fault in error.diagnostics]
    path, title = library.amendment_paths[amendment.id], f"{amendment.id}: {amendment.title}"
    page = _page(library, path, title, "amendment", amendment=amendment, proposal=proposal, problems=problems)
    parts = ("history", "explanation", "changes", "decision") if proposal else ()
    return attrs.evolve(page, contents=[(2, anchor, anchor.capitalize()) for anchor in parts])


def _provision_page(library: Library, id: str) -> Page:
    provision, edition = library.provisions[id]
    holding = [own for own in library.editions if id in own.side.version.provisions]
    history = Redline("", (), history_stages([own.side for own in library.in_force], [id]))
    pending = [
        own
        for own in library.amendments
        if own.id in library.timeline.schedule.left_out and any(c.target == id for c in own.changes)
    ]
    days = spans_text(own.side.version.span for own in holding if not own.pending)
    sections = dict.fromkeys(own.side.version.provisions[id].section for own in holding)
    values = {
        "sections": sections,
        "provision": provision,
        "edition": edition,
        "holding": holding,
        "history": history,
        "pending": pending,
        "days": days,
    }
    return _page(library, library.provision_paths[id], f"{provision.section} {provision.title}", "provision", **values)


def _output_page(library: Library, name: str) -> Page:
    graphs: dict[Graph, list[Edition]] = {}
    for edition in (own for own in library.editions if name in own.side.analysis.outputs):
        graphs.setdefault(dependency_graph(edition.side.analysis, name), []).append(edition)
    drawn = [
        (
            spans_text(own.side.version.span for own in editions if not own.pending),
            graph,
            max(editions, key=lambda own: (not own.pending, own.slug)),
        )
        for graph, editions in graphs.items()
    ]
    declaration = drawn[-1][2].side.analysis.declarations[name]
    return _page(library, library.output_paths[name], name, "output", drawn=drawn, declaration=declaration)


def _tables(library: Library) -> dict[str, tuple[dict[str, Any], list[str]]]:
    """Each table with the outputs that read it in some version."""
    tables = {name: table for own in library.editions for name, table in own.side.timeline.vocabulary.tables.items()}
    readers = [pair for own in library.editions for pair in own.side.needs.items()]
    return {
        str(name): (table_outline(table), list(dict.fromkeys(output for output, needs in readers if name in needs)))
        for name, table in sorted(tables.items())
        if not table.written
    }
