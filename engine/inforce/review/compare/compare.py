"""Compares a run with another run or with stated amounts, and gives the differences as a table or JSON."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Calendar, Span
from inforce.decimals import format_number, parse_number
from inforce.diagnostics import Diagnostic, listing, misuse, refusal
from inforce.formula.units import parse_unit
from inforce.review.compare.against_stated import AgainstStated
from inforce.review.compare.debits_and_credits import SIDES
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.stated_amounts import Reading, StatedAmounts
from inforce.review.diff.causes import causes
from inforce.runs.differences import OutputDifferences, match, summed_to
from inforce.runs.folder import MAPPING, RECORD
from inforce.runs.saved_run import SavedRun
from inforce.runs.times import with_start
from inforce.tables.input import Conventions
from inforce.tables.mapping.load import load_mapping


@attrs.frozen
class Comparison:
    # What to call the two sides.
    sides: tuple[str, str]
    span: Span
    outputs: tuple[OutputDifferences, ...]
    # Between two runs: the provisions and parameters, and the tables, that differ. None against stated amounts.
    rules_changed: tuple[str, ...] | None
    data_changed: tuple[str, ...] | None
    # What was left out of the comparison, and why.
    notes: tuple[str, ...]
    warnings: tuple[Diagnostic, ...] = ()
    # What is stated but not confirmed: rows that could not be compared, and totals that are not the sum of their rows.
    unchecked: tuple[Diagnostic, ...] = ()

    @property
    def differs(self) -> bool:
        return any(output.differences for output in self.outputs)

    @property
    def agrees(self) -> bool:
        return not self.differs and not self.unchecked

    @property
    def cause(self) -> str | None:
        if self.rules_changed is None:
            return None
        if self.rules_changed:
            return "both" if self.data_changed else "rules"
        return "data" if self.data_changed else "neither"


def compare(
    folder: Path,
    other: Path,
    tolerance: str = "0",
    only: Sequence[str] = (),
    parties: Sequence[str] = (),
    conventions: Conventions | None = None,
    mapping: Path | None = None,
    sign: str = "same",
) -> Comparison:
    allowed = None if "%" in tolerance else parse_number(tolerance)
    if allowed is None or allowed < 0:
        raise misuse(f"'{tolerance}' is not a tolerance", "Write an amount of zero or more, such as 0.01.")
    run = SavedRun(folder)
    for name in only:
        run.require_output(name)
    if sign not in ("same", "opposite", *SIDES):
        raise misuse(f"sign cannot be '{sign}'", "Use same, opposite, debit or credit.")
    if not (other / RECORD).exists():
        reading = Reading(conventions or Conventions(), load_mapping(mapping) if mapping else None, sign, parties)
        found = _with_stated(RunOutputs(run), other, only, parties, allowed, reading)
    elif mapping or sign != "same":
        raise misuse("--mapping and --sign are for stated amounts, and this is a run", "Leave them out.")
    else:
        found = _Matcher(run, allowed, tuple(parties)).runs(SavedRun(other), only)
    if not found.unchecked and (not found.outputs or (parties and not any(own.rows for own in found.outputs))):
        hint = "Check the ids given with --party." if found.outputs else "Name each table after an output of the run."
        raise refusal("run", f"{folder} and {other} have nothing to compare", hint=hint)
    return found


def _with_stated(
    outputs: RunOutputs, path: Path, only: Sequence[str], parties: Sequence[str], tolerance: Fraction, reading: Reading
) -> Comparison:
    stated = StatedAmounts(outputs, path, only, tolerance, reading)
    found, notes, missing = AgainstStated(outputs, stated, only, parties, tolerance, reading.sign).matched()
    warnings, unchecked = (
        tuple(dict.fromkeys(stated.warnings)),
        tuple(dict.fromkeys([*stated.unchecked, *(missing if found else ())])),
    )
    span = outputs.run.request.span
    return Comparison(("run", "stated"), span, tuple(found), None, None, tuple(notes), warnings, unchecked)


def comparison_table(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    keys = list(dict.fromkeys(key for own in comparison.outputs for row in own.differences for key, _ in row.keys))
    rows = [
        [
            own.name,
            *(dict(row.keys).get(key) or "" for key in keys),
            own.unit,
            *own.texts(row),
        ]
        for own in comparison.outputs
        for row in own.differences
    ]
    return ["output", *keys, "unit", *comparison.sides, "difference"], rows


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    def output(own: OutputDifferences) -> dict[str, Any]:
        rows = [
            {
                "keys": dict(row.keys),
                "run": own.text(row.first) or None,
                "other": own.text(row.second) or None,
                "difference": own.texts(row)[2] or None,
            }
            for row in own.differences
        ]
        tolerated = {"rows": own.tolerated[0], "net": format_number(own.tolerated[1], own.places)}
        return {
            "unit": own.unit,
            "rows": own.rows,
            "net": own.text(own.net) if own.is_amount else None,
            "tolerated": tolerated,
            "differences": rows,
        }

    return {
        "agrees": comparison.agrees,
        "first": str(comparison.span.first),
        "last": str(comparison.span.last),
        "changed": comparison.cause,
        "rules_changed": list(comparison.rules_changed or ()),
        "data_changed": list(comparison.data_changed or ()),
        "outputs": {own.name: output(own) for own in comparison.outputs},
        "notes": list(comparison.notes),
        "unchecked": [own.as_json() for own in comparison.unchecked],
        "warnings": [own.as_json() for own in comparison.warnings],
    }


@attrs.frozen
class _Matcher:
    run: SavedRun
    tolerance: Fraction
    parties: tuple[str, ...]

    def runs(self, other: SavedRun, only: Sequence[str]) -> Comparison:
        spans = self.run.request.span, other.request.span
        if not (span := spans[0].overlap(spans[1])):
            raise refusal(
                "run",
                f"the runs share no day: they cover {spans[0]} and {spans[1]}",
                hint="Compare runs of one period.",
            )
        notes = [f"Only {span}, which both runs cover, is compared."] if spans[0] != spans[1] else []
        outputs = []
        for name in only or {**self.run.record["outputs"], **other.record["outputs"]}:
            frames = [
                _within(run.result(name), span, run.calendar) if name in run.record["outputs"] else None
                for run in (self.run, other)
            ]
            present = next(frame for frame in frames if frame is not None)
            lacking = [run for run, frame in zip((self.run, other), frames, strict=True) if frame is None]
            recorded = (self.run.record["outputs"] | other.record["outputs"])[name]
            if lacking and _in_force(lacking[0], name, span, is_output=bool(recorded.get("kind"))):
                notes.append(f"{name} is not compared: {lacking[0].folder} did not settle it.")
                continue
            if not lacking:
                _require_one_unit(name, [self.run, other])
                _require_same_times(name, present.columns, self.run.calendar, other.calendar)
            # An output that the rules of one run do not have is zero there.
            first, second = (self._of_parties(present.clear() if frame is None else frame) for frame in frames)
            if first.columns != second.columns:
                shared = [key for key in first.columns[:-2] if key in second.columns]
                first, second = summed_to(first, shared), summed_to(second, shared)
                notes.append(
                    f"{name} has other keys in the two runs, so it is compared by {listing(shared) or 'its total'}."
                )
            outputs.append(self._match(name, first, second, recorded, both_settled=True))
        names = {output.name for output in outputs}
        edits = causes(self.run.analyses.timeline, other.analyses.timeline, span, names, effects=False).edits
        unlisted = any(own["kind"] is None for own in self.run.record["outputs"].values())
        rules = [
            f"{edit.heading}: {edit.summary[0].lower()}{edit.summary[1:]}"
            for edit in edits
            if unlisted or names & set(edit.affects)
        ]
        hashes = [
            {n: sorted(own["sha256"] for own in entries) for n, entries in run.record["inputs"].items() if entries}
            for run in (self.run, other)
        ]
        data = sorted(name for name in {*hashes[0], *hashes[1]} if self._table_differs(name, hashes, other))
        if self.run.inputs.conventions != other.inputs.conventions:
            data.append("how it is read (--dates, --decimal, --encoding)")
        if self.run.record["files"].get(MAPPING) != other.record["files"].get(MAPPING):
            data.append("how it is read (--mapping)")
        if self.run.record["engine"] != other.record["engine"]:
            notes.append(f"The runs were made by inforce {self.run.record['engine']} and {other.record['engine']}.")
        return Comparison(
            ("before", "after"), span, tuple(outputs), tuple(dict.fromkeys(rules)), tuple(data), tuple(notes)
        )

    def _table_differs(self, name: str, hashes: list[dict[str, list[str]]], other: SavedRun) -> bool:
        """A table that both had but only one run's rules read has not changed."""
        if all(name in own for own in hashes):
            return hashes[0][name] != hashes[1][name]
        return (name in self.run.record["inputs"]) != (name in other.record["inputs"])

    def _of_parties(self, frame: pl.DataFrame) -> pl.DataFrame:
        if not self.parties:
            return frame
        party = self.run.analyses.timeline.party_heading
        if not party or party not in frame.columns:
            return frame.clear()
        return frame.filter(pl.col(party).cast(pl.String).is_in(self.parties))

    def _match(
        self, name: str, first: pl.DataFrame, second: pl.DataFrame, recorded: dict[str, Any], both_settled: bool = False
    ) -> OutputDifferences:
        is_amount = recorded.get("kind") == "amount"
        first, second = (with_start(frame, self.run.calendar) for frame in (first, second))
        return match(name, recorded["unit"], is_amount, first, second, self.tolerance, both_settled)


