"""inforce diff, log and impact"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from inforce.cli.options import DataFolder, Dates, DecimalMark, Format, Only, Opening, Period, Rules, names, with_rules
from inforce.cli.settle import Cluster

if TYPE_CHECKING:
    from inforce.review.diff.redline import Redline
    from inforce.rulebook.model import Book

RedlineFormat = Annotated[
    Literal["text", "markdown", "json", "html"], typer.Option("--format", help="How to print the redline.")
]
RedlineFile = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write it to an .html, .md or .json file instead.")
]


@with_rules()
def diff(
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
    from inforce.review.diff.arguments import ask_diff
    from inforce.rulebook.load.book import load_book

    base_book = load_book(base) if base else None
    book = rules.book() if last else _book(rules, [first])
    redline = ask_diff(book, rules.scenario(), first, last, base_book, base_known_at, names(affecting))
    _deliver(redline, format, out)


@with_rules()
def log(
    rules: Rules,
    provision: Annotated[str, typer.Argument(metavar="PROVISION", help="An id, a section, a variable or a parameter.")],
    format: RedlineFormat = "text",
    out: RedlineFile = None,
) -> None:
    """Show each wording that a provision has had."""
    from inforce.review.diff.diff import history

    _deliver(history(rules.timeline(), provision), format, out)


@with_rules()
def impact(
    rules: Rules,
    data: DataFolder,
    period: Period,
    only: Only = None,
    opening: Opening = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    out: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Also write an .html, .csv, .xlsx or .json file.")
    ] = None,
    cluster: Cluster = None,
    format: Format = "text",
) -> None:
    """Show who gains and who loses under the scenario flags, against the rules as they stand."""
    from inforce.calendar import parse_span
    from inforce.cli import impact_output as impacts
    from inforce.cli import terminal
    from inforce.files.atomic import require_spared
    from inforce.publish.reports.save import IMPACT_FORMATS, require_format, save_impact
    from inforce.review.impact.impact import measure_impact
    from inforce.review.impact.report import impact_json
    from inforce.runs.inputs import Given
    from inforce.tables.input import Conventions

    for path in out or ():
        require_format(path, IMPACT_FORMATS)
        require_spared(path, data, opening)
    span, scenario = parse_span(period), rules.scenario()
    book = _book(rules, list(scenario.with_))
    with terminal.progress() as progress:
        found = measure_impact(
            book,
            scenario,
            Given(data, opening, Conventions(dates, decimal)),
            span,
            names(only),
            progress,
            cluster,
        )
    terminal.warn(found.warnings)
    for path in out or ():
        save_impact(found, path)
    if format == "json":
        terminal.print_json(impact_json(found))
    else:
        impacts.print_impact(found, out or [])


def _book(rules: Rules, ids: list[str | None]) -> Book:
    """With a warning for each of these amendments whose draft has been edited since it was derived."""
    from inforce.authoring.draft.reminders import find_drafts, unread_edits
    from inforce.cli.terminal import warn

    book = rules.book()
    warn(unread_edits([draft for draft in find_drafts(book, rules.flags["rulebook"]) if draft.id in ids]))
    return book


def _deliver(redline: Redline, format: str, out: Path | None) -> None:
    from inforce.cli import diff_output as redlines
    from inforce.cli import terminal

    if format == "text" and not out:
        redlines.print_redline(redline)
        return
    from inforce.publish.reports.save import redline_text, save_redline

    if out:
        save_redline(redline, out)
        terminal.verbatim(f"Written to {out}")
    else:
        print(redline_text(redline, format), end="")
