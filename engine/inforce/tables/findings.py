"""Collects errors and warnings about input rows. It shows the first few of each kind and counts the rest."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl

from inforce.diagnostics import Code, Diagnostic, InforceError, Place, counted

SHOWN = 8
FILE, ROW = "#file", "#row"


class Findings:
    def __init__(self, place: Callable[[int, int, str], Place]) -> None:
        """`place` takes the number of a file, the number of a row in it, and a heading or nothing."""
        self.place = place
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []

    def add(
        self,
        code: Code,
        rows: pl.DataFrame,
        by: Sequence[str],
        worded: Callable[[dict[str, Any]], tuple[str, str]],
        heading: str = "",
    ) -> None:
        """One error for each value of `by`, at its first row. `worded` gives the message and hint for that row."""
        if rows.is_empty():
            return
        rows = rows.unique([FILE, ROW, *by], keep="first", maintain_order=True).sort(FILE, ROW, maintain_order=True)
        groups = rows.with_columns(pl.len().over(FILE, *by).alias("#count")).unique(
            [FILE, *by], keep="first", maintain_order=True
        )
        for row in groups.head(SHOWN).iter_rows(named=True):
            message, hint = worded(row)
            more = f" (and in {counted(row['#count'] - 1, 'more row')})" if row["#count"] > 1 else ""
            self.errors.append(Diagnostic(code, message + more, self.place(row[FILE], row[ROW], heading), hint))
        if groups.height > SHOWN:
            self.note_rest(code, int(groups["#count"].slice(SHOWN).sum()), groups.row(SHOWN, named=True))

    def note_rest(self, code: Code, count: int, first: dict[str, Any]) -> None:
        message = f"{counted(count, 'more row')} with a fault of this kind, starting here"
        self.errors.append(
            Diagnostic(code, message, self.place(first[FILE], first[ROW], ""), "Mend them the same way.")
        )

    def raise_errors(self) -> None:
        if self.errors:
            raise InforceError(*self.errors)


def shown(text: object) -> str:
    return f"'{text}'" if len(str(text)) <= 60 else f"'{str(text)[:57]}...'"
