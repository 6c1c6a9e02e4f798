"""inforce explain, verify and compare"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.options import Dates, DecimalMark, Format, Only, names

RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A folder that settle --out wrote.")]
MovedData = Annotated[Path | None, typer.Option("--data", metavar="DIR", help="Where the run's input files are now.")]


def explain(
    run: RunFolder,
    name: Annotated[str, typer.Argument(metavar="NAME", help="An output, or any other variable.")],
    keys: Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="Such as date=2012-10-01.")] = None,
    terms: Annotated[int, typer.Option(metavar="N", min=0, help="Open this many of each sum's largest terms.")] = 3,
    everything: Annotated[bool, typer.Option("--all", help="Open every term.")] = False,
    data: MovedData = None,
    format: Format = "text",
) -> None:
    """Show how one value was worked out, down to the input rows."""
    from inforce.cli import explain_output as traces
    from inforce.cli import terminal
    from inforce.review.explain import explain as explaining
    from inforce.rulebook.timeline.scenario import pairs

    step = explaining.explain(run, name, pairs(keys or (), "KEY=VALUE"), data, None if everything else terms)
    if format == "json":
        terminal.print_json(explaining.step_json(step))
    else:
        traces.print_explanation(step)


def verify(run: RunFolder, data: MovedData = None, format: Format = "text") -> None:
    """Settle a run again from the rules that it kept, and name whatever differs."""
    from inforce.cli import explain_output as traces
    from inforce.cli import terminal
    from inforce.runs import verify as verifying

    with terminal.progress() as progress:
        found = verifying.verify(run, data, progress)
    if format == "json":
        terminal.print_json({"holds": found.holds, "findings": [finding.as_json() for finding in found.findings]})
    else:
        traces.print_verification(found, run)
    if not found.holds:
        raise typer.Exit(1)


def compare(
    run: RunFolder,
    other: Annotated[Path, typer.Argument(metavar="OTHER", help="A later run, or a file or folder of stated amounts.")],
    tolerance: Annotated[str, typer.Option(metavar="AMOUNT", help="Let a row differ by this much.")] = "0",
    only: Only = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    party: Annotated[list[str] | None, typer.Option(metavar="ID", help="Compare only this party's rows.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every difference to a .csv or .xlsx file.")
    ] = None,
    format: Format = "text",
) -> None:
    """Show the adjustments between two runs, or how stated amounts differ from a run. Exits with 1 if they do."""
    from inforce.cli import explain_output as traces
    from inforce.cli import terminal
    from inforce.files.atomic import require_spared
    from inforce.publish.reports.save import ROW_FORMATS, require_format, save_comparison
    from inforce.review.compare import compare as comparing
    from inforce.tables.input import Conventions

    if out:
        require_format(out, ROW_FORMATS)
        require_spared(out, run, other)
    found = comparing.compare(run, other, tolerance, names(only), party or (), Conventions(dates, decimal))
    terminal.warn(found.warnings)
    if out:
        save_comparison(found, out)
    if format == "json":
        terminal.print_json(comparing.comparison_json(found))
    else:
        traces.print_comparison(found, out)
    if not found.agrees:
        raise typer.Exit(1)
