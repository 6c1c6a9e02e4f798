"""Whatever goes wrong, no partial run is left and no earlier one is harmed. Past a limit comes a refusal."""

import re
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from books import as_yaml, book, book_files, charge, daily_meter, faults, provision, variable
from helpers import inforce, write_files
from tables.reading import workbook

from inforce.files.atomic import require_spared
from inforce.runs import folder as run_folder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and resource limits")

# Runs the command under caps, after a line of the test's own.
PROGRAM = """
import os, resource, signal, sys
resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ["POLARS_MAX_THREADS"] = "2"
from inforce.cli import main
{first}
main()
"""


def program(*arguments, first=""):
    command = [sys.executable, "-B", "-c", PROGRAM.format(first=first), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.fixture
def settle(tmp_path):
    rules, data = write_files(tmp_path / "book", book_files()), daily_meter(tmp_path)
    return ["settle", data, "--rulebook", rules, "--period", "2027-01"]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "runs").mkdir()
    return tmp_path / "runs" / "run"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -signal.SIGKILL)])
def test_a_stopped_run_leaves_the_earlier_one(settle, run, name, code):
    inforce(*settle, "--out", run)
    before = contents(run)
    # The signal comes when every file is written but the record.
    stop = f"import {run_folder.__name__} as own; own.require_unchanged = lambda _: signal.raise_signal(signal.{name})"
    stopped = program(*settle, "--out", run, "--replace", "--set", "rate=2", first=stop)
    assert (stopped.returncode, stopped.stderr.strip(), contents(run)) == (code, "", before)
    # Only a kill that cannot be caught leaves anything: a hidden folder with no record, which is no run.
    left = [(path.name[:13], (path / "record.json").exists()) for path in run.parent.iterdir() if path != run]
    assert left == [(".run.partial-", False)] * (name == "SIGKILL")
    assert inforce(*settle, "--out", run, "--replace").code == 0


def test_a_full_disk(settle, run):
    inforce(*settle, "--out", run)
    before = contents(run.parent)
    full = program(*settle, "--out", run, "--replace", first="resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))")
    assert (full.returncode, contents(run.parent)) == (1, before)
    assert full.stderr.startswith("error[file]: nothing was written: File too large")


def test_printing_to_a_full_disk():
    full = program("--version", first="os.dup2(os.open('/dev/full', os.O_WRONLY), 1)")
    assert (full.returncode, full.stderr[:37]) == (1, "error[file]: the output is incomplete")


def test_of_two_runs_aimed_at_one_folder_the_first_to_finish_is_kept(settle, run, monkeypatch):
    def rival(_):
        monkeypatch.undo()
        assert inforce(*settle, "--out", run, "--set", "rate=2").code == 0

    monkeypatch.setattr(run_folder, "require_unchanged", rival)
    assert inforce(*settle, "--out", run).err.startswith("error[exists]")
    assert list(run.parent.iterdir()) == [run]
    assert ",2," in (run / "charge.csv").read_text().replace(".00", "")
    assert inforce("verify", run).code == 0


def test_an_input_that_changes_during_a_run(settle, run, monkeypatch):
    def change(*_):
        daily_meter(settle[1].parent, days=3)
        return ()

    monkeypatch.setattr(run_folder, "_rules_used", change)
    assert inforce(*settle, "--out", run).err.startswith("error[changed]")
    assert list(run.parent.iterdir()) == []


def test_a_report_spares_what_it_is_made_from(tmp_path):
    data = daily_meter(tmp_path)
    require_spared(data / "impact.csv", data, None)
    (fault,) = faults(require_spared, data / ".." / "data" / "meter.csv", data)
    assert fault.code == "exists"


def defining(formula, **others):
    defines = {name: variable(text, [], "1") for name, text in others.items()}
    defines["charge"] = variable(f"{formula} * rate * meter.energy", ["site", "date"], output="amount")
    return as_yaml({"provisions": [provision("energy", defines)]})


POWERS = {"a0": "9^12"} | {f"a{n + 1}": f"a{n}^12" for n in range(6)}
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}x]\n" for n in range(30))
FILES = {"size.yaml": b"a: b\n" * 1_000_000, "aliases.yaml": ALIASES, "nesting.yaml": "[" * 1_000_000}
DEEP, STEEP = ({"rules.yaml": defining(text)} for text in ("(" * 4000 + "1" + ")" * 4000, "9^999999999"))


@pytest.mark.parametrize("files", [FILES, DEEP, STEEP], ids=["files", "depth", "exponent"])
def test_rules_past_a_limit(settle, files):
    write_files(settle[3] / "rules", files)
    refused = program(*settle)
    assert sorted(re.findall(r"error\[limit\].*\n  at .*/(\w+\.yaml)", refused.stderr)) == sorted(files)


def test_a_chain_of_powers(settle):
    write_files(settle[3], {"rules/rules.yaml": defining("a6", **POWERS)})
    assert program(*settle).stderr.startswith("error[limit]: a2^12 needs more than 3,000 digits")


def test_a_workbook_with_a_far_off_cell(settle):
    (settle[1] / "meter.csv").unlink()
    rows = {"A1": ["date", "site", "energy"], "A2": ["2027-01-01", "A", 1], "XFD1048576": ["stray"]}
    write_files(settle[1], {"meter.xlsx": workbook(Sheet=rows)})
    refused = program(*settle)
    assert refused.stderr.startswith("error[limit]: the sheet reaches 1,048,576 rows and 16,384 columns")


def test_a_huge_setting_is_exact_or_refused(tmp_path):
    rules = book(tmp_path)
    for huge in ("9" * 18, "9" * 37, "9" * 40 + "." + "9" * 40):
        assert charge(rules, "2027-01", set={"rate": huge}) == 31 * Fraction(huge)
    for huge in ("9" * 41, "9" * 5000, "1e999999999"):
        assert faults(charge, rules, "2027-01", set={"rate": huge})[0].message.startswith("rate cannot be")
