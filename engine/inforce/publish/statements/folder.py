"""Writes a folder with each party's statement as a page and a workbook, and an index for the sender."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from inforce.diagnostics import Place, refusal
from inforce.files.atomic import new_folder, require_free
from inforce.files.names import file_names
from inforce.publish.reports.spreadsheets import save_rows
from inforce.publish.statements.layout import FORMAT
from inforce.publish.statements.page import statement_html
from inforce.publish.statements.workbook import statement_xlsx
from inforce.review.statements.batch import Batch, totals_json
from inforce.review.statements.charges import party_of

# It has every party's totals, so its name must keep it from being sent to one.
INDEX = "all-parties.csv"


def write_statements(
    batch: Batch, folder: Path, replace: bool = False, progress: Callable[[str, int, int], None] | None = None
) -> dict[str, Any]:
    """The folder appears whole or not at all. Gives what `--format json` prints."""
    _require_writable(folder, replace)
    names, written, rows = file_names({party for _, party in batch.addressees}), [], []
    with new_folder(folder, replace) as staging:
        for done, statement in enumerate(batch):
            if progress:
                progress(f"{statement.period}: statements", done, len(batch.addressees))
            files = [f"{statement.period}/{names[statement.party]}.{suffix}" for suffix in ("html", "xlsx")]
            (staging / statement.period).mkdir(exist_ok=True)
            (staging / files[0]).write_bytes(statement_html(statement).encode())
            (staging / files[1]).write_bytes(statement_xlsx(statement))
            totals = totals_json(statement)
            written.append({"party": statement.party, "period": statement.period, "totals": totals, "files": files})
            rows += [[statement.party, statement.period, *own.values(), *files] for own in totals]
        amounts = ["previous", "revised", "net"] if batch.previous else ["total"]
        headings = [party_of(batch.run).heading, "period", "unit", *amounts, "page", "workbook"]
        save_rows(headings, rows, amounts, staging / INDEX)
    return {
        "format": FORMAT,
        "first": str(batch.days.first),
        "last": str(batch.days.last),
        "statements": written,
        "warnings": [warning.as_json() for warning in batch.warnings],
    }


def _require_writable(folder: Path, replace: bool) -> None:
    """Only a folder that holds nothing but statements is ever replaced."""
    if not (folder / INDEX).is_file():
        require_free(folder, "Choose a new or empty folder.")
    elif not replace:
        require_free(folder, "Choose another name, or add --replace.")
    for path in folder.rglob("*"):
        is_statement = path.parent.parent == folder and path.suffix in (".html", ".xlsx")
        if path.is_file() and not (is_statement or path == folder / INDEX or path.name.startswith(".")):
            raise refusal("exists", "replacing the statements would delete this file", Place(str(path)), "Move it.")
