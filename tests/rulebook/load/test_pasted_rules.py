"""Rule files as editors indent them and as a word processor retypes them."""

import re

import pytest
from books import book, charge, faults, rate_on

DAY = "2027-06-01"
AMENDMENT = """\
id: A
title: A change
status: approved
effective: 2027-06-01
changes:
  - set: rate
    value: -4.00
  - amend: energy
    based_on: baseline
    defines:
      charge:
        formula: >-
          (5 - 2) * rate
          * meter.energy
"""


def tabbed(width):
    return re.sub("(?m)^ +", lambda indent: indent[0].replace(" " * width, "\t"), AMENDMENT)


FORMS = {
    **{f"tabs for {width} spaces": tabbed(width) for width in (2, 4, 8)},
    "a tab after each dash": tabbed(2).replace("\t- ", "\t-\t"),
    "no-break spaces": AMENDMENT.replace(" ", "\xa0"),
    "minus signs": AMENDMENT.replace("-4", "\u22124").replace("5 - 2", "5 \u2212 2").replace("*", "\xd7"),
    "dashes": AMENDMENT.replace("-4", "\u20134").replace("5 - 2", "5 \u2011 2").replace("-0", "\u20110"),
    "curly quotes": re.sub(r"(?m)(id|status|value): (.*)", r"\1: “\2”", AMENDMENT.replace("-4", "\u22124")),
    "a formula in curly quotes": AMENDMENT.partition(">-")[0] + "\u20183 \u22c5 rate \xd7 meter.energy\u2019\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_an_amendment_means_the_same(tmp_path, form):
    rules = book(tmp_path, files={"amendments/A.yaml": FORMS[form].encode()})
    assert (rate_on(rules, DAY), charge(rules, DAY)) == ("-4.00", -12)


def test_a_tab_that_could_go_to_two_depths_is_refused(tmp_path):
    text = AMENDMENT.partition(">-")[0] + "rate * meter.energy\n\tdescription: Of the change, or of the charge?\n"
    (fault,) = faults(book, tmp_path, files={"amendments/A.yaml": text.encode()})
    assert (fault.code, fault.place.line) == ("yaml", 13)
    assert fault.hint.startswith("Indent with spaces")


def test_a_pasted_minus_in_a_setting(tmp_path):
    assert charge(book(tmp_path), DAY, set={"rate": "\u22124.00"}) == -4
