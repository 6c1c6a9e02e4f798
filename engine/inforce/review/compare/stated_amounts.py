"""Gathers the amounts that someone has stated, in a file, a workbook or a folder, to compare with a run."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError, Place, counted, listing, misuse, refusal, suggestion
from inforce.review.compare.debits_and_credits import SIDES
from inforce.review.compare.own_statements import is_companion
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.stated_rows import StatedRows, added_up, stated_rows
from inforce.review.compare.statement_columns import OUTPUT
from inforce.review.compare.statement_sheet import StatementSheet
from inforce.review.compare.statement_titles import other_parties
from inforce.review.compare.unread_columns import unread_columns
from inforce.runs.differences import match, summed_to
from inforce.tables.data_folder import SUFFIXES, file_input, files_in, mapped_sheets, sheets_of
from inforce.tables.file_mapping import IGNORE, FileMapping, MappingFile
from inforce.tables.formats.workbooks import hidden_sheets
from inforce.tables.input import Conventions, Input


@attrs.frozen
class Reading:
    """What the user has said about how a statement is to be read."""

    conventions: Conventions = attrs.field(factory=Conventions)
    mapping: MappingFile | None = None
    # Whether it has the same sign as the run or the opposite. Or else whether a debit or a credit is positive.
    sign: str = "same"
    parties: Sequence[str] = ()


class StatedAmounts:
    def __init__(
        self, outputs: RunOutputs, path: Path, only: Sequence[str], tolerance: Fraction, reading: Reading
    ) -> None:
        self._outputs, self._only, self._tolerance, self._reading = outputs, only, tolerance, reading
        self.path = path
        self.notes: list[str] = []
        # Whatever was stated and could not be confirmed: rows that were not compared, and totals that are wrong.
        self.unchecked: list[Diagnostic] = []
        # Whether every sheet is a statement that inforce wrote, and so has all of its party's amounts.
        self.are_own = True
        # Whether a sheet lists charges, so that one which it lacks is missing rather than not asked about.
        self.lists_charges = False
        self._has_sides = False
        self._parts: dict[str, list[StatedRows]] = defaultdict(list)
        inputs, self.warnings = stated_inputs(path, outputs, reading.mapping)
        faults: list[Diagnostic] = []
        for input in inputs:
            try:
                self._take(input, path, is_alone=len(inputs) == 1 and path.is_file())
            except InforceError as error:
                if len(inputs) == 1:
                    raise
                faults += error.diagnostics
        if faults:
            raise InforceError(*faults)
        if reading.sign in SIDES and not self._has_sides:
            raise misuse(f"--sign {reading.sign} is for debits and credits, and {path} states none", "Leave it out.")
        # Each has its keys and `value`, as text.
        self.frames = {name: self._joined(name, parts) for name, parts in self._parts.items()}

    def _take(self, input: Input, path: Path, is_alone: bool) -> None:
        outputs, only = self._outputs, self._only
        named = output_named_for(input, outputs)
        if not is_alone and named and only and named not in only and not input.mapping:
            self.notes.append(f"Left out by --only: {input.place}.")
            return
        sheet = StatementSheet(input, outputs, self._reading.conventions, self._reading.sign)
        assert isinstance(input.content, Path)
        if not is_alone and is_companion(sheet.found.grid, sheets_of(input.content)):
            return
        is_named = input.mapping or outputs.named(input.sheet or "") or (named and not input.sheet)
        if not is_alone and not is_named and not sheet.holds_figures:
            message = f"this {'sheet' if input.sheet else 'file'} has no amounts, so it is not read"
            self.warnings.append(Diagnostic("unused-file", message, input.place, severity="warning"))
            return
        if path.is_file() and not sheet.names_its_outputs and not (input.mapping and input.mapping.table):
            candidates = list(only if is_alone else ()) or ([named] if named else only)
            candidates = list(candidates or outputs.amounts or outputs.tables)
            if len(candidates) > 1 and sheet.amounts:
                hint = "Name the file after one, or add --only NAME."
                raise misuse(f"{input.place} could state {listing(candidates, 'or')}", hint)
            named = candidates[0] if candidates else None
        if not is_alone and not is_named and not (sheet.names_its_outputs or (named and sheet.amounts)):
            message = f"not compared: this {'sheet' if input.sheet else 'file'} has figures, but names no output"
            hint = "Name it after one, or say in a mapping what it is or that it is to be ignored."
            self.unchecked.append(Diagnostic("unused-file", message, input.place, hint, severity="warning"))
            return
        if not named and sheet.amounts and not sheet.names_its_outputs:
            raise refusal("column", "nothing says which output this states", input.place, "Give the mapping a 'table'.")
        self._take_rows(sheet, named)

    def _take_rows(self, sheet: StatementSheet, named: str | None) -> None:
        outputs, read, taken = self._outputs, set[str](), defaultdict(list)
        compared = []
        for part in sheet.parts(named, bool(self._only), self._reading.sign == "opposite"):
            rows = counted(part.rows.height, "row")
            if self._only and part.output not in self._only:
                self.notes.append(f"Left out by --only: {rows} stated for {part.output}.")
            elif part.output not in outputs.tables:
                message = f"not compared: {rows} stated for {part.output}, which the run did not settle"
                hint = "Settle it too, or name the outputs to compare with --only."
                self.unchecked.append(Diagnostic("no-rows", message, sheet.input.place, hint, severity="warning"))
            else:
                found = stated_rows(sheet, part)
                taken[part.output].append(found)
                compared.append(part)
                read.update(own.name for own in found.read)
                self.warnings += found.warnings
                self.unchecked += found.outside
                if (
                    found.added_over
                    and not sheet.is_own
                    and (part.rows.height > found.frame.height or set(found.added_over) != {"date"})
                ):
                    self.notes.append(f"The stated {part.output} is added up over {listing(found.added_over)}.")
        for name, columns in taken.items():
            self._parts[name] += (
                [_one_column(columns)] if len({tuple(own.frame.columns) for own in columns}) == 1 else columns
            )
        self.are_own &= sheet.is_own
        self.notes += sheet.notes
        if sheet.is_own and "Revised" in sheet.found.grid.headings:
            self.notes.append("Of an adjustment, the revised amounts are compared.")
        self.unchecked += sheet.wrong_totals(self._tolerance)
        self.warnings += sheet.warnings
        self._has_sides |= sheet.sides.are_stated
        self.lists_charges |= bool(sheet.field(OUTPUT)) or len({own.meaning for own in sheet.amounts}) > 1
        if compared:
            doubts, warnings = unread_columns(sheet, compared, read)
            self.unchecked += [*doubts, *other_parties(sheet.found, sheet.remarks, self._reading.parties, outputs)]
            self.warnings += warnings

    def intervals(self, name: str) -> int:
        """The fewest intervals that hold a whole number of each sheet's rows for an output."""
        return math.lcm(*(part.intervals for part in self._parts.get(name, ())))

    def _joined(self, name: str, parts: Sequence[StatedRows]) -> pl.DataFrame:
        """Sheets with the same keys continue one another. One with fewer is a summary, and is checked like a total."""
        groups = defaultdict(list)
        for part in parts:
            groups[part.is_summary, tuple(part.frame.columns[:-1])].append(part)
        frames = {group: _continued(name, group[1], own) for group, own in groups.items()}
        finest = max(frames, key=lambda group: (not group[0], len(group[1]), "date" in group[1]))
        if finest[0] and self.are_own:
            # Its lines are gone.
            return frames[finest].clear()
        for group in (group for group in frames if group != finest):
            keys, detailed = group[1], finest[1]
            place, detail = groups[group][0].place, groups[finest][0].place
            if not set(keys) <= {*detailed, *["period"] * ("date" in detailed)}:
                message = f"{name} is stated here by {listing(keys)}, and in {detail.file} by {listing(detailed)}"
                raise refusal("column", message, place, "Compare them one at a time.")
            added = added_up(frames[finest], keys, self._outputs.calendar)
            found = match(name, "", True, frames[group], added, self._tolerance)
            for own in found.differences[:1]:
                whose = " for ".join(filter(None, (name, own.where)))
                message = f"the total of {whose} is {found.text(own.first) or 'absent'} here"
                message += f", but its rows in {detail.file} add up to {found.text(own.second or Fraction())}"
                hint = "Look for a row that is missing or changed."
                self.unchecked.append(Diagnostic("data", message, Place(place.file), hint, severity="warning"))
        return frames[finest]


