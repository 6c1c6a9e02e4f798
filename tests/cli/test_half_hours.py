"""Figures that are shares, by numbered half-hour, on a day that has 50 of them."""

import pytest
from books import book, provision, variable
from helpers import inforce, write_files

from inforce.cli.terminal import table

DAY = "2027-10-31"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("half-hours")
    defines = {
        "n": variable("interval_of_day(interval)", ["interval"], "1", output="figure"),
        "share": variable("meter.energy / (1000003 + n)", ["site", "interval"], "MWh", output="figure"),
        "peak": variable(
            "max(meter.energy, over = interval, where = meter.energy > 0)", ["site", "date"], "MWh", output="figure"
        ),
    }
    columns = {"energy": {"unit": "MWh", "decimals": "0", "absent": "zero"}}
    book(
        folder,
        provisions=[provision("shares", defines)],
        calendar={"interval_minutes": "30", "zone": "Europe/London"},
        tables={"meter": {"keys": ["interval", "site"], "time": {"date": "date", "number": "n"}, "columns": columns}},
    )
    write_files(folder, {"data/meter.csv": "date,n,site,energy\n" + "".join(f"{DAY},{n},A,1\n" for n in range(1, 51))})
    assert inforce("settle", folder / "data", "--rulebook", folder, "--period", DAY, "--out", folder / "run").code == 0
    return folder / "run"


def test_a_formula_and_explain_count_the_intervals_as_they_pass(run):
    assert "hour 3 interval 1 (01:00+00:00)] = 5 " in inforce("explain", run, "n", f"date={DAY}", "number=05").out
    assert "hour 25 interval 2 (23:30+00:00)] = 50 " in inforce("explain", run, "n", f"date={DAY}", "number=50").out
    assert "from 1 to 50" in inforce("explain", run, "n", f"date={DAY}", "number=51").err
    assert "needs a date" in inforce("explain", run, "n", "number=1").err
    assert "write number=50" in inforce("explain", run, "n", f"date={DAY}", "interval=50").err


def test_a_stated_zero_agrees_with_a_zero_that_the_run_does_not_list(run, tmp_path):
    rows = "".join(f"{DAY},{n},A,0.000001\n{DAY},{n},B,0\n" for n in range(1, 51))
    write_files(tmp_path, {"share.csv": "date,Settlement Period,site,value\n" + rows})
    done = inforce("compare", run, tmp_path / "share.csv", "--tolerance", "0.000001")
    assert done.code == 0 and "50 rows, net ≈ 0.000000." in done.out


def test_a_stated_zero_differs_from_a_figure_that_has_no_value(run, tmp_path):
    write_files(tmp_path, {"peak.csv": f"date,site,value\n{DAY},A,1\n{DAY},B,0\n"})
    done = inforce("compare", run, tmp_path / "peak.csv")
    assert done.code == 1 and "Only stated: 1 row." in done.out


def test_wide_numbers_do_not_squeeze_out_the_keys(capsys):
    table([["ALDER", "2027-10-31T01:00+00:00", "1" * 60, "2" * 60]], ["Party", "Start", "Before", "After"], [2, 3])
    assert capsys.readouterr().out.splitlines()[1].split() == ["ALDER", "2027-10-31T01:00+00:00", "1" * 60, "2" * 60]
