"""The public Python interface. The package's `__init__` exports it."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, Literal

import attrs
import polars as pl

import inforce.review.compare.compare
import inforce.review.explain.explain
import inforce.runs.verify
from inforce.authoring.check.check import check
from inforce.calendar import LAST_DAY, as_day, parse_span
from inforce.diagnostics import Diagnostic, InforceError, misuse
from inforce.files.atomic import require_spared, write_file
from inforce.publish.reports.explanation import save_explanation
from inforce.publish.reports.save import require_format, save_comparison, save_impact, save_redline
from inforce.publish.statements.folder import write_statements
from inforce.review.diff.arguments import diff_from_arguments
from inforce.review.diff.diff import history
from inforce.review.diff.redline import Redline, redline_json
from inforce.review.explain.settled import open_run
from inforce.review.explain.tree import step_json
from inforce.review.explain.unfolding import unfolded
from inforce.review.impact.exports import impact_json
from inforce.review.impact.impact import measure_impact
from inforce.review.statements.batch import open_batch
from inforce.rulebook.assumptions import Assumption
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.folder import write_run
from inforce.runs.inputs import GivenData, open_data
from inforce.runs.record import summary
from inforce.runs.settle import Request, Settlement, settle
from inforce.runs.times import with_start
from inforce.tables.input import Conventions

__all__ = [
    "Assumption",
    "Diagnostic",
    "InforceError",
    "Report",
    "Rulebook",
    "Run",
    "Scenario",
    "Version",
    "compare",
    "explain",
    "statements",
    "verify",
]

PathLike = str | os.PathLike[str]
DateOrder = Literal["dmy", "mdy"] | None
DecimalMark = Literal["point", "comma"] | None


class _WithRules:
    """Holds a version's rules outside its fields, so that they are no part of its value."""

    __slots__ = ("_analysis",)


@attrs.frozen
class Version(_WithRules):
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

    def formula(self, name: str, *, rounded: bool = True) -> Any:
        """A variable's meaning as a SymPy expression. With `rounded` False, it is that before its own rounding."""
        from inforce.algebra.expressions import formula_of

        if not (analysis := getattr(self, "_analysis", None)):
            raise misuse("this Version is a copy, and has no rules", "Get one from Rulebook.version(on).")
        return formula_of(analysis, name, rounded)


class Run:
    """A settlement's results. Get one from `Rulebook.settle`."""

    def __init__(self, settlement: Settlement) -> None:
        self._settlement = settlement

    @property
    def results(self) -> dict[str, pl.DataFrame]:
        """For each output its keys, `value` and `version`. Values are decimals, or text such as 1/3 if any must be.

        With a time zone, a result by hour or interval has `start` before its value.
        """
        calendar = self._settlement.timeline.book.calendar
        return {
            name: with_start(result.frame, calendar).with_columns(pl.col(pl.Categorical).cast(pl.String))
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


class Report:
    """What `diff`, `log`, `impact`, `explain`, `compare` or `statements` found."""

    def __init__(
        self,
        fields: dict[str, Any] | Callable[[], dict[str, Any]],
        save: Callable[[Path], None] | None = None,
        sources: Iterable[object] = (),
    ) -> None:
        self._fields, self._save = fields, save
        # In full, as the current folder may change before the report is saved.
        self._sources = [Path(source).absolute() for source in sources if isinstance(source, str | os.PathLike)]

    def as_json(self) -> dict[str, Any]:
        """What the command prints with `--format json`. Numbers are exact text."""
        if callable(self._fields):
            self._fields = self._fields()
        return self._fields

    def save(self, file: PathLike) -> None:
        """As .json, or in any format that the command's `--out` takes. It never replaces one of its own inputs."""
        path = Path(file)
        require_spared(path, *self._sources)
        if self._save and path.suffix.lower() != ".json":
            self._save(path)
        else:
            require_format(path, {".json": "json"})
            write_file(path, json.dumps(self.as_json(), indent=2) + "\n")


class Rulebook:
    """A rulebook's files, read once. By default the one in the current folder, else the bundled one."""

    def __init__(self, folder: PathLike | None = None, *, amendments: PathLike | Iterable[PathLike] = ()) -> None:
        added = [amendments] if isinstance(amendments, str | os.PathLike) else amendments
        self._book = load_book(None if folder is None else Path(folder), [Path(path) for path in added])

    def version(self, on: date | str, *, scenario: Scenario | None = None) -> Version:
        analysis = Analyses(Timeline(self._book, scenario)).on(as_day(on))
        found = analysis.version
        version = Version(
            found.label,
            found.span.first,
            None if found.span.last == LAST_DAY else found.span.last,
            tuple(map(str, found.amendments)),
            {str(id): str(provision.section) for id, provision in found.provisions.items()},
            {str(name): own.value and str(own.value) for name, own in found.parameters.items()},
        )
        object.__setattr__(version, "_analysis", analysis)
        return version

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
        dates: DateOrder = None,
        decimal: DecimalMark = None,
        encoding: str | None = None,
        mapping: PathLike | None = None,
        cluster: str | None = None,
    ) -> Run:
        """`data` is a folder, or a Polars or pandas frame for each table. `cluster` is a Dask scheduler's address."""
        analyses = Analyses(Timeline(self._book, scenario))
        request = Request(parse_span(str(period)), _names(only), strict, _names(accept))
        given = _given(data, opening, dates, decimal, encoding, mapping)
        return Run(settle(analyses, open_data(analyses, given), request, cluster=cluster))

    def check(self, *, scenario: Scenario | None = None) -> tuple[Diagnostic, ...]:
        return check(self._book, scenario).findings

    def diff(
        self,
        first: date | str | None = None,
        last: date | str | None = None,
        *,
        scenario: Scenario | None = None,
        base: Rulebook | PathLike | None = None,
        base_known_at: date | str | None = None,
        affecting: str | Iterable[str] = (),
    ) -> Report:
        """Between two dates, or of the amendment whose id is `first`, or against a `base` rulebook or view."""
        old = None if base is None else (base if isinstance(base, Rulebook) else Rulebook(base))._book
        return _redline(
            diff_from_arguments(self._book, scenario or Scenario(), first, last, old, base_known_at, _names(affecting))
        )

    def log(self, provision: str, *, scenario: Scenario | None = None) -> Report:
        return _redline(history(Timeline(self._book, scenario), provision))

    def impact(
        self,
        data: PathLike | Mapping[str, Any],
        period: date | str | None = None,
        *,
        of: str | None = None,
        scenario: Scenario | None = None,
        only: str | Iterable[str] = (),
        opening: PathLike | None = None,
        dates: DateOrder = None,
        decimal: DecimalMark = None,
        encoding: str | None = None,
        mapping: PathLike | None = None,
        cluster: str | None = None,
    ) -> Report:
        """Of one amendment, by default in each period of the data that it touches, or else of a scenario."""
        given = _given(data, opening, dates, decimal, encoding, mapping)
        span = None if period is None else parse_span(str(period))
        found = measure_impact(self._book, scenario or Scenario(), given, span, _names(only), cluster=cluster, of=of)
        # Its JSON has the redline, whose verdicts a spreadsheet does not need.
        return Report(partial(impact_json, found), partial(save_impact, found), (data, opening, mapping))


