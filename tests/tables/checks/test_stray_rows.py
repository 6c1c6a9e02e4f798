"""Invented trades, of which a few are dated far from the others."""

from datetime import date, datetime

import polars as pl
import pytest
from books import book, provision, variable
from helpers import write_files

from inforce.tables import scan

MARCH = [f"2027-03-{day:02}" for day in range(1, 29, 3)]


def warned(folder, days, period="2027-03", absent="zero", **fields):
    columns = {"energy": {"unit": "MWh", "decimals": "0", "absent": absent}}
    trades = {"keys": ["date", "site"], "columns": columns, "sparse": "true", **fields}
    charge = variable("rate * trades.energy", ["site", "date"], output="amount")
    rules = book(folder, provisions=[provision("energy", {"charge": charge})], tables={"trades": trades}, format="2")
    frame = pl.DataFrame({"At" if fields else "date": days, "site": [f"S{n}" for n in range(len(days))], "energy": 1})
    write_files(folder, {"data/trades.csv": frame.write_csv()})
    if not isinstance(days[0], str):
        (folder / "data/trades.csv").unlink()
        frame.write_parquet(folder / "data/trades.parquet")
    return [own for own in rules.settle(folder / "data", period).warnings if "far from" in own.message]


@pytest.mark.parametrize("stray", ["2072-03-05", "2026-03-05", "2027-09-05"])
def test_a_mistyped_date_is_named_by_its_line(tmp_path, stray):
    (warning,) = warned(tmp_path, [*MARCH[:4], stray, *MARCH[4:]])
    assert warning.place.line == 6
    assert f"falls in {stray[:7]}-01 to" in warning.message and "in 2027-03-01 to 2027-03-31" in warning.message


@pytest.mark.parametrize("at_once", [True, False])
@pytest.mark.parametrize("kind", [str, date, datetime])
def test_strays_at_both_ends_in_each_way_of_reading(tmp_path, monkeypatch, kind, at_once):
    monkeypatch.setattr(scan.Scan, "_at_once", property(lambda _: at_once, lambda *_: None), raising=False)
    days = ["2072-03-05", *MARCH * 3, "2026-03-01", "2072-03-05"]
    fields = {"time": {"column": "At", "marks": "start"}} if kind is datetime else {}
    early, late = warned(tmp_path, days if kind is str else list(map(kind.fromisoformat, days)), **fields)
    assert "2026-03-01" in early.message and late.message.endswith("(and in 1 more row)")
    assert early.place.line - late.place.line == 31


@pytest.mark.parametrize(
    "days",
    [
        [*MARCH, "2027-04-20", "2027-02-01"],
        [*MARCH, "2027-05-20"],
        ["2026-01-09", "2026-06-02", "2027-03-01", "2027-03-05", "2027-03-09", "2027-03-22", "2027-11-30"],
        [*MARCH * 3, *["2026-03-05"] * 6],
        ["2027-03-01", "2020-01-01"],
    ],
    ids=["neighbours", "a short gap", "a thin history", "more than a handful", "too few to tell"],
)
def test_an_ordinary_history_is_not_warned_of(tmp_path, days):
    assert not warned(tmp_path, days)


def test_nor_is_a_value_that_holds_until_the_next_or_the_strays_own_period(tmp_path):
    assert not warned(tmp_path / "own", [*MARCH, "2028-03-05"], "2028-03")
    assert not warned(tmp_path / "latest", ["2026-01-01", *["2027-03-01"] * 10], absent="latest")


@pytest.mark.parametrize("stray", ["2072-03-05", "2017-03-05"])
def test_a_value_that_is_published_regularly_is_checked(tmp_path, stray):
    columns = {"price": {"unit": "$", "decimals": "0", "absent": "latest", "holds_for": "9 days"}}
    charge = variable("prices.price", ["date"], output="figure")
    tables = {"prices": {"keys": ["date"], "columns": columns}}
    rules = book(tmp_path, provisions=[provision("energy", {"charge": charge})], tables=tables, format="2")
    data = write_files(tmp_path / "data", {"prices.csv": "date,price\n" + "".join(f"{d},1\n" for d in [stray, *MARCH])})
    (warning,) = rules.settle(data, "2027-03").warnings
    assert warning.place.line == 2 and "far from" in warning.message


def test_one_price_may_change_while_the_others_still_hold(tmp_path):
    columns = {"price": {"unit": "$", "decimals": "0", "absent": "latest", "holds_for": "1 year"}}
    charge = variable("prices.price", ["site", "date"], output="figure")
    tables = {"prices": {"keys": ["site", "date"], "columns": columns}}
    rules = book(tmp_path, provisions=[provision("energy", {"charge": charge})], tables=tables, format="2")
    rows = "site,date,price\n" + "".join(f"S{n},2027-01-01,1\n" for n in range(50))
    for changed, count in ("2027-06-01", 0), ("2072-06-01", 1):
        data = write_files(tmp_path / changed, {"prices.csv": f"{rows}S3,{changed},2\n"})
        assert len(rules.settle(data, "2027-06").warnings) == count
