"""Totals, statements, differences, the screenful and the page, on a tiny invented rulebook."""

import csv
import json
from fractions import Fraction
from html.parser import HTMLParser

import polars as pl
import pytest
from books import CENTS, ENERGY, MANIFEST, amendment, book, insert, provision, rate, refusal, times, variable
from helpers import inforce, write_files

from inforce import Scenario, explain
from inforce.review.explain.explain import explain as first_step
from inforce.review.explain.settled import open_run
from inforce.review.explain.text import text_lines
from inforce.review.explain.value_text import decimal_text, in_decimals
from inforce.review.explain.variables import VariableExplainer

METER = "date,site,energy\n" + "".join(f"2027-01-0{day},A,{day}\n" for day in range(1, 7)) + "2027-01-01,B,10\n"
USED = "sum(meter.energy, over = date)"
SHARED = provision(
    "shared",
    {
        "used": variable(USED, ["site", "period"], "MWh"),
        "fee": variable(
            "rate * used * used / sum(used, over = site)", ["site", "period"], output="amount", round=CENTS
        ),
    },
    "s.3",
)


@pytest.fixture(autouse=True)
def inside(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def settle(tmp_path):
    def settled(name, *amendments, meter=METER, period="2027-01", only=(), scenario=None, files=None, **fields):
        data = write_files(tmp_path / f"{name}-data", {"meter.csv": meter, **(files or {})})
        fields = {"provisions": [ENERGY, SHARED], "party": "site", **fields}
        run = book(tmp_path / f"{name}-book", *amendments, **fields).settle(data, period, only=only, scenario=scenario)
        run.save(name)
        return run

    return settled


def steps(step):
    return [step, *(own for child in step["children"] for own in steps(child))]


def causes(name, keys, **options):
    found = explain("after", name, keys, before="before", **options).as_json()
    return list(dict.fromkeys(step["cause"] for step in steps(found) if "cause" in step))


def test_an_amount_is_added_up_over_the_keys_left_out(settle):
    settle("run")
    totals = [({}, "31"), ({"site": "A"}, "21"), ({"date": "2027-01-01"}, "11"), ({"period": "2027-01"}, "31")]
    for keys, value in totals:
        found = explain("run", "charge", keys).as_json()
        assert (found["kind"], found["value"]) == ("total", value)
        for step in (step for step in steps(found) if step["kind"] in ("total", "folded")):
            assert sum(Fraction(own["value"]) for own in step["children"]) == Fraction(step["value"])
    assert refusal(explain, "run", "used", {}) == "one value of used needs its site too"
    assert refusal(explain, "run", "charge", {"site": "C", "period": "2027-01"}) == (
        "charge has no row for site C in this run"
    )


def test_a_statement_comes_to_the_total_in_its_file(settle, tmp_path):
    run = settle("run")
    *_, total = csv.DictReader((tmp_path / "run/statements/2027-01/A.csv").read_text().splitlines())
    found = explain("run", "statement", {"site": "A"}).as_json()
    assert found["value"] == total["value"] == "35.23"
    assert [(own["name"], own["value"]) for own in found["children"]] == [("charge", "21"), ("fee", "14.23")]
    assert explain(run, None, {"site": "A"}).as_json()["value"] == "35.23"
    assert inforce("explain", "run", "site=A").out.startswith("statement [site A, 2027-01] = 35.23 $")
    day = explain(run, None, {"site": "A", "date": "2027-01-02"}).as_json()
    assert (day["value"], day["note"]) == (
        "2",
        "the sum of 1 row; without fee, which cannot be picked by site and date",
    )
    assert refusal(explain, run, None, {"sight": "A"}) == "a statement has no key 'sight'"


def test_amounts_in_different_units_are_not_added(settle):
    credit = provision("credit", {"credit": variable("meter.energy", ["site", "date"], "MWh", output="amount")}, "s.2")
    found = explain(settle("run", provisions=[ENERGY, credit]), None, {"site": "A"}).as_json()
    assert "value" not in found
    assert [(own["value"], own["unit"]) for own in found["children"]] == [("21", "$"), ("21", "MWh")]


def test_a_run_in_memory_is_explained_from_frames_and_refused_once_its_file_changes(settle, tmp_path):
    meter = pl.DataFrame({"date": ["2027-01-01"], "site": ["A"], "energy": ["2.5"]})
    assert explain(book(tmp_path / "book").settle({"meter": meter}, "2027-01-01"), "charge", {}).as_json()["value"] == (
        "2.5"
    )
    run = settle("run")
    write_files(tmp_path, {"run-data/meter.csv": METER + "2027-01-02,B,1\n"})
    assert refusal(explain, run, "charge", {}) == "this file has changed since the run"


@pytest.mark.parametrize(
    ("meter", "cause"),
    [
        (
            METER.replace("B,10", "B,12"),
            "meter.energy [site B, 2027-01-01] was 10 MWh (before-data/meter.csv:8) "
            "and is 12 MWh (after-data/meter.csv:8)",
        ),
        (
            METER.replace("2027-01-02,A,2\n", ""),
            "meter.energy [site A, 2027-01-02] was 2 MWh (before-data/meter.csv:3) and is 0 MWh (no row)",
        ),
        (
            METER + "2027-01-09,C,4\n",
            "meter.energy [site C, 2027-01-09] was 0 MWh (no row) and is 4 MWh (after-data/meter.csv:9)",
        ),
    ],
)
def test_a_difference_ends_at_the_changed_row(settle, meter, cause):
    settle("before"), settle("after", meter=meter)
    assert causes(None, {}) == causes("fee", {"site": "A"}) == [cause]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (rate(2), "rate was 1 $/MWh (baseline) and is 2 $/MWh (NEW)"),
        (times(2), "the formula of charge (s.1) changed from baseline to NEW"),
        (
            insert("levy", {"levy": variable("rate * meter.energy", ["site", "date"], output="amount")}),
            "only the later run's rules pay levy by these keys (s.2, NEW)",
        ),
    ],
)
def test_a_difference_ends_at_the_amendment(settle, change, cause):
    settle("before", provisions=[ENERGY]), settle("after", amendment("NEW", "2027-01-06", change), provisions=[ENERGY])
    assert causes(None, {}) == [cause]
    found = explain("after", None, {"site": "A"}, before="before").as_json()
    assert (found["before"]["value"], found["value"], found["change"]) == ("21", "27", "6")
    assert {step["keys"] for step in steps(found) if step["kind"] == "variable"} == {"site A, 2027-01-06"}
    assert explain("before", None, {}, before="after").as_json()["change"] == "-6"


