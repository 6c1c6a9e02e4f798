"""Times an invented October under examples/danish-wholesale, to show that the cost follows the readings.

Every point has a contract and a link to an hourly tariff, both with no end, and one point in ten changes supplier.
Name numbers of points to run only those: python bench/denmark.py 1000
"""

from __future__ import annotations

import csv
import os
import sys
import tempfile
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from run import HERE, INFORCE, timed

RULEBOOK = HERE.parent / "examples" / "danish-wholesale"
HOURS = [f"{datetime(2023, 9, 30, 22) + timedelta(hours=hour):%Y-%m-%dT%H:%M:%SZ}" for hour in range(745)]
LONG_AGO, SWITCH, END = "2019-12-31T23:00:00Z", "2023-10-15T22:00:00Z", "2023-10-31T23:00:00Z"
CHARGE, TARIFF, PRICE = "charge_code,charge_type,charge_owner_id", "NET,tariff,GRID", Decimal("0.25")
POINT = "point,type,method,grid_area,resolution,from_area,to_area,parent,supplier,brp,from_date,to_date"


def write(path: Path, heading: str, lines: Iterable[str]) -> None:
    with path.with_suffix(".csv").open("w") as file:
        file.write(f"{heading}\n")
        file.writelines(f"{line}\n" for line in lines)


def contracts(points: int) -> Iterable[str]:
    yield f"LOSS,E17,D01,800,PT15M,,,,S0,B0,{LONG_AGO},"
    yield f"GAIN,E18,,800,PT15M,,,,S0,B0,{LONG_AGO},"
    for point in range(points):
        ranges = [(LONG_AGO, SWITCH), (SWITCH, "")] if point % 10 == 0 else [(LONG_AGO, "")]
        for turn, (first, end) in enumerate(ranges):
            supplier = (point + turn) % 20
            yield f"P{point},E17,D01,800,PT1H,,,,S{supplier},B{supplier % 4},{first},{end}"


def watt_hours(point: int, hour: int) -> int:
    return (point * 37 + hour * 101) % 2000


def write_month(data: Path, points: int, hours: range) -> None:
    data.mkdir()
    write(data / "calculation", "grid_area,from_date,to_date", [f"800,{HOURS[0]},{END}"])
    write(data / "metering_point_periods", POINT, contracts(points))
    write(data / "grid_loss_metering_points", "point", ["LOSS", "GAIN"])
    heading = f"{CHARGE},resolution,is_tax,from_date,to_date"
    write(data / "charge_price_information_periods", heading, [f"{TARIFF},PT1H,false,{LONG_AGO},"])
    links = (f"{TARIFF},P{point},1,{LONG_AGO}," for point in range(points))
    write(data / "charge_link_periods", f"{CHARGE},point,quantity,from_date,to_date", links)
    write(
        data / "charge_price_points", f"{CHARGE},charge_price,charge_time", (f"{TARIFF},{PRICE},{at}" for at in HOURS)
    )
    readings = (f"P{point},{watt_hours(point, at) / 1000},{HOURS[at]}" for point in range(points) for at in hours)
    write(data / "time_series_points", "point,quantity,observation_time", readings)


def measure(points: int, hours: range) -> str:
    with tempfile.TemporaryDirectory() as folder:
        data, run = Path(folder) / "data", Path(folder) / "run"
        write_month(data, points, hours)
        before = os.times()
        timing = timed([*INFORCE, "settle", data, "--rulebook", RULEBOOK, "--period", "2023-10", "--out", run])
        after = os.times()
        rows = csv.DictReader((run / "total_monthly_amounts_per_es.csv").read_text().splitlines())
        total = sum(Decimal(row["value"]) for row in rows)
    expected = PRICE * sum(watt_hours(point, hour) for point in range(points) for hour in hours) / 1000
    if total != expected:
        sys.exit(f"The suppliers owe {total} DKK in all, and should owe {expected}.")
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return f"{points:>8,}{points * len(hours):>12,}{timing.seconds:8.1f} s{cpu:8.1f} s{timing.gigabytes:7.2f} GB"


if __name__ == "__main__":
    print(f"{'Points':>8}{'Readings':>12}{'Time':>10}{'CPU':>10}{'Memory':>10}")
    for count in list(map(int, sys.argv[1:])) or [1_000, 10_000]:
        for step in (75, 1):
            print(measure(count, range(0, len(HOURS), step)), flush=True)
