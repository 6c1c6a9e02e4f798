"""Equations say what their formulas mean, on a page and in Word."""

import re
from pathlib import Path

import evaluating
import pytest
from evaluating import per, rulebook
from typeset import analysis, plain

from inforce.publish.math.equations import of_provision, of_variable, where_list
from inforce.publish.math.layout import Token, parts
from inforce.publish.math.mathml import draw
from inforce.publish.word.omml import equation_lines

SYMBOLS = "symbols: {shop: s, hour: h, date: d, period: p, sales.n: S, taxes.n: T_local, shops.town: town of}\n"
_LINES = Path(__file__).with_name("layouts.txt").read_text(encoding="utf-8").splitlines()[1:]
LAYOUTS = dict(zip(_LINES[1::3], _LINES[2::3], strict=True))
CASES = (
    {"x": per("shop period", "0", when="otherwise", description="The fee.", round={"to": "1", "ties": "to-even"})},
    {"x": {"when": "sales.n > 1", "formula": "rate * sales.n"}},
)


@pytest.fixture(autouse=True)
def with_symbols(monkeypatch):
    monkeypatch.setattr(evaluating, "MANIFEST", evaluating.MANIFEST + SYMBOLS)


def written(equation):
    return " ".join(filter(None, [plain(equation.left) + plain(equation.right), plain(equation.condition)]))


def letters(text):
    return re.sub(r"\W", "", text)


@pytest.mark.parametrize(("given", "expected"), LAYOUTS.items())
def test_a_formula_is_laid_out_and_both_outputs_draw_all_of_it(given, expected):
    rules = analysis(rulebook({"x": per(*given.split(": "))}))
    rules.variable("x")
    equation = of_variable(rules, "x")
    assert written(equation) == expected
    on_page = re.sub("<[^>]*>|&[lg]t;", "", draw(equation.left) + draw(equation.right))
    in_word = "".join(own.text for line in equation_lines(equation) for own in line.iter("{*}t"))
    assert letters(on_page) == letters(in_word) == letters(expected)


def test_the_cases_of_a_variable_stand_under_one_brace_with_their_sections():
    rules = analysis(rulebook(*CASES))
    whole = "x[s,p] = {rate × S[s,p], if S[s,p] > 1 s.2 | 0, otherwise s.1"
    first, second = rules.version.provisions.values()
    assert written(of_variable(rules, "x")) == whole
    assert list(map(written, of_provision(rules, first))) == [whole]
    assert list(map(written, of_provision(rules, first, whole=False))) == ["x[s,p] = 0 if no other case applies"]
    assert list(map(written, of_provision(rules, second))) == ["x[s,p] = rate × S[s,p] if S[s,p] > 1"]


def test_the_where_list_explains_each_name_once_and_the_notes_give_the_rounding():
    equation = of_variable(analysis(rulebook(*CASES)), "x")
    assert [(plain(own.symbol), own.text) for own in where_list([equation, equation])] == [
        ("x[s,p]", "The fee."),
        ("rate", "It is 2."),
        ("S[s,p]", "Input: sales.n."),
        ("s", "The shop."),
        ("p", "A billing period."),
    ]
    assert equation.notes == ("Rounded to 1, halves to even.",)


def test_only_a_letter_that_is_a_symbol_is_italic():
    equation = of_variable(analysis(rulebook(*CASES)), "x")
    tokens = [own for side in (equation.left, equation.right) for own in parts(side) if isinstance(own, Token)]
    assert {own.text for own in tokens if own.kind == "letter"} == {"S", "s", "p"}


def test_against_another_version_the_terms_and_cases_that_it_lacks_are_marked():
    changes = [
        {"amend": "p2", "based_on": "baseline", "defines": {"x": {"formula": "rate * previous(sales.n)"}}},
        {"insert": "p3", "section": "s.3", "title": "New", "defines": {"x": {"when": "sales.n < 0", "formula": "1"}}},
    ]
    book = rulebook(*CASES, changes=changes, effective="2022-01-01")
    before, after = analysis(book), analysis(book, "2022-01-01")
    assert plain(of_variable(after, "x", before).right) == (
        "{rate × «S»[«s,p − 1»], if S[s,p] > 1 s.2 | «1», «if S»[«s,p»]« < 0» s.3 | 0, otherwise s.1"
    )
    assert "«" not in plain(of_variable(after, "x", after).right)


@pytest.mark.parametrize(
    "formula",
    ["((", "nothing[a = 1] + previous(nothing)", "outer(rate)", "sum(1, over = 2, by = 3)", "round(1, 2, mode = 3)",
     "previous(rate, rate)", "marginal(1, 2)", "min(1, where = 2)", "shop[town = 1]", "sum(1, over = [])"],
)  # fmt: skip
def test_a_faulty_formula_is_still_shown(formula):
    equation = of_variable(analysis(rulebook({"x": per("period", formula)})), "x")
    assert all(
        part in re.sub("<[^>]*>", "", draw(equation.right)) for part in re.findall(r"\d|\(\(|rate|nothing", formula)
    )
    assert equation_lines(equation)


def test_a_long_equation_takes_several_lines_in_word():
    equation = of_variable(analysis(rulebook({"x": per("shop period", " + ".join(["returns.n"] * 12))})), "x")
    lines = ["".join(own.text for own in line.iter("{*}t")) for line in equation_lines(equation)]
    assert [line.count("returns") for line in lines] == [4, 4, 4]
    assert all(line.startswith(" + ") for line in lines[1:])
