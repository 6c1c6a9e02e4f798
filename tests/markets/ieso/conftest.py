import csv

import pytest
from helpers import inforce, write_files


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, **reports):
        write_files(tmp_path, reports)
        return inforce("import", *reports, "--into", "data", *flags)

    return run


@pytest.fixture
def rows(tmp_path):
    def rows(table):
        files = sorted((tmp_path / "data" / table).glob("*.csv"))
        found = [row for file in files for row in csv.DictReader(file.read_text().splitlines())]
        return [",".join(cell for name, cell in row.items() if name != "source") for row in found]

    return rows
