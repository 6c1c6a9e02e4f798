"""One page of the site, and the making of it from a template."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import attrs

from inforce.publish.reports.html import render
from inforce.publish.site.editions import Library
from inforce.publish.site.search import Entry
from inforce.rulebook.outlines import one_line


@attrs.frozen
class Page:
    # Without a suffix, and at most one folder deep.
    path: str
    title: str
    html: str
    # What a search finds it by.
    entries: Sequence[Entry] = ()


def make_page(
    library: Library, path: str, title: str, template: str, entries: Sequence[Entry] = (), **values: Any
) -> Page:
    html = render(f"site/{template}.html", title=title, library=library, link=partial(link, path), **values)
    return Page(path, one_line(title), html, entries)


def link(start: str, path: str, anchor: str = "", suffix: str = ".html") -> str:
    """The address of a page, as seen from the page at `start`."""
    return "../" * start.count("/") + path + suffix + (f"#{anchor}" if anchor else "")
