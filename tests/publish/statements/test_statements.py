"""The statement of one run, as a page and as a workbook."""

from datetime import datetime

import pytest
from books import provision, refusal, variable
from helpers import ROOT, inforce, write_files
from statement_books import AMOUNT, DATA, QUANTITY, all_text, corrected, market, page_rows, saved, sheet

from inforce import Rulebook, statements

BASELINE = "baseline@2027-01-01"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("statements")
    return saved(market(folder), folder / "run")


def one_charge(folder, rows, formula="fees.fee", period="2027-01", **fields):
    """The statements of a fee for each firm and day."""
    tables = {"fees": {"keys": ["firm", "date"], "columns": {"fee": QUANTITY | {"unit": "$"}}}}
    charge = variable(formula, ["firm", "date"], output="amount", **fields)
    rules = market(folder, provisions=[provision("fee", {"charge": charge})], tables=tables, dimensions={"firm": {}})
    run = saved(rules, folder / "run", {"fees.csv": "firm,date,fee\n" + rows}, period)
    return statements(run, folder / "out").as_json()["statements"]


def test_page_has_subtotals_sections_and_a_total(run, tmp_path):
    statements(run, tmp_path / "out")
    rows = page_rows(tmp_path / "out/2027-01/OAK.html")
    assert rows[:8] == [
        ["Description", "Charge", "Section", "Amount", "Unit"],
        ["Energy cost", "cost", "s.1", "50.00", "$"],
        ["Share of the levy", "share", "s.2", "30.00", "$"],
        ["Total", "", "", "80.00", "$"],
        ["Date", "Section", "Version", "Amount ($)"],
        ["2027-01-01", "s.1", BASELINE, "10.00"],
        ["2027-01-02", "s.1", BASELINE, "40.00"],
        ["Subtotal", "", "", "50.00"],
    ]
    assert rows[-1] == ["levy is 100 $", "The levy is a guess."]


def test_workbook_has_real_dates_and_numbers(run, tmp_path):
    statements(run, tmp_path / "out")
    assert sheet(tmp_path / "out/2027-01/YEW.xlsx", "Lines") == [
        ("Firm", "Charge", "Description", "Section", "Period", "Date", "Version", "Amount", "Unit"),
        ("YEW", "cost", "Energy cost", "s.1", "2027-01", datetime(2027, 1, 1), BASELINE, 93.33, "$"),
        ("YEW", "cost", "Energy cost", "s.1", "2027-01", datetime(2027, 1, 2), BASELINE, 164.44, "$"),
        ("YEW", "share", "Share of the levy", "s.2", "2027-01", None, BASELINE, 70, "$"),
    ]
    assert ("Total", None, None, 327.77, "$") in sheet(tmp_path / "out/2027-01/YEW.xlsx", "Statement")
    assert (tmp_path / "out/all-parties.csv").read_text().splitlines() == [
        "firm,period,unit,total,page,workbook",
        "OAK,2027-01,$,80.00,2027-01/OAK.html,2027-01/OAK.xlsx",
        "YEW,2027-01,$,327.77,2027-01/YEW.html,2027-01/YEW.xlsx",
    ]


def test_number_that_a_cell_cannot_hold_is_text(tmp_path):
    rows = "A,2027-01-01,3\nA,2027-01-02,1\nA,2027-01-03,3000000000000.003\n"
    one_charge(tmp_path, rows, "fees.fee / 3")
    amounts = [row[-2] for row in sheet(tmp_path / "out/2027-01/A.xlsx", "Lines")[1:]]
    assert amounts == [1, "1/3", "1000000000000.001"]


def test_ids_stay_text_and_make_portable_file_names(tmp_path):
    ids = ["=1+1", "<b>x</b>", "0042", "CON", "a:b", "end.", "x" * 300]
    written = one_charge(tmp_path, "".join(f"{id},2027-01-01,1\n" for id in ids), description="<i>Fee</i>")
    assert [own["party"] for own in written] == sorted(ids)
    for own in written:
        page, workbook = (tmp_path / "out" / file for file in own["files"])
        assert sheet(workbook, "Lines")[1][0] == own["party"]
        assert "<b>" not in page.read_text() and "<i>" not in page.read_text()
        assert len(page.name) < 100 and not set(page.stem) & set('<>:"/\\|?*.') and page.stem != "CON"


def test_only_own_gaps_and_assumptions_are_shown(tmp_path):
    run = saved(market(tmp_path), tmp_path / "run", corrected("readings.csv", "M-YEW,2027-01-01,3\n", ""))
    statements(run, tmp_path / "out", only="cost")
    oak, yew = (all_text(tmp_path / "out", party) for party in ("OAK", "YEW"))
    assert "readings has gaps, which count as zero: meter M-YEW lacks 1 day in 2027-01-01." in yew
    assert "YEW" not in oak and "gaps" not in oak and "OAK" not in yew
    assert "readings has no rows for 2027-01-03 to 2027-01-31, which counts as zero." in oak
    assert "These charges are not included: share." in oak and "guess" not in oak


def test_warning_that_may_quote_another_party_stays_with_the_sender(tmp_path):
    data = DATA | {"YEW-contract.csv": "a,b\n1,2\n"}
    found = statements(saved(market(tmp_path), tmp_path / "run", data), tmp_path / "out").as_json()
    assert "YEW" not in all_text(tmp_path / "out", "OAK")
    assert [own["message"] for own in found["warnings"]] == ["1 warning of the run is on no statement"]


