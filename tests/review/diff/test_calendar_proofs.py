"""The prover claims nothing that holds only for days of 24 hours and calendar months."""

import re

import pytest
from books import amendment, book, provision, variable

LONDON, WEEKS = {"zone": "Europe/London"}, {"period": {"week": "sunday"}}
FIFTEENTH, QUARTERS = {"period": {"month": "15"}}, {"period": {"quarter": "02-01"}}
HOURS_OF_DAYS = "sum(duration(date), over = date)"


def verdict(folder, calendar, per, old, new):
    change = {"amend": "rule", "based_on": "baseline", "defines": {"result": {"formula": new}}}
    rules = book(
        folder,
        amendment("A", "2027-02-01", change),
        provisions=[provision("rule", {"result": variable(old, [per], "h", output="figure")})],
        calendar={"interval_minutes": "30", **calendar},
        parameters={"one": {"unit": "h", "value": "1"}},
    )
    (edit,) = rules.diff("A").as_json()["edits"]
    return edit["fields"][0]["verdict"]


def only_if(condition):
    return f"if({condition}, one, 2 * one)"


@pytest.mark.parametrize(
    ("calendar", "per", "condition", "kind"),
    [
        ({}, "date", "duration(date) == 24 * duration(hour)", "equivalent"),
        (LONDON, "date", "duration(date) == 24 * duration(hour)", "different"),
        (LONDON, "date", "duration(date) >= 23 * duration(hour)", "equivalent"),
        ({"zone": "Antarctica/Troll"}, "date", "duration(date) >= 23 * duration(hour)", "different"),
        (LONDON, "hour", "hour_of_day(hour) <= 24", "equivalent"),
        (LONDON, "hour", "hour_of_day(hour) <= 23", "different"),
        (LONDON, "hour", "date != 2027-03-28 or hour_of_day(hour) != 2", "undecided"),
        ({}, "period", "duration(period) <= 744 * duration(hour)", "equivalent"),
        (LONDON, "period", "duration(period) <= 744 * duration(hour)", "different"),
        (WEEKS, "period", "duration(period) == 168 * duration(hour)", "equivalent"),
        (WEEKS | LONDON, "period", "duration(period) == 168 * duration(hour)", "different"),
        (QUARTERS, "period", "duration(period) <= 744 * duration(hour)", "different"),
        (QUARTERS, "period", "duration(period) > 2136 * duration(hour)", "different"),
        (QUARTERS, "period", "month_of_year(period) in [2, 5, 8, 11]", "equivalent"),
        (QUARTERS, "period", "month_of_year(period) in [2, 5, 8]", "different"),
        (FIFTEENTH, "date", "date != 2027-03-14 or month_of_year(period) == 2", "equivalent"),
        (FIFTEENTH, "date", "date != 2027-03-15 or month_of_year(period) == 2", "different"),
        (WEEKS, "date", "date != 2027-04-03 or month_of_year(period) == 3", "equivalent"),
        (WEEKS, "date", "date != 2027-04-04 or month_of_year(period) == 3", "different"),
    ],
)
def test_whether_a_condition_always_holds(tmp_path, calendar, per, condition, kind):
    assert verdict(tmp_path, calendar, per, only_if(condition), "one")["kind"] == kind


def test_an_example_is_on_a_day_that_has_that_length(tmp_path):
    found = verdict(tmp_path, LONDON, "date", only_if("duration(date) <= 24 * duration(hour)"), "one")
    assert re.search(r"20(27-10-31|28-10-29|29-10-28|30-10-27|31-10-26)", str(found))


def test_a_sum_has_as_many_terms_as_the_period(tmp_path):
    assert verdict(tmp_path / "a", WEEKS, "period", "sum(one, over = hour)", "168 * one")["kind"] != "different"
    found = verdict(tmp_path / "b", WEEKS | LONDON, "period", "sum(one, over = hour)", "168 * one")
    assert found["before"] in ("167", "169")
    assert verdict(tmp_path / "c", WEEKS | LONDON, "period", HOURS_OF_DAYS, "duration(period)")["kind"] != "different"
