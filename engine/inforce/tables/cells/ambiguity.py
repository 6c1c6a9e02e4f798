"""Detects a sheet's date order (day or month first) and decimal mark (decimal comma or point) from its cells."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import polars as pl

from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.tables.cells.dates import READERS, AmbiguousDates, detect_date_order
from inforce.tables.cells.ids_and_times import stripped
from inforce.tables.cells.number_formats import evidence
from inforce.tables.findings import ROW, shown
from inforce.tables.formats.sheets import Sheet

# A plain decimal whose mark cannot be a thousands separator.
_UNAMBIGUOUS_DECIMAL = r"^-?([0-9]+M([0-9]{1,2}|[0-9]{4,})|(0|[0-9]{4,})M[0-9]+)$"


def date_order(
    sheet: Sheet, distinct: Mapping[tuple[str, str], pl.Series], otherwise: str | None, declared: str | None
) -> str:
    """`distinct` holds the different cells under each heading and kind of time. `declared` is the rulebook's order."""
    cells = {
        stripped(cell): (heading, kind)
        for (heading, kind), own in distinct.items()
        for cell in own.drop_nulls().cast(pl.String)
    }
    readings = {text: READERS[kind](text) for text, (_, kind) in cells.items()}
    if declared and (
        against := min((text for text, own in readings.items() if own and declared not in own), default="")
    ):
        part = "day" if declared == "mdy" else "month"
        message = f"{shown(against)} has the {part} first, but the rulebook says 'dates: {declared}'"
        hint = "Correct the date, write dates as 2012-10-01, or change the table's 'dates'."
        raise refusal("data", message, _place_of(sheet, cells[against][0], against), hint)
    try:
        return detect_date_order(readings, declared or otherwise)
    except AmbiguousDates as error:
        first, *other = error.texts
        places = [_place_of(sheet, cells[text][0], text) for text in error.texts]
        if other:
            message = f"{shown(first)} has the day first, and {shown(other[0])} has the month first"
            hint, related = "Write every date one way, best as 2012-10-01.", (("the other", places[1]),)
            raise InforceError(Diagnostic("data", message, places[0], hint, related=related)) from None
        message = f"{shown(first)} could have the day or the month first, and no date in the file says which"
        raise refusal("data", message, places[0], "Say which with --dates dmy or --dates mdy.") from None


def has_decimal_comma(
    sheet: Sheet, headings: Sequence[str], otherwise: str | None, declared: str | None, warnings: list[Diagnostic]
) -> bool:
    """`declared` is the rulebook's mark, which the numbers may not contradict."""
    samples: dict[str, str] = {}
    for heading in headings:
        text = pl.col(heading).cast(pl.String).str.strip_chars()
        # All plain decimals with one mark say the same, so one of them stands for the rest.
        kind = text.str.replace(_UNAMBIGUOUS_DECIMAL.replace("M", "[.]"), ".").str.replace(
            _UNAMBIGUOUS_DECIMAL.replace("M", ","), ","
        )
        marked = sheet.frame.select(text).filter(pl.col(heading).str.contains("[.,]"))
        alike = marked.group_by(kind.str.replace_all("[1-9]", "1").alias("#kind")).agg(pl.col(heading).min())
        samples |= dict.fromkeys(sheet.collect(alike)[heading].sort(), heading)
    found = evidence(samples)

    def place(text: str) -> Place:
        return _place_of(sheet, samples[text], text)

    # A workbook's true numbers have points, whatever the rulebook says.
    if declared and (sheet.separator or declared == "point"):
        if against := found.get(declared == "point"):
            mark = "comma" if declared == "point" else "point"
            message = f"{shown(against)} has a decimal {mark}, but the rulebook says 'decimal: {declared}'"
            raise refusal("data", message, place(against), "Correct the number, or change the table's 'decimal'.")
        return declared == "comma"
    otherwise = declared or otherwise
    has_mark = {own: any(own in text for text in samples) for own in ",."}
    # In a workbook or a frame, a true number has a point whatever the cells of text have.
    true_numbers = (text for text in samples if not sheet.separator and re.fullmatch(r"-?[0-9]+\.[0-9]+", text))
    pointed = found.get(False) or next(true_numbers, None)
    with_comma = found.get(True)
    if not with_comma and False not in found and otherwise == "comma":
        with_comma = next((text for text in samples if "," in text), None)
    if with_comma and pointed:
        message = f"{shown(with_comma)} has a decimal comma, and {shown(pointed)} has a decimal point"
        related = (("the other", place(pointed)),)
        raise InforceError(
            Diagnostic("data", message, place(with_comma), "Write every number one way.", related=related)
        )
    if found.keys() != {None}:
        return True in found
    if not has_mark[","] and sheet.separator in (",", ""):
        return False
    if otherwise:
        return otherwise == "comma"
    if not has_mark[","] and sheet.separator != ";":
        return False
    doubt = (
        f"{shown(found[None])} could have a decimal mark or a thousands separator, and no number in the file says which"
    )
    hint = "Say which mark the decimals have with --decimal point or --decimal comma."
    if sheet.separator not in (",", ";") or (sheet.separator == ";" and has_mark["."]):
        raise refusal("data", doubt, place(found[None]), hint)
    taken = (
        "decimal comma, as in files separated by semicolons"
        if sheet.separator == ";"
        else "thousands separator, as in files separated by commas"
    )
    warnings.append(
        Diagnostic("data", f"{doubt}: a comma is read as a {taken}", place(found[None]), hint, severity="warning")
    )
    return sheet.separator == ";"


def _place_of(sheet: Sheet, heading: str, text: str) -> Place:
    rows = sheet.frame.filter(pl.col(heading).cast(pl.String).str.contains(text, literal=True)).select(ROW).head(1)
    found = sheet.collect(rows)[ROW]
    return sheet.place(found[0], heading) if len(found) else sheet.input.place
