"""A rulebook with its data, what the engine makes of it, and how that is held against the reference."""

import copy
import json
import os
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import polars as pl
import pytest
import yaml
from laws.reference import Reference
from laws.syntax import split, split_per
from laws.times import Calendar, as_date
from laws.values import missing

from inforce import InforceError, Rulebook

TIME_COLUMNS = {"period": ["period"], "date": ["date"], "hour": ["date", "hour"], None: []}
TIME_COLUMNS["interval"] = ["date", "hour", "interval"]
# A refusal with any other code says that the rulebook or a table is malformed, which no generated one is.
VALUE_CODES = {"missing-data", "division-by-zero", "no-rows", "no-opening", "gap", "overlap", "data"}
# Seeds from here up give rulebooks with other calendars, dates, windows and spans.
DATED = 100_000
# And from here up they add grouping, ranges, tables in the rules and named functions.
LINKED = 200_000
# From here up, many formulas have a running total over a time.
RUNNING = 300_000


def sample(count, dated=0, linked=0):
    return [*range(count), *range(DATED, DATED + dated), *range(LINKED, LINKED + linked)]


def seeds(count, dated=0, linked=0, also=()):
    """Runs a test on the first few seeds of each kind, or on those in LAW_SEEDS: `17`, or `100000..103000`."""
    first, _, last = os.environ.get("LAW_SEEDS", "").partition("..")
    return pytest.mark.parametrize(
        "seed", range(int(first), int(last or first) + 1) if first else [*sample(count, dated, linked), *also]
    )


def nonzero(rows):
    return {key: value for key, value in rows.items() if value != 0}


@dataclass
class Case:
    manifest: dict
    provisions: list
    amendments: list
    data: dict
    span: str = "2024-02"
    # The variables that can be settled.
    names: list = field(default_factory=list)
    seed: int | None = None
    features: set = field(default_factory=set)
    # Two periods in a row for which there is data, each as a span to settle.
    periods: tuple = ("2024-02", "2024-03")

    @property
    def both_periods(self):
        return f"{self.periods[0].split('..')[0]}..{self.periods[1].split('..')[-1]}"

    def days(self, span):
        calendar, ends = Calendar(self.manifest["calendar"]), span.split("..")
        return [
            str(as_date(day)) for day in calendar.between(calendar.parse(ends[0]), calendar.parse(ends[-1]), "date")
        ]

    def copy(self):
        return copy.deepcopy(self)

    def reference(self, **freedoms):
        return Reference(self.manifest, self.provisions, self.amendments, self.data, **freedoms)

    def definition(self, name):
        return next(fields for own in self.provisions if "per" in (fields := own["defines"].get(name, {})))

    def rule_files(self):
        files = {"rules/rulebook.yaml": self.manifest, "rules/rules.yaml": {"provisions": self.provisions}}
        return files | {f"amendments/{own['id']}.yaml": own for own in self.amendments}

    def frames(self):
        frames = {}
        for name, rows in self.data.items():
            table = self.manifest["tables"].get(name) or {
                "keys": self.definition(name)["per"],
                "columns": {"value": {}},
            }
            dimensions, grain = split(table["keys"])
            times = table["valid"].values() if "valid" in table else TIME_COLUMNS[grain]
            columns = [own.get("column", column) for column, own in table.get("columns", {}).items()]
            headings = [*times, *dimensions, *columns]
            frames[name] = pl.DataFrame(rows, schema=dict.fromkeys(headings, pl.String))
        return frames

    def write(self, folder):
        """As a rulebook's folder, with the tables in `data`."""
        for name, content in self.rule_files().items():
            _write(folder / name, _yaml(content))
        for name, frame in self.frames().items():
            _write(folder / "data" / f"{name}.csv", frame.write_csv())
        return folder

    def rulebook(self, files=None):
        with tempfile.TemporaryDirectory() as folder:
            for name, content in (files or self.rule_files()).items():
                _write(Path(folder) / name, json.dumps(content, indent=1))
            return Rulebook(folder)

    def settle(self, names, span=None):
        return self.rulebook().settle(self.frames(), span or self.span, only=names)

    def rows(self, run, name):
        """A result of the engine's, keyed as the reference keys its own."""
        book = Reference(self.manifest, [], [], {}).book
        dimensions, grain = split_per(self.definition(name)["per"])
        frame = run.results[name]
        rows = {
            (book.calendar.of_row(row, grain), *(book.id(key, row[key]) for key in dimensions)): Fraction(row["value"])
            for row in frame.iter_rows(named=True)
        }
        assert len(rows) == frame.height, f"{name} lists a key twice"
        if book.calendar.zone and grain in ("hour", "interval"):
            starts = [book.calendar.clock(time).isoformat(timespec="minutes") for time, *_ in rows]
            assert frame["start"].to_list() == starts
        return rows

    def results(self, names, span=None):
        run = self.settle(names, span)
        return {name: nonzero(self.rows(run, name)) for name in names}

    def sound(self, among=None, span=None):
        """The variables that the engine has no ground to refuse."""
        span, reference, names = span or self.span, self.reference(), []
        for name in self.names if among is None else among:
            if not missing(*reference.result(name, span).values()) and not reference.faults_near(name, span):
                names.append(name)
            elif reference.faults:
                # A reference keeps its faults, and the next variable may not read them.
                reference = self.reference()
        return names

    @contextmanager
    def shown(self):
        """Prints the case if the block fails."""
        try:
            yield self
        except BaseException:
            print(f"# seed {self.seed}, settled for {self.span}")
            for name, content in self.rule_files().items():
                print(f"# {name}\n{_yaml(content)}")
            for name, frame in self.frames().items():
                print(f"# data/{name}.csv\n{frame.write_csv()}")
            raise


