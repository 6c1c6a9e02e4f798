"""Validity ranges, latest values, labels and defaults through every command."""

import shutil

import pytest
from helpers import inforce, write_files

from inforce import explain, verify

MANIFEST = """
format: 2
title: Invented contracts
start: 2023-01-01
calendar: {interval_minutes: 15, zone: Europe/Copenhagen}
units: {kr: base, kWh: base}
dimensions: {point: {}}
tables:
  contracts:
    keys: [point, hour]
    valid: {from: first, until: end}
    columns:
      kind: {labels: {E17: home}, other: firm, blank: allowed, absent: firm}
  prices:
    keys: [date]
    columns:
      held: {column: price, unit: kr/kWh, decimals: 2, absent: latest}
      exact: {column: price, unit: kr/kWh, decimals: 2, absent: error}
  meter: {keys: [point, hour], sparse: true, columns: {energy: {unit: kWh, decimals: 3, absent: zero}}}
"""
RULES = """
provisions:
  - id: energy
    section: s.1
    title: A firm pays double
    defines:
      charge:
        per: [point, hour]
        unit: kr
        output: amount
        formula: if(listed(contracts), meter.energy * prices.held * if(contracts.kind == "firm", 2, 1), 0)
    examples:
      - title: A contract with no bounds holds throughout
        period: 2023-03-05
        given:
          contracts: "point,kind\\nA,E17"
          prices: "date,price\\n2023-01-01,3"
          meter: "hour,point,energy\\n1,A,5"
        expect:
          charge: "hour,point,value\\n1,A,15"
      - title: A contract that has ended
        period: 2023-03
        given:
          contracts: "point,first,end,kind\\nA,2023-01-01,2023-03-05,E18"
          prices: "date,price\\n2023-01-01,3"
          meter: "date,hour,point,energy\\n2023-03-04,24,A,5\\n2023-03-05,1,A,5"
        expect:
          charge: "date,hour,point,value\\n2023-03-04,24,A,30"
"""
FILES = {
    "rules/rulebook.yaml": MANIFEST,
    "rules/rules.yaml": RULES,
    "data/contracts.csv": "point,first,end,kind\nA,2020-01-01,2023-03-05 12:00,E17\nA,2023-03-05 12:00,,\n",
    "data/prices/1.csv": "date,price\n2023-01-10,3\n",
    "data/prices/4.csv": "date,price\n2023-04-02,4\n",
    "data/meter.csv": "date,hour,point,energy\n2023-03-04,1,A,1\n2023-03-05,12,A,10\n2023-03-05,13,A,100\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(write_files(tmp_path, FILES))
    return tmp_path


def inputs(step):
    own = [step] if step["kind"] == "input" else []
    return own + [found for child in step["children"] for found in inputs(child)]


def test_a_saved_run_keeps_earlier_prices_and_cites_each_line(folder):
    settled = inforce("settle", "data", "--period", "2023-03", "--out", "run", "--keep-inputs")
    assert (settled.code, "633" in settled.out, "warning" in settled.err) == (0, True, False)
    write_files(
        folder, {"data/prices/2.csv": "date,price\n2023-02-10,9\n", "data/prices/5.csv": "date,price\n2023-05-01,9\n"}
    )
    assert [own.place.file[-5:] for own in verify("run", data="data")] == ["2.csv"]
    shutil.rmtree("data")
    assert verify("run") == ()
    for day, hour, kind, line in (("04", 1, "home", 2), ("05", 12, "home", 2), ("05", 13, "firm", 3)):
        found = inputs(explain("run", "charge", {"point": "A", "date": f"2023-03-{day}", "hour": hour}).as_json())
        cited = {own["name"]: (own["value"].strip('"'), own["line"]) for own in found}
        assert cited["contracts.kind"] == (kind, line)
        assert cited["prices.held"] == ("3", 2)


def test_worked_examples_give_ranges(folder):
    checked = inforce("check", "--strict")
    assert (checked.code, "2 examples: 0 errors" in checked.out) == (0, True), checked.err


def test_show_and_the_site_describe_the_columns(folder):
    shown = " ".join(inforce("show", "contracts").out.split())
    assert "blank for no end" in shown
    assert "home (E17) or firm (any other code); no row means firm; may be blank" in shown
    assert "holds until the next row" in " ".join(inforce("show", "prices").out.split())
    assert inforce("docs", "--out", "site").code == 0
    assert {path.read_text() for path in (folder / "site").rglob("blank/[cp]*.csv")} == {
        "first,end,point,kind\n",
        "date,price\n",
    }
