"""Chooses the jobs to settle for each step of an impact, so that identical jobs are calculated only once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from datetime import date

import attrs

from inforce.calendar import ONE_DAY, Span, spans_text, within_period
from inforce.diagnostics import InforceError, refusal
from inforce.plan.jobs import NOT_IN_FORCE, Job, choose_jobs, part_of_a_period
from inforce.review.impact.scenario_steps import ScenarioStep
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.fingerprints import fingerprint_on
from inforce.runs.periods import PeriodJobs
from inforce.tables.data import Data

_OTHER_UNIT = "its unit is not the same on both sides and all days"
# The faults that say only that the data is not there.
LACKING = ("missing-table", "missing-data", "no-opening")


@attrs.frozen
class NotCompared:
    name: str
    reason: str
    # Empty if it holds for all the days compared.
    spans: tuple[Span, ...] = ()


def reasons_by_name(skipped: Iterable[NotCompared]) -> dict[str, str]:
    """Each output's first reason. Other days on which it is left out are only named."""
    grouped: dict[str, list[NotCompared]] = defaultdict(list)
    for own in skipped:
        grouped[own.name].append(own)
    reasons = {}
    for name, every in grouped.items():
        reason = every[0].reason
        same = spans_text(span for own in every if own.reason == reason for span in own.spans)
        other = spans_text(span for own in every if own.reason != reason for span in own.spans)
        reasons[name] = reason + (f" ({same})" if same else "") + (f"; also left out for {other}" if other else "")
    return reasons


def output_names(steps: list[ScenarioStep]) -> list[str]:
    every = (step.analyses.of(version) for step in steps for version in step.analyses.timeline.versions)
    return list(dict.fromkeys(name for analysis in every for name in analysis.outputs))


def plan_steps(
    steps: list[ScenarioStep], data: Data, span: Span, names: Sequence[str], required: bool, keep_plain: bool = False
) -> tuple[list[list[Job]], list[NotCompared]]:
    """An output that is not in force on one side is zero there.

    One that lacks data on either is not compared, or is refused if it is `required`.
    """
    every = [step.analyses for step in steps]
    cuts = sorted({part.first for analyses in every for part in analyses.timeline.split(span)})
    plans, skipped = [list[Job]() for _ in steps], dict[str, NotCompared]()
    for name in dict.fromkeys(names):
        own, refused = list[list[Job]](), list[InforceError]()
        for analyses in every:
            try:
                plan = choose_jobs(analyses, data, span, [name])
                own.append([part for job in plan.jobs for part in _cut(analyses, job, cuts)])
                for skip in (skip for skip in plan.skipped if skip.reason != NOT_IN_FORCE):
                    skipped[name] = NotCompared(name, skip.reason, skip.spans)
            except InforceError as error:
                own.append([])
                refused.append(error)
        faults = [fault for error in refused for fault in error.diagnostics if fault.code != "not-in-force"]
        if required and len(refused) == len(steps):
            raise refused[-1]
        if faults and (required or any(fault.code not in ("missing-table", "no-opening") for fault in faults)):
            raise InforceError(*faults)
        own = _of_one_kind(every, own, keep_plain or required)
        units = {a.on(job.span.last).settled_as(name)[0] for a, jobs in zip(every, own, strict=True) for job in jobs}
        if len(units) > 1 and required:
            raise refusal("unit", f"{name} is not compared: {_OTHER_UNIT}", hint="Settle each side by itself.")
        if faults:
            skipped[name] = NotCompared(name, faults[0].message.partition(", which")[0])
        elif len(units) > 1:
            skipped[name] = NotCompared(name, _OTHER_UNIT)
        elif any(own):
            for jobs, found in zip(plans, own, strict=True):
                jobs.extend(found)
        elif refused and "whole period" in str(refused[-1]):
            skipped[name] = NotCompared(name, part_of_a_period(data.book.calendar.periods, span))
    return plans, list(skipped.values())


def nothing_compared(skipped: Sequence[NotCompared], data: Data, span: Span) -> InforceError:
    periods, reasons = data.book.calendar.periods, list(reasons_by_name(skipped).items())
    hint = "".join(f"{name}: {reason}. " for name, reason in reasons[:3]) + "Try inforce settle."
    if not periods.is_calendar_month and any(own.reason == part_of_a_period(periods, span) for own in skipped):
        hint = f"Give --period {periods.argument(span)}."
    return refusal("missing-table", f"no output can be settled for {span} from this data", hint=hint)


def _of_one_kind(every: list[Analyses], plans: list[list[Job]], keep_plain: bool) -> list[list[Job]]:
    """On days when an amount is only a figure, or no output at all, nothing is paid."""
    kinds = [
        {job: analyses.on(job.span.last).declarations[job.name].output for job in jobs}
        for analyses, jobs in zip(every, plans, strict=True)
    ]
    paid = any("amount" in own.values() for own in kinds)
    return [[job for job, kind in own.items() if (kind == "amount" if paid else kind or keep_plain)] for own in kinds]


def _cut(analyses: Analyses, job: Job, cuts: list[date]) -> list[Job]:
    """Split wherever any side changes version, so that the days before a change are the same job on both."""
    if not within_period(analyses.on(job.span.last).declarations[job.name].grain):
        return [job]
    firsts = [day for day in cuts if day in job.span]
    lasts = [*(day - ONE_DAY for day in firsts[1:]), job.span.last]
    return [attrs.evolve(job, span=Span(first, last)) for first, last in zip(firsts, lasts, strict=True)]


def jobs_by_period(
    steps: list[ScenarioStep], plans: list[list[Job]], data: Data
) -> tuple[list[PeriodJobs], dict[tuple[int, Job], list[int]]]:
    """Groups the jobs by period, keeping one that is identical on several sides only on the first.

    Also returns, for each job kept, all the sides that share its result.
    """
    periods: dict[int, list[list[Job]]] = defaultdict(lambda: [[] for _ in steps])
    first: dict[Hashable, tuple[int, Job]] = {}
    alike: dict[tuple[int, Job], list[int]] = defaultdict(list)
    for side, (step, jobs) in enumerate(zip(steps, plans, strict=True)):
        for job in jobs:
            key = job.name, job.span, fingerprint_on(step.analyses, job.name, job.span, data.inputs.by_name)
            if key not in first:
                first[key] = side, job
                periods[data.book.calendar.period_of(job.span)][side].append(job)
            alike[first[key]].append(side)
    return [PeriodJobs(period, tuple(map(tuple, periods[period]))) for period in sorted(periods)], alike
