"""Each command's whole output, and the same findings from Python."""

import json
import shutil
from pathlib import Path

import pytest
from goldens import golden
from helpers import DEMO_DATA, TARIFF, inforce, write_files

import inforce as api

GOLDENS = Path(__file__).with_name("goldens")
WITHOUT = api.Scenario(without="EVENING-PEAK")
DATA = "tariff/rules/demo-data"
IMPACT = f"impact {DATA} --period 2027-06..2027-07 --without EVENING-PEAK --rulebook tariff"
EXPLAIN = "explain run demand_charge customer=BAKERY --terms 1"
STATED = "customer,amount\nBAKERY,1000.00\nFLAT,0.01\nKIOSK,12.00\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    shutil.copytree(TARIFF, folder / "tariff")
    shutil.copytree(DEMO_DATA, folder / "data")
    tariff, ontario = api.Rulebook(folder / "tariff"), api.Rulebook()
    tariff.settle(folder / DATA, "2027-07").save(folder / "run")
    tariff.settle(folder / DATA, "2027-07", scenario=WITHOUT).save(folder / "earlier")
    ontario.settle(folder / "data", "2012-10", only=["NEMSC", "TRCAC", "account_balance"]).save(folder / "ontario")
    ontario.settle(folder / "data", "2025-06", only="TR_award").save(folder / "auction")
    return write_files(folder, {"demand_charge.csv": STATED})


@pytest.fixture(autouse=True)
def inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


COMMANDS = {
    "diff.txt": ("diff 2027-06-30 2027-07-01 --rulebook tariff", 0),
    "diff.md": ("diff EVENING-PEAK --rulebook tariff --format markdown", 0),
    "diff.json": ("diff EVENING-PEAK --rulebook tariff --format json", 0),
    "diff-ontario.txt": ("diff MR-00393 --affecting NEMSC", 0),
    "log.txt": ("log demand_rate --rulebook tariff", 0),
    "impact.txt": (IMPACT, 0),
    "impact-ontario.txt": ("impact data --period 2012-10-01 --only NEMSC --without MR-00393", 0),
    "explain.txt": (EXPLAIN, 0),
    "explain.json": (f"{EXPLAIN} --format json", 0),
    "explain-floor.txt": ("explain ontario NEMSC participant=ELM hour=2 --terms 1", 0),
    "explain-apportioned.txt": ("explain ontario TRCAC participant=BIRCH --terms 1", 0),
    "explain-carried.txt": ("explain ontario account_balance period=2012-09 --terms 0", 0),
    "explain-auction.txt": ("explain auction TR_award participant=FIR injection=ON --terms 2", 0),
    "explain-share.txt": ("explain ontario TRCAC participant=BIRCH", 0),
    "explain-difference.txt": ("explain run statement customer=BAKERY --before earlier", 0),
    "verify.txt": ("verify run", 0),
    "compare-runs.txt": ("compare earlier run", 1),
    "compare-stated.txt": ("compare run demand_charge.csv --tolerance 0.01", 1),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_command_prints_its_golden(name):
    command, code = COMMANDS[name]
    outcome = inforce(*command.split())
    assert (outcome.code, outcome.err) == (code, "")
    golden(GOLDENS / name, outcome.out)


CALLS = {
    "diff EVENING-PEAK --rulebook tariff": lambda rules: rules.diff("EVENING-PEAK"),
    "log peak --rulebook tariff": lambda rules: rules.log("peak"),
    IMPACT: lambda rules: rules.impact(DATA, "2027-06..2027-07", scenario=WITHOUT),
    EXPLAIN: lambda _: api.explain("run", "demand_charge", {"customer": "BAKERY"}, terms=1),
    "compare earlier run": lambda _: api.compare("earlier", "run"),
    "compare run demand_charge.csv": lambda _: api.compare("run", "demand_charge.csv"),
}


@pytest.mark.parametrize("command", CALLS)
def test_python_finds_what_the_command_prints(command, tmp_path):
    report = CALLS[command](api.Rulebook("tariff"))
    report.save(tmp_path / "report.json")
    printed = json.loads(inforce(*command.split(), "--format", "json").out)
    assert report.as_json() == printed == json.loads((tmp_path / "report.json").read_text())


def test_html_redline_matches_its_golden():
    page = inforce("diff", "EVENING-PEAK", "--rulebook", "tariff", "--format", "html").out
    golden(GOLDENS / "diff-body.html", page.partition("</head>\n")[2])


def test_impact_rows_match_their_golden(tmp_path):
    assert inforce(*IMPACT.split(), "--out", tmp_path / "rows.csv").code == 0
    golden(GOLDENS / "impact.csv", (tmp_path / "rows.csv").read_text())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("diff --rulebook tariff", "there is nothing to compare"),
        ("diff 2027-07-01 --rulebook tariff", "2027-07-01 is compared with nothing"),
        ("diff EVENING-PEAK 2027-07-01 --rulebook tariff", "EVENING-PEAK is an amendment, and is shown by itself"),
        ("diff EVENING-PEAK --rulebook tariff --out a.pdf", "the name a.pdf does not say which format to write"),
        (f"impact {DATA} --period 2027-07 --rulebook tariff", "there is no scenario to compare"),
        ("explain run peak", "one value of peak needs its customer too"),
        ("explain run demand_charge customer=BAKRY", "demand_charge has no row for customer BAKRY in this run"),
        ("explain run peak customer=BAKERY period=2027-08", "the run did not settle 2027-08-01 to 2027-08-31"),
        ("explain run demand_charge customer=BAKERY period=2027-06", "the run did not settle 2027-06-01 to 2027-06-30"),
        ("explain auction TR_award participant=ELM injection=MICH", "the run has no such row of TR_award"),
        ("compare earlier run --tolerance 1%", "'1%' is not a tolerance"),
    ],
)
def test_misuse_is_named(command, message):
    outcome = inforce(*command.split())
    assert (outcome.code, outcome.err.splitlines()[0]) == (2, f"error[usage]: {message}")
