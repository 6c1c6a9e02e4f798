"""Notices a text file that stops inside its last number, as an unfinished download does."""

from __future__ import annotations

import re
from collections.abc import Iterator

from inforce.diagnostics import Diagnostic
from inforce.tables.formats.delimited import PlainText

_TAIL, _ENOUGH_ROWS = 8192, 5
_NUMBER = re.compile(r" *[-+]?[0-9]+(?:[.,](?P<decimals>[0-9]*))?\r?")


def cut_off(text: PlainText, separator: str) -> Iterator[Diagnostic]:
    """Many whole files have no final line end, so the last number must also have fewer decimals than all above it."""
    with text.path.open("rb") as file:
        file.seek(max(text.size - _TAIL, 0))
        # The first line is a heading, a title or part of a row.
        cells = [line.rpartition(separator)[2] for line in file.read().decode(errors="replace").split("\n")[1:]]
    decimals = [len(number["decimals"] or "") for cell in cells if (number := _NUMBER.fullmatch(cell))]
    if len(decimals) > _ENOUGH_ROWS and _NUMBER.fullmatch(cells[-1]):
        *above, last = decimals
        if len(set(above)) == 1 and last < above[0]:
            end = cells[-1].strip()
            message = f"the file may be cut off: it stops at '{end}', with fewer decimals than the rows above"
            hint = "Fetch the file again. If it is whole, end its last row with a line break."
            yield Diagnostic("data", message, text.place, hint, severity="warning")
