from fractions import Fraction

from books import CENTS, amendment, book, charge, daily_meter, insert, provision, rate, refusal, times, variable

from inforce import Scenario

ROUNDED = provision(
    "energy", {"charge": variable("rate * meter.energy", ["site", "date"], output="amount", round=CENTS)}
)


def draft(id, effective, *changes):
    return amendment(id, effective, *changes, status="proposed")


def test_amendments_take_their_parts_in_date_order_and_add_up(tmp_path):
    drafts = draft("Z", "2027-01-11", rate("1.005")), draft("A", "2027-02-11", times(3))
    rules = book(tmp_path, *drafts, provisions=[ROUNDED])
    flags = {"with_": ["A", "Z"]}
    found = rules.impact(daily_meter(tmp_path), "2027-01..2027-02", scenario=Scenario(**flags)).as_json()
    output = found["outputs"]["charge"]
    assert found["steps"] == ["with Z", "with A"]
    assert output["total"]["by_step"] == {"with Z": "0.49", "with A": "36.18"}
    assert Fraction(output["total"]["after"]) == charge(rules, "2027-01..2027-02", **flags)
    assert [(row["time"], row["change"]) for row in output["rows"]] == [("2027-02", "36.46"), ("2027-01", "0.21")]
    for row in [*output["rows"], output["total"]]:
        assert sum(map(Fraction, row["by_step"].values())) == Fraction(row["after"]) - Fraction(row["before"])


def test_change_reaches_the_next_period_through_a_window(tmp_path):
    formula = "sum(charge, over = [site, date], from = period - 1, to = period - 1)"
    arrears = provision("arrears", {"arrears": variable(formula, output="amount")}, "s.2")
    brief = draft("A", "2027-01-31", rate(5)), draft("B", "2027-02-01", rate(1, based_on="A"))
    rules = book(tmp_path, *brief, provisions=[ROUNDED, arrears])
    found = rules.impact(daily_meter(tmp_path), "2027-02", scenario=Scenario(with_=["A", "B"])).as_json()
    assert {name: Fraction(own["total"]["change"]) for name, own in found["outputs"].items()} == {
        "arrears": 4,
        "charge": 0,
    }


def test_new_output_is_zero_without_its_amendment_and_wording_is_no_cause(tmp_path):
    levy = insert("levy", {"levy": variable("2 * charge", ["site", "date"], output="amount")})
    rules = book(tmp_path, draft("A", "2027-01-31", levy, insert("note", section="s.3", text="Only words.")))
    found = rules.impact(daily_meter(tmp_path), "2027-01", scenario=Scenario(with_="A")).as_json()
    assert found["outputs"]["levy"]["total"] == {"before": "0", "after": "2", "change": "2", "by_step": {"with A": "2"}}
    assert found["outputs"]["levy"]["note"] == "It is not settled as the rules stand, and counts as zero there."
    assert [edit["id"] for edit in found["redline"]["edits"]] == ["levy"]


def test_fault_that_only_the_scenario_meets_says_so(tmp_path):
    rules = book(tmp_path, draft("A", "2027-01-31", times("(meter.energy / (meter.energy - meter.energy))")))
    message = refusal(rules.impact, daily_meter(tmp_path), "2027-01", scenario=Scenario(with_="A"))
    assert message.endswith("(in the scenario: with A)")


def test_a_cause_that_lies_before_the_period_is_shown(tmp_path):
    formula = "sum(charge, over = [site, date], from = period - 1, to = period - 1)"
    arrears = provision("arrears", {"arrears": variable(formula, output="amount")}, "s.2")
    rules = book(tmp_path, amendment("A", "2027-01-31", rate(5), ends="2027-02-01"), provisions=[ROUNDED, arrears])
    found = rules.impact(daily_meter(tmp_path), "2027-02", scenario=Scenario(without="A")).as_json()
    assert [(own["when"], own["id"]) for own in found["redline"]["edits"]] == [("2027-01-31", "rate")]
