"""Reads the reports in one file, whatever its name, and says what they lack."""

from __future__ import annotations

import gzip
import re
import zlib
from pathlib import Path

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError, counted, refusal
from inforce.files.encoding import decode, wide_encoding
from inforce.markets.ieso.daily_hoep import is_daily_hoep, read_daily_hoep
from inforce.markets.ieso.model import INTERVALS, METER, PRICES, WHEN, Choices, Part, Report, times_text
from inforce.markets.ieso.other_reports import Unrecognised
from inforce.markets.ieso.xml_reports import read_xml
from inforce.markets.ieso.xml_tree import LARGEST
from inforce.markets.ieso.yearly import read_yearly
from inforce.markets.ieso.zones import ONTARIO
from inforce.tables.findings import ROW
from inforce.tables.formats.grids import read_grids


def read_reports(path: Path, choices: Choices) -> list[Report]:
    """A workbook has a report on each sheet. A sheet of anything else, such as notes, draws a warning."""
    whole = Report(path)
    if (xml := _xml_text(whole)) is not None:
        read_xml(xml, whole)
        return [_checked(whole, choices)]
    reports, faults, unread = list[Report](), list[Diagnostic](), list[Diagnostic]()
    for sheet, grid in read_grids(path).items():
        report = Report(path, sheet)
        try:
            if is_daily_hoep(grid):
                read_daily_hoep(grid, report)
            else:
                read_yearly(grid, report, choices)
            reports.append(_checked(report, choices))
        except Unrecognised as error:
            # Half of a sheet is never imported without the rest.
            (faults if report.parts else unread).extend(error.diagnostics)
        except InforceError as error:
            faults.extend(error.diagnostics)
    if faults or not reports:
        raise InforceError(*(faults or unread))
    for own in unread:
        message = f"the sheet is left out: {own.message}"
        reports[0].findings.warnings.append(attrs.evolve(own, code="unused-file", message=message, severity="warning"))
    return reports


def _checked(report: Report, choices: Choices) -> Report:
    report.findings.raise_errors()
    by_kind: dict[str, list[Part]] = {}
    for part in report.parts:
        by_kind.setdefault(part.kind, []).append(part)
    report.parts = []
    for kind, parts in by_kind.items():
        target = parts[0].target
        part = Part(kind, target, pl.concat(part.rows.select(target.columns) for part in parts))
        _warn_of_gaps(part, report)
        if target is PRICES and choices.blank_as_ontario:
            part = _filled_from_ontario(part, report)
        report.parts.append(_without_blanks(part, report))
    return report


def _xml_text(report: Report) -> str | None:
    try:
        with report.path.open("rb") as file:
            packed = file.read(2) == b"\x1f\x8b"
        with gzip.open(report.path) if packed else report.path.open("rb") as unpacked:
            content = unpacked.read(LARGEST + 1)
        if not content.strip():
            raise refusal("no-rows", "the file is empty", report.place(), "Download the report again.")
        start = content[:1024].decode(wide_encoding(content[:4]) or "utf-8-sig", "replace").lstrip()
        if not start.startswith("<"):
            return None
        if re.match(r"(?i)<(!doctype\s+)?html", start):
            raise refusal("file", "this is a web page, not a report", report.place(), "Download the XML or CSV file.")
        if len(content) > LARGEST:
            message = f"the XML is larger than {LARGEST >> 20} MB"
            raise refusal(
                "limit", message, report.place(), "Give IESO's reports as they came, one hour or day to a file."
            )
        return decode(content)
    except (OSError, EOFError, zlib.error, UnicodeDecodeError) as error:
        message = f"the file cannot be read: {getattr(error, 'strerror', None) or error}"
        raise refusal("file", message, report.place(), "Check that it exists and was downloaded whole.") from None


def _warn_of_gaps(part: Part, report: Report) -> None:
    """Five-minute prices may cover a single hour. The other reports cover whole days."""
    rows = part.rows
    if part.target is PRICES:
        intervals = pl.DataFrame({"interval": range(1, INTERVALS + 1)}, {"interval": pl.Int32})
        expected = rows.select("date", "hour").unique().join(rows.select("zone").unique(), how="cross")
        expected, noun, keys = expected.join(intervals, how="cross"), "five-minute price", ["zone"]
    else:
        days = rows.select(pl.date_range(pl.col("date").min(), pl.col("date").max()).alias("date"))
        hours = pl.DataFrame({"hour": range(1, 25)}, {"hour": pl.Int32})
        expected, noun, keys = days.join(hours, how="cross"), "hour", []
    absent = expected.join(rows, on=expected.columns, how="anti").sort(expected.columns)
    if absent.height:
        report.warn(f"the report lacks {counted(absent.height, noun)}: {times_text(absent, keys)}", 0, _effect(part))
    if part.target is not PRICES and part.target.keys:
        # An hour may also be missing for one zone alone.
        key = part.target.keys[-1]
        expected = rows.select("date", "hour").unique().join(rows.select("date", key).unique(), on="date")
        absent = expected.join(rows, on=expected.columns, how="anti").sort(expected.columns)
        if absent.height:
            report.warn(
                f"the report lacks {counted(absent.height, 'value')}: {times_text(absent, [key])}", 0, _effect(part)
            )


def _filled_from_ontario(part: Part, report: Report) -> Part:
    ontario = part.rows.filter(pl.col("zone") == ONTARIO).select(*WHEN, ontario="price").unique(WHEN, keep="first")
    rows = part.rows.join(ontario, on=WHEN, how="left", maintain_order="left")
    filled = rows.filter(pl.col("price").is_null() & pl.col("ontario").is_not_null())
    if filled.height:
        message = f"Ontario's price is used for {counted(filled.height, 'blank price')}: {times_text(filled, ['zone'])}"
        report.warn(message, filled[ROW][0], "Leave out --blank-as-ontario to import no price there.")
    return attrs.evolve(part, rows=rows.with_columns(price=pl.coalesce("price", "ontario")).drop("ontario"))


def _without_blanks(part: Part, report: Report) -> Part:
    is_blank = pl.any_horizontal(pl.col(part.target.values).is_null())
    blank = part.rows.filter(is_blank).sort(ROW, maintain_order=True)
    if blank.height:
        hint = _effect(part)
        if part.target is PRICES and (blank["zone"] != ONTARIO).any():
            hint += " If a blank means Ontario's price, add --blank-as-ontario."
        message = f"{counted(blank.height, 'blank value')} left out: {times_text(blank, part.target.keys[-1:])}"
        report.warn(message, blank[ROW][0], hint)
    return attrs.evolve(part, rows=part.rows.filter(~is_blank))


def _effect(part: Part) -> str:
    if part.target is METER:
        return "No energy is settled there unless you add rows to meter."
    return f"An amount that needs such a price is refused until you add it to {part.target.table}."
