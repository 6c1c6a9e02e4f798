"""A statement for each party and period: the run's amounts by day, each with its section and version."""

from __future__ import annotations

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

import polars as pl

from inforce.calendar import Cycle
from inforce.decimals import format_number
from inforce.files.names import file_names
from inforce.runs.results import Result
from inforce.runs.times import period_texts
from inforce.tables.cells.ids_and_times import FORMULA_START

STATEMENTS = "statements"
_FORMULA = re.compile(FORMULA_START)


def statements(results: Iterable[Result], party: str, periods: Cycle) -> Iterator[tuple[str, str]]:
    """Each statement's path and its CSV text."""
    lines: dict[tuple[str, str], list[list[str]]] = defaultdict(list)
    totals: dict[tuple[str, str], dict[str, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    places: dict[str, int] = defaultdict(int)
    for result in results:
        if result.output != "amount" or party not in result.keys:
            continue
        dtype = result.frame.schema["value"]
        places[result.unit] = max(places[result.unit], dtype.scale if isinstance(dtype, pl.Decimal) else 0)
        fixed = {
            label: [_text(part) for part in (result.description, section)] for label, section in result.sections.items()
        }
        for who, period, when, label, value in _by_day(result, party, periods):
            lines[period, who].append([result.name, *fixed[label], when, label, value, _text(result.unit)])
        for who, period, total in _by_period(result, party, periods):
            totals[period, who][result.unit] += total
    names = file_names({who for _, who in lines})
    for (period, who), own in lines.items():
        for unit, total in totals[period, who].items():
            own.append(["total", "", "", period, "", format_number(total, places[unit]), _text(unit)])
        text, whom = io.StringIO(), _text(who)
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([party, "amount", "description", "section", "time", "version", "value", "unit"])
        writer.writerows([whom, *line] for line in own)
        yield f"{STATEMENTS}/{period}/{names[who]}.csv", text.getvalue()


def party_totals(result: Result, party: str | None) -> dict[str, Fraction]:
    """Zero for a party with no rows. A result that is not by party has one total, under the empty name."""
    who = (
        pl.col(party).cast(pl.String)
        if party and party in result.keys
        else pl.col("version").cast(pl.String).str.head(0)
    )
    return defaultdict(Fraction, {name: Fraction(total) for name, total in summed(result.frame, [who]).iter_rows()})


def _by_day(result: Result, party: str, periods: Cycle) -> Iterator[tuple[str, ...]]:
    keys = [pl.col(party).cast(pl.String), _time(result).alias("#when"), pl.col("version").cast(pl.String)]
    days = summed(result.frame, keys)
    yield from days.insert_column(1, period_texts(pl.col("#when"), periods).alias("#period")).iter_rows()


def _by_period(result: Result, party: str, periods: Cycle) -> Iterator[tuple[str, str, Fraction]]:
    keys = [pl.col(party).cast(pl.String), period_texts(_time(result), periods).alias("#when")]
    yield from ((who, period, Fraction(value)) for who, period, value in summed(result.frame, keys).iter_rows())


def summed(frame: pl.DataFrame, keys: list[pl.Expr]) -> pl.DataFrame:
    coarse = [name for name in frame.columns if any(name in key.meta.root_names() for key in keys)]
    names = [key.meta.output_name() for key in keys]
    if frame.schema["value"] == pl.String:
        lists = frame.group_by(keys).agg("value").sort(names)
        sums = [format_number(sum(map(Fraction, values), Fraction(0))) for values in lists["value"]]
        return lists.with_columns(value=pl.Series(sums, dtype=pl.String))
    days = frame.group_by(coarse).agg(pl.col("value").sum())
    return days.group_by(keys).agg(pl.col("value").sum().cast(pl.String)).sort(names).drop_nulls()


def _time(result: Result) -> pl.Expr:
    return pl.coalesce(pl.col(name).cast(pl.String) for name in ("date", "period") if name in result.keys)


def _text(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text
