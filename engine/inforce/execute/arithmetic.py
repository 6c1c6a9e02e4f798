"""Exact arithmetic on columns.

A number is an integer column over one denominator, with a proven bound that picks its width, so nothing can
overflow. What does not fit that form (a division by data, or more than 126 bits) is a column of fractions, worked
out in Python once for each distinct combination. Null stands for a value that is missing.

Python is slow, so it is put off. A quotient keeps its top and bottom as integer columns for as long as they fit, and
is multiplied, compared and rounded in that form. `estimates.py` spares most of the rest.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

import attrs
import polars as pl

from inforce.decimals import MAX_BITS, RoundingMode, bits, round_to
from inforce.execute.fraction_text import MAX_SUM_BITS, from_text, to_text
from inforce.plan.constants import COMPARISONS, Cell
from inforce.tables.rows import integer_type, largest

WIDEST = 2**125


@attrs.frozen(eq=False)
class Plain:
    """A condition, an id, or the number of a time."""

    expr: pl.Expr


@attrs.frozen(eq=False)
class Scaled:
    expr: pl.Expr
    denominator: int
    # No numerator is larger than this in size.
    bound: int
    constant: Fraction | None = None

    def times(self, factor: int, bound: int) -> pl.Expr:
        """The numerators multiplied, in a type wide enough for `bound`."""
        dtype = integer_type(max(bound, abs(factor), self.bound))
        return self.expr.cast(dtype) if factor == 1 else self.expr.cast(dtype) * _literal(factor, dtype)


@attrs.frozen(eq=False)
class Ratio:
    """Fractions as text."""

    expr: pl.Expr
    # What is worked out from it is missing if it has more bits than this.
    limit: int = MAX_BITS
    # The same values as a top over a bottom. The bottom is always above zero, even where the top is missing.
    parts: tuple[Scaled, Scaled] | None = None


Value = Plain | Scaled | Ratio
V = TypeVar("V", bound=Value)
_ZERO = pl.lit(0)
NO_NUMBER = Scaled(pl.lit(None, pl.Int64), 1, 0)
_ONE = Scaled(pl.lit(1, pl.Int64), 1, 1, Fraction(1))


def constant(cell: Cell, kind: str = "number") -> Value:
    if kind != "number":
        return Plain(pl.lit(cell, {"condition": pl.Boolean, "text": pl.Categorical}.get(kind, pl.Int64)))
    if cell is None:
        return NO_NUMBER
    number = Fraction(cell)
    if max(abs(number.numerator), number.denominator) >= WIDEST:
        return Ratio(pl.lit(to_text(number)), MAX_BITS if bits(number) <= MAX_BITS else MAX_SUM_BITS)
    size = abs(number.numerator)
    return Scaled(_literal(number.numerator, integer_type(size)), number.denominator, size, number)


def moved(value: V, expr: pl.Expr) -> V:
    """The same form of value, held in another column."""
    if isinstance(value, Scaled):
        return Scaled(expr, value.denominator, value.bound)  # type: ignore[return-value]
    if isinstance(value, Ratio):
        return Ratio(expr, value.limit)  # type: ignore[return-value]
    return attrs.evolve(value, expr=expr)


def only(condition: pl.Expr, value: Value) -> Value:
    """Missing where the condition does not hold."""
    if isinstance(value, Ratio) and value.parts:
        top, bottom = value.parts
        return quotient(moved(top, pl.when(condition).then(top.expr)), bottom)
    return moved(value, pl.when(condition).then(value.expr))


def quotient(top: Scaled, bottom: Scaled) -> Ratio:
    return attrs.evolve(_exactly(operator.truediv, [top, bottom]), parts=(top, bottom))


def aligned(values: Sequence[Value], headroom: int = 1) -> list[Value]:
    """The values in one form: the same denominator and type, with room to add up `headroom` of them."""
    if any(isinstance(value, Plain) for value in values):
        return list(values)
    scaled = [value for value in values if isinstance(value, Scaled)]
    denominator = math.lcm(*(value.denominator for value in scaled))
    bound = max((value.bound * (denominator // value.denominator) for value in scaled), default=0)
    if len(scaled) < len(values) or max(bound * headroom, denominator) >= WIDEST:
        return [Ratio(_fraction_text(value), _limit(values)) for value in values]
    room = max(bound * headroom, *(denominator // value.denominator for value in scaled))
    return [Scaled(value.times(denominator // value.denominator, room), denominator, bound) for value in scaled]


def add(left: Value, right: Value, combine: Callable[[Any, Any], Any] = operator.add) -> Value:
    a, b = aligned([left, right], 2)
    if isinstance(a, Scaled) and isinstance(left, Scaled) and isinstance(right, Scaled):
        bound = sum(value.bound * (a.denominator // value.denominator) for value in (left, right))
        return Scaled(combine(a.expr, b.expr), a.denominator, bound)
    if crossed := _crossed(left, right):
        first, second, bottom = crossed
        if isinstance(top := add(first, second, combine), Scaled):
            return quotient(top, bottom)
    return _exactly(combine, [left, right])


def negate(value: Value) -> Value:
    return add(constant(0), value, operator.sub)


def product(left: Value, right: Value) -> Value:
    whole = _times(left, right) if isinstance(left, Scaled) and isinstance(right, Scaled) else None
    return whole or _exactly(operator.mul, [left, right])


def multiply(left: Value, right: Value) -> Value:
    """Zero times a missing value is zero: a price may be absent where nothing flows."""
    if parts := _as_quotients(left, right):
        (a, b), (c, d) = parts
        if isinstance(top := multiply(a, c), Scaled) and (bottom := _times(b, d)):
            return quotient(top, bottom)
    result = product(left, right)
    return moved(result, pl.when(is_zero(left) | is_zero(right)).then(zero_like(result)).otherwise(result.expr))


def divide(left: Value, right: Value) -> Value:
    if isinstance(right, Scaled) and right.constant:
        return (multiply if isinstance(left, Ratio) else product)(left, constant(1 / right.constant))
    if (a := _parts(left)) and (b := _parts(right)) and (top := _times(a[0], b[1])) and (by := _times(a[1], b[0])):
        # A column may be narrow or unsigned, so it is widened before its sign is changed.
        signed = pl.when(by.expr > 0).then(top.times(1, 0)).when(by.expr < 0).then(top.times(-1, 0))
        size = pl.when(by.expr != 0).then(by.times(1, 0).abs()).otherwise(1)
        return quotient(moved(top, signed), Scaled(size, by.denominator, max(by.bound, 1)))
    return _exactly(lambda a, b: a / b if b else None, [left, right])


def compare(comparison: str, left: Value, right: Value) -> Plain:
    crossed = _crossed(left, right)
    a, b = aligned(crossed[:2] if crossed else [left, right])
    if isinstance(a, Ratio):
        return Plain(_exactly(COMPARISONS[comparison], [a, b]).expr == "True")
    return Plain(COMPARISONS[comparison](a.expr, b.expr))


def choose(condition: pl.Expr, then: Value, otherwise: Value) -> Value:
    return _chosen(condition, ~condition, then, otherwise)


def choose_or_zero(condition: pl.Expr, then: Value, otherwise: Value) -> Value:
    """A condition that is missing does not matter where both branches are zero."""
    return _chosen(condition, ~condition | (is_zero(then) & is_zero(otherwise)), then, otherwise)


def rounded(value: Value, step: Fraction, mode: RoundingMode) -> Value:
    if isinstance(value, Scaled):
        per_step = Fraction(1, value.denominator) / step
        size = per_step.denominator
        room = 2 * (value.bound * per_step.numerator + size) * step.numerator + per_step.numerator
        if max(room, step.denominator) < WIDEST:
            steps = _whole_steps(value.times(per_step.numerator, room), _literal(size, integer_type(room)), mode)
            bound = (value.bound * per_step.numerator // size + 1) * step.numerator
            return Scaled(steps * _literal(step.numerator, integer_type(room)), step.denominator, bound)
    if isinstance(value, Ratio) and value.parts:
        top, bottom = value.parts
        per_step = Fraction(bottom.denominator, top.denominator) / step
        most = top.bound * per_step.numerator
        room = 2 * (most + bottom.bound * per_step.denominator) * step.numerator + per_step.numerator
        if max(room, step.denominator) < WIDEST:
            steps = _whole_steps(top.times(per_step.numerator, room), bottom.times(per_step.denominator, room), mode)
            bound = (most // per_step.denominator + 1) * step.numerator
            return Scaled(steps * _literal(step.numerator, integer_type(room)), step.denominator, bound)
    return _exactly(lambda number: round_to(number, step, mode), [value])


def calculated(function: Callable[..., Any], operands: Sequence[Value], kind: str, is_whole: bool) -> Value:
    """Any function, worked out in Python once for each distinct combination of its operands."""
    is_fraction = kind == "number" and not is_whole
    dtype = pl.String() if is_fraction else pl.Boolean() if kind == "condition" else pl.Int64()

    def apply(together: pl.Series) -> pl.Series:
        frame = together.struct.unnest()
        distinct = frame.drop_nulls().unique()
        rows = zip(*(cells(column, form) for column, form in zip(distinct, operands, strict=True)), strict=True)
        results = [function(*row) for row in rows]
        written = [
            own if own is None else to_text(Fraction(own), MAX_BITS) if is_fraction else int(own) for own in results
        ]
        known = distinct.with_columns(pl.Series("#result", written, pl.String if is_fraction else pl.Int64).cast(dtype))
        return frame.join(known, on=frame.columns, how="left", maintain_order="left")["#result"]

    together = pl.struct(operand.expr.alias(f"#{at}") for at, operand in enumerate(operands))
    expr = together.map_batches(apply, return_dtype=dtype, is_elementwise=True)
    return Ratio(expr) if is_fraction else Scaled(expr, 1, 2**31) if kind == "number" else Plain(expr)


def is_zero(value: Value) -> pl.Expr:
    """Zero, or false."""
    if isinstance(value, Plain):
        return ~value.expr
    if isinstance(value, Ratio) and value.parts:
        return is_zero(value.parts[0])
    return value.expr.str.contains("^0(/|$)") if isinstance(value, Ratio) else value.expr == _ZERO


def zero_like(value: Value) -> pl.Expr:
    return pl.lit("0") if isinstance(value, Ratio) else pl.lit(False) if isinstance(value, Plain) else _ZERO


def cells(column: pl.Series, form: Value) -> list[Any]:
    """A column's exact values in Python."""
    if isinstance(form, Plain):
        return column.to_list()
    if isinstance(form, Ratio):
        return [None if cell is None else from_text(cell) for cell in column]
    return [None if cell is None else Fraction(cell, form.denominator) for cell in column]


