"""Scans an OpenDocument sheet for what fastexcel does not report: error cells, hidden rows and merged cells."""

from __future__ import annotations

import zipfile
from itertools import product
from xml.etree import ElementTree

from inforce.diagnostics import Place
from inforce.tables.formats.sheet_marks import Marks
from inforce.tables.formats.xlsx import UNCALCULATED, require_modest

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def ods_marks(archive: zipfile.ZipFile, sheet: str | None, place: Place) -> Marks:
    marks, inside, row = Marks(), False, 0
    with archive.open("content.xml") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            if element.tag == f"{_TABLE}null-date":
                marks.counts_from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
            elif element.tag == f"{_TABLE}table":
                if inside:
                    break
                inside = event == "start" and sheet in (None, element.get(f"{_TABLE}name"))
            elif element.tag == f"{_TABLE}table-row" and event == "end":
                if inside:
                    rows = _span(element, "rows-repeated", row)
                    _mark_row(marks, element, rows, place)
                    row = rows.stop
                element.clear()
    return marks


def _mark_row(marks: Marks, row: ElementTree.Element, rows: range, place: Place) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        marks.hidden_rows.append(rows)
    columns = range(0)
    for cell in row:
        columns = _span(cell, "columns-repeated", columns.stop)
        merged = _span(cell, "columns-spanned", columns.start), _span(cell, "rows-spanned", rows.start)
        if max(map(len, merged)) > 1:
            marks.merged.append(merged)
        if text := _in_place_of_a_value(cell):
            require_modest(columns.stop, rows.stop, place)
            marks.valueless |= dict.fromkeys(product(columns, rows), text)


def _in_place_of_a_value(cell: ElementTree.Element) -> str:
    is_formula, kind = f"{_TABLE}formula" in cell.attrib, cell.get(f"{_OFFICE}value-type")
    text = "".join(cell.itertext()).strip()
    # Programs other than LibreOffice store an error as 0 or as no text, and only show its name.
    is_named = is_formula and text.startswith(("#", "Err:")) and text.strip("#")
    if is_named or cell.get(f"{_LIBREOFFICE}value-type") == "error":
        return text if text.startswith("#") else "#VALUE!"
    return UNCALCULATED if is_formula and not kind and not len(cell) else ""


def _span(element: ElementTree.Element, count: str, start: int) -> range:
    return range(start, start + int(element.get(f"{_TABLE}number-{count}", 1)))
