import inspect
import re
import shutil

import pytest
from helpers import DEMO_DATA, ROOT, inforce, write_files

from inforce import InforceError, Rulebook, Run, Scenario, compare, explain, verify

DAY = "2012-10-01"
WITHOUT = ("--period", DAY, "--only", "NEMSC", "--without", "MR-00393")


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(DEMO_DATA, tmp_path / "data")


@pytest.fixture
def run(data, tmp_path):
    Rulebook().settle(data, DAY, only="NEMSC").save(tmp_path / "run")
    return tmp_path / "run"


def test_impact_spares_its_data(data):
    outcome = inforce("impact", data, *WITHOUT, "--out", data / "meter.csv")
    assert (outcome.code, "would replace a file" in outcome.err) == (1, True)
    assert (data / "meter.csv").read_bytes() == (DEMO_DATA / "meter.csv").read_bytes()


def test_a_saved_report_spares_what_it_is_made_from(data, run, tmp_path, monkeypatch):
    write_files(tmp_path, {"NEMSC.csv": "participant,amount\nELM,1\n"})
    monkeypatch.chdir(tmp_path)
    impact = Rulebook().impact("data", DAY, only="NEMSC", scenario=Scenario(without="MR-00393"))
    comparison = compare("run", "NEMSC.csv")
    explanation = explain("run", "NEMSC", {"participant": "ELM", "hour": 2})
    monkeypatch.chdir(data)
    for report, file in [
        (impact, data / "meter.csv"),
        (comparison, tmp_path / "NEMSC.csv"),
        (comparison, run / "NEMSC.csv"),
        (explanation, run / "record.json"),
    ]:
        before = file.read_bytes()
        with pytest.raises(InforceError, match="would replace a file"):
            report.save(file)
        assert file.read_bytes() == before


def test_stated_rows_that_seem_to_repeat_name_the_key_that_is_not_read(run, tmp_path):
    write_files(tmp_path, {"NEMSC.csv": f"participant,date,slot,amount\nELM,{DAY},2,-2464.90\nELM,{DAY},3,-3373.60\n"})
    outcome = inforce("compare", run, tmp_path / "NEMSC.csv")
    assert (outcome.code, outcome.out) == (1, "")
    assert "the column 'slot' is not read, and may give the hour" in outcome.err


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        ("participant,For,amount\nELM,05-Mar-2019,-5637.90\n", "For"),
        (f"participant,date,Hour Beginning,amount\nELM,{DAY},7,-5637.90\n", "Hour Beginning"),
        (f"Who;date;amount\nFIR;{DAY};-5637.90\n", "Who"),
    ],
)
def test_a_comparison_never_agrees_while_it_ignores_a_key(run, tmp_path, text, heading):
    outcome = inforce("compare", run, write_files(tmp_path, {"NEMSC.csv": text}) / "NEMSC.csv", "--party", "ELM")
    assert (outcome.code, outcome.out) == (1, "")
    assert f"the column '{heading}' is not read" in outcome.err


def test_a_comparison_names_the_other_columns(run, tmp_path):
    write_files(
        tmp_path, {"NEMSC.csv": f"participant,date,Invoice date,Note,amount\nELM,{DAY},2012-11-14,ok,-5637.90\n"}
    )
    outcome = inforce("compare", run, tmp_path / "NEMSC.csv", "--party", "ELM")
    assert (outcome.code, "'Invoice date' and 'Note'" in outcome.err) == (0, True)


def test_a_report_spares_its_input_under_another_name(run, tmp_path):
    write_files(tmp_path, {"NEMSC.csv": "participant,amount\nELM,1\n"})
    (tmp_path / "other.csv").hardlink_to(tmp_path / "NEMSC.csv")
    with pytest.raises(InforceError, match="would replace a file"):
        compare(run, tmp_path / "NEMSC.csv").save(tmp_path / "other.csv")


def test_a_total_says_which_days_it_leaves_out(tmp_path):
    prices = "".join(f"2025-04-30,{hour},ON,10\n2025-04-30,{hour},NY,12\n" for hour in range(1, 25))
    rights = "right,participant,injection,withdrawal,start,end,quantity\nR,A,ON,NY,2025-01-01,2025-12-31,5\n"
    write_files(tmp_path, {"prices.csv": "date,hour,zone,price\n" + prices, "rights.csv": rights})
    totals = inforce("settle", tmp_path, "--period", "2025-04-30..2025-05-01").out.partition("Rules applied")[0]
    assert re.search(r"TRSC +24 +240\.00", totals)
    assert "TRSC leaves out 2025-05-01: the data has no dam_prices." in totals


def test_the_hint_for_a_table_that_a_supplied_one_stands_in_for_mends_the_run(tmp_path):
    files = {
        "points.csv": "point,kind,zone\nL,non_dispatchable,ON\n",
        "meter.csv": f"date,hour,participant,point,injected,withdrawn\n{DAY},1,A,L,0,10\n",
        "HOEP.csv": f"date,hour,HOEP\n{DAY},1,7\n",
    }
    with pytest.raises(InforceError, match="supplied HOEP will do in its place, give it those headings and no rows"):
        Rulebook().settle(write_files(tmp_path, files), DAY, only="NEMSC")
    write_files(tmp_path, {"prices.csv": "date,hour,interval,zone,price\n"})
    assert Rulebook().settle(tmp_path, DAY, only="NEMSC").totals == {"NEMSC": -70}


@pytest.mark.parametrize(
    "function",
    [*(own for name, own in vars(Rulebook).items() if not name.startswith("_")), Run.save, explain, verify, compare],
)
def test_the_manual_names_each_argument(function):
    arguments = [own for name, own in inspect.signature(function).parameters.items() if name != "self"]
    listed = ", ".join(own.name + "=" * (own.kind == own.KEYWORD_ONLY) for own in arguments)
    assert f"{function.__name__}({listed})`" in (ROOT / "docs" / "python.md").read_text()
