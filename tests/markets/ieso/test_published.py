"""IESO's own files, which may not be copied into the project."""

import csv
from decimal import ROUND_HALF_UP, Decimal
from xml.etree import ElementTree

import polars as pl
import pytest
from helpers import SHARED, inforce

REPORTS = SHARED / "ieso-reports"
pytestmark = pytest.mark.skipif(not REPORTS.is_dir(), reason="IESO's reports are not here")


def test_hoep_from_imported_prices_is_the_mean_of_the_published_ones(tmp_path):
    files, expected = sorted(REPORTS.glob("*.xml")), []
    for file in files:
        ontario = ElementTree.parse(file).find(".//{*}Prices")
        mean = sum(Decimal(price.text) for price in ontario.findall(".//{*}MCP")) / 12
        expected.append(mean.quantize(Decimal("0.01"), ROUND_HALF_UP))
    assert inforce("import", *files, "--into", tmp_path / "data").err == ""
    inforce("settle", tmp_path / "data", "--period", "2019-04-13", "--only", "HOEP", "--out", tmp_path / "run")
    rows = csv.DictReader((tmp_path / "run" / "HOEP.csv").read_text().splitlines())
    assert [Decimal(row["value"]) for row in rows] == expected


def test_imported_schedules_add_up_to_the_published_totals(tmp_path):
    report = REPORTS / "PUB_IntertieScheduleFlowYear_2025.csv"
    assert inforce("import", report, "--into", tmp_path).err == ""
    meter = pl.read_csv(tmp_path / "meter" / "ieso-schedules-2025.csv")
    totals = meter.group_by("date", "hour", maintain_order=True).agg(pl.col("injected", "withdrawn").sum())
    published = list(csv.reader(report.read_text().splitlines()))[5:]
    assert totals.rows() == [(row[0], int(row[1]), int(row[-3]), int(row[-2])) for row in published]


def test_the_hour_that_the_demand_report_lacks_is_named(tmp_path):
    outcome = inforce("import", REPORTS / "PUB_Demand_2025.csv", "--into", tmp_path)
    assert "lacks 1 hour: 2025-05-01 hour 1" in outcome.err
