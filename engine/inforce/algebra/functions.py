"""What the formula language needs and SymPy lacks. Each works itself out once its arguments are known."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy
from sympy.concrete.expr_with_limits import ExprWithLimits

from inforce.decimals import RoundingMode, round_to

Expression = Any

# What docs/meaning.md calls missing. As a symbol it is zero when multiplied by zero, which SymPy's `nan` is not.
NO_VALUE = sympy.Symbol("no value")
_LONGEST_SEARCH = 100 * 366


class If(sympy.Function):  # type: ignore[misc]
    """`If(condition, then, otherwise)`, for a condition on the index of a sum.

    SymPy lifts the condition of a `Piecewise` out of any `Sum` around it, in `simplify` and even when it builds
    another condition, and so lets the index escape. It leaves this alone.
    """

    nargs = 3
    is_commutative = True

    @classmethod
    def eval(cls, condition: Expression, then: Expression, otherwise: Expression) -> Expression:
        if condition is sympy.true or then == otherwise:
            return then
        return otherwise if condition is sympy.false else None

    def _eval_derivative(self, symbol: Expression) -> Expression:
        return If(self.args[0], *(branch.diff(symbol) for branch in self.args[1:]))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        condition, then, otherwise = map(printer._print, self.args)
        cases = (
            rf"\begin{{cases}} {then} & \text{{for}}\: {condition} \\ {otherwise} & \text{{otherwise}} \end{{cases}}"
        )
        return _raised(rf"\left({cases}\right)", exp)


class _Extreme(ExprWithLimits):  # type: ignore[misc]
    """Takes limits as a `Sum` does."""

    def doit(self, **hints: Any) -> Expression:
        *inner, (index, first, last) = self.limits
        first, last = first.doit(**hints), last.doit(**hints)
        if not (first.is_Integer and last.is_Integer):
            return self
        term = self.func(self.function, *inner) if inner else self.function
        return self.among(*(term.subs(index, own).doit(**hints) for own in range(first, last + 1)))

    def _latex(self, printer: Any) -> str:
        ranges = (r" \leq ".join(map(printer._print, (first, index, last))) for index, first, last in self.limits)
        below = r" \\ ".join(ranges)
        return rf"\{self.among.__name__.lower()}_{{\substack{{{below}}}}}\left({printer._print(self.function)}\right)"


class MaxOver(_Extreme):
    among = sympy.Max


class MinOver(_Extreme):
    among = sympy.Min


class Moment(sympy.Expr):  # type: ignore[misc]
    """A date or a period that is shown as it is written. `doit` gives its number."""

    is_commutative = True

    def doit(self, **hints: Any) -> Expression:
        return self.args[1]

    def _sympystr(self, printer: Any) -> str:
        return str(self.args[0].name)

    def _latex(self, printer: Any) -> str:
        return rf"\text{{{self.args[0].name}}}"


class _Named(sympy.Function):  # type: ignore[misc]
    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = type(self).__name__.replace("_", r"\_")
        return _raised(rf"\operatorname{{{name}}}\left({', '.join(map(printer._print, self.args))}\right)", exp)

    def _eval_evalf(self, precision: int) -> None:
        """SymPy would otherwise look the name up among its numerical functions."""


def _raised(text: str, exponent: str | None) -> str:
    return f"{text}^{{{exponent}}}" if exponent else text


class counted_day(_Named):
    """`counted_day(date, days, counts)`: the date that many days on, counting those for which `counts` gives 1."""

    @classmethod
    def eval(cls, day: Expression, days: Expression, counts: Expression) -> Expression:
        if not (day.is_Integer and days.is_Integer):
            return None
        left = abs(days)
        for _ in range(_LONGEST_SEARCH):
            if not left.is_Integer:
                return None
            if not left:
                return day
            day += sympy.sign(days)
            left -= counts(day).doit()
        return NO_VALUE


def calculated(name: str, calculate: Callable[..., Any]) -> Expression:
    """A function of exact numbers. `calculate` is passed Fractions, and returns None where there is no value."""

    def evaluate(cls: type, *values: Expression) -> Expression:
        if not all(own.is_Rational for own in values):
            return None
        result = calculate(*(Fraction(own.p, own.q) for own in values))
        return NO_VALUE if result is None else sympy.Rational(Fraction(result))

    return type(name, (_Named,), {"eval": classmethod(evaluate), "__module__": __name__})


round_half_away = calculated("round_half_away", lambda value, step: round_to(value, step, "away-from-zero"))
round_half_even = calculated("round_half_even", lambda value, step: round_to(value, step, "to-even"))


def rounded(value: Expression, step: Fraction, mode: RoundingMode) -> Expression:
    size = sympy.Rational(step)
    if mode in ("up", "down"):
        return size * (sympy.ceiling if mode == "up" else sympy.floor)(value / size)
    return (round_half_even if mode == "to-even" else round_half_away)(value, size)


def divided(top: Expression, bottom: Expression) -> Expression:
    return top * NO_VALUE if bottom == 0 else top / bottom
