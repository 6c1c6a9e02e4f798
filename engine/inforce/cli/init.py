"""inforce init: start a new rulebook."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.terminal import suggest_commands, verbatim


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    bundled: Annotated[bool, typer.Option("--bundled", help="Copy the bundled rulebook, not a small tariff.")] = False,
    example: Annotated[
        str | None, typer.Option("--example", metavar="NAME", help="Copy this example, such as ontario-rpp.")
    ] = None,
) -> None:
    """Start a rulebook of your own, from one that works."""
    from inforce.authoring.init import create_rulebook
    from inforce.calendar import parse_span

    book = create_rulebook(folder, bundled, example)
    verbatim(f"Written to {folder}: {book.title}")
    firsts = (book.calendar.periods.around(parse_span(step.period).first).first for step in book.demo[:1])
    day = str(max([book.start, *firsts]))
    commands = [["inforce", "check"], ["inforce", "demo"], ["inforce", "draft", "MY-CHANGE", "--on", day]]
    suggest_commands("Try next:", commands if folder == Path() else [["cd", str(folder)], *commands])
