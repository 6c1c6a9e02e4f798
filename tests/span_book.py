"""An invented rulebook with a balance per day, a year from April, and each site's own bills."""

from books import CENTS, ENERGY, amendment, book, daily_meter, provision, rate, variable
from helpers import write_files

DEFINES = {
    "bill_charge": variable("sum(rate * meter.energy, over = date)", ["bill"], output="amount"),
    "owed": variable("previous(owed) + bill_charge", ["bill"], opens_at="0", stated_in="brought.owed", output="figure"),
    "year_energy": variable("sum(meter.energy, over = date)", ["site", "tax_year"], "MWh", output="figure"),
    "balance": variable(
        "previous(balance) * 1.001 + charge",
        ["site", "date"],
        opens_at="0",
        stated_in="position.balance",
        round=CENTS,
        output="figure",
    ),
}
BILLS = "bill,site,first,last\nB1,A,2027-01-01,2027-01-20\nB2,A,2027-01-21,2027-02-20\nB3,A,2027-02-21,2027-03-31\n"


def with_spans(folder, **defines):
    """Site A takes 1 MWh a day, at a rate that goes from 1 to 3 on 10 February."""
    dates = {"first": {"type": "date"}, "last": {"type": "date"}}
    rules = book(
        folder,
        amendment("RISE", "2027-02-10", rate(3)),
        provisions=[ENERGY, provision("spans", DEFINES | defines, "s.2")],
        format="2",
        party="site",
        calendar={"interval_minutes": "60", "zone": "Europe/London", "spans": {"tax_year": {"year": "04-01"}}},
        dimensions={
            "site": {},
            "bill": {"listed_in": "bills", "span": {"first": "first", "last": "last", "owner": "site"}},
        },
        tables={
            "meter": {"keys": ["date", "site"], "columns": {"energy": _zero("MWh")}},
            "position": {"keys": ["date", "site"], "optional": "true", "columns": {"balance": _zero("$")}},
            "brought": {"keys": ["bill"], "optional": "true", "columns": {"owed": _zero("$")}},
            "bills": {"keys": ["bill"], "columns": {"site": {"dimension": "site"}, **dates}},
        },
    )
    return rules, write_files(daily_meter(folder, "2026-04-01", 365), {"bills.csv": BILLS})


def _zero(unit):
    return {"unit": unit, "decimals": "2", "absent": "zero"}
