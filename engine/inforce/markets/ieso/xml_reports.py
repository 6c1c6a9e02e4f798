"""The reports that come as XML. Each is known by its title and its elements."""

from __future__ import annotations

from collections.abc import Sequence

import polars as pl

from inforce.diagnostics import refusal
from inforce.markets.ieso.cells import read_numbers, read_times, require_both_directions
from inforce.markets.ieso.model import DAM_PRICES, EXTERNAL_CONGESTION, METER, PRICES, TRADERS, Part, Report
from inforce.markets.ieso.other_reports import letters, unrecognised
from inforce.markets.ieso.xml_tree import Element, parse_xml
from inforce.markets.ieso.zones import ONTARIO, is_total, location_zone
from inforce.tables.findings import FILE, ROW, shown

DAY_AHEAD_INTERTIES = "day-ahead intertie prices"
# The components of an intertie's price that are imported, with the kind of file and the table that each goes to.
_COMPONENTS = {
    "Intertie LMP": ("intertie-prices", DAM_PRICES),
    "External Congestion Price": ("external-congestion", EXTERNAL_CONGESTION),
}


def read_xml(text: str, report: Report) -> None:
    root = parse_xml(text, report)
    title = " ".join(head.text("DocTitle") for head in root.all("DocHeader", "IMODocHeader")).strip()
    code, bodies = root.attributes.get("docID", ""), root.all("DocBody", "IMODocBody")
    name = letters(title + code)
    # Pre-dispatch reports have the same elements as those that settle, so the elements alone are not enough.
    day_ahead = "dayahead" in name or code.startswith("DAHourly")
    if len(bodies) == 1 and "predisp" not in name:
        body = bodies[0]
        if "realtime" in name and body.all("IntertieZonalPrices"):
            return _five_minute_prices(body, report)
        if "intertieschedule" in name and not day_ahead and body.all("IntertieZone"):
            return _schedules(body, report)
        if day_ahead and "ontariozonal" in name and body.all("HourlyPriceComponents"):
            return _ontario_prices(body, report)
        if day_ahead and "reserve" not in name and "orlmp" not in name and body.all("IntertieLMPrice"):
            return _intertie_prices(body, report)
    raise unrecognised(report, title, code)


def _five_minute_prices(body: Element, report: Report) -> None:
    report.title = "five-minute prices"
    records = []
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
                when = body.text("DeliveryHour"), price.text("Interval")
                records.append((price.line_of("MCP"), *when, zone, price.text("MCP")))
    cells = _cells(records, ["hour", "interval", "zone", "price"], body.text("DeliveryDate"), report)
    report.parts.append(Part("prices", PRICES, read_numbers(cells, {"price": "MCP"}, report, marks=False)))


def _schedules(body: Element, report: Report) -> None:
    report.title = "intertie schedules"
    records = []
    for intertie in body.all("IntertieZone"):
        name = intertie.text("IntertieZoneName")
        if is_total(name):
            report.left_out[name] = None
            continue
        zone = report.zone(name, intertie.line)
        hours = [hour for schedules in intertie.all("Schedules") for hour in schedules.all("Schedule")]
        if not hours:
            report.warn(f"{shown(name)} has no schedules", intertie.line, "No energy is settled there.")
        records += [(hour.line, hour.text("Hour"), zone, hour.text("Import"), hour.text("Export")) for hour in hours]
        report.left_out.update({flows.name: None for flows in intertie.all("Actuals")})
    report.left_out.update({totals.name: None for totals in body.all("Totals")})
    cells = _cells(records, ["hour", "point", "injected", "withdrawn"], body.text("Date"), report)
    rows = read_numbers(cells, {"injected": "Import", "withdrawn": "Export"}, report, megawatts=True, marks=False)
    require_both_directions(rows, report)
    report.parts.append(Part("schedules", METER, rows.with_columns(participant=pl.lit(TRADERS))))


def _ontario_prices(body: Element, report: Report) -> None:
    """The congestion in this report is inside Ontario, so it is not external congestion."""
    report.title = "day-ahead Ontario prices"
    hours = body.all("HourlyPriceComponents")
    records = [
        (hour.line_of("ZonalPrice"), hour.text("PricingHour"), ONTARIO, hour.text("ZonalPrice")) for hour in hours
    ]
    names = (child.name for hour in hours for child in hour.children)
    report.left_out.update({name: None for name in names if name not in ("PricingHour", "ZonalPrice")})
    cells = _cells(records, ["hour", "zone", "price"], body.text("DeliveryDate"), report)
    rows = read_numbers(cells, {"price": "ZonalPrice"}, report, marks=False)
    report.parts.append(Part("ontario-prices", DAM_PRICES, rows))


def _intertie_prices(body: Element, report: Report) -> None:
    report.title = DAY_AHEAD_INTERTIES
    records = []
    for intertie in body.all("IntertieLMPrice"):
        location = intertie.text("IntertiePLName").removesuffix(":LMP")
        if (code := location_zone(location)) is None:
            report.left_out[location] = None
            continue
        zone, found = report.zone(code, intertie.line), set()
        for component in intertie.all("Components"):
            name = component.text("LMPComponent")
            if name not in _COMPONENTS:
                report.left_out[name] = None
                continue
            for hour in component.all("HourlyLMP"):
                found.add(name)
                records.append((hour.line_of("LMP"), hour.text("DeliveryHour"), zone, name, hour.text("LMP")))
        for name, (_, target) in _COMPONENTS.items():
            if name not in found:
                hint = f"{target.table} gets no rows for {zone}."
                report.warn(f"{shown(location)} has no {name}", intertie.line, hint)
    cells = _cells(records, ["hour", "zone", "component", "price"], body.text("DeliveryDate"), report)
    rows = read_numbers(cells, {"price": "LMP"}, report, marks=False)
    for (name,), own in rows.partition_by("component", as_dict=True).items():
        report.parts.append(Part(*_COMPONENTS[name], own))


def _cells(records: Sequence[tuple[object, ...]], names: Sequence[str], day: str, report: Report) -> pl.DataFrame:
    """Each record is a line number, then a text for each name."""
    if not records:
        message = f"this report of {report.title} has none that can be read"
        raise refusal("no-rows", message, report.place(), "Download the report again.")
    cells = pl.DataFrame(records, pl.Schema({ROW: pl.Int64(), **dict.fromkeys(names, pl.String())}), orient="row")
    return read_times(cells.with_columns(pl.lit(0, pl.Int32).alias(FILE), date=pl.lit(day)), None, report)
