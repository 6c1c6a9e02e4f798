"""What each format means by default, and the refusal to take a total whole at a shorter time."""

import pytest
from books import MANIFEST, amendment, as_yaml, book_files, faults, provision, variable
from helpers import inforce, write_files

from inforce import Rulebook
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.choices import Choices


def table(time, **units):
    columns = {name: {"unit": unit, "decimals": "3", "absent": "zero"} for name, unit in units.items()}
    return {"keys": [time, "site"], "columns": columns}


TABLES = MANIFEST["tables"] | {
    "month": table("period", fee="$", energy="MWh", price="$/MWh", demand="MW"),
    "hourly": table("hour", energy="MWh", price="$/MWh"),
    "fine": table("interval", energy="MWh", price="$/MWh"),
}
HELPERS = {
    "share": variable("if(month.energy > 0, meter.energy / month.energy, 0)", ["site", "date"], "1"),
    "days": variable("count(day_of_week(date) < 6, over = date)", unit="1"),
    "length": variable("duration(period)", unit="h"),
}


def write(folder, x, *amendments, format="2", **manifest):
    rules = [provision("p", {"x": x, **HELPERS})]
    return write_files(folder, book_files(*amendments, provisions=rules, format=format, tables=TABLES, **manifest))


def built(folder, added=()):
    timeline = Timeline(load_book(folder, added))
    return Analysis(timeline, timeline.versions[-1]).variable("x")


def test_each_format_has_its_defaults(tmp_path):
    x = variable("sum(month.fee, over = date)", ["site", "period"])
    implied = frozenset(["parameters_at", "keys", "repeats"])
    assert built(write(tmp_path, x, format="1")).cases[0].choices == Choices(
        "period-end", True, ("month.fee",), implied
    )
    x |= {"repeats": ["month.fee"]}
    assert built(write(tmp_path, x)).cases[0].choices == Choices("own-time", False, ("month.fee",))
    x |= {"parameters_at": "period-start", "keys": "all"}
    assert built(write(tmp_path, x, format="1")).cases[0].choices == Choices("period-start", False, ("month.fee",))


def replacing(formula, **fields):
    change = {"amend": "p", "based_on": "baseline", "defines": {"x": {"formula": formula}}}
    return amendment("A", "2027-06-01", change, **fields)


@pytest.mark.parametrize(
    ("added", "stated", "found"),
    [(False, {}, False), (False, {"format": "1"}, True), (True, {}, True), (True, {"format": "2"}, False)],
)
def test_a_formula_has_the_format_of_its_file(tmp_path, added, stated, found):
    rules = write(tmp_path / "book", variable("1"))
    write_files(tmp_path / "mine" if added else rules / "amendments", {"A.yaml": as_yaml(replacing("2", **stated))})
    assert built(rules, [tmp_path / "mine"] * added).cases[0].choices.keys_found is found


@pytest.mark.parametrize(
    ("time", "unit", "formula"),
    [
        ("date", "$", "month.fee * duration(date) / duration(period)"),
        ("date", "$", "month.fee * duration(date) / length"),
        ("interval", "MWh", "hourly.energy / duration(hour) * duration(interval)"),
        ("date", "$", "month.fee * meter.energy / month.energy"),
        ("date", "$", "month.fee * meter.energy / max(month.energy, 1)"),
        ("date", "$", "month.fee * share"),
        ("date", "$", "month.fee / days"),
        ("date", "$", "if(month.energy > 100, month.price * meter.energy, 0)"),
        ("hour", "MWh", "month.demand * duration(hour)"),
        ("date", "h", "duration(period) + length"),
        ("period", "$", "month.fee + sum(hourly.price * fine.energy, over = interval)"),
        ("period", "$", "sum(month.fee, over = period, from = period - 2, to = period)"),
    ],
)
def test_a_total_that_is_spread_or_compared_passes(tmp_path, time, unit, formula):
    assert built(write(tmp_path, variable(formula, ["site", time], unit))).warnings == ()


