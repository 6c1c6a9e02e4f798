"""The adjustment between two runs: its amounts, its causes, and what it keeps from each party."""

import shutil

import openpyxl
import pytest
from books import amendment, provision, variable
from helpers import ROOT, write_files
from statement_books import (
    AMOUNT,
    DATA,
    MANIFEST,
    PROVISIONS,
    QUANTITY,
    all_text,
    corrected,
    market,
    page_rows,
    saved,
    sheet,
)

from inforce import Rulebook, Scenario, statements

TWICE = "2 * " + PROVISIONS[0]["defines"]["cost"]["formula"]
DOUBLE = {"amend": "energy", "based_on": "baseline", "defines": {"cost": {"formula": TWICE}}}


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    return market(tmp_path_factory.mktemp("rules"), amendment("DOUBLE", "2027-01-02", DOUBLE, status="draft"))


@pytest.fixture(scope="module")
def first(rules, tmp_path_factory):
    return saved(rules, tmp_path_factory.mktemp("first") / "run")


def adjusted(rules, first, folder, data=DATA, only=(), **scenario):
    second = saved(rules, folder / "second", data, **scenario)
    return statements(second, folder / "out", previous=first, only=only).as_json()


def inputs(folder, party):
    file = folder / f"out/2027-01/{party}.xlsx"
    return sheet(file, "Changed inputs")[1:] if "Changed inputs" in openpyxl.load_workbook(file) else []


def test_corrected_reading_is_shown_to_its_owner_alone(rules, first, tmp_path):
    found = adjusted(rules, first, tmp_path, corrected("readings.csv", "02,4\n", "02,14.125\n"))
    assert [own["totals"] for own in found["statements"]] == [
        [{"unit": "$", "previous": "80.00", "revised": "64.91", "net": "-15.09"}],
        [{"unit": "$", "previous": "327.77", "revised": "759.10", "net": "431.33"}],
    ]
    assert inputs(tmp_path, "YEW") == [
        ("meter M-YEW, 2027-01-02", "readings.energy (MWh)", 4, 14.125, "readings.csv:5", "readings.csv:5")
    ]
    rows = page_rows(tmp_path / "out/2027-01/YEW.html")
    assert ["Unchanged lines", "", "", "93.33", "93.33", "0.00"] in rows
    assert ["Subtotal", "", "", "257.77", "674.01", "416.24"] in rows
    oak = all_text(tmp_path / "out", "OAK")
    assert "changed rows of readings that are not yours" in oak
    assert not any(secret in oak for secret in ("YEW", "14.125", "674.01"))


def test_common_row_is_a_cause_only_for_those_who_read_it(rules, first, tmp_path):
    data = corrected("prices.csv", "N,2027-01-02,20\n", "")
    data = corrected("prices.csv", "41.11\n", "41.12\nN,2027-01-02,25\nN,2027-01-03,99\n", data)
    adjusted(rules, first, tmp_path, data)
    assert inputs(tmp_path, "OAK") == [
        ("zone N, 2027-01-02", "prices.price ($/MWh)", 20, 25, "prices.csv:3", "prices.csv:5")
    ]
    row = ["zone N, 2027-01-02", "price ($/MWh)", "20", "25", "prices.csv:5 (was prices.csv:3)"]
    assert row in page_rows(tmp_path / "out/2027-01/OAK.html")
    assert [row[:4] for row in inputs(tmp_path, "YEW")] == [
        ("zone S, 2027-01-02", "prices.price ($/MWh)", 41.11, 41.12)
    ]


def test_added_and_removed_rows(rules, first, tmp_path):
    data = corrected("readings.csv", "M-OAK,2027-01-01,1\n", "")
    data = corrected("readings.csv", "02,4\n", "02,4\nM-FIR,2027-01-01,1\n", data)
    adjusted(rules, first, tmp_path, corrected("meters.csv", "S\n", "S\nM-FIR,FIR,N\n", data), only="cost")
    assert [row[2:] for row in inputs(tmp_path, "OAK")] == [(1, "no row", "readings.csv:2", None)]
    assert ("no row", 1, None, "readings.csv:5") in [row[2:] for row in inputs(tmp_path, "FIR")]
    assert "No line of this statement has changed." in all_text(tmp_path / "out", "YEW")


