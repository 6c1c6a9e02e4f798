"""Opens the input data of a run: a folder, a workbook or data frames, with an optional opening position."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from inforce.diagnostics import misuse
from inforce.plan.jobs import variable_names
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.opening import with_opening
from inforce.tables.data import Data
from inforce.tables.data_folder import find_inputs, frame_inputs
from inforce.tables.input import Conventions
from inforce.tables.mapping.load import load_mapping


@attrs.frozen
class GivenData:
    # A folder or workbook, or a frame for each table.
    tables: Path | Mapping[str, Any]
    # An earlier run, whose closing position is opened from.
    opening: Path | None = None
    conventions: Conventions = attrs.field(factory=Conventions)
    mapping: Path | None = None


def open_data(analyses: Analyses, given: GivenData) -> Data:
    timeline = analyses.timeline
    tables, variables = timeline.vocabulary.tables, variable_names(analyses)
    if isinstance(given.tables, Path):
        mapping = load_mapping(given.mapping) if given.mapping else None
        inputs = find_inputs(given.tables, list(map(str, tables)), variables, mapping)
    elif given.mapping:
        raise misuse("a mapping is for files, and the data is frames", "Rename the frames' columns instead.")
    else:
        inputs = frame_inputs(given.tables, {*tables, *variables})
    inputs = attrs.evolve(inputs, conventions=given.conventions)
    if given.opening:
        inputs = with_opening(inputs, given.opening, analyses)
    return Data(inputs, timeline.book, timeline.vocabulary)