@pytest.mark.parametrize(
    ("time", "formula", "name", "longer", "shorter"),
    [
        ("date", "max(month.fee - 20, 0) / 28", "month.fee", "period", "date"),
        ("date", "rate * meter.energy + previous(month.fee)", "month.fee", "period", "date"),
        ("hour", "month.fee * duration(hour) / duration(date)", "month.fee", "period", "hour"),
        ("date", "sum(fine.price * hourly.energy, over = interval)", "hourly.energy", "hour", "interval"),
        ("date", "if(sum(hourly.energy, over = interval) > 1, 1, 0)", "hourly.energy", "hour", "interval"),
        (
            "date",
            "apportion(sum(month.fee, over = site), by = meter.energy, over = site, step = 1, order = ascending(site))",
            *("month.fee", "period", "date"),
        ),
    ],
)
def test_a_repeated_total_is_refused_and_in_format_1_warned_of(tmp_path, time, formula, name, longer, shorter):
    x = variable(formula, ["site", time])
    (fault,) = faults(built, write(tmp_path, x))
    assert fault.message == f"{name} is a total for each {longer}, and all of it is taken in every {shorter}"
    assert f"duration({shorter}) / duration({longer})" in fault.hint
    assert f"repeats: [{name}]" in fault.hint
    (warning,) = built(write(tmp_path, x, format="1")).warnings
    assert (warning.severity, warning.message) == ("warning", fault.message)
    assert built(write(tmp_path, x | {"repeats": [name]})).warnings == ()
    assert built(write(tmp_path, x, calendar={"interval_minutes": "5", "holds": ["$", "MWh"]})).warnings == ()


def test_repeats_names_only_what_is_read(tmp_path):
    x = variable("month.fee", ["site", "date"], repeats=["month.fee"])
    message = "'repeats' names month.fee, which the formula does not read"
    assert [own.message for own in faults(built, write(tmp_path, x | {"formula": "1"}))] == [message]
    assert [own.message for own in faults(built, write(tmp_path, x, replacing("1")))] == [message]
    assert built(write(tmp_path, x, replacing("1", format="1"))).warnings == ()


def test_choices_go_with_a_formula_that_is_removed(tmp_path):
    moved = {"insert": "q", "section": "s.2", "title": "Q", "defines": {"x": {"formula": "2"}}}
    removal = {"amend": "p", "based_on": "baseline", "remove": ["defines.x.formula"]}
    rules = write(tmp_path, variable("1", keys="found"), amendment("A", "2027-06-01", removal, moved))
    assert [case.choices for case in built(rules).cases] == [Choices()]


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("fine", "date,hour,site,energy,price\n2027-01-01,1,A,120,1\n"),
        ("y", "date,hour,site,value\n2027-01-01,1,A,120\n"),
    ],
)
def test_hourly_energy_is_not_repeated_in_each_interval_unasked(tmp_path, file, text):
    data = write_files(tmp_path / "data", {f"{file}.csv": text})
    defines = {
        "y": variable("fine.energy", ["site", "interval"], "MWh", output="amount"),
        "x": variable("sum(y, over = interval)", ["site", "date"], "MWh", output="amount"),
    }

    def settle(format, **calendar):
        manifest = {"format": format, "tables": TABLES, "calendar": {"interval_minutes": "15", **calendar}}
        rules = write_files(tmp_path / "book", book_files(provisions=[provision("p", defines)], **manifest))
        return Rulebook(rules).settle(data, "2027-01-01", only="x")

    (fault,) = faults(settle, "2")
    name = "energy" if file == "fine" else "y"
    assert fault.message == (
        f"there is no column 'interval', so each hour's {name} would count in full in each of its 4 intervals"
    )
    runs = settle("1"), settle("2", holds=["MWh"]), settle("2", spread=["MWh"])
    assert [run.totals["x"] for run in runs] == [480, 480, 120]
    assert [sum(own.code == "spread" for own in run.warnings) for run in runs] == [1, 0, 0]


def test_show_gives_the_choices(tmp_path):
    rules = write(
        tmp_path, variable("month.fee", ["site", "date"], parameters_at="period-start", repeats=["month.fee"])
    )
    shown = " ".join(inforce("show", "p", "--on", "2027-01-01", "--rulebook", rules).out.split())
    assert "takes the parameters of the period's first day; repeats all of month.fee at each shorter time" in shown
