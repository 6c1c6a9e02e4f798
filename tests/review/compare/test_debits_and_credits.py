"""Invented statements with debits and credits, against a run in which a charge is positive."""

import pytest
from books import faults
from review.compare.stated import differences, unchecked

LAYOUTS = {
    "suffixes": 'Amount due: 1,213.50 DR\nCharge,Amount\nenergy,"1,213.50 DR"\nuplift,121.35Dr\nrebate,$121.35 CR\n',
    "credits alone": "Charge,Amount\nenergy,1213.50\nuplift,121.35\nrebate,121.35 cr\nTotal,1213.50\n",
    "an indicator": "Charge,Amount,D/C\nenergy,1213.50,D\nuplift,121.35,D\nrebate,121.35,C\nTotal,1213.50,D\n",
    "a type": "Charge,Type,Amount\nenergy,Debit,1213.50\nuplift,Debit,121.35\nrebate,Credit,121.35\n",
    "two columns": "Charge,Debit,Credit\nenergy,1213.50,\nuplift,,(121.35)\nrebate,0.00,121.35\nTotal,1213.50,0\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_the_user_says_which_is_positive(check, text):
    assert "nothing says which is positive" in faults(check, text)[0].message
    assert check(text, sign="debit")["agrees"]
    turned = check(text, sign="credit")
    assert differences(turned) == [("energy", "-2427.00"), ("uplift", "-242.70"), ("rebate", "242.70")]
    assert (unchecked(turned), turned["notes"][-1].endswith("use --sign debit.")) == ([], True)


def test_an_amount_or_a_total_on_the_wrong_side(check):
    text = LAYOUTS["suffixes"]
    assert differences(check(text.replace("121.35Dr", "121.35Cr"), sign="debit")) == [("uplift", "-242.70")]
    assert unchecked(check(text.replace("50 DR\n", "50 CR\n"), sign="debit")) == [
        "this total is '-1,213.50', but its rows add up to 1213.50"
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Charge,Amount\nenergy,1213.50 DR\nuplift,121.35\nrebate,121.35 CR\n", "is not marked"),
        ("Charge,Amount\nrebate,-121.35 CR\n", "has a sign as well"),
        ("Charge,Amount,DR/CR\nrebate,121.35 CR,DR\n", "DR/CR says the other"),
        ("Charge,Amount\nrebate,-121.35\n", "states none"),
    ],
)
def test_a_sign_in_doubt_is_refused(check, text, words):
    assert words in faults(check, text, sign="debit")[0].message
