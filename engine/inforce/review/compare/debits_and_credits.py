"""Gives a sign to amounts that are stated as debits and credits.

One rulebook's positive amount is a credit and another's is a charge, so only the user can say which gets the minus.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs
import polars as pl

from inforce.diagnostics import Place, misuse, refusal
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import OUTPUT, TOTAL, VALUE, cells_of, is_amount
from inforce.tables.file_mapping import IGNORE
from inforce.tables.findings import shown
from inforce.tables.formats.headed_grid import LINE
from inforce.tables.mapping.fields import Field, Fields
from inforce.tables.mapping.usual_headings import bare

SIDES = DEBIT, CREDIT = "debit", "credit"
# True in a row with an amount that is neither, among others that are.
SIDELESS = "#sideless"

_WORDS = dict.fromkeys(("d", "dr", "db", "debit", "debits"), DEBIT)
_WORDS |= dict.fromkeys(("c", "cr", "credit", "credits"), CREDIT)
_SUFFIX = r"(?i)^(.*[0-9)$€£]) *(dr|cr)\.?$"
_INDICATOR = re.compile(r"(dc|cd|drcr|crdr|debit(or)?credit|credit(or)?debit)(ind|indicator|flag)?")
_HINT = "Add --sign credit if the rules show a credit as positive, or --sign debit if they show a debit so."


class Sides:
    """How one sheet tells debits from credits: by a suffix, by a column that says which, or by a column for each."""

    def __init__(self, found: Fields, outputs: RunOutputs, positive: str) -> None:
        self._positive, self._file = positive, found.grid.input.place.file
        pair = _column_for_each(found.fields, outputs)
        fields = [own.meant(VALUE) if own in pair else own for own in found.fields]
        amounts = [own for own in fields if is_amount(own.meaning, outputs) or own.meaning == TOTAL]
        indicator = next((own for own in fields if _is_indicator(own, found.rows)), None) if amounts else None
        rows, by_column = found.rows, {own.name: side for own, side in pair.items()}
        suffixes = {own.name: _side(rows[own.name].str.extract(_SUFFIX, 2)) for own in amounts}
        seen = {side for own in suffixes.values() for side in own.drop_nulls().unique()}
        self.are_stated = bool(pair or indicator or seen)
        # An invoice often marks only its credits.
        self._unmarked = (set(SIDES) - seen).pop() if len(seen) == 1 and not indicator else None
        sideless = pl.repeat(False, rows.height, eager=True)
        for field in amounts if self.are_stated else ():
            texts, sides = rows[field.name].str.replace(_SUFFIX, "${1}"), suffixes[field.name]
            if indicator:
                self._refuse(rows, field, sides != _side(rows[indicator.name]), f"{indicator.heading} says the other")
                sides = sides.fill_null(_side(rows[indicator.name]))
            self._refuse(rows, field, sides.is_not_null() & texts.str.contains("[-−(]"), "has a sign as well")
            if side := by_column.get(field.name, self._unmarked):
                sides = sides.fill_null(side)
            sideless |= sides.is_null() & texts.str.contains("[1-9]")
            turned = (sides != positive).fill_null(False) & texts.str.contains("[1-9]")
            rows = rows.with_columns(_negated(texts).zip_with(turned, texts).alias(field.name))
        fields = [own.meant(IGNORE) if own is indicator else own for own in fields]
        self.found = attrs.evolve(found, fields=fields, rows=rows.with_columns(sideless.alias(SIDELESS)))

    def require_signs(self, rows: pl.DataFrame, place: Place) -> None:
        """Of the rows of amounts. A total that is neither is taken to have the run's sign."""
        if self.are_stated and self._positive not in SIDES:
            raise misuse(f"{place.file} states debits and credits, and nothing says which is positive", _HINT)
        for line in rows.filter(SIDELESS)[LINE].head(1):
            message = "this amount is not marked as a debit or a credit, and the others are"
            raise refusal("data", message, Place(self._file, line), "Mark it DR or CR.")

    def signed(self, cells: Sequence[str]) -> list[str]:
        """A line outside the table, whose total is marked as the rows are."""
        text = " ".join(cells)
        found = re.fullmatch(r"(?i)(.* )([$€£]?[0-9][0-9,.']*) *(dr|cr)?\.?", text)
        if not found or not re.search("[.,][0-9]{2}$", found[2]):
            return list(cells)
        side = _WORDS[found[3].lower()] if found[3] else self._unmarked
        return [found[1].strip(), "-" * (side != self._positive) + found[2]] if side else list(cells)

    def _refuse(self, rows: pl.DataFrame, field: Field, wrong: pl.Series, why: str) -> None:
        for line, text in rows.filter(wrong).select(LINE, field.name).head(1).rows():
            hint = "Give each amount its sign in one way. A mapping can ignore a column that only repeats it."
            message = f"{shown(text)} is marked as a debit or a credit, but {why}"
            raise refusal("data", message, Place(self._file, line), hint)


def _side(texts: pl.Series) -> pl.Series:
    return texts.str.to_lowercase().str.strip_chars(".").replace_strict(_WORDS, default=None, return_dtype=pl.String)


def _negated(texts: pl.Series) -> pl.Series:
    """A column of debits may hold a negative one."""
    plain = texts.str.replace(r"^\((.*)\)$|^([$€£ ]*)[-−](.*)$|^(.*)-$", "${1}${2}${3}${4}")
    return plain.zip_with(plain != texts, "-" + texts)


def _column_for_each(fields: Sequence[Field], outputs: RunOutputs) -> dict[Field, str]:
    words = {own: re.sub("amount|amt", "", bare(own.heading)) for own in fields if not own.meaning}
    pair = {own: _WORDS[word] for own, word in words.items() if word in _WORDS and len(word) > 1}
    has_amounts = any(is_amount(own.meaning, outputs) for own in fields)
    return pair if sorted(pair.values()) == sorted(SIDES) and not has_amounts else {}


def _is_indicator(field: Field, rows: pl.DataFrame) -> bool:
    if field.is_mapped or field.meaning not in ("", OUTPUT):
        return False
    cells = {own.lower().strip(".") for own in cells_of(field, rows) - {field.heading}}
    is_plain = all(len(own) > 1 for own in cells) or _INDICATOR.fullmatch(bare(field.heading))
    return bool(cells and is_plain) and cells <= _WORDS.keys()
