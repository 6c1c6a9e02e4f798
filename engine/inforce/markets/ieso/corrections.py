"""For --replace: puts a corrected report's values into the files that earlier imports wrote."""

from __future__ import annotations

from decimal import Decimal
from pathlib import Path

import attrs
import polars as pl

from inforce.markets.ieso.model import KIND, SOURCE, WHEN, Target

_NEW, _LINE, _ORDER = "#new", "#line", "#order"


@attrs.frozen(eq=False)
class Correction:
    path: Path
    before: bytes
    after: bytes
    # The corrected report's rows that took the place of others.
    rows: pl.DataFrame


def corrections(rows: pl.DataFrame, target: Target, folder: Path) -> tuple[list[Correction], pl.DataFrame]:
    """Also gives the rows that corrected nothing. Nothing is written here."""
    rows, found = rows.with_row_index(_ORDER), []
    for (kind, year), own in rows.group_by(KIND, pl.col("date").dt.year(), maintain_order=True):
        # Only files of the same kind are corrected, so an estimate never takes the place of a real price.
        paths = sorted((folder / target.table).glob(f"ieso-{kind}-{year}*.csv"))
        found += [correction for path in paths if (correction := _corrected(path, own, target))]
    for correction in found:
        rows = rows.join(correction.rows, on=_ORDER, how="anti", maintain_order="left")
    return found, rows.drop(_ORDER)


def _corrected(path: Path, rows: pl.DataFrame, target: Target) -> Correction | None:
    """A file that is no longer laid out as it was imported counts as the user's own, and is left alone."""
    keys = [*WHEN[: 2 if rows["interval"].has_nulls() else 3], *target.keys]
    try:
        before = path.read_bytes()
        held = pl.read_csv(before, infer_schema=False)
    except (OSError, pl.exceptions.PolarsError):
        return None
    if held.columns != [*keys, *target.values, SOURCE]:
        return None
    if not all(held[name].str.contains(r"^-?[0-9]+(\.[0-9]+)?$").fill_null(False).all() for name in target.values):
        return None
    held = held.with_row_index(_LINE)
    both = held.join(rows.with_columns(pl.col(keys).cast(pl.String)), on=keys, suffix=_NEW)
    differs = pl.Series([False] * both.height, dtype=pl.Boolean)
    for name in target.values:
        pairs = both.select(name, name + _NEW).rows()
        differs |= pl.Series([old != new and Decimal(old) != Decimal(new) for old, new in pairs], dtype=pl.Boolean)
    if not differs.any():
        return None
    changed = both.filter(differs)
    new = changed.select(_LINE, *(pl.col(name + _NEW).alias(name) for name in (*target.values, SOURCE)))
    after = held.update(new, on=_LINE).sort(_LINE).drop(_LINE).write_csv().encode()
    return Correction(path, before, after, rows.join(changed, on=_ORDER, how="semi"))
