"""Invented statements, as operators lay them out, against a run of an invented market."""

from datetime import date

import pytest
from books import faults
from helpers import inforce, write_files
from review.compare.stated import differences, unchecked, workbook

from inforce import compare

LONG = """
    Final Settlement Statement
    Customer: A
    Total amount due,"1,213.50"

    Charge Type,Charge Description,Trade Date,HE,Quantity,UoM,Amount ($)
    100,Energy charge,13-Jan-2027,1,10,MWh,10.00
    100,Energy charge,13-Jan-2027,2,1200.5,MWh,"1,200.50"
    ,Subtotal,13-Jan-2027,,,,"1,210.50"
    Charge Type,Charge Description,Trade Date,HE,Quantity,UoM,Amount ($)
    100,Energy charge,14-Jan-2027,1,3,MWh,3.00
    ,Total Energy charge,,,,,"1,213.50"
    150,uplift,13-Jan-2027,0,,,121.05
    150,uplift,14-Jan-2027,0,,,0.30
    900,rebate,31-Jan-2027,,,,(121.35)
    Grand total,,,,,,"1,213.50"
    End of statement, page 1
"""
WIDE = """
    Account;Operating Day;Energy charge ($);Uplift ($);Total
    A;13.01.2027;1.210,50;121,05;1.331,55
    A;14.01.2027;3,00;0,30;3,30
    Total;;1.213,50;121,35;1.334,85
"""
HEADLESS = """
    H|A|January 2027|final|x|y|z
    SC|100|13-JAN-2027|0|1213.50
    DP|100|13-JAN-2027|1|10.00
    DP|100|13-JAN-2027|2|1200.50
    DP|100|14-JAN-2027|1|3.00
"""
ENERGY, DAILY = {"only": "energy"}, {"only": ["energy", "uplift"]}
# Each has one 3.00 or 3,00, which is a row of energy.
STATEMENTS = {
    "long": (LONG, None, {}),
    "wide": (WIDE, None, DAILY),
    "by point": (
        "Delivery Point,Billing Month,Net Amount\nP1,Jan-27,1210.50\nP2,Jan-27,3.00\n",
        None,
        ENERGY,
    ),
    "by time": (
        "Site ID,Interval End,Value\nA,2027-01-13 01:00,10\nA,2027-01-13 02:00,1200.5\nA,2027-01-14 01:00,3.00\n",
        None,
        ENERGY,
    ),
    "date and time of day": (
        "Date,Start Time,Amount\n2027-01-13,0:00,10\n2027-01-13,01:00,1200.5\n2027-01-14,12:00 am,3.00\n",
        None,
        ENERGY,
    ),
    "clock hours": (
        "Date,Hour Ending,Amount\n,,$\n2027-01-13,01:00,10\n2027-01-13,02:00,1200.5\n2027-01-14,01:00,3.00\n",
        None,
        ENERGY,
    ),
    "numbered intervals": (
        "Settlement Date,Settlement Period,Amount\n13/01/2027,1,4\n13/01/2027,12,6\n"
        "13/01/2027,13,1200.5\n14/01/2027,2,3.00\n14/01/2027,288,0\n",
        None,
        ENERGY,
    ),
    "opposite": ("date,amount\n2027-01-13,-1210.50\n2027-01-14,-3.00\n", None, ENERGY | {"sign": "opposite"}),
    "no headings": (
        HEADLESS,
        "headings: [Record, Code, Trade Date, HE, Amount], "
        "columns: {Record: {is: ignore, only: [DP]}, Code: {is: output, codes: {100: energy}}}",
        ENERGY,
    ),
    "debits and credits": (
        "Tag,Soll,Haben\n2027-01-13,1220.50,10\n2027-01-14,3.00,\nTotal,1223.50,10\n",
        "table: energy, columns: {Tag: date, Soll: value, Haben: {is: value, sign: opposite}}",
        {},
    ),
    "hours across": (
        "Day,HE1,HE2\n2027-01-13,10,1200.5\n2027-01-14,3.00,\nTotal,13,1200.5\n",
        "table: energy, columns: {HE*: {is: value, across: hour}}",
        {},
    ),
}


@pytest.mark.parametrize(("text", "mapping", "options"), STATEMENTS.values(), ids=STATEMENTS)
def test_a_statement_agrees_until_a_cent_is_changed(check, text, mapping, options):
    assert check(text, mapping, **options)["agrees"]
    changed = text.replace("3.00", "3.01").replace("3,00", "3,01")
    assert differences(check(changed, mapping, **options)) == [("energy", "0.01")]


