"""What `diff` and `check` claim holds in the engine: on generated rulebooks, and on ones made to trap a prover."""

import csv
import io
import re
from fractions import Fraction
from random import Random

import polars as pl
from laws.cases import Case, nonzero, seeds
from laws.generator import amendment, manifest, provision
from laws.seeds import suitable
from laws.values import missing

from inforce import InforceError, Scenario
from inforce.authoring.check.example_tables import expanded_rows
from inforce.review.diff import judge
from inforce.review.diff.witness import search

# Each of these looks as if it changed nothing, and some do not.
REWRITES = ["max({0}, 0)", "abs({0})", "(2 * {0} - {0})", "({0} + rate - rate)", "({0} * rate / rate)", "floor({0})"]
REWRITES += ["(max({0}, 0) + min({0}, 0))", "if({0} == 0, 0, {0})", "({0} + t0.n * 0)", "round({0}, 0.01)", "({0} * 1)"]
LEAF = re.compile(r"(?<![\w.])(?<!previous\()(?<!given\()(t\d+\.n|v\d|rate|fee)(?![\w\[.])")


def with_change(case, name, formula, day):
    changed = case.copy()
    target = next(own["id"] for own in case.provisions if "formula" in own["defines"].get(name, {}))
    change = {"amend": target, "based_on": "any", "defines": {name: {"formula": formula}}}
    changed.amendments.append(amendment("NEW", day, [change], case.manifest["format"]))
    return changed


def verdict_on(changed):
    edits = changed.rulebook().diff("NEW").as_json()["edits"]
    return next((field["verdict"] for edit in edits for field in edit["fields"] if field["verdict"]), {"kind": None})


def reworded(seed):
    """A generated case, and the same with one part of one formula rewritten."""

    def plain(generator):
        amended = {name for own in generator.case.amendments for it in own["changes"] for name in it.get("defines", {})}
        case = generator.case
        names = [name for name in case.names if name not in (*amended, *case.data)]
        return [name for name in names if LEAF.search(case.definition(name).get("formula", ""))]

    generator, names = suitable(seed, plain)
    case, random = generator.case, Random(seed)
    formula = case.definition(name := random.choice(names))["formula"]
    part = random.choice([*LEAF.finditer(formula), re.fullmatch(".*", formula, re.S)])
    new = formula[: part.start()] + random.choice(REWRITES).format(f"({part[0]})") + formula[part.end() :]
    day = random.choice([own for own in generator.dates if own <= case.days(case.span)[-1]] or case.days(case.span))
    return case, with_change(case, name, new, day), name


def assert_settle_alike(case, changed, verdict):
    """By the reference interpreter. Provisos about refusals excuse a missing value, and the others are checked for."""
    supposing = verdict.get("supposing", "")
    supplied = case.data.keys() - case.manifest["tables"].keys()
    if re.search("only in|data lists|absent row", supposing) or ("supplied" in supposing and supplied):
        return
    for name in case.names:
        was, now = (own.reference().result(name, case.span) for own in (case, changed))
        if not (missing(*was.values()) or missing(*now.values())):
            assert nonzero(was) == nonzero(now), f"{name} differs, though the verdict is {verdict}"
        elif not re.search("missing|every key", supposing):
            assert bool(missing(*was.values())) == bool(missing(*now.values())), f"only one {name} is refused"


def assert_reproduces(changed, name, witness):
    """Through the public interface, with and without the amendment."""
    rules, data = changed.rulebook(), {}
    calendar = rules._book.calendar
    for table, text in witness["given"].items():
        headings, *rows = csv.reader(io.StringIO(text))
        rows = [own for row in rows for own in expanded_rows(headings, row, calendar)]
        data[table] = pl.DataFrame(rows, schema=dict.fromkeys(headings, pl.String), orient="row")
    found = []
    for side, without in (("before", ["NEW"]), ("after", [])):
        try:
            run = rules.settle(
                data, witness["period"], only=name, scenario=Scenario(without=without, set=witness["set"])
            )
        except InforceError:
            assert witness[side].startswith(("a refusal", "a division"))
            found.append("refused")
            continue
        rows = [row for row in run.results[name].iter_rows(named=True) if _is_at(row, witness["at"])]
        found.append(Fraction(rows[0]["value"]) if rows else 0)
        assert found[-1] == (0 if witness[side] == "not listed" else Fraction(witness[side]))
    assert found[0] != found[1]


def _is_at(row, keys):
    return all(row[key] == Fraction(cell) if key == "tier" else str(row[key]) == cell for key, cell in keys.items())


@seeds(1, dated=1, linked=1)
def test_formulas_called_equivalent_settle_alike(seed, monkeypatch):
    monkeypatch.setattr(judge, "find_witness", lambda _: None)
    for attempt in range(20):
        case, changed, _ = reworded(seed + attempt * 1_000_003 % 99_991)
        if (verdict := verdict_on(changed))["kind"] == "equivalent":
            with changed.shown():
                assert_settle_alike(case, changed, verdict)
            return
    raise AssertionError("nothing was proved")