def stated_inputs(path: Path, outputs: RunOutputs, mapping: MappingFile | None) -> tuple[list[Input], list[Diagnostic]]:
    """Every file and sheet that may state amounts, and warnings of those that are passed over."""
    if not path.exists():
        raise refusal("file", "there is no such run, folder or file", Place(str(path)), "Check the path.")
    inputs, warnings, used = list[Input](), list[Diagnostic](), set[FileMapping]()
    for file in files_in(path) if path.is_dir() else [path]:
        name = file.relative_to(path).as_posix() if path.is_dir() else file.name
        mapped = mapped_sheets(file, name, mapping)
        is_table = file.suffix.lower() in set(SUFFIXES) - {".txt"} or outputs.named(file.name.partition(".")[0])
        if path.is_dir() and not mapped and not (is_table and file.suffix.lower() in SUFFIXES):
            continue
        sheets = sheets_of(file)
        hidden = hidden_sheets(file) if len(sheets) > 1 else set()
        for sheet in sheets:
            used.update(entries := mapped.get(sheet, []))
            inputs += [file_input(name, file, sheet, own) for own in entries if own.table != IGNORE]
            if not entries and sheet in hidden:
                message, hint = "this sheet is hidden, so it is not read", "Unhide it if it should be read."
                warnings.append(
                    Diagnostic("unused-file", message, file_input(name, file, sheet).place, hint, severity="warning")
                )
            elif not entries:
                inputs.append(file_input(name, file, sheet))
    return inputs, [*warnings, *(mapping.unused(used, path) if mapping else ())]


