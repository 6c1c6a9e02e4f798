"""Generated formulas give what a naive interpreter gives, one row at a time in fractions."""

import math
import operator
from decimal import Decimal
from fractions import Fraction
from itertools import product

from evaluating import HEADINGS, MONTH, frame, nonzero, per, rulebook, seeded, tables, values
from hypothesis import given
from hypothesis import strategies as st

from inforce import InforceError

SHOPS, TOWNS = "ABC", "NS"
KEYS = {"sales": ["shop"], "returns": ["shop"], "fees": ["shop"], "taxes": ["town"], "stock": ["shop", "town"]}
NEEDED = ("fees", "taxes")
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {name: getattr(operator, own) for name, own in [("<", "lt"), ("<=", "le"), (">", "gt"), (">=", "ge")]}
COMPARISONS |= {"==": operator.eq, "!=": operator.ne}
PLAIN = ARITHMETIC | COMPARISONS | {"min": min, "max": max, "abs": abs, "floor": math.floor, "^": pow}
PLAIN |= {"-x": operator.neg, "not": operator.not_}
MODES = {"away-from-zero": "ties", "to-even": "ties", "up": "direction", "down": "direction"}


def text(tree):
    if isinstance(tree, str):
        return f"{tree}.n" if tree in KEYS else tree
    name, *parts = tree[0], *map(text, tree[1:])
    if name == "sum":
        return f"sum(stock.n * {parts[0]}, over = town, where = {parts[1]})"
    if name in ("min", "max", "abs", "floor", "if"):
        return f"{name}({', '.join(parts)})"
    if name in ("-x", "not"):
        return f"({name.removesuffix('x')} {parts[0]})"
    return f"({parts[0]} {name} {parts[1]})"


def interpret(tree, data, at, lenient=False):
    """None is a missing value. The engine never visits rows that can only be zero, so it may excuse a missing value
    that cannot move a result away from zero: `lenient` excuses all of those."""
    if isinstance(tree, str):
        if tree not in KEYS:
            return Fraction(tree)
        cell = data[tree].get(tuple(at[key] for key in KEYS[tree]), None if tree in NEEDED else 0)
        return None if cell is None else Fraction(cell)
    name = tree[0]
    if name == "sum":
        term = ("*", ("if", tree[2], "1", "0"), ("*", "stock", tree[1]))
        terms = [interpret(term, data, at | {"town": town}, lenient) for town in TOWNS]
        return None if None in terms else sum(terms)
    parts = [interpret(part, data, at, lenient) for part in tree[1:]]
    if name == "if":
        if parts[0] is None:
            return Fraction(0) if lenient and parts[1] == parts[2] == 0 else None
        return parts[1] if parts[0] else parts[2]
    if name in ("and", "or") and (deciding := name == "or") in parts:
        return deciding
    if (name == "*" and 0 in parts) or (name == "/" and lenient and parts[0] == 0):
        return Fraction(0)
    if None in parts or (name == "/" and parts[1] == 0):
        return None
    result = parts[0] if name in ("and", "or") else PLAIN[name](*parts)
    return result if isinstance(result, bool) else Fraction(result)


def rounded(number, step, mode):
    steps = number / Fraction(step)
    away = math.floor(abs(steps) + Fraction(1, 2)) * (1 if steps > 0 else -1)
    whole = {"up": math.ceil(steps), "down": math.floor(steps), "to-even": round(steps), "away-from-zero": away}
    return whole[mode] * Fraction(step)


@st.composite
def conditions(draw, depth, names):
    kind = draw(st.sampled_from([*COMPARISONS, "and", "or", "not"] if depth else list(COMPARISONS)))
    if kind in COMPARISONS:
        return kind, draw(numbers(depth, names)), draw(st.just("0") | numbers(0, names))
    return kind, *(draw(conditions(depth - 1, names)) for _ in range(1 if kind == "not" else 2))


@st.composite
def numbers(draw, depth, names=("sales", "returns", "fees")):
    if not depth:
        literals = ["0", "1", "3", "0.005", "0.5", "7", "4294967296", "18446744073709551616.5"]
        return draw(st.sampled_from([*names * 4, *literals]))
    kind = draw(st.sampled_from([*"*+/-**+", "if", "sum", "min", "max", "abs", "floor", "^", "-x"]))
    part = st.integers(0, depth - 1).flatmap(lambda less: numbers(depth - 1 - less, names))
    if kind == "if":
        return kind, draw(conditions(depth - 1, names)), draw(part), draw(part)
    if kind == "sum":
        inner = ("stock", "taxes", "sales", "fees")
        return kind, draw(numbers(depth - 1, inner)), draw(conditions(0, inner))
    if kind == "^":
        return kind, draw(part), draw(st.sampled_from("23"))
    return kind, *(draw(part) for _ in range(1 if kind in ("abs", "floor", "-x") else 2))


