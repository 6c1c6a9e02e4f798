"""`Version.formula` as a notebook uses it, and `show --format latex`."""

import copy
import pickle

import attrs
import pytest
import sympy
from evaluating import per, rulebook
from helpers import inforce
from sympy import IndexedBase, Max, Piecewise, Rational, Sum, Symbol, symbols

from inforce import InforceError, Version
from inforce.algebra.latex import equation

shop, period, rate = symbols("shop period rate")
sales, shops = IndexedBase("sales.n"), Symbol("count(shop)")


def version(formula, keys="period"):
    return rulebook({"x": per(keys, formula)}).version("2021-02-28")


def with_sales(formula, *amounts):
    rows = {sales[number, period]: amount for number, amount in enumerate(amounts, 1)}
    return formula.subs(shops, len(amounts)).doit().subs(rows)


def test_a_formula_is_made_of_ordinary_parts():
    formula = version("if(rate > 1, 0.1 * sum(max(0, sales.n), over = shop), 1 / 3)").formula("x")
    total = Sum(Max(0, sales[shop, period]), (shop, 1, shops))
    assert formula == Piecewise((total / 10, rate > 1), (Rational(1, 3), True))


def test_it_can_be_substituted_into_and_differentiated():
    formula = version("sum(rate^2 * sales.n, over = shop, where = sales.n > 1)").formula("x")
    assert with_sales(formula, 1, 2, 7).subs(rate, 3) == 81
    assert with_sales(formula.diff(rate), 1, 2, 7) == 18 * rate


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + sum(sales.n, over = shop, where = sales.n > 1)", 10),
        ("if(sum(if(sales.n > 1, sales.n, 0), over = shop) > 8, 3, 4)", 3),
        ("sum(sales.n * count(sales.n > outer(sales.n), over = shop, where = sales.n > 0), over = shop)", 4),
        ("max(sales.n, over = shop, where = 0 < sales.n and sales.n < 7)", 2),
    ],
)
def test_no_index_escapes_its_sum_even_when_simplified(text, value):
    formula = version(text).formula("x")
    for form in (formula, sympy.simplify(formula), sympy.piecewise_fold(formula)):
        assert shop not in form.free_symbols
        assert with_sales(form, 1, 2, 7) == value


def test_a_parameter_that_is_amended_among_the_terms_is_a_function_of_the_date():
    def parameter(effective):
        book = rulebook(
            {"x": per("shop period", "sum(rate * daily.n, over = date)", parameters_at="own-time")},
            changes=[{"set": "rate", "value": 3, "based_on": "baseline"}],
            effective=effective,
        )
        return book.version("2021-02-28").formula("x").function / IndexedBase("daily.n")[shop, Symbol("date")]

    assert parameter("2021-02-01") == rate
    assert parameter("2021-02-15") == sympy.Function("rate")(Symbol("date"))


def test_a_divisor_that_cancels_still_gives_zero_where_it_is_zero():
    formula = version("rate / sales.n * sales.n", "shop period").formula("x")
    assert [formula.subs(sales[shop, period], own) for own in (0, 5)] == [0, rate]


def test_any_row_of_a_wider_table_puts_a_key_among_those_of_for_each():
    formula = rulebook({"x": per("shop date", "rate", for_each="hourly")}).version("2021-02-28").formula("x")
    day, listed = formula.subs(Symbol("date"), 1).doit(), IndexedBase("listed(hourly)")
    none = {listed[shop, hour]: 0 for hour in range(24, 48)}
    assert [day.xreplace(none | rows) for rows in ({}, {listed[shop, 47]: 1})] == [Symbol("no value"), rate]


def test_rounding_can_be_left_off():
    own = rulebook({"x": per("period", "rate / 3", round={"to": 0.01, "ties": "to-even"})}).version("2021-02-28")
    assert own.formula("x").subs(rate, 2) == Rational(67, 100)
    assert own.formula("x", rounded=False) == rate / 3


def test_a_version_is_still_a_plain_value():
    own = version("rate")
    made = Version(own.label, own.first, own.last, own.amendments, own.sections, own.parameters)
    assert made == own == copy.deepcopy(own) == pickle.loads(pickle.dumps(own))
    assert attrs.asdict(made) == attrs.asdict(own)
    with pytest.raises(InforceError, match="is a copy, and has no rules"):
        made.formula("x")
    with pytest.raises(InforceError, match="no variable is called 'rate' in version baseline@2020-01-01"):
        own.formula("rate")


def test_latex_keeps_names_whole_and_ids_as_text():
    own = version(r'if(shop == "a_\b{%", 1 / 3, rate)', "shop period")
    assert equation(own._analysis, "x") == (
        r"{\mathrm{x}_{\mathrm{shop}, \mathrm{period}}} = \begin{cases} \frac{1}{3} & \text{for}\: \mathrm{shop} = "
        r"\text{``a\_\textbackslash{}b\{\%''} \\\mathrm{rate} & \text{otherwise} \end{cases}"
    )


def test_show_prints_a_variable_as_latex():
    outcome = inforce("show", "X", "--on", "2012-10-01", "--format", "latex")
    assert outcome.out.splitlines()[-1] == r"\[ \mathrm{X} = \mathrm{export\_floor} \]"
    outcome = inforce("show", "export_floor", "--on", "2012-10-01", "--format", "latex")
    assert (outcome.code, "export_floor defines no variable" in outcome.err) == (2, True)