def test_another_case_is_put_down_to_the_data_that_chose_it(settle):
    charge = variable("2 * rate * limit", ["site", "date"], output="amount", for_each="meter", when="otherwise")
    large = provision("large", {"charge": {"when": "meter.energy > limit", "formula": "rate * limit"}}, "s.2")
    parameters = {"rate": {"unit": "$/MWh", "value": "1"}, "limit": {"unit": "MWh", "value": "8"}}
    fields = {"provisions": [provision("energy", {"charge": charge}), large], "parameters": parameters}
    settle("before", **fields), settle("after", meter=METER.replace("B,10", "B,7") + "2027-01-09,A,0\n", **fields)
    assert [cause.partition(" (")[0] for cause in causes("charge", {})] == [
        "listed(meter) was false and is true",
        "meter.energy [site B, 2027-01-01] was 10 MWh",
    ]


def test_changes_that_cancel_are_still_shown(settle):
    settle("before"), settle("after", meter=METER.replace("A,1", "A,2").replace("B,10", "B,9"))
    assert explain("after", "charge", {}, before="before").as_json()["change"] == "0"
    assert len(causes("charge", {})) == 2


def test_a_difference_covers_only_what_both_runs_settled(settle):
    (
        settle("before", period="2027-01-01..2027-01-02", only="charge"),
        settle("after", scenario=Scenario(set={"rate": 2})),
    )
    found = explain("after", None, {"site": "A"}, before="before").as_json()
    assert (found["value"], found["change"]) == ("6", "3")
    assert "without fee, which only one run settled; only 2027-01-01 to 2027-01-02" in found["note"]
    assert refusal(explain, "after", "fee", {}, before="before") == "only one of the runs settled fee"


def test_the_earlier_runs_inputs_can_be_found_elsewhere(settle, tmp_path):
    settle("before"), settle("after", amendment("NEW", "2027-01-06", rate(2)))
    (tmp_path / "before-data").rename(tmp_path / "moved")
    command = "explain", "after", "charge", "--before", "before"
    assert "--before-data DIR" in inforce(*command).err
    assert "  rate was 1 $/MWh (baseline) and is 2 $/MWh (NEW)" in inforce(*command, "--before-data", "moved").out


@pytest.mark.parametrize(
    ("formula", "site", "note"),
    [
        ("sum(0 * meter.energy, over = date)", "A", "every term is zero"),
        ("sum(meter.energy, over = date, where = meter.energy > 0)", "A", "no row meets its condition"),
        ("sum(0 * meter.energy, over = date)", "C", "it has no rows"),
    ],
)
def test_rows_that_state_zero_are_not_called_no_rows(settle, formula, site, note):
    total = provision("total", {"total": variable(formula, ["site", "period"], "MWh")}, "s.4")
    meter = "date,site,energy\n2027-01-01,A,0\n2027-02-01,C,1\n"
    run = settle("run", meter=meter, provisions=[ENERGY, total], only="charge")
    assert explain(run, "total", {"site": site}).as_json()["children"][0]["note"] == note


