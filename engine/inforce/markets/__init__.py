"""Readers that turn a market's published reports into tables, for `inforce import`.

A package adds a market by naming a function in its pyproject.toml:

    [project.entry-points."inforce.markets"]
    lakeland = "lakeland_reports:import_reports"

`inforce import FILE... --into DATA --market lakeland` then calls it:

    def import_reports(files: list[Path], folder: Path) -> Summary: ...

`files` are the paths as the user gave them, and `folder` is the data folder, which may not exist yet. The function
writes its tables there and returns a `Summary`, which the command prints. It should check everything before it writes,
and only add files unless it is given `replace=True`. To refuse a report, it raises `inforce.InforceError`.

A flag that the user gives is passed as a keyword argument: `--dates dmy` as `dates="dmy"`. If the function has no
such parameter, the command refuses the flag. Without `--market`, the reader that comes with inforce is used, so
installing a market never changes what an existing command does.
"""

from __future__ import annotations

import attrs

from inforce.diagnostics import Diagnostic


@attrs.frozen
class Read:
    """The files of one kind of report that were read."""

    report: str
    files: list[str]
    # The days covered, as text to print.
    days: str
    # The names of columns that were not imported.
    left_out: list[str]


@attrs.frozen
class Written:
    """Files of one table: at least one, with paths relative to the data folder."""

    table: str
    files: list[str]
    rows: int
    days: str


@attrs.frozen
class Summary:
    """What an import did."""

    read: list[Read]
    written: list[Written]
    # The number of rows skipped because the folder or another report already had them.
    repeated: int = 0
    notes: list[str] = attrs.field(factory=list)
    warnings: list[Diagnostic] = attrs.field(factory=list)
    # The files in which `--replace` corrected rows, with the number and days of those rows.
    replaced: list[Written] = attrs.field(factory=list)
