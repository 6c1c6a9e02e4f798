"""Finds distinct ids and counts distinct keys quickly. On many rows a bitmap of the keys beats hashing."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import polars as pl

from inforce.tables.rows import collected, largest

_FEW_ROWS, _SLICE, _ROOM_PER_ROW = 50_000, 4_000_000, 8


def distinct_ids(ids: pl.Series) -> pl.Series:
    """The distinct values, leaving out null."""
    few = len(ids) < _FEW_ROWS
    if not few and ids.dtype == pl.Categorical and not ids.has_nulls():
        codes = _without_repeats(ids.to_physical())
        seen = pl.Series([False]).new_from_index(0, largest(codes) + 1)
        return seen.scatter(codes, True).arg_true().cast(codes.dtype).cat.to(ids.dtype).alias(ids.name)
    distinct = collected(ids.to_frame().lazy().unique(), len(ids)).to_series()
    return distinct.drop_nulls() if distinct.has_nulls() else distinct


def _without_repeats(codes: pl.Series) -> pl.Series:
    """Leaves out each code that is also a fixed distance above. In a sorted file of meters, that is nearly all."""
    start = codes.head(_FEW_ROWS).rechunk()
    distances = (start == start[0]).arg_true().slice(1, 16)
    distance = min(distances, key=lambda own: (start.slice(own) != start.head(-own)).sum(), default=None)
    if distance is None:
        return codes
    later = codes.slice(distance)
    return pl.concat([codes.head(distance), later.filter(later != codes.head(-distance))]).rechunk()


def distinct_count(frame: pl.DataFrame, keys: Sequence[str], only_if_dense: bool = False) -> int | None:
    """How many different keys the rows have. With `only_if_dense`, None unless they can be marked by position."""
    if frame.height < _FEW_ROWS:
        return None if only_if_dense else collected(frame[list(keys)].lazy().unique(), frame.height).height
    codes = pl.col(*keys).to_physical()
    ends = collected(frame.lazy().select(codes.min(), codes.max().name.suffix("#max")), frame.height).row(0, named=True)
    ranges = {key: range(ends[key], ends[f"{key}#max"] + 1) for key in keys}
    room = math.prod(own.stop - own.start for own in ranges.values())
    if room <= min(_ROOM_PER_ROW * frame.height, 2**31 - 1):
        seen = pl.Series([False]).new_from_index(0, room)
        for start in range(0, frame.height, _SLICE):
            marks = frame.lazy().slice(start, _SLICE).select(_packed(ranges, pl.UInt32()))
            seen.scatter(collected(marks, frame.height).to_series(), True)
        return int(seen.sum())
    if only_if_dense:
        return None
    return (
        frame.select(keys).n_unique()
        if room >= 2**63
        else int(frame.select(_packed(ranges, pl.Int64()).n_unique()).item())
    )


def _packed(ranges: Mapping[str, range], dtype: pl.DataType) -> pl.Expr:
    """Several keys as one number."""
    first, *rest = ((pl.col(key).to_physical() - own.start).cast(dtype) for key, own in ranges.items())
    for part, own in zip(rest, list(ranges.values())[1:], strict=True):
        first = first * len(own) + part
    return first
