"""A daily balance that several formulas read, on invented accounts."""

from fractions import Fraction

import pytest
from evaluating import frame, values
from helpers import write_files

from inforce import Rulebook
from inforce.execute.executor import Executor

MANIFEST = """
format: 2
title: Invented accounts
start: 2025-01-01
calendar: {interval_minutes: 60}
dimensions:
  account: {listed_in: accounts}
tables:
  accounts: {keys: [account], rows: "account\\nA\\nB"}
  entries: {keys: [account, date], sparse: true, columns: {n: {unit: 1, decimals: 0, absent: zero}}}
  position: {keys: [account, date], columns: {n: {unit: 1, decimals: 0, absent: zero}}}
"""
RULES = """
provisions:
  - id: account
    section: "1"
    title: The account
    defines:
      interest: {per: [account, date], unit: 1, formula: previous(balance) / 2}
      fee: {per: [account, date], unit: 1, formula: previous(balance) / 4}
      balance:
        per: [account, date]
        unit: 1
        round: {to: 1, ties: to-even}
        OPENING
        output: figure
        formula: previous(balance) + interest - fee + entries.n
"""
CLOSURE = """
id: CLOSE
title: B is closed
status: approved
effective: 2025-01-04
changes: [{table: accounts, remove_rows: "account\\nB"}]
"""
DATA = {
    "entries": frame("account date n", [("A", "2025-01-01", 40), ("B", "2025-01-02", 80)]),
    "position": frame("account date n", [("A", "2024-12-31", 0)]),
}
OPENINGS = ["opens_at: 0", "stated_in: position.n"]


def settled(folder, opening, days):
    files = {"rules/rulebook.yaml": MANIFEST, "rules/account.yaml": RULES.replace("OPENING", opening)}
    book = Rulebook(write_files(folder, {**files, "amendments/CLOSE.yaml": CLOSURE}))
    return book.settle(DATA, f"2025-01-01..2025-01-{days:02}", only="balance")


@pytest.mark.parametrize("opening", OPENINGS)
def test_a_balance_stops_when_the_register_loses_its_account(tmp_path, opening):
    expected = {}
    for account, last, entries in (("A", 6, {1: 40}), ("B", 3, {2: 80})):
        balance = 0
        for day in range(1, last + 1):
            balance = round(balance * Fraction(5, 4) + entries.get(day, 0))
            if balance:
                expected[f"{account} 2025-01-{day:02}"] = balance
    found = values(settled(tmp_path, opening, 6), "balance", "account date")
    assert {key: value for key, value in found.items() if value} == expected


@pytest.mark.parametrize("opening", OPENINGS)
def test_a_further_day_tabulates_its_balance_and_the_one_before_once(tmp_path, monkeypatch, opening):
    tabulate, steps = Executor._tabulate, []
    monkeypatch.setattr(Executor, "_tabulate", lambda self, step, ids: steps.append(step) or tabulate(self, step, ids))
    counts = []
    for days in (6, 16):
        steps.clear()
        settled(tmp_path, opening, days)
        counts.append(len(steps))
    assert counts[1] - counts[0] == 2 * 10
