"""What has no rows, or matches nothing, must not drop out of an amount unnoticed."""

from fractions import Fraction

import polars as pl
import pytest
from helpers import DEMO_DATA, ROOT, inforce, write_files

from inforce import InforceError, Rulebook

MANIFEST = """
    format: 1
    title: Water
    start: 2030-01-01
    calendar: {interval_minutes: 60}
    dimensions:
      account: {listed_in: accounts}
    tables:
      accounts: {keys: [account]}
      usage: {keys: [date, account], columns: {volume: {unit: 1, decimals: 0, absent: zero}}}
      position: {keys: [period], columns: {total: {unit: 1, decimals: 0, absent: error}}}
    """
USAGE = pl.DataFrame({"date": ["2030-01-05"], "account": "BUSY", "volume": 7})
TABLES = {"usage": USAGE, "accounts": pl.DataFrame({"account": ["BUSY", "IDLE"]})}


def settle(folder, definition, tables=TABLES):
    rules = f"provisions:\n- {{id: a, section: '1', title: A, defines: {{bill: {{unit: 1, {definition}}}}}}}"
    book = Rulebook(write_files(folder, {"rules/rulebook.yaml": MANIFEST, "rules/a.yaml": rules}))
    return book.settle(tables, "2030-01", only="bill")


@pytest.mark.parametrize(
    ("per", "formula", "total"),
    [
        ("account, period", "10 + sum(usage.volume, over = date)", 27),
        ("account, period", "max(5, sum(usage.volume, over = date))", 12),
        ("period", "sum(10 + sum(usage.volume, over = date), over = account)", 27),
        ("account, date", "1 + usage.volume", 69),
    ],
)
def test_fixed_charge_falls_on_an_idle_account(tmp_path, per, formula, total):
    run = settle(tmp_path, f"per: [{per}], output: amount, formula: '{formula}'")
    assert run.totals == {"bill": Fraction(total)}


def test_without_its_register_a_fixed_charge_says_who_is_left_out(tmp_path):
    run = settle(tmp_path, "per: [account, period], formula: '10 + sum(usage.volume, over = date)'", {"usage": USAGE})
    assert [own.message for own in run.warnings] == [
        "the data has no accounts, so any account with no other rows is left out"
    ]


@pytest.mark.parametrize("formula", ['if(account in ["Busy"], usage.volume, 0)', 'usage.volume[account = "Busy"]'])
def test_quoted_id_that_the_register_lacks_is_warned_of(tmp_path, formula):
    (warning,) = settle(tmp_path, f"per: [account, date], formula: '{formula}'").warnings
    assert (warning.message, warning.hint) == (
        "accounts has no account 'Busy', so nothing matches it",
        "Did you mean BUSY?",
    )


def test_carried_value_is_no_amount(tmp_path):
    with pytest.raises(InforceError, match="a carried value cannot be added up over periods"):
        settle(tmp_path, "per: [period], output: amount, stated_in: position.total, formula: previous(bill) + 1")


def test_outage_on_a_misspelt_zone_is_warned_of():
    tables = {
        name: pl.read_csv(DEMO_DATA / f"{name}.csv", infer_schema=False) for name in ("rights", "prices", "outages")
    }
    tables["outages"] = tables["outages"].with_columns(withdrawal=pl.lit("NYY"))
    (warning,) = Rulebook(ROOT).settle(tables, "2012-10-01", only="TRSC").warnings
    assert warning.message == "withdrawal 'NYY' is in no other table, so its rows may match nothing"


def test_kept_inputs_settle_by_themselves(tmp_path):
    files = {
        "points.csv": "point,kind,zone\nT,non_dispatchable,ON\n",
        "prices.csv": "date,hour,zone,price\n",
        "HOEP.csv": "date,hour,HOEP\n2012-10-01,1,30\n",
        "meter.csv": "date,hour,participant,point,injected,withdrawn\n2012-10-01,1,A,T,0,2\n",
    }
    flags = "--rulebook", ROOT, "--period", "2012-10-01", "--only", "NEMSC"
    inforce("settle", write_files(tmp_path / "data", files), *flags, "--out", tmp_path / "run", "--keep-inputs")
    assert "-60.00" in inforce("settle", tmp_path / "run/inputs", *flags).out
