"""inforce proposal: write an amendment up for a panel."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.mapping_draft import offering_data_draft
from inforce.cli.options import (
    Dates,
    DecimalMark,
    Encoding,
    MappingPath,
    Only,
    Rules,
    names,
    with_rules,
)
from inforce.cli.terminal import verbatim, warn
from inforce.diagnostics import misuse


@with_rules()
def command(
    rules: Rules,
    amendment: Annotated[str, typer.Argument(metavar="AMENDMENT", help="Its id.")],
    data: Annotated[
        Path | None, typer.Option("--data", metavar="DATA", help="Include the impact on this data.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="P", help="The days to price. By default, all that it touches.")
    ] = None,
    only: Only = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    mapping: MappingPath = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="An .html or .docx file. By default both, named by the id."),
    ] = None,
) -> None:
    """Write the document that goes to a panel, as HTML and for Word with tracked changes."""
    from inforce.calendar import parse_span
    from inforce.files.atomic import require_free
    from inforce.publish.proposal import build_proposal, with_impact
    from inforce.publish.reports.save import PROPOSAL_FORMATS, require_format, save_proposal
    from inforce.runs.inputs import GivenData
    from inforce.tables.input import Conventions

    if not data and (period or only):
        raise misuse("the impact needs data", "Add --data DATA.")
    book, scenario = rules.book_with_draft_warnings([amendment]), rules.scenario()
    document = build_proposal(book, amendment, scenario)
    paths = out or [Path(amendment + suffix) for suffix in PROPOSAL_FORMATS]
    for path in paths:
        require_format(path, PROPOSAL_FORMATS)
        # A Word file is there to be edited, so one is replaced only when it is named.
        if not out and path.suffix == ".docx":
            require_free(path, f"Add --out {path} to replace it.")
    if data:
        given = GivenData(data, None, Conventions(dates, decimal, encoding), mapping)
        with offering_data_draft(given, lambda: rules.timeline().vocabulary):
            document = with_impact(document, book, scenario, given, parse_span(period) if period else None, names(only))
        warn(document.priced.impact.warnings if document.priced else ())
    for path in paths:
        save_proposal(document, path)
        verbatim(f"Written to {path}")
