"""An assumption that decides an amount is listed, also where it decides that a rule does not apply."""

import pytest
from books import ENERGY, amendment, book, daily_meter, insert, provision, rate, variable
from helpers import write_files

from inforce import explain

DAILY = ["site", "date"]
GUESS = {"assumed": "A guess."}
LEVY = {"levy": variable("rate * meter.energy", DAILY, output="amount")}
PRICED = [
    provision("energy", {"charge": variable("rate * meter.energy", DAILY, output="amount", when="otherwise")}),
    provision("large", {"charge": {"when": "meter.energy > 5", "formula": "0"}}, "s.2"),
]


@pytest.mark.parametrize(
    ("amendments", "fields", "assumed"),
    [
        (
            [amendment("S", "2027-02-01", rate(3), ends="rain")],
            {"events": {"rain": {"description": "It rains.", "date": "2027-01-20", **GUESS}}},
            "rain",
        ),
        (
            [
                amendment("S", "2027-02-01", rate(3)),
                amendment("T", "2027-02-01", insert("t"), supersedes=["S"], **GUESS),
            ],
            {},
            "T",
        ),
        (
            [
                amendment(
                    "S", "2027-02-01", {"amend": "large", "based_on": "baseline", "remove": ["defines.charge"], **GUESS}
                )
            ],
            {"provisions": PRICED},
            "large",
        ),
        (
            [amendment("S", "2027-02-01", {"repeal": "levy", "based_on": "baseline"}, **GUESS)],
            {"provisions": [ENERGY, provision("levy", LEVY, "s.2")]},
            "S",
        ),
        ([amendment("S", "2027-03-01", insert("levy", LEVY), not_before="2027-01-15", **GUESS)], {}, "S"),
    ],
    ids=["lapsed", "superseded", "case removed", "output repealed", "output yet to come"],
)
def test_what_keeps_a_rule_from_applying(tmp_path, amendments, fields, assumed):
    run = book(tmp_path / "book", *amendments, **fields).settle(daily_meter(tmp_path), "2027-02")
    assert (run.totals, [own.id for own in run.assumptions]) == ({"charge": 28}, [assumed])


def test_an_opening_position_brings_its_assumptions(tmp_path):
    owed = variable("previous(owed) + sum(charge, over = [site, date])", output="figure", stated_in="opening.owed")
    money = {"unit": "$", "decimals": "2", "absent": "error"}
    brief = amendment(
        "S",
        "2027-01-02",
        rate(3, **GUESS),
        ends="2027-02-01",
        tables={"opening": {"keys": ["period"], "columns": {"owed": money}}},
    )
    rules = book(tmp_path / "book", brief, provisions=[ENERGY, provision("owed", {"owed": owed}, "s.2")])
    data = write_files(daily_meter(tmp_path), {"opening.csv": "period,owed\n2026-12,0\n"})
    rules.settle(data, "2027-01").save(tmp_path / "2027-01")
    for before, period in [("2027-01", "2027-02"), ("2027-02", "2027-03")]:
        run = rules.settle(data, period, opening=tmp_path / before)
        assert [(own.id, own.reason) for own in run.assumptions] == [("rate", "Through the opening position: A guess.")]
        run.save(tmp_path / period)


def test_explain_marks_an_assumed_date_and_a_condition_that_was_passed_over(tmp_path):
    provisions = [PRICED[0], PRICED[1] | GUESS]
    rules = book(tmp_path / "book", amendment("S", "2027-02-01", rate(3), **GUESS), provisions=provisions)
    rules.settle(daily_meter(tmp_path), "2027-02-05").save(tmp_path / "run")
    step = explain(tmp_path / "run", "charge", {"site": "A"}).as_json()
    assert (step["assumed"], step["children"][0]["assumed"]) == ("large", "S")
