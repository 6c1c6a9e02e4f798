"""A latest value that holds for a limited time."""

import pytest
from helpers import inforce
from tables.contracts import LATEST, ZERO, data, faults, found, rules


def rates(limit, *keys, **more):
    return {"rates": {"keys": list(keys), "columns": {"n": LATEST | {"holds_for": limit, "blank": "allowed"}}, **more}}


@pytest.mark.parametrize(
    ("time", "row", "limit", "hours"),
    [
        ("date", "2023-01-01", "1 month", 31 * 24),
        ("date", "2023-01-31", "1 month", 28 * 24),
        ("date", "2022-02-10", "1 year", 40 * 24),
        ("date", "2023-03-20", "2 weeks", 14 * 24 - 1),
        ("date", "2023-04-01", "99999 years", 30 * 24),
        ("period", "2022-12", "3 months", 59 * 24),
        ("period", "2023-02", "31 days", 28 * 24),
        ("period", "2023-02", "1 day", 28 * 24),
        # The clocks skip from 02:00 to 03:00 on 26 March.
        ("hour", "2023-03-25,7", "1 day", 23),
        ("hour", "2023-03-25,3", "1 day", 24),
        ("hour", "2023-03-26,6", "1 day", 24),
        ("hour", "2023-03-25,7", "24 hours", 24),
        ("interval", "2023-01-31,24,2", "2 hours", 2),
        ("interval", "2023-03-25,3,3", "1 day", 23.5),
        ("interval", "2023-01-31,24", "2 hours", 2),
    ],
)
def test_a_row_holds_for_so_many_hours(tmp_path, time, row, limit, hours):
    book = rules(tmp_path, rates(limit, time), x="period: count(given(rates.n), over = interval) / 4")
    headings = "period" if time == "period" else ",".join(["date", "hour", "interval"][: row.count(",") + 1])
    run = book.settle(data(tmp_path, rates=f"{headings},n\n{row},1\n"), "2023-01..2023-04", only="x")
    assert sum(found(run).values()) == hours


@pytest.mark.parametrize("more", [{}, {"keys": "found"}], ids=["plain", "keys found"])
def test_a_stale_row_is_named_with_its_age(tmp_path, more):
    total = {"per": ["period"], "unit": "1", "formula": "sum(rates.n, over = [point, date])"} | more
    book = rules(tmp_path, rates("1 month", "point", "date"), provision={"defines": {"x": total}})
    rows = "point,date,n\nA,2023-01-01,1\nB,2023-01-01,2\nA,2023-02-01,3\nB,2023-02-01,\n"
    folder = data(tmp_path, rates=rows)
    assert found(book.settle(folder, "2023-01", only="x")) == {"2023-01": 31 * 3}
    (fault,) = faults(book.settle, folder, "2023-02", only="x")
    assert fault.message == (
        "rates.n has no value for point B, 2023-02-01 to 2023-02-28: "
        "its latest row, for 2023-01-01, is by then 31 days old, and holds for 1 month"
    )
    assert (fault.place.file[-9:], fault.place.line, fault.hint[:17]) == ("rates.csv", 3, "Add the newer row")
    folder = data(tmp_path, rates=rows.replace("B,2023-02-01,", "B,2023-02-01,2"))
    assert found(book.settle(folder, "2023-02", only="x")) == {"2023-02": 28 * 5}


@pytest.mark.parametrize(
    ("time", "rows", "limit", "words"),
    [
        (
            "period",
            "period,n\n2022-03,1",
            "1 year",
            "its latest row, for 2022-03, is by then 12 periods old",
        ),
        ("hour", "date,hour,n\n2023-02-28,24,1", "5 hours", "is by then 5 hours old, and holds for 5 hours"),
        ("hour", "date,hour,n\n2023-02-27,1,1", "5 hours", "is by then 48 hours old"),
        ("date", "date,n\n2023-03-02,1", "1 year", "rates has no value for 2023-03-01"),
    ],
)
def test_the_fault_suits_the_time_of_the_table(tmp_path, time, rows, limit, words):
    book = rules(tmp_path, rates(limit, time), x="period: sum(rates.n, over = hour)")
    (fault,) = faults(book.settle, data(tmp_path, rates=rows), "2023-03", only="x")
    assert words in fault.message


def test_a_stale_row_in_the_rules_asks_for_an_amendment(tmp_path):
    tables = rates("1 month", "date", covers="2023-01-01..2023-12-31", rows="date,n\n2023-01-01,1\n2023-02-15,2")
    (fault,) = faults(rules(tmp_path, tables, x="date: rates.n").settle, {}, "2023-03", only="x")
    assert "2023-03-15 to 2023-03-31" in fault.message and "with an amendment" in fault.hint
    assert fault.place.file.endswith("rulebook.yaml")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        *((rates(text, "date"), f"'holds_for' cannot be '{text}'") for text in ("30", "0 days", "1.5 years")),
        (rates("6 hours", "date"), "n cannot hold for hours, as its table is by date"),
        (rates("1 day", "date", valid={"from": "a", "until": "b"}), "as 'valid' says when its rows end"),
        (
            {"rates": {"keys": ["date"], "columns": {"n": ZERO | {"holds_for": "1 day"}}}},
            "does not take its latest",
        ),
    ],
)
def test_a_limit_that_means_nothing_is_refused(tmp_path, table, words):
    (fault,) = faults(rules, tmp_path, table, x="date: rates.n")
    assert words in fault.message


def test_explain_show_diff_and_the_site_tell_of_the_limit(tmp_path, monkeypatch):
    formulas = {"x": "date: if(given(rates.n), rates.n, 7)"}
    rules(tmp_path / "longer", rates("2 months", "date"), **formulas)
    book = rules(tmp_path / "book", rates("1 month", "date"), **formulas)
    book.settle(data(tmp_path, rates="date,n\n2023-01-15,3"), "2023-02", only="x").save(tmp_path / "run")
    monkeypatch.chdir(tmp_path / "book")
    assert "the latest row" in inforce("explain", "../run", "x", "date=2023-02-14").out
    assert "holds until the next row, for 1 month at most" in " ".join(inforce("show", "rates").out.split())
    assert "given(rates.n) = false" in inforce("explain", "../run", "x", "date=2023-02-15").out
    redline = inforce("diff", "--base", "../longer").out
    assert "months" in redline and "proved" not in redline.lower()
    assert inforce("docs", "--out", "site").code == 0
    assert any("for 1 month at most" in page.read_text() for page in (tmp_path / "book/site").rglob("*.html"))
