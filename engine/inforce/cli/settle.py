"""inforce settle: settle a period and summarise the run."""

from __future__ import annotations

from collections import defaultdict
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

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
from inforce.cli.report_parts import format_total, print_assumptions, print_rulebook
from inforce.cli.terminal import heading, line, print_json, progress_bar, table, verbatim, warn
from inforce.diagnostics import Code, Diagnostic, counted, listing, misuse, refusal, suggestion

if TYPE_CHECKING:
    from inforce.plan.jobs import Skipped
    from inforce.rulebook.timeline.versions import Timeline


@with_rules()
def command(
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
    encoding: Encoding = None,
    mapping: MappingPath = None,
    strict: Annotated[bool, typer.Option("--strict", help="Refuse to depend on anything assumed.")] = False,
    accept: Annotated[list[str] | None, typer.Option(metavar="ID", help="Accept an assumption.")] = None,
    fail_on_warnings: Annotated[
        bool, typer.Option("--fail-on-warnings", help="Refuse a run that draws any warning.")
    ] = False,
    allow: Annotated[list[str] | None, typer.Option(metavar="CODE", help="Let warnings of this code pass.")] = None,
    cluster: Cluster = None,
    format: Format = "text",
) -> None:
    """Settle a period under the rules in force on each of its days."""
    from inforce.calendar import parse_span
    from inforce.runs.head_start import head_start

    span = parse_span(period)
    allowed = _allowed_codes(names(allow), fail_on_warnings)
    with head_start(data, span.first, read=not (cluster or mapping), hash=bool(out)) as started, ExitStack() as stack:
        # Imported only now, while the data is being read.
        from inforce.rulebook.variables.analysis import Analyses
        from inforce.runs.folder import require_writable, write_run
        from inforce.runs.inputs import GivenData, open_data
        from inforce.runs.parts import Shelf
        from inforce.runs.record import summary
        from inforce.runs.settle import Request, settle
        from inforce.tables.input import Conventions

        request = Request(span, names(only), strict, names(accept))
        if out:
            require_writable(out, replace)
        elif keep_inputs or replace:
            raise misuse("--keep-inputs and --replace concern the run's folder", "Add --out RUN.")
        analyses = Analyses(rules.timeline())
        given = GivenData(data, opening, Conventions(dates, decimal, encoding), mapping)
        tables, shelf = open_data(analyses, given), stack.enter_context(closing(Shelf(out)))
        tables.ahead = started.rows
        try:
            with offering_data_draft(given, lambda: analyses.timeline.vocabulary), progress_bar() as progress:
                settlement = settle(analyses, tables, request, progress, cluster, shelf)
                if fail_on_warnings:
                    _refuse_skipped([own for own in settlement.skipped if own.lacks_data])
                    _refuse_warnings([own for own in settlement.warnings if own.code not in allowed])
                if out:
                    progress("writing", 1, 1)
                    write_run(settlement, out, keep_inputs, replace, started.digest)
        finally:
            warn(tables.warnings)
        run = summary(settlement)
    if format == "json":
        print_json(run)
    else:
        _print_run(run, analyses.timeline, out)


def _allowed_codes(codes: tuple[str, ...], fail_on_warnings: bool) -> tuple[str, ...]:
    if codes and not fail_on_warnings:
        raise misuse("--allow makes an exception to --fail-on-warnings", "Add --fail-on-warnings.")
    for code in codes:
        if code not in get_args(Code):
            hint = "Give the word in a warning's brackets, such as rounded."
            raise misuse(f"no warning has the code '{code}'", suggestion(code, get_args(Code), hint))
    return codes


def _refuse_skipped(skipped: list[Skipped]) -> None:
    """A lost file would otherwise leave a charge off every statement, with only the report to say so."""
    if skipped:
        left = listing(list(dict.fromkeys(own.name for own in skipped)))
        message = f"the run skips {left}, so --fail-on-warnings refuses it: {skipped[0].reason}"
        raise refusal("run", message, hint="Add what is lacking, or name the outputs that you want with --only.")


def _refuse_warnings(warnings: list[Diagnostic]) -> None:
    if warnings:
        codes = ",".join(sorted({own.code for own in warnings}))
        message = f"the run drew {counted(len(warnings), 'warning')}, so --fail-on-warnings refuses it"
        raise refusal("run", message, hint=f"Mend what the warnings name, or let them pass with --allow {codes}.")


def _print_run(run: dict[str, Any], timeline: Timeline, folder: Path | None) -> None:
    print_rulebook(timeline)
    heading(f"Settled {_days_text(run['first'], run['last'])}")
    table(
        (
            [name, f"{item['rows']:,}", format_total(item["total"]), item["unit"]]
            for name, item in run["outputs"].items()
        ),
        ["Output", "Rows", "Total", "Unit"],
        right=(1, 2),
    )
    for skip in run["skipped"]:
        if skip["name"] in run["outputs"]:
            line(f"{skip['name']} leaves out {skip['days']}: {skip['reason']}.", indent=2)
    heading("Rules applied")
    table(
        (
            [_days_text(item["first"], item["last"]), item["version"], ", ".join(item["amendments"]) or "none"]
            for item in run["versions"]
        ),
        ["Days", "Version", "Amendments in force"],
    )
    for id, reason in run["left_out"].items():
        line(f"{id} is left out: {reason}.", indent=2)
    for name in run["supplied"]:
        line(f"{name} is taken from the data, not from its formula.", indent=2)
    print_assumptions(run["assumptions"], run["accepted"])
    if run["skipped"]:
        heading("Skipped")
        alike: dict[tuple[str, str], list[str]] = defaultdict(list)
        for skip in run["skipped"]:
            alike[skip["reason"], skip["days"]].append(skip["name"])
        whole = _days_text(run["first"], run["last"])
        table(
            [", ".join(skipped), reason + (f" ({when})" if when != whole else "")]
            for (reason, when), skipped in alike.items()
        )
    line()
    if run["warnings"]:
        # They went to standard error, which a log of this report may not have.
        codes = listing(sorted({own["code"] for own in run["warnings"]}))
        line(f"The run drew {counted(len(run['warnings']), 'warning')}: {codes}.")
    verbatim(f"Written to {folder}" if folder else "Nothing was written. Add --out RUN to keep the results.")


def _days_text(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"
