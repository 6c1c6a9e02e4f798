"""The MkDocs plugin. It adds a rulebook's pages at build time, so that none is stored and none can go stale."""

from __future__ import annotations

import json
from html import escape
from pathlib import Path
from typing import Any

from mkdocs.config import base, config_options
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.livereload import LiveReloadServer
from mkdocs.plugins import BasePlugin, event_priority
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page as MkDocsPage

from inforce.diagnostics import InforceError, printable
from inforce.publish.reports.markdown import plain
from inforce.publish.site.editions import Library
from inforce.publish.site.pages import SCRIPTS, STYLES, WORKER, Page, navigation, site_files, site_pages
from inforce.rulebook.load.book import find_folder, load_book

# Where "Skip to content" leads. No provision's id has a colon.
_TOP = "page:top"


class Settings(base.Config):  # type: ignore[no-untyped-call]
    rulebook = config_options.Optional(config_options.Dir(exists=True))
    amendments = config_options.ListOfItems(config_options.Type(str), default=[])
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
            self._pages = {f"{self._prefix}{page.path}.md": page for page in site_pages(library)}
            self._files = site_files(library)
        except InforceError as error:
            raise PluginError(str(error)) from error
        entries = self._entries(navigation(library))
        config.nav = [*(config.nav or []), *([{self.config.under: entries}] if self.config.under else entries)]
        config.use_directory_urls = False
        config.extra_css += [self._prefix + path for path in STYLES]
        config.extra_javascript += [self._prefix + path for path in SCRIPTS]
        config.extra["polyfills"] = [self._prefix + WORKER]

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> None:
        for path, page in self._pages.items():
            listed = not page.path.startswith("provisions/") or page.path == "provisions/index"
            level = InclusionLevel.INCLUDED if listed else InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, path, content=_outline(page), inclusion=level))
        for path, content in self._files.items():
            files.append(File.generated(config, self._prefix + path, content=content))

    def on_page_content(self, html: str, /, *, page: MkDocsPage, config: MkDocsConfig, files: Files) -> str:
        """The rules never pass through Markdown, which would act on their text."""
        own = self._pages.get(page.file.src_uri)
        return f'<div class="rules" id="{_TOP}">{own.html}</div>' if own else html

    def on_serve(self, server: LiveReloadServer, /, *, config: MkDocsConfig, builder: Any) -> None:
        folder = find_folder(self._folder)
        for path in (folder / "rules", folder / "amendments", *map(Path, self.config.amendments)):
            if path.exists():
                server.watch(str(path))

    def _entries(self, sections: list[tuple[str, Any]]) -> list[dict[str, Any]]:
        return [
            {escape(title): f"{self._prefix}{target}.md" if isinstance(target, str) else self._entries(target)}
            for title, target in sections
        ]


def _outline(page: Page) -> str:
    """Markdown that gives MkDocs only the page's title and its table of contents."""
    settings = {"title": escape(printable(page.title)), "search": {"exclude": not page.searchable}}
    settings |= {} if page.contents else {"hide": ["toc"]}
    headings = (f"{'#' * level} {plain(printable(title))} {{#{anchor}}}" for level, anchor, title in page.contents)
    # YAML cannot read the surrogate pairs that JSON would escape a rare character as.
    front_matter = json.dumps(settings, ensure_ascii=False)
    return "\n\n".join([f"---\n{front_matter}\n---", f"# Contents {{#{_TOP}}}", *headings])
