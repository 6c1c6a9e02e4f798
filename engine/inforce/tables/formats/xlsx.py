"""Scans xlsx XML for what fastexcel does not report: errors, hidden and merged cells, and oversized sheets."""

from __future__ import annotations

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator

from inforce.diagnostics import Place, refusal
from inforce.tables.formats.sheet_marks import Marks

# The reader sets aside memory for every cell up to the furthest, filled or not.
MAX_CELLS = 30_000_000
UNCALCULATED = "a formula that was never calculated"
_CHUNK = 1 << 22
# Some programs put a prefix before each tag's name, space between tags, and attributes in another order.
_OPEN, _CLOSE = rb"\s*<(?:\w+:)?", rb"\s*</(?:\w+:)?"
_PLACE = rb' (?:[^>]* )?r="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>'
_CELL = rb"<(?:\w+:)?c"
_FORMULA = rb"%bf[^>]*(?:/>|>[^<]*%bf>)" % (_OPEN, _CLOSE)
_FILLED = re.compile(_CELL + _PLACE)
_ERROR = re.compile(rb'%b(?=[^>]* t="e")%b(?:%b)?%bv>([^<]+)' % (_CELL, _PLACE, _FORMULA, _OPEN))
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]* r="([0-9]{1,9})"')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})([0-9]{1,9}):([A-Z]{1,3})([0-9]{1,9})"')
_FORMULA_AT_ZERO = re.compile(_CELL + _PLACE + _FORMULA + rb"(?:%bv(?:>0?</| ?/>)|%bc>)" % (_OPEN, _CLOSE))


def hidden_xlsx_sheets(archive: zipfile.ZipFile) -> set[str]:
    book = archive.read("xl/workbook.xml").decode(errors="replace")
    return {own["name"] for own in _elements(book, "sheet") if own.get("state", "visible") != "visible"}


def require_modest(width: int, height: int, place: Place) -> None:
    if width * height > MAX_CELLS:
        message = f"the sheet reaches {height:,} rows and {width:,} columns, over {MAX_CELLS:,} cells"
        raise refusal("limit", message, place, "Delete any stray cell far from the table, or save it as CSV.")


def xlsx_marks(archive: zipfile.ZipFile, sheet: str | None, place: Place) -> Marks:
    """Refuses a vast sheet."""
    book = archive.read("xl/workbook.xml").decode(errors="replace")
    # A program that writes formulas stores 0 for each, and asks the spreadsheet to work them out on opening.
    uncalculated = bool(re.search('fullCalcOnLoad="(1|true)"', book))
    marks = Marks(counts_from_1904=bool(re.search('date1904="(1|true)"', book)))
    width = height = 0
    for chunk in _rows(archive, _sheet_xml_path(archive, book, sheet)):
        if filled := _FILLED.findall(chunk):
            columns = {_column(letters): letters for letters in {letters for letters, _ in filled}}
            width, height = max(width, max(columns) + 1), max(height, int(filled[-1][1]))
            require_modest(width, height, place)
        if b"hidden=" in chunk:
            marks.hidden_rows += [range(int(row) - 1, int(row)) for row in _HIDDEN_ROW.findall(chunk)]
        if b"mergeCell" in chunk:
            marks.merged += [
                (range(_column(left), _column(right) + 1), range(int(top) - 1, int(bottom)))
                for left, top, right, bottom in _MERGED.findall(chunk)
            ]
        if b't="e"' in chunk:
            marks.valueless |= {
                (_column(c), int(row) - 1): text.decode(errors="replace") for c, row, text in _ERROR.findall(chunk)
            }
        if uncalculated and b"f>" in chunk:
            marks.valueless |= {(_column(c), int(row) - 1): UNCALCULATED for c, row in _FORMULA_AT_ZERO.findall(chunk)}
    return marks


def _sheet_xml_path(archive: zipfile.ZipFile, book: str, sheet: str | None) -> str:
    """Raises LookupError for a workbook that is laid out in some other way."""
    ids = [own["id"] for own in _elements(book, "sheet") if sheet in (None, own["name"])]
    links = _elements(archive.read("xl/_rels/workbook.xml.rels").decode(errors="replace"), "Relationship")
    return posixpath.join("/xl", {link["Id"]: link["Target"] for link in links}[ids[0]]).lstrip("/")


def _elements(xml: str, tag: str) -> Iterator[dict[str, str]]:
    for attributes in re.findall(rf'<(?:\w+:)?{tag}((?:\s+[\w:]+="[^"]*")+)', xml):
        yield {name: html.unescape(value) for name, value in re.findall(r'(\w+)="([^"]*)"', attributes)}


def _rows(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The sheet's XML in pieces that end between rows."""
    with archive.open(part) as file:
        rest = b""
        while chunk := file.read(_CHUNK):
            whole, _, rest = (rest + chunk).rpartition(b"row>")
            if len(rest) > _CHUNK:
                # The list of merged cells comes after the last row, and may be long.
                more, bracket, last = rest.rpartition(b"<")
                whole, rest = whole + more, (bracket + last)[-_CHUNK:]
            yield whole
        yield rest


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
