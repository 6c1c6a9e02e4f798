"""Another package adds an invented market."""

import json
import sys

import pytest
from helpers import inforce, write_files

READER = """
    from inforce.markets import Read, Summary, Written

    def read(files, folder, dates=None):
        folder.mkdir()
        (folder / "tolls.csv").write_text(files[0].read_text().replace("|", ","))
        read = Read("tolls", [files[0].name], "2030-01-01", [])
        return Summary([read], [Written("tolls", ["tolls.csv"], 1, "2030-01-01")], notes=[f"Dates: {dates}"])
"""


def package(name, *entries):
    return {
        f"{name}-1.dist-info/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n",
        f"{name}-1.dist-info/entry_points.txt": "\n".join(["[inforce.markets]", *entries]),
    }


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    files = {
        **package("lakes", "lakeland = lakes:read", "broken = lakes:absent", "twice = lakes:read"),
        **package("ponds", "twice = lakes:read"),
        "lakes.py": READER,
        "tolls.txt": "date|toll\n2030-01-01|2.50\n",
        "hoep.csv": "Date,Hour,HOEP\n" + "".join(f"2014-03-20,{hour},10\n" for hour in range(1, 25)),
    }
    monkeypatch.syspath_prepend(write_files(tmp_path, files))
    monkeypatch.chdir(tmp_path)
    yield
    sys.modules.pop("lakes", None)


def test_added_market_is_imported(tmp_path):
    done = inforce("import", "tolls.txt", "--into", "data", "--market", "lakeland", "--dates", "dmy")
    assert done.code == 0
    assert "tolls.csv" in done.out
    assert "Dates: dmy" in done.out
    assert (tmp_path / "data/tolls.csv").read_text() == "date,toll\n2030-01-01,2.50\n"


@pytest.mark.parametrize("flags", [[], ["--market", "ieso"], ["--hoep-for", "NY", "--blank-as-ontario"]])
def test_own_market_is_read_as_before(flags):
    summary = json.loads(inforce("import", "hoep.csv", "--into", "data", "--format", "json", *flags).out)
    assert list(summary) == ["read", "written", "repeated", "notes"]
    assert summary["written"][0]["files"] == ["HOEP/ieso-hoep-2014.csv"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["lakland"], "Did you mean lakeland?"),
        (["lakeland", "--hoep-for", "NY"], "does not take --hoep-for"),
        (["broken"], "Install lakes again."),
        (["twice"], "lakes and ponds each add a market named 'twice'"),
    ],
)
def test_refusals_write_nothing(tmp_path, flags, message):
    done = inforce("import", "tolls.txt", "--into", "data", "--market", *flags)
    assert done.code == 2
    assert message in done.err
    assert not (tmp_path / "data").exists()