@pytest.mark.parametrize(
    ("text", "old", "new", "added"),
    [
        (LONG, 'Subtotal,13-Jan-2027,,,,"1,210.50', 'Subtotal,13-Jan-2027,,,,"1,210.51', "1210.50"),
        (LONG, 'charge,,,,,"1,213.50', 'charge,,,,,"1,213.49', "1213.50"),
        (LONG, 'total,,,,,,"1,213.50', 'total,,,,,,"1,213.51', "1213.50"),
        (LONG, 'due,"1,213.50', 'due,"1,213.51', "1213.50"),
        (WIDE, "3,30", "3,31", "3.30"),
        (WIDE, "121,35", "121,36", "121.35"),
    ],
)
def test_a_total_that_is_a_cent_out_is_not_confirmed(check, text, old, new, added):
    options = DAILY if text == WIDE else {}
    found = check(text.replace(old, new), **options)
    assert (found["agrees"], differences(found)) == (False, [])
    assert [own.rpartition(" ")[2] for own in unchecked(found)] == [added]
    assert check(text.replace(old, new), tolerance="0.01", **options)["agrees"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Ref Day,amount\n2019-03-05,1213.50\n", "'Ref Day' is not read, and may give the date"),
        ("Who,amount\nZ,1213.50\n", "'Who' is not read, and may give the site"),
        ("site,FY,amount\nA,2019,1213.50\n", "'FY' is not read, and may give the date"),
        ("site,Reference,amount\nA,Q1 2019,1213.50\n", "'Reference' is not read, and may give the date"),
        ("site,date,Block,amount\nA,2027-01-13,Peak,1210.50\n", "'Block' is not read, and may give the hour"),
        ("date,Period,amount\n2027-01-13,2,1200.50\n", "could count the day's hours or its intervals"),
        ("Charge Code,amount\n150,1213.50\n", "'Charge Code' has '150'"),
        ("Date,Trade Date,amount\n2027-01-13,2019-03-05,1210.50\n", "could each give the date"),
        ("Date,Billing Month,amount\n2027-01-13,2019-03,1210.50\n", "'Billing Month' is not read"),
        ("Statement for 5 March 2019\namount\n1213.50\n", "speaks of 5 March 2019"),
        ("site,amount,\nA,1213.50,2019-03-05\n", "'column 3' is not read"),
        ("Site: A\ndate,amount\n2027-01-13,1210.50\nSite: B,\n2027-01-14,3\n", "give the site as 'A' and 'B'"),
        ("date,amount\n2027-01-13,1,210.50\n", "more cells than there are headings"),
        ("date,amount\n2027-01-13,1210.50\n2027-01-14,\n", "amount is blank"),
        ("date,Amount ($000)\n2027-01-13,1210.50\n", "is in '$000'"),
        ("date,amount,Currency\n2027-01-13,1210.50,EUR\n", "is in 'EUR'"),
        ("date,amount\n2027-01-13,605.25\n2027-01-13,605.25\n", "2027-01-13"),
    ],
)
def test_what_could_change_the_verdict_is_refused(check, text, words):
    assert words in faults(check, text, only="energy")[0].message


def test_a_title_gives_the_keys_that_no_column_has(check):
    text = "Trade Date: 13-Jan-2027\nCustomer,A\nHE,Amount\n1,10\n2,1200.50\n"
    assert differences(check(text, **ENERGY)) == [("energy", "-3.00")]
    elsewhere = check("Billing Period: March 2019\nAmount\n1213.50\n", **ENERGY)
    assert unchecked(elsewhere) == ["not compared: 1 row stated for energy outside 2027-01-01 to 2027-01-31"]
    assert not check("Customer: B\nAmount\n1213.50\n", **ENERGY)["agrees"]


def test_a_daily_charge_among_timed_ones_keeps_its_date(check):
    text = "Charge,Date,Start Time,Amount\nenergy,2027-01-13,00:00,10\n"
    text += "uplift,2027-01-13,,0.30\nuplift,2027-01-14,,121.05\n"
    found = check(text, **DAILY)
    assert {own for name, own in differences(found) if name == "uplift"} == {"-120.75", "120.75"}
    assert found["warnings"] == []


def test_a_title_may_name_its_party_and_days_in_several_ways(check):
    title = "Customer Name: Acme Ltd\nCustomer: A (Acme)\nPeriod: 01-Jan-2027 to 31-Jan-2027\nExchange rate,1.02\n"
    assert check(f"{title}Amount\n1213.50\n", **ENERGY)["agrees"]
    assert "the run does not know" in faults(check, "Customer: Z\nAmount\n1213.50\n", **ENERGY)[0].message


