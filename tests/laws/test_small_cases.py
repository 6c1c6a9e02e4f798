"""Laws 1, 2 and 8 on invented cases that a generated rulebook seldom meets."""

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


@pytest.mark.parametrize("kind", ["town", "shop"])
@pytest.mark.parametrize("item", ["held", "at_start(held)"])
def test_a_group_whose_id_is_only_in_the_rules_is_not_lost(kind, item):
    tables = {"links": {"keys": ["date", "shop"], "columns": {"to": {"dimension": kind}}, "sparse": True}}
    data = {"links": [{"date": "2024-02-01", "shop": "A", "to": "A"}]}
    defines = {
        "held": {"per": ["shop", "date"], "dimension": kind, "formula": 'if(given(links.to), links.to, "Z")'},
        "x": {"per": [kind, "date"], "unit": "1", "keys": "found"},
    }
    defines["x"]["formula"] = f'1 + count(shop == "A", over = shop, by = {item})'
    fields = manifest(2, dimensions={"shop": {}, "town": {}}, tables=tables)
    case = Case(fields, [provision("p", defines)], [], data, span="2024-02-02", names=["x"])
    assert {id: value for (_, id), value in case.results(["x"])["x"].items()} == {"A": 1, "Z": 2}
    assert_agrees(case)


def test_grouping_shops_by_their_parent_does_not_pair_every_shop_with_every_other():
    # All pairs would be 400,000,000 rows, which law 8 refuses.
    data = {"shops": [{"shop": f"S{index}", "parent": f"S{index // 4}", "grace": "1"} for index in range(20_000)]}
    formula = "sum(shops.grace, over = shop, by = shops.parent)"
    defines = {"x": {"per": ["shop", "period"], "unit": "1", "formula": formula}}
    case = Case(manifest(2, dimensions=DIMENSIONS, tables=TABLES), [provision("p", defines)], [], data)
    assert list(case.results(["x"])["x"].values()) == [4] * 5_000
