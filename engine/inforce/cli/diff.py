"""inforce diff: show what changed in the rules."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.options import (
    Rules,
    names,
    with_rules,
)
from inforce.cli.redline import RedlineFile, RedlineFormat, output_redline


@with_rules()
def command(
    rules: Rules,
    first: Annotated[str | None, typer.Argument(metavar="[FROM]", help="A date, or an amendment's id.")] = None,
    last: Annotated[str | None, typer.Argument(metavar="[TO]", help="A later date.")] = None,
    base: Annotated[Path | None, typer.Option(metavar="DIR", help="Take the old side from this rulebook.")] = None,
    base_known_at: Annotated[
        str | None, typer.Option(metavar="DATE", help="Take the old side as known that day.")
    ] = None,
    affecting: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Only what bears on these outputs.")
    ] = None,
    format: RedlineFormat = "text",
    out: RedlineFile = None,
) -> None:
    """Show what changed between two dates, or what an amendment changes.

    With --base or --base-known-at, give one date to compare two views of that day, or none to compare every day.
    """
    from inforce.review.diff.arguments import diff_from_arguments
    from inforce.rulebook.load.book import load_book

    base_book = load_book(base) if base else None
    book = rules.book() if last else rules.book_with_draft_warnings([first])
    redline = diff_from_arguments(book, rules.scenario(), first, last, base_book, base_known_at, names(affecting))
    output_redline(redline, format, out)