def test_a_marginal_scale_is_explained_where_a_site_may_have_no_rows(settle):
    dimensions = {"site": {}, "above": {"unit": "MWh", "decimals": "0"}}
    scale = {"keys": ["above"], "columns": {"price": {"unit": "$/MWh", "decimals": "0", "absent": "error"}}}
    rule = provision(
        "energy", {"charge": variable("marginal(meter.energy, scale.price)", ["site", "date"], output="amount")}
    )
    tables = MANIFEST["tables"] | {"scale": scale | {"rows": "above,price\n0,1\n4,3\n"}}
    run = settle("run", provisions=[rule], dimensions=dimensions, tables=tables)
    (function,) = explain(run, "charge", {"site": "B"}).as_json()["children"]
    assert function["substituted"] == "4 * 1 + 6 * 3"


def test_a_carried_balance_is_followed_back_to_the_day_that_changed(settle):
    balance = variable("previous(balance) + sum(charge, over = site)", ["date"], output="figure", opens_at="0")
    fields = {"provisions": [ENERGY, provision("account", {"balance": balance}, "s.2")]}
    fields["period"] = "2027-01-01..2027-01-05"
    settle("before", **fields), settle("after", meter=METER.replace("A,2", "A,9"), **fields)
    (cause,) = causes("balance", {"date": "2027-01-05"})
    assert cause.startswith("meter.energy [site A, 2027-01-02] was 2 MWh")
    earlier = explain("after", "balance", {"date": "2027-01-05"}, terms=None).as_json()["children"][0]
    assert (earlier["note"], earlier["children"]) == ("explain it for its own steps", [])


def test_a_screenful_leads_with_decimals_and_says_how_to_open_more(settle):
    share = provision("share", {"share": variable("used / sum(used, over = site)", ["site", "period"], "1")}, "s.4")
    settle("run", provisions=[ENERGY, SHARED, share])
    shown = inforce("explain", "run", "share", "site=A").out
    assert shown.startswith("share [site A, 2027-01] = 0.677419…, exactly 21/31 ")
    assert "= 14.225806… rounded to" in inforce("explain", "run", "fee", "site=A").out
    assert json.loads(inforce("explain", "run", "share", "site=A", "--format", "json").out)["value"] == "21/31"
    short = inforce("explain", "run", "statement", "--lines", "12").out
    assert len(short.splitlines()) <= 12 and "[+]" in short and "--lines N" in short
    whole = inforce("explain", "run", "statement", "--all").out
    assert all(f"meter.csv:{line})" in whole for line in range(2, 9)) and "--lines N" not in whole


def test_everything_is_printed_as_it_is_worked_out(settle, monkeypatch):
    opened, work_out = [], VariableExplainer._calculated
    monkeypatch.setattr(VariableExplainer, "_calculated", lambda *given: opened.append(1) or work_out(*given))
    lines = text_lines(first_step(open_run(settle("run")._settlement), "fee", {"site": "A"}, None), None, True)
    assert next(lines).startswith("fee [site A") and len(opened) == 1
    assert list(lines) and len(opened) == 3


def test_fractions_are_cut_off_and_ids_are_left_alone():
    assert [decimal_text(own) for own in ("2/3", "-1/30000000", "1/4", "7")] == [
        *("0.666666…", "-0.00000003333…", "0.25", "7")
    ]
    assert in_decimals('(-1/3) * abs((1/3)) * if("1/3" == x, 1, 0)') == (
        '(-0.333333…) * abs(0.333333…) * if("1/3" == x, 1, 0)'
    )
    assert in_decimals("1/12 of that line's 70") == "1/12 of that line's 70"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.open, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.open += [tag] if tag in ("details", "div") else []

    def handle_endtag(self, tag):
        assert tag not in ("details", "div") or self.open.pop() == tag

    def handle_data(self, data):
        self.text += data


def test_the_page_folds_without_script_and_keeps_text_as_text(settle, tmp_path):
    site = "<script>alert(1)</script>"
    settle("before", meter=METER.replace("B", site)), settle("after", meter=METER.replace("B,10", f"{site},12"))
    assert (
        inforce("explain", "after", "statement", "--before", "before", "--out", "a.html").out == "Written to a.html\n"
    )
    explain("after", None, {}, before="before").save("b.html")
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert text == (tmp_path / "b.html").read_text(encoding="utf-8")
    page = Page(text)
    assert not page.open and "details" in page.tags and not page.tags & {"script", "link", "img"}
    assert f"meter.energy [site {site}, 2027-01-01] was 10 MWh" in page.text
    for out, words in (("a.pdf", "does not say which format"), ("before/record.json", "would replace a file")):
        assert words in inforce("explain", "after", "statement", "--before", "before", "--out", out).err
