"""Law 2 on small invented cases that a generated rulebook seldom meets."""

import pytest
from laws.cases import Case, assert_agrees
from laws.generator import NEEDED, ZERO, manifest, provision

DIMENSIONS = {"shop": {"listed_in": "shops"}, "above": {"unit": "1", "decimals": 0}}
TABLES = {
    "shops": {"keys": ["shop"], "columns": {"parent": {"dimension": "shop"}, "grace": ZERO}},
    "sales": {"keys": ["date", "shop"], "columns": {"n": ZERO}, "sparse": True},
    "scale": {"keys": ["above"], "columns": {"rate": NEEDED}, "rows": "above,rate\n0,1\n2,3\n"},
}
DATA = {
    "shops": [{"shop": shop, "parent": "A", "grace": "1"} for shop in "AB"],
    "sales": [{"date": "2024-02-29", "shop": "B", "n": "4"}],
}
LAST_DAYS = "over = date, from = last_day(period) - shops.grace, to = last_day(period), where = sales.n > 0"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("max(sales.n, over = [shop, date], by = shops.parent)", {"A": 4}),
        (f"mean(sales.n, {LAST_DAYS})", {"B": 4}),
        (f"min(sales.n, {LAST_DAYS}, top = 2)", {"B": 4}),
        ("marginal(sum(sales.n, over = date), scale.rate) / sum(sales.n, over = date)", {"B": 2}),
    ],
)
def test_a_shop_with_nothing_to_take_or_charge_is_no_error(formula, expected):
    defines = {"x": {"per": ["shop", "period"], "unit": "1", "formula": formula}}
    case = Case(manifest(2, dimensions=DIMENSIONS, tables=TABLES), [provision("p", defines)], [], DATA, names=["x"])
    assert {shop: value for (_, shop), value in case.results(["x"])["x"].items()} == expected
    assert_agrees(case)
