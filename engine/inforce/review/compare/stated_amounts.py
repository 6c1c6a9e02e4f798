"""Reads amounts that someone else has stated, such as an operator's statement, to compare with a run."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import attrs
import polars as pl

from inforce.calendar import GRAINS, finest, within_period
from inforce.diagnostics import Diagnostic, InforceError, Place, counted, listing, misuse, refusal, suggestion
from inforce.execute.arithmetic import Scaled
from inforce.execute.scope import VALUE, Tabulated
from inforce.plan.supplied import table_for
from inforce.review.compare.unread_keys import unread_keys
from inforce.rulebook.vocabulary import Table, TimeColumns
from inforce.runs.results import joined, presented
from inforce.runs.saved_run import SavedRun
from inforce.runs.times import START
from inforce.tables.cells.stated_units import StatedUnits
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs, file_input, find_inputs, sheets_of
from inforce.tables.formats.sheets import open_sheet
from inforce.tables.input import Input
from inforce.tables.names import folded
from inforce.tables.rows import TIME, largest
from inforce.tables.total_rows import without_totals


def stated_inputs(run: SavedRun, path: Path, only: tuple[str, ...]) -> Inputs:
    """Finds which output each stated file is for: by its name or, for a lone file, by `only` or the run's outputs."""
    outputs = list(run.record["outputs"])
    if path.is_dir() or (path.is_file() and len(sheets_of(path)) > 1):
        return find_inputs(path, outputs, ())
    if not path.exists():
        raise refusal("file", "there is no such run, folder or file", Place(str(path)), "Check the path.")
    named = [name for name in outputs if folded(name) == folded(path.name.partition(".")[0])]
    amounts = [name for name in outputs if run.record["outputs"][name].get("kind") == "amount"]
    candidates = list(only) or named or amounts or outputs
    if len(candidates) > 1:
        raise misuse(f"{path} could state {listing(candidates, 'or')}", "Name the file after one, or add --only NAME.")
    if candidates[0] not in outputs:
        raise misuse(f"the run has no output '{candidates[0]}'", suggestion(candidates[0], outputs))
    return Inputs({candidates[0]: [file_input(path.name, path, sheets_of(path)[0])]})


def stated_rows(run: SavedRun, name: str, inputs: Inputs, warnings: list[Diagnostic]) -> pl.DataFrame:
    """Keyed as the table is, which may be by fewer keys or a longer time than the run."""
    timeline = run.analyses.timeline
    table = _table_as_headed(run, name, inputs.by_name[name][0], inputs.conventions.encoding)
    # With a `start` column, the time is all there.
    ours = run.result(name).drop(GRAINS if table.time else (), strict=False)
    if faults := [own for input in inputs.by_name[name] for own in unread_keys(input, table, ours)]:
        raise InforceError(*faults)
    data = Data(inputs, timeline.book, attrs.evolve(timeline.vocabulary, tables={}))
    parts, value = [], f"{name}.{table.columns[0].name}"
    periods = run.calendar.periods.numbers(run.request.span)
    for period in periods if table.grain else periods[:1]:
        try:
            rows = data.rows(table, period)
        except InforceError as error:
            absent = [key for key in run.record["outputs"][name]["keys"] if key not in table.headings]
            raise InforceError(*(_naming_absent(fault, absent) for fault in error.diagnostics)) from None
        frame = rows.frame.rename({value: VALUE})
        if table.grain and within_period(table.grain):
            slots = timeline.book.calendar.slots(run.request.span, table.grain)
            frame = frame.filter(pl.col(TIME).is_between(slots.start, slots.stop - 1))
        form = Scaled(pl.col(VALUE), rows.denominators[value], largest(frame[VALUE]))
        found = Tabulated(frame, table.dimensions, table.grain, {VALUE: form})
        parts.append(presented(found, table.keys, period, 0, timeline.book.calendar).with_columns(version=pl.lit("")))
    warnings += [
        *data.warnings,
        *_warn_of_rows_outside_run(run, name, inputs, sum(part.height for part in parts), table),
    ]
    return joined(parts).drop("version")


def _table_as_headed(run: SavedRun, name: str, input: Input, encoding: str | None) -> Table:
    timeline = run.analyses.timeline
    versions = [run.analyses.on(part.first) for part in timeline.split(run.request.span)]
    declaration = next(own.declarations[name] for own in reversed(versions) if name in own.declarations)
    table = table_for(name, declaration, timeline.vocabulary)

    amount = attrs.evolve(table.columns[0], heading="amount")

    def has(own: Table, heading: str) -> bool:
        return heading in open_sheet(input, own, own.headings, encoding).frame.collect_schema()

    if not has(table, "value") and has(attrs.evolve(table, columns=(amount,)), "amount"):
        table = attrs.evolve(table, columns=(amount,))
    times = [time for time in table.headings if time in GRAINS and has(table, time)]
    grain = finest(times) or ("period" if table.grain and has(attrs.evolve(table, grain="period"), "period") else None)
    if not times and table.grain and within_period(table.grain) and START not in table.headings:
        # A run's own files give the clock time under this heading, and a stated table may give nothing else.
        minutes = 60 // run.calendar.intervals_per_hour if table.grain == "interval" else None
        by_start = attrs.evolve(table, time=TimeColumns(START, "start", minutes=minutes))
        if has(by_start, START):
            table, grain = by_start, table.grain
    keys = tuple(attrs.evolve(key, listed_in=None) for key in table.keys if has(table, key.heading))
    if (len(keys), grain) != (len(table.keys), table.grain) and declaration.output != "amount":
        hint = f"Give it the columns {listing(table.headings)}."
        raise refusal("column", f"{name} cannot be added up, so the table needs all of its keys", input.place, hint)
    return attrs.evolve(table, keys=keys, grain=grain)


def _naming_absent(fault: Diagnostic, absent: list[str]) -> Diagnostic:
    """Rows seem to repeat when the key that tells them apart is under a heading that is not read."""
    if fault.code != "repeated-row" or not absent:
        return fault
    hint = f"No column is headed {listing(absent, 'or')}. If one tells these rows apart, head it so. {fault.hint}"
    return attrs.evolve(fault, hint=hint)


def _warn_of_rows_outside_run(
    run: SavedRun, name: str, inputs: Inputs, taken: int, table: Table
) -> Iterator[Diagnostic]:
    # A row of units or of totals is not a stated row.
    units = run.analyses.timeline.book.units
    opened = (
        without_totals(open_sheet(own, table, (), inputs.conventions.encoding), table) for own in inputs.by_name[name]
    )
    sheets = (StatedUnits(sheet, table, units).sheet.frame.drop_nulls(table.columns[0].heading) for sheet in opened)
    if left := sum(sheet.select(pl.len()).collect().item() for sheet in sheets) - taken:
        message = f"not compared: {counted(left, 'row')} stated for {name} outside {run.request.span}"
        yield Diagnostic(
            "no-rows", message, inputs.by_name[name][0].place, "Settle those days too.", severity="warning"
        )
