"""A unit that a file states is converted exactly or refused, and other words are not taken for one."""

from fractions import Fraction

import pytest
from helpers import write_files
from tables.reading import opened, rows_of, timeline, workbook

from inforce.diagnostics import InforceError
from inforce.formula.units import parse_unit
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.tables.data import Data
from inforce.tables.data_folder import find_inputs
from inforce.tables.units.labels import units_in_any_heading

RULES = """
format: 2
title: Invented
start: 2012-01-01
calendar: {interval_minutes: 60}
units: {EUR: base, cent: 0.01 EUR, kW: base, kWh: kW*h, MWh: 1000 kWh, Wh: 0.001 kWh}
dimensions: {site: {}}
tables:
  sites:
    keys: [site]
    columns:
      use: {unit: kWh, decimals: 1, absent: zero, optional: true}
      price: {unit: EUR/kWh, decimals: 2, absent: zero, optional: true}
      loss: {unit: "1", decimals: 4, absent: zero, optional: true}
"""


def read(folder, content, rules=RULES):
    name = "sites.csv" if isinstance(content, str) else "sites.xlsx"
    write_files(folder, {"rules/rulebook.yaml": rules, f"data/{name}": content})
    rules = Timeline(load_book(folder))
    data = Data(find_inputs(folder / "data", ["sites"], []), rules.book, rules.vocabulary)
    values = [value for row in rows_of(data, "sites") for value in row[1:] if value is not None]
    return values, [own.code for own in data.warnings]


@pytest.mark.parametrize(
    ("content", "values", "conversions"),
    [
        ("site,use (MWh)\nA,1.2345", "1234.5", 1),
        ("site,Use [Wh]\nA,1", "0.001", 1),
        ("site,MWh use\nA,2", "2000", 1),
        ("Capacity (MW): 50\nMeter P1 MWh\nsite,use\nA,2", "2000", 1),
        ("site,use_mwh\nA,2", "2000", 1),
        ("site,price (cents per kWh)\nA,12.34", "0.1234", 1),
        ("site,price (€/MWh)\nA,45.67", "0.04567", 1),
        ("site,use,price\n,MWh,cent/kWh\nA,2,3", "2000 0.03", 2),
        ("site,use,price,unit\nA,2,3,MWH\nB,2,3,kWh", "2000 3 2 3", 1),
        ("Readings in megawatt-hours\nsite,use,price\nA,2,3", "2000 3", 1),
        (workbook(Sheet={"A1": ["Unit:", "MWh"], "A2": ["site", "use"], "A3": ["A", 2]}), "2000", 1),
        (workbook(Sheet={"A1": ["site", "use"], "B2": ["MWh"], "A3": ["A", 2]}), "2000", 1),
        ("site,loss\nA,3.5%\nB,0.02", "0.035 0.02", 0),
        ("site;loss\nA;3,5 %", "0.035", 0),
        ("site,loss (%)\nA,3.5\nB,2%", "0.035 0.02", 1),
        ("site,use,currency\nA,2,USD", "2", 0),
        ("site,price,unit,currency\nA,€2,kWh,EUR", "2", 0),
        ("MW Holdings: a 50 MWh battery\nsite,use\nA,2", "2", 0),
    ],
    ids=range(18),
)
def test_a_stated_unit_is_converted_exactly(tmp_path, content, values, conversions):
    assert read(tmp_path, content) == (list(map(Fraction, values.split())), ["converted"] * conversions)


def test_a_column_headed_unit_that_holds_no_known_one_is_named_as_unread(tmp_path):
    assert read(tmp_path, "site,use,unit\nA,2,G1\nB,3,1") == ([2, 3], ["column"])


