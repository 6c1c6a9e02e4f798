"""What an import read and wrote, and what its user should know before settling."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from inforce.diagnostics import listing
from inforce.markets import Read, Summary, Written
from inforce.markets.ieso.importer import Imported
from inforce.markets.ieso.model import CONSUMERS, EXTERNAL_CONGESTION, HOEP, LOAD, TRADERS, Choices, Report, days_text
from inforce.markets.ieso.xml_reports import DAY_AHEAD_INTERTIES


def summarise(imported: Imported, choices: Choices) -> Summary:
    by_title: dict[str, list[Report]] = defaultdict(list)
    for report in imported.reports:
        by_title[report.title].append(report)
    read = [
        Read(
            title,
            list(dict.fromkeys(str(report.path) for report in reports)),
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
    replaced = [
        Written(own.path.parent.name, [f"{own.path.parent.name}/{own.path.name}"], own.rows.height, _days([own.rows]))
        for own in imported.corrections
    ]
    notes = [*_notes(imported, choices), *_notes_on_corrections(imported, choices)]
    return Summary(read, written, imported.repeated, notes, list(warnings), replaced)


def _days(frames: Iterable[pl.DataFrame]) -> str:
    return days_text({day for rows in frames if "date" in rows.columns for day in rows["date"].unique()})


def _notes(imported: Imported, choices: Choices) -> Iterator[str]:
    kinds = {part.kind for report in imported.reports for part in report.parts}
    if any(report.title == DAY_AHEAD_INTERTIES for report in imported.reports):
        yield "The day-ahead intertie reader is untested on a real copy. Check some prices, and the sign of congestion."
    elif "ontario-prices" in kinds and EXTERNAL_CONGESTION.table not in imported.tables:
        yield "To settle rights, also import the interties' prices: PUB_DAHourlyIntertieLMP."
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


def _notes_on_corrections(imported: Imported, choices: Choices) -> Iterator[str]:
    if not imported.corrections:
        return
    yield f"The replaced files are kept as they were in {imported.kept}. A value that no report gave is unchanged."
    yield (
        "An earlier run that read them keeps its results, but verify and explain need the old files, unless it was "
        "settled with --keep-inputs. Settle again to use the new values."
    )
    if imported.has_estimates and any(own.path.parent.name == HOEP.table for own in imported.corrections):
        which = "for zones that --hoep-for did not name" if choices.hoep_for else "from HOEP"
        yield f"Prices estimated {which} are unchanged. To correct them, import again with --hoep-for and --replace."