def _within(frame: pl.DataFrame, span: Span, calendar: Calendar) -> pl.DataFrame:
    if "date" in frame.columns:
        return frame.filter(pl.col("date").is_between(pl.lit(str(span.first)), pl.lit(str(span.last))))
    periods = calendar.periods
    whole = [periods.text(own) for own in periods.numbers(span) if span.overlap(periods.days(own)) == periods.days(own)]
    return (
        frame.filter(pl.col("period").is_in(pl.Series(whole, dtype=pl.String).implode()))
        if "period" in frame.columns
        else frame
    )


def _require_one_unit(name: str, runs: list[SavedRun]) -> None:
    units = [run.record["outputs"][name]["unit"] for run in runs]
    if len({parse_unit(unit, run.analyses.timeline.book.units) for unit, run in zip(units, runs, strict=True)}) > 1:
        message = f"{name} is in {units[0]} in one run and in {units[1]} in the other"
        raise refusal("unit", message, hint="Name the outputs that can be compared with --only.")


def _require_same_times(name: str, keys: list[str], ours: Calendar, theirs: Calendar) -> None:
    """Under another calendar, the same key stands for another time."""
    hint = "Name the outputs that can be compared with --only."
    if "period" in keys and not (ours.periods.lies_in(theirs.periods) and theirs.periods.lies_in(ours.periods)):
        raise refusal("run", f"{name} is per period, and the runs have different billing periods", hint=hint)
    if "hour" in keys and ours.clock.zone != theirs.clock.zone:
        raise refusal("run", f"{name} is by the hour, and the runs have different time zones", hint=hint)


def _in_force(run: SavedRun, name: str, span: Span, is_output: bool) -> bool:
    """A variable that is an output only of the other run's rules is not paid under this one's."""
    found = (run.analyses.on(part.first) for part in run.analyses.timeline.split(span))
    return any(name in (own.outputs if is_output else own.declarations) for own in found)
