"""What an import read and wrote, and what its user should know before settling."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from inforce.diagnostics import listing
from inforce.markets import Read, Summary, Written
from inforce.markets.ieso.importer import Imported
from inforce.markets.ieso.reports import CONSUMERS, HOEP, LOAD, TRADERS, Choices, Report, days_text


def summarise(imported: Imported, choices: Choices) -> Summary:
    by_title: dict[str, list[Report]] = defaultdict(list)
    for report in imported.reports:
        by_title[report.title].append(report)
    read = [
        Read(
            title,
            [str(report.path) for report in reports],
            _days(part.rows for report in reports for part in report.parts),
            list(dict.fromkeys(name for report in reports for name in report.left_out)),
        )
        for title, reports in by_title.items()
    ]
    by_kind: dict[tuple[str, str], dict[Path, pl.DataFrame]] = defaultdict(dict)
    for path, rows in imported.files.items():
        by_kind[path.parent.name, path.stem.rstrip("0123456789-_")][path] = rows
    written = [
        Written(table, [f"{table}/{path.name}" for path in files], sum(map(len, files.values())), _days(files.values()))
        for (table, _), files in by_kind.items()
    ]
    warnings = dict.fromkeys(warning for report in imported.reports for warning in report.findings.warnings)
    return Summary(read, written, imported.repeated, list(_notes(imported, choices)), list(warnings))


def _days(frames: Iterable[pl.DataFrame]) -> str:
    return days_text({day for rows in frames if "date" in rows.columns for day in rows["date"].unique()})


def _notes(imported: Imported, choices: Choices) -> Iterator[str]:
    kinds = {part.kind for report in imported.reports for part in report.parts}
    if "demand" in kinds:
        yield f"{CONSUMERS} is a made-up participant: all of Ontario's demand, at the point {LOAD}."
    if "schedules" in kinds:
        yield f"{TRADERS} is a made-up participant: all imports and exports, at a point named for each zone."
    if choices.hoep_for:
        zones = listing(choices.hoep_for, limit=20)
        yield f"HOEP stands in for the prices of {zones}. Amounts at those prices are estimates, with no congestion."
    elif "hoep" in kinds and "prices" not in imported.tables:
        yield "HOEP settles non-dispatchable points. Others need their zone's prices, or --hoep-for to estimate them."
    elif "schedules" in kinds and "prices" not in imported.tables:
        yield "To settle the interties, add their zones' prices."
    if kinds & {"hoep", "prices"} and {HOEP.table, "prices"} <= imported.tables and not choices.hoep_for:
        yield "The folder has a HOEP table, so HOEP is taken from it alone, and on no day worked out from prices."
