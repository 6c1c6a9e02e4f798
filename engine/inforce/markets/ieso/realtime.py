"""The XML report of one hour's five-minute prices."""

from __future__ import annotations

from xml.parsers import expat

import attrs
import polars as pl

from inforce.diagnostics import refusal
from inforce.markets.ieso.cells import read_numbers, read_times
from inforce.markets.ieso.reports import PRICES, Part, Report
from inforce.markets.ieso.yearly import unrecognised
from inforce.markets.ieso.zones import is_total
from inforce.tables.findings import FILE, ROW

# An hour's report is a hundredth of this size, and seven elements deep.
LARGEST, DEEPEST = 10 << 20, 50
_AGAIN = "Download the report again."


@attrs.frozen
class _Element:
    name: str
    line: int
    texts: list[str] = attrs.field(factory=list)
    children: list[_Element] = attrs.field(factory=list)

    def all(self, name: str) -> list[_Element]:
        return [child for child in self.children if child.name == name]

    def text(self, name: str) -> str:
        """If the element is repeated, its texts are joined, so that none is silently chosen."""
        return "|".join("".join(child.texts).strip() for child in self.all(name))


def read_realtime(text: str, report: Report) -> None:
    roots = _parse(text, report).children
    bodies = [body for root in roots for body in root.all("DocBody")]
    titles = [head.text("DocTitle") for root in roots for head in root.all("DocHeader")]
    # Pre-dispatch reports have the same elements, and their prices settle nothing.
    if len(bodies) != 1 or not any(
        "realtime" in title.casefold().replace("-", "").replace(" ", "") for title in titles
    ):
        raise unrecognised(report)
    body, records = bodies[0], []
    for zonal in body.all("IntertieZonalPrices"):
        name = zonal.text("IntertieZoneName")
        if is_total(name):
            report.left_out[name] = None
            continue
        zone = report.zone(name, zonal.line)
        for prices in zonal.all("Prices"):
            if prices.text("PriceType").casefold() not in ("energy", "engy"):
                report.left_out[prices.text("PriceType")] = None
                continue
            for price in prices.all("IntervalPrice"):
                line = (price.all("MCP") or [price])[0].line
                records.append((0, line, price.text("Interval"), zone, price.text("MCP")))
    if not records:
        raise unrecognised(report)
    schema = {FILE: pl.Int32, ROW: pl.Int64, "interval": pl.String, "zone": pl.String, "price": pl.String}
    cells = pl.DataFrame(records, schema, orient="row")
    cells = cells.with_columns(date=pl.lit(body.text("DeliveryDate")), hour=pl.lit(body.text("DeliveryHour")))
    rows = read_numbers(read_times(cells, None, report), {"price": "MCP"}, report, marks=False)
    report.title = "five-minute prices"
    report.parts.append(Part("prices", PRICES, rows))


def _parse(text: str, report: Report) -> _Element:
    """Uses expat directly, for its line numbers. A DTD is refused, which rules out entity expansion attacks."""
    parser, open_elements = expat.ParserCreate(), [_Element("", 0)]

    def refuse_dtd(*_: object) -> None:
        hint = f"IESO's reports have neither. {_AGAIN}"
        raise refusal("limit", "XML with a DTD or entities is not read", report.place(parser.CurrentLineNumber), hint)

    def start(name: str, _: object) -> None:
        if len(open_elements) > DEEPEST:
            message = f"the XML is nested more than {DEEPEST} deep"
            raise refusal("limit", message, report.place(parser.CurrentLineNumber), _AGAIN)
        element = _Element(name.rpartition(":")[2], parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    parser.StartDoctypeDeclHandler = refuse_dtd
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda data: open_elements[-1].texts.append(data)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        message = f"the XML is cut short or damaged: {expat.ErrorString(error.code)}"
        raise refusal("file", message, report.place(error.lineno), _AGAIN) from None
    return open_elements[0]
