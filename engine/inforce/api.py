"""The public Python interface. The package's `__init__` exports it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs
import polars as pl

from inforce.authoring.checking import check
from inforce.calendar import LAST_DAY, as_day, parse_span
from inforce.diagnostics import Diagnostic, InforceError
from inforce.rulebook.analysis import Analyses
from inforce.rulebook.assumptions import Assumption
from inforce.rulebook.loading import load_book
from inforce.rulebook.scenario import Scenario
from inforce.rulebook.timeline import Timeline
from inforce.settlement.record import summary
from inforce.settlement.run_folder import write_run
from inforce.settlement.settling import Request, Settlement, settle
from inforce.settlement.starting import open_data

__all__ = ["Assumption", "Diagnostic", "InforceError", "Rulebook", "Run", "Scenario", "Version"]

PathLike = str | os.PathLike[str]


@attrs.frozen
class Version:
    """The rules in force on a run of days."""

    label: str
    first: date
    # None for the version that has no end.
    last: date | None
    amendments: tuple[str, ...]
    # The section of each provision, by id.
    sections: Mapping[str, str]
    # Each parameter's value as written. None before its first.
    parameters: Mapping[str, str | None]


class Run:
    """A settlement's results. Get one from `Rulebook.settle`."""

    def __init__(self, settlement: Settlement) -> None:
        self._settlement = settlement

    @property
    def results(self) -> dict[str, pl.DataFrame]:
        """For each output its keys, `value` and `version`. Values are decimals, or text such as 1/3 if any must be."""
        return {
            name: result.frame.with_columns(pl.col(pl.Categorical).cast(pl.String))
            for name, result in self._settlement.results.items()
        }

    @property
    def totals(self) -> dict[str, Fraction]:
        """The exact total of each amount."""
        return {name: total for name, own in self._settlement.results.items() if (total := own.total) is not None}

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        return self._settlement.assumptions

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._settlement.warnings

    def summary(self) -> dict[str, Any]:
        """What `inforce settle --format json` prints."""
        return summary(self._settlement)

    def save(self, folder: PathLike, *, keep_inputs: bool = False, replace: bool = False) -> None:
        write_run(self._settlement, Path(folder), keep_inputs, replace)


class Rulebook:
    """A rulebook's files, read once. By default the one in the current folder, else the bundled one."""

    def __init__(self, folder: PathLike | None = None, *, amendments: PathLike | Iterable[PathLike] = ()) -> None:
        added = [amendments] if isinstance(amendments, str | os.PathLike) else amendments
        self._book = load_book(None if folder is None else Path(folder), [Path(path) for path in added])

    def version(self, on: date | str, *, scenario: Scenario | None = None) -> Version:
        found = Timeline(self._book, scenario).on(as_day(on))
        return Version(
            found.label,
            found.span.first,
            None if found.span.last == LAST_DAY else found.span.last,
            tuple(map(str, found.amendments)),
            {str(id): str(provision.section) for id, provision in found.provisions.items()},
            {str(name): own.value and str(own.value) for name, own in found.parameters.items()},
        )

    def settle(
        self,
        data: PathLike | Mapping[str, Any],
        period: date | str,
        *,
        only: str | Iterable[str] = (),
        scenario: Scenario | None = None,
        strict: bool = False,
        accept: str | Iterable[str] = (),
        opening: PathLike | None = None,
    ) -> Run:
        """`data` is a folder, or a Polars or pandas frame for each table."""
        analyses = Analyses(Timeline(self._book, scenario))
        request = Request(parse_span(str(period)), _names(only), strict, _names(accept))
        given = data if isinstance(data, Mapping) else Path(data)
        return Run(settle(analyses, open_data(analyses, given, Path(opening) if opening else None), request))

    def check(self, *, scenario: Scenario | None = None) -> tuple[Diagnostic, ...]:
        return check(self._book, scenario).findings


def _names(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
