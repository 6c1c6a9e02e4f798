"""An opening position from a run whose rules are no longer those of the rulebook."""

import json
import shutil

import pytest
from helpers import ROOT, inforce, write_files

from inforce import Rulebook
from inforce.rulebook.timeline.scenario import scenario_from_json

MANIFEST = """
format: 2
title: An invented fund
start: 2025-01-01
calendar: {interval_minutes: 60}
units: {$: base}
parameters:
  levy: {unit: $, value: 10}
  fee: {unit: $, value: 1}
tables:
  position: {keys: [period], optional: true, columns: {fund: {unit: $, decimals: 2, absent: error}}}
"""
RULES = """
provisions:
  - id: fund
    section: s.1
    title: The fund
    defines:
      fund:
        {per: [period], unit: $, output: figure,
         opens_at: 0, stated_in: position.fund, formula: previous(fund) + levy}
      charge: {per: [period], unit: $, output: amount, formula: fee}
"""


@pytest.fixture
def april(tmp_path):
    """Settles March, changes the rulebook's files, and opens April from March."""
    book = write_files(tmp_path / "book", {"rules/rulebook.yaml": MANIFEST, "rules/rules.yaml": RULES})
    Rulebook(book).settle({}, "2025-03").save(tmp_path / "march")

    def settle(files):
        run = Rulebook(write_files(book, files)).settle({}, "2025-04", opening=tmp_path / "march")
        return run.results["fund"]["value"][0], [own.message for own in run.warnings]

    return settle


def amendment(dates, name="levy"):
    return {"amendments/X.yaml": f"id: X\ntitle: X\nstatus: approved\n{dates}\nchanges: [{{set: {name}, value: 20}}]"}


@pytest.mark.parametrize(
    ("files", "fund", "days"),
    [
        (amendment("effective: 2025-03-01"), 50, "2025-03-01 to 2025-03-31"),
        (amendment("effective: 2025-01-01\nends: 2025-02-01"), 40, "2025-01-01 to 2025-01-31"),
        ({"rules/rules.yaml": RULES.replace("+ levy", "+ 2 * levy")}, 50, "2025-01-01 to 2025-03-31"),
    ],
)
def test_change_that_reaches_back_is_named(april, files, fund, days):
    assert april(files) == (fund, [f"the rules behind fund for {days} have changed since the opening run was settled"])


@pytest.mark.parametrize(
    ("files", "fund"),
    [
        (amendment("effective: 2025-04-01"), 50),
        (amendment("effective: 2025-02-01", "fee"), 40),
        ({"rules/rules.yaml": RULES.replace("The fund", "The reserve").replace(" + ", "+")}, 40),
    ],
)
def test_other_changes_draw_no_warning(april, files, fund):
    assert april(files) == (fund, [])


def test_run_that_has_lost_its_rules_still_opens(april, tmp_path):
    shutil.rmtree(tmp_path / "march/rulebook")
    fund, (message,) = april({})
    assert fund == 40
    assert message.startswith("the opening run's rules cannot be compared with this run's")


def test_upgrade_is_no_change(tmp_path):
    old = ROOT / "tests/promises/format-1"
    book = shutil.copytree(old / "rulebook", tmp_path / "book")
    data = shutil.copytree(old / "inputs", tmp_path / "data")
    (data / "draws.csv").write_text("date,hour,farm,volume\n2030-03-01,1,0042,16\n")
    assert inforce("upgrade", "--rulebook", book).code == 0
    scenario = scenario_from_json(json.loads((old / "record.json").read_text())["scenario"])
    run = Rulebook(book).settle(data, "2030-03", only="fund", scenario=scenario, opening=old)
    assert [own for own in run.warnings if own.code == "run"] == []


