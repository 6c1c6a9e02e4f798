"""What `impact` prints."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import attrs

from inforce.cli.redlines import print_stages
from inforce.cli.summaries import print_assumptions
from inforce.cli.terminal import heading, line, table, verbatim
from inforce.diagnostics import counted
from inforce.review.gains import Impact, OutputImpact, Row

_SHOWN = 15


def print_impact(impact: Impact, written: list[Path]) -> None:
    line(f"Impact on {impact.span}", "bold")
    for basis in impact.redline.basis:
        line(basis, "dim")
    steps = list(impact.steps) if len(impact.steps) > 1 else []
    for own in (own for own in impact.outputs if own.changed):
        heading(f"{own.name} ({own.unit})")
        rows = [[row.who, row.when, *_numbers(own, row, bool(steps))] for row in own.changed[:_SHOWN]]
        if len(own.changed) > _SHOWN:
            rows.append([counted(len(own.changed) - _SHOWN, "smaller change"), *[""] * (len(rows[0]) - 1)])
        rows += [["All", "", *_numbers(own, own.total, bool(steps))]] if own.total else []
        table(rows, [impact.party.capitalize(), "Time", "As they stand", "Scenario", "Change", *steps], range(2, 99))
    line()
    if same := [own.name for own in impact.outputs if not own.changed]:
        line(f"Unchanged: {', '.join(same)}.")
    alike: dict[str, list[str]] = defaultdict(list)
    for name, reason in impact.skipped.items():
        alike[reason].append(name)
    for reason, names in alike.items():
        line(f"Not compared: {', '.join(names)}: {reason}.")
    print_assumptions([attrs.asdict(found) for found in impact.assumptions], [])
    heading("The changes that caused it")
    print_stages(impact.redline)
    for path in written:
        verbatim(f"Written to {path}")


def _numbers(own: OutputImpact, row: Row, by_step: bool) -> list[str]:
    changes = [row.change, *(row.by_step if by_step else [])]
    return [own.text(row.values[0]), own.text(row.values[-1]), *(own.text(change, signed=True) for change in changes)]
