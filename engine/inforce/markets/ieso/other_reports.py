"""Names a report that is not read, and the one to download in its place."""

from __future__ import annotations

import re
from collections.abc import Sequence

from inforce.diagnostics import InforceError, refusal
from inforce.markets.ieso.model import Report
from inforce.tables.findings import shown

_DAY_AHEAD = "PUB_DAHourlyOntarioZonalPrice and PUB_DAHourlyIntertieLMP"
_FIVE_MINUTE = "PUB_RealtimeMktPrice as XML, or PUB_RealtimeMktPriceYear"
# The first pattern that matches a report's title or code gives the advice.
_INSTEAD = {
    "hoep|hourlyontarioenergyprice": "For HOEP, download PUB_PriceHOEPPredispOR, or PUB_DispUnconsHOEP as CSV.",
    "intertie.*(lmp|price)": "For the intertie prices that settle rights, download PUB_DAHourlyIntertieLMP.",
    "lmp|zonal(energy)?price|pricinglocation": f"For prices since Market Renewal, download {_DAY_AHEAD}.",
    "price": f"For prices before Market Renewal, download {_FIVE_MINUTE}. For later ones, download {_DAY_AHEAD}.",
    "intertie|schedule|flow": "For schedules, download PUB_IntertieScheduleFlowYear, or a day as XML.",
    "demand|load|totals": "For demand, download PUB_Demand.",
}
_ALL = (
    "The reports to download are PUB_PriceHOEPPredispOR, PUB_RealtimeMktPrice, PUB_IntertieScheduleFlowYear, "
    f"PUB_Demand, {_DAY_AHEAD}."
)


class Unrecognised(InforceError):
    """The file or sheet holds no report that is read, as against a faulty copy of one."""


def letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text[:500]).casefold()


def unrecognised(report: Report, title: str = "", code: str = "") -> Unrecognised:
    """`title` and `code` are what the report calls itself. The file's name is used only if it has neither."""
    named = re.match(r"PUB_[A-Za-z]+", report.path.name) if not report.sheet else None
    if title or code:
        found = f"{shown(title)} ({shown(code)})" if title and code else shown(title or code)
        message = f"this is the report {found}, which is not imported"
    elif named:
        message = f"this is named as IESO's {named[0]}, but holds no report that is imported"
    else:
        hint = f"{_ALL} A table of your own needs no import: put it in the data folder. See inforce show TABLE."
        message = "this is not a report that can be imported"
        return Unrecognised(*refusal("file", message, report.place(), hint).diagnostics)
    name = letters(title + code or report.path.name)
    hint = next((advice for pattern, advice in _INSTEAD.items() if re.search(pattern, name)), _ALL)
    return Unrecognised(*refusal("file", message, report.place(), hint).diagnostics)


def grid_title(grid: Sequence[list[str]]) -> str:
    """IESO starts a title row with backslashes. A daily file has a code instead, such as RTEM_HOEP."""
    for cell in (row[0].strip() for row in grid[:10] if row):
        if re.fullmatch(r"[A-Z]+(_[A-Z0-9]+)+;", cell):
            return cell.rstrip(";")
        if cell.startswith("\\") and not re.match(r"(?i)\\+\s*(created at|for )", cell):
            return cell.lstrip("\\ ")
    return ""
