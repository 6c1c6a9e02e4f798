"""running_total over a time."""

from fractions import Fraction

import pytest
from helpers import inforce, write_files

from inforce import InforceError, Rulebook

MANIFEST = """
format: 2
title: An invented support scheme
start: 2024-01-01
calendar: {interval_minutes: 30, zone: Europe/Oslo, spans: {winter: {year: 02-01}}}
units: {kr: base, kWh: base}
dimensions: {home: {}}
parameters:
  rate: {unit: 1, values: {2024-01-01: 1, 2024-03-10: 2}}
tables:
  usage: {keys: [home, hour], columns: {energy: {unit: kWh, decimals: 3, absent: zero}}}
  factors: {keys: [date], sparse: true, columns: {n: {unit: 1, decimals: 0, absent: error}}}
  daily: {keys: [date], sparse: true, columns: {energy: {unit: kWh, decimals: 0, absent: zero}}}
"""
USAGE = """home,date,hour,energy
A,2024-02-20,1,1000
A,2024-03-01,5,1
A,2024-03-15,2,10
A,2024-03-15,4,100
A,2024-03-31,23,7
B,2024-03-02,1,3
"""
SO_FAR = "running_total(usage.energy, over = hour, within = period)"


def written(folder, formula, per="home, hour", unit="kWh"):
    defines = f"{{x: {{per: [{per}], unit: {unit}, output: figure, formula: '{formula}'}}}}"
    files = {
        "rules/rulebook.yaml": MANIFEST,
        "rules/rules.yaml": f"provisions: [{{id: r, section: s.1, title: A rule, defines: {defines}}}]",
        "data/usage.csv": USAGE,
        "data/factors.csv": "date,n\n2024-03-01,3\n2024-03-02,7\n",
    }
    return write_files(folder, files)


def values(folder, days):
    result = Rulebook(folder).settle(folder / "data", days).results["x"]
    keys = [key for key in ("home", "date", "hour", "interval") if key in result.columns]
    return {" ".join(str(row[key]) for key in keys): Fraction(row["value"]) for row in result.rows(named=True)}


@pytest.mark.parametrize(
    ("formula", "at_three", "at_four", "other"),
    [
        (SO_FAR, 11, 111, 3),
        (SO_FAR.replace("period", "date"), 10, 110, 0),
        (SO_FAR.replace("period", "winter"), 1011, 1111, 3),
        ("running_total(rate * usage.energy, over = hour, within = period)", 21, 221, 3),
        ("running_total(usage.energy / rate / 3, over = hour, within = period)", 2, Fraction(56, 3), 1),
    ],
)
def test_one_day_alone_has_the_values_of_a_longer_run(tmp_path, formula, at_three, at_four, other):
    folder = written(tmp_path, formula)
    day, longer = values(folder, "2024-03-15"), values(folder, "2024-02..2024-03")
    assert [day.get(key, 0) for key in ("A 2024-03-15 3", "A 2024-03-15 4", "B 2024-03-15 24")] == [
        at_three,
        at_four,
        other,
    ]
    assert {key: own for key, own in day.items() if own} == {
        key: own for key, own in longer.items() if own and "03-15" in key
    }


def test_it_runs_over_intervals_and_dates_and_inside_a_sum(tmp_path):
    spread = "running_total(usage.energy * duration(interval) / duration(hour), over = interval, within = date)"
    assert values(written(tmp_path, spread, "home, interval"), "2024-03-31")["A 2024-03-31 23 1"] == Fraction(7, 2)
    days = "running_total(sum(usage.energy, over = [home, hour]), over = date, within = period)"
    assert values(written(tmp_path, days, "date"), "2024-03-14..2024-03-15") == {"2024-03-14": 4, "2024-03-15": 114}
    highest = f"max({SO_FAR}, over = hour)"
    assert values(written(tmp_path, highest, "home, period"), "2024-03") == {"A": 118, "B": 3}


def test_it_needs_the_earlier_terms_and_no_later_one(tmp_path):
    folder = written(tmp_path, "running_total(factors.n * usage.energy, over = hour, within = period)")
    assert values(folder, "2024-03-14")["B 2024-03-14 1"] == 21
    with pytest.raises(InforceError) as caught:
        values(folder, "2024-03-20")
    assert [own.message for own in caught.value.diagnostics] == ["factors has no value for 2024-03-15"]


def test_an_earlier_period_of_its_span_with_no_rows_is_refused(tmp_path):
    folder = written(tmp_path, SO_FAR.replace("period", "winter"))
    write_files(folder, {"data/usage.csv": USAGE.replace("A,2024-02-20,1,1000\n", "")})
    with pytest.raises(InforceError, match="2024-02"):
        values(folder, "2024-03-15")


def test_it_is_empty_until_its_first_row(tmp_path):
    mean = f"running_total(rate * usage.energy, over = hour, within = period) / {SO_FAR}"
    found = values(written(tmp_path, mean, unit="1"), "2024-03")
    assert (found.get("B 2024-03-01 9", 0), found["A 2024-03-15 3"]) == (0, Fraction(21, 11))


def test_explain_lists_the_terms_so_far(tmp_path, monkeypatch):
    monkeypatch.chdir(written(tmp_path, SO_FAR))
    assert inforce("settle", "data", "--period", "2024-03-15", "--out", "run").code == 0
    shown = inforce("explain", "run", "x", "home=A", "date=2024-03-15", "hour=3").out
    assert "= 11 kWh" in shown and "usage.csv:3" in shown and "usage.csv:4" in shown and "usage.csv:5" not in shown
    write_files(tmp_path, {"revised/usage.csv": USAGE.replace("03-01,5,1", "03-01,5,2").replace(",4,100", ",4,900")})
    assert inforce("settle", "revised", "--period", "2024-03-15", "--out", "again").code == 0
    change = inforce("explain", "again", "x", "home=A", "date=2024-03-15", "hour=3", "--before", "run").out
    assert "2024-03-01 hour 5" in change and "900" not in change


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("running_total(usage.energy, over = hour)", "Add within = date or period or winter."),
        ("running_total(usage.energy, over = hour, within = hour)", "Add within = date or period or winter."),
        ("running_total(usage.energy, over = [home, hour], within = date)", "goes by time alone"),
        ("running_total(usage.energy, over = hour, within = date, order = descending(hour))", "goes by time alone"),
        ("running_total(usage.energy, over = date, within = period)", "varies by more than its date"),
        ("running_total(usage.energy, over = period, within = winter)", "can run over interval, hour or date"),
        ("running_total(usage.energy, over = home)", "running_total needs order"),
        ("running_total(usage.energy, over = home, within = date)", "over a time, and no other"),
        ("usage.energy + running_total(daily.energy, over = hour, within = period)", "daily.energy"),
    ],
)
def test_check_refuses_a_total_that_has_no_meaning(tmp_path, formula, words):
    checked = inforce("check", "--rulebook", written(tmp_path, formula))
    assert checked.code == 1 and words in " ".join(checked.err.split())


@pytest.mark.parametrize(
    ("other", "verdict"),
    [
        (SO_FAR.replace("period", "date"), "Different"),
        ("running_total(rate * usage.energy, over = hour, within = period) / rate", "Different"),
        (f"2 * {SO_FAR} - {SO_FAR}", "Equivalent"),
    ],
)
def test_diff_proves_only_what_is_the_same(tmp_path, other, verdict):
    written(tmp_path / "old", SO_FAR)
    shown = inforce("diff", "--rulebook", written(tmp_path / "new", other), "--base", tmp_path / "old").out
    assert verdict in shown and ("Equivalent" in shown) == (verdict == "Equivalent")
