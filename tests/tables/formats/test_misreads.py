"""Ordinary files that could be misread give the right rows, or say what is in doubt."""

import io
import re
import zipfile
from datetime import date
from fractions import Fraction

import polars as pl
import pytest
import xlsxwriter
from books import faults, refusal
from helpers import DEMO_DATA, inforce, write_files
from tables.reading import opened, read, rows_of

from inforce.rulebook.vocabulary import Column
from inforce.tables.cells.ids_and_times import cell_reader

HEAD, DAY = ["date", "hour", "zone", "price"], "2012-10-01"
TEXT = f"date,hour,zone,price\n{DAY},1,ON,1.5\n{DAY},1,NY,2\n"


def told(folder, files, table="prices", **conventions):
    """Each zone's price, and the warnings."""
    data = opened(write_files(folder, files), **conventions)
    return dict(row[-2:] for row in rows_of(data, table)), [own.message for own in data.warnings]


def xlsx(rows, change=lambda book, sheet: None, **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd-mmm-yy", **options}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEAD, *rows]):
            sheet.write_row(number, 0, row)
        change(book, sheet)
    return {"prices.xlsx": content.getvalue()}


def test_days_counted_from_1904(tmp_path):
    files = xlsx([[date(2012, 10, 1), 1, "ON", 1], [41183 - 1462, 1, "NY", 39721]], date_1904=True)
    assert told(tmp_path, files) == ({"ON": 1, "NY": 39721}, [])


def test_a_hidden_sheet_is_left_out_and_a_hidden_row_is_read(tmp_path):
    def hide(book, sheet):
        draft = book.add_worksheet("draft")
        draft.write_row(0, 0, HEAD)
        draft.write_row(1, 0, [DAY, 1, "NY", 9])
        draft.hide()
        sheet.set_row(1, options={"hidden": True})

    warnings = ["this sheet is hidden, so it is not read", "1 hidden row is read with the rest"]
    assert told(tmp_path, xlsx([[DAY, 1, "ON", 1]], hide)) == ({"ON": 1}, warnings)


def test_merged_cells_hold_for_each_row(tmp_path):
    def merge(book, sheet):
        sheet.merge_range("A2:A4", DAY)
        sheet.merge_range("D2:D3", 5)

    prices, (warning,) = told(tmp_path, xlsx([[None, 1, "ON"], [None, 1, "NY"]], merge))
    assert (prices, warning[:33]) == ({"ON": 5, "NY": 5}, "price is merged over several rows")


def test_text_stays_text_and_a_number_keeps_its_digits(tmp_path):
    prices, (warning,) = told(tmp_path, xlsx([[DAY, 1, "4100.1000200", 1.0000000002], [DAY, 1, 2e-10, 1]]))
    assert prices == {"4100.1000200": 1, "0.0000000002": 1}
    assert warning.endswith("such as '1.0000000002'")


SPELLINGS = {
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "indented": lambda xml: xml.replace("><", ">\n  <"),
    "type first": lambda xml: re.sub(r'(r="D2") (t="\w+")', r"\2 \1", xml),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("stored", "words"), [("#N/A", "cannot be '#N/A'"), (0, "was never calculated")])
def test_a_cell_with_no_value_is_found_however_the_xml_is_spelt(tmp_path, spelling, stored, words):
    files = xlsx([[DAY, 1, "ON"]], lambda book, sheet: sheet.write_formula("D2", "=NA()", None, stored))
    with (
        zipfile.ZipFile(io.BytesIO(files["prices.xlsx"])) as old,
        zipfile.ZipFile(tmp_path / "prices.xlsx", "w") as new,
    ):
        for name in old.namelist():
            xml = old.read(name).decode()
            new.writestr(name, SPELLINGS[spelling](xml) if name.endswith("sheet1.xml") else xml)
    assert words in faults(told, tmp_path, {})[0].message


def test_an_error_in_ods_is_not_blank(tmp_path):
    def row(cells, more=""):
        texts = (
            f'<table:table-cell office:value-type="string"><text:p>{own}</text:p></table:table-cell>' for own in cells
        )
        return f"<table:table-row>{''.join(texts)}{more}</table:table-row>"

    error = (
        '<table:table-cell table:formula="of:=NA()" office:value-type="float" office:value="0"><text:p>#N/A</text:p>'
    )
    rows = row(HEAD) + row([DAY, 1, "ON"], f"{error}</table:table-cell>")
    names = " ".join(
        f'xmlns:{own}="urn:oasis:names:tc:opendocument:xmlns:{own}:1.0"' for own in ("office", "table", "text")
    )
    body = f'<office:body><office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(tmp_path / "prices.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {names}>{body}</office:body></office:document-content>"
        )
    (fault,) = faults(told, tmp_path, {})
    assert (fault.message, fault.place.cell) == ("price cannot be '#N/A'", "D2")


