"""From what a user hands over to the data that a settlement reads."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from inforce.rulebook.analysis import Analyses
from inforce.settlement.plan import variable_names
from inforce.settlement.run_folder import with_opening
from inforce.tables.data import Data
from inforce.tables.inputs import find_inputs, frame_inputs


def open_data(analyses: Analyses, given: Path | Mapping[str, Any], opening: Path | None = None) -> Data:
    timeline = analyses.timeline
    tables, variables = timeline.vocabulary.tables, variable_names(analyses)
    if isinstance(given, Path):
        inputs = find_inputs(given, list(map(str, tables)), variables)
    else:
        inputs = frame_inputs(given, {*tables, *variables})
    return Data(with_opening(inputs, opening) if opening else inputs, timeline.book, timeline.vocabulary)
