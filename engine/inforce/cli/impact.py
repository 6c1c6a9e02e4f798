"""inforce impact: show who gains and who loses by an amendment or under a scenario."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import attrs
import typer

from inforce.cli.mapping_draft import offering_data_draft
from inforce.cli.options import (
    Cluster,
    DataFolder,
    Dates,
    DecimalMark,
    Encoding,
    Format,
    MappingPath,
    Only,
    Opening,
    Rules,
    names,
    with_rules,
)
from inforce.cli.redline import print_stages
from inforce.cli.report_parts import print_assumptions
from inforce.cli.terminal import heading, line, print_json, progress_bar, table, verbatim, warn

if TYPE_CHECKING:
    from inforce.review.impact.report import Impact, OutputImpact
    from inforce.review.impact.tables import TextTable

_ROWS_SHOWN = 15
_STEPS_PER_TABLE = 3


@with_rules()
def command(
    rules: Rules,
    data: DataFolder,
    of: Annotated[
        str | None, typer.Option(metavar="AMENDMENT", help="Settle without this amendment and with it. ID or ID@DATE.")
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(metavar="P", help="A month, a day, or FIRST..LAST. With --of, by default all that it touches."),
    ] = None,
    only: Only = None,
    opening: Opening = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    mapping: MappingPath = None,
    out: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Also write an .html, .md, .csv, .xlsx or .json file.")
    ] = None,
    cluster: Cluster = None,
    format: Format = "text",
) -> None:
    """Show who gains and who loses by an amendment, or under the scenario flags."""
    from inforce.calendar import parse_span
    from inforce.files.atomic import require_spared
    from inforce.publish.reports.save import IMPACT_FORMATS, require_format, save_impact
    from inforce.review.impact.exports import impact_json
    from inforce.review.impact.impact import measure_impact
    from inforce.runs.inputs import GivenData
    from inforce.tables.input import Conventions

    for path in out or ():
        require_format(path, IMPACT_FORMATS)
        require_spared(path, data, opening, mapping)
    span, scenario = None if period is None else parse_span(period), rules.scenario()
    book = rules.book_with_draft_warnings([*scenario.with_, *([of.partition("@")[0]] if of else [])])
    given = GivenData(data, opening, Conventions(dates, decimal, encoding), mapping)
    with offering_data_draft(given, lambda: rules.timeline().vocabulary), progress_bar() as progress:
        found = measure_impact(book, scenario, given, span, names(only), progress, cluster, of)
    warn(found.warnings)
    for path in out or ():
        save_impact(found, path)
    if format == "json":
        print_json(impact_json(found))
    else:
        _print_impact(found, out or [])


def _print_impact(impact: Impact, written: list[Path]) -> None:
    from inforce.review.impact.summary import basis, headline, shifts
    from inforce.review.impact.tables import party_tables

    line(impact.title, "bold")
    line(headline(impact))
    for shift in list(shifts(impact))[:_ROWS_SHOWN]:
        line(shift)
    line()
    for text in basis(impact):
        line(text, "dim")
    for parties in party_tables(impact, _ROWS_SHOWN):
        line()
        _print_table(parties)
    for output in (output for output in impact.outputs if output.changed):
        _print_output(impact, output)
    same = [output.name for output in impact.outputs if not output.changed]
    if same or impact.skipped:
        line()
    if same:
        line(f"Unchanged: {', '.join(same)}.")
    for text in impact.not_compared:
        line(f"Not compared: {text}")
    print_assumptions([attrs.asdict(found) for found in impact.assumptions], [])
    heading(impact.redline_heading)
    print_stages(impact.redline)
    for path in written:
        verbatim(f"Written to {path}")


def _print_output(impact: Impact, output: OutputImpact) -> None:
    from inforce.review.impact.tables import output_table, steps_table

    heading(f"{output.name} ({output.unit})")
    if output.note:
        line(output.note, indent=2)
    _print_table(output_table(impact, output, _ROWS_SHOWN))
    if output.is_amount and output.rises and output.falls:
        rises, falls = output.text(output.rises, signed=True), output.text(output.falls)
        line(f"Rises add up to {rises} and falls to {falls}.", indent=2)
    # A few steps to a table, so that no digit is cut off at the edge.
    for first in range(0, len(impact.steps), _STEPS_PER_TABLE) if len(impact.steps) > 1 else ():
        line()
        _print_table(steps_table(impact, output, _ROWS_SHOWN, slice(first, first + _STEPS_PER_TABLE)))


def _print_table(own: TextTable) -> None:
    table(own.lines, own.headings, range(own.labels, len(own.headings)))
    if own.note:
        line(own.note, indent=2)