# In thousandths: half cents, and sizes whose products straddle 32, 64 and 128 bits.
EDGES = [5, 15, 25, 0, 1000, 1005, 2500, 2**31, 3037000500, 2**42, 2**62, 2**63 - 1]
CELLS = st.builds(operator.mul, st.sampled_from(EDGES) | st.integers(1, 10**5), st.sampled_from([1, -1])).map(
    lambda thousandths: Decimal(thousandths).scaleb(-3)
)
ROUNDINGS = st.tuples(st.sampled_from(["0.01", "0.05", "1", "5"]), st.sampled_from(list(MODES)))


@st.composite
def datasets(draw):
    data = {}
    for name, keys in KEYS.items():
        every = product(*(SHOPS if key == "shop" else TOWNS for key in keys))
        absent = st.sampled_from([False] * (7 if name in NEEDED else 2) + [True])
        data[name] = {key: draw(CELLS) for key in every if not draw(absent)}
    return data


def frames(data):
    found = {
        name: frame(HEADINGS[name], [(MONTH, *key, cell) for key, cell in rows.items()]) for name, rows in data.items()
    }
    return found | {"shops": frame("shop town", [(shop, "N") for shop in SHOPS])}


def rounding(step, mode):
    return {"to": step, MODES[mode]: mode}


@seeded(30)
@given(st.lists(st.tuples(numbers(3), st.none() | ROUNDINGS), min_size=3, max_size=3), datasets())
def test_a_formula_gives_the_exact_value_or_is_refused(formulas, data):
    defines = {}
    for index, (tree, rule) in enumerate(formulas):
        defines[f"x{index}"] = per("shop period", text(tree), **({"round": rounding(*rule)} if rule else {}))
        # Once at every shop, and once at only the rows that the engine infers.
        defines[f"listed{index}"] = per("shop period", f"x{index}", for_each="shops")
        defines[f"inferred{index}"] = per("shop period", f"if(listed(shops), x{index}, 0)")
    book = rulebook(defines)
    for (index, (tree, rule)), way in product(enumerate(formulas), ["listed", "inferred"]):
        strict, lenient = ({s: interpret(tree, data, {"shop": s}, own) for s in SHOPS} for own in (False, True))
        try:
            found = values(book.settle(frames(data), MONTH, only=f"{way}{index}"), f"{way}{index}")
        except InforceError as error:
            assert None in strict.values(), text(tree)
            assert error.diagnostics
            assert {fault.code for fault in error.diagnostics} <= {"missing-data", "division-by-zero"}, text(tree)
        else:
            assert None not in lenient.values(), text(tree)
            expected = {shop: rounded(value, *rule) if rule else value for shop, value in lenient.items()}
            assert nonzero(found) == nonzero(expected), text(tree)


def test_a_rank_can_be_divided_by_a_negative_number():
    book = rulebook({"x": per("shop period", "rank(ascending(fees.n), over = shop) / fees.n")})
    run = book.settle(tables(fees="A -3, B 7", shops="A N, B N"), MONTH, only="x")
    assert values(run, "x") == {"A": Fraction(-1, 3), "B": Fraction(2, 7)}


def test_every_rounding_mode_treats_ties_alike_at_every_width():
    cells = {f"S{n}": Fraction(n, 1000) for n in range(-40, 41)}
    data = {"sales": frame(HEADINGS["sales"], [(MONTH, s, Decimal(int(n * 1000)) / 1000) for s, n in cells.items()])}
    cases = list(product([0, 2**55, -(2**70), 2**112, -(2**130)], MODES))
    defines = {
        f"x{index}": per("shop period", f"sales.n + ({offset})", round=rounding("0.01", mode))
        for index, (offset, mode) in enumerate(cases)
    }
    run = rulebook(defines).settle(data, MONTH, only=defines)
    for index, (offset, mode) in enumerate(cases):
        assert values(run, f"x{index}") == {shop: rounded(n + offset, "0.01", mode) for shop, n in cells.items()}


@seeded(12)
@given(
    st.lists(CELLS, min_size=1, max_size=6), st.sampled_from(["sales.n", "sales.n ^ 2", "sales.n ^ 3", "1 / fees.n"])
)
def test_functions_over_rows_are_exact_at_every_width(cells, term):
    cells = [cell or 1 for cell in cells]
    rows = frame(HEADINGS["sales"], [(MONTH, f"S{index}", cell) for index, cell in enumerate(cells)])
    terms = [Fraction(cell) ** {"sales.n": 1, "sales.n ^ 2": 2, "sales.n ^ 3": 3}.get(term, -1) for cell in cells]
    expected = {"sum": sum(terms), "mean": sum(terms) / len(terms), "min": min(terms), "max": max(terms)}
    defines = {f"x_{name}": per("period", f"{name}({term}, over = shop)") for name in expected}
    defines["running"] = per("shop period", f"running_total({term}, over = shop, order = ascending(shop))")
    defines["rise"] = per("shop period", f"increment({term}, over = shop, order = ascending(shop))")
    run = rulebook(defines).settle({"sales": rows, "fees": rows}, MONTH, only=defines)
    assert {name: values(run, f"x_{name}")[""] for name in expected} == expected
    assert values(run, "running") == {f"S{at}": sum(terms[: at + 1]) for at in range(len(terms))}
    assert values(run, "rise") == {f"S{at}": own - [0, *terms][at] for at, own in enumerate(terms)}
