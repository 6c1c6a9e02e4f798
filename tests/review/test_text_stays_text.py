"""A title or an id that looks like markup, a formula or a terminal escape is shown and never acted on."""

import csv
import html
import re
import zipfile

import openpyxl
import pytest
from books import amendment, book, insert, rate, variable
from helpers import inforce, write_files

from inforce import InforceError, Scenario, compare
from inforce.publish.reports.spreadsheets import save_rows

SCRIPT = "<script>alert(1)</script>"
TITLE = f"{SCRIPT} [bold]x[/bold] [a](b) *c*"
SITES = [SCRIPT, "=1+1", "[red]x"]


@pytest.fixture
def rules(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flag = {"flag": variable(f'if(site == "{SCRIPT}", 1, 0)', ["site"], "1", description=TITLE)}
    changes = rate(2), insert("extra", flag, title=TITLE, text=f"{TITLE} \x1b[2J")
    meter = "date,site,energy\n" + "".join(f"2027-01-01,{site},1\n" for site in SITES)
    write_files(tmp_path, {"data/meter.csv": meter})
    return book(tmp_path, amendment("A", "2027-01-01", *changes, title=TITLE, status="proposed"), party="site")


@pytest.fixture
def reports(rules):
    rules.settle("data", "2027-01").save("before")
    rules.settle("data", "2027-01", scenario=Scenario(with_="A")).save("after")
    return rules.impact("data", "2027-01", scenario=Scenario(with_="A")), compare("before", "after")


def test_html_has_no_script_and_fetches_nothing(rules, reports, tmp_path):
    for report in (rules.diff("A"), reports[0]):
        report.save("page.html")
        page = (tmp_path / "page.html").read_text()
        assert SCRIPT in html.unescape(page)
        assert not re.search(r"<script|<link|src=|href=|url\(|@import|\x1b", page)


def test_markdown_has_only_its_own_markup(rules):
    page = inforce("diff", "A", "--format", "markdown").out
    assert TITLE in html.unescape(page)
    assert set(re.findall(r"</?(\w+)", page)) == {"ins", "del", "code"}
    assert not re.search(r"\]\(|\*c\*|\x1b", page)


def test_csv_has_no_formula(reports, tmp_path):
    for report in reports:
        report.save("rows.csv")
        rows = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
        assert {row["site"] for row in rows} == {SCRIPT, "'=1+1", "[red]x"}


def test_workbook_has_no_formula(reports):
    for report in reports:
        report.save("rows.xlsx")
        with zipfile.ZipFile("rows.xlsx") as workbook:
            assert b"<t>=1+1</t>" in workbook.read("xl/sharedStrings.xml")
            assert b"<f>" not in workbook.read("xl/worksheets/sheet1.xml")


def test_workbook_keeps_text_whole_or_refuses_it(tmp_path):
    path = tmp_path / "rows.xlsx"
    save_rows(["site"], [["<r>a & b</r>"]], [], path)
    assert openpyxl.load_workbook(path).active["A2"].value == "<r>a & b</r>"
    with pytest.raises(InforceError, match="32,768 characters do not fit in a cell"):
        save_rows(["site"], [["x" * 32_768]], [], path)


def test_terminal_shows_markup_and_no_escape(reports):
    redline = inforce("diff", "A").out
    assert TITLE in redline
    assert "\x1b" not in redline
    for command in ("impact data --period 2027-01 --with A", "compare before after"):
        printed = inforce(*command.split()).out
        assert all(site in printed for site in SITES)
    assert inforce("explain", "after", "charge", "site==1+1").out.startswith("charge [site =1+1, 2027-01-01] = 2 $")
