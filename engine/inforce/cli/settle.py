"""inforce settle"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.options import DataFolder, Dates, DecimalMark, Format, Only, Opening, Period, Rules, names, with_rules

Cluster = Annotated[
    str | None, typer.Option("--cluster", metavar="ADDRESS", help="Spread the periods over this Dask cluster.")
]


@with_rules()
def settle(
    rules: Rules,
    data: DataFolder,
    period: Period,
    only: Only = None,
    out: Annotated[Path | None, typer.Option(metavar="RUN", help="The folder to write the run to.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace the run that is already there.")] = False,
    keep_inputs: Annotated[bool, typer.Option("--keep-inputs", help="Store the input files in the run.")] = False,
    opening: Opening = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    strict: Annotated[bool, typer.Option("--strict", help="Refuse to depend on anything assumed.")] = False,
    accept: Annotated[list[str] | None, typer.Option(metavar="ID", help="Accept an assumption.")] = None,
    cluster: Cluster = None,
    format: Format = "text",
) -> None:
    """Settle a period under the rules in force on each of its days."""
    from inforce.calendar import parse_span
    from inforce.cli import settle_output as summaries
    from inforce.cli import terminal
    from inforce.diagnostics import misuse
    from inforce.rulebook.variables.analysis import Analyses
    from inforce.runs import settle as settling
    from inforce.runs.folder import require_writable, write_run
    from inforce.runs.inputs import Given, open_data
    from inforce.runs.record import summary
    from inforce.tables.input import Conventions

    request = settling.Request(parse_span(period), names(only), strict, names(accept))
    if out:
        require_writable(out, replace)
    elif keep_inputs or replace:
        raise misuse("--keep-inputs and --replace concern the run's folder", "Add --out RUN.")
    analyses = Analyses(rules.timeline())
    tables = open_data(analyses, Given(data, opening, Conventions(dates, decimal)))
    try:
        with terminal.progress() as progress:
            settlement = settling.settle(analyses, tables, request, progress, cluster)
            if out:
                progress("writing", 1, 1)
                write_run(settlement, out, keep_inputs, replace)
    finally:
        terminal.warn(tables.warnings)
    if format == "json":
        terminal.print_json(summary(settlement))
    else:
        summaries.print_run(summary(settlement), analyses.timeline, out)
