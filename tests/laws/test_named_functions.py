"""A call of a named function means its formula written in place, in the engine as in the reference."""

import pytest
from laws.cases import assert_agrees, seeds
from laws.seeds import generate


def with_calls(seed):
    """The case, and a copy in which each numeric formula goes through two functions that give it back."""
    case = generate(seed)
    called = case.copy()
    # The arguments hide the parameters `rate` and `fee`, which the formulas passed to them go on reading.
    functions = {"same": {"of": ["rate"], "formula": "second(rate)"}, "second": {"of": ["fee"], "formula": "fee"}}
    called.provisions.append({"id": "calls", "section": "s.0", "title": "Calls", "defines": {}, "functions": functions})
    for provision in called.provisions:
        for name, fields in provision["defines"].items():
            if "formula" in fields and called.definition(name).get("unit", "condition") != "condition":
                fields["formula"] = f"same({fields['formula']})"
    return case, called


@seeds(4, dated=2)
def test_a_call_changes_no_value(seed):
    case, called = with_calls(seed)
    names = case.sound()
    assert called.sound() == names
    if not names:
        pytest.skip("every variable of this seed is refused")
    with called.shown():
        assert called.results(names) == case.results(names)


@seeds(6)
def test_an_amended_function_agrees_with_the_reference(seed):
    _, called = with_calls(seed % 100_000)
    change = {"amend": "calls", "based_on": "baseline", "functions": {"second": {"formula": "fee + fee"}}}
    called.amendments.append(
        {"id": "TWICE", "title": "Twice", "status": "approved", "effective": "2024-02-11", "changes": [change]}
    )
    assert_agrees(called)
