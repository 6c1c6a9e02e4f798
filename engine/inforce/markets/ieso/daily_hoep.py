"""The CSV report of one day's HOEP. It has no headings: the day is in its first row, and each hour has a row."""

from __future__ import annotations

import re
from collections.abc import Sequence

import polars as pl

from inforce.diagnostics import refusal
from inforce.markets.ieso.cells import read_numbers, read_times
from inforce.markets.ieso.model import HOEP, Part, Report
from inforce.tables.findings import FILE, ROW

_CODE = "RTEM_HOEP"
_AGAIN = "Download the report again."


def is_daily_hoep(grid: Sequence[list[str]]) -> bool:
    return any(cell.strip(" ;") == _CODE for row in grid[:20] for cell in row)


def read_daily_hoep(grid: Sequence[list[str]], report: Report) -> None:
    """Several days may have been pasted together."""
    day, records = "", []
    for line, row in enumerate(grid, 1):
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) == 1:
            # A spreadsheet that expects semicolons keeps the whole row in one cell.
            cells = [cell.strip() for cell in cells[0].split(",")]
        if not cells or cells[0].rstrip(";") == _CODE:
            continue
        if cells[0] == "PM":
            day = re.sub(r"^(\d{4})(\d\d)(\d\d)(\.0)?$", r"\1-\2-\3", "".join(cells[1:2]))
        elif cells[0].startswith("\\"):
            stated = re.search(r"FOR (\d{4})/(\d\d)/(\d\d)", cells[0])
            if stated and day and "-".join(stated.groups()) != day:
                message = f"the report is for {'-'.join(stated.groups())} here, but for {day} in its first row"
                raise refusal("data", message, report.place(line), _AGAIN)
        elif not day:
            raise refusal(
                "data", "no row that starts with PM and the day comes before this", report.place(line), _AGAIN
            )
        # The flag comes last, so a price that was cut short or split at a comma shows here.
        elif len(cells) != 3 or not re.match(r"\D", cells[2]):
            raise refusal("data", "this row is not an hour, a price and a flag", report.place(line), _AGAIN)
        else:
            records.append((0, line, day, cells[0], cells[1]))
    if not records:
        raise refusal("no-rows", "the report has no hours", report.place(), _AGAIN)
    schema = {FILE: pl.Int32, ROW: pl.Int64, "date": pl.String, "hour": pl.String, "HOEP": pl.String}
    rows = read_times(pl.DataFrame(records, schema, orient="row"), None, report)
    report.title, report.left_out["Flag"] = "HOEP", None
    report.parts.append(Part("hoep", HOEP, read_numbers(rows, {"HOEP": "HOEP"}, report)))
