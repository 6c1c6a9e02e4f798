"""`round` inside a formula."""

from fractions import Fraction

import pytest
from evaluating import MONTH, per, rulebook, tables, values

DATA = tables(sales="A 0.125, B -0.125, C 0.135, D 0.121")


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("0.01", "0.13 -0.13 0.14 0.12"),
        ('0.01, mode = "to-even"', "0.12 -0.12 0.14 0.12"),
        ('0.01, mode = "up"', "0.13 -0.12 0.14 0.13"),
        ('0.01, mode = "down"', "0.12 -0.13 0.13 0.12"),
        ("0.05", "0.15 -0.15 0.15 0.1"),
    ],
)
def test_each_mode(rest, expected):
    book = rulebook({"x": per("period shop", f"round(sales.n, {rest})")})
    found = values(book.settle(DATA, MONTH, only="x"), "x")
    assert found == dict(zip("ABCD", map(Fraction, expected.split()), strict=True))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(round(sales.n, 0.1), over = shop)", "0.2"),
        ("round(sum(sales.n, over = shop), 0.1)", "0.3"),
        ("sum(round(1 / sales.n, 1), over = shop, where = listed(sales))", "15"),
        ('sum(count(sales.n > outer(round(sales.n, 0.01, mode = "up")), over = shop), over = shop)', "5"),
        ("round(7, 2.0)", "8"),
    ],
)
def test_it_rounds_where_it_is_written(formula, expected):
    book = rulebook({"x": per("period", formula)})
    assert values(book.settle(DATA, MONTH, only="x"), "x") == {"": Fraction(expected)}


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("round(rate, 2)", "'2' could be a step or a count of decimals"),
        ("round(rate, 0)", "the step must be a number above zero"),
        ("round(rate, -1)", "the step must be a number above zero"),
        ("round(rate, rate)", "the step must be a number above zero"),
        ('round(rate, 1, mode = "nearest")', "round has no such mode"),
        ("round(rate, 1, mode = up)", "round has no such mode"),
    ],
)
def test_a_bad_step_or_mode_is_refused(formula, message):
    faults = rulebook({"x": per("period", formula)}).check()
    assert [own.message for own in faults if own.severity == "error"] == [message]


def test_a_variable_may_be_called_round():
    book = rulebook({"round": per("period", "rate / 3"), "x": per("period", "round(round, 0.1) + round")})
    assert values(book.settle(DATA, MONTH, only="x"), "x") == {"": Fraction("0.7") + Fraction(2, 3)}