def explain(
    run: PathLike | Run,
    name: str | None,
    keys: Mapping[str, object],
    *,
    terms: int | None = 3,
    data: PathLike | None = None,
    before: PathLike | Run | None = None,
    before_data: PathLike | None = None,
) -> Report:
    """How a value came about or, with `before`, why it changed since that run. With `terms` None, every sum is opened.

    An amount is added up over the keys that are left out. With no name, so is every amount on a statement.
    """
    later = open_run(_run(run), _path(data))
    earlier = None if before is None else open_run(_run(before), _path(before_data), "--before-data")
    texts = {key: str(value) for key, value in keys.items()}
    tree = unfolded(inforce.review.explain.explain.explain(later, name, texts, terms, earlier), terms is None)
    save = partial(save_explanation, tree, [later, earlier] if earlier else [later])
    return Report(step_json(tree), save, (run, data, before, before_data))


def verify(run: PathLike, *, data: PathLike | None = None) -> tuple[Diagnostic, ...]:
    """Whatever differs when a saved run is settled again. It holds if none is an error."""
    return inforce.runs.verify.verify(Path(run), _path(data)).findings


def compare(
    run: PathLike,
    other: PathLike,
    *,
    tolerance: str | int | Decimal = 0,
    only: str | Iterable[str] = (),
    parties: str | Iterable[str] = (),
    dates: DateOrder = None,
    decimal: DecimalMark = None,
    encoding: str | None = None,
    mapping: PathLike | None = None,
    sign: Literal["same", "opposite", "debit", "credit"] = "same",
) -> Report:
    """A saved run against a later one, or against a file or folder of stated amounts."""
    allowed = format(tolerance, "f") if isinstance(tolerance, Decimal) else str(tolerance)
    conventions = Conventions(dates, decimal, encoding)
    found = inforce.review.compare.compare.compare(
        Path(run), Path(other), allowed, _names(only), _names(parties), conventions, _path(mapping), sign
    )
    return Report(
        inforce.review.compare.compare.comparison_json(found), partial(save_comparison, found), (run, other, mapping)
    )


def statements(
    run: PathLike,
    folder: PathLike,
    *,
    previous: PathLike | None = None,
    only: str | Iterable[str] = (),
    parties: str | Iterable[str] = (),
    data: PathLike | None = None,
    previous_data: PathLike | None = None,
    replace: bool = False,
) -> Report:
    """Writes each party's statement of a saved run, or its adjustment from a `previous` run, as HTML and xlsx."""
    batch = open_batch(Path(run), _path(previous), _names(only), _names(parties), _path(data), _path(previous_data))
    return Report(write_statements(batch, Path(folder), replace), sources=(run, previous, data, previous_data))


def _redline(redline: Redline) -> Report:
    return Report(redline_json(redline), partial(save_redline, redline))


def _given(
    data: PathLike | Mapping[str, Any],
    opening: PathLike | None,
    dates: DateOrder,
    decimal: DecimalMark,
    encoding: str | None,
    mapping: PathLike | None,
) -> GivenData:
    return GivenData(
        data if isinstance(data, Mapping) else Path(data),
        _path(opening),
        Conventions(dates, decimal, encoding),
        _path(mapping),
    )


def _run(run: PathLike | Run) -> Path | Settlement:
    return run._settlement if isinstance(run, Run) else Path(run)


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)


def _names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else () if names is None else tuple(names)
