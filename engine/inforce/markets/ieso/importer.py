"""From reports to the files of a data folder. Nothing is written until everything has been checked."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError, Place, misuse, refusal
from inforce.markets.ieso.corrections import Correction, corrections
from inforce.markets.ieso.data_folder import free_name, write_import
from inforce.markets.ieso.detect import read_reports
from inforce.markets.ieso.model import (
    HOEP,
    KIND,
    LOAD,
    METER,
    PRICES,
    SOURCE,
    TARGETS,
    WHEN,
    Choices,
    Part,
    Report,
    Target,
)
from inforce.markets.ieso.new_rows import not_yet_held, without_repeats
from inforce.markets.ieso.zones import ONTARIO
from inforce.rulebook.load.book import bundled_folder, load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs, find_inputs
from inforce.tables.findings import FILE, ROW, Findings

_ESTIMATE = "hoep-as-price"
_NO_PRICES = "prices/ieso-none.csv"
_SUPPLIED_HOEP = Table("HOEP", (), "hour", (Column("HOEP", "number", "value", unit="$/MWh", decimals=None),))


@attrs.frozen(eq=False)
class Imported:
    reports: Sequence[Report]
    files: Mapping[Path, pl.DataFrame]
    # The number of rows that the folder or another report already held.
    repeated: int
    # The tables that the folder now has rows for, of those that an import writes to.
    tables: frozenset[str]
    corrections: Sequence[Correction]
    # The folder that keeps the corrected files as they were.
    kept: Path | None
    # Whether the folder has prices that were estimated from HOEP.
    has_estimates: bool


def import_reports(paths: Sequence[Path], folder: Path, choices: Choices) -> Imported:
    if folder.exists() and not folder.is_dir():
        raise refusal("file", "this is a file, not a data folder", Place(str(folder)), "Give --into a folder.")
    reports = _read_all(paths, choices)
    timeline = Timeline(load_book(bundled_folder()))
    book, vocabulary = timeline.book, timeline.vocabulary
    tables = {
        HOEP.table: _SUPPLIED_HOEP,
        **{name: vocabulary.tables[name] for name in ("points", *(own.table for own in TARGETS if own is not HOEP))},
    }
    inputs = find_inputs(folder, list(tables), ()) if folder.is_dir() else Inputs({})

    def held(name: str) -> Data:
        # Read this table without the others, or an id about to be added to `points` would be refused as unknown.
        only = {table: files for table, files in inputs.by_name.items() if table == name}
        return Data(Inputs(only, folder), book, vocabulary)

    findings = Findings(lambda file, line, _heading: reports[file].place(line))
    parts = [
        attrs.evolve(part, rows=part.rows.with_columns(pl.lit(number, pl.Int32).alias(FILE)))
        for number, report in enumerate(reports)
        for part in report.parts
    ]
    parts += _hoep_as_prices(parts, choices.hoep_for)
    files, repeated, corrected = {}, 0, list[Correction]()
    for target in TARGETS:
        given = [part.rows.with_columns(pl.lit(part.kind).alias(KIND)) for part in parts if part.target is target]
        if not given:
            continue
        rows = without_repeats(pl.concat(given), target, findings).with_columns(_source(reports))
        if target is METER:
            points = _new_points(rows, tables["points"], held("points"), findings)
            if points.height:
                files[free_name(folder / "points", "ieso")] = points
        if choices.replace:
            own, rows = corrections(rows, target, folder)
            corrected += own
            repeated -= sum(correction.rows.height for correction in own)
        rows = not_yet_held(rows, target, tables[target.table], held(target.table), findings)
        repeated += sum(part.height for part in given) - rows.height
        files.update(_as_files(rows, target, folder))
    findings.raise_errors()
    filled = (name for name, own in inputs.by_name.items() if any(file.name != _NO_PRICES for file in own))
    present = {*filled, *(path.parent.name for path in files)}
    if HOEP.table in present and PRICES.table not in {*present, *inputs.by_name}:
        # The energy rule asks for this table even where only HOEP is used.
        files[folder / _NO_PRICES] = pl.DataFrame(schema=[*WHEN, *PRICES.keys, *PRICES.values])
    kept = write_import(folder, files, corrected) if files or corrected else None
    estimates = any((folder / PRICES.table).glob(f"ieso-{_ESTIMATE}-*"))
    return Imported(reports, files, repeated, frozenset(present), corrected, kept, estimates)


def _read_all(paths: Sequence[Path], choices: Choices) -> list[Report]:
    reports, faults = [], list[Diagnostic]()
    for path in dict.fromkeys(file for given in paths for file in _files(given)):
        try:
            reports.extend(read_reports(path, choices))
        except InforceError as error:
            faults.extend(error.diagnostics)
    if faults:
        raise InforceError(*faults)
    return reports


def _files(path: Path) -> list[Path]:
    """The files that a path names. Wildcards are expanded here, because Windows shells do not do it."""
    if path.is_dir():
        found = [file for file in path.glob("*") if file.is_file() and not file.name.startswith((".", "~$"))]
    elif not path.exists() and re.search(r"[*?]", path.name):
        found = list(path.parent.glob(re.sub(r"\*+", "*", path.name)))
    else:
        return [path]
    if not found:
        raise refusal("file", "there are no files here", Place(str(path)), "Name the reports that you downloaded.")
    return sorted(found)


def _hoep_as_prices(parts: Sequence[Part], zones: Sequence[str]) -> list[Part]:
    hourly = [part.rows.rename({"HOEP": "price"}) for part in parts if part.target is HOEP]
    if zones and not hourly:
        raise misuse("--hoep-for needs a HOEP report", "Name it again, even if it has been imported.")
    return [
        Part(_ESTIMATE, PRICES, rows.with_columns(zone=pl.lit(zone)).select(PRICES.columns))
        for rows in hourly
        for zone in zones
    ]


def _new_points(meter: pl.DataFrame, table: Table, data: Data, findings: Findings) -> pl.DataFrame:
    listed = {row["point"]: row for row in data.rows(table, None).frame.iter_rows(named=True)}
    new = []
    for row in meter.unique("point", keep="first").sort("point").iter_rows(named=True):
        point = row["point"]
        kind, zone = ("non_dispatchable", ONTARIO) if point == LOAD else ("intertie", point)
        if (own := listed.get(point)) is None:
            new.append((point, kind, zone))
        elif (own["points.kind"], own["points.zone"]) != (kind, zone):
            message = (
                f"point {point} is {own['points.kind']} in zone {own['points.zone']} here, "
                f"but the report needs it to be {kind} in zone {zone}"
            )
            hint = "Give your point another id, or import into another folder."
            related = (("needed by", Place(findings.place(row[FILE], row[ROW], "").file)),)
            place = data.place(table, own[FILE], own[ROW])
            findings.errors.append(Diagnostic("repeated-row", message, place, hint, related=related))
    return pl.DataFrame(new, ["point", "kind", "zone"], orient="row")


def _source(reports: Sequence[Report]) -> pl.Expr:
    # Clean the names, since a spreadsheet takes a cell that starts with = or - for a formula.
    def clean(name: str) -> str:
        return re.sub(r"[^\w.-]", "_", name).lstrip("-")

    names = pl.Series([clean(own.path.name) + (f"[{clean(own.sheet)}]" if own.sheet else "") for own in reports])
    return pl.format("{}:{}", pl.lit(names).gather(pl.col(FILE)), pl.col(ROW)).alias(SOURCE)


def _as_files(rows: pl.DataFrame, target: Target, folder: Path) -> Iterator[tuple[Path, pl.DataFrame]]:
    """A file for each year, or for each month of five-minute prices, so that a run reads little."""
    every = pl.when(pl.col("interval").is_null()).then(pl.lit("1y")).otherwise(pl.lit("1mo"))
    rows = rows.sort(*WHEN, *target.keys).with_columns(pl.col("date").dt.truncate(every).alias("#start"))
    for part in rows.partition_by(KIND, "#start"):
        hourly = part["interval"].has_nulls()
        stem = f"ieso-{part[KIND][0]}-{part['date'][0]:{'%Y' if hourly else '%Y-%m'}}"
        columns = [*WHEN[: 2 if hourly else 3], *target.keys, *target.values, SOURCE]
        yield free_name(folder / target.table, stem), part.select(columns)
