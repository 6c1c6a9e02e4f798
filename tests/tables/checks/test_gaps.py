"""Lost rows in a table that names no series, around a day of 50 half-hours."""

import pytest
from books import book, provision, variable
from helpers import inforce, write_files

DAYS = {"2027-10-30": 48, "2027-10-31": 50}
MIXED = {"date": "date", "number": "n", "minutes": "30"}


def warned(folder, is_lost, keys=("site",), **fields):
    columns = {"energy": {"unit": "MWh", "decimals": "0", "absent": "zero"}}
    meter = {"keys": ["interval", *keys], "time": {"date": "date", "number": "n"}, "columns": columns, **fields}
    formula = f"rate * sum(meter.energy, over = [{', '.join(['interval', *keys[1:]])}])"
    book(
        folder,
        provisions=[provision("energy", {"charge": variable(formula, ["site", "date"], output="amount")})],
        calendar={"interval_minutes": "30", "zone": "Europe/London"},
        dimensions={key: {} for key in keys},
        tables={"meter": meter},
        party="site",
    )
    rows = [(day, n, id) for day, count in DAYS.items() for n in range(1, count + 1) for id in "AB"]
    lines = [f"{day},{n},{f'{id},' * len(keys)}1\n" for day, n, id in rows if not is_lost(day, n, id)]
    write_files(folder, {"data/meter.csv": f"date,n,{','.join(keys)},energy\n" + "".join(lines)})
    period = "..".join(DAYS)
    done = inforce("settle", folder / "data", "--rulebook", folder, "--period", period, "--out", folder / "run")
    assert done.code == 0
    return done.err


@pytest.mark.parametrize(
    ("is_lost", "keys", "words"),
    [
        (lambda day, n, id: n > 48, ["site"], "gaps, which count as zero, for 2 sites: A lacks 2027-10-31 hour 25"),
        (lambda day, n, id: n > 48, ["site", "use"], "meter has no rows for 2027-10-31 hour 25 interval 1"),
        (lambda day, n, id: (n, id) == (3, "B"), ["site"], "B lacks 2027-10-30 hour 2 interval 1 and 1 more"),
        (lambda day, n, id: day == "2027-10-30", ["site"], "meter has no rows for 2027-10-30, which"),
    ],
    ids=range(4),
)
def test_a_nearly_full_table_is_warned_of_and_so_is_the_party(tmp_path, is_lost, keys, words):
    assert words in warned(tmp_path, is_lost, keys)
    inforce("statements", tmp_path / "run", "--party", "B", "--out", tmp_path / "out")
    assert "as zero" in (tmp_path / "out/2027-10/B.html").read_text()


def test_a_whole_or_thin_or_sparse_table_is_not(tmp_path):
    assert "no-rows" not in warned(tmp_path / "whole", lambda day, n, id: False)
    assert "no-rows" not in warned(tmp_path / "thin", lambda day, n, id: n > 30)
    assert "no-rows" not in warned(tmp_path / "sparse", lambda day, n, id: n > 48, sparse="true")
    assert "no-rows" not in warned(tmp_path / "mixed", lambda day, n, id: id == "B" and n % 2 == 0, time=MIXED)


def test_an_hourly_meter_among_shorter_ones_is_held_to_its_own_spacing(tmp_path):
    lost = ("2027-10-30", 3)
    err = warned(tmp_path, lambda day, n, id: id == "B" and (n % 2 == 0 or (day, n) == lost), time=MIXED)
    assert "for 1 site: B lacks 2027-10-30 hour 2 interval 1\n" in err
    inforce("statements", tmp_path / "run", "--party", "B", "--out", tmp_path / "out")
    assert "B lacks 1 interval in 2027-10-30." in (tmp_path / "out/2027-10/B.html").read_text()


def test_hours_that_are_numbered_as_intervals(tmp_path):
    err = warned(tmp_path, lambda day, n, id: day == "2027-10-30" and n > 24)
    assert "meter numbers its rows for 2027-10-30 as if each were 60 minutes, but each is read as 30" in err


@pytest.mark.parametrize(("lost", "is_warned"), [({15}, True), (set(), False), (set(range(6, 32, 7)), False)])
def test_a_table_by_date_that_lacks_only_a_few_days_is_warned_of(tmp_path, lost, is_warned):
    columns = {"energy": {"unit": "MWh", "decimals": "0", "absent": "zero"}}
    charge = variable("rate * meter.energy", ["site", "date"], output="amount")
    meter = {"keys": ["date", "site"], "columns": columns}
    book(tmp_path, provisions=[provision("energy", {"charge": charge})], tables={"meter": meter})
    lines = "".join(f"2027-10-{day:02},A,1\n" for day in range(1, 32) if day not in lost)
    write_files(tmp_path, {"data/meter.csv": f"date,site,energy\n{lines}"})
    done = inforce(
        "settle", tmp_path / "data", "--rulebook", tmp_path, "--period", "2027-10", "--out", tmp_path / "run"
    )
    assert (done.code, "meter has no rows for 2027-10-" in done.err) == (0, is_warned)


