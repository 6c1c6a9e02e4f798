"""The quick search for a column's ids finds each of them, however the rows are ordered."""

from random import Random

import polars as pl
import pytest

from inforce.tables import distinct

IDS = [f"id {number}" for number in range(7)]


@pytest.mark.parametrize(
    "ids",
    [
        IDS,
        IDS * 9,
        sorted(IDS * 9),
        ["once", *IDS * 9],
        [*IDS * 9, "last"],
        [*IDS * 5, "middle", *IDS[1:], *IDS * 3],
        Random(0).choices(IDS, k=60),
    ],
)
def test_every_id_is_found(monkeypatch, ids):
    monkeypatch.setattr(distinct, "_FEW_ROWS", min(20, len(ids)))
    chunks = [pl.Series(ids[start : start + 11], dtype=pl.Categorical) for start in range(0, len(ids), 11)]
    assert sorted(distinct.distinct_ids(pl.concat(chunks, rechunk=False))) == sorted(set(ids))
