"""Finds which files, or data frames, hold each table."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, Place, misuse, refusal, suggestion
from inforce.rulebook.assumptions import Assumption
from inforce.tables.file_mapping import IGNORE, FileMapping, MappingFile
from inforce.tables.formats import workbooks
from inforce.tables.formats.partitions import is_marker
from inforce.tables.input import Conventions, Input
from inforce.tables.names import folded

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".gz", ".parquet", *workbooks.SUFFIXES)


@attrs.frozen
class OpeningRun:
    place: Place
    last: date
    # The SHA-256 of each input that it read, by name.
    hashes: Mapping[str, str]


@attrs.frozen
class Inputs:
    """Keyed by the table or supplied variable."""

    by_name: Mapping[str, list[Input]]
    folder: Path | None = None
    warnings: tuple[Diagnostic, ...] = ()
    conventions: Conventions = attrs.field(factory=Conventions)
    # The assumptions of the earlier run that supplies the opening balances.
    assumed: tuple[Assumption, ...] = ()
    mapping: MappingFile | None = None
    opening_run: OpeningRun | None = None


def find_inputs(
    folder: Path, tables: Collection[str], variables: Collection[str], mapping: MappingFile | None = None
) -> Inputs:
    """`folder` may also be one workbook with a sheet for each table."""
    whole = folder.is_file() and folder.suffix.lower() in workbooks.SUFFIXES
    if not whole and not folder.is_dir():
        hint = "Give a folder with a file or a subfolder for each table, or a workbook with a sheet for each."
        raise refusal("file", "there is no such data folder", Place(str(folder)), hint)
    # A table's name wins over a variable's that differs only in case.
    exact, known = {*tables, *variables}, {folded(name): name for name in (*sorted(variables), *tables)}

    def named(text: str) -> str | None:
        return text if text in exact else known.get(folded(text))

    found: dict[str, list[Input]] = defaultdict(list)
    warnings, used = [], set[FileMapping]()
    for path in [folder] if whole else files_in(folder):
        inside = path.relative_to(folder.parent if whole else folder)
        stem = inside.parts[0].removesuffix(".parquet") if len(inside.parts) > 1 else path.name.partition(".")[0]
        suffix, own = path.suffix.lower(), named(stem)
        mapped = mapped_sheets(path, inside.as_posix(), mapping)
        for sheet, entries in mapped.items():
            used.update(entries)
            for entry in (entry for entry in entries if entry.table != IGNORE):
                if not (table := named(entry.table) if entry.table else named(sheet or "") or own):
                    message = f"there is no table '{entry.table}'" if entry.table else f"no table is named for {path}"
                    raise refusal("unknown-name", message, entry.place, suggestion(entry.table, exact, "Give 'table'."))
                found[table].append(file_input(inside.as_posix(), path, sheet, entry))
        if None in mapped:
            continue
        if own and suffix not in SUFFIXES:
            hint = "Save it as CSV, TSV, xlsx or Parquet, or move it out of the data folder."
            raise refusal("file", f"this file is named for {own}, but its kind cannot be read", Place(str(path)), hint)
        if not own and suffix not in set(SUFFIXES) - {".txt"}:
            continue
        sheets = sheets_of(path) if own or len(inside.parts) == 1 else [None]
        hidden = workbooks.hidden_sheets(path) if len(sheets) > 1 else set()
        by_sheet = len(inside.parts) == 1 and any(sheet and named(sheet) for sheet in sheets)
        for sheet in (sheet for sheet in sheets if sheet not in mapped):
            input = file_input(inside.as_posix(), path, sheet)
            name = own if len(sheets) == 1 and own else named(sheet or "") if by_sheet else own
            if name and sheet in hidden:
                # A hidden sheet is often an old draft, so only its own name makes it a table.
                message = f"this sheet is hidden, {f'but is read as {name}' if by_sheet else 'so it is not read'}"
                hint = "Unhide it if it should be read, and delete it if not."
                warnings.append(
                    Diagnostic("data" if by_sheet else "unused-file", message, input.place, hint, severity="warning")
                )
                if not by_sheet:
                    continue
            if name:
                found[name].append(input)
            else:
                hint = suggestion(sheet or stem, exact, "Name it after a table, or move it out of the data.")
                message = f"this {'sheet' if sheet else 'file'} matches no table, so it is not read"
                warnings.append(Diagnostic("unused-file", message, input.place, hint, severity="warning"))
    warnings += mapping.unused(used, folder) if mapping else ()
    return Inputs(dict(found), folder, tuple(warnings), mapping=mapping)


def mapped_sheets(path: Path, name: str, mapping: MappingFile | None) -> dict[str | None, list[FileMapping]]:
    """The entries for each sheet that has any. A hidden sheet has only those that name it."""
    if not mapping or path.suffix.lower() in (".yaml", ".yml") or not mapping.names(name):
        return {}
    sheets = sheets_of(path)
    hidden = workbooks.hidden_sheets(path) if len(sheets) > 1 else set()
    fitting = {
        sheet: [own for own in mapping.entries_for(name, sheet) if sheet not in hidden or "*" not in own.sheet]
        for sheet in sheets
    }
    return {sheet: entries for sheet, entries in fitting.items() if entries}


def sheets_of(path: Path) -> list[str | None]:
    """A file that is no workbook has one sheet with no name."""
    if path.suffix.lower() in workbooks.SUFFIXES and os.access(path, os.R_OK) and workbooks.is_workbook(path):
        return list(workbooks.sheet_names(path))
    return [None]


def file_input(name: str, path: Path, sheet: str | None, mapping: FileMapping | None = None) -> Input:
    return Input(name, path, Place(f"{path}[{sheet}]" if sheet else str(path)), sheet=sheet, mapping=mapping)


def frame_inputs(frames: Mapping[str, Any], known: Collection[str]) -> Inputs:
    for name in frames:
        if name not in known:
            raise misuse(f"the rulebook has no table or variable '{name}'", suggestion(name, known))
    return Inputs(
        {name: [Input(f"{name}.parquet", _as_polars(name, frame), Place(name))] for name, frame in frames.items()}
    )


def files_in(folder: Path) -> list[Path]:
    found = []
    try:
        for path in sorted(folder.iterdir()):
            if not path.name.startswith((".", "~$")) and not is_marker(path.name):
                found.extend(files_in(path) if path.is_dir() else [path])
    except OSError as error:
        message = f"the folder cannot be read: {error.strerror}"
        raise refusal("file", message, Place(str(folder)), "Check its permissions and links.") from None
    return found


def _as_polars(name: str, frame: Any) -> pl.DataFrame:
    if isinstance(frame, pl.LazyFrame | pl.DataFrame):
        return frame.lazy().collect()
    if type(frame).__module__.partition(".")[0] != "pandas" or not hasattr(frame, "columns"):
        raise misuse(f"{name} is a {type(frame).__name__}", "Give a Polars or pandas data frame.")
    if levels := [level for level in frame.index.names if level and level not in frame.columns]:
        frame = frame.reset_index(levels)
    if twice := list(frame.columns[frame.columns.map(str).duplicated()]):
        raise refusal("column", f"two columns are headed '{twice[0]}'", Place(name), "Keep one.")
    return pl.DataFrame([_pandas_column(str(heading), column) for heading, column in frame.items()])


def _pandas_column(heading: str, column: Any) -> pl.Series:
    """Column by column, so that mixed objects become text and pyarrow is not needed."""
    if getattr(column.dtype, "kind", "O") in "iufb" and not hasattr(column.dtype, "na_value"):
        return pl.Series(heading, column.to_numpy(), nan_to_null=True)
    codes, values = column.factorize()
    written = (str(value).removesuffix(".0") if isinstance(value, float) else str(value) for value in values)
    texts = pl.Series(heading, [*written, None], pl.String)
    return texts.gather(pl.Series(codes) % len(texts))