def fractions_column(name: str, numbers: Sequence[Fraction | None]) -> tuple[pl.Series, Value]:
    """For sums of fractions and the like, which may be long."""
    texts = pl.Series(name, [to_text(number) for number in numbers], pl.String)
    return measured(texts, Ratio(pl.col(name), MAX_SUM_BITS))


def measured(column: pl.Series, form: Value) -> tuple[pl.Series, Value]:
    """A computed column in the narrowest form that its actual values allow."""
    here = pl.col(column.name)
    if isinstance(form, Scaled):
        bound = largest(column)
        return column.cast(integer_type(bound)), Scaled(here, form.denominator, bound)
    if isinstance(form, Ratio):
        texts = column.drop_nulls().unique()
        numbers, denominator = list[Fraction](), 1
        for text in texts:
            numbers.append(from_text(text))
            denominator = math.lcm(denominator, numbers[-1].denominator)
            if denominator >= 2**63:
                return column, moved(form, here)
        bound = int(max(map(abs, numbers), default=0) * denominator)
        if max(bound, denominator) < 2**63:
            numerators = pl.Series([int(number * denominator) for number in numbers], dtype=pl.Int64)
            return column.replace_strict(texts, numerators, default=None, return_dtype=pl.Int64), Scaled(
                here, denominator, bound
            )
    return column, moved(form, here)


