"""The task that looks through input files."""

from __future__ import annotations

from typing import Any

from inforce.diagnostics import InforceError
from inforce.rulebook.outlines import table_outline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.inventory import Inventory, inventory
from inforce.runs.settle import Progress
from inforce.server import models
from inforce.server.folders import Folders
from inforce.server.refusals import findings_json
from inforce.server.tasks.context import data_of, timeline_of


def inspect(folders: Folders, asked: models.Inspect, progress: Progress) -> dict[str, Any]:
    timeline, given = timeline_of(folders, asked), data_of(folders, asked)
    try:
        found = inventory(Analyses(timeline), given, asked.rows, progress)
    except InforceError as error:
        found = Inventory((), {}, error.diagnostics)
    return {
        "folder": str(given.tables),
        "mapping": given.mapping and given.mapping.name,
        "files": [
            {"name": input.name, "sheet": input.sheet, "file": input.place.file, "table": table}
            for input, table in found.inputs
        ],
        "periods": found.periods,
        "tables": [table_outline(own) for own in timeline.vocabulary.tables.values() if not own.written],
        "findings": findings_json(found.findings),
    }
