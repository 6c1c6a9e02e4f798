"""explain, verify and compare on a run that has been saved."""

import hashlib
import json
import shutil

import pytest
from books import CENTS, amendment, book, faults, provision, rate, refusal, variable
from helpers import inforce, write_files

from inforce import Scenario, compare, explain, verify

METER = "date,site,energy\n2027-01-01,A,1\n2027-01-02,A,2\n2027-01-01,B,3\n2027-01-02,B,4.005\n"
RULE = provision(
    "energy",
    {
        "cost": variable("rate * meter.energy", ["site", "date"]),
        "charge": variable("cost", ["site", "date"], output="amount", round=CENTS),
        "total": variable("sum(charge, over = [site, date])"),
    },
)
LATE = amendment("LATE", "2027-01-02", rate(2), published="2027-03-01")
ROW = {"site": "B", "date": "2027-01-02"}


def rules_in(folder, *amendments):
    return book(folder / "book", *amendments, provisions=[RULE], party="site")


@pytest.fixture
def run(tmp_path):
    write_files(tmp_path, {"data/meter.csv": METER})
    rules_in(tmp_path).settle(tmp_path / "data", "2027-01").save(tmp_path / "run")
    return tmp_path / "run"


def again(run, *amendments, name="again", **scenario):
    settled = rules_in(run.parent, *amendments).settle(run.parent / "data", "2027-01", scenario=Scenario(**scenario))
    settled.save(run.parent / name)
    return run.parent / name


def rewrite(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def steps(step):
    return [step, *(own for child in step["children"] for own in steps(child))]


def stated(run, table, **options):
    return compare(run, write_files(run.parent, {"stated.csv": table}) / "stated.csv", **options).as_json()


def differences(found):
    rows = found["outputs"]["charge"]["differences"]
    return [(*row["keys"].values(), row["run"], row["other"], row["difference"]) for row in rows]


def test_retroactive_amendment_from_first_run_to_adjustment(run):
    resettled = again(run, LATE)
    found = compare(run, resettled).as_json()
    assert (found["changed"], found["rules_changed"]) == ("rules", ["Parameter rate: amended by LATE"])
    assert differences(found) == [
        ("B", "2027-01-02", "4.01", "8.01", "4.00"),
        ("A", "2027-01-02", "2.00", "4.00", "2.00"),
    ]
    assert found["outputs"]["charge"]["net"] == "6.00"
    assert verify(run) == verify(resettled) == ()
    origins = [
        [
            (step["value"], step["origin"])
            for step in steps(explain(own, "charge", ROW).as_json())
            if step["name"] == "rate"
        ]
        for own in (run, resettled)
    ]
    assert origins == [[("1", "baseline")], [("2", "LATE")]]
    as_known = compare(run, again(run, LATE, name="then", known_at="2027-02-28")).as_json()
    assert (as_known["agrees"], as_known["changed"]) == (True, "neither")


@pytest.mark.parametrize(("amendments", "cause"), [((), "data"), ((LATE,), "both")])
def test_compare_says_whether_the_data_changed(run, amendments, cause):
    rewrite(run.parent / "data/meter.csv", "A,1", "A,7")
    found = compare(run, again(run, *amendments)).as_json()
    assert (found["changed"], found["data_changed"]) == (cause, ["meter"])


def test_run_holds_after_its_rulebook_is_gone(run):
    shutil.rmtree(run.parent / "book")
    assert verify(run) == ()


def test_changed_input_is_named_with_the_row_that_it_moves(run):
    rewrite(run.parent / "data/meter.csv", "A,1", "A,7")
    changed, moved = verify(run)
    assert (changed.message, changed.place.file) == (
        "this input has changed since the run",
        str(run.parent / "data/meter.csv"),
    )
    assert moved.message == (
        "charge comes out differently in 1 row: for site A, date 2027-01-01 the run has 1.00, and now it is 7.00"
    )
    assert inforce("verify", run).code == 1
    assert faults(explain, run, "charge", ROW) == (changed,)


def test_moved_inputs_are_found_where_the_user_says(run):
    moved = (run.parent / "data").rename(run.parent / "archive")
    assert [finding.message for finding in verify(run)] == ["this input is missing"]
    assert verify(run, data=moved) == ()
    assert explain(run, "charge", ROW, data=moved).as_json()["value"] == "4.01"


@pytest.mark.parametrize(("file", "old"), [("charge.csv", "4.01"), ("rulebook/rules/rules.yaml", "0.01")])
def test_edited_file_of_the_run_is_named(run, file, old):
    rewrite(run / file, old, "0.05")
    assert [(own.message, own.place.file) for own in verify(run)] == [
        ("this file has changed since the run", str(run / file))
    ]


def test_result_of_another_engine_is_settled_again_and_not_trusted(run):
    record = json.loads((run / "record.json").read_text())
    (run / "record.json").write_text(json.dumps(record | {"engine": "0.0.0"}))
    assert [(own.code, own.severity) for own in verify(run)] == [("engine", "warning")]
    assert inforce("verify", run).code == 0

    rewrite(run / "charge.csv", "4.01", "4.00")
    digest = hashlib.sha256((run / "charge.csv").read_bytes()).hexdigest()
    rewrite(run / "record.json", record["files"]["charge.csv"], digest)
    assert [own.code for own in verify(run)] == ["engine", "differs"]
    assert (
        refusal(explain, run, "charge", ROW) == "the run has 4.00 for this row, but its rules and inputs now give 4.01"
    )


def test_explanation_reaches_the_line_and_shows_the_rounding(run):
    root, *others = steps(explain(run, "charge", ROW).as_json())
    assert root["rounding"] == "4.005 rounded to 0.01, halves away from zero"
    assert [(step["value"], step["line"]) for step in others if step["kind"] == "input"] == [("4.005", 5)]


@pytest.mark.parametrize(
    ("terms", "values"), [(0, ["10.01"]), (2, ["4.01", "3", "3"]), (None, ["1", "2", "3", "4.01"])]
)
def test_open_and_folded_terms_add_up_to_the_sum(run, terms, values):
    (function,) = explain(run, "total", {}, terms=terms).as_json()["children"]
    assert [term["value"] for term in function["children"]] == values


def test_supplied_value_is_traced_to_its_file(run):
    write_files(run.parent, {"data/cost.csv": "site,date,value\nB,2027-01-02,9\n"})
    _, supplied = steps(explain(again(run), "charge", ROW).as_json())
    assert (supplied["value"], supplied["note"], supplied["line"]) == ("9", "supplied, not worked out", 2)


def test_stated_rows_may_differ_be_missing_or_be_extra(run):
    table = (
        "site,date,amount\nA,2027-01-01,1.01\nA,2027-01-02,2.02\nB,2027-01-01,3\nC,2027-01-01,0.01\nD,2027-01-01,0\n"
    )
    found = stated(run, table, tolerance="0.01")
    assert differences(found) == [
        ("B", "2027-01-02", "4.01", None, "-4.01"),
        ("A", "2027-01-02", "2.00", "2.02", "0.02"),
        ("C", "2027-01-01", None, "0.01", "0.01"),
    ]
    assert found["outputs"]["charge"]["tolerated"] == {"rows": 1, "net": "0.01"}


@pytest.mark.parametrize(
    "table",
    [
        "date,value\n2027-01-01,4\n2027-01-02,6.01\n",
        "Site,Amount\nA,3\nB,7.010\n",
        "period,site,amount\n2027-01,A,3\n2027-01,B,7.01\n",
        "amount\n10.01\n",
    ],
)
def test_run_is_added_up_to_the_keys_that_are_stated(run, table):
    assert stated(run, table)["agrees"]
    assert inforce("compare", run, run.parent / "stated.csv").code == 0
    assert not stated(run, table.replace(".01", ".02"))["agrees"]
    assert inforce("compare", run, run.parent / "stated.csv").code == 1


def test_statement_of_one_party_need_not_name_it(run):
    found = stated(run, "date,amount\n2027-01-01,3\n2027-01-02,4\n", parties="B")
    assert differences(found) == [("2027-01-02", "4.01", "4.00", "-0.01")]


def test_stated_days_beyond_the_run_are_reported(run):
    write_files(run.parent, {"stated.csv": "date,value\n2027-01-01,4\n2027-01-02,6.01\n2027-02-01,5\n"})
    outcome = inforce("compare", run, run.parent / "stated.csv")
    assert outcome.err.splitlines()[0] == (
        "warning[no-rows]: not compared: 1 row stated for charge outside 2027-01-01 to 2027-01-31"
    )


def test_part_of_a_month_against_a_statement_for_all_of_it_says_so(tmp_path):
    write_files(tmp_path, {"data/meter.csv": METER, "charge.csv": "period,site,amount\n2027-01,A,1\n2027-01,B,3\n"})
    rules_in(tmp_path).settle(tmp_path / "data", "2027-01-01").save(tmp_path / "day")
    notes = compare(tmp_path / "day", tmp_path / "charge.csv").as_json()["notes"]
    assert "charge is stated for whole periods, but the run covers only 2027-01-01." in notes


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("versions", lambda record: record["versions"].clear()),
        ("outputs", lambda record: record["outputs"]["charge"].update(unit="MWh")),
        ("outputs", lambda record: record["outputs"]["charge"].update(rows=99)),
        ("assumptions", lambda record: record["assumptions"].clear()),
    ],
)
def test_what_the_record_claims_is_verified(run, part, change):
    run = again(run, amendment("A", "2027-01-02", rate(2, assumed="A guess.")))
    record = json.loads((run / "record.json").read_text())
    change(record)
    (run / "record.json").write_text(json.dumps(record))
    assert [own.message for own in verify(run)] == [f"the record's {part} are not what its rules and inputs give"]


