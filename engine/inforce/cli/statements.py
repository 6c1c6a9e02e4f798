"""inforce statements: write each party's statement of a run, or its adjustment from an earlier one."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from inforce.cli.options import Format, MovedData, RunFolder, names
from inforce.cli.terminal import line, print_json, progress_bar, table, verbatim, warn
from inforce.decimals import format_number
from inforce.diagnostics import counted

_ROWS_SHOWN = 15


def command(
    run: RunFolder,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write them to.")],
    previous: Annotated[
        Path | None, typer.Option(metavar="RUN", help="An earlier run. Each party gets its adjustment from that one.")
    ] = None,
    party: Annotated[list[str] | None, typer.Option(metavar="ID", help="Write only this party's.")] = None,
    only: Annotated[list[str] | None, typer.Option(metavar="A,B", help="The charges to put on them.")] = None,
    data: MovedData = None,
    previous_data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the earlier run's input files are now.")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace the statements in that folder.")] = False,
    format: Format = "text",
) -> None:
    """Write each party's statement of a run, as a page to print and as a workbook."""
    from inforce.publish.statements.folder import INDEX, write_statements
    from inforce.review.statements.batch import open_batch

    batch = open_batch(run, previous, names(only), party or (), data, previous_data)
    with progress_bar() as progress:
        written = write_statements(batch, out, replace, progress)
    warn(batch.warnings)
    if format == "json":
        print_json(written)
        return
    line(f"{counted(len(written['statements']), 'adjustment' if previous else 'statement')} for {batch.days}", "bold")
    _print_totals(written["statements"], ["previous", "revised", "net"] if previous else ["total"])
    line()
    verbatim(f"Written to {out}. Send each party only its own files: {INDEX} lists them all.")


def _print_totals(statements: list[dict[str, Any]], amounts: list[str]) -> None:
    def grouped(text: str) -> str:
        return format_number(Fraction(text), len(text.partition(".")[2]), grouped=True)

    totals = [(own, total) for own in statements for total in own["totals"]]
    totals.sort(key=lambda pair: -abs(Fraction(pair[1][amounts[-1]])))
    rows = [
        [own["party"], own["period"], *(grouped(total[name]) for name in amounts), total["unit"]]
        for own, total in totals[:_ROWS_SHOWN]
    ]
    table(rows, ["Party", "Period", *map(str.capitalize, amounts), "Unit"], range(2, 2 + len(amounts)))
    if len(totals) > _ROWS_SHOWN:
        line(f"and {len(totals) - _ROWS_SHOWN:,} smaller.", indent=2)
