"""Apportioning all groups at once in integers gives what one group at a time gives in fractions."""

import random

import pytest
from evaluating import HEADINGS, MONTH, frame, per, rulebook, values

from inforce.execute import apportion

ORDERS = [
    "descending(remainder)",
    "[descending(remainder), ascending(shop)]",
    "[ascending(remainder), descending(hourly.n)]",
    "descending(hourly.n)",
]


@pytest.mark.parametrize("size", [1, 10**13])
def test_integers_and_fractions_give_the_same_shares(size, monkeypatch):
    draw = random.Random(size)
    hours = [(f"{MONTH}-{day:02d}", hour) for day in range(1, 5) for hour in range(1, 25)]
    weights = [(*time, shop, draw.randint(shop == "A", 3) * size) for time in hours for shop in "ABCDE"]
    pots = [(*time, part, draw.randint(-9, 9) * size / 20) for time in hours for part in (1, 2)]
    data = {"hourly": frame(HEADINGS["hourly"], weights), "prices": frame(HEADINGS["prices"], pots)}
    formula = "apportion(sum(prices.n, over = interval), by = hourly.n, over = shop, step = 0.05, order = {})"
    defines = {f"x{at}": per("shop hour", formula.format(order)) for at, order in enumerate(ORDERS)}
    book, found = rulebook(defines), []
    for left_out, stand_in in (("shares", None), ("_in_integers", lambda *_: None)):
        with monkeypatch.context() as patch:
            patch.setattr(apportion, left_out, stand_in)
            run = book.settle(data, f"{MONTH}-01..{MONTH}-04", only=defines)
        found.append({name: values(run, name) for name in defines})
    assert found[0] == found[1]
    assert found[0]["x0"] != found[0]["x1"], "some steps go to no one, because of ties"
