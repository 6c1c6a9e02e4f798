"""`impact --of`: one amendment, read from without it to with it."""

import pytest
from books import CENTS, amendment, book, insert, provision, rate, refusal, times, variable
from helpers import inforce, write_files

from inforce import Scenario
from inforce.review.impact.amendment import amendment_impact
from inforce.review.impact.summary import headline
from inforce.rulebook.load.book import load_book
from inforce.runs.inputs import GivenData

METER = "date,site,energy\n2027-01-31,A,1\n2027-02-01,A,1\n2027-02-01,B,10\n2027-05-01,A,2\n"
CHARGED = {"party": "site", "positive": {"$": "charge"}}


def found(tmp_path, *amendments, period=None, of="X", scenario=None, **fields):
    rules = book(tmp_path, *amendments, files={"data/meter.csv": METER}, **(CHARGED | fields))
    return rules.impact(tmp_path / "data", period, of=of, scenario=scenario).as_json()


def totals(report):
    return {own["who"]: (own["before"], own["after"], own["gain"]) for own in report["parties"]}


@pytest.mark.parametrize(
    ("status", "effective", "of"),
    [("approved", "2027-02-01", "X"), ("draft", "2027-02-01", "X"), ("draft", None, "X@2027-02-01")],
)
def test_it_reads_the_same_way_whatever_the_status(tmp_path, status, effective, of):
    report = found(tmp_path, amendment("X", effective, rate(3), status=status), of=of)
    assert report["summary"] == "With X, B loses $20 and A loses $6, and nobody gains."
    assert totals(report) == {"B": ("10", "30", "-20"), "A": ("3", "9", "-6")}
    assert [own["first"] for own in report["periods"]] == ["2027-02-01", "2027-05-01"]
    assert [own["action"] for own in report["redline"]["edits"]] == ["amended"]


@pytest.mark.parametrize("status", ["approved", "draft"])
def test_an_undated_amendment_applies_throughout_the_data(tmp_path, status):
    assert totals(found(tmp_path, amendment("X", None, rate(3), status=status)))["A"] == ("4", "12", "-8")


@pytest.mark.parametrize(
    ("positive", "summary"),
    [
        ({"$": "charge"}, "With X, A gains $4, while B loses $70."),
        ({"$": "credit"}, "With X, B gains $70, while A loses $4."),
        ({}, "With X, B's total rises by $70, while A's total falls by $4."),
        ({"MWh": "credit"}, "With X, B's total rises by $70, while A's total falls by $4."),
    ],
)
def test_only_a_declared_sign_makes_a_gain(tmp_path, positive, summary):
    change = amendment("X", "2027-01-01", times('if(site == "B", 8, 0)'))
    assert found(tmp_path, change, positive=positive)["summary"] == summary


def test_a_total_of_some_outputs_says_so(tmp_path):
    rules = book(tmp_path, amendment("X", "2027-05-01", rate(3)), files={"data/meter.csv": METER}, **CHARGED)
    summary = rules.impact(tmp_path / "data", of="X", only="charge").as_json()["summary"]
    assert summary == "With X, counting only charge, A loses $4, and nobody gains."


def test_a_sign_for_an_unknown_unit_is_refused(tmp_path):
    assert "EUR" in refusal(book, tmp_path, positive={"EUR": "credit"})


def test_a_draft_that_it_builds_on_holds_on_both_sides(tmp_path):
    base = amendment("W", "2027-01-01", rate(2), status="draft")
    report = found(tmp_path, base, amendment("X", "2027-01-01", times(3), status="draft", requires=["W"]))
    assert totals(report)["B"] == ("20", "60", "-40")


def test_other_flags_hold_on_both_sides(tmp_path):
    report = found(tmp_path, amendment("X", "2027-01-01", times(3)), scenario=Scenario(set={"rate": "5"}))
    assert totals(report)["B"] == ("50", "150", "-100")


def test_periods_in_which_a_later_amendment_needs_it_are_named(tmp_path):
    later = amendment("Y", "2027-05-01", times(4, based_on="X"))
    report = found(tmp_path, amendment("X", "2027-02-01", times(3)), later)
    assert report["summary"].endswith("in what could be compared.")
    assert report["skipped"]["every output"].endswith("(2027-05-01 to 2027-05-31)")
    assert totals(report)["A"] == ("1", "3", "-2")


