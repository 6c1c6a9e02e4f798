import csv
import json
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
from books import book, provision, variable
from helpers import TARIFF, inforce, write_files

from inforce import InforceError, Rulebook

CUSTOMERS = "customer,class\nBAKERY,business\nFLAT,household\n"
READINGS = """
    date,hour,interval,customer,energy
    2027-06-30,19,1,BAKERY,5
    2027-07-05,19,1,BAKERY,2.5
    2027-07-05,19,1,FLAT,0.1
    """


@pytest.fixture
def data(tmp_path):
    return write_files(tmp_path / "data", {"customers.csv": CUSTOMERS, "readings.csv": READINGS})


def settle(data, *flags):
    return inforce("settle", data, "--rulebook", TARIFF, "--period", "2027-06..2027-07", *flags)


def test_summary_names_totals_and_versions(data):
    assert settle(data).out.splitlines()[1:] == [
        "",
        "Settled 2027-06-01 to 2027-07-31",
        "  Output         Rows   Total  Unit",
        "  energy_charge     4    0.61  EUR",
        "  demand_charge     4  150.00  EUR",
        "",
        "Rules applied",
        "  Days                      Version                  Amendments in force",
        "  2027-06-01 to 2027-06-30  baseline@2027-01-01      none",
        "  2027-07-01 to 2027-07-31  EVENING-PEAK@2027-07-01  EVENING-PEAK",
        "",
        "Nothing was written. Add --out RUN to keep the results.",
    ]


def test_run_folder_holds_results_statements_rules_and_record(data, tmp_path):
    run = tmp_path / "run"
    assert settle(data, "--out", run).code == 0
    assert (run / "demand_charge.csv").read_text().splitlines() == [
        "customer,period,value,version",
        "BAKERY,2027-06,90.00,baseline@2027-01-01",
        "FLAT,2027-06,0.00,baseline@2027-01-01",
        "BAKERY,2027-07,60.00,EVENING-PEAK@2027-07-01",
        "FLAT,2027-07,0.00,EVENING-PEAK@2027-07-01",
    ]
    assert (run / "statements/2027-06/BAKERY.csv").read_text().splitlines() == [
        "customer,amount,description,section,time,version,value,unit",
        "BAKERY,energy_charge,Energy charge,s.1,2027-06,baseline@2027-01-01,0.40,EUR",
        "BAKERY,demand_charge,Demand charge,s.2,2027-06,baseline@2027-01-01,90.00,EUR",
        "BAKERY,total,,,2027-06,,90.40,EUR",
    ]
    record = json.loads((run / "record.json").read_text())
    assert record["format"] == 2
    assert set(record["files"]) == {str(path.relative_to(run)) for path in run.rglob("*.*")} - {"record.json"}
    assert (run / "rulebook/rules/charges.yaml").read_text() == (TARIFF / "rules/charges.yaml").read_text()


def test_only_a_run_is_replaced_and_only_when_asked(data, tmp_path):
    run = tmp_path / "run"
    settle(data, "--out", run)
    first = (run / "record.json").read_text()
    assert "add --replace" in settle(data, "--out", run, "--set", "demand_rate=1").err
    assert (run / "record.json").read_text() == first
    assert settle(data, "--out", run, "--set", "demand_rate=1", "--replace").code == 0
    assert (run / "record.json").read_text() != first
    assert settle(data, "--out", data, "--replace").code == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "run"]


def test_missing_table_is_skipped_unless_named(data):
    (data / "customers.csv").unlink()
    assert json.loads(settle(data, "--format", "json").out)["skipped"] == [
        {"name": "demand_charge", "days": "2027-06-01 to 2027-07-31", "reason": "the data has no customers"}
    ]
    refused = settle(data, "--only", "demand_charge")
    assert refused.code == 1
    assert "the data has no table customers, which demand_charge needs" in refused.err