def test_a_column_in_another_unit_beside_the_plain_one_is_named_as_unread(tmp_path):
    assert read(tmp_path, "site,use,use (MWh)\nA,2,9") == ([2], ["column"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("site,use (GJ)\nA,1", "'GJ' by its heading, but the rulebook needs kWh"),
        ("site,use\n,kW\nA,1", "'kW' by the units row, but the rulebook needs kWh"),
        ("site,use,unit\nA,1,kW", "'kW' by the column 'unit', but the rulebook needs kWh"),
        ("site,price,currency\nA,1,USD", "'USD/kWh' by the column 'currency', but the rulebook needs EUR/kWh"),
        ("Prices in DKK\nsite,price\nA,1", "'DKK/kWh' by the title, but the rulebook needs EUR/kWh"),
        ("All volumes are average kW\nsite,use\nA,1", "'kW' by the title, but the rulebook needs kWh"),
        ("Volumes expressed as kW\nsite,use\nA,1", "'kW' by the title, but the rulebook needs kWh"),
        ("Forbruk i kW\nsite,use\nA,1", "'kW' by the title, but the rulebook needs kWh"),
        ("Alle priser i SEK\nsite,price\nA,1", "'SEK/kWh' by the title"),
        ("All in thousands\nsite,use\nA,1", "'thousands' by the title"),
        ("site,price\nA,$1", "'$' by the cell, but the rulebook needs EUR/kWh"),
        ("site,use\nA,1%", "'%' by the cell, but the rulebook needs kWh"),
        ("site,use,unit\nA,1,MWh\nB,1,", "has a blank for use"),
        ("site,use (kWh),unit\nA,1,MWh", "in kWh by its heading, but in MWh by the column 'unit'"),
        ("site,use\nA,MWh\nB,1", "use cannot be 'MWh'"),
        (workbook(Sheet={"A1": ["site", "loss (%)"], "A2": ["A", 0.035]}), "stores a cell that shows 5% as 0.05"),
    ],
    ids=range(16),
)
def test_any_other_is_refused(tmp_path, content, words):
    with pytest.raises(InforceError) as caught:
        read(tmp_path, content)
    (fault,) = caught.value.diagnostics
    assert words in fault.message


PENCE = RULES.replace("cent", "p").replace("EUR", "GBP").replace("GBP/kWh", "p/kWh")


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("site,price\nA,£0.0315\nB,2", "3.15 2"),
        ("site,price (£/MWh)\nA,£30", "3"),
        ("Prices in £\nsite,price\nA,0.03", "3"),
        ("Prices in pounds per kWh\nsite,price\nA,0.03", "3"),
        ("Prices p/MWh\nsite,price\nA,3000", "3"),
        ("site,price (pence per MWh)\nA,3000", "3"),
        ("Losses in per cent\nsite,loss\nA,3", "0.03"),
        ("Losses, per cent\nsite,loss\nA,3", "0.03"),
    ],
    ids=range(8),
)
def test_pounds_become_pence(tmp_path, content, values):
    assert read(tmp_path, content, PENCE) == (list(map(Fraction, values.split())), ["converted"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("site,price (p/kWh)\nA,£1", "in p/kWh by its heading, but in £/kWh by the cell"),
        ("site,price\nA,$1", "'$' by the cell"),
        ("Prices in p/th\nsite,price\nA,1", "'pence/th' by the title"),
        ("Prices in £/bbl\nsite,price\nA,1", "'GBP/bbl' by the title"),
        ("Prices in £k\nsite,price\nA,1", "'GBPk/kWh' by the title"),
        ("Flows (mcm)\nsite,use\nA,1", "'mcm' by the title"),
        ("Flows, '000 kWh\nsite,use\nA,1", "000' by the title"),
        ("site,use,unit\nA,1,th", "'th' by the column 'unit'"),
    ],
    ids=range(8),
)
def test_a_unit_of_the_gas_trade_is_not_overlooked(tmp_path, content, words):
    with pytest.raises(InforceError) as caught:
        read(tmp_path, content, PENCE)
    (fault,) = caught.value.diagnostics
    assert words in fault.message


def test_a_statement_may_be_headed_in_pence():
    assert [units_in_any_heading(f"Amount ({own})", {}) for own in "p1A"] == [["p"], [], []]


def test_each_period_takes_its_own_rows_units(tmp_path):
    text = "date,hour,zone,price,unit\n2012-09-30,1,ON,5,$/MWh\n2012-10-01,1,ON,5,cents/kWh\n"
    data = opened(write_files(tmp_path, {"prices.csv": text}))
    assert [{row[-1] for row in rows_of(data, "prices", month)} for month in ("2012-09", "2012-10")] == [{5}, {50}]


def test_a_large_file_with_a_units_row_and_a_column_of_units(tmp_path):
    rows = "".join(f"site {n},2,3,{'MWh' if n % 2 else 'Wh'}\n" for n in range(14_000))
    values, _ = read(tmp_path, f"site,use,price,unit\n,,cent/kWh,\n{rows}")
    assert values == [Fraction("0.002"), Fraction("0.03"), 2000, Fraction("0.03")] * 7000


def test_in_a_formula_units_of_two_sizes_differ():
    units = timeline().book.units
    assert parse_unit("kW*h", units) == units["kWh"] != units["MWh"]
    assert not timeline().book.accumulates(parse_unit("kWh/MWh", units))


