"""The three amounts of bench/shares in hand-written Polars: exact, with checks for repeated rows and missing costs."""

import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import polars as pl

data, amount, out = Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3])
slot, energy, pot, cents = pl.col("slot"), pl.col("withdrawn"), pl.col("pot"), pl.col("cents")


def read(table: str, number: str, *ids: str) -> pl.DataFrame:
    """With one integer for the time, and the number as whole cents or kWh."""
    time = pl.col("date").cast(pl.Int32) * 288 + (pl.col("hour") - 1) * 12 + pl.col("interval") - 1
    columns = [pl.col(name).cast(pl.Categorical) for name in ids]
    rows = pl.scan_parquet(data / table).select(
        *columns, pl.col(number).to_physical().cast(pl.Int64), slot=time.cast(pl.Int32)
    )
    return rows.collect(engine="streaming")


def shares(time: pl.Expr) -> pl.DataFrame:
    """In floats. A sum that their error could carry across half a cent is worked out again in fractions."""
    loads = meter.lazy().group_by("slot").agg(load=energy.sum()).collect(engine="streaming")
    rates = costs.join(loads, on="slot", how="left").sort("slot")
    if (rates["load"] == 0).any():
        sys.exit("no load")
    term = pl.lit(rates["pot"] / rates["load"]).gather(slot - first) * energy
    terms = meter.lazy().select("participant", time=time, term=term)
    sums = terms.group_by("participant", "time").agg(
        total=pl.col("term").sum(), error=pl.col("term").abs().sum() * (pl.len() + 4) * 2.0**-52
    )
    total = pl.col("total")
    sure = (total - total.round()).abs() + pl.col("error") < 0.5
    sums = sums.select("participant", "time", cents=pl.when(sure).then(total.round().cast(pl.Int64)))
    found = sums.collect(engine="streaming")
    exact = found["cents"].clone()
    for at, who, when, _ in found.with_row_index().filter(cents.is_null()).iter_rows():
        own = meter.filter(pl.col("participant") == who, time == when).group_by("slot").agg(energy.sum())
        parts = own.join(rates, on="slot").select(pot * energy, "load")
        share = sum((Fraction(top, load) for top, load in parts.iter_rows()), Fraction())
        exact[at] = int(abs(share) + Fraction(1, 2)) * (1 if share > 0 else -1)
    return found.with_columns(exact)


def apportioned() -> pl.DataFrame:
    """Rounded down, and then a spare cent each for the largest remainders."""
    pots = costs.group_by(time=slot // 12).agg(pot.sum())
    hours = meter.lazy().group_by("participant", time=slot // 12).agg(energy.sum()).collect(engine="streaming")
    part, load = pot.abs() * energy, energy.sum().over("time")
    rows = hours.join(pots, on="time").with_columns(cents=part // load, remainder=part % load)
    if rows["cents"].has_nulls():
        sys.exit("no load")
    rows = rows.sort("time", "remainder", pl.col("participant").cast(pl.String), descending=[False, True, False])
    takes_one = pl.int_range(pl.len()).over("time") < pot.abs() - cents.sum().over("time")
    return rows.with_columns(cents=(cents + takes_one) * pot.sign())


costs, meter = read("costs", "pot"), read("meter", "withdrawn", "participant", "point")
first, last = costs.select(slot.min(), last=slot.max()).row(0)
point = pl.col("point").to_physical()
if costs.height != last - first + 1 or not meter["slot"].is_between(first, last).all():
    sys.exit("missing cost")
# Ticking off each point and time is quicker than hashing, which is needed only if a point has two owners at once.
width = meter.select(point.max()).item() + 1
cells = meter.lazy().select(((slot - first) * width + point).cast(pl.UInt32)).collect(engine="streaming").to_series()
ticked = pl.zeros(costs.height * width, pl.UInt8, eager=True).scatter(cells, 1).sum()
if costs["slot"].is_duplicated().any() or (ticked < meter.height and meter.drop("withdrawn").is_duplicated().any()):
    sys.exit("repeated row")

value, hour = cents.cast(pl.Decimal(18, 0)) * Decimal("0.01"), pl.col("time")
if amount == "shares_by_month":
    month = costs.select((slot.min() // 288).cast(pl.Date).dt.strftime("%Y-%m")).item()
    shares(slot * 0).select("participant", period=pl.lit(month), value=value).write_csv(out)
else:
    hourly = shares(slot // 12) if amount == "shares_by_hour" else apportioned()
    hourly.select("participant", date=(hour // 24).cast(pl.Date), hour=hour % 24 + 1, value=value).write_csv(out)