def test_other_side_of_a_trade_is_not_named(tmp_path):
    tables = {"trades": {"keys": ["firm", "buyer", "date"], "columns": {"fee": QUANTITY | {"unit": "$"}}}}
    sale = variable("trades.fee", ["firm", "buyer", "date"], **AMOUNT)
    dimensions = {"firm": {}, "buyer": {"same_as": "firm"}}
    rules = market(tmp_path, provisions=[provision("sale", {"sale": sale})], tables=tables, dimensions=dimensions)
    data = {"trades.csv": "firm,buyer,date,fee\nOAK,YEW,2027-01-01,1\nOAK,FIR,2027-01-01,2\n"}
    first = saved(rules, tmp_path / "first", data)
    second = saved(rules, tmp_path / "second", corrected("trades.csv", "01,2\n", "01,5\n", data))
    statements(second, tmp_path / "out", previous=first)
    assert [row[-4:] for row in sheet(tmp_path / "out/2027-01/OAK.xlsx", "Lines")[1:]] == [(3, 6, 3, "$")]
    text = all_text(tmp_path / "out", "OAK")
    assert "firm OAK, buyer (withheld), 2027-01-01" in text and "FIR" not in text and "YEW" not in text


def test_line_of_a_bill_names_it_and_only_its_own_plan_is_charged(tmp_path):
    example = ROOT / "examples/ontario-rpp"
    Rulebook(example).settle(example / "rules/demo-data", "2023-11").save(tmp_path / "run")
    statements(tmp_path / "run", tmp_path / "out")
    rows = page_rows(tmp_path / "out/2023-11/FLAT.html")
    assert rows[2] == ["Total", "", "", "9.27", "$"]
    assert rows[3][:2] == ["Last day", "Bill"]
    assert rows[4] == ["2023-11-06", "B1", "s.5", "PRICES-2023-11@2023-11-01", "9.27"]


def test_run_of_format_1(tmp_path):
    found = statements(ROOT / "tests/promises/format-1", tmp_path / "out").as_json()["statements"]
    kept = [ROOT / "tests/promises/format-1/statements" / own["files"][0].replace("html", "csv") for own in found]
    assert [own["totals"][0]["total"] for own in found] == [own.read_text().split(",")[-2] for own in kept]
    assert "=B" not in all_text(tmp_path / "out", "0042", "2030-02")


def test_folder_is_replaced_only_if_it_holds_statements_alone(run, tmp_path):
    out = tmp_path / "out"
    assert inforce("statements", run, "--out", out).code == 0
    assert refusal(statements, run, out) == "this already exists, and is left as it is"
    assert refusal(statements, run, run, replace=True) == "this already exists, and is left as it is"
    statements(run, out, parties="OAK", replace=True)
    assert sorted(own.name for own in (out / "2027-01").iterdir()) == ["OAK.html", "OAK.xlsx"]
    write_files(out, {"2027-01/letter.docx": "Dear OAK"})
    assert refusal(statements, run, out, replace=True) == "replacing the statements would delete this file"


def test_what_cannot_be_stated_is_refused(run, tmp_path):
    assert refusal(statements, run, tmp_path / "out", parties="OKA") == "firm OKA has no amounts in this run"
    assert refusal(statements, run, tmp_path / "out", only="used") == "the run has no amount 'used' by firm"
    assert not (tmp_path / "out").exists()


def test_failed_check_goes_to_the_party_that_it_names(tmp_path):
    tables = {"fees": {"keys": ["firm", "date"], "columns": {"fee": QUANTITY | {"unit": "$"}}}}
    check = {"guards": "charge", "for_each": "fees", "require": "fees.fee < 5", "severity": "warning"}
    charge = variable("fees.fee", ["firm", "date"], **AMOUNT)
    fee = provision(
        "fee", {"charge": charge}, checks={"small": check | {"message": "the fee is large", "hint": "Ask."}}
    )
    rules = market(tmp_path, provisions=[fee], tables=tables, dimensions={"firm": {}})
    data = {"fees.csv": "firm,date,fee\nOAK,2027-01-01,1\nOAK2,2027-01-01,9\n"}
    statements(saved(rules, tmp_path / "run", data), tmp_path / "out")
    assert "the fee is large: firm OAK2, 2027-01-01." in all_text(tmp_path / "out", "OAK2")
    assert "large" not in all_text(tmp_path / "out", "OAK")


def test_each_period_has_its_own_statement(tmp_path):
    written = one_charge(tmp_path, "A,2027-01-31,1\nA,2027-02-01,2\nA,2027-02-02,4\n", period="2027-01-31..2027-02-01")
    assert [(own["period"], own["totals"][0]["total"]) for own in written] == [("2027-01", "1"), ("2027-02", "2")]
    assert "This covers only part of the billing period 2027-02-01 to 2027-02-28." in all_text(
        tmp_path / "out", "A", "2027-02"
    )


def test_many_keys_are_folded_so_that_the_amounts_fit_on_paper(tmp_path):
    keys = ["firm", "area", "kind", "tier", "meter", "date"]
    tables = {"fees": {"keys": keys, "columns": {"fee": QUANTITY | {"unit": "$"}}}}
    fee = provision("fee", {"charge": variable("fees.fee", keys, **AMOUNT)})
    rules = market(tmp_path, provisions=[fee], tables=tables, dimensions={key: {} for key in keys[:-1]})
    data = {"fees.csv": ",".join(keys) + ",fee\nOAK,N,a,1,M1,2027-01-01,1\nOAK,N,b,2,M2,2027-01-01,2\n"}
    statements(saved(rules, tmp_path / "run", data), tmp_path / "out")
    assert "For area N." in all_text(tmp_path / "out", "OAK")
    assert ["2027-01-01", "kind b, tier 2, meter M2", "s.1", BASELINE, "2.00"] in page_rows(
        tmp_path / "out/2027-01/OAK.html"
    )