@seeds(0, dated=1, also=[1])
def test_every_witness_reproduces_in_the_engine(seed, monkeypatch):
    monkeypatch.setattr(search, "_ATTEMPTS", 5)
    monkeypatch.setattr(search, "_witnesses", lambda _: [])
    for attempt in range(20):
        _, changed, name = reworded(seed + attempt * 1_000_003 % 99_991)
        if (verdict := verdict_on(changed))["kind"] == "different" and not verdict["supposing"]:
            with changed.shown():
                assert_reproduces(changed, name, verdict)
            return
    raise AssertionError("no witness was found")


# Each is never negative only under some versions of the rules below, or for some files.
TRAPS = [
    ("period", "net"),
    ("period", "previous(net)"),
    ("period", "sum(net, over = period, from = period - 2, to = period)"),
    ("period", "sum(daily, over = date)"),
    ("period", "sum(rate, over = date) * 0 + sum(rate * abs(t.n), over = date)"),
    ("date", "daily"),
    ("date", "net"),
    ("date", "monthly_rate - rate"),
    ("date", "sum(daily, over = date, from = date - 20, to = date)"),
    ("date", "min(m.q / megawatt_hour, over = interval) - 1"),
]
DAYS = ["2023-12-01", "2024-01-01", "2024-02-01", "2024-02-15"]


def trapped(seed, defines):
    """A floor and a rate that change on some day, and data that is negative at times."""
    random, shop = Random(seed), {"listed_in": "shops"}
    column, energy = {"unit": "1", "decimals": 2, "absent": "zero"}, {"unit": "MWh", "decimals": 2, "absent": "error"}
    tables = {"shops": {"keys": ["shop"]}, "t": {"keys": ["date", "shop"], "columns": {"n": column}}}
    tables["m"] = {"keys": ["interval", "shop"], "columns": {"q": energy | {"min": 1}}}
    parameters = {
        "rate": {"unit": "1", "value": random.choice(["2", "-1"])},
        "megawatt_hour": {"unit": "MWh", "value": 1},
    }
    fields = manifest(2, dimensions={"shop": shop}, tables=tables, parameters=parameters)
    fields["calendar"] = fields["calendar"] | {"spread": ["MWh"]}
    base = {"net": ("period", "sum(t.n, over = date)"), "daily": ("date", "t.n"), "monthly_rate": ("period", "rate")}
    declared = {name: {"per": ["shop", grain], "unit": "1", "formula": own} for name, (grain, own) in base.items()}
    floors = {name: {"formula": f"max({base[name][1]}, 0)"} for name in ("net", "daily")}
    amendments = [
        amendment(
            "FLOOR",
            DAYS[-1 - (seed + seed // len(TRAPS)) % 2],
            [{"amend": "base", "based_on": "any", "defines": floors}],
            2,
        )
    ]
    amendments += [amendment("RATE", random.choice(DAYS[1:]), [{"set": "rate", "value": "1"}], 2)]
    days = [f"{month}-{day}" for month in ("2023-12", "2024-01", "2024-02") for day in ("10", "20")]
    rows = [{"date": day, "shop": "A", "n": random.choice(["-50", "-7", "-7", "3"])} for day in days]
    provisions = [provision("base", declared), *(provision(id, own) for id, own in defines.items())]
    return Case(fields, provisions, amendments, {"shops": [{"shop": "A"}], "t": rows, "m": []}, "2024-02", ["x"], seed)


def settled(case):
    """On the days that the rules of its last day apply, with a file by the hour for the table by interval."""
    hours = [(f"2024-02-{day:02}", str(hour), "A", "1") for day in range(1, 30) for hour in range(1, 25)]
    data = case.frames() | {"m": pl.DataFrame(hours, schema=["date", "hour", "shop", "q"], orient="row")}
    return nonzero(case.rows(case.rulebook().settle(data, case.span, only="x"), "x"))


@seeds(len(TRAPS))
def test_a_floor_is_proved_idle_only_where_it_is(seed, monkeypatch):
    monkeypatch.setattr(judge, "find_witness", lambda _: None)
    grain, value = TRAPS[seed % len(TRAPS)]
    x = {"per": ["shop", grain], "unit": "1", "output": "figure", "formula": f"max({value}, 0)"}
    case = trapped(seed, {"x": {"x": x}})
    changed = with_change(case, "x", value, DAYS[-1])
    verdict = verdict_on(changed)
    with changed.shown():
        is_claimed = verdict["kind"] == "equivalent"
        assert not is_claimed or settled(case) == settled(changed)


@seeds(len(TRAPS))
def test_cases_proved_to_have_no_gap_never_meet_one(seed):
    grain, value = TRAPS[seed % len(TRAPS)]
    first = {"per": ["shop", grain], "unit": "1", "when": f"{value} > 0", "formula": "1"}
    case = trapped(seed, {"x": {"x": first}, "y": {"x": {"when": f"{value} == 0", "formula": "2"}}})
    doubted = [own.dates for own in case.rulebook().check() if own.code in ("gap", "undecided")]
    with case.shown():
        try:
            settled(case)
        except InforceError as error:
            assert {own.code for own in error.diagnostics} == {"gap"}
            ends = [re.findall(r"[\d-]{10}", dates)[-1] if " to " in dates else "9999" for dates in doubted]
            assert any(end >= ("2024-02-29" if grain == "period" else "2024-02-01") for end in ends)
