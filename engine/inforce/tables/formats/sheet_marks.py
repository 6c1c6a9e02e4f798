"""What a workbook says about a sheet besides its cells' values."""

from __future__ import annotations

import attrs


@attrs.define
class Marks:
    """Rows and columns count from 0."""

    # What to show for each error or uncalculated formula, by column and row.
    valueless: dict[tuple[int, int], str] = attrs.field(factory=dict)
    hidden_rows: list[range] = attrs.field(factory=list)
    # The columns and rows of each merged cell.
    merged: list[tuple[range, range]] = attrs.field(factory=list)
    counts_from_1904: bool = False
    # False for xls and xlsb, which are not looked through for any of these.
    are_known: bool = True
