"""The setting that a formula is planned in, and the warnings where it cannot follow a change of rules."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from datetime import date

import attrs

from inforce.calendar import ONE_DAY, Calendar, Span
from inforce.diagnostics import Diagnostic, InforceError
from inforce.formula.shapes import Shape
from inforce.formula.tree import Node
from inforce.plan.steps import Defined, Parameter, RuleColumn, Site, Step, walk
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.choices import Choices
from inforce.rulebook.variables.variable import Variable


@attrs.frozen(eq=False)
class Around:
    """The formula around a function's terms, which outer(...) reads."""

    setting: Setting
    over: frozenset[str]
    # Whether the terms are of other days than the formula's own.
    is_window: bool


@attrs.frozen(eq=False)
class Setting:
    # The version that wrote the formula.
    analysis: Analysis
    site: Site
    choices: Choices
    # The day whose parameters, and variables with no time, it reads.
    day: date
    # The days that the formula's own time takes in. For a span, the site has only the last of them.
    covers: Span
    # Gathered as it is planned: its warnings, and the step for each part of it.
    notes: list[Diagnostic]
    parts: dict[Node, Step] = attrs.field(factory=dict)
    around: Around | None = None
    # In a formula per a register's span, and in its terms, the day on which that span ends.
    ends_on: date | None = None
    is_one_day: bool = False

    @staticmethod
    def of(
        analysis: Analysis, site: Site, choices: Choices, day: date, notes: list[Diagnostic], covers: Span | None = None
    ) -> Setting:
        """`covers` is given for a span, whose own ends then stand for the period's."""
        whole = covers or analysis.timeline.book.calendar.whole_period(site.span)
        first = max(whole.first, analysis.timeline.book.start)
        pinned = {"period-start": first, "period-end": whole.last}.get(choices.parameters_at, day)
        ends_on = site.span.last if site.grain in analysis.inference.owners else None
        return Setting(
            analysis, attrs.evolve(site, day=pinned), choices, pinned, covers or site.span, notes, ends_on=ends_on
        )

    @property
    def span(self) -> Span:
        return self.site.span

    @property
    def calendar(self) -> Calendar:
        return self.analysis.timeline.book.calendar

    def shape(self, node: Node) -> Shape:
        return self.analysis.inference.shape(node, self.site.grain)

    def for_terms(self, span: Span, grain: str | None, around: Around | None = None) -> Setting:
        """Each term takes the rules of its own time, unless the formula says otherwise."""
        if (span, grain) == (self.span, self.site.grain):
            return attrs.evolve(self, parts={}, around=around or self.around)
        day = span.last if self.choices.parameters_at == "own-time" else self.day
        site = attrs.evolve(self.site, span=span, grain=grain, day=day)
        return attrs.evolve(
            self, site=site, day=day, covers=span, parts={}, around=around or self.around, is_one_day=False
        )

    def for_day(self, day: Span) -> Setting:
        return attrs.evolve(self, site=attrs.evolve(self.site, span=day), covers=day, parts={}, is_one_day=True)

    def for_span(self, span: str, last: date, around: Around | None = None) -> Setting:
        """For the spans that end on a day."""
        own = self.for_terms(Span(last, last), span, around)
        if span in self.calendar.spans:
            return attrs.evolve(own, covers=self.calendar.spans[span].around(last))
        return attrs.evolve(own, ends_on=last)


def note_other_values(setting: Setting, name: str, fingerprint_on: Callable[[date], Hashable]) -> None:
    """Warns where a parameter or a variable with no time was something else on some of the days that it is used for."""
    choices, site = setting.choices, setting.site
    if not site.grain or (choices.parameters_at != "own-time" and "parameters_at" not in choices.implied):
        return
    others = [own for own in _versions(setting.analysis.timeline, setting.covers) if setting.day not in own.span]
    differing = [own for own in others if fingerprint_on(own.span.first) != fingerprint_on(setting.day)]
    if differing:
        nearest = differing[-1].span
        change = nearest.last + ONE_DAY if nearest.last < setting.day else nearest.first
        days = setting.covers.overlap(nearest)
        message = f"{name} changes on {change}, but {site.name} takes its value on {setting.day} for {days} too"
        hint = "Read it inside a sum over days or hours, so that each takes its own."
        if "parameters_at" in choices.implied:
            hint = "Write 'parameters_at: own-time' beside the formula, and read it inside a sum over days or hours."
        hint += " If one value is meant for the whole period, write 'parameters_at: period-end' or 'period-start'."
        setting.notes.append(Diagnostic("unsplit", message, site.place, hint, site.section, severity="warning"))


def other_wordings(analyses: Analyses, variable: Variable, site: Site, covers: Span) -> list[Diagnostic]:
    """A warning if a variable per period was worded otherwise, or not at all, earlier in the period."""
    calendar = analyses.timeline.book.calendar
    is_month = site.grain == "period" and calendar.periods.is_calendar_month
    period = calendar.periods.text(calendar.period_of(covers)) if is_month else str(covers)
    for version in reversed(_versions(analyses.timeline, covers)[:-1]):
        earlier = analyses.of(version)
        try:
            before = wording(earlier.variable(variable.name)) if variable.name in earlier.declarations else None
        except InforceError:
            before = None
        if before != wording(variable):
            what = f"the formula of {variable.name} changes" if before else f"{variable.name} comes into force"
            message = (
                f"{what} on {version.span.last + ONE_DAY}, but it is per {site.grain}, "
                f"so all of {period} takes the new rule"
            )
            hint = "Start the change on the first day of a period, or put what changes in a variable per date."
            return [Diagnostic("unsplit", message, site.place, hint, site.section, severity="warning")]
    return []


def wording(variable: Variable) -> Hashable:
    cases = frozenset((case.when, case.formula, case.choices.parameters_at) for case in variable.cases)
    return cases, variable.declaration.rounding, variable.for_each


def meaning(step: Step) -> Hashable:
    """Equal for two versions of a parameter or of a variable with no time, only if their values must be."""
    steps = list(walk([step]))
    values = frozenset((own.name, own.value) for own in steps if isinstance(own, Parameter))
    tables = (own.read.table for own in steps if isinstance(own, RuleColumn))
    rows = frozenset((own.name, own.written.meaning) for own in tables if own.written)
    return (
        values,
        rows,
        frozenset((own.variable.name, wording(own.variable)) for own in steps if isinstance(own, Defined)),
    )


def _versions(timeline: Timeline, span: Span) -> list[Version]:
    return [timeline.on(part.first) for part in timeline.split(span) if part.first >= timeline.book.start]
