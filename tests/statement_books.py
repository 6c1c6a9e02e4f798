"""An invented market for statements: firms hold meters, pay a zone's price, and share a levy by their energy."""

import html
import re

import openpyxl
from books import CENTS, book, provision, variable
from helpers import write_files

from inforce import Scenario

QUANTITY = {"unit": "MWh", "decimals": "3", "absent": "zero"}
MANIFEST = {
    "format": "2",
    "party": "firm",
    "calendar": {"interval_minutes": "60"},
    "dimensions": {"firm": {}, "meter": {"listed_in": "meters"}, "zone": {"choices": ["N", "S"]}},
    "parameters": {"levy": {"unit": "$", "value": "100", "assumed": "The levy is a guess."}},
    "tables": {
        "meters": {"keys": ["meter"], "columns": {"firm": {"dimension": "firm"}, "zone": {"dimension": "zone"}}},
        "readings": {"keys": ["meter", "date"], "series": "meter", "columns": {"energy": QUANTITY}},
        "prices": {
            "keys": ["zone", "date"],
            "columns": {"price": {"unit": "$/MWh", "decimals": "2", "absent": "error"}},
        },
    },
}
OWN = "over = meter, by = [meters.firm]"
AMOUNT = {"output": "amount", "round": CENTS}
PROVISIONS = [
    provision(
        "energy",
        {
            "cost": variable(
                f"sum(readings.energy * prices.price[zone = meters.zone], {OWN})",
                ["firm", "date"],
                description="Energy cost",
                **AMOUNT,
            )
        },
    ),
    provision(
        "levy",
        {
            "used": variable(f"sum(readings.energy, {OWN})", ["firm", "date"], "MWh"),
            "share": variable(
                "levy * sum(used, over = date) / sum(used, over = [firm, date])",
                ["firm", "period"],
                description="Share of the levy",
                **AMOUNT,
            ),
        },
        section="s.2",
    ),
]
DATA = {
    "meters.csv": "meter,firm,zone\nM-OAK,OAK,N\nM-YEW,YEW,S\n",
    "readings.csv": "meter,date,energy\nM-OAK,2027-01-01,1\nM-OAK,2027-01-02,2\n"
    "M-YEW,2027-01-01,3\nM-YEW,2027-01-02,4\n",
    "prices.csv": "zone,date,price\nN,2027-01-01,10\nN,2027-01-02,20\nS,2027-01-01,31.11\nS,2027-01-02,41.11\n",
}


def market(folder, *amendments, provisions=PROVISIONS, **manifest):
    return book(folder / "book", *amendments, provisions=provisions, **(MANIFEST | manifest))


def saved(rules, folder, data=DATA, period="2027-01", keep=False, **scenario):
    files = write_files(folder.with_name(f"{folder.name}-data"), data)
    rules.settle(files, period, scenario=Scenario(**scenario)).save(folder, keep_inputs=keep)
    return folder


def corrected(file, old, new, data=DATA):
    assert data[file].count(old) == 1
    return data | {file: data[file].replace(old, new)}


def sheet(file, name):
    return list(openpyxl.load_workbook(file)[name].values)


def page_rows(file):
    rows = re.findall(r"<tr.*?</tr>", file.read_text(encoding="utf-8"), re.DOTALL)
    return [[html.unescape(cell) for cell in re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row)] for row in rows]


def all_text(folder, party, period="2027-01"):
    """Everything in a party's two files."""
    cells = [str(row) for own in openpyxl.load_workbook(folder / period / f"{party}.xlsx") for row in own.values]
    return "\n".join([*cells, (folder / period / f"{party}.html").read_text(encoding="utf-8")])