def test_meter_that_changes_hands_names_neither_party_to_the_other(rules, first, tmp_path):
    adjusted(rules, first, tmp_path, corrected("meters.csv", "M-YEW,YEW", "M-YEW,FIR"), only="cost")
    assert ("meter M-YEW", "meters.firm", "YEW", "no row", "meters.csv:3", None) in inputs(tmp_path, "YEW")
    assert ("meter M-YEW", "meters.firm", "no row", "FIR", None, "meters.csv:3") in inputs(tmp_path, "FIR")
    assert "FIR" not in all_text(tmp_path / "out", "YEW")
    assert "YEW" not in all_text(tmp_path / "out", "FIR").replace("M-YEW", "")


def test_contracts_decide_whose_a_reading_is_on_each_day(tmp_path):
    held = {"keys": ["meter", "date"], "valid": {"from": "start", "until": "end"}}
    held["columns"] = {"firm": {"dimension": "firm"}}
    tables = MANIFEST["tables"] | {"contracts": held, "meters": {"keys": ["meter"]}}
    levy = PROVISIONS[1] | {"defines": dict(PROVISIONS[1]["defines"])}
    levy["defines"]["used"] = levy["defines"]["used"] | {
        "formula": "sum(readings.energy, over = meter, by = [contracts.firm])"
    }
    rules = market(tmp_path, provisions=[levy], tables=tables)
    data = {
        "meters.csv": "meter\nM1\n",
        "contracts.csv": "meter,start,end,firm\nM1,2027-01-01,2027-01-02,OAK\nM1,2027-01-02,,YEW\n",
        "readings/OAK and YEW.csv": "meter,date,energy\nM1,2027-01-01,1\nM1,2027-01-02,3\n",
    }
    first = saved(rules, tmp_path / "first", data)
    adjusted(rules, first, tmp_path, corrected("readings/OAK and YEW.csv", "02,3", "02,7.777", data))
    assert [row[2:5] for row in inputs(tmp_path, "YEW")] == [(3, 7.777, "a file of readings:3")]
    assert "7.777" not in all_text(tmp_path / "out", "OAK")


def test_changed_rules_are_named_with_their_section_and_amendment(rules, first, tmp_path):
    adjusted(rules, first, tmp_path, with_="DOUBLE", set={"levy": "200"})
    rows = page_rows(tmp_path / "out/2027-01/OAK.html")
    assert ["s.1 A rule", "Amended by DOUBLE (2027-01-02 to 2027-01-31)", "cost"] in rows
    assert any(row[0] == "Parameter levy" and "from 100 $ to 200 $" in row[1] for row in rows)


def test_data_corrected_in_place_needs_its_original(rules, tmp_path):
    first = saved(rules, tmp_path / "first")
    shutil.copytree(tmp_path / "first-data", tmp_path / "original")
    data = corrected("readings.csv", "01,1\n", "01,5\n")
    write_files(tmp_path / "first-data", data)
    (warning,) = adjusted(rules, first, tmp_path, data)["warnings"]
    assert "--previous-data DIR" in warning["hint"]
    assert "The data in readings changed. The rows could not be listed." in all_text(tmp_path / "out", "OAK")
    statements(tmp_path / "second", tmp_path / "out", previous=first, previous_data=tmp_path / "original", replace=True)
    assert [row[2:4] for row in inputs(tmp_path, "OAK")] == [(1, 5)]


