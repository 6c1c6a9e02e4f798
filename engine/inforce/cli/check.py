"""inforce check: find the mistakes in a rulebook."""

from __future__ import annotations

import os
from typing import Annotated, Literal

import typer

from inforce.cli.options import (
    Rules,
    with_rules,
)
from inforce.cli.terminal import print_json, verbatim, warn
from inforce.diagnostics import Diagnostic, InforceError, UsageError, counted, printable


@with_rules()
def command(
    rules: Rules,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    format: Annotated[
        Literal["text", "json", "github"], typer.Option("--format", help="github prints workflow annotations.")
    ] = "text",
) -> None:
    """Find the mistakes in a rulebook and its drafts, and run its worked examples."""
    from inforce.authoring.check.check import check
    from inforce.authoring.draft.reminders import find_drafts, sent_to_draft, unread_edits

    try:
        book = rules.book()
        report = check(book, rules.scenario(), second_process=(os.cpu_count() or 1) > 1)
        drafts = find_drafts(book, rules.flags["rulebook"], rules.flags["amendments"] or ())
        sent = (sent_to_draft(finding, drafts, report.to_amend.get(finding)) for finding in report.findings)
        findings = (*sent, *unread_edits(drafts))
        counts = [(report.versions, "version"), (report.pending, "pending amendment")]
        scope = ", ".join(counted(*pair) for pair in counts if pair[0])
        done = f"Rulebook: {book.title} ({book.location})\nChecked {scope} and {counted(report.examples, 'example')}"
    except UsageError:
        raise
    except InforceError as error:
        findings, done = error.diagnostics, "The rulebook cannot be read"
    errors = sum(finding.severity == "error" for finding in findings)
    if format == "json":
        print_json({"findings": [finding.as_json() for finding in findings]})
    else:
        if format == "github":
            print(*map(_github_annotation, findings), sep="\n", end="\n" * bool(findings))
        else:
            warn(findings)
        verbatim(f"{done}: {counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}.")
    if errors or (strict and findings):
        raise typer.Exit(1)


def _github_annotation(finding: Diagnostic) -> str:
    def escaped(text: object, also: str = "") -> str:
        return "".join(f"%{ord(char):02X}" if char in f"%\r\n{also}" else char for char in printable(str(text)))

    place = finding.place
    where = {"file": place.file, "line": place.line, "col": place.column} if place else {}
    fields = {**where, "title": " ".join(filter(None, [finding.code, finding.section]))}
    lines = [finding.message, *(f"{label}: {other}" for label, other in finding.related)]
    lines += [f"holds {finding.dates}"] * bool(finding.dates) + [f"hint: {finding.hint}"] * bool(finding.hint)
    properties = ",".join(f"{name}={escaped(value, ':,')}" for name, value in fields.items() if value)
    return f"::{finding.severity} {properties}::{escaped(chr(10).join(lines))}"