def test_statements_are_verified_beyond_their_hashes(run):
    statement = run / "statements/2027-01/B.csv"
    before = hashlib.sha256(statement.read_bytes()).hexdigest()
    rewrite(statement, "3.00", "3000.00")
    rewrite(run / "record.json", before, hashlib.sha256(statement.read_bytes()).hexdigest())
    shutil.copy(statement, statement.with_name("Z.csv"))
    assert [own.message for own in verify(run)] == [
        "this statement is not what the results give",
        "the run did not write this statement",
    ]


def test_a_file_added_for_the_runs_own_period_is_warned_of(tmp_path):
    write_files(tmp_path, {"data/meter/a.csv": METER})
    rules_in(tmp_path).settle(tmp_path / "data", "2027-01").save(tmp_path / "run")
    head = "date,site,energy\n"
    write_files(tmp_path / "data/meter", {"b.csv": head + "2027-01-09,A,1\n", "c.csv": head + "2027-02-01,A,1\n"})
    assert [(own.severity, own.place.file[-5:]) for own in verify(tmp_path / "run")] == [("warning", "b.csv")]


def test_reading_the_same_file_another_way_is_a_change_of_data(tmp_path):
    write_files(tmp_path, {"data/meter.csv": "date,site,energy\n01/02/2027,A,1\n"})
    for order in ("dmy", "mdy"):
        rules_in(tmp_path).settle(tmp_path / "data", "2027-01..2027-02", dates=order).save(tmp_path / order)
    assert "how it is read" in inforce("compare", tmp_path / "dmy", tmp_path / "mdy").out
