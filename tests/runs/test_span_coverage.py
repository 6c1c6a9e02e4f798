"""Bills that do not line up with the readings or the rules. Each account uses 1 kWh a day, at $1."""

from datetime import date, timedelta

import pytest
from evaluating import frame, values
from helpers import write_files

from inforce import Rulebook, Scenario, statements

MANIFEST = """
format: 2
title: Invented bills
start: 2025-01-01
calendar: {interval_minutes: 60}
units: {$: base, kWh: base}
party: account
dimensions:
  account: {}
  bill: {listed_in: bills, span: {first: first, last: last, owner: account}}
parameters:
  rate: {unit: $/kWh, value: 1}
tables:
  bills: {keys: [bill], columns: {account: {dimension: account}, first: {type: date}, last: {type: date}}}
  usage: {keys: [account, date], columns: {energy: {unit: kWh, decimals: 0, absent: zero}}}
  position: {keys: [bill], optional: true, columns: {owed: {unit: $, decimals: 2, absent: zero}}}
"""
RULES = """
provisions:
  - id: energy
    section: s.1
    title: Energy
    defines:
      charge: {per: [bill], unit: $, output: amount, formula: "sum(rate * usage.energy, over = date)"}
      owed:
        {per: [bill], unit: $, output: figure, opens_at: 0, stated_in: position.owed, formula: previous(owed) + charge}
  - id: fee
    section: s.2
    title: A fee
    defines:
      fee: {per: [bill], unit: $, output: amount, formula: "sum(1, over = date)"}
"""
BILLS = {
    "A1": ("A", "2025-01-10", "2025-02-09"),
    "A2": ("A", "2025-02-10", "2025-03-09"),
    "A3": ("A", "2025-03-10", "2025-04-09"),
    "B1": ("B", "2025-01-10", "2025-03-02"),
    "B2": ("B", "2025-03-03", "2025-04-01"),
}
RISE = "effective: 2025-03-15\nends: 2025-03-25\nchanges: [{set: rate, value: 2}]"


def rulebook(folder, amendment=None):
    files = {"rules/rulebook.yaml": MANIFEST, "rules/rules.yaml": RULES}
    if amendment:
        files["amendments/X.yaml"] = f"id: X\ntitle: A change\nstatus: approved\n{amendment}"
    return Rulebook(write_files(folder / "book", files))


def data(without=(), first="2025-01-10", last="2025-04-30"):
    """`first` and `last` are those of A's readings."""
    days = [str(date(2025, 1, 10) + timedelta(n)) for n in range(111)]
    usage = [(id, day, 1) for id in "AB" for day in days if id == "B" or first <= day <= last]
    bills = [(id, *own) for id, own in BILLS.items() if id not in without]
    return {"bills": frame("bill account first last", bills), "usage": frame("account date energy", usage)}


def warned(run):
    return [own.message for own in run.warnings if "has no rows for" not in own.message]


NO_ROWS = "usage has no rows, which counts as zero, on days of bill"
NO_BILL = "usage has rows that are in no bill, and are not counted, for account"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"last": "2025-04-09"}, []),
        ({"without": ["A2"]}, ["bills has no bill of account A for 2025-02-10 to 2025-03-09"]),
        ({"without": ["A1", "A2"]}, [f"{NO_BILL} A for 2025-01-10 to 2025-03-09"]),
        ({"without": ["A1", "A2", "A3"]}, [f"{NO_BILL} A for 2025-01-10 to 2025-04-30"]),
        ({"last": "2025-03-31"}, [f"{NO_ROWS} A3 for 2025-04-01 to 2025-04-09"]),
        ({"first": "2025-02-01"}, [f"{NO_ROWS} A1 for 2025-01-10 to 2025-01-31"]),
    ],
)
def test_days_that_an_amount_leaves_out_are_named(tmp_path, changes, expected):
    assert warned(rulebook(tmp_path).settle(data(**changes), "2025-04")) == expected


def test_bills_before_an_opening_position_are_not_looked_at(tmp_path):
    rules = rulebook(tmp_path)
    rules.settle(data(), "2025-03").save(tmp_path / "march")
    run = rules.settle(data(without=["A1"], first="2025-03-10"), "2025-04", opening=tmp_path / "march")
    assert (values(run, "owed", "bill"), warned(run)) == ({"A3": 90, "B2": 82}, [])


def test_an_amount_that_is_repealed_inside_a_bill_is_named(tmp_path):
    rules = rulebook(tmp_path, "effective: 2025-03-05\nchanges: [{repeal: fee, based_on: baseline}]")
    lost = "fee ends on 2025-03-05, but it is per bill, so it leaves out bill B2 for 2025-03-03 to 2025-03-04"
    assert warned(rules.settle(data(), "2025-04")) == [lost]


def test_impact_warns_too(tmp_path):
    found = rulebook(tmp_path, RISE).impact(data(last="2025-03-31"), "2025-04", of="X").as_json()["warnings"]
    assert f"{NO_ROWS} A3 for 2025-04-01 to 2025-04-09" in [own["message"] for own in found]


def test_a_statement_lists_the_rules_of_a_bills_earlier_days(tmp_path):
    rulebook(tmp_path, RISE).settle(data(), "2025-04").save(tmp_path / "run")
    statements(tmp_path / "run", tmp_path / "sent")
    page = (tmp_path / "sent" / "2025-04" / "A.html").read_text()
    assert "2025-03-10 to 2025-03-14" in page
    assert "X@2025-03-15" in page


@pytest.mark.parametrize(
    ("month", "earlier", "later", "expected"),
    [
        ("2025-03", Scenario(), Scenario(without=["X"]), "X applied"),
        ("2025-02", Scenario(), Scenario(without=["X"]), None),
        ("2025-03", Scenario(set={"rate": "3"}), Scenario(), "--set rate"),
        ("2025-03", Scenario(without=["X"]), Scenario(without=["X"]), None),
    ],
)
def test_an_opening_position_from_another_scenario_is_named(tmp_path, month, earlier, later, expected):
    rules = rulebook(tmp_path, RISE)
    rules.settle(data(), month, scenario=earlier).save(tmp_path / "earlier")
    found = warned(rules.settle(data(), "2025-04", scenario=later, opening=tmp_path / "earlier"))
    message = f"the opening run was settled with {expected}, unlike this one, and its position rests on that"
    assert found == ([message] if expected else [])
