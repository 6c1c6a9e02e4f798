"""What every file of an impact says about its data, and how it writes numbers."""

import csv
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
from books import amendment, book, rate
from helpers import inforce, write_files

from inforce.review.impact.numbers import number_text, places_for

METER = "date,site,energy\n2027-02-01,A,1\n2027-02-01,B,1.5\n"


@pytest.fixture
def rules(tmp_path, monkeypatch):
    demo = {"rules/demo-data/meter.csv": METER, "readings/meter.csv": METER, "readings/stray.csv": "a\n"}
    monkeypatch.chdir(tmp_path)
    return book(tmp_path, amendment("X", "2027-02-01", rate("1/3")), files=demo, party="site")


def words(name):
    if not zipfile.is_zipfile(name):
        return Path(name).read_text().replace("&#39;", "'")
    with zipfile.ZipFile(name) as package:
        return package.read("word/document.xml" if name.endswith(".docx") else "xl/sharedStrings.xml").decode()


def test_every_file_names_its_data_and_carries_its_warnings(rules):
    impact, proposal = ["i.html", "i.md", "i.xlsx", "i.csv"], ["p.html", "p.docx"]
    assert inforce("impact", "readings", "--of", "X", *(f"--out={name}" for name in impact)).code == 0
    assert inforce("proposal", "X", "--data", "readings", *(f"--out={name}" for name in proposal)).code == 0
    for name in (*impact, *proposal):
        assert "readings, which is the rulebook's demo data. It is invented." in words(name), name
        assert "this file matches no table, so it is not read (stray.csv)" in words(name), name
    report = rules.impact("readings", of="X").as_json()
    assert report["data"] == {"name": "readings", "files": ["meter.csv"], "demo": "all"}
    assert "unused-file" in [own["code"] for own in report["warnings"]]


@pytest.mark.parametrize(
    ("files", "demo"),
    [
        ({"meter.csv": METER.replace("1.5", "2")}, "none"),
        ({"meter.csv": METER, "meter/more.csv": "date,site,energy\n2027-03-01,A,1\n"}, "part"),
    ],
)
def test_other_data_is_not_called_the_demo_data(rules, tmp_path, files, demo):
    assert rules.impact(write_files(tmp_path / "own", files), of="X").as_json()["data"]["demo"] == demo


def test_a_fraction_comes_with_its_decimal(rules):
    printed = inforce("impact", "readings", "--of", "X", "--out", "rows.csv").out
    assert re.search(r"A +2027-02 +1.000000 +1/3 ≈ 0.333333 +-2/3 ≈ -0.666667", printed)
    assert re.search(r"B +2027-02 +1.500000 +0.500000 +-1.000000", printed)
    rows = {row["site"]: row for row in csv.DictReader(Path("rows.csv").read_text().splitlines())}
    assert (rows["A"]["with"], rows["A"]["with (decimal)"]) == ("1/3", "0.333333")
    total = rules.impact("readings", of="X").as_json()["outputs"]["charge"]["total"]
    assert (total["after"], total["decimal"]["after"]) == ("5/6", "0.833333")


def test_a_column_has_one_number_of_places_and_hides_no_change():
    column = [Fraction(1200), Fraction("0.5"), Fraction("-0.125")]
    assert [number_text(own, places_for(column, 2)) for own in column] == ["1,200.000", "0.500", "-0.125"]
    assert number_text(Fraction(-1, 10**20), 12) == "≈ -0.000000000000"
