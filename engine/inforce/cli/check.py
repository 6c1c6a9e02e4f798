"""inforce check and inforce proposal"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated, Literal

import typer

from inforce.cli.options import Dates, DecimalMark, Only, Rules, names, with_rules
from inforce.diagnostics import Diagnostic, InforceError, UsageError, counted, misuse, printable


@with_rules()
def check(
    rules: Rules,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    format: Annotated[
        Literal["text", "json", "github"], typer.Option("--format", help="github prints workflow annotations.")
    ] = "text",
) -> None:
    """Find the mistakes in a rulebook and its drafts, and run its worked examples."""
    from inforce.authoring.check import check as checking
    from inforce.authoring.draft.reminders import find_drafts, sent_to_draft, unread_edits
    from inforce.cli import terminal

    try:
        book = rules.book()
        report = checking.check(book, rules.scenario(), second_process=(os.cpu_count() or 1) > 1)
        drafts = find_drafts(book, rules.flags["rulebook"])
        findings = (*(sent_to_draft(finding, drafts) for finding in report.findings), *unread_edits(drafts))
        counts = [(report.versions, "version"), (report.pending, "pending amendment")]
        scope = ", ".join(counted(*pair) for pair in counts if pair[0])
        done = f"Rulebook: {book.title} ({book.location})\nChecked {scope} and {counted(report.examples, 'example')}"
    except UsageError:
        raise
    except InforceError as error:
        findings, done = error.diagnostics, "The rulebook cannot be read"
    errors = sum(finding.severity == "error" for finding in findings)
    if format == "json":
        terminal.print_json({"findings": [finding.as_json() for finding in findings]})
    else:
        if format == "github":
            print(*map(_annotation, findings), sep="\n", end="\n" * bool(findings))
        else:
            terminal.warn(findings)
        terminal.verbatim(f"{done}: {counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}.")
    if errors or (strict and findings):
        raise typer.Exit(1)


@with_rules()
def proposal(
    rules: Rules,
    amendment: Annotated[str, typer.Argument(metavar="AMENDMENT", help="Its id.")],
    data: Annotated[
        Path | None, typer.Option("--data", metavar="DATA", help="Include the impact on this data.")
    ] = None,
    period: Annotated[str | None, typer.Option(metavar="P", help="The days to measure the impact on.")] = None,
    only: Only = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="An .html or .docx file. By default both, named by the id."),
    ] = None,
) -> None:
    """Write the document that goes to a panel, as HTML and for Word with tracked changes."""
    from inforce.authoring.draft.reminders import find_drafts, unread_edits
    from inforce.calendar import parse_span
    from inforce.cli import terminal
    from inforce.files.atomic import require_free
    from inforce.publish.proposal import build_proposal, with_impact
    from inforce.publish.reports.save import PROPOSAL_FORMATS, require_format, save_proposal
    from inforce.runs.inputs import Given
    from inforce.tables.input import Conventions

    if bool(data) != bool(period) or (only and not data):
        raise misuse("the impact needs both data and a period", "Give --data DATA and --period P together.")
    book, scenario = rules.book(), rules.scenario()
    terminal.warn(unread_edits([own for own in find_drafts(book, rules.flags["rulebook"]) if own.id == amendment]))
    document = build_proposal(book, amendment, scenario)
    paths = out or [Path(amendment + suffix) for suffix in PROPOSAL_FORMATS]
    for path in paths:
        require_format(path, PROPOSAL_FORMATS)
        # A Word file is there to be edited, so one is replaced only when it is named.
        if not out and path.suffix == ".docx":
            require_free(path, f"Add --out {path} to replace it.")
    if data and period:
        document = with_impact(
            document, book, scenario, Given(data, None, Conventions(dates, decimal)), parse_span(period), names(only)
        )
        terminal.warn(document.impact.warnings if document.impact else ())
    for path in paths:
        save_proposal(document, path)
        terminal.verbatim(f"Written to {path}")


def _annotation(finding: Diagnostic) -> str:
    def escaped(text: object, also: str = "") -> str:
        return "".join(f"%{ord(own):02X}" if own in f"%\r\n{also}" else own for own in printable(str(text)))

    place = finding.place
    where = {"file": place.file, "line": place.line, "col": place.column} if place else {}
    fields = {**where, "title": " ".join(filter(None, [finding.code, finding.section]))}
    lines = [finding.message, *(f"{label}: {other}" for label, other in finding.related)]
    lines += [f"holds {finding.dates}"] * bool(finding.dates) + [f"hint: {finding.hint}"] * bool(finding.hint)
    properties = ",".join(f"{name}={escaped(value, ':,')}" for name, value in fields.items() if value)
    return f"::{finding.severity} {properties}::{escaped(chr(10).join(lines))}"
