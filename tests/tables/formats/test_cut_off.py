import pytest
from helpers import TARIFF, inforce, write_files

MAPPING = "format: 1\nfiles:\n  - {file: readings.csv, table: readings, columns: {who: customer}}\n"


def readings(last, customers=1, separator=",", value="1.250", heading="customer"):
    rows = [["2027-06-01", hour, f"C{who}", value] for who in range(customers) for hour in range(1, 25)]
    rows[-1][-1] = last
    return "\n".join(separator.join(map(str, row)) for row in [["date", "hour", heading, "energy"], *rows]).encode()


def warnings(folder, content, *flags):
    data = write_files(folder / "data", {"readings.csv": content})
    outcome = inforce("settle", data, "--rulebook", TARIFF, "--period", "2027-06", "--only", "monthly_energy", *flags)
    assert outcome.code == 0, outcome.err
    return outcome.err


@pytest.mark.parametrize(
    ("last", "form"),
    [("12.3", {}), ("1", {}), ("1.2", {"customers": 400}), ("12,3", {"separator": ";", "value": "1,25"})],
)
def test_file_that_stops_inside_a_number_draws_a_warning(tmp_path, last, form):
    assert f"the file may be cut off: it stops at '{last}'" in warnings(tmp_path, readings(last, **form))


def test_so_does_a_mapped_file(tmp_path):
    write_files(tmp_path, {"mapping.yaml": MAPPING})
    found = warnings(tmp_path, readings("1.2", heading="who"), "--mapping", tmp_path / "mapping.yaml")
    assert "the file may be cut off" in found


@pytest.mark.parametrize(
    "content",
    [readings("1.2\n"), readings("1.300"), readings("1", value="25"), readings("1").replace(b"1.250", b"1.5", 1)],
    ids=["line break", "as many decimals", "whole numbers", "any decimals"],
)
def test_whole_file_draws_none(tmp_path, content):
    assert "cut off" not in warnings(tmp_path, content)
