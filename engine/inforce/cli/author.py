"""The commands of a rule author."""

from __future__ import annotations

from typing import Annotated

import typer

from inforce.cli.options import Format, Rules, with_rules


@with_rules()
def check(
    rules: Rules,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    format: Format = "text",
) -> None:
    """Find the mistakes in a rulebook and its drafts, and run its worked examples."""
    from inforce.authoring import checking
    from inforce.cli import terminal
    from inforce.diagnostics import counted

    book = rules.book()
    report = checking.check(book, rules.scenario())
    errors = sum(finding.severity == "error" for finding in report.findings)
    if format == "json":
        terminal.print_json({"findings": [finding.as_json() for finding in report.findings]})
    else:
        terminal.warn(report.findings)
        terminal.line(f"Rulebook: {book.title} ({book.location})")
        terminal.line(
            f"Checked {counted(report.versions, 'version')} and {counted(report.examples, 'example')}: "
            f"{counted(errors, 'error')}, {counted(len(report.findings) - errors, 'warning')}."
        )
    if errors or (strict and report.findings):
        raise typer.Exit(1)