def test_format_1_takes_any_dollar_for_its_own(tmp_path):
    content, rules = "site,price,currency\nA,2,USD", RULES.replace("EUR", "$")
    assert [str(value) for value in read(tmp_path, content, rules.replace("format: 2", "format: 1"))[0] if value] == [
        "2"
    ]
    with pytest.raises(InforceError, match="USD"):
        read(tmp_path, content, rules)


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        ("Demand report MW\nsite,use\nA,2", True),
        ("Demand - MW\nsite,use\nA,2", True),
        ("Prices USD\nsite,price\nA,2", True),
        (workbook(demand_MW={"A1": ["site", "use"], "A2": ["A", 2]}), True),
        ("Demand report kW\nsite,use\nA,2", False),
        ("Demand report MW\nsite,use (kW)\nA,2", False),
        ("Demand of a 50 MW plant\nsite,use\nA,2", False),
    ],
    ids=range(7),
)
def test_a_word_that_may_be_another_unit_is_pointed_out(tmp_path, content, warned):
    rules = RULES.replace("use: {unit: kWh", "use: {unit: kW").replace("kW: base", "kW: base, MW: 1000 kW")
    assert read(tmp_path, content, rules) == ([2], ["column"] * warned)


@pytest.mark.parametrize(
    ("content", "codes"),
    [
        ("Consumo por MWh\nsite,use\nA,2", ["column"]),
        ("Energy/MWh\nsite,use\nA,2", ["column"]),
        ("Consumo por kWh\nsite,use\nA,2", []),
        ("Billed in EUR por MWh\nsite,use\nA,2", []),
    ],
    ids=range(4),
)
def test_a_unit_after_per_is_pointed_out_where_it_is_not_that_of_a_price(tmp_path, content, codes):
    rules = "\n".join(line for line in RULES.split("\n") if "price:" not in line)
    assert read(tmp_path, content, rules) == ([2], codes)


@pytest.mark.parametrize(
    ("content", "value", "codes"),
    [
        ("Precios en euros por MWh\nsite,price\nA,20", "0.02", ["converted"]),
        ("Preise in Cent pro kWh\nsite,price\nA,20", "0.2", ["converted"]),
        ("Valores en c€/kWh\nsite,price\nA,20", "0.2", ["converted"]),
        ("Valores en céntimos de euro por kWh\nsite,price\nA,20", "0.2", ["converted"]),
        ("site,price (cts €/kWh)\nA,20", "0.2", ["converted"]),
        ("site,price,Unidad\nA,20,EUR/MWh", "0.02", ["converted"]),
        ("site,price,Einheit\nA,20,G1", "20", ["column"]),
        ("Prices in EUR for each MWh\nsite,price\nA,20", "20", ["column"]),
        ("Hinnat snt/kWh\nsite,price\nA,20", "20", ["column"]),
        ("Prices in EUR for each kWh\nsite,price\nA,20", "20", []),
        ("Prices in EUR/kWh, billed by the MWh\nsite,price\nA,20", "20", []),
        ("Up to 10 MWh\nsite,price\nA,20", "20", []),
    ],
    ids=range(12),
)
def test_the_unit_of_a_price_in_other_words_is_read_or_pointed_out(tmp_path, content, value, codes):
    assert read(tmp_path, content) == ([Fraction(value)], codes)


@pytest.mark.parametrize("unit", ["c€/kWh", "eurocent/kWh", "cEUR/kWh", "centimes d'euro par kWh"])
@pytest.mark.parametrize("form", ["site,price ({})\nA,20", "Prices in {}\nsite,price\nA,20"])
def test_a_cent_of_a_euro_is_not_that_of_a_dollar(tmp_path, unit, form):
    assert read(tmp_path / "euros", form.format(unit)) == ([Fraction("0.2")], ["converted"])
    with pytest.raises(InforceError, match="does not relate the two units"):
        read(tmp_path / "dollars", form.format(unit), RULES.replace("EUR", "$"))


@pytest.mark.parametrize(
    ("content", "values", "codes"),
    [
        ("site;use\nA;4,6\nB;4.600", "4.6 4600", ["data"]),
        ('site,use\nA,4.6\nB,"4,600"', "4.6 4600", ["data"]),
        ("site;use\nA;1.234,5\nB;4.600", "1234.5 4600", []),
        ("site;use;price\nA;4.600;0,5", "4600 0.5", []),
    ],
    ids=range(4),
)
def test_a_lone_mark_for_thousands_may_be_the_other_decimal_mark(tmp_path, content, values, codes):
    assert read(tmp_path, content) == (list(map(Fraction, values.split())), codes)
