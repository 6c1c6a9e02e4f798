"""The MkDocs plugin. It adds a rulebook's pages at build time, so that none is stored and none can go stale.

MkDocs makes only a frame for each entry of the navigation: the theme's page, with a mark for the title and one for the
content. Every page is then the frame of its folder, filled in. So the rules never pass through Markdown, which would
act on their text, and a page costs next to nothing however many there are.
"""

from __future__ import annotations

import json
import logging
import posixpath
import re
from html import escape
from pathlib import Path
from typing import Any

from mkdocs.config import base, config_options
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.livereload import LiveReloadServer
from mkdocs.plugins import BasePlugin, event_priority
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page as MkDocsPage

from inforce.diagnostics import InforceError, printable
from inforce.publish.site.editions import Library
from inforce.publish.site.page import Page
from inforce.publish.site.pages import NAVIGATION, SCRIPTS, STYLES, WORKER, Site
from inforce.publish.site.pricing import price_amendments
from inforce.publish.site.search import search_document
from inforce.rulebook.load.book import find_folder, load_book

# Where "Skip to content" leads. No provision's id has a colon.
_TOP = "page:top"
_TITLE, _CONTENT = "@@title@@", "@@content@@"
# A site of this name takes its rulebook's title.
UNNAMED = "@@rulebook@@"
_log = logging.getLogger("mkdocs.plugins.inforce")


class Settings(base.Config):  # type: ignore[no-untyped-call]
    rulebook = config_options.Optional(config_options.Dir(exists=True))
    amendments = config_options.ListOfItems(config_options.Type(str), default=[])
    # The data and period on which to show who gains and loses. By default, those of the rulebook's demo.
    priced_on = config_options.Type(str, default="")
    period = config_options.Type(str, default="")
    # The folder of the site, and the entry in its navigation, that hold the rulebook. Empty for the whole site.
    under = config_options.Type(str, default="")


class RulebookPlugin(BasePlugin[Settings]):  # type: ignore[no-untyped-call]
    # Before Material's offline plugin, which would otherwise fetch its own worker script from a CDN.
    @event_priority(50)
    def on_config(self, config: MkDocsConfig) -> None:
        self._folder = Path(self.config.rulebook) if self.config.rulebook else None
        self._prefix = f"{self.config.under.lower()}/" if self.config.under else ""
        try:
            library = Library(load_book(self._folder, [Path(path) for path in self.config.amendments]))
            data = Path(self.config.priced_on) if self.config.priced_on else None
            pricings = price_amendments(library, data, self.config.period)
            site = Site(library, pricings)
            self._pages, self._files = list(site.pages()), site.files()
        except InforceError as error:
            raise PluginError(str(error)) from error
        # What the site says that it lacks, for whoever builds it.
        self.notices = [
            *(f"{id} is left out: {faults[0].message}. Run inforce check." for id, faults in library.left_out.items()),
            *(f"{id} is not priced: {own.fault}." for id, found in pricings.items() for own in found if own.fault),
        ]
        for notice in self.notices:
            _log.info(printable(notice))
        if config.site_name == UNNAMED:
            config.site_name = escape(printable(library.book.title))
        self._frames: dict[str, list[str]] = {}
        entries = [{title: f"{self._prefix}{path}.md"} for path, title in NAVIGATION.items()]
        config.nav = [*(config.nav or []), *([{self.config.under: entries}] if self.config.under else entries)]
        config.use_directory_urls = False
        config.extra_css += [self._prefix + path for path in STYLES]
        config.extra_javascript += [self._prefix + path for path in SCRIPTS]
        config.extra["polyfills"] = [self._prefix + WORKER]

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> None:
        hidden = ["toc"] if self.config.under else ["toc", "navigation"]
        settings = json.dumps({"title": _TITLE, "search": {"exclude": True}, "hide": hidden, "frame": True})
        for path in NAVIGATION:
            outline = f"---\n{settings}\n---\n\n# Contents {{#{_TOP}}}"
            files.append(File.generated(config, f"{self._prefix}{path}.md", content=outline))
        for path, content in self._files.items():
            files.append(File.generated(config, self._prefix + path, content=content))

    def on_page_content(self, html: str, /, *, page: MkDocsPage, config: MkDocsConfig, files: Files) -> str:
        # The theme adds a heading to content that has none.
        return f"<h1>{_CONTENT}</h1>" if page.meta.get("frame") else html

    def on_post_page(self, output: str, /, *, page: MkDocsPage, config: MkDocsConfig) -> None:
        if page.meta.get("frame"):
            path = page.file.src_uri.removeprefix(self._prefix).removesuffix(".md")
            self._frames[path] = re.split(f"({_TITLE}|<h1>{_CONTENT}</h1>)", re.sub(r"\n\s+", "\n", output))

    # After the search plugin has written its index, and before the offline plugin copies that into a script.
    @event_priority(-50)
    def on_post_build(self, *, config: MkDocsConfig) -> None:
        for page in self._pages:
            Path(config.site_dir, f"{self._prefix}{page.path}.html").write_text(self._framed(page), "utf-8")
        if (path := Path(config.site_dir, "search", "search_index.json")).is_file():
            index = json.loads(path.read_text("utf-8"))
            index["config"]["fields"] |= {"forms": {"boost": 1}, "title_forms": index["config"]["fields"]["title"]}
            index["docs"] += [
                search_document(entry, f"{self._prefix}{page.path}.html")
                for page in self._pages
                for entry in page.entries
            ]
            path.write_text(json.dumps(index), "utf-8")

    def on_serve(self, server: LiveReloadServer, /, *, config: MkDocsConfig, builder: Any) -> None:
        folder = find_folder(self._folder)
        given = [*self.config.amendments, *filter(None, [self.config.priced_on])]
        for path in (folder / "rules", folder / "amendments", *map(Path, given)):
            if path.exists():
                server.watch(str(path))

    def _framed(self, page: Page) -> str:
        frame = self._frames.get(page.path) or self._frames[f"{posixpath.dirname(page.path)}/index"]
        filling = {
            _TITLE: escape(printable(page.title)),
            f"<h1>{_CONTENT}</h1>": f'<div class="rules" id="{_TOP}">{page.html}</div>',
        }
        return "".join(filling.get(piece, piece) for piece in frame)