def test_a_period_that_lacks_data_is_left_out_on_both_sides_unless_it_was_asked_for(tmp_path):
    tables = {
        "meter": {"keys": ["date", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}},
        "index": {"keys": ["period"], "columns": {"factor": {"unit": "1", "decimals": "0", "absent": "error"}}},
    }
    write_files(tmp_path, {"data/index.csv": "period,factor\n2027-02,3\n"})
    change = amendment("X", "2027-02-01", times("index.factor"))
    report = found(tmp_path, change, tables=tables)
    assert totals(report)["A"] == ("1", "3", "-2")
    assert report["skipped"]["charge"].endswith("with X (2027-05-01 to 2027-05-31)")
    assert "index" in refusal(found, tmp_path, change, tables=tables, period="2027-02..2027-05")


def test_an_amendment_after_the_data_is_not_taken_for_a_harmless_one(tmp_path):
    report = found(tmp_path, amendment("X", "2028-01-01", rate(3)))
    assert "X applies from 2028-01-01, and so on none of the days compared" in report["warnings"][0]["message"]


def test_an_amendment_that_starts_within_a_period_reaches_its_closing_amount(tmp_path):
    fee = insert("fee", {"fee": variable("sum(charge, over = date)", ["site", "period"], output="amount")})
    report = found(tmp_path, amendment("X", "2027-02-15", fee), period="2027-02")
    assert {name: own["total"]["change"] for name, own in report["outputs"].items()} == {"fee": "11"}


def test_only_the_assumptions_behind_a_change_are_listed(tmp_path):
    def assumed(id, formula, section):
        return provision(id, {id: variable(formula, ["site", "date"], output="amount")}, section, assumed="A guess.")

    provisions = [assumed("charge", "rate * meter.energy", "s.1"), assumed("levy", "0 * rate * meter.energy", "s.2")]
    report = found(tmp_path, amendment("X", "2027-02-01", rate(3)), provisions=provisions)
    assert list(report["outputs"]) == ["charge", "levy"]
    assert [own["id"] for own in report["assumptions"]] == ["charge"]


def test_a_shift_between_months_shows_although_it_nets_to_zero(tmp_path, monkeypatch):
    swap = amendment("X", "2027-01-01", times("if(month_of_year(period) == 1, 0, 2)"))
    meter = "date,site,energy\n2027-01-31,A,7\n2027-02-01,A,7\n"
    book(tmp_path, swap, files={"data/meter.csv": meter}, **CHARGED)
    monkeypatch.chdir(tmp_path)
    shift = "charge of A is the same in total, but it falls by $7 in 2027-01 and rises by as much in 2027-02."
    assert shift in " ".join(inforce("impact", "data", "--of", "X").out.split())
    assert inforce("proposal", "X", "--data", "data", "--out", "X.html").code == 0
    assert shift in (tmp_path / "X.html").read_text()


def test_for_the_parties_alone_no_figure_is_settled(tmp_path):
    defines = {
        "charge": variable("rate * meter.energy", ["site", "date"], output="amount", round=CENTS),
        "price": variable("rate", unit="$/MWh", output="figure"),
    }
    files = {"data/meter.csv": METER}
    book(tmp_path, amendment("X", "2027-05-01", rate(3)), provisions=[provision("a", defines)], files=files, **CHARGED)
    impact = amendment_impact(load_book(tmp_path), "X", GivenData(tmp_path / "data"), parties_only=True)
    assert [own.name for own in impact.outputs] == ["charge"]
    assert [(own.who, own.gain, own.outcome) for own in impact.parties] == [("A", -4, "loses 4.00")]


def test_a_figure_that_was_spared_is_not_called_unchanged(tmp_path):
    price = insert("price", {"price": variable("rate", unit="$/MWh", output="figure")})
    assert found(tmp_path, amendment("X", "2027-05-01", price))["summary"] == (
        "With X, price changes, but no site's amount does."
    )
    impact = amendment_impact(load_book(tmp_path), "X", GivenData(tmp_path / "data"), parties_only=True)
    assert headline(impact) == "With X, no site's amount changes on these days."


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"of": "Y"}, "no amendment 'Y'"),
        ({"of": "X@soon"}, "is not a date"),
        ({"scenario": Scenario(without="X")}, "both measured and left out"),
        ({"of": None, "scenario": Scenario(without="X")}, "needs the days to compare"),
    ],
)
def test_bad_usage_is_refused(tmp_path, arguments, message):
    assert message in refusal(found, tmp_path, amendment("X", "2027-02-01", rate(3)), **arguments)
