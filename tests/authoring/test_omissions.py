from pathlib import Path

import pytest
from helpers import inforce, write_files

MANIFEST = """
format: 1
title: Water
start: 2026-01-01
calendar: {interval_minutes: 60}
units: {GBP: base}
dimensions: {account: {listed_in: accounts}}
parameters: {fee: {unit: GBP, value: 10}}
tables:
  accounts: {keys: [account], columns: {size: {choices: [small, big]}}}
  usage: {keys: [date, account], columns: {cost: {unit: GBP, decimals: 2, absent: zero}}}
"""
PROVISIONS = """
provisions:
  - id: bill
    section: s.1
    title: The bill
    text: An account pays.
    defines:
      used: {per: [account, period], unit: GBP, formula: "sum(usage.cost, over = date)"}
      daily: {per: [account, date], unit: GBP, formula: fee}
      bill: {unit: GBP, output: amount, %s}
"""


@pytest.fixture
def warns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def warns(formula, fields="per: [account, period]"):
        files = {
            "rules/rulebook.yaml": MANIFEST,
            "rules/bill.yaml": PROVISIONS % f"{fields}, formula: '{formula}'",
            "data/accounts.csv": "account,size\nA,small\nB,big\n",
            "data/usage.csv": "date,account,cost\n2026-02-01,A,21\n",
        }
        write_files(Path(), files)
        outcome = inforce("check")
        assert outcome.code == 0, outcome.err
        return "leaves out any account with no rows in usage" in outcome.err

    return warns


def billed():
    outcome = inforce("settle", "data", "--period", "2026-02", "--out", "run")
    assert outcome.code == 0, outcome.err
    return [int(line.split(",")[-2]) for line in Path("run/bill.csv").read_text().splitlines()[1:]]


@pytest.mark.parametrize(
    ("formula", "amounts"),
    [
        ("fee + used", [31, 10]),
        ("max(used, fee)", [21, 10]),
        ("if(used > 0, used, fee)", [21, 10]),
        ("sum(daily, over = date) + used", [301, 280]),
    ],
)
def test_a_fixed_part_that_an_idle_account_would_escape(warns, formula, amounts):
    assert warns(formula)
    assert not warns(formula, "per: [account, period], for_each: accounts")
    assert billed() == amounts


def test_a_sum_that_would_leave_out_an_idle_account(warns):
    assert warns("sum(fee + used, over = account)", "per: [period]")
    assert not warns("sum(fee + used, over = account, where = listed(accounts))", "per: [period]")
    assert billed() == [41]


def test_a_fee_for_each_registered_account(warns):
    assert not warns("sum(fee, over = account, where = listed(accounts))", "per: [period]")
    assert billed() == [20]


@pytest.mark.parametrize(
    "formula",
    [
        "fee",
        "max(used - fee, 0)",
        "min(used, fee)",
        "if(used != 0, fee + used, 0)",
        'used + if(accounts.size == "big", fee, 0)',
    ],
)
def test_no_warning_where_nothing_is_lost(warns, formula):
    assert not warns(formula)
