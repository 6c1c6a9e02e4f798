"""Energinet's own scenario tests, whose files may not be copied into the project.

Each `when` folder is settled as it is, beside one small table made from its calculation_arguments.yml. Each `then` file
holds several results under Energinet's headings, so it is split into one stated table for each, for `compare`.
"""

import csv
import json
import shutil
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
import yaml
from helpers import ROOT, SHARED, inforce

RULEBOOK = ROOT / "examples" / "danish-wholesale"
SUITE = SHARED / "markets" / "denmark"
SCENARIOS = sorted(when.parent for when in SUITE.rglob("when") if when.is_dir())
TRANSITION = "quarterly-resolution-transition-datetime"
KEYS = (
    "grid_area_code",
    "neighbor_grid_area_code",
    "energy_supplier_id",
    "balance_responsible_party_id",
    "charge_code",
    "charge_type",
    "charge_owner_id",
    "metering_point_type",
    "settlement_method",
)
pytestmark = pytest.mark.skipif(not SUITE.is_dir(), reason="Energinet's scenarios are not here")


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).astimezone(ZoneInfo("Europe/Copenhagen"))


def write_table(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def flags_for(arguments, whole_month):
    start, end = local(arguments["period-start-datetime"]), local(arguments["period-end-datetime"])
    last = end - timedelta(seconds=1)
    flags = ["--period", f"{start:%Y-%m}..{last:%Y-%m}" if whole_month else f"{start:%F}..{last:%F}"]
    if TRANSITION in arguments:
        moment = local(arguments[TRANSITION])
        # An amendment starts with a day, and must leave a calculation that ends by the transition in hours.
        day = max(moment.date(), last.date() + timedelta(days=1)) if end <= moment else moment.date()
        flags += ["--with", f"QUARTER-HOURS@{day}"]
    return flags


def stated_results(then):
    """Each output's rows. A file with none says that its results are zero everywhere."""
    results = {}
    for path in sorted(then.glob("*_results/*.csv")):
        name = path.stem if path.stem.startswith("total_") else path.stem.removesuffix("_per_co_es")
        reader = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(), delimiter=";")
        rows = [row for row in reader if any(row.values())]
        column = "amount" if "amount" in reader.fieldnames else "quantity"
        results[name] = [stated_row(name, row, row[column]) for row in rows]
        if "price" in reader.fieldnames:
            results[f"{name}_quantity"] = [stated_row(name, row, row["quantity"]) for row in rows]
            results[f"{name}_unpriced"] = [stated_row(name, row, row["quantity"]) for row in rows if not row["amount"]]
    return results


def stated_row(name, row, value):
    keys, start = {key: row[key] for key in KEYS if row.get(key)}, local(row["time"])
    if "settlement_method" in row:
        keys["settlement_method"] = row["settlement_method"] or "none"
    time = {"period": f"{start:%Y-%m}"} if "monthly" in name else {"start": start.isoformat()}
    return keys | time | {"value": value or 0}


def settle_and_compare(data, flags, results, folder):
    run, stated = folder / "run", folder / "stated"
    stated.mkdir(parents=True)
    settled = inforce("settle", data, "--rulebook", RULEBOOK, *flags, "--only", ",".join(results), "--out", run)
    assert settled.code == 0, settled.err
    for name, rows in results.items():
        if rows and name.endswith("_unpriced"):
            assert f"the {name.removesuffix('_unpriced').replace('_', ' ')} has no price" in settled.err
        if rows:
            write_table(stated / f"{name}.csv", rows)
        else:
            (stated / f"{name}.csv").write_text((run / f"{name}.csv").read_text().splitlines()[0])

    compared = inforce("compare", run, stated, "--format", "json")
    assert compared.err == ""
    report = json.loads(compared.out)
    assert report["outputs"].keys() == results.keys()
    # A note would say that a result was added up over a key, and not compared row by row.
    assert report["notes"] == []
    # For a figure, compare also lists a zero that only one side has a row for.
    differences = [
        (name, row)
        for name, output in report["outputs"].items()
        for row in output["differences"]
        if Fraction(row["run"] or 0) != Fraction(row["other"] or 0)
    ]
    assert differences == []


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.name)
def test_scenario(scenario, tmp_path):
    data = tmp_path / "data"
    shutil.copytree(scenario / "when", data, copy_function=shutil.copyfile, ignore=shutil.ignore_patterns("*.yml"))
    data.chmod(0o755)
    (arguments,) = yaml.load((scenario / "when" / "calculation_arguments.yml").read_bytes(), yaml.BaseLoader)
    period = {"from_date": arguments["period-start-datetime"], "to_date": arguments["period-end-datetime"]}
    write_table(data / "calculation.csv", [{"grid_area_code": area} | period for area in arguments["grid-areas"]])

    results = stated_results(scenario / "then")
    assert results
    # Monthly amounts need the whole month, whose other days may lie across the transition from the calculation.
    for folder, monthly in (("days", False), ("month", True)):
        if part := {name: rows for name, rows in results.items() if ("monthly" in name) == monthly}:
            settle_and_compare(data, flags_for(arguments, monthly), part, tmp_path / folder)