def test_one_of_a_few_ids_loses_most_of_its_rows(tmp_path):
    assert "B lacks 2027-10-30 hour 3" in warned(tmp_path, lambda day, n, id: id == "B" and n > 4)


@pytest.mark.parametrize(
    ("listed", "lost", "is_warned"), [("ABC", 0, True), ("ABC", 1, True), ("AB", 0, False), ("ABCDE", 0, False)]
)
def test_an_id_of_the_register_has_no_rows(tmp_path, listed, lost, is_warned):
    meter = {"keys": ["hour", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "0", "absent": "zero"}}}
    charge = variable("rate * sum(meter.energy, over = hour)", ["site", "date"], output="amount")
    rules = book(
        tmp_path,
        provisions=[provision("energy", {"charge": charge})],
        calendar={"interval_minutes": "60", "period": "day"},
        dimensions={"site": {"listed_in": "sites"}},
        tables={"meter": meter, "sites": {"keys": ["site"]}},
    )
    rows = [f"2027-10-30,{hour},{id},1" for id in "AB" for hour in range(1, 25)][lost:]
    files = {"meter.csv": "\n".join(["date,hour,site,energy", *rows]), "sites.csv": "\n".join(["site", *listed])}
    run = rules.settle(write_files(tmp_path / "data", files), "2027-10-30")
    found = [own.message for own in run.warnings if "register" in own.message]
    assert found == ["meter has no rows in 2027-10-30 for 1 site of the register, which counts as zero: C"] * is_warned


def retail(folder, is_lost, shop=lambda site, node, hour: site, sites="AB", **fields):
    """Sites A and B take energy at two nodes each, all day."""
    columns = {"energy": {"unit": "MWh", "decimals": "0", "absent": "zero"}}
    charge = variable("rate * sum(meter.energy, over = [hour, node])", ["site", "date"], output="amount")
    rules = book(
        folder,
        provisions=[provision("energy", {"charge": charge})],
        calendar={"interval_minutes": "60", "period": "day"},
        dimensions={"site": {"listed_in": "sites"}, "node": {}},
        tables={"meter": {"keys": ["hour", "site", "node"], "columns": columns, **fields}, "sites": {"keys": ["site"]}},
        party="site",
    )
    keys = [(site, node, hour) for site, node in ("AX", "AY", "BY", "BZ") for hour in range(1, 25)]
    rows = [f"2027-10-30,{key[2]},{shop(*key)},{key[1]},1" for key in keys if not is_lost(*key)]
    files = {"meter.csv": "\n".join(["date,hour,site,node,energy", *rows]), "sites.csv": "\n".join(["site", *sites])}
    run = rules.settle(write_files(folder / "data", files), "2027-10-30")
    run.save(folder / "run")
    return [own.message for own in run.warnings]


@pytest.mark.parametrize("fields", [{}, {"series": "site"}, {"series": "node"}], ids=["none", "site", "node"])
@pytest.mark.parametrize(("lost", "words"), [([5], "hour 5"), (range(13, 25), "hour 13 to 2027-10-30 hour 24")])
def test_a_gap_that_an_ids_other_rows_would_hide(tmp_path, fields, lost, words):
    assert retail(tmp_path, lambda site, node, hour: (site, node) == ("B", "Y") and hour in lost, **fields) == [
        f"meter has gaps, which count as zero, for 1 combination: site B, node Y lacks 2027-10-30 {words}"
    ]
    assert inforce("statements", tmp_path / "run", "--out", tmp_path / "out").code == 0
    pages = {page.stem: page.read_text() for page in (tmp_path / "out").glob("*/[AB].html")}
    assert f"site B, node Y lacks {len(lost)} hour" in pages["B"] and "lacks" not in pages["A"]


@pytest.mark.parametrize("fields", [{}, {"series": "site"}, {"series": "node"}], ids=["none", "site", "node"])
def test_a_change_of_hands_or_an_occasional_trade_is_no_gap(tmp_path, fields):
    def shop(site, node, hour):
        return "B" if node == "X" and hour > 22 else site

    assert not retail(tmp_path / "moved", lambda *_: False, shop, **fields)
    assert not retail(tmp_path / "trade", lambda site, node, hour: (site, node) == ("B", "Y") and hour > 3, **fields)


def test_a_gap_of_the_whole_series_is_named_once(tmp_path):
    (message,) = retail(tmp_path, lambda site, node, hour: (site, hour) == ("B", 5), series="site")
    assert message.endswith("for 1 site: B lacks 2027-10-30 hour 5")


@pytest.mark.parametrize(("sites", "count"), [("ABC", 1), ("ABCDEFG", 0)])
def test_most_of_a_small_register_has_no_rows(tmp_path, sites, count):
    found = retail(tmp_path, lambda site, node, hour: site == "B", sites=sites, series="site")
    assert [own.endswith("which counts as zero: B and C") for own in found] == [True] * count
