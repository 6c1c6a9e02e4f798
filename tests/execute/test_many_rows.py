"""Large inputs take shortcuts. With their thresholds lowered, small ones must give the same results and errors."""

import random

import polars as pl
import pytest
from helpers import ROOT

from inforce import InforceError, Rulebook
from inforce.execute import aggregates, compiler
from inforce.execute import id_classes as classes
from inforce.tables import distinct as positions
from inforce.tables import scan as scanning
from inforce.tables.formats import sheets

RULES = Rulebook(ROOT)
KINDS = [("dispatchable", "ON"), ("non_dispatchable", "ON"), ("intertie", "NY"), ("intertie", "MICH")]


def tables(seed):
    draw = random.Random(seed)
    points = [{"point": f"P{n}", "kind": KINDS[n % 4][0], "zone": KINDS[n % 4][1]} for n in range(24)]
    times = [{"date": "2012-10-03", "hour": hour, "interval": part} for hour in range(1, 25) for part in range(1, 13)]
    prices = [
        {**time, "zone": zone, "price": f"{draw.uniform(-30, 30):.2f}"}
        for time in times
        for zone in ("ON", "NY", "MICH")
    ]
    flows = [
        {
            **time,
            "participant": f"M{n % 5}",
            "point": f"P{n}",
            "injected": f"{draw.uniform(0, 9):.3f}",
            "withdrawn": "1.5",
        }
        for time in times
        for n in range(24)
    ]
    draw.shuffle(flows)
    return {"points": points, "prices": prices, "meter": flows}


def outcome(folder):
    try:
        run = RULES.settle(folder, "2012-10-03", only="NEMSC")
    except InforceError as error:
        return str(error)
    return run.results["NEMSC"].rows(), [str(warning) for warning in run.warnings], run.assumptions


def last(table, **cells):
    return lambda data: data[table][-1].update(cells)


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@pytest.mark.parametrize(
    ("edit", "says"),
    [
        (last("meter"), None),
        (last("meter", injected="1.234567"), None),
        (last("meter", injected="987654321.125"), None),
        (last("meter", injected="0.12345678"), "was rounded"),
        (last("meter", hour=300), "hour cannot be '300'"),
        (last("meter", hour=25), "hour cannot be '25'"),
        (last("meter", injected="-1"), "injected is below 0"),
        (lambda data: data["meter"].append(dict(data["meter"][0])), "has a second row"),
        (lambda data: data["meter"].append(data["meter"][0] | {"participant": "OTHER"}), None),
        (lambda data: data["meter"].pop(), "meter has gaps"),
        (lambda data: data["prices"].pop(), "prices has no value for zone MICH"),
    ],
)
def test_shortcuts_change_nothing(edit, says, suffix, tmp_path, monkeypatch):
    data = tables(1)
    edit(data)
    for name, rows in data.items():
        frame = pl.DataFrame(rows)
        if suffix == ".csv":
            frame.write_csv(tmp_path / f"{name}.csv")
        else:
            numbers = pl.col("^(price|injected|withdrawn)$").cast(pl.Float64)
            frame.with_columns(numbers, pl.col("^date$").str.to_date()).write_parquet(tmp_path / f"{name}.parquet")
    plain = outcome(tmp_path)
    assert says in str(plain) if says else plain[1] == []
    taken = []
    for module, threshold in (
        (classes, "MANY_ROWS"),
        (positions, "_FEW_ROWS"),
        (scanning, "_LARGE"),
        (sheets, "_SMALL"),
    ):
        monkeypatch.setattr(module, threshold, 1)
    monkeypatch.setattr(aggregates, "_SLICE", 6000)
    monkeypatch.setattr(compiler, "by_class", lambda *given: taken.append(classes.by_class(*given)) or taken[-1])
    assert outcome(tmp_path) == plain
    assert any(taken) or isinstance(plain, str)
