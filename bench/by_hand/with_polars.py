"""NEMSC under MR-00393 in hand-written Polars: exact, with checks for repeated rows and missing prices."""

import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl

# The floor under exports falls to the lowest market price on 2013-09-11.
FLOOR_CENTS = pl.when(pl.col("slot") < (date(2013, 9, 11) - date(1970, 1, 1)).days * 288).then(-400).otherwise(-200_000)
data, out = Path(sys.argv[1]), Path(sys.argv[2])


def scan(path: Path, decimals: dict[str, int]) -> pl.LazyFrame:
    """With one integer for the time, and numbers as whole cents or kWh."""
    types = {"date": pl.Date(), "hour": pl.Int32(), "interval": pl.Int32()}
    numbers = {name: pl.Decimal(18, places) for name, places in decimals.items()}
    rows = pl.scan_csv(path, schema_overrides={**types, **numbers}) if path.suffix == ".csv" else pl.scan_parquet(path)
    slot = pl.col("date").cast(pl.Int32) * 288 + (pl.col("hour") - 1) * 12 + pl.col("interval") - 1
    whole = pl.col(*decimals).to_physical().cast(pl.Int64)
    return rows.with_columns(whole, slot=slot.cast(pl.Int32)).drop("date", "hour", "interval")


points = pl.read_csv(data / "points.csv").with_row_index("p")


def month(name: str) -> pl.LazyFrame:
    prices = scan(data / "prices" / name, {"price": 2}).collect()
    if prices.select("slot", "zone").is_duplicated().any() or points["point"].is_duplicated().any():
        sys.exit("repeated row")

    # Each kind of point in each zone has one pair of prices for an interval.
    classes = points.select("kind", "zone").unique().with_row_index("c")
    twelve = pl.col("ontario").sum().over(pl.col("slot") // 12)
    hoep = pl.when(pl.len().over(pl.col("slot") // 12) == 12).then(twelve.sign() * ((twelve.abs() + 6) // 12))
    ontario = prices.filter(zone="ON").select("slot", ontario="price").with_columns(hoep=hoep)
    price, kind = pl.col("price"), pl.col("kind")
    paid = pl.when(kind == "non_dispatchable").then("hoep").otherwise(price)
    floored = (
        pl.when(price >= pl.col("ontario")).then(price.clip(FLOOR_CENTS)).when(price < pl.col("ontario")).then(price)
    )
    charged = pl.when(kind == "intertie").then(floored).otherwise(paid)
    rates = classes.join(prices, on="zone").join(ontario, on="slot", how="left")
    rates = rates.select(key=pl.col("slot") * classes.height + pl.col("c").cast(pl.Int32), paid=paid, charged=charged)

    register = points.join(classes, on=["kind", "zone"]).select("point", "p", "c")
    meter = (
        scan(data / "meter" / name, {"injected": 3, "withdrawn": 3})
        .join(register.lazy(), on="point", how="left")
        .with_columns(key=pl.col("slot") * classes.height + pl.col("c").cast(pl.Int32))
        .join(rates.lazy(), on="key", how="left")
        .select(
            pl.col("participant").cast(pl.Categorical),
            "slot",
            "p",
            amount=pl.col("paid") * pl.col("injected") - pl.col("charged") * pl.col("withdrawn"),
        )
        .collect(engine="streaming")
    )
    if meter["amount"].has_nulls():
        sys.exit("missing price or point")
    owner = pl.col("participant").to_physical().cast(pl.Int64)
    row = (pl.col("slot").cast(pl.Int64) * points.height + pl.col("p")) * 2**20 + owner
    if meter.select(row.n_unique()).item() < meter.height:
        sys.exit("repeated row")

    total, hour = pl.col("amount"), pl.col("hour")
    cents = total.sign() * ((total.abs() + 500) // 1000)
    return (
        meter.lazy()
        .group_by("participant", hour=pl.col("slot") // 12)
        .agg(total.sum())
        .select(
            "participant",
            date=(hour // 24).cast(pl.Date),
            hour=hour % 24 + 1,
            value=cents.cast(pl.Decimal(18, 0)) * Decimal("0.01"),
        )
    )


with out.open("wb") as file:
    for number, path in enumerate(sorted((data / "meter").iterdir())):
        month(path.name).sink_csv(file, include_header=not number)
