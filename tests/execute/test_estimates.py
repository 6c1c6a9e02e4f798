"""Every estimate keeps its promise about the exact value, through cancellation, underflow and overflow."""

import math
import operator
import random
from collections import Counter
from fractions import Fraction

import polars as pl

from inforce.execute import estimates
from inforce.execute.arithmetic import Ratio
from inforce.execute.estimates import Estimate, estimate
from inforce.execute.fraction_text import to_text

THIRD, SPECK = Fraction(1, 3), Fraction(1, 10**17)
EDGES = [
    None,
    None,
    0,
    0,
    1,
    THIRD,
    -THIRD,
    THIRD + SPECK,
    Fraction(1, 10**200),
    Fraction(1, 10**330),
    10**200,
    10**310,
]


def strict(function):
    return lambda a, b: None if None in (a, b) else function(a, b)


OPERATIONS = [
    (estimates.add, strict(operator.add)),
    (lambda a, b: estimates.add(a, b, operator.sub), strict(operator.sub)),
    (estimates.multiply, lambda a, b: Fraction(0) if 0 in (a, b) else strict(operator.mul)(a, b)),
    (estimates.divide, strict(lambda a, b: a / b if b else None)),
    (lambda a, b: estimates.extreme("<=", a, b), strict(min)),
    (lambda a, b: estimates.extreme(">=", a, b), strict(max)),
    (lambda a, b: estimates.choose_or_zero(pl.lit(None, pl.Boolean), a, b), lambda a, b: a if a == b == 0 else None),
]


def columns(frame, value):
    return frame.select(near=value.expr, error=value.error)


def test_the_exact_value_is_within_the_bound():
    draw, states = random.Random(0), Counter()

    def leaf():
        cells = [draw.choice([*EDGES, *[Fraction(draw.randint(-999, 999), 7)] * 9]) for _ in range(150)]
        numbers = [cell if cell is None else Fraction(cell) for cell in cells]
        texts = pl.DataFrame({"x": [to_text(number) for number in numbers]})
        return columns(texts, estimate(Ratio(pl.col("x")))), numbers

    def tree(depth):
        if not depth:
            return leaf()
        (first, xs), (second, ys), (estimated, exact) = tree(depth - 1), tree(depth - 1), draw.choice(OPERATIONS)
        if draw.random() < 0.2:
            second, ys = first, xs
        operands = Estimate(pl.col("near"), pl.col("error")), Estimate(pl.col("b"), pl.col("e"))
        found = columns(first.with_columns(b=second["near"], e=second["error"]), estimated(*operands))
        numbers = list(map(exact, xs, ys))
        for (near, error), number in zip(found.rows(), numbers, strict=True):
            state = "missing" if near is None else "known" if math.isfinite(error) else "unknown"
            states[state] += 1
            if state == "missing":
                assert number is None
            elif state == "known":
                assert abs(number - Fraction(near)) <= error
                assert error >= estimates.TINY or near == error == 0
        return found, numbers

    for _ in range(20):
        tree(3)
    assert states["known"] > states["unknown"] > 100 and states["missing"] > 100
