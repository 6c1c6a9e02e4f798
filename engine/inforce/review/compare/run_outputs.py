"""What a statement could be speaking of: a run's outputs, their keys and their ids."""

from __future__ import annotations

import re
from functools import cached_property

import attrs
import polars as pl

from inforce.formula.functions import is_total_so_far
from inforce.formula.tree import Call
from inforce.plan.supplied import table_for
from inforce.rulebook.vocabulary import Table
from inforce.runs.saved_run import SavedRun
from inforce.tables.data import units_of_files
from inforce.tables.names import folded

# Over dimensions, these leave a key out of a result where they have nothing to take.
_MAY_HAVE_NOTHING = ("mean", "min", "max", "percentile", "running_total", "rank")


class RunOutputs:
    def __init__(self, run: SavedRun) -> None:
        self.run, timeline = run, run.analyses.timeline
        self.calendar, self.units = run.calendar, units_of_files(timeline.book)
        self.dimensions = timeline.vocabulary.dimensions
        self.party = self.dimensions[timeline.book.party].heading if timeline.book.party else None
        recorded = run.record["outputs"]
        versions = [run.analyses.on(part.first) for part in timeline.split(run.request.span)]
        self._versions = versions
        declared = {
            str(name): declaration
            for version in versions
            for name, declaration in version.declarations.items()
            if name in recorded or name in version.outputs
        }
        self.tables = {name: _as_written(table_for(name, declared[name], timeline.vocabulary)) for name in recorded}
        self.amounts = [name for name in recorded if declared[name].output == "amount"]
        # Also the outputs that the run did not settle. A description that two share names neither.
        self.declared = list(declared)
        described = [(folded(own.description), name) for name, own in declared.items() if own.description]
        texts = [text for text, _ in described]
        self._names = {text: name for text, name in described if texts.count(text) == 1}
        self._names |= {folded(name): name for name in (*declared, *recorded)}
        self._words = {name: _words(f"{name} {own.description or ''}") for name, own in declared.items()}
        # The heading of each key, under that heading and under its dimension's name.
        self.keys = {
            text: key.heading
            for table in self.tables.values()
            for key in table.keys
            for text in (key.name, key.heading)
        }
        self._results: dict[str, pl.DataFrame] = {}

    def named(self, text: str) -> str | None:
        """The output that has this name or description."""
        return text if text in self.declared else self._names.get(folded(text))

    def describes(self, text: str, name: str) -> bool:
        """Whether a text such as `Energy` has only words of an output's name and description."""
        return self.named(text) == name if self.named(text) else _words(text) <= self._words[name]

    def omits_only_zeros(self, name: str) -> bool:
        """Whether the output has a value at every key, so that a row which the run does not list is a zero."""
        if name in self.run.record.get("supplied", ()) or any(name not in own.outputs for own in self._versions):
            return False
        declared = [own.declarations[name] for own in self._versions]
        formulas = [case.formula for own in self._versions for case in own.variable(name).cases]
        if any(own.for_each or own.span or own.kind != "number" for own in declared):
            return False
        calls = (own for own in formulas if isinstance(own, Call) and not is_total_so_far(own))
        return not any(own.label in _MAY_HAVE_NOTHING and own.options for own in calls)

    def result(self, name: str) -> pl.DataFrame:
        if name not in self._results:
            self._results[name] = self.run.result(name)
        return self._results[name]

    @cached_property
    def ids(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {heading: set() for heading in self.keys.values()}
        for name, table in self.tables.items():
            for key in (key for key in table.keys if key.heading in self.result(name)):
                found[key.heading].update(self.result(name)[key.heading].drop_nulls().unique())
        return found


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def _as_written(table: Table) -> Table:
    """Keys that share a heading go by their names in a result. A stated id need be in no register."""
    headings = [key.heading for key in table.keys]
    keys = (
        attrs.evolve(key, heading=key.name if headings.count(key.heading) > 1 else key.heading, listed_in=None)
        for key in table.keys
    )
    return attrs.evolve(table, keys=tuple(keys))
