"""In a fixture file a case is a formula, and under it an indented line with its text, shape or fault."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inforce.calendar import GRAINS, Calendar
from inforce.formula.functions import FUNCTIONS
from inforce.formula.parser import parse
from inforce.formula.printer import to_text
from inforce.formula.shapes import Shape, Symbol
from inforce.formula.tree import FormulaError
from inforce.formula.type_check import TypeChecker
from inforce.formula.units import BUILT_IN, HOURS, Unit, parse_unit, unit_text

MONEY, POWER = Unit((("$", 1),)), Unit((("MW", 1),))
UNITS = {**BUILT_IN, "$": MONEY, "MW": POWER, "MWh": POWER * HOURS}
SITE, ZONE = frozenset(["site"]), frozenset(["zone"])
SYMBOLS = {
    **{grain: Symbol("time", Shape(grain, grain=grain)) for grain in GRAINS},
    "site": Symbol("dimension", Shape("text", None, SITE, family="site")),
    "zone": Symbol("dimension", Shape("text", None, ZONE, family="zone")),
    "sites": Symbol("table", Shape("table", None, SITE)),
    "sites.zone": Symbol("column", Shape("text", None, SITE, family="zone")),
    "sites.kind": Symbol("column", Shape("text", None, SITE, choices=("load", "store"))),
    "energy": Symbol("variable", Shape("number", UNITS["MWh"], SITE, "hour")),
    "price": Symbol("variable", Shape("number", MONEY / UNITS["MWh"], ZONE, "hour")),
    "peak": Symbol("variable", Shape("number", POWER, SITE, "period")),
    "fee": Symbol("parameter", Shape("number", MONEY)),
}
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


def cases(name):
    text = (Path(__file__).parent / "fixtures" / name).read_text(encoding="utf-8")
    lines = [line.strip() for line in text.splitlines() if line and not line.startswith("#")]
    return list(zip(lines[::2], lines[1::2], strict=True))


def printed(formula):
    return to_text(parse(formula))


def shaped(formula):
    """The shape of a formula in a rule that is per period."""
    shape = TypeChecker(SYMBOLS, UNITS, Calendar(12), {}).shape(parse(formula), "period")
    keys = ", ".join([*sorted(shape.dimensions), *filter(None, [shape.grain])])
    return f"{unit_text(shape.unit, UNITS) if shape.unit else shape.kind} per [{keys}]"


def outcome(work, formula):
    try:
        return work(formula)
    except FormulaError as error:
        return f"error[{error.code}] at {error.offset}: {error.message} | {error.hint}"


@pytest.mark.parametrize(("formula", "expected"), cases("text.txt"))
def test_text(formula, expected):
    assert printed(formula) == expected
    assert parse(expected) == parse(formula)


@pytest.mark.parametrize(("formula", "expected"), cases("syntax-errors.txt"))
def test_syntax_errors(formula, expected):
    assert outcome(printed, formula) == expected


@pytest.mark.parametrize(("formula", "expected"), cases("shapes.txt"))
def test_shapes(formula, expected):
    assert outcome(shaped, formula) == expected


def test_invisible_pasted_spaces_are_spaces():
    assert printed("a\u00a0+\u200b\u2009b\n\t* c") == "a + b * c"


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x" * 10_001, "the formula has 10,001 characters; the limit is 10,000"),
        ("(" * 4000 + "x" + ")" * 4000, "the formula nests more than 60 operations deep"),
        ("-" * 9000 + "x", "the formula nests more than 60 operations deep"),
        ("abs(" * 1000 + "x" + ")" * 1000, "the formula nests more than 60 operations deep"),
        ("+".join("x" * 5000), "the formula nests more than 60 operations deep"),
        ("9" * 41, "the number has more than 40 digits"),
        ("(" * 9 + "9" + "^12)" * 9, "powers of powers come to an exponent above 144"),
    ],
    ids=["length", "brackets", "signs", "calls", "chain", "digits", "tower"],
)
def test_limits(formula, message):
    with pytest.raises(FormulaError) as caught:
        parse(formula)
    assert (caught.value.code, caught.value.message) == ("limit", message)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("$/MWh*MW*h", "$"), ("MW * h", "MWh"), ("$/MW/h", "$/MWh"), ("MW^2/MW", "MW"), ("h/h", "1"), ("$^2", "$^2")],
)
def test_units_are_read_from_left_to_right(text, expected):
    assert unit_text(parse_unit(text, UNITS), UNITS) == expected


@pytest.mark.parametrize("text", ["kW", "/h", "$/", "MW h", "$/(MW*h)", "MW^0", " "])
def test_malformed_units_are_refused(text):
    assert parse_unit(text, UNITS) is None


OPERATORS = ["+", "-", "*", "/", "==", "<", "and", "or", "in", "not in"]
ATOMS = [*SYMBOLS, "0", "2", "1.5", "4%", '"load"', "2027-01", "2027-01-31", "remainder"]


@st.composite
def calls(draw, parts):
    name = draw(st.sampled_from(sorted(FUNCTIONS)))
    function = FUNCTIONS[name]
    arguments = [draw(parts) for _ in range(draw(st.sampled_from(function.arguments[:3])))]
    options = [option for option in function.options if option in function.required or draw(st.booleans())]
    values = {"over": st.sampled_from(["site", "zone", "hour", "[site, date]"]) | parts}
    return f"{name}({', '.join([*arguments, *(f'{o} = {draw(values.get(o, parts))}' for o in options)])})"


def larger(parts):
    forms = ["({})", "-{}", "not {}", "[{}]", "({})^2", "price[zone = {}]"]
    return st.one_of(
        st.tuples(parts, st.sampled_from(OPERATORS), parts).map(" ".join),
        st.builds(str.format, st.sampled_from(forms), parts),
        calls(parts),
    )


PIECES = [*ATOMS, *OPERATORS, *FUNCTIONS, *"()[],=^\"'“”‘’.%×− \n", "over ="]
FORMULAS = st.recursive(st.sampled_from(ATOMS), larger, max_leaves=10)


@seeded
@given(FORMULAS | st.lists(st.sampled_from(PIECES)).map("".join) | st.text())
def test_any_text_has_a_shape_and_prints_as_itself_or_is_refused_at_a_place(formula):
    try:
        tree = parse(formula)
        assert parse(to_text(tree)) == tree
        shaped(formula)
    except FormulaError as error:
        assert 0 <= error.offset <= len(formula)
        assert error.hint