@lru_cache(maxsize=1024)
def _literal(number: int, dtype: pl.DataType) -> pl.Expr:
    return pl.lit(number, dtype)


def _whole_steps(parts: pl.Expr, size: pl.Expr, mode: RoundingMode) -> pl.Expr:
    """parts / size, rounded. Polars' // rounds down."""
    match mode:
        case "down":
            return parts // size
        case "up":
            return (parts + size - 1) // size
        case "away-from-zero":
            return (parts * 2 + size - (parts < 0).cast(pl.Int8)) // (size * 2)
        case "to-even":
            return (parts * 2 + size - 1 + (parts // size) % 2) // (size * 2)


def _fraction_text(value: Value) -> pl.Expr:
    return value.expr.cast(pl.String) + f"/{value.denominator}" if isinstance(value, Scaled) else value.expr


def _times(left: Scaled, right: Scaled) -> Scaled | None:
    """None if the product might not fit."""
    if left is _ONE or right is _ONE:
        return left if right is _ONE else right
    bound, denominator = left.bound * right.bound, left.denominator * right.denominator
    if max(bound, denominator) >= WIDEST:
        return None
    room = max(bound, left.bound, right.bound)
    return Scaled(left.times(1, room) * right.times(1, room), denominator, bound)


def _parts(value: Value) -> tuple[Scaled, Scaled] | None:
    return (value, _ONE) if isinstance(value, Scaled) else value.parts if isinstance(value, Ratio) else None


def _as_quotients(left: Value, right: Value) -> tuple[tuple[Scaled, Scaled], tuple[Scaled, Scaled]] | None:
    """The top and bottom of each, if both have them and either needs them."""
    first, second = _parts(left), _parts(right)
    return (first, second) if first and second and Ratio in (type(left), type(right)) else None


def _crossed(left: Value, right: Value) -> tuple[Scaled, Scaled, Scaled] | None:
    """Two quotients' tops over a common bottom, and that bottom."""
    if not (parts := _as_quotients(left, right)):
        return None
    (a, b), (c, d) = parts
    first, second, bottom = _times(a, d), _times(c, b), _times(b, d)
    return (first, second, bottom) if first and second and bottom else None


def _chosen(takes_first: pl.Expr, takes_second: pl.Expr, first: Value, second: Value) -> Value:
    if parts := _as_quotients(first, second):
        top = _chosen(takes_first, takes_second, parts[0][0], parts[1][0])
        a, b = aligned([parts[0][1], parts[1][1]])
        if isinstance(top, Scaled) and isinstance(a, Scaled):
            return quotient(top, moved(a, pl.when(takes_first).then(a.expr).otherwise(b.expr)))
    a, b = aligned([first, second])
    return moved(a, pl.when(takes_first).then(a.expr).when(takes_second).then(b.expr))


def _limit(values: Sequence[Value]) -> int:
    return max((value.limit for value in values if isinstance(value, Ratio)), default=MAX_BITS)


def _exactly(function: Callable[..., Any], operands: Sequence[Value]) -> Ratio:
    limit = _limit(operands)

    def apply(joined: pl.Series) -> pl.Series:
        distinct = joined.drop_nulls().unique()
        results = [to_text(function(*map(from_text, text.split())), limit) for text in distinct]
        return joined.replace_strict(
            distinct, pl.Series(results, dtype=pl.String), default=None, return_dtype=pl.String
        )

    joined = pl.concat_str([_fraction_text(operand) for operand in operands], separator=" ")
    return Ratio(joined.map_batches(apply, return_dtype=pl.String, is_elementwise=True), limit)


def sortable(column: pl.Series, form: Value) -> pl.Series:
    if isinstance(form, Ratio):
        numbers = cells(column, form)
        ranks = {number: rank for rank, number in enumerate(sorted(set(numbers) - {None}))}
        return pl.Series(column.name, [ranks.get(number) for number in numbers], pl.Int64)
    return column.cast(pl.String) if column.dtype == pl.Categorical else column
