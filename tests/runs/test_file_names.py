"""A run, and its statements, can be copied to Windows or to a disk that ignores case."""

import re
import shutil
import unicodedata
from fractions import Fraction

import polars as pl
from books import book, provision, variable
from helpers import write_files

from inforce import statements, verify

SITES = ["CON", "nul.txt", "end.", "a:b", "Elm", "ELM", "x" * 300, "x" * 301, "é", "É", "a/b", "COM¹"]
FILES = ["a:b", "Elm", "ELM", "con", "dot./one", "Sub/a", "SUB/a", "é", "e\u0301", "y" * 200, "why?", "lpt1 .x"]
QUANTITY = {"unit": "MWh", "decimals": "3", "absent": "zero"}


def assert_portable(folder):
    paths = [path.relative_to(folder).as_posix() for path in folder.rglob("*")]
    for name in {part for path in paths for part in path.split("/")}:
        assert not re.search(r'[<>:"\\|?*\x00-\x1f]|[. ]$', name), name
        assert not re.match(r"(?i)(con|prn|aux|nul|com[0-9¹]|lpt[0-9]) *(\.|$)", name), name
        assert len(name) <= 120, name
    assert len({unicodedata.normalize("NFC", path).casefold() for path in paths}) == len(paths)


def test_statements_results_rules_and_kept_inputs(tmp_path):
    amount = variable("rate * meter.energy", ["site", "date"], output="amount")
    provisions = [provision("energy", {"aux": amount, "fee": amount, "FEE": amount})]
    files = {f"rules/{name}.yaml": "provisions: []\n" for name in ("prn", "a:b", "Rules")}
    rules = book(tmp_path / "book", provisions=provisions, party="site", files=files)
    rows = {
        f"meter/{file}.csv": f"date,site,energy\n2027-01-01,{site},1\n" for file, site in zip(FILES, SITES, strict=True)
    }
    rules.settle(write_files(tmp_path / "data", rows), "2027-01-01").save(tmp_path / "run", keep_inputs=True)
    shutil.rmtree(tmp_path / "data")
    written = statements(tmp_path / "run", tmp_path / "out").as_json()["statements"]
    assert len(written) == len(list((tmp_path / "run/statements/2027-01").iterdir())) == len(SITES)
    assert_portable(tmp_path / "run")
    assert_portable(tmp_path / "out")
    assert verify(tmp_path / "run") == ()


def test_frames_and_closing_position(tmp_path):
    tables = {
        "aux": {"keys": ["date", "site"], "columns": {"energy": QUANTITY}},
        "con": {"keys": ["period"], "optional": "true", "columns": {"held": QUANTITY}},
    }
    formula = "previous(stock) + sum(aux.energy, over = [site, date])"
    stock = variable(formula, unit="MWh", output="figure", stated_in="con.held", opens_at="0")
    rules = book(tmp_path / "book", provisions=[provision("stock", {"stock": stock})], tables=tables)
    opening = None
    for month in ("2027-01", "2027-02"):
        frames = {"aux": pl.DataFrame({"date": f"{month}-01", "site": "A", "energy": ["2"]})}
        run = rules.settle(frames, month, opening=opening)
        run.save(opening := tmp_path / month)
        assert_portable(opening)
        assert verify(opening) == ()
    assert Fraction(run.results["stock"]["value"][0]) == 4
