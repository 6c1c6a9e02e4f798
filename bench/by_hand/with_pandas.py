"""NEMSC under MR-00393 in hand-written pandas: in floats, with checks for repeated rows and missing prices."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

data, out = Path(sys.argv[1]), Path(sys.argv[2])


def read(table: str, ids: list[str], numbers: list[str]) -> pd.DataFrame:
    path = next((data / table).iterdir())
    if path.suffix == ".csv":
        types = dict.fromkeys(ids, pa.dictionary(pa.int32(), pa.string()))
        rows = csv.read_csv(path, convert_options=csv.ConvertOptions(column_types=types))
    else:
        rows = parquet.read_table(path, read_dictionary=ids)
    day, hour, interval = rows["date"].cast(pa.int32()), rows["hour"], rows["interval"]
    frame = rows.select(ids).to_pandas()
    frame["slot"] = day.to_numpy() * 288 + (hour.to_numpy() - 1) * 12 + interval.to_numpy() - 1
    return frame.assign(**{name: rows[name].cast(pa.float64()).to_numpy() for name in numbers})


points = pd.read_csv(data / "points.csv", index_col="point")
prices = read("prices", ["zone"], ["price"]).pivot(index="slot", columns="zone", values="price")
meter = read("meter", ["participant", "point"], ["injected", "withdrawn"])
prices = prices.reindex(range(meter["slot"].min() // 12 * 12, meter["slot"].max() // 12 * 12 + 12))
points = points.loc[meter["point"].cat.categories]

time, point = meter["slot"].to_numpy() - prices.index[0], meter["point"].cat.codes.to_numpy()
if pd.Series((time * len(points) + point) * 2**20 + meter["participant"].cat.codes).duplicated().any():
    sys.exit("repeated row")
ontario, local = prices["ON"].to_numpy()[:, None], prices[points["zone"]].to_numpy()
hoep = ontario.reshape(-1, 12).mean(axis=1).round(2).repeat(12)[:, None]
paid = np.where((points["kind"] == "non_dispatchable").to_numpy(), hoep, local)
charged = np.where((points["kind"] == "intertie").to_numpy() & (local >= ontario), np.maximum(local, -4), paid)
meter["value"] = paid[time, point] * meter["injected"] - charged[time, point] * meter["withdrawn"]
if meter["value"].isna().any():
    sys.exit("missing price")

result = meter.groupby(["participant", meter["slot"] // 12], observed=True)["value"].sum().round(2).reset_index()
result["date"], result["hour"] = pd.to_datetime(result["slot"] // 24, unit="D"), result["slot"] % 24 + 1
result[["participant", "date", "hour", "value"]].to_csv(out, index=False)
