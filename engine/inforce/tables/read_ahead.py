"""Reads one large file on Polars' own threads, before the rules have said what its columns are.

The form of each column is guessed from the first rows. `Scan` takes the result only if the rules ask for those very
forms, and otherwise reads the file itself. So a wrong guess, or a fault in the file, costs time and changes nothing.
"""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import attrs
import polars as pl

from inforce.files.stamps import file_stamp
from inforce.tables.typed import ORDINALS, SAMPLE, Form, typed_numbers, typed_ordinals

_FAILURES = OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException
_USUAL_DECIMALS = 6
# The bytes of a text file from which to guess.
_START = 1 << 18


@attrs.frozen
class Guess:
    # ordinal, number, text or date.
    kind: str
    denominator: int = 1


class ReadAhead:
    def __init__(self, path: Path) -> None:
        self.path, self._stamp = path, file_stamp(path)
        # By the position of each column in the file. Empty if nothing is being read.
        self.guesses: dict[int, Guess] = {}
        self.allows_for_exponents = True
        self._reading: Future[pl.DataFrame] | None = None
        with suppress(*_FAILURES):
            self._start()

    def take(self) -> pl.DataFrame | None:
        """The file's columns, once. None if they could not be read, or the file has changed since."""
        reading = self._reading
        self.discard()
        with suppress(*_FAILURES):
            if reading and file_stamp(self.path) == self._stamp:
                return reading.result()
        return None

    def discard(self) -> None:
        """A read that has begun cannot be stopped, but its rows are let go when it ends."""
        self._reading, self.guesses = None, {}

    def _start(self) -> None:
        is_text = self.path.suffix.lower() != ".parquet"
        if is_text:
            with self.path.open("rb") as file:
                start = file.read(_START).rpartition(b"\n")[0]
            self.allows_for_exponents = b"e" in start.partition(b"\n")[2].lower()
            cells, first = (pl.scan_csv(own, infer_schema=False, glob=False) for own in (self.path, start))
        else:
            cells = first = pl.scan_parquet(self.path, glob=False)
        guessed = [self._guess(column) for column in first.head(SAMPLE).collect()]
        if len(guessed) > 1 and all(guessed) and (is_text or _holds_one_month(cells)):
            kinds = [own for own in guessed if own]
            plan, pool = cells.select(expr for _, (expr, _) in kinds), ThreadPoolExecutor(1)
            # Polars' own `background=True` does not stream, and takes three times the memory.
            self._reading = pool.submit(lambda: plan.collect(engine="streaming"))
            pool.shutdown(wait=False)
            self.guesses = {index: Guess(kind, denominator) for index, (kind, (_, denominator)) in enumerate(kinds)}

    def _guess(self, sample: pl.Series) -> tuple[str, Form] | None:
        """None where it could be several things, as whole numbers may be ids."""
        cells, dtype, decimals = pl.col(sample.name), sample.dtype, _USUAL_DECIMALS
        # Polars would take a name such as ^a.*$ for a pattern.
        if sample.is_empty() or sample.has_nulls() or sample.name.startswith(("^", "*")):
            return None
        if sample.name.lower() in ORDINALS and (dtype.is_integer() or dtype == pl.String):
            return "ordinal", typed_ordinals(cells, dtype)
        if dtype == pl.Date:
            return "date", (cells, 1)
        if dtype == pl.String:
            if not sample.str.contains("^[-+]?[0-9.]+$").any():
                return "text", (cells.cast(pl.Categorical), 1)
            written = sample.str.extract(r"\.([0-9]+)$").str.len_bytes().max()
            if not isinstance(written, int) or written > _USUAL_DECIMALS:
                return None
            decimals = written
        elif dtype != pl.Float64 and not dtype.is_decimal():
            return None
        numerators, denominator = typed_numbers(sample, decimals, self.allows_for_exponents)
        return (
            None
            if sample.to_frame().select(numerators).to_series().has_nulls()
            else ("number", (numerators, denominator))
        )


def _holds_one_month(cells: pl.LazyFrame) -> bool:
    """A longer Parquet file is read a period at a time. It knows its dates' range without reading a row."""
    days = pl.selectors.date()
    ends = cells.select(days.min(), days.max().name.suffix("#last")).collect()
    return ends.width == 2 and (ends[0, 1] - ends[0, 0]).days < 31