@pytest.mark.parametrize(
    "flags", [["--only", "energy"], ["--period", "June"], ["--with", "NOTHING"], ["--set", "demand_rate=high"]]
)
def test_bad_usage_exits_with_2(data, flags):
    outcome = settle(data, *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error[usage]")


def test_ids_stay_text_in_files_and_their_names(tmp_path):
    ids = ["=1+1", "../up", "a", "A", "CON", "-x", "'=quoted", "0042"]
    readings = pl.DataFrame({"customer": ids, "date": "2027-06-01", "hour": 1, "energy": 1})
    readings = readings.with_columns(pl.col("customer").str.replace("^'", "''"))
    Rulebook(TARIFF).settle({"readings": readings}, "2027-06").save(tmp_path / "run")
    with (tmp_path / "run/energy_charge.csv").open() as file:
        written = {row["customer"] for row in csv.DictReader(file)}
    assert written == {"'=1+1", "../up", "a", "A", "CON", "'-x", "''=quoted", "0042"}
    names = [path.name.lower() for path in (tmp_path / "run/statements/2027-06").iterdir()]
    assert len(set(names)) == len(ids)
    assert "con.csv" not in names


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv, lambda path: pl.scan_csv(path, try_parse_dates=True)])
def test_frames_give_what_files_give(data, read):
    frames = {path.stem: read(path) for path in data.iterdir()}
    from_files, from_frames = (
        Rulebook(TARIFF).settle(given, "2027-07", only="monthly_energy") for given in (data, frames)
    )
    assert from_frames.results["monthly_energy"].equals(from_files.results["monthly_energy"])
    assert from_frames.results["monthly_energy"]["value"].to_list() == [Decimal("2.5"), Decimal("0.1")]


def test_what_is_not_a_frame_is_refused():
    with pytest.raises(InforceError, match="readings is a list"):
        Rulebook(TARIFF).settle({"readings": []}, "2027-07")


@pytest.fixture
def doubtful(tmp_path):
    """It has a digit too many, and no rows for July."""
    readings = "date,hour,interval,customer,energy\n2027-06-30,19,1,BAKERY,5.0001\n"
    return write_files(tmp_path / "doubtful", {"customers.csv": CUSTOMERS, "readings.csv": readings})


def test_summary_counts_the_warnings(doubtful):
    outcome = settle(doubtful)
    assert outcome.code == 0
    assert "The run drew 2 warnings: no-rows and rounded." in outcome.out


def test_warnings_can_refuse_a_run_and_leave_the_earlier_one(data, doubtful, tmp_path):
    run = tmp_path / "run"
    assert settle(data, "--fail-on-warnings", "--out", run).code == 0
    before = (run / "record.json").read_bytes()
    outcome = settle(doubtful, "--fail-on-warnings", "--allow", "rounded", "--out", run, "--replace")
    assert (outcome.code, outcome.out) == (1, "")
    assert "warning[no-rows]" in outcome.err
    assert "the run drew 1 warning, so --fail-on-warnings refuses it" in outcome.err
    assert (run / "record.json").read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "doubtful", "run"]
    assert settle(doubtful, "--fail-on-warnings", "--allow", "rounded,no-rows").code == 0


@pytest.mark.parametrize(
    ("flags", "hint"),
    [(["--allow", "rounded"], "Add --fail-on-warnings."), (["--fail-on-warnings", "--allow", "norows"], "no-rows?")],
)
def test_allow_is_never_passed_over(data, flags, hint):
    outcome = settle(data, *flags)
    assert outcome.code == 2
    assert hint in outcome.err


@pytest.mark.parametrize("files", [{}, {"data/debts.csv": "period,site,amount\n"}])
def test_an_output_that_is_skipped_for_want_of_data_fails_like_a_warning(tmp_path, files):
    defines = {
        "fee": variable("2", ["period"], output="amount"),
        "debt": variable("previous(debt)", ["site", "period"], stated_in="debts.amount", output="figure"),
    }
    debts = {"keys": ["period", "site"], "columns": {"amount": {"unit": "$", "decimals": "2", "absent": "zero"}}}
    book(tmp_path, provisions=[provision("a", defines)], tables={"debts": debts})
    write_files(tmp_path, files | {"data/notes.md": ""})
    command = "settle", tmp_path / "data", "--rulebook", tmp_path, "--period", "2027-03", "--fail-on-warnings"
    outcome = inforce(*command)
    assert outcome.code == 1
    assert "the run skips debt, so --fail-on-warnings refuses it" in outcome.err
    assert inforce(*command, "--only", "fee").code == 0
