"""Invented statements whose amounts equal the run's, while something else on them may say otherwise."""

import re

import pytest
from books import faults
from review.compare.stated import differences, unchecked, workbook

ENERGY = {"only": "energy"}


def beside(heading, first, second):
    return f"site,date,hour,amount,{heading}\nA,2027-01-13,1,10,{first}\nA,2027-01-13,2,1200.5,{first}\n" + (
        f"A,2027-01-14,1,3,{second}\n"
    )


@pytest.mark.parametrize(
    ("heading", "first", "second", "why"),
    [
        ("Description", "Charge", "Late fee", "which may not be energy"),
        ("Posten", "", "Zins", "which may not be energy"),
        ("Status", "Final", "Reversed", "so that row may not count"),
        ("Adjustment", "0.00", "500", "which may be a further amount"),
        ("Admin fee ($)", "", "(0.25)", "which may be a further amount"),
        ("Total", "", "3.39", "which may be a further amount"),
    ],
)
def test_an_unread_column_that_could_alter_a_row(check, heading, first, second, why):
    text = beside(heading, first, second)
    found = check(text, **ENERGY)
    assert unchecked(found) == [f"the column '{heading}' is not read, and has '{second}', {why}"]
    assert (found["agrees"], found["unchecked"][0]["line"]) == (False, 4)
    assert check(text, f"columns: {{{heading}: ignore}}", **ENERGY)["agrees"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Description", "Charge", "Charge (energy)"),
        ("Status", "Final", "Preliminary"),
        ("Adjustment", "0.00", ""),
        ("Delivered (MWh)", "1.5", "2"),
        ("Rate", "1.00", "1.00"),
        ("Meter No.", "4471", "M4472"),
        ("Comment", "", "Call us"),
    ],
)
def test_an_unread_column_that_only_describes_its_rows(check, heading, first, second):
    found = check(beside(heading, first, second), **ENERGY)
    assert (found["agrees"], [own["message"] for own in found["warnings"]]) == (
        True,
        [f"the column '{heading}' is not read"],
    )


def test_a_description_may_not_contradict_its_charge_code(check):
    text = "Code,Description,date,amount\n100,Power,2027-01-13,1210.50\n100,Power,2027-01-14,3\n"
    mapping = "columns: {Code: {is: output, codes: {100: energy}}}"
    assert check(text, mapping, **ENERGY)["agrees"]
    assert not check(text.replace("Power", "Fee", 1), mapping, **ENERGY)["agrees"]
    assert not check(text.replace("Power", "uplift"), mapping, **ENERGY)["agrees"]


@pytest.mark.parametrize("text", ["Charge,Amount\nenergy,1213.50\nuplift,121.35\n", "energy,uplift\n1213.50,121.35\n"])
def test_a_list_of_charges_must_have_them_all(check, text):
    missing = ["nothing is stated for rebate, of which the run has 1 row other than zero"]
    assert unchecked(check(text)) == unchecked(check(text, only=["energy", "rebate"])) == missing
    assert check(text, only=["energy", "uplift"])["agrees"]


def test_a_file_or_sheet_that_is_named_after_an_output_states_only_that(check):
    assert check("Amount\n1213.50\n", name="energy.csv")["agrees"]
    assert check(workbook(energy=[["Amount"], [1213.5]], uplift=[["Amount"], [121.35]]), name="a.xlsx")["agrees"]


@pytest.mark.parametrize(("title", "name"), [("Statement for OAK\n", "sent.csv"), ("", "OAK_final.csv")])
def test_a_title_or_name_that_speaks_of_another_party(check, title, name):
    found = check(f"{title}Amount\n1213.50\n", name=name, **ENERGY)
    assert unchecked(found) == ["the rows name no site, and the name or title speaks of OAK"]
    assert check(f"{title}Amount\n1213.50\n", "titles: ignore", name, **ENERGY)["agrees"]
    assert check(f"{title}Amount\n2\n", name=name, parties="OAK", **ENERGY)["agrees"]


@pytest.mark.parametrize("name", ["sent_2027-02.csv", "sent_20270203.csv", "sent 202702 v2.csv", "Feb-2027.csv"])
def test_undated_rows_in_a_file_that_is_named_for_another_period(check, name):
    assert "the name speaks of" in faults(check, "Amount\n1213.50\n", name=name, **ENERGY)[0].message
    right = re.sub("(?<=27)(-?)02", r"\g<1>01", name).replace("Feb", "Jan")
    assert check("Amount\n1213.50\n", name=right, **ENERGY)["agrees"]


def test_hours_take_their_date_from_the_name_of_the_file(check):
    text = "HE,Amount\n1,10\n2,1200.50\n"
    assert differences(check(text, name="A_20270113.csv", **ENERGY)) == [("energy", "-3.00")]
    assert len(differences(check(text, name="A_2027-01-14.csv", **ENERGY))) == 4


def test_a_title_may_not_put_dated_rows_in_another_period(check):
    rows = "date,amount\n2027-01-13,1210.50\n2027-01-14,3\n"
    assert "gives the period as '2027-02'" in faults(check, f"Billing Period: 2027-02\n{rows}", **ENERGY)[0].message
    assert check(f"Billing Period: 2027-01\nDate: 2027-02-10\n{rows}", **ENERGY)["agrees"]
    (fault,) = faults(check, f"Periode: 01.02.2027 - 28.02.2027\n{rows}", **ENERGY)
    assert "gives the days '01.02.2027 - 28.02.2027'" in fault.message
    assert check(f"Periode: 01.01.2027 til 31.01.2027\n{rows}", **ENERGY)["agrees"]


def test_a_comma_does_not_cut_a_total_in_the_title(check):
    assert check("Amount due: 1,213.50\nSite,Amount\nA,1213.50\n", **ENERGY)["agrees"]
    assert not check("Amount due: 1,121.35\nSite,Amount\nA,121.35\n", only="uplift")["agrees"]