def assert_agrees(case):
    """The engine gives the reference's rows that are not zero, and refuses exactly where one is missing."""
    with case.shown():
        reference, book, frames = case.reference(), case.rulebook(), case.frames()
        expected = {name: reference.result(name, case.span) for name in case.names}
        whole = [name for name, rows in expected.items() if not missing(*rows.values())]
        # One run for all that should settle is much quicker than one each.
        together = _attempt(book, frames, case.span, whole) if len(whole) > 1 else None
        for name in case.names:
            shared = name in whole and together is not None and not isinstance(together, InforceError)
            outcome = together if shared else _attempt(book, frames, case.span, [name])
            if isinstance(outcome, InforceError):
                codes = {fault.code for fault in outcome.diagnostics if fault.severity == "error"}
                assert codes <= VALUE_CODES, f"{name} is refused as malformed:\n{outcome}"
                grounds = name not in whole or case.reference().faults_near(name, case.span)
                assert grounds, f"{name} is refused, but is missing nowhere:\n{outcome}"
            else:
                _assert_rows(case, name, nonzero(case.rows(outcome, name)), nonzero(expected[name]))


def _assert_rows(case, name, found, expected):
    if found == expected:
        return
    for skips, spares in [(True, False), (False, True), (True, True)]:
        if found == nonzero(case.reference(skips_missing=skips, spares_factors=spares).result(name, case.span)):
            return
    calendar = case.reference().calendar
    lines = [
        f"{' '.join(map(str, [*calendar.cells(key[0]).values(), *key[1:]]))}: "
        f"engine {found.get(key, 0)}, reference {expected.get(key, 0)}"
        for key in sorted(found.keys() | expected.keys())
        if found.get(key) != expected.get(key)
    ]
    raise AssertionError(f"{name} differs at {len(lines)} keys:\n" + "\n".join(lines[:8]))


def _attempt(book, frames, span, names):
    try:
        return book.settle(frames, span, only=names)
    except InforceError as error:
        return error


def _yaml(content):
    # Through JSON, so that shared parts are written out and not as aliases.
    return yaml.safe_dump(json.loads(json.dumps(content)), sort_keys=False, default_flow_style=None, width=200)


def _write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
