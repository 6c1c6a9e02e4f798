"""inforce import: turn a market's reports into tables."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import attrs
import typer

from inforce.cli.options import (
    Format,
)
from inforce.cli.terminal import heading, line, print_json, table, warn
from inforce.diagnostics import counted, listing

if TYPE_CHECKING:
    from inforce.markets import Summary, Written


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Reports, or folders of them.")],
    into: Annotated[Path, typer.Option("--into", metavar="DATA", help="The data folder. It is made if need be.")],
    dates: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="The order of day and month, where a file does not show it.")
    ] = None,
    hoep_for: Annotated[
        list[str] | None,
        typer.Option(metavar="ZONES", help="Estimate: take HOEP as the price of Ontario and of these zones, or all."),
    ] = None,
    blank_as_ontario: Annotated[
        bool, typer.Option("--blank-as-ontario", help="Take a zone's blank five-minute price to be Ontario's.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Correct days that were imported before. The old files are kept.")
    ] = False,
    market: Annotated[
        str | None, typer.Option(metavar="NAME", help="Read the reports of a market that another package adds.")
    ] = None,
    format: Format = "text",
) -> None:
    """Turn a market's public reports into tables.

    Without --market, reads IESO's HOEP, five-minute and day-ahead prices, intertie schedules and demand. Without
    --replace, only adds files, and only rows that are new.
    """
    from inforce.markets.readers import run_reader

    flags = {"dates": dates, "hoep_for": hoep_for, "blank_as_ontario": blank_as_ontario, "replace": replace}
    summary = run_reader(market, files, into, {name: value for name, value in flags.items() if value})
    warn(summary.warnings)
    if format == "json":
        omitted = ["warnings"] if replace else ["warnings", "replaced"]
        print_json(attrs.asdict(summary, filter=attrs.filters.exclude(*omitted)))
    else:
        _print_summary(summary, into)


def _print_summary(summary: Summary, folder: Path) -> None:

    line("Read", "bold")
    table(
        ([read.report, len(read.files), read.days, listing(read.left_out, limit=12)] for read in summary.read),
        ["Report", "Files", "Days", "Left out"],
        right=[1],
    )
    if summary.written:
        _print_files(f"Written to {folder}", summary.written)
    if summary.replaced:
        _print_files(f"Replaced in {folder}", summary.replaced)
    if not summary.written and not summary.replaced:
        heading(f"Nothing is new, so {folder} is as it was.")
    if summary.repeated:
        line(f"Not written again: {counted(summary.repeated, 'row')} already given, with equal values.", indent=2)
    if summary.notes:
        heading("Notes")
    for note in summary.notes:
        line(note, indent=2)


def _print_files(title: str, files: list[Written]) -> None:
    heading(title)
    table(
        (
            [own.files[0] + (f" and {len(own.files) - 1} more" if own.files[1:] else ""), f"{own.rows:,}", own.days]
            for own in files
        ),
        ["File", "Rows", "Days"],
        right=[1],
    )
