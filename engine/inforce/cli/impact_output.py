"""What `impact` prints."""

from __future__ import annotations

from pathlib import Path

import attrs

from inforce.cli.diff_output import print_stages
from inforce.cli.settle_output import print_assumptions
from inforce.cli.terminal import heading, line, table, verbatim
from inforce.diagnostics import counted
from inforce.review.impact.report import Impact, OutputImpact, Row

_SHOWN, _STEPS = 15, 3


def print_impact(impact: Impact, written: list[Path]) -> None:
    line(f"Impact on {impact.span}", "bold")
    for basis in impact.redline.basis:
        line(basis, "dim")
    for own in (own for own in impact.outputs if own.changed):
        _print_output(impact, own)
    same = [own.name for own in impact.outputs if not own.changed]
    if same or impact.skipped:
        line()
    if same:
        line(f"Unchanged: {', '.join(same)}.")
    for reason, names in impact.skipped_by_reason.items():
        line(f"Not compared: {', '.join(names)}: {reason}.")
    print_assumptions([attrs.asdict(found) for found in impact.assumptions], [])
    heading(impact.redline_heading)
    print_stages(impact.redline)
    for path in written:
        verbatim(f"Written to {path}")


def _print_output(impact: Impact, own: OutputImpact) -> None:
    heading(f"{own.name} ({own.unit})")
    if own.note:
        line(own.note, indent=2)
    keys, shown = [own.who.capitalize(), "Time"], own.changed[:_SHOWN]
    shown += [attrs.evolve(own.total, who="All")] if own.total else []
    rows = [
        [row.who, row.when, own.text(row.values[0]), own.text(row.values[-1]), own.text(row.change, signed=True)]
        for row in shown
    ]
    table(rows, [*keys, "As they stand", "Scenario", "Change"], range(2, 5))
    if len(own.changed) > _SHOWN:
        line(f"Not shown: {counted(len(own.changed) - _SHOWN, 'smaller change')}. --out FILE writes all.", indent=2)
    if own.rises and own.falls:
        line(f"Rises add up to {own.text(own.rises, signed=True)} and falls to {own.text(own.falls)}.", indent=2)
    # A few steps to a table, so that no digit is cut off at the edge.
    for first in range(0, len(impact.steps), _STEPS) if len(impact.steps) > 1 else ():
        part = slice(first, first + _STEPS)
        line()
        table([_steps_row(own, row, part) for row in shown], [*keys, *impact.steps[part]], range(2, 2 + _STEPS))


def _steps_row(own: OutputImpact, row: Row, part: slice) -> list[str]:
    return [row.who, row.when, *(own.text(change, signed=True) for change in row.by_step[part])]
