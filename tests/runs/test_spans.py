"""Runs, reviews and mistakes where variables are per a span, or carried by day."""

from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pytest
from books import amendment, book, faults, provision, variable
from evaluating import values
from helpers import inforce, write_files
from span_book import BILLS, with_spans

from inforce import Scenario, explain, verify

QUARTER = "2027-01..2027-03"


def balances():
    found, balance = {}, Decimal(0)
    for day in (date(2027, 1, 1) + timedelta(days) for days in range(90)):
        balance = balance * Decimal("1.001") + (3 if day >= date(2027, 2, 10) else 1)
        found[str(day)] = balance = balance.quantize(Decimal("0.01"), ROUND_HALF_UP)
    return found


def test_a_run_is_settled_explained_and_priced(tmp_path):
    (rules, data), folder = with_spans(tmp_path), tmp_path / "run"
    run = rules.settle(data, QUARTER)
    assert values(run, "bill_charge", "bill") == {"B1": 20, "B2": 20 + 11 * 3, "B3": 39 * 3}
    assert values(run, "owed", "bill") == {"B1": 20, "B2": 73, "B3": 190}
    assert values(run, "year_energy", "date") == {"2027-03-31": 365}
    assert values(run, "balance", "date") == balances()
    run.save(folder)
    assert verify(folder) == ()
    assert "bill_charge" in (folder / "statements" / "2027-02" / "A.csv").read_text()
    assert explain(folder, "owed", {"bill": "B2"}).as_json()["value"] == "73"
    assert explain(folder, "balance", {"date": "2027-03-01"}).as_json()["value"] == str(balances()["2027-03-01"])
    impact = rules.impact(data, QUARTER, scenario=Scenario(without=["RISE"]), only="bill_charge").as_json()
    changes = {row["time"]: abs(int(row["change"])) for row in impact["outputs"]["bill_charge"]["rows"]}
    assert {time: change for time, change in changes.items() if change} == {"2027-02": 22, "2027-03": 78}


def test_a_later_run_gives_the_same_alone_or_from_the_closing_position(tmp_path):
    rules, data = with_spans(tmp_path)
    march = {day: value for day, value in balances().items() if day >= "2027-03"}
    alone = rules.settle(data, "2027-03")
    assert (values(alone, "balance", "date"), values(alone, "owed", "bill")) == (march, {"B3": 190})
    rules.settle(data, "2027-01-01..2027-03-10").save(tmp_path / "first")
    lines = (data / "meter.csv").read_text().splitlines(keepends=True)
    later = write_files(tmp_path / "later", {"meter.csv": "".join(lines[:1] + lines[-21:])})
    options = "--rulebook", tmp_path, "--only", "balance", "--opening", tmp_path / "first", "--out", tmp_path / "next"
    assert inforce("settle", later, "--period", "2027-03-11..2027-03-31", *options).code == 0
    assert f"2027-03-31,{march['2027-03-31']}" in (tmp_path / "next" / "balance.csv").read_text()


@pytest.mark.parametrize(
    ("row", "words"), [("B4,A,2027-03-31,2027-04-02", "both cover"), ("B4,A,2027-04-09,2027-04-02", "before")]
)
def test_bills_that_cannot_be_are_refused(tmp_path, row, words):
    rules, data = with_spans(tmp_path)
    write_files(data, {"bills.csv": f"{BILLS}{row}\n"})
    assert words in faults(rules.settle, data, QUARTER)[0].message


@pytest.mark.parametrize(
    ("defined", "words"),
    [
        (variable("bill_charge", ["site", "period"]), "does not lie in one bill"),
        (variable("previous(bill_charge, 2)", ["bill"]), "one bill back"),
        (variable('previous(bill_charge[site = "A"])', ["bill"]), "cannot look up another's"),
        (variable("at_start(year_energy)", ["site", "date"], "MWh"), "has one value for a whole tax_year"),
        (variable("bill_charge", ["bill"], parameters_at="period-start"), "starts on a day of its own"),
        (variable("1", ["site", "date", "tax_year"]), "more than one time or span"),
        (variable("outer(charge)", ["site", "date"]), "outside any function"),
        (variable("rank(descending(charge), over = date)", ["site", "date"], "1"), "within which longer time"),
        (variable("sum(charge, over = date, order = ascending(date))", ["site", "period"]), "only with top"),
        (variable("sum(charge, over = date, last = 3, where = charge > 0)", ["site", "date"]), "only by date"),
    ],
)
def test_mistakes_are_found(tmp_path, defined, words):
    rules, _ = with_spans(tmp_path, x=defined)
    assert any(words in own.message for own in rules.check() if own.severity == "error")


def test_the_bill_before_is_kept_to_one_site_by_a_condition(tmp_path):
    before = variable('if(site == "A", previous(bill_charge), 0)', ["bill"], output="amount")
    rules, data = with_spans(tmp_path, x=before)
    assert rules.settle(data, "2027-02", only="x").totals == {"x": 20}


def test_a_change_in_how_many_are_kept_is_not_equivalent(tmp_path):
    top = "sum(rate * meter.energy, over = date, top = {})".format
    change = {"amend": "top", "based_on": "baseline", "defines": {"x": {"formula": top(5)}}}
    provisions = [provision("top", {"x": variable(top(3), ["site", "period"], output="amount")})]
    rules = book(tmp_path, amendment("MORE", "2027-02-01", change), provisions=provisions)
    assert "equivalent" not in str(rules.diff("MORE").as_json()).lower()


def test_a_balance_per_bill_is_passed_on(tmp_path):
    again = variable("previous(again) + bill_charge", ["bill"], opens_at="0", output="figure")
    rules, data = with_spans(tmp_path, again=again)
    rules.settle(data, "2027-01..2027-02", only="owed").save(tmp_path / "first")
    assert (tmp_path / "first" / "closing" / "brought.csv").read_text() == "bill,owed\nB2,73.00\n"
    lines, bills = (data / "meter.csv").read_text().splitlines(keepends=True), BILLS.splitlines(keepends=True)
    later = write_files(tmp_path / "later", {"meter.csv": "".join(lines[:1] + lines[-39:])})

    def settled(kept, only="owed"):
        write_files(later, {"bills.csv": "".join(bills[:1] + bills[-kept:])})
        options = "--rulebook", tmp_path, "--opening", tmp_path / "first", "--out", tmp_path / "next", "--replace"
        return inforce("settle", later, "--period", "2027-03", "--only", only, *options)

    for kept in (2, 3):
        assert settled(kept).code == 0
        assert ",190," in (tmp_path / "next" / "owed.csv").read_text()
    refused = settled(1)
    assert (refused.code, "B2" in refused.err) == (1, True)
    assert "passes on no position for again" in settled(1, "again").err