@pytest.mark.parametrize(
    "files", [{"prices.csv": TEXT.replace("ON", "7.22E+13")}, xlsx([[DAY, 1, 571313100000012345, 1]])]
)
def test_a_rounded_id(tmp_path, files):
    assert faults(told, tmp_path, files)[0].hint.startswith("A spreadsheet has rounded a long id")


def test_a_split_number(tmp_path):
    text = f"date,zone,price,hour\n{DAY},ON,1,1\n{DAY},MI,1,001,\n"
    assert "'1,001' looks like one number" in refusal(told, tmp_path, {"prices.csv": text})
    short = TEXT.replace("price", "price,note") + f"{DAY},1,MI,1,250\n"
    assert "'1,250' is read as two cells, but may be one number" in told(tmp_path, {"prices.csv": short})[1]
    assert told(tmp_path, {"prices.csv": f"{TEXT}{DAY},1,MI,250,\n"})[1] == []


@pytest.mark.parametrize(
    ("rows", "others", "warnings"),
    [
        ("Total,,,3.50\n", {}, 0),
        (f",,Subtotal,3.5\n{DAY},1,MI,4\n,,MI Total,4\nGrand Total,,,7.5\n", {"MI": 4}, 0),
        (",,,3.5\n", {}, 1),
        (f"{DAY},1,Total,3.5\n", {}, 1),
        (f"{DAY},1,Total,9\n", {"Total": 9}, 1),
        (f"{DAY},1,Total Gas,3.5\n", {"Total Gas": 3.5}, 0),
    ],
)
def test_rows_of_totals(tmp_path, rows, others, warnings):
    prices, said = told(tmp_path, {"prices.csv": TEXT + rows})
    assert (prices, len(said)) == ({"ON": Fraction("1.5"), "NY": 2, **others}, warnings)


@pytest.mark.parametrize("filler", [0, 1000])
def test_a_total_is_checked(tmp_path, filler):
    text = TEXT + "".join(f"2012-11-01,1,Z{number:0200},0\n" for number in range(filler))
    assert len(told(tmp_path, {"prices.csv": text + "Total,,,3.5\n"})[0]) == 2
    message = refusal(told, tmp_path, {"prices.csv": text + "Total,,,4\n"})
    assert message == "the total of price is '4', but its rows add up to 3.5"


@pytest.mark.parametrize("total", ["Subtotal,,,3.5", "2012-10-01,1,TOTAL,3.5"])
def test_a_total_far_from_the_end_of_a_large_file(tmp_path, total):
    filler = "".join(f"2012-11-01,1,Z{number:0200},0\n" for number in range(1000))
    assert told(tmp_path, {"prices.csv": f"{TEXT}{total}\n{filler}"})[0] == {"ON": Fraction("1.5"), "NY": 2}


def test_partitioned_parquet(tmp_path):
    content = io.BytesIO()
    pl.DataFrame({"hour": [1], "price": [2]}).write_parquet(content)
    files = {f"prices.parquet/date={DAY}/zone={zone}/0.parquet": content.getvalue() for zone in ("007", "A%2FB")}
    assert told(tmp_path, files | {"prices.parquet/_SUCCESS": ""}) == ({"007": 2, "A/B": 2}, [])


def test_columns_that_are_not_read_are_named_once(tmp_path):
    text = TEXT.replace("\n", ",Note,Source\n")
    files = {"prices/a.csv": text, "prices/b.csv": text.replace(",1,", ",2,")}
    assert told(tmp_path, files)[1] == ["the columns 'Note' and 'Source' are not read"]


def test_a_heading_near_that_of_an_optional_column(tmp_path):
    text = "period,volumes_from,volumes_to,amount,Charges from month\n2012-10,2012-09,2012-10,5,2012-09\n"
    (warning,) = told(tmp_path, {"disbursements.csv": text}, "disbursements")[1]
    assert warning.endswith("'Charges from month' is not read, and the optional column 'charges_from' is left out")


def test_no_end_is_the_last_day(tmp_path):
    calendar = opened(tmp_path).book.calendar
    end = cell_reader(Column(name="end", heading="end", kind="date"), calendar).read
    assert end("9999-12-31") == end("31/12/9999 23:59:59") == end("2999-12-31") > end("2999-12-30")
    assert "date cannot be" in refusal(read, tmp_path, "prices.csv", TEXT.replace(DAY, "9999-12-31"))


def test_a_stated_code_page(tmp_path):
    for encoding in ("cp1250", "utf-8", "utf-16"):
        files = {"prices.csv": TEXT.replace("ON", "Łódź").encode(encoding)}
        assert set(told(tmp_path, files, encoding="cp1250")[0]) == {"Łódź", "NY"}
    assert "encoding cannot be 'hex'" in inforce("settle", tmp_path, "--period", DAY, "--encoding", "hex").err


def test_a_run_reads_its_own_results_without_a_warning(tmp_path):
    inforce("settle", DEMO_DATA, "--period", DAY, "--only", "NEMSC", "--out", tmp_path / "run")
    compared = inforce("compare", tmp_path / "run", tmp_path / "run" / "NEMSC.csv")
    assert (compared.code, compared.err) == (0, "")
