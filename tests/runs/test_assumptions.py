"""An assumption that decides an amount is listed, also where it decides that a rule does not apply."""

import pytest
from books import ENERGY, MANIFEST, amendment, book, daily_meter, insert, provision, rate, variable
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


@pytest.mark.parametrize(("energy", "assumed"), [(1, ["S"]), (6, ["S", "large"])])
def test_an_assumed_case_counts_only_if_a_row_meets_it(tmp_path, energy, assumed):
    provisions = [PRICED[0], PRICED[1] | GUESS]
    rules = book(tmp_path / "book", amendment("S", "2027-02-01", rate(3), **GUESS), provisions=provisions)
    data = write_files(tmp_path / "data", {"meter.csv": f"date,site,energy\n2027-02-05,A,1\n2027-02-05,B,{energy}\n"})
    run = rules.settle(data, "2027-02-05")
    assert [own.id for own in run.assumptions] == assumed
    run.save(tmp_path / "run")
    step = explain(tmp_path / "run", "charge", {"site": "A"}).as_json()
    assert (step.get("assumed"), step["children"][0]["assumed"]) == (None, "S")


@pytest.mark.parametrize(
    ("formula", "assumed"),
    [
        ("if(meter.energy > 5, guess, rate) * meter.energy", []),
        ("if(meter.energy < 5, guess, rate) * meter.energy", ["guess"]),
        ("guess * previous(meter.energy, 900)", []),
        ("if(guess > rate, 0, rate * meter.energy)", ["guess"]),
        ("sum(rate * meter.energy, over = hour, where = guess < rate)", ["guess"]),
    ],
)
def test_an_assumed_value_counts_only_if_it_is_needed(tmp_path, formula, assumed):
    parameters = MANIFEST["parameters"] | {"guess": {"unit": "$/MWh", "value": "7", **GUESS}}
    charge = provision("energy", {"charge": variable(formula, DAILY, output="amount")})
    rules = book(tmp_path / "book", provisions=[charge], parameters=parameters)
    assert [own.id for own in rules.settle(daily_meter(tmp_path), "2027-02").assumptions] == assumed


@pytest.mark.parametrize(
    ("factor", "formula"),
    [
        ("0", "switch * rate * meter.energy"),
        ("0", "switch * rate * meter.energy + rate * meter.energy"),
        ('if(site == "B", 1, 0)', "switch * rate * meter.energy"),
        ("if(listed(previous(meter, 900)), 1, 0)", "switch * rate * meter.energy"),
    ],
)
def test_an_assumed_rule_that_leaves_no_rows_is_listed(tmp_path, factor, formula):
    charge = provision("energy", {"charge": variable(formula, DAILY, output="amount")})
    switch = provision("switch", {"switch": variable(factor, DAILY, "1")}, "s.2", **GUESS)
    rules = book(tmp_path / "book", provisions=[charge, switch])
    assert [own.id for own in rules.settle(daily_meter(tmp_path), "2027-02").assumptions] == ["switch"]
