"""An amendment that changes an output's unit, or whether it is paid."""

import pytest
from books import ENERGY, amendment, book, daily_meter, provision, refusal, variable

from inforce import Scenario, compare

OTHER = provision("other", {"other": variable("meter.energy", ["site", "date"], "MWh", output="figure")}, "s.2")
IN_MWH = {"defines": {"charge": {"unit": "MWh", "formula": "meter.energy"}}}
FIGURE, UNPAID = {"defines": {"charge": {"output": "figure"}}}, {"remove": ["defines.charge.output"]}
WITH = Scenario(with_=["X"])


def changed(folder, fields, day="2027-02-15"):
    change = {"amend": "energy", "based_on": "baseline", **fields}
    return book(folder / "book", amendment("X", day, change, status="draft"), provisions=[ENERGY, OTHER])


@pytest.mark.parametrize(("fields", "now"), [(IN_MWH, "an amount in MWh"), (FIGURE, "a figure in $")])
def test_unlike_results_are_never_added_up(tmp_path, fields, now):
    rules, data = changed(tmp_path, fields), daily_meter(tmp_path)
    assert refusal(rules.settle, data, "2027-02", scenario=WITH) == (
        f"charge is an amount in $ on 2027-02-01 to 2027-02-14 and {now} on 2027-02-15 to 2027-02-28, "
        "which cannot be one result"
    )
    assert rules.settle(data, "2027-02-01..2027-02-14", scenario=WITH).totals == {"charge": 14}
    assert "unit" in [own.code for own in rules.check()]


def test_an_amount_is_paid_until_it_stops_being_an_output(tmp_path):
    assert changed(tmp_path, UNPAID).settle(daily_meter(tmp_path), "2027-02", scenario=WITH).totals == {"charge": 14}


@pytest.mark.parametrize("fields", [FIGURE, UNPAID])
def test_an_amount_that_stops_being_paid_has_an_impact(tmp_path, fields):
    found = changed(tmp_path, fields).impact(daily_meter(tmp_path), "2027-02", scenario=WITH).as_json()
    assert found["outputs"]["charge"]["total"]["change"] == "-14"


def test_two_units_are_not_compared(tmp_path):
    rules, data = changed(tmp_path, IN_MWH, "2027-02-01"), daily_meter(tmp_path)
    assert list(rules.impact(data, "2027-02", scenario=WITH).as_json()["outputs"]) == ["other"]
    assert "its unit is not the same" in refusal(rules.impact, data, "2027-02", scenario=WITH, only="charge")
    rules.settle(data, "2027-02").save(tmp_path / "before")
    rules.settle(data, "2027-02", scenario=WITH).save(tmp_path / "after")
    message = refusal(compare, tmp_path / "before", tmp_path / "after")
    assert message == "charge is in $ in one run and in MWh in the other"