def output_named_for(input: Input, outputs: RunOutputs) -> str | None:
    """By its mapping, or by the name of its sheet, subfolder or file."""
    if (entry := input.mapping) and entry.table:
        if not (name := outputs.named(entry.table)):
            hint = suggestion(entry.table, outputs.declared)
            raise refusal("unknown-name", f"there is no output '{entry.table}'", entry.place, hint)
        return name
    return outputs.named(input.sheet or "") or outputs.named(input.name.partition("/")[0].partition(".")[0])


def _one_column(columns: Sequence[StatedRows]) -> StatedRows:
    """Columns of one output, such as its credits and its debits, are added together."""
    if len(columns) == 1:
        return columns[0]
    frame = pl.concat(own.frame for own in columns)
    return attrs.evolve(columns[0], frame=summed_to(frame, frame.columns[:-1]))


def _continued(name: str, keys: Sequence[str], parts: Sequence[StatedRows]) -> pl.DataFrame:
    if len(parts) == 1:
        return parts[0].frame
    frame = pl.concat(own.frame.with_columns(pl.lit(at).alias("#part")) for at, own in enumerate(parts))
    if (twice := frame.filter(pl.len().over(*keys, pl.col("#part") >= 0) > 1).sort(*keys, "#part")).height:
        first, second = (parts[at].place.file for at in twice["#part"].head(2))
        where = " for ".join(filter(None, (name, ", ".join(f"{key} {twice[key][0]}" for key in keys))))
        message = f"{where} is stated both here and in {first}"
        raise refusal("repeated-row", message, Place(second), "Compare them one at a time.")
    return frame.drop("#part")
