"""Breaks a scenario into steps in date order, so that each gets its own part of the change."""

from __future__ import annotations

from datetime import date

import attrs

from inforce.calendar import FIRST_DAY, LAST_DAY, Span
from inforce.diagnostics import InforceError
from inforce.rulebook.model import Book
from inforce.rulebook.timeline.scenario import Scenario, scenario_flags, scenario_from_flags
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses


@attrs.frozen
class ScenarioStep:
    label: str
    analyses: Analyses
    # What a sentence calls this side.
    side: str = "in the scenario"


def steps_toward(book: Book, scenario: Scenario, span: Span) -> list[ScenarioStep]:
    """The rules as they stand, then with each flag added. A flag that cannot stand alone joins the next."""
    standing, final = Timeline(book), Timeline(book, scenario)

    def day_of(flag: str) -> date:
        name, subject = flag.split(" ", 1)
        id = subject.partition("@")[0].partition("=")[0]
        days = [own.schedule.amendments[id].first for own in (standing, final) if id in own.schedule.amendments]
        days += [
            own.schedule.events[id] for own in (standing, final) if name == "--assume" and id in own.schedule.events
        ]
        return FIRST_DAY if name == "--known-at" else LAST_DAY if name == "--set" else min(days, default=LAST_DAY)

    flags = sorted(scenario_flags(scenario), key=day_of)
    steps, start = [ScenarioStep("", Analyses(standing), "as the rules stand")], 0
    for count in range(1, len(flags) + 1):
        try:
            timeline = final if count == len(flags) else Timeline(book, _scenario(flags[:count]))
            for part in timeline.split(span):
                timeline.on(part.first)
        except InforceError:
            if count < len(flags):
                continue
            raise
        steps.append(
            ScenarioStep(", ".join(flag.removeprefix("--") for flag in flags[start:count]), Analyses(timeline))
        )
        start = count
    return steps


def _scenario(flags: list[str]) -> Scenario:
    pairs = [flag.split(" ", 1) for flag in flags]
    names = ("--with", "--without", "--assume", "--set", "--known-at")
    with_, without, assume, values, known_at = ([value for flag, value in pairs if flag == name] for name in names)
    return scenario_from_flags(with_, without, assume, values, known_at[0] if known_at else None)
