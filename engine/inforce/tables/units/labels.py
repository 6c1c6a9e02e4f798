"""Finds the text that may state a unit: the end of a heading, a column of units, and words in a title."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.names import folded
from inforce.tables.units.spellings import ENERGY, MONEY, POWER, Units, is_unit, kinds, shortened

# A sheet's frame holds each column of units under this, followed by the file's heading.
UNIT_COLUMN = "#unit "
_UNIT = "units?|unidad(?:e|es)?|unit[eéaà]|einheit|eenheid|enhe[td]"
_UNIT_HEADING = re.compile(rf"(.*?)\(?({_UNIT}|uom|units?ofmeasure(?:ment)?|currency(?:code)?|ccy)\)?")
_ANY_COLUMN = ("", "measure", "measurement", "reading", "value", "quantity", "qty", "energy", "price")
_BRACKETED = re.compile(r"(.+?)[(\[]\s*(?:in )?([^()\[\]]+?)\s*[)\]]\s*")
_WORD = re.compile(r"[^\s,;:=|\"()\[\]_]+")
_MULTIPLE = re.compile(r"\bin (?:thousand|million)s?\b|(?:[$€£] ?['’]?|\(['’]?|(?<!\w)['’])000s?\b", re.IGNORECASE)
_INTRODUCED = re.compile(
    r"(?:\b(?:in|(?:expressed|given|shown|stated|reported) as|"
    # The words for "in", "unit" and "currency" in other languages of Europe.
    r"(?-i:i|en|em|w|v)(?= )|enhe[td]|einheit|eenheid|unité|valuta|währung|devise|"
    r"units?|uom|measure|currency|are|average|avg|mean)\W*|[(\[]\s*)$",
    re.IGNORECASE,
)
# As in "a 50 MW plant". The end of a date or a year is no quantity.
_QUANTITY = re.compile(r"(?<![-/:.#\w])(?!(?:19|20)[0-9]{2} )[0-9][0-9.]* $")
# As in "Capacity (MW): 50", which is about that one number.
_ONE_VALUE = re.compile(r"[)\]]?[\s,;:=|\"]+(?!(?:19|20)[0-9]{2}\b)[0-9][0-9.]*[\s,;|\"]*")


def measured(table: Table) -> list[Column]:
    return [column for column in (*table.keys, *table.columns) if column.kind == "number" and column.unit]


def _names(column: Column) -> set[str]:
    return {folded(name) for name in (column.heading, column.name, column.usual_heading) if name}


def unit_in_heading(cell: str, column: Column) -> str | None:
    """`kWh` for a column `energy` that is headed `Energy (kWh)`, `energy_kWh`, `Energy in kWh` or `kWh energy`."""
    names = _names(column)
    if folded(cell) in names:
        return None
    if not folded(cell).startswith(tuple(names)):
        first, _, rest = cell.strip().replace("_", " ").partition(" ")
        return first if folded(rest) in names and is_unit(first, {}) else None
    if (found := _BRACKETED.fullmatch(cell)) and folded(found[1]) in names:
        is_remark = " " in shortened(found[2]) and not any(is_unit(word, {}) for word in found[2].split())
        return None if is_remark or _UNIT_HEADING.fullmatch(folded(found[2])) else found[2]
    for cut in range(1, len(cell)):
        if folded(cell[:cut]) in names:
            unit = re.sub(r"^[\s_,-]*(?:in[\s_])?", "", cell[cut:]).replace("_", " ").strip()
            return unit if is_unit(unit, {}) and all(kinds(unit)) else None
    return None


def units_in_any_heading(cell: str, units: Units) -> list[str]:
    """For a heading that is not the column's name, such as `Delivered kWh` or `Net ($000)`."""
    if multiples := _MULTIPLE.findall(cell) or re.findall(r"(?i)\b(?:thousands|millions|x ?1,?000)\b", cell):
        return [own.removeprefix("in ").lstrip("(") for own in multiples]
    # In brackets after an amount, even the one letter of `(p)` is a unit.
    if (found := _BRACKETED.fullmatch(cell)) and (is_unit(found[2], units) or kinds(found[2]) == (MONEY,)):
        return [found[2]]
    words = _WORD.findall(shortened(re.sub("(?<=[a-z]{2})(?=[kKMG]W)", " ", cell.replace("_", " "))))
    return [own for word in words for own in word.strip(".*").split("-") if is_unit(own, {}) and all(kinds(own))]


def unit_columns(cells: Sequence[str | None], table: Table) -> dict[str, int]:
    """The position of each heading such as `Unit`, `Currency` or `Energy UoM`."""
    subjects = {name for column in measured(table) for name in (*_names(column), *_ANY_COLUMN)}
    return {
        UNIT_COLUMN + cell: index
        for index, cell in enumerate(cells)
        if cell and (found := _UNIT_HEADING.fullmatch(folded(cell))) and found[1] in subjects
    }


def columns_named(heading: str, columns: Sequence[Column]) -> list[Column]:
    """Those that a column of units is for, if its heading says."""
    found = _UNIT_HEADING.fullmatch(folded(heading))
    return [column for column in columns if found and found[1] in _names(column)]


def may_be_names(heading: str) -> bool:
    """A column headed only `Unit` may as well name a generator or a flat."""
    return bool(re.fullmatch(_UNIT, folded(heading)))


def units_in_title(title: str, units: Units) -> Iterator[str]:
    """A word that could be initials, such as MW or CAD, counts only where it is introduced as a unit."""
    yield from _MULTIPLE.findall(title)
    text = shortened(title[:1000])
    for found in _WORD.finditer(text):
        word, before = found[0].strip(".'-"), text[: found.start()]
        if kinds(word) == (POWER,) and _ONE_VALUE.fullmatch(text[found.end() :]):
            continue
        if is_unit(word, units) and not _QUANTITY.search(before):
            is_plainly_one = all(kinds(word)) and ("/" in word or (kinds(word) == (ENERGY,) and len(word) > 2))
            ends_the_title = word == "%" and before.endswith(", ") and not text[found.end() :].strip(" ,;")
            if is_plainly_one or ends_the_title or _INTRODUCED.search(before):
                yield word


def energy_in_title(title: str) -> Iterator[str]:
    """Each word that may say what a price is for: `MWh` by itself, or `snt/kWh` with anything before the stroke."""
    text = shortened(title[:1000])
    for found in _WORD.finditer(text):
        word = found[0].strip(".'-")
        if kinds(word)[-1] == ENERGY and len(word) > 2 and not _QUANTITY.search(text[: found.start()]):
            yield word


def possible_units(text: str, units: Units, has_prices: bool) -> Iterator[str]:
    """Each word of a title or a file's name that is spelt like a unit, unless it is about one number.

    In a table with no prices, the kWh of `Energy/kWh` or `Consumo por kWh` is among them.
    """
    text = shortened(text[:1000].replace("_", " "))
    for found in re.finditer(r"[^\s,;:=|\"()\[\].-]+", text):
        word = found[0] if has_prices or is_unit(found[0], units) else found[0].rpartition("/")[2]
        is_of_a_number = _QUANTITY.search(text[: found.start()]) or _ONE_VALUE.fullmatch(text[found.end() :])
        if len(word) > 1 and is_unit(word, units) and not is_of_a_number:
            yield word
