"""Builds or serves the site of one rulebook, with no MkDocs project around it."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import attrs
from mkdocs.commands.build import build
from mkdocs.commands.serve import serve
from mkdocs.config import load_config
from mkdocs.exceptions import PluginError

from inforce.diagnostics import InforceError, refusal
from inforce.files.atomic import new_folder, require_free
from inforce.publish.reports.html import TEMPLATES
from inforce.publish.site.pages import SCRIPTS
from inforce.publish.site.plugin import UNNAMED, RulebookPlugin
from inforce.rulebook.load.book import find_folder


@attrs.frozen
class Material:
    """What a site is made from. With no data, amendments are priced on the rulebook's demo."""

    rulebook: Path | None
    amendments: Sequence[Path] = ()
    data: Path | None = None
    period: str | None = None


def build_site(material: Material, out: Path) -> list[str]:
    """An earlier site is replaced; any other folder is left alone. Returns notices of what the site lacks."""
    is_site = (out / SCRIPTS[0]).is_file()
    if not is_site:
        require_free(out, "Choose a new or empty folder.")
    # MkDocs would print a refusal before it is raised and printed again.
    logging.getLogger("mkdocs").addHandler(logging.NullHandler())
    with _project(material) as settings, new_folder(out, replace=is_site) as staging:
        config = load_config(settings, site_dir=str(staging))
        build(config)
    return cast(RulebookPlugin, config.plugins["inforce"]).notices


def serve_site(material: Material, port: int) -> None:
    logging.basicConfig(format="%(message)s", level=logging.INFO)
    with _project(material) as settings:
        try:
            serve(settings, dev_addr=f"127.0.0.1:{port}")
        except OSError as error:
            message = f"the site cannot be served on port {port}: {error.strerror}"
            raise refusal("file", message, hint="Choose another with --port.") from None


@contextmanager
def _project(material: Material) -> Iterator[str]:
    plugin = {
        # A wrong folder is refused here, in the project's own words.
        "rulebook": material.rulebook and str(find_folder(material.rulebook).resolve()),
        "amendments": list(map(str, material.amendments)),
        "priced_on": str(material.data or ""),
        "period": material.period or "",
    }
    settings = {
        "INHERIT": str(TEMPLATES / "site" / "theme.yml"),
        "site_name": UNNAMED,
        "plugins": ["search", {"inforce": plugin}, "offline"],
    }
    with TemporaryDirectory() as scratch:
        (Path(scratch) / "docs").mkdir()
        (path := Path(scratch) / "mkdocs.yml").write_text(json.dumps(settings, ensure_ascii=False), "utf-8")
        try:
            yield str(path)
        except (PluginError, SystemExit) as error:
            cause: BaseException | None = error
            while cause and not isinstance(cause, InforceError):
                cause = cause.__cause__ or cause.__context__
            raise cause or error from None