@pytest.mark.parametrize(
    ("files", "fund", "is_named"),
    [
        ({"paid/march.csv": "2025-03-09,7", "paid/april.csv": "2025-04-09,1"}, 46, True),
        ({"paid/march.csv": "2025-03-09,7\nTotal,7", "paid/april.csv": "2025-04-09,1"}, 46, True),
        ({"paid/april.csv": "2025-04-09,1"}, 46, False),
        ({"paid/march.csv": "2025-03-09,5\n2025-04-09,1"}, 46, False),
    ],
    ids=["corrected", "with a total", "as it was", "added to"],
)
def test_data_that_was_corrected_after_the_opening_run(tmp_path, files, fund, is_named):
    paid = "  paid: {keys: [date], sparse: true, columns: {amount: {unit: $, decimals: 0, absent: zero}}}\n"
    rules = RULES.replace("+ levy}", '+ levy + sum(paid.amount, over = date)"}').replace("previous", '"previous')
    book = Rulebook(write_files(tmp_path / "book", {"rules/rulebook.yaml": MANIFEST + paid, "rules/rules.yaml": rules}))
    data = write_files(tmp_path / "data", {"paid/march.csv": "date,amount\n2025-03-09,5"})
    book.settle(data, "2025-03").save(tmp_path / "march")
    write_files(data, {name: f"date,amount\n{rows}" for name, rows in files.items()})
    run = book.settle(data, "2025-04", opening=tmp_path / "march")
    assert run.results["fund"]["value"][0] == fund
    named = ["the opening run was settled from another version of paid/march.csv"]
    assert [own.message for own in run.warnings] == named * is_named
    run.save(tmp_path / "april")
    assert inforce("verify", tmp_path / "april").code == 0


DAILY = {
    "rules/rulebook.yaml": """
format: 2
title: An invented account
start: 2025-03-01
calendar: {interval_minutes: 60}
units: {$: base}
tables:
  paid: {keys: [date], sparse: true, columns: {amount: {unit: $, decimals: 0, absent: zero}}}
  fees: {keys: [date], sparse: true, columns: {amount: {unit: $, decimals: 0, absent: zero}}}
  position: {keys: [date], columns: {held: {unit: $, decimals: 0, absent: error}}}
""",
    "rules/rules.yaml": """
provisions:
  - id: account
    section: s.1
    title: The account
    defines:
      held: {per: [date], unit: $, output: figure, stated_in: position.held, formula: previous(held) + paid.amount}
      fee: {per: [date], unit: $, output: amount, formula: fees.amount}
""",
}


@pytest.mark.parametrize(
    ("table", "rows", "is_named"),
    [
        ("paid", "2025-03-02,5\n2025-03-03,1", False),
        ("paid", "2025-03-03,1", False),
        ("paid", "2025-03-02,7", True),
        ("fees", "2025-03-02,7", True),
        ("fees", "2025-03-02,7,7,7", False),
    ],
    ids=["added to", "replaced", "corrected", "not opened here, as on a cluster", "unreadable and not needed"],
)
def test_a_nightly_run_tells_a_new_day_from_a_correction(tmp_path, table, rows, is_named):
    book, before = Rulebook(write_files(tmp_path / "book", DAILY)), "date,amount\n2025-03-02,5"
    data = write_files(tmp_path / "data", {"paid.csv": before, "fees.csv": before})
    write_files(data, {"position.csv": "date,held\n2025-03-01,0"})
    book.settle(data, "2025-03-02").save(tmp_path / "night")
    write_files(data, {f"{table}.csv": f"date,amount\n{rows}"})
    run = book.settle(data, "2025-03-03", only="held", opening=tmp_path / "night")
    named = [f"the opening run was settled from another version of {table}.csv"]
    assert [own.message for own in run.warnings if own.code == "run"] == named * is_named


def test_part_of_a_month_is_told_the_whole_one(april, tmp_path):
    (tmp_path / "data").mkdir()
    done = inforce("settle", tmp_path / "data", "--rulebook", tmp_path / "book", "--period", "2025-04-01..2025-04-15")
    assert done.code == 1 and "needs a whole one. Give --period 2025-04" in done.err
