"""The summary in a run's record.json: its dates, scenario, versions, totals, assumptions and warnings."""

from __future__ import annotations

from typing import Any

import attrs
import polars as pl

from inforce.calendar import spans_text
from inforce.decimals import format_number
from inforce.rulebook.timeline.scenario import scenario_as_json
from inforce.runs.results import Result
from inforce.runs.settle import Settlement


def summary(settlement: Settlement) -> dict[str, Any]:
    request, timeline = settlement.request, settlement.timeline
    spans = ((version, version.span.overlap(request.span)) for version in timeline.versions)
    return {
        "rulebook": {"title": timeline.book.title, "location": timeline.book.location},
        "first": str(request.span.first),
        "last": str(request.span.last),
        "only": list(request.only),
        "scenario": scenario_as_json(timeline.scenario),
        "strict": request.strict,
        "accepted": list(request.accept),
        "versions": [
            {
                "version": version.label,
                "first": str(span.first),
                "last": str(span.last),
                "amendments": list(version.amendments),
            }
            for version, span in spans
            if span
        ],
        "left_out": dict(sorted(timeline.schedule.left_out.items())),
        "outputs": {name: _output(result) for name, result in settlement.results.items()},
        "supplied": list(settlement.supplied),
        "skipped": [{"name": s.name, "days": spans_text(s.spans), "reason": s.reason} for s in settlement.skipped],
        "assumptions": [attrs.asdict(found) for found in settlement.assumptions],
        "warnings": [warning.as_json() for warning in settlement.warnings],
    }


def _output(result: Result) -> dict[str, Any]:
    dtype, total = result.schema["value"], result.total
    return {
        "kind": result.output,
        "unit": result.unit,
        "keys": result.keys,
        "rows": result.height,
        "total": None if total is None else format_number(total, dtype.scale if isinstance(dtype, pl.Decimal) else 0),
    }
