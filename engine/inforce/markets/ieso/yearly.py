"""The reports that come as rows and columns. Each is known by its headings."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import attrs
import polars as pl

from inforce.diagnostics import refusal
from inforce.markets.ieso.cells import read_numbers, read_times, require_both_directions
from inforce.markets.ieso.model import CONSUMERS, HOEP, LOAD, METER, PRICES, TRADERS, WHEN, Choices, Part, Report
from inforce.markets.ieso.other_reports import grid_title, unrecognised
from inforce.markets.ieso.zones import is_total
from inforce.tables.findings import FILE, ROW, shown

_SYNONYMS = {
    "deliverydate": "date",
    "deliveryhour": "hour",
    "hourending": "hour",
    "he": "hour",
    "deliveryinterval": "interval",
    "hourlyontarioenergyprice": "hoep",
    "import": "imp",
    "imports": "imp",
    "export": "exp",
    "exports": "exp",
    "energy": "engy",
}
_AGAIN = "Download the report again."


@attrs.frozen
class Section:
    """A row of headings and what lies under it. Reports that were pasted together make several."""

    line: int
    headings: list[str]
    names: list[str]
    above: list[str]
    rows: list[tuple[int, list[str]]] = attrs.field(factory=list)


def read_yearly(grid: Sequence[list[str]], report: Report, choices: Choices) -> None:
    sections = _sections(grid, report)
    if not sections:
        raise unrecognised(report, grid_title(grid))
    for section in sections:
        names = set(section.names)
        if {"engy", "interval"} <= names:
            _five_minute_prices(section, report, choices)
        elif "interval" in names:
            raise unrecognised(report, grid_title(grid))
        elif {"imp", "exp"} <= names:
            _schedules(section, report, choices)
        elif names & {"hoep", "ontariodemand"}:
            _hourly_figures(section, report, choices)
        else:
            raise unrecognised(report, grid_title(grid))


def _name(heading: str) -> str:
    # Some copies add a unit in brackets.
    name = re.sub(r"\(.*?\)|[\W_]+", "", heading[:100]).casefold()
    return _SYNONYMS.get(name, name)


def _sections(grid: Sequence[list[str]], report: Report) -> list[Section]:
    sections: list[Section] = []
    above: list[str] = []
    for line, raw in enumerate(grid, 1):
        cells = [cell.strip() for cell in raw]
        first = next(filter(None, cells), "")
        if not first or first.startswith("\\"):
            continue
        names = [] if first[0].isdigit() else [_name(cell) for cell in cells]
        if {"date", "hour"} <= set(names):
            # The row of zone names above these headings was added to the previous section as data: take it back.
            earlier = sections[-1].rows if sections else []
            if earlier and earlier[-1][1] is above and not any(above[names.index("date") :][:1]):
                earlier.pop()
            sections.append(Section(line, cells, names, above))
        elif sections and is_total(first) and not any(cells[sections[-1].names.index("hour") :][:1]):
            report.left_out[first] = None
        elif sections:
            sections[-1].rows.append((line, cells))
        above = cells
    return sections


def _hourly_figures(section: Section, report: Report, choices: Choices) -> None:
    titles = {"hoep": "HOEP", "ontariodemand": "Ontario Demand"}
    for name, label in titles.items():
        if name not in section.names:
            continue
        rows = _read(section, {label: _only(section, name, report)}, report, choices, megawatts=name != "hoep")
        if name == "hoep":
            report.title = "HOEP"
            report.parts.append(Part("hoep", HOEP, rows))
        else:
            report.title = "demand"
            ids = {"participant": pl.lit(CONSUMERS), "point": pl.lit(LOAD), "injected": pl.lit("0")}
            report.parts.append(Part("demand", METER, rows.with_columns(**ids, withdrawn=label)))
    _leave_out(section, set(titles), report)


def _schedules(section: Section, report: Report, choices: Choices) -> None:
    report.title = "intertie schedules"
    zones = _zone_columns(section, ("imp", "exp"), report)
    columns = {f"{zone} {name}": index for zone, found in zones.items() for name, index in found.items()}
    rows = _read(section, columns, report, choices, megawatts=True)
    for zone in zones:
        ids = {"participant": pl.lit(TRADERS), "point": pl.lit(zone)}
        part = rows.with_columns(**ids, injected=f"{zone} imp", withdrawn=f"{zone} exp").select(METER.columns)
        require_both_directions(part, report)
        report.parts.append(Part("schedules", METER, part))


def _five_minute_prices(section: Section, report: Report, choices: Choices) -> None:
    report.title = "five-minute prices"
    zones = _zone_columns(section, ("engy",), report)
    rows = _read(section, {f"{zone} price": found["engy"] for zone, found in zones.items()}, report, choices)
    prices = (rows.with_columns(zone=pl.lit(zone), price=f"{zone} price").select(PRICES.columns) for zone in zones)
    report.parts.append(Part("prices", PRICES, pl.concat(prices)))


def _zone_columns(section: Section, wanted: Sequence[str], report: Report) -> dict[str, dict[str, int]]:
    # A spreadsheet that merges a zone's cells keeps its name only in the first.
    over: list[str] = []
    for cell, name in zip_longest(section.above, section.names):
        over.append("" if name in WHEN else cell or (over[-1] if over else ""))
    zones: dict[str, dict[str, int]] = {}
    _leave_out(section, set(wanted), report)
    place = report.place(section.line)
    for index, name in enumerate(section.names):
        if name not in wanted:
            continue
        heading = shown(section.headings[index])
        if not over[index]:
            raise refusal("column", f"no zone is named above {heading}", place, "Keep the report's row of zones.")
        if is_total(over[index]):
            report.left_out[over[index]] = None
            continue
        found = zones.setdefault(report.zone(over[index], section.line - 1), {})
        if found.setdefault(name, index) != index:
            raise refusal("column", f"{shown(over[index])} has two columns headed {heading}", place, _AGAIN)
    if not zones:
        raise refusal("column", "the report has only totals", place, _AGAIN)
    for zone, found in zones.items():
        if lacking := [name for name in wanted if name not in found]:
            raise refusal("column", f"{zone} has no column '{lacking[0].title()}'", place, _AGAIN)
    return zones


def _leave_out(section: Section, used: set[str], report: Report) -> None:
    unused = (
        heading for heading, name in zip(section.headings, section.names, strict=True) if name not in {*used, *WHEN}
    )
    report.left_out.update(dict.fromkeys(filter(None, unused)))


def _only(section: Section, name: str, report: Report) -> int:
    index = section.names.index(name)
    if section.names.count(name) > 1:
        message = f"two columns are headed {shown(section.headings[index])}"
        raise refusal("column", message, report.place(section.line), "Keep one.")
    return index


def _read(
    section: Section, columns: Mapping[str, int], report: Report, choices: Choices, megawatts: bool = False
) -> pl.DataFrame:
    if not section.rows:
        raise refusal("no-rows", "there are no rows under these headings", report.place(section.line), _AGAIN)
    times = {name: _only(section, name, report) for name in WHEN if name in section.names}
    width = max(index for index, heading in enumerate(section.headings, 1) if heading)
    series = [
        pl.Series(name, [cells[index] if index < len(cells) else "" for _, cells in section.rows], pl.String)
        for name, index in {**times, **columns}.items()
    ]
    lines = pl.Series(ROW, [line for line, _ in section.rows], pl.Int64)
    frame = pl.DataFrame([lines, *series]).with_columns(pl.lit(0, pl.Int32).alias(FILE))
    # A comma in an unquoted number moves every later cell, and the row would be misread.
    widest = max(len(section.headings), min(len(cells) for _, cells in section.rows))
    overlong = frame.filter(pl.Series([any(cells[width:]) or len(cells) > widest for _, cells in section.rows]))
    words = "this row has more cells than there are headings", "Put quotes around a value that holds a comma."
    report.findings.add("data", overlong, [], lambda _: words)
    # A download that stopped inside a number would leave a shorter number.
    *others, (last_line, last) = section.rows
    if others and len(last) < width and all(len(cells) >= width for _, cells in others):
        raise refusal("data", "the last row is cut short", report.place(last_line), _AGAIN)
    frame = read_times(frame, choices.date_order, report)
    return read_numbers(frame, {name: name for name in columns}, report, megawatts)
