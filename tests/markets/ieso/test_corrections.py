"""inforce import --replace."""

import json
import shutil
from pathlib import Path

import pytest
from helpers import inforce, write_files
from markets.ieso.invented_reports import (
    DAY,
    DEMAND,
    PRICES,
    RENEWED_DAY,
    daily_hoep,
    daily_schedules,
    hoep,
    intertie_prices,
    schedules,
    settled,
    snapshot,
    xml,
)

FILE = "HOEP/ieso-hoep-2014.csv"


def test_only_the_values_that_differ_are_replaced_and_the_old_file_is_kept(run):
    run(a=hoep() + hoep(day="2014-03-21"), b=DEMAND)
    before = Path("data", FILE).read_text()
    assert "--replace" in run(c=daily_hoep("40")).err
    summary = json.loads(run("--replace", "--format", "json", c=daily_hoep("40")).out)
    assert summary["replaced"] == [{"table": "HOEP", "files": [FILE], "rows": 1, "days": DAY}]
    assert (summary["written"], summary["repeated"]) == ([], 23)
    assert Path("data", FILE).read_text() == before.replace("30.25,a:4\n", "40,c:5\n")
    assert Path("data/.replaced/1", FILE).read_text() == before
    assert f"-{12000 * 40 + 23 * 10000:,.2f}" in settled().out
    assert "Nothing is new" in run("--replace", c=daily_hoep("40.0")).out
    run("--replace", c=daily_hoep("41"))
    assert ",40,c:5" in Path("data/.replaced/2", FILE).read_text()


def test_every_table_can_be_corrected_while_new_rows_are_added(run, rows):
    run(a=PRICES, b=schedules(), c=DEMAND, d=intertie_prices({"NY.ROSETON_NYSI": (26, 4)}))
    corrected = {
        "a": xml({"New York": [20] * 11 + [33]}),
        "b": daily_schedules((5, 900), ["NEW-YORK", "MICHIGAN"]),
        "d": intertie_prices({"NY.ROSETON_NYSI": (26, 5)}),
    }
    assert run("--replace", **corrected).code == 0
    assert rows("prices")[-2:] == [f"{DAY},1,12,NY,33", f"{DAY},1,12,ON,20"]
    first_hour = ["CONSUMERS,LOAD,0,12000", "TRADERS,NY,5,900", "TRADERS,MICH,5,900"]
    assert [row for row in rows("meter") if f"{DAY},1," in row] == [f"{DAY},1,{row}" for row in first_hour]
    assert rows("dam_external_congestion")[0] == f"{RENEWED_DAY},1,NY,5"


def test_an_earlier_run_needs_the_old_files_unless_it_kept_them(run):
    run(a=hoep(), b=DEMAND)
    settle = "settle", "data", "--period", DAY, "--only", "NEMSC", "--out"
    inforce(*settle, "plain")
    inforce(*settle, "kept", "--keep-inputs")
    assert "--keep-inputs" in run("--replace", a=hoep("40")).out
    assert "has changed since the run" in inforce("verify", "plain").err
    assert inforce("verify", "kept").code == 0
    shutil.copytree("data", "earlier")
    shutil.copytree("data/.replaced/1", "earlier", dirs_exist_ok=True)
    assert inforce("verify", "plain", "--data", "earlier").code == 0


def test_the_users_own_rows_are_never_replaced(run, tmp_path):
    run(b=DEMAND)
    write_files(tmp_path, {"data/HOEP/mine.csv": f"date,hour,HOEP,source\n{DAY},1,30.25,me\n"})
    before = snapshot(tmp_path / "data")
    assert "first given: data/HOEP/mine.csv:2" in run("--replace", a=hoep("40"), b=DEMAND.replace("12000", "9")).err
    assert snapshot(tmp_path / "data") == before


def test_an_estimate_never_replaces_a_real_price(run):
    run(a=PRICES)
    assert "is already 20" in run("--replace", "--hoep-for", "NY", b=hoep()).err


def test_estimates_from_a_corrected_hoep_are_pointed_out(run, rows):
    run("--hoep-for", "NY", a=hoep())
    assert "Prices estimated from HOEP are unchanged" in run("--replace", a=hoep("40")).out
    run("--replace", "--hoep-for", "NY", a=hoep("40"))
    assert rows("prices")[0] == f"{DAY},1,NY,40"


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_replacement_is_taken_back(run, tmp_path, monkeypatch, failure):
    run(a=hoep(), b=DEMAND)
    before, replace = snapshot(tmp_path / "data"), Path.replace

    def fail_on_the_second(source, target):
        if target.parent.name == "meter" and ".partial" in source.name:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_on_the_second)
    assert run("--replace", a=hoep("40"), b=DEMAND.replace("12000", "9"), c=PRICES).code != 0
    assert snapshot(tmp_path / "data") == before
