"""Rows in the form that formulas read."""

import polars as pl
import pytest

from inforce.tables.rows import TIME, during


@pytest.mark.parametrize("times", [[1, 2, 2, 3, 4, 4, 5], [4, 2, 5, 1, 3, 2, 4]])
@pytest.mark.parametrize("slots", [range(2, 5), range(2), range(5, 9), range(7, 9)])
def test_the_rows_of_some_times_are_found_in_any_order(times, slots):
    assert during(pl.DataFrame({TIME: times}), slots)[TIME].to_list() == [time for time in times if time in slots]
