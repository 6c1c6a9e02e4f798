"""Builds or serves the site of one rulebook, with no MkDocs project around it."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory

from mkdocs.commands.build import build
from mkdocs.commands.serve import serve
from mkdocs.config import load_config
from mkdocs.exceptions import PluginError

from inforce.diagnostics import InforceError, printable, refusal
from inforce.files.atomic import new_folder, require_free
from inforce.publish.reports.html import TEMPLATES
from inforce.publish.site.pages import SCRIPTS
from inforce.rulebook.load.book import load_book


def build_site(rulebook: Path | None, amendments: Sequence[Path], out: Path) -> None:
    """An earlier site is replaced; any other folder is left alone."""
    is_site = (out / SCRIPTS[0]).is_file()
    if not is_site:
        require_free(out, "Choose a new or empty folder.")
    # MkDocs would print a refusal before it is raised and printed again.
    logging.getLogger("mkdocs").addHandler(logging.NullHandler())
    with _project(rulebook, amendments) as settings, new_folder(out, replace=is_site) as staging:
        build(load_config(settings, site_dir=str(staging)))


def serve_site(rulebook: Path | None, amendments: Sequence[Path], port: int) -> None:
    logging.basicConfig(format="%(message)s", level=logging.INFO)
    with _project(rulebook, amendments) as settings:
        try:
            serve(settings, dev_addr=f"127.0.0.1:{port}")
        except OSError as error:
            message = f"the site cannot be served on port {port}: {error.strerror}"
            raise refusal("file", message, hint="Choose another with --port.") from None


@contextmanager
def _project(rulebook: Path | None, amendments: Sequence[Path]) -> Iterator[str]:
    plugin = {"rulebook": rulebook and str(rulebook.resolve()), "amendments": list(map(str, amendments))}
    settings = {
        "INHERIT": str(TEMPLATES / "site" / "theme.yml"),
        "site_name": escape(printable(load_book(rulebook, amendments).title)),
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
