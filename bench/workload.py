"""Invented five-minute data for the benchmark: 60% dispatchable, 34% non-dispatchable and 6% intertie points."""

from __future__ import annotations

import sys
from decimal import Decimal
from pathlib import Path

import polars as pl

from inforce.calendar import Cycle, Span, day_number, parse_span

ZONES = ["ON", *(f"Z{number:02d}" for number in range(1, 15))]


def generate(folder: Path, points: int, periods: str, suffix: str, rules: str) -> None:
    """One file for each table and month, for the rules `ontario` or `shares`. Three participants own ten points."""
    owners = points * 3 // 10
    kinds = ["dispatchable"] * 30 + ["non_dispatchable"] * 17 + ["intertie"] * 3
    register = pl.DataFrame(
        {
            "point": [f"P{number:05d}" for number in range(points)],
            "kind": [kinds[number % 50] for number in range(points)],
            "zone": [ZONES[1 + number // 50 % 14] if number % 50 >= 47 else "ON" for number in range(points)],
            "participant": [f"MP{number % owners:04d}" for number in range(points)],
        }
    )
    for period in Cycle().numbers(parse_span(periods)):
        times, name = _times(Cycle().days(period)), Cycle().text(period) + suffix
        table, rows = ("prices", _prices(times)) if rules == "ontario" else ("costs", _costs(times))
        _write(rows, folder / table / name)
        _write(_meter(times, register.lazy()), folder / "meter" / name)
    if rules == "ontario":
        register.drop("participant").write_csv(folder / "points.csv")


def _times(span: Span) -> pl.LazyFrame:
    slot = pl.int_range(day_number(span.first) * 288, (day_number(span.last) + 1) * 288)
    return pl.select(
        date=(slot // 288).cast(pl.Int32).cast(pl.Date), hour=slot % 288 // 12 + 1, interval=slot % 12 + 1, slot=slot
    ).lazy()


def _noise(seed: pl.Expr, size: int) -> pl.Expr:
    """From 0 up to `size`, and the same with every version of Polars."""
    mixed = seed % 2_147_483_647 * 48_271 % 2_147_483_647
    return (mixed * mixed + seed) % 2_147_483_647 % size


def _decimal(whole: pl.Expr, places: int) -> pl.Expr:
    return (whole.cast(pl.Decimal(18, 0)) * pl.lit(Decimal(1).scaleb(-places))).cast(pl.Decimal(18, places))


def _prices(times: pl.LazyFrame) -> pl.LazyFrame:
    rows = times.join(pl.LazyFrame({"zone": ZONES}).with_row_index("z"), how="cross", maintain_order="left_right")
    seed = pl.col("slot") * 15 + pl.col("z")
    congestion = pl.when((pl.col("z") > 0) & (_noise(seed, 3) == 0)).then(_noise(seed + 7, 4000) - 2000).otherwise(0)
    price = _decimal(_noise(pl.col("slot"), 12_000) - 3000 + congestion, 2)
    return rows.select("date", "hour", "interval", "zone", price=price)


def _costs(times: pl.LazyFrame) -> pl.LazyFrame:
    return times.select("date", "hour", "interval", pot=_decimal(_noise(pl.col("slot"), 1_000_000) - 100_000, 2))


def _meter(times: pl.LazyFrame, register: pl.LazyFrame) -> pl.LazyFrame:
    rows = times.join(register.with_row_index("p"), how="cross", maintain_order="left_right")
    energy = _noise(pl.col("slot") * 10_007 + pl.col("p"), 30_000)
    injects = (pl.col("kind") != "non_dispatchable") & (pl.col("p") % 3 > 0)
    return rows.select(
        *("date", "hour", "interval", "participant", "point"),
        injected=_decimal(pl.when(injects).then(energy).otherwise(0), 3),
        withdrawn=_decimal(pl.when(injects).then(0).otherwise(energy), 3),
    )


def _write(rows: pl.LazyFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".csv":
        rows.sink_csv(path)
    else:
        rows.sink_parquet(path)


if __name__ == "__main__":
    generate(Path(sys.argv[1]), int(sys.argv[2]), *sys.argv[3:])
