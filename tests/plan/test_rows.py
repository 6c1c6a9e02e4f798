"""No row that matters is left out, however its id gets into the formula."""

import pytest
from evaluating import MONTH, nonzero, per, refusals, rulebook, tables, values

DATA = tables(shops="A N, B N, C S", sales="A 1, B 2, C 7", taxes="N 2", stock="A N 5")
REACHED = {
    "placed": per("shop town period", "if(shops.town == town, sales.n, 0)"),
    "by_town": per("town period", "sum(sales.n, over = shop, where = shops.town == town)"),
    "stocked": per("town period", "sum(stock.n, over = shop)"),
}


@pytest.mark.parametrize(
    ("keys", "formula", "expected"),
    [
        ("town period", "by_town + stocked + 1", {"N": 9, "S": 8}),
        ("period", "sum(by_town + stocked + 1, over = town)", {"": 17}),
        ("period", "max(by_town - stocked, over = town)", {"": 7}),
        ("period", "mean(by_town, over = town)", {"": 5}),
        ("period", "max(placed + stock.n, over = [shop, town])", {"": 7}),
        ("period", "max(if(shops.town == town, sales.n, 0) + stock.n, over = [shop, town])", {"": 7}),
        ("period", "sum(if(shops.town == town, sales.n, 0) + stock.n + 1, over = [shop, town])", {"": 21}),
        ("town period", 'if(town == "W", 4, 0) + stocked + 1', {"N": 6, "W": 5}),
    ],
)
def test_an_id_that_comes_only_from_a_column_counts(keys, formula, expected):
    run = rulebook(REACHED | {"x": per(keys, formula)}).settle(DATA, MONTH, only="x")
    assert nonzero(values(run, "x")) == expected


def test_an_id_that_comes_only_from_a_column_still_needs_its_values():
    book = rulebook(REACHED | {"x": per("town period", "by_town - taxes.n")})
    assert refusals(book, DATA) == [("missing-data", "taxes has no value for town S, 2021-02")]


def test_an_earlier_value_is_worked_out_for_ids_that_had_no_rows_then():
    book = rulebook({"y": per("shop period", "sales.n + 1"), "x": per("shop period", "returns.n * previous(y)")})
    run = book.settle(tables(sales="2021-01 A 2", returns="A 1, B 5"), MONTH, only="x")
    assert values(run, "x") == {"A": 3, "B": 5}


@pytest.mark.parametrize("terms", ["stock.n + sales.n * taxes.n", "(stock.n / 2 + sales.n) * taxes.n"])
def test_a_sum_of_two_terms_is_the_two_sums(terms):
    run = rulebook({"x": per("period", f"sum({terms}, over = [shop, town])")}).settle(DATA, MONTH, only="x")
    assert values(run, "x") == {"": 5 + (1 + 2 + 7) * 2}
