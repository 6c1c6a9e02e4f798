"""Parts of a printed report that several commands share."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from inforce.cli.terminal import heading, line

if TYPE_CHECKING:
    from inforce.rulebook.timeline.versions import Timeline


def print_rulebook(timeline: Timeline) -> None:
    from inforce.rulebook.timeline.scenario import scenario_flags

    line(f"Rulebook: {timeline.book.title} ({timeline.book.location})")
    if flags := scenario_flags(timeline.scenario):
        line(f"Scenario: {' '.join(flags)}")


def print_assumptions(assumptions: list[dict[str, str]], accepted: list[str]) -> None:
    if assumptions:
        heading("Assumptions relied on")
    for item in assumptions:
        line(f"{item['id']} ({item['subject']}{', accepted' if item['id'] in accepted else ''})", indent=2)
        line(item["reason"], "dim", indent=4)


def format_total(number: str | None) -> str:
    """An exact number's text with thousands separators."""
    from inforce.decimals import format_number

    return format_number(Fraction(number), len(number.partition(".")[2]), grouped=True) if number else ""
