"""Detects which character separates the cells of a CSV file."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice

from inforce.diagnostics import refusal
from inforce.rulebook.vocabulary import Table
from inforce.tables.formats.headings import SEARCHED_ROWS, heading_count
from inforce.tables.input import Input

SEPARATORS = ",;\t|"


def separator_and_header(input: Input, table: Table, lines: Iterator[str]) -> tuple[str, int, list[str]]:
    """The separator, line and cells of the row that has the most of the table's headings."""
    start = list(islice(lines, SEARCHED_ROWS))
    if not "".join(start).strip():
        raise refusal("file", "the file is empty", input.place, "Give it a row of headings, or remove it.")
    best: tuple[int, str, int, list[str]] = -1, ",", 1, []
    for line, text in enumerate(start, 1):
        for separator in (own for own in SEPARATORS if own in text or own == ","):
            cells = next(
                csv.reader([text[:10_000].replace("\r", "").rstrip("\n")], delimiter=separator, skipinitialspace=True),
                [],
            )
            if (count := heading_count(cells, table)) > best[0]:
                best = count, separator, line, cells
        if best[0] >= len(table.headings) - ("interval" in table.headings):
            break
    return best[1:]


def commonest_separator(lines: Iterator[str]) -> str:
    """For a file whose headings are not known."""
    # A semicolon that only ends a record separates nothing.
    start = [re.sub(r'(?<!");[;"\s,|]*$', "", line[:10_000]) for line in islice(lines, 60) if line.strip()]
    # Where another separator is used, commas are in the numbers, and there may be as many.
    counts = {own: sorted(line.count(own) for line in start)[len(start) // 2] if start else 0 for own in SEPARATORS}
    return next((own for own in SEPARATORS[1:] if counts[own]), ",")
