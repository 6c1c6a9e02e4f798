"""inforce compare: show how a run differs from another, or from stated amounts."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from inforce.cli.mapping_draft import offering_draft
from inforce.cli.options import (
    Dates,
    DecimalMark,
    Encoding,
    Format,
    MappingPath,
    Only,
    RunFolder,
    names,
)
from inforce.cli.terminal import heading, line, print_json, table, verbatim, warn
from inforce.diagnostics import counted

if TYPE_CHECKING:
    from fractions import Fraction

    from inforce.review.compare.compare import Comparison
    from inforce.runs.differences import OutputDifferences

_ROWS_SHOWN = 15

_WHERE = {"run": "in the run"}

_CAUSES = {
    "neither": "Neither the rules nor the data changed.",
    "rules": "The rules changed. The data did not.",
    "data": "The data changed. The rules did not.",
    "both": "Both the rules and the data changed.",
}


def command(
    run: RunFolder,
    other: Annotated[Path, typer.Argument(metavar="OTHER", help="A later run, or a file or folder of stated amounts.")],
    tolerance: Annotated[str, typer.Option(metavar="AMOUNT", help="Let a row differ by this much.")] = "0",
    only: Only = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    mapping: MappingPath = None,
    sign: Annotated[
        Literal["same", "opposite", "debit", "credit"],
        typer.Option(
            metavar="WHICH",
            help="Stated amounts have the same sign as the run, or the opposite. "
            "If they are marked DR and CR, say which the run shows as positive: debit or credit.",
        ),
    ] = "same",
    party: Annotated[list[str] | None, typer.Option(metavar="ID", help="Compare only this party's rows.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every difference to a .csv or .xlsx file.")
    ] = None,
    format: Format = "text",
) -> None:
    """Show the adjustments between two runs, or how stated amounts differ from a run. Exits with 1 if they do."""
    from inforce.files.atomic import require_spared
    from inforce.publish.reports.save import ROW_FORMATS, require_format, save_comparison
    from inforce.review.compare.compare import compare, comparison_json
    from inforce.review.compare.statement_draft import draft_for_statement
    from inforce.tables.input import Conventions

    if out:
        require_format(out, ROW_FORMATS)
        require_spared(out, run, other, mapping)
    conventions = Conventions(dates, decimal, encoding)
    with offering_draft(other, mapping, lambda: draft_for_statement(run, other, names(only), conventions)):
        found = compare(run, other, tolerance, names(only), party or (), conventions, mapping, sign)
    warn([*found.unchecked, *found.warnings])
    if out:
        save_comparison(found, out)
    if format == "json":
        print_json(comparison_json(found))
    else:
        _print_comparison(found, out)
    if not found.agrees:
        raise typer.Exit(1)


def _print_comparison(found: Comparison, written: Path | None) -> None:
    verdict = "they agree" if found.agrees else "they differ" if found.differs else "not all of it is confirmed"
    line(f"Compared {found.span}: {verdict}.", "bold")
    if found.cause:
        line(_CAUSES[found.cause])
    table(
        [
            *(["rules", item] for item in found.rules_changed or ()),
            *(["data", item] for item in found.data_changed or ()),
        ]
    )
    equal = []
    for output in found.outputs:
        if output.differences or output.tolerated[0]:
            _print_output(output, found.sides)
        else:
            equal.append(f"{output.name} ({counted(output.rows, 'row')})")
    if equal or found.notes or found.unchecked or written:
        line()
    if equal:
        line(f"Equal: {', '.join(equal)}.")
    for own in found.unchecked:
        line(f"At {own.place}, {own.message}.")
    for note in found.notes:
        line(note)
    if written:
        verbatim(f"Written to {written}")


def _print_output(output: OutputDifferences, sides: tuple[str, str]) -> None:
    from inforce.decimals import decimal_places
    from inforce.review.impact.numbers import number_text, places_for

    def shown(number: Fraction) -> str:
        """A sum of shares can be a fraction of a thousand digits."""
        if decimal_places(number.denominator) is None:
            return number_text(number, places_for([number], output.places))
        return output.text(number, True)

    net = f", net {shown(output.net)} {output.unit}" if output.is_amount and output.differences else ""
    heading(f"{output.name}: {counted(len(output.differences), 'difference')} in {counted(output.rows, 'row')}{net}")
    keys = [key for row in output.differences[:1] for key, _ in row.keys]
    rows = []
    for row in output.differences[:_ROWS_SHOWN]:
        first, second, change = ("" if number is None else shown(number) for number in output.numbers(row))
        rows.append([*(value for _, value in row.keys), first or "no row", second or "no row", change])
    table(rows, [title.capitalize() for title in (*keys, *sides, "difference")], range(len(keys), len(keys) + 3))
    if len(output.differences) > _ROWS_SHOWN:
        line(f"and {len(output.differences) - _ROWS_SHOWN:,} smaller. --out FILE writes them all.", indent=2)
    only = sum(row.second is None for row in output.differences), sum(row.first is None for row in output.differences)
    for side, count in zip(sides, only, strict=True):
        if count:
            line(f"Only {_WHERE.get(side, side)}: {counted(count, 'row')}.", indent=2)
    count, tolerated = output.tolerated
    if count:
        line(f"Within the tolerance: {counted(count, 'row')}, net {shown(tolerated)}.", indent=2)
