"""Estimates of exact numbers in floating point, each with a proven bound on its error.

An estimate is a pair of floats (x, e) that stands for an exact number X, and is in one of three states. If x is null,
X is missing. If e is infinite or NaN, nothing is known, and X may even be missing. Otherwise |X - x| <= e, and either
x = e = 0 or e >= TINY. No estimate ever reaches a result. It only decides a rounding or a comparison that comes out the
same for every number within its bound.

Proof that each function here keeps those states. IEEE 754 doubles round each operation to within u = 2^-53 of its
result, or to within 2^-1074 on underflow. A fused multiply and add only saves a rounding. Take operands (a, d) and
(b, e) for A and B.

- Making x takes at most four roundings, even where Polars divides by multiplying with a reciprocal. So x is within
  ROUNDING * |x| = 8u|x| of the true result for a and b. Every bound includes that term, so it overflows if x does.
- |(A + B) - (a + b)| <= d + e, and likewise for a difference.
- |AB - ab| = |a(B - b) + b(A - a) + (A - a)(B - b)| <= |a|e + |b|d + de.
- If 2e < |b| then |B| > |b|/2 > 0, and |A/B - a/b| = |(A - a) - (a/b)(B - b)| / |B| <= 2(d + |a/b|e) / |b|.
  Otherwise B may be zero, and nothing is known.
- Negating and taking the size of a number move it no further from its estimate. The least or greatest of several
  numbers moves no further than the one that moves most, so no further than the sum of their bounds.
- Adding n floats in any order is wrong by at most (n - 1)u / (1 - (n - 1)u) times the sum of their sizes (Higham,
  Accuracy and Stability of Numerical Algorithms, section 4.2), which is below 2nu times that sum for n < 2^40.
  A compensated sum, which Polars may use, is within that too.
- A bound is itself made from floats, none negative, so k roundings leave it too small by a factor of at most
  (1 - u)^k. SLACK = 1 + 2^-10 restores that for k < 2^42. Only a product or a quotient can underflow. It then loses
  at most 2^-1074, or 2^-573 once divided by a |b| above TINY = 2^-500. SLACK adds more than that to a bound of TINY.

Polars orders NaN above every number, so no bound that is not finite passes a test of being below something.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs
import polars as pl

from inforce.decimals import RoundingMode
from inforce.execute.arithmetic import Plain, Ratio, Scaled, Value
from inforce.execute.fraction_text import from_text
from inforce.plan.constants import COMPARISONS

ROUNDING, SLACK, TINY = 2.0**-50, 1 + 2.0**-10, 2.0**-500


@attrs.frozen(eq=False)
class Estimate(Plain):
    error: pl.Expr

    @property
    def is_zero(self) -> pl.Expr:
        """For certain."""
        return (self.error == 0) & self.expr.is_not_null()

    @property
    def may_be_zero(self) -> pl.Expr:
        return ~_below(self.error, self.expr.abs())


def estimate(value: Value) -> Estimate:
    if isinstance(value, Estimate):
        return value
    if isinstance(value, Scaled):
        # Its size is zero or at least 2^-126, so its bound is above TINY.
        near = value.expr.cast(pl.Float64)
        near = near if value.denominator == 1 else near * (1 / value.denominator)
        return Estimate(near, near.abs() * ROUNDING)
    assert isinstance(value, Ratio)
    near = value.expr.map_batches(_floats, return_dtype=pl.Float64, is_elementwise=True)
    return Estimate(near, pl.when(value.expr.str.contains("^0(/|$)")).then(0.0).otherwise(_bound(near, pl.lit(TINY))))


def add(a: Estimate, b: Estimate, combine: Callable[[Any, Any], Any] = operator.add) -> Estimate:
    near = combine(a.expr, b.expr)
    return Estimate(near, _bound(near, a.error + b.error))


def multiply(a: Estimate, b: Estimate) -> Estimate:
    """Zero times a missing value is zero, so nothing is known if one is missing and the other may be zero."""
    near, zero = a.expr * b.expr, a.is_zero | b.is_zero
    error = _bound(near, a.expr.abs() * b.error + (b.expr.abs() + b.error) * a.error + TINY)
    unsure = (a.expr.is_null() & b.may_be_zero) | (b.expr.is_null() & a.may_be_zero)
    return Estimate(
        pl.when(zero | unsure).then(0.0).otherwise(near),
        pl.when(zero).then(0.0).when(unsure).then(math.inf).otherwise(error),
    )


def divide(a: Estimate, b: Estimate) -> Estimate:
    near = a.expr / b.expr
    error = _bound(near, (a.error + near.abs() * b.error) * 2 / b.expr.abs() + TINY)
    apart_from_zero = _below(b.error * 2, b.expr.abs())
    return Estimate(
        pl.when(b.error != 0).then(near),
        pl.when(~apart_from_zero).then(math.inf).when(a.error == 0).then(0.0).otherwise(error),
    )


def choose(condition: pl.Expr, then: Estimate, otherwise: Estimate) -> Estimate:
    return Estimate(
        pl.when(condition).then(then.expr).when(~condition).then(otherwise.expr),
        pl.when(condition).then(then.error).otherwise(otherwise.error),
    )


def choose_or_zero(condition: pl.Expr, then: Estimate, otherwise: Estimate) -> Estimate:
    """A condition that is missing does not matter where both branches are zero."""
    chosen, open_ = choose(condition, then, otherwise), condition.is_null() & then.may_be_zero & otherwise.may_be_zero
    return Estimate(
        pl.when(open_).then(0.0).otherwise(chosen.expr),
        pl.when(~open_).then(chosen.error).when(then.is_zero & otherwise.is_zero).then(0.0).otherwise(math.inf),
    )


def extreme(comparison: str, a: Estimate, b: Estimate) -> Estimate:
    """Where one is certainly the least or greatest it keeps its own bound, so that a zero stays exact."""
    chosen, gap = choose(COMPARISONS[comparison](a.expr, b.expr), a, b), add(a, b, operator.sub)
    return Estimate(chosen.expr, pl.when(gap.may_be_zero).then(gap.error).otherwise(chosen.error))


def total(near: pl.Expr, sizes: pl.Expr, errors: pl.Expr, count: pl.Expr) -> Estimate:
    """From the sum of `count` estimates, of their sizes and of their bounds."""
    return Estimate(near, _bound(near, errors + sizes * (count.cast(pl.Float64) * 2.0**-52)))


def compared(comparison: str, a: Estimate, b: Estimate) -> tuple[pl.Expr, pl.Expr]:
    """The verdict, and whether it is certain."""
    gap = add(a, b, operator.sub)
    return COMPARISONS[comparison](gap.expr, 0), gap.expr.is_null() | gap.is_zero | ~gap.may_be_zero


def whole(a: Estimate, mode: RoundingMode) -> tuple[pl.Expr, pl.Expr]:
    """The whole number that it rounds to, and whether that is certain. A tie never is, so how ties go is no matter."""
    nearest = a.expr.round()
    # A float less the whole number nearest to it is exact.
    off = (a.expr - nearest).abs()
    if mode in ("up", "down"):
        number, sure = a.expr.ceil() if mode == "up" else a.expr.floor(), a.is_zero | _below(a.error, off)
    else:
        number, sure = nearest, off + a.error < 0.5
    return number.cast(pl.Int64, strict=False), a.expr.is_null() | (sure & (a.expr.abs() < 2.0**52))


def is_missing(a: Estimate) -> tuple[pl.Expr, pl.Expr]:
    """The verdict, and whether it is certain."""
    return a.expr.is_null(), a.expr.is_null() | a.error.is_finite()


def _bound(near: pl.Expr, inherited: pl.Expr) -> pl.Expr:
    return (inherited + near.abs() * ROUNDING) * SLACK


def _below(error: pl.Expr, margin: pl.Expr) -> pl.Expr:
    return (error < margin) & error.is_finite()


def _floats(texts: pl.Series) -> pl.Series:
    distinct = texts.drop_nulls().unique()
    floats = pl.Series([_float(from_text(text)) for text in distinct], dtype=pl.Float64)
    return texts.replace_strict(distinct, floats, default=None, return_dtype=pl.Float64)


def _float(number: Fraction) -> float:
    return float(number) if abs(number) < 2**1000 else math.inf
