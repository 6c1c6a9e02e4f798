"""A run of an invented market, and a way to compare a statement with it."""

import pytest
from books import CENTS, book, provision, variable
from helpers import write_files

from inforce import compare

METER = "date,hour,site,energy\n2027-01-13,1,A,10\n2027-01-13,2,A,1200.5\n2027-01-14,1,A,3\n2027-01-13,1,B,7\n"
METER += "2027-01-13,1,OAK,2\n"
HOURLY = ["site", "hour"]
RULE = provision(
    "energy",
    {
        "energy": variable("rate * meter.energy", HOURLY, output="amount", round=CENTS, description="Energy charge"),
        "uplift": variable("sum(energy, over = hour) / 10", ["site", "date"], output="amount", round=CENTS),
        "rebate": variable("-sum(uplift, over = date)", ["site", "period"], output="amount", round=CENTS),
    },
)


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    folder = write_files(tmp_path_factory.mktemp("market"), {"data/meter.csv": METER})
    meter = {"keys": ["hour", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}}
    fields = {"party": "site", "tables": {"meter": meter}, "dimensions": {"site": {}, "point": {}}}
    book(folder / "book", provisions=[RULE], **fields).settle(folder / "data", "2027-01").save(folder / "run")
    return folder / "run"


@pytest.fixture
def check(run, tmp_path):
    def compared(text, mapping=None, name="statement.csv", **options):
        write_files(tmp_path, {name: text, "map.yaml": f"format: 1\nfiles:\n- {{file: '*', {mapping}}}\n"})
        given = {"parties": "A", "mapping": mapping and tmp_path / "map.yaml"} | options
        return compare(run, tmp_path / name, **given).as_json()

    return compared
