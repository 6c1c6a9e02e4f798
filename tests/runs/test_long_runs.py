"""A run whose results wait on disk, or whose file was read and hashed ahead, is the run that Python saves."""

import hashlib
from datetime import date

import polars as pl
import pytest
from books import amendment, book, provision, rate, variable
from helpers import inforce, write_files

from inforce.runs import head_start, parts
from inforce.runs.parts import Part, Shelf

METER = "date,site,energy\n2027-01-01,A,1.000\n2027-01-01,=B,2.000\n2027-02-01,a,0.125\n2027-03-31,A,4.500\n"
MONTHS = "2027-01..2027-03"
# Later months need more decimals, or a fraction, than January's results show.
RULE = provision(
    "energy",
    {
        "charge": variable("rate * meter.energy", ["site", "date"], output="amount"),
        "third": variable("rate * meter.energy / 3", ["site", "date"], output="amount"),
        "monthly": variable("sum(charge, over = date)", ["site", "period"], output="amount"),
    },
)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def rules(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "_FEW_ROWS", 0)
    monkeypatch.setitem(head_start._SIZES, ".csv", range(1 << 20))
    write_files(tmp_path, {"data/meter.csv": METER})
    changes = amendment("THREE", "2027-01-01", rate(3)), amendment("ONE", "2027-03-15", rate(1, based_on="THREE"))
    return book(tmp_path / "book", *changes, provisions=[RULE], party="site")


def settle(folder):
    return inforce(
        "settle", folder / "data", "--period", MONTHS, "--rulebook", folder / "book", "--out", folder / "run"
    )


def test_the_folder_is_the_same_byte_for_byte(rules, tmp_path, monkeypatch):
    rules.settle(tmp_path / "data", MONTHS).save(tmp_path / "saved")
    fetched, get = [], Shelf._get
    monkeypatch.setattr(Shelf, "_get", lambda *given: fetched.append(given) or get(*given))
    settle(tmp_path)
    assert fetched
    assert contents(tmp_path / "run") == contents(tmp_path / "saved")
    assert "A,2027-01-01,3.000," in (tmp_path / "run/charge.csv").read_text()
    assert {path.name for path in tmp_path.iterdir()} == {"book", "data", "run", "saved"}


def test_a_fault_in_the_last_month_leaves_nothing(rules, tmp_path):
    write_files(tmp_path, {"data/meter.csv": METER.replace("4.500", "many")})
    assert "energy cannot be 'many'" in str(settle(tmp_path))
    assert {path.name for path in tmp_path.iterdir()} == {"book", "data"}


def test_results_stay_in_memory_if_the_disk_refuses_them(rules, tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError

    monkeypatch.setattr(parts.tempfile, "TemporaryFile", refuse)
    part = Part(frame := pl.DataFrame({"value": [1]}))
    Shelf(tmp_path / "run").put([part])
    assert part.load() is frame


def test_a_file_that_changes_after_it_was_hashed_is_hashed_again(tmp_path):
    (path := tmp_path / "meter.csv").write_text("old")
    early = head_start.EarlyDigest(path)
    assert early.result() == hashlib.sha256(b"old").hexdigest()
    path.write_text("newer")
    assert early.result() == hashlib.sha256(b"newer").hexdigest()


@pytest.mark.parametrize(
    ("files", "chosen"),
    [
        (["meter/2027-01.csv", "meter/2027-02.csv"], "meter/2027-01.csv"),
        (["prices.csv", "meter.csv"], "meter.csv"),
        (["meter/first.csv", "meter/second.csv"], None),
    ],
)
def test_the_file_that_is_read_ahead(tmp_path, monkeypatch, files, chosen):
    monkeypatch.setitem(head_start._SIZES, ".csv", range(100))
    write_files(tmp_path, {name: "x" * size for size, name in enumerate(files, 1)})
    assert head_start._likely_file(tmp_path, date(2027, 1, 1)) == (chosen and tmp_path / chosen)
