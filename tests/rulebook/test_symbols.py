"""Symbols change how equations are printed, and nothing else."""

import zipfile
from pathlib import Path

import pytest
from books import (
    ENERGY,
    MANIFEST,
    amendment,
    book,
    book_files,
    charge,
    faults,
    insert,
    provision,
    rate,
    times,
    variable,
)
from helpers import inforce, write_files
from typeset import analysis, plain

from inforce.publish.math.equations import of_variable

SYMBOLS = {"site": "s", "date": "d", "charge": "C", "rate": "R", "meter.energy": "E"}


def warnings(rules):
    return [own.message for own in rules.check() if own.code == "symbol"]


@pytest.mark.parametrize("format", ["1", "2"])
def test_symbols_change_no_amount_and_no_redline(tmp_path, format):
    double = amendment("A", "2027-03-01", times(2))
    bare, short = (
        book(tmp_path / "a", double, format=format),
        book(tmp_path / "b", double, format=format, symbols=SYMBOLS),
    )
    assert plain(of_variable(analysis(short), "charge").right) == "R × E[s,d]"
    assert charge(short, "2027-03") == charge(bare, "2027-03") == 62
    assert short.diff("A").as_json()["edits"] == bare.diff("A").as_json()["edits"] != []
    assert warnings(short) == []


def test_a_draft_begun_before_the_symbols_still_applies_and_its_amendment_keeps_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(write_files(tmp_path, book_files()))
    assert inforce("draft", "D", "--on", "2027-03-01").code == 0
    write_files(tmp_path, book_files(symbols=SYMBOLS))
    draft, derived = Path("drafts/D.yaml"), Path("amendments/D.yaml")
    for old, new in (("rate * meter", "2 * rate * meter"), ("2 * rate", "3 * rate")):
        draft.write_text(draft.read_text("utf-8").replace(old, new), "utf-8")
        assert inforce("draft", "D").code == 0
        assert new in derived.read_text("utf-8")
        if old.startswith("rate"):
            derived.write_text(derived.read_text("utf-8") + "symbols: {rate: Q}\n", "utf-8")
    assert "rate: Q" in derived.read_text("utf-8")


def test_an_amendment_s_symbols_hold_while_it_is_in_force(tmp_path):
    rules = book(tmp_path, amendment("A", "2027-03-01", rate(2), symbols={"rate": "Q"}), symbols=SYMBOLS)
    printed = [plain(of_variable(analysis(rules, day), "charge").right) for day in ("2027-02-28", "2027-03-01")]
    assert printed == ["R × E[s,d]", "Q × E[s,d]"]


@pytest.mark.parametrize(
    ("symbols", "expected"),
    [
        ({"charge": "C", "rate": "C"}, ["charge and rate are both printed as C"]),
        ({"meter.energy": "rate"}, ["rate and meter.energy are both printed as rate"]),
        ({"site": "s", "date": "s"}, ["date and site are both printed as s"]),
        ({"site": "s", "rate": "s"}, ["rate and site are both printed as s"]),
        ({"site": "s", "season": "s"}, []),
        (
            {"rates": "R"},
            ["'rates' is given a symbol, but is no variable, parameter, table, column, dimension or time"],
        ),
    ],
)
def test_check_finds_a_symbol_that_would_mislead(tmp_path, symbols, expected):
    dimensions = MANIFEST["dimensions"] | {"season": {}}
    assert warnings(book(tmp_path, symbols=symbols, dimensions=dimensions)) == expected


def test_a_variable_may_take_the_symbol_of_one_that_it_replaces(tmp_path):
    swap = amendment(
        "A", "2027-03-01", {"repeal": "fee", "based_on": "baseline"}, insert("levy", {"levy": variable("2")})
    )
    provisions = [ENERGY, provision("fee", {"fee": variable("1")}, "s.3")]
    assert warnings(book(tmp_path, swap, provisions=provisions, symbols={"fee": "F", "levy": "F"})) == []


@pytest.mark.parametrize("symbol", ["", "two\nlines", "x" * 25, ["a"]])
def test_a_symbol_is_one_short_line(tmp_path, symbol):
    assert "schema" in str(faults(book, tmp_path, symbols={"rate": symbol}))


def test_markup_in_a_symbol_stays_text(tmp_path, monkeypatch):
    symbols = {"rate": "<script>a</script>", "site": '"><i>', "charge": "</m:t>_&amp;"}
    monkeypatch.chdir(write_files(tmp_path, book_files(amendment("A", "2027-03-01", times(2)), symbols=symbols)))
    assert inforce("proposal", "A").code == 0
    page = Path("A.html").read_text("utf-8")
    with zipfile.ZipFile("A.docx") as archive:
        word = archive.read("word/document.xml").decode()
    for text in (page, word):
        assert "<script>" not in text and "<i>" not in text
        assert "&lt;script&gt;a&lt;/script&gt;" in text and "&amp;amp;" in text