def test_hourly_line_and_price_that_holds_from_an_earlier_month(tmp_path):
    tables = {
        "flows": {"keys": ["firm", "interval"], "columns": {"energy": QUANTITY}},
        "rates": {"keys": ["date"], "columns": {"rate": {"unit": "$/MWh", "decimals": "2", "absent": "latest"}}},
    }
    cost = variable("sum(flows.energy * rates.rate, over = interval)", ["firm", "date"], **AMOUNT)
    calendar = {"interval_minutes": "15", "spread": ["MWh"]}
    rules = market(
        tmp_path,
        provisions=[provision("cost", {"cost": cost})],
        tables=tables,
        dimensions={"firm": {}},
        calendar=calendar,
    )
    data = {
        "flows.csv": "firm,date,hour,energy\nOAK,2027-02-01,3,1\n",
        "rates.csv": "date,rate\n2027-01-01,1\n2027-01-15,2\n",
    }
    first = saved(rules, tmp_path / "first", data, "2027-02-01")
    data = corrected(
        "rates.csv", "1\n2027-01-15,2", "7\n2027-01-15,3", corrected("flows.csv", ",3,1", ",3,1.001", data)
    )
    adjusted(rules, first, tmp_path, data, period="2027-02-01")
    assert sorted(row[:5] for row in sheet(tmp_path / "out/2027-02/OAK.xlsx", "Changed inputs")[1:]) == [
        ("2027-01-15", "rates.rate ($/MWh)", 2, 3, "rates.csv:3"),
        ("firm OAK, 2027-02-01 hour 3", "flows.energy (MWh)", 1, 1.001, "flows.csv:2"),
    ]


def test_run_of_format_1_is_adjusted(tmp_path):
    first = ROOT / "tests/promises/format-1"
    data = shutil.copytree(first / "inputs", tmp_path / "data")
    shutil.move(data / ".opening/position.csv", data)
    draws = (data / "draws.csv").read_text().splitlines()
    (data / "draws.csv").write_text("\n".join(row for row in draws if "=B" not in row))
    scenario = Scenario(with_={"SEASONS": "2030-02-11"}, set={"rate": "0.13"})
    run = Rulebook(first / "rulebook").settle(data, "2030-02", only="charge", scenario=scenario, dates="dmy")
    run.save(tmp_path / "second")
    found = statements(tmp_path / "second", tmp_path / "out", previous=first, only="charge").as_json()
    assert {own["party"]: own["totals"][0]["revised"] for own in found["statements"]}["=B"] == "0.00"
    assert {row[3] for row in sheet(tmp_path / "out/2030-02/%3DB.xlsx", "Changed inputs")[1:]} == {"no row"}
    assert "No line of this statement has changed." in all_text(tmp_path / "out", "0042", "2030-02")


def test_meter_that_the_rules_list_is_still_private(tmp_path):
    dimensions = MANIFEST["dimensions"] | {"meter": {"choices": ["M-OAK", "M-YEW"]}}
    rules = market(tmp_path, dimensions=dimensions)
    adjusted(rules, saved(rules, tmp_path / "first"), tmp_path, corrected("readings.csv", "02,4\n", "02,14.125\n"))
    assert [row[3] for row in inputs(tmp_path, "YEW")] == [14.125]
    assert inputs(tmp_path, "OAK") == []


@pytest.mark.parametrize(("ends", "shown"), [("N,S", [25]), ("E,W", [])])
def test_zones_that_several_parties_name_as_the_ends_of_paths_are_common(tmp_path, ends, shown):
    zone, firm = {"dimension": "zone"}, {"dimension": "firm"}
    tables = {"paths": {"keys": ["path"], "columns": {"firm": firm, "source": zone, "sink": zone}}}
    tables["prices"] = MANIFEST["tables"]["prices"]
    formula = 'sum(if(listed(paths), 1, 0), over = path, by = [paths.firm]) * size * prices.price[zone = "X"]'
    rules = market(
        tmp_path,
        provisions=[provision("cost", {"cost": variable(formula, ["firm", "date"], **AMOUNT)})],
        tables=tables,
        dimensions={"firm": {}, "path": {}, "zone": {}},
        parameters={"size": {"unit": "MWh", "value": "1"}},
    )
    data = {
        "paths.csv": f"path,firm,source,sink\n1,OAK,N,S\n2,YEW,{ends}\n",
        "prices.csv": "zone,date,price\nX,2027-01-01,2\n",
    }
    first = saved(rules, tmp_path / "first", data, "2027-01-01")
    adjusted(rules, first, tmp_path, corrected("prices.csv", ",2\n", ",25\n", data), period="2027-01-01")
    assert [row[3] for row in inputs(tmp_path, "OAK")] == shown