def test_an_amount_outside_the_table_is_not_passed_over(check):
    text = "Late fee,25.00\nSite,Amount\nA,1213.50\n"
    assert unchecked(check(text, **ENERGY)) == ["not compared: '25.00' stands outside the table"]
    assert check(text, "titles: ignore", **ENERGY)["agrees"]


def test_a_row_whose_party_is_spelt_another_way_is_not_left_out(check):
    assert differences(check("site,amount\nA,1213.50\na,5\nB,9\n", **ENERGY)) == [("energy", "5.00")]


def test_a_row_outside_the_run_keeps_it_from_agreeing(run, tmp_path):
    text = "date,amount\n2027-01-13,1210.50\n2027-01-14,3\n2027-02-01,5\n"
    outcome = inforce("compare", run, write_files(tmp_path, {"energy.csv": text}) / "energy.csv", "--party", "A")
    assert (outcome.code, outcome.out.splitlines()[0].partition(": ")[2]) == (1, "not all of it is confirmed.")


def test_a_further_column_of_a_wide_statement_may_be_a_charge(check):
    text = "energy,uplift,rebate,Tax\n1213.50,121.35,-121.35,9.99\n"
    assert faults(check, text)[0].message == "the column 'Tax' is not read, and may be another charge"
    assert check(text, "columns: {Tax: ignore}")["agrees"]


def test_the_opposite_sign_is_suggested_and_never_assumed(check):
    text = "date,amount\n2027-01-13,-1210.50\n2027-01-14,-3.00\n"
    found = check(text, **ENERGY)
    assert not found["agrees"]
    assert found["notes"][-1].endswith("add --sign opposite.")
    assert "sign" not in check(text.replace("-1210.50", "1210").replace("-3.00", "4"), **ENERGY)["notes"][-1]
    twice = faults(check, text, "columns: {amount: {is: value, sign: opposite}}", sign="opposite", **ENERGY)
    assert twice[0].message == "the sign is given twice, by --sign and by the mapping"


def test_a_summary_sheet_is_checked_against_the_detail(check):
    detail = [["Charge", "Trade Date", "Amount"], ["energy", date(2027, 1, 13), 1210.5]]
    detail += [["energy", date(2027, 1, 14), 3], ["rebate", date(2027, 1, 31), -121.35]]

    def sent(total, **more):
        summary = [["Charge", "Amount"], ["energy", total], ["rebate", -121.35]]
        content = workbook(Notes=[["Call us."]], Summary=summary, Detail=detail, **more)
        return check(content, name="sent.xlsx", only=["energy", "rebate"])

    assert sent(1213.5)["agrees"]
    assert unchecked(sent(1213.6))[0].startswith("the total of energy is 1213.6 here")
    assert unchecked(sent(1213.5, Extra=[["Posten", "Betrag"], ["Zins", 1.25]])) == [
        "not compared: this sheet has figures, but names no output"
    ]


def test_own_statements_agree_with_no_flags_and_must_be_whole(run, tmp_path):
    assert inforce("statements", run, "--out", tmp_path / "out").code == 0
    own = run / "statements" / "2027-01" / "A.csv"
    for path in (own, run / "statements", tmp_path / "out" / "2027-01" / "A.xlsx", tmp_path / "out"):
        found = compare(run, path).as_json()
        assert (found["agrees"], list(found["outputs"]), found["warnings"]) == (
            True,
            ["energy", "uplift", "rebate"],
            [],
        )
    lines = [line for line in own.read_text().splitlines() if ",rebate," not in line and ",total," not in line]
    cut = write_files(tmp_path, {"A.csv": "\n".join(lines)}) / "A.csv"
    assert differences(compare(run, cut).as_json()) == [("rebate", "121.35")]


def test_the_error_drafts_a_mapping_that_works_once_it_is_filled_in(run, tmp_path):
    text = "Customer,Trade Date,Charge Type,Amount\nA,2027-01-13,100,1210.50\nA,2027-01-14,100,3\n"
    write_files(tmp_path, {"sent.csv": text, "mapping-draft.yaml": "mine"})
    command, draft = ("compare", run, tmp_path / "sent.csv", "--party", "A"), tmp_path / "mapping-draft-2.yaml"
    assert [str(draft) in inforce(*command).err for _ in range(2)] == [True, True]
    assert (tmp_path / "mapping-draft.yaml").read_text() == "mine"
    assert "is not filled in" in inforce(*command, "--mapping", draft).err
    draft.write_text(draft.read_text().replace("100: TODO", "100: energy"))
    assert inforce(*command, "--mapping", draft, "--only", "energy").code == 0
