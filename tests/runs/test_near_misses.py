"""Data that settles, but probably not as its author meant, is warned of."""

import pytest
from books import MANIFEST, book, faults, provision, variable
from helpers import write_files

MONEY = {"unit": "$", "decimals": "2"}
ACCOUNT = {
    "balance": variable("previous(balance) + sum(previous(debt), over = site)", stated_in="position.amount"),
    "debt": variable("previous(debt) * if(previous(balance) > 0, 1, 0)", ["site", "period"], stated_in="debts.amount"),
}
ACCOUNT_TABLES = {
    "position": {"keys": ["period"], "columns": {"amount": MONEY | {"absent": "error"}}},
    "debts": {"keys": ["period", "site"], "columns": {"amount": MONEY | {"absent": "zero"}}},
}


def messages(run):
    return [own.message for own in run.warnings if not own.message.startswith("meter has")]


@pytest.mark.parametrize("written", ["653", "0653", "653.0", "6530"])
@pytest.mark.parametrize("day", ["2027-02-01", "2027-01-01"])
def test_an_id_that_nearly_matches_a_quoted_one(tmp_path, written, day):
    formula = 'sum(rate * meter.energy, over = [site, date], from = period - 1, to = period, where = site == "653")'
    rules = book(tmp_path, provisions=[provision("a", {"x": variable(formula, output="amount")})])
    data = write_files(
        tmp_path / "data", {"meter.csv": f"date,site,energy\n2027-01-02,B,1\n2027-02-02,B,1\n{day},{written},1\n"}
    )
    found = messages(rules.settle(data, "2027-02"))
    assert len(found) == (written in ("0653", "653.0"))
    assert all(f"'{written}'" in message and "'653'" in message for message in found)


@pytest.mark.parametrize(
    ("position", "debts", "balance", "warned"),
    [
        ("2027-02,10", "2027-02,A,5", 15, []),
        ("2027-01,3\n2027-02,10", "2027-01,A,5", 10, []),
        (
            "2027-02,10",
            "2027-01,A,5",
            10,
            ["the rows of debts for 2027-01 are not carried on: the position stated for 2027-02 has none"],
        ),
        (
            "2027-02,10\n2027-03,1",
            "2027-02,A,5",
            1,
            ["position states the position for 2027-03, so it is taken as given and not worked out"],
        ),
    ],
)
def test_a_position_under_another_period(tmp_path, position, debts, balance, warned):
    rules = book(tmp_path, provisions=[provision("account", ACCOUNT)], tables=ACCOUNT_TABLES)
    files = {"position.csv": f"period,amount\n{position}\n", "debts.csv": f"period,site,amount\n{debts}\n"}
    run = rules.settle(write_files(tmp_path / "data", files), "2027-03", only="balance")
    assert (run.results["balance"]["value"].item(), messages(run)) == (balance, warned)


def test_a_table_with_no_time_is_checked_in_each_period(tmp_path):
    check = {"guards": "x", "for_each": "closed", "require": "sum(meter.energy, over = date) == 0", "message": "in use"}
    rule = provision("a", {"x": variable("sum(rate * meter.energy, over = [site, date])")}, checks={"idle": check})
    rules = book(tmp_path, provisions=[rule], tables=MANIFEST["tables"] | {"closed": {"keys": ["site"]}})
    files = {"meter.csv": "date,site,energy\n2027-01-01,A,1\n2027-02-01,B,1\n", "closed.csv": "site\nB\n"}
    data = write_files(tmp_path / "data", files)
    assert rules.settle(data, "2027-01", only="x").results["x"]["value"].item() == 1
    (fault,) = faults(rules.settle, data, "2027-01..2027-02", only="x")
    assert (fault.message, fault.place.line) == ("in use: site B, 2027-02", 2)


@pytest.mark.parametrize(
    ("time", "then", "now"), [("period", "2027-01", "2027-02"), ("date", "2027-02-03", "2027-02-28")]
)
@pytest.mark.parametrize(("before", "after", "warned"), [("5", "", True), ("5", "0", False), ("0", "", False)])
def test_a_position_that_leaves_out_a_balance(tmp_path, time, then, now, before, after, warned):
    debt = variable("previous(debt)", ["site", time], stated_in="debts.amount")
    tables = {"debts": ACCOUNT_TABLES["debts"] | {"keys": [time, "site"]}}
    rules = book(tmp_path, provisions=[provision("a", {"debt": debt})], tables=tables)
    rows = f"{time},site,amount\n{then},A,{before}\n{now},B,1\n" + (f"{now},A,{after}\n" if after else "")
    run = rules.settle(write_files(tmp_path / "data", {"debts.csv": rows}), "2027-03", only="debt")
    assert ["restarts from zero for A" in own for own in messages(run)] == [True] * warned


@pytest.mark.parametrize(("more", "warned"), [("", True), ("2072-02,B,1\n", False)])
def test_a_balance_with_a_mistyped_later_date(tmp_path, more, warned):
    debt = variable("previous(debt)", ["site", "period"], stated_in="debts.amount")
    tables = {"debts": ACCOUNT_TABLES["debts"] | {"keys": ["period", "site"]}}
    rules = book(tmp_path, provisions=[provision("a", {"debt": debt})], tables=tables)
    rows = f"period,site,amount\n2072-02,A,5\n2027-02,B,1\n{more}"
    run = rules.settle(write_files(tmp_path / "data", {"debts.csv": rows}), "2027-03", only="debt")
    assert messages(run) == ["debt starts from zero for A: debts has it on 2072-02-29 but not 2027-02-28"] * warned


def test_a_position_that_is_too_late_for_a_window_is_not_called_absent(tmp_path):
    defines = {
        "balance": variable("previous(balance)", stated_in="position.amount"),
        "x": variable("sum(balance, over = period, from = period - 2, to = period)"),
    }
    rules = book(tmp_path, provisions=[provision("a", defines)], tables=ACCOUNT_TABLES)
    data = write_files(tmp_path / "data", {"position.csv": "period,amount\n2027-03,1\n"})
    (fault,) = faults(rules.settle, data, "2027-04", only="x")
    assert "balance is needed from before 2027-03-31" in fault.message
