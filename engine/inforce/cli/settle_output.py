"""What `settle` prints."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import Any

from inforce.cli.terminal import heading, line, table, verbatim
from inforce.decimals import format_number
from inforce.rulebook.timeline.scenario import scenario_flags
from inforce.rulebook.timeline.versions import Timeline


def print_rulebook(timeline: Timeline) -> None:
    line(f"Rulebook: {timeline.book.title} ({timeline.book.location})")
    if flags := scenario_flags(timeline.scenario):
        line(f"Scenario: {' '.join(flags)}")


def grouped(number: str | None) -> str:
    """An exact number's text with thousands separators."""
    return format_number(Fraction(number), len(number.partition(".")[2]), grouped=True) if number else ""


def days(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def print_run(run: dict[str, Any], timeline: Timeline, folder: Path | None) -> None:
    print_rulebook(timeline)
    heading(f"Settled {days(run['first'], run['last'])}")
    table(
        ([name, f"{own['rows']:,}", grouped(own["total"]), own["unit"]] for name, own in run["outputs"].items()),
        ["Output", "Rows", "Total", "Unit"],
        right=(1, 2),
    )
    for skip in run["skipped"]:
        if skip["name"] in run["outputs"]:
            line(f"{skip['name']} leaves out {skip['days']}: {skip['reason']}.", indent=2)
    heading("Rules applied")
    table(
        (
            [days(own["first"], own["last"]), own["version"], ", ".join(own["amendments"]) or "none"]
            for own in run["versions"]
        ),
        ["Days", "Version", "Amendments in force"],
    )
    for id, reason in run["left_out"].items():
        line(f"{id} is left out: {reason}.", indent=2)
    for name in run["supplied"]:
        line(f"{name} is taken from the data, not from its formula.", indent=2)
    print_assumptions(run["assumptions"], run["accepted"])
    if run["skipped"]:
        heading("Skipped")
        alike: dict[tuple[str, str], list[str]] = defaultdict(list)
        for skip in run["skipped"]:
            alike[skip["reason"], skip["days"]].append(skip["name"])
        whole = days(run["first"], run["last"])
        table(
            [", ".join(names), reason + (f" ({when})" if when != whole else "")]
            for (reason, when), names in alike.items()
        )
    line()
    verbatim(f"Written to {folder}" if folder else "Nothing was written. Add --out RUN to keep the results.")


def print_assumptions(assumptions: list[dict[str, str]], accepted: list[str]) -> None:
    if assumptions:
        heading("Assumptions relied on")
    for own in assumptions:
        line(f"{own['id']} ({own['subject']}{', accepted' if own['id'] in accepted else ''})", indent=2)
        line(own["reason"], "dim", indent=4)
