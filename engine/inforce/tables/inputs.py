"""Finds which files, or data frames, hold each table."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, Place, misuse, refusal, suggestion

SUFFIXES = (".csv", ".parquet")


@attrs.frozen(eq=False)
class Input:
    """One file or frame with rows of one table."""

    # Its path inside the data folder, which the run's record keeps.
    name: str
    content: Path | pl.DataFrame | str
    place: Place
    # For CSV text that stands inside another file, the line there of each of its lines.
    lines: tuple[int, ...] = ()


@attrs.frozen
class Inputs:
    """Keyed by the table or supplied variable."""

    by_name: Mapping[str, list[Input]]
    folder: Path | None = None
    warnings: tuple[Diagnostic, ...] = ()


def folded(name: str) -> str:
    """A name without the case and spacing that people vary."""
    return re.sub(r"[\s_-]+", "", name).casefold()


def find_inputs(folder: Path, tables: Collection[str], variables: Collection[str]) -> Inputs:
    if not folder.is_dir():
        hint = "Give a folder with one file, or one subfolder of files, for each table."
        raise refusal("file", "there is no such data folder", Place(str(folder)), hint)
    # A table's name wins over a variable's that differs only in case.
    exact = {*tables, *variables}
    known = {folded(name): name for name in (*sorted(variables), *tables)}
    found: dict[str, list[Input]] = defaultdict(list)
    warnings = []
    for path in _files(folder):
        inside = path.relative_to(folder)
        stem = inside.parts[0] if len(inside.parts) > 1 else path.name.partition(".")[0]
        name = stem if stem in exact else known.get(folded(stem))
        if name and not path.name.lower().endswith(SUFFIXES):
            hint = f"Save it as {' or '.join(SUFFIXES)}, or move it out of the data folder."
            raise refusal("file", f"this file is named for {name}, but its kind cannot be read", Place(str(path)), hint)
        if name:
            found[name].append(Input(inside.as_posix(), path, Place(str(path))))
        elif path.name.lower().endswith(SUFFIXES):
            hint = suggestion(stem, exact, "Name it after a table, or move it out of the data folder.")
            message = "this file matches no table, so it is not read"
            warnings.append(Diagnostic("unused-file", message, Place(str(path)), hint, severity="warning"))
    return Inputs(dict(found), folder, tuple(warnings))


def frame_inputs(frames: Mapping[str, Any], known: Collection[str]) -> Inputs:
    for name in frames:
        if name not in known:
            raise misuse(f"the rulebook has no table or variable '{name}'", suggestion(name, known))
    return Inputs(
        {name: [Input(f"{name}.parquet", _as_polars(name, frame), Place(name))] for name, frame in frames.items()}
    )


def _files(folder: Path) -> list[Path]:
    found = []
    try:
        for path in sorted(folder.iterdir()):
            if not path.name.startswith((".", "~$")):
                found.extend(_files(path) if path.is_dir() else [path])
    except OSError as error:
        message = f"the folder cannot be read: {error.strerror}"
        raise refusal("file", message, Place(str(folder)), "Check its permissions and links.") from None
    return found


def _as_polars(name: str, frame: Any) -> pl.DataFrame:
    if isinstance(frame, pl.LazyFrame | pl.DataFrame):
        return frame.lazy().collect()
    if type(frame).__module__.partition(".")[0] != "pandas" or not hasattr(frame, "columns"):
        raise misuse(f"{name} is a {type(frame).__name__}", "Give a Polars or pandas data frame.")
    frame = frame.reset_index() if any(frame.index.names) else frame
    return pl.DataFrame([_pandas_column(str(heading), column) for heading, column in frame.items()])


def _pandas_column(heading: str, column: Any) -> pl.Series:
    """Column by column, so that mixed objects become text and pyarrow is not needed."""
    if getattr(column.dtype, "kind", "O") in "iufb" and not hasattr(column.dtype, "na_value"):
        return pl.Series(heading, column.to_numpy(), nan_to_null=True)
    codes, values = column.factorize()
    texts = pl.Series(heading, [*map(str, values), None], pl.String)
    return texts.gather(pl.Series(codes) % len(texts))
