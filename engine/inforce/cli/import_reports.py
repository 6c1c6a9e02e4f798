"""inforce import"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from inforce.cli.options import Format

if TYPE_CHECKING:
    from inforce.markets.ieso.summary import Summary


def import_(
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
    format: Format = "text",
) -> None:
    """Turn IESO's public reports into tables.

    Reads HOEP, five-minute prices, intertie schedules and demand. Only adds files, and only rows that are new.
    """
    import attrs

    from inforce.cli import terminal
    from inforce.markets.ieso.importer import import_reports
    from inforce.markets.ieso.reports import Choices
    from inforce.markets.ieso.summary import summarise
    from inforce.markets.ieso.zones import named_zones

    choices = Choices(dates, blank_as_ontario, named_zones(hoep_for or []))
    imported = import_reports(files, into, choices)
    terminal.warn(dict.fromkeys(warning for report in imported.reports for warning in report.findings.warnings))
    summary = summarise(imported, choices)
    if format == "json":
        terminal.print_json(attrs.asdict(summary))
    else:
        _print(summary, into)


def _print(summary: Summary, folder: Path) -> None:
    from inforce.cli import terminal
    from inforce.diagnostics import counted, listing

    terminal.line("Read", "bold")
    terminal.table(
        ([read.report, len(read.files), read.days, listing(read.left_out, limit=12)] for read in summary.read),
        ["Report", "Files", "Days", "Left out"],
        right=[1],
    )
    terminal.heading(f"Written to {folder}" if summary.written else f"Nothing is new, so {folder} is as it was.")
    terminal.table(
        (
            [new.files[0] + (f" and {len(new.files) - 1} more" if new.files[1:] else ""), f"{new.rows:,}", new.days]
            for new in summary.written
        ),
        ["File", "Rows", "Days"],
        right=[1],
    )
    if summary.repeated:
        terminal.line(
            f"Not written again: {counted(summary.repeated, 'row')} already given, with equal values.", indent=2
        )
    if summary.notes:
        terminal.heading("Notes")
    for note in summary.notes:
        terminal.line(note, indent=2)
