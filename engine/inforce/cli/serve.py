"""inforce serve: the workbench in a browser, and its HTTP API."""

from __future__ import annotations

import os
import re
import secrets
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inforce.cli.options import MappingPath, Rules, with_rules
from inforce.cli.terminal import verbatim
from inforce.diagnostics import Place, misuse, refusal

if TYPE_CHECKING:
    from inforce.server.folders import Folders


@with_rules(scenario=False)
def command(
    rules: Rules,
    data: Annotated[
        Path | None, typer.Argument(metavar="[DATA]", help="A folder or workbook of tables. By default the demo's.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="With 0, any that is free.")] = 8730,
    read_only: Annotated[bool, typer.Option("--read-only", help="Write nothing: no draft, upload or run.")] = False,
    work: Annotated[Path, typer.Option(metavar="DIR", help="Where uploads and runs are kept.")] = Path("inforce-work"),
    mapping: MappingPath = None,
    max_upload: Annotated[int, typer.Option(min=1, metavar="MB", help="How much all uploads may take.")] = 1000,
    max_jobs: Annotated[int, typer.Option(min=1, metavar="N", help="How many jobs may run or wait.")] = 8,
    origin: Annotated[
        list[str] | None, typer.Option(metavar="URL", help="The address at which a proxy offers it.")
    ] = None,
) -> None:
    """Review, draft and settle in a browser, and serve the HTTP API. It listens on this computer only."""
    origins = [own.lower().removesuffix("/") for own in origin or ()]
    for own in (own for own in origins if not re.fullmatch(r"https?://[a-z0-9.-]+(:[0-9]+)?", own)):
        raise misuse(f"'{own}' is not an origin", "Write a scheme and a host, such as https://rules.example.org.")
    token = os.environ.get("INFORCE_TOKEN", secrets.token_urlsafe(24))
    if not re.fullmatch(r"[A-Za-z0-9_-]{20,}", token):
        raise misuse("INFORCE_TOKEN cannot be the token", "Use 20 or more random letters, digits, - and _.")
    folders = _folders(rules, data, mapping, work, read_only)
    # The cache of rule files lies outside the folders that the server is given. The workers inherit this.
    os.environ["INFORCE_NO_CACHE"] = "1"
    book = rules.book()

    from inforce.server.app import serve
    from inforce.server.service import Service

    def announce(link: str) -> None:
        verbatim(f"Rulebook: {book.title} ({book.location})")
        verbatim(f"Data: {'invented, for the demo' if folders.is_demo else data or 'none'}")
        verbatim("Nothing is written." if read_only else f"Uploads and runs are kept in {work}.")
        verbatim(f"Open this link, and keep it private. Ctrl+C stops the server.\n\n  {link}\n")
        sys.stdout.flush()

    serve(Service(folders, token, max_upload * 1_000_000, max_jobs), port, origins, announce)


def _folders(rules: Rules, data: Path | None, mapping: Path | None, work: Path, read_only: bool) -> Folders:
    from inforce.rulebook.load.book import DEMO_DATA, find_folder
    from inforce.server.folders import Folders

    found, added = find_folder(rules.flags["rulebook"]), tuple(rules.flags["amendments"] or ())
    for path in (path for path in (data, mapping) if path and not path.exists()):
        raise refusal("file", "there is no such file or folder", Place(str(path)), "Check the path.")
    for read in filter(None, (data, found / "rules", found / "amendments", *added)):
        if not read_only and work.resolve().is_relative_to(read.resolve()):
            message = f"uploads and runs in {work} would be read as a part of {read}"
            raise misuse(message, "Name another folder with --work.")
    is_demo = not data and (found / DEMO_DATA).is_dir()
    data = found / DEMO_DATA if is_demo else data
    return Folders(rules.flags["rulebook"], added, data, mapping, work, is_demo, read_only)
