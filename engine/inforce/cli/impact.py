"""inforce impact: show who gains and who loses under a scenario."""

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
    Period,
    Rules,
    names,
    with_rules,
)
from inforce.cli.redline import print_stages
from inforce.cli.report_parts import print_assumptions
from inforce.cli.terminal import heading, line, print_json, progress_bar, table, verbatim, warn
from inforce.diagnostics import counted

if TYPE_CHECKING:
    from inforce.review.impact.report import Impact, OutputImpact, Row

_ROWS_SHOWN = 15
_STEPS_PER_TABLE = 3


@with_rules()
def command(
    rules: Rules,
    data: DataFolder,
    period: Period,
    only: Only = None,
    opening: Opening = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    mapping: MappingPath = None,
    out: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Also write an .html, .csv, .xlsx or .json file.")
    ] = None,
    cluster: Cluster = None,
    format: Format = "text",
) -> None:
    """Show who gains and who loses under the scenario flags, against the rules as they stand."""
    from inforce.calendar import parse_span
    from inforce.files.atomic import require_spared
    from inforce.publish.reports.save import IMPACT_FORMATS, require_format, save_impact
    from inforce.review.impact.impact import measure_impact
    from inforce.review.impact.report import impact_json
    from inforce.runs.inputs import GivenData
    from inforce.tables.input import Conventions

    for path in out or ():
        require_format(path, IMPACT_FORMATS)
        require_spared(path, data, opening, mapping)
    span, scenario = parse_span(period), rules.scenario()
    book = rules.book_with_draft_warnings(list(scenario.with_))
    given = GivenData(data, opening, Conventions(dates, decimal, encoding), mapping)
    with offering_data_draft(given, lambda: rules.timeline().vocabulary), progress_bar() as progress:
        found = measure_impact(book, scenario, given, span, names(only), progress, cluster)
    warn(found.warnings)
    for path in out or ():
        save_impact(found, path)
    if format == "json":
        print_json(impact_json(found))
    else:
        _print_impact(found, out or [])


def _print_impact(impact: Impact, written: list[Path]) -> None:
    line(f"Impact on {impact.span}", "bold")
    for basis in impact.redline.basis:
        line(basis, "dim")
    for output in (output for output in impact.outputs if output.changed):
        _print_output(impact, output)
    same = [output.name for output in impact.outputs if not output.changed]
    if same or impact.skipped:
        line()
    if same:
        line(f"Unchanged: {', '.join(same)}.")
    for reason, skipped in impact.skipped_by_reason.items():
        line(f"Not compared: {', '.join(skipped)}: {reason}.")
    print_assumptions([attrs.asdict(found) for found in impact.assumptions], [])
    heading(impact.redline_heading)
    print_stages(impact.redline)
    for path in written:
        verbatim(f"Written to {path}")


def _print_output(impact: Impact, output: OutputImpact) -> None:
    heading(f"{output.name} ({output.unit})")
    if output.note:
        line(output.note, indent=2)
    keys, shown = [output.who.capitalize(), "Time"], output.changed[:_ROWS_SHOWN]
    shown += [attrs.evolve(output.total, who="All")] if output.total else []
    rows = [
        [
            row.who,
            row.when,
            output.text(row.values[0]),
            output.text(row.values[-1]),
            output.text(row.change, signed=True),
        ]
        for row in shown
    ]
    table(rows, [*keys, "As they stand", "Scenario", "Change"], range(2, 5))
    if len(output.changed) > _ROWS_SHOWN:
        line(
            f"Not shown: {counted(len(output.changed) - _ROWS_SHOWN, 'smaller change')}. --out FILE writes all.",
            indent=2,
        )
    if output.rises and output.falls:
        line(
            f"Rises add up to {output.text(output.rises, signed=True)} and falls to {output.text(output.falls)}.",
            indent=2,
        )
    # A few steps to a table, so that no digit is cut off at the edge.
    for first in range(0, len(impact.steps), _STEPS_PER_TABLE) if len(impact.steps) > 1 else ():
        part = slice(first, first + _STEPS_PER_TABLE)
        line()
        table(
            [_steps_row(output, row, part) for row in shown],
            [*keys, *impact.steps[part]],
            range(2, 2 + _STEPS_PER_TABLE),
        )


def _steps_row(output: OutputImpact, row: Row, part: slice) -> list[str]:
    return [row.who, row.when, *(output.text(change, signed=True) for change in row.by_step[part])]
