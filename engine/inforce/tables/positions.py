"""Ids and times are small whole numbers, so on many rows marking and fetching by position beats hashing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import polars as pl

_FEW_ROWS, _SLICE = 50_000, 1_000_000


def distinct_ids(ids: pl.Series) -> pl.Series:
    """Without null."""
    if len(ids) < _FEW_ROWS or ids.has_nulls():
        return ids.unique().drop_nulls()
    codes: Any = ids.to_physical()
    seen = pl.zeros(codes.max() + 1, pl.UInt8, eager=True).scatter(codes, 1)
    return seen.cast(pl.Boolean).arg_true().cat.to(ids.dtype).alias(ids.name)


def fetched(values: pl.Series, positions: pl.Expr) -> pl.Expr:
    """A plain `gather` would make the streaming engine hold every row at once."""
    return positions.map_batches(values.rechunk().gather, return_dtype=values.dtype, is_elementwise=True)


def distinct_count(frame: pl.DataFrame, keys: Sequence[str], room_per_row: int | None = None) -> int | None:
    """How many different keys the rows have. With `room_per_row`, None unless they are that dense."""
    packed, room = pl.lit(0, pl.Int64), 1
    for key in keys:
        codes: Any = frame[key].to_physical()
        least, size = codes.min(), codes.max() - codes.min() + 1
        packed, room = packed * size + (pl.col(key).to_physical().cast(pl.Int64) - least), room * size
    if frame.height >= _FEW_ROWS and room <= min((room_per_row or 8) * frame.height, 2**32 - 1):
        seen = pl.zeros(room, pl.UInt8, eager=True)
        for part in frame.iter_slices(_SLICE):
            seen.scatter(part.select(packed.cast(pl.UInt32)).to_series(), 1)
        return int(seen.cast(pl.Boolean).sum())
    if room_per_row:
        return None
    return frame.select(keys).n_unique() if room >= 2**63 else int(frame.select(packed.n_unique()).item())
