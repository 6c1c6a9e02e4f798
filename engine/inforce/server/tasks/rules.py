"""Tasks that read the rules."""

from __future__ import annotations

from datetime import date
from importlib import import_module
from typing import Any

import attrs

from inforce.authoring.check.check import check as check_book
from inforce.authoring.draft.locations import find_root
from inforce.authoring.draft.reminders import find_drafts, unread_edits
from inforce.calendar import as_day
from inforce.diagnostics import InforceError, UsageError
from inforce.review.diff.arguments import diff_from_arguments
from inforce.review.diff.redline import redline_json
from inforce.rulebook.outlines import one_line, timeline_outline, version_outline
from inforce.rulebook.timeline.pending import own_date
from inforce.rulebook.timeline.scenario import scenario_flags
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis
from inforce.runs.settle import Progress
from inforce.server import models
from inforce.server.folders import Folders
from inforce.server.refusals import Refused, findings_json
from inforce.server.tasks.context import book_of, saved_book, scenario_of, timeline_of
from inforce.server.tasks.html import part

Json = dict[str, Any]


def warm_up(folders: Folders, _: Progress) -> None:
    saved_book(folders)
    for module in ("drafts", "explain", "impact"):
        import_module(f"{__package__}.{module}")


def rulebook(folders: Folders, _: Progress) -> Json:
    timeline = Timeline(book := saved_book(folders))
    provisions = (own for version in timeline.versions for own in version.provisions.values())
    declared = {
        own.name: own.declaration for provision in provisions for own in provision.definitions if own.declaration
    }
    return {
        "title": book.title,
        "description": one_line(book.description),
        "location": book.location,
        "start": str(book.start),
        "party": book.party,
        "outputs": {name: one_line(own.description) for name, own in sorted(declared.items()) if own.output},
        "drafts_in": str(find_root(folders.rulebook)[0].resolve()),
        "data": folders.data and ("Invented demo data" if folders.is_demo else str(folders.data)),
        "demo": [
            {
                "title": step.title,
                "period": step.period,
                "amendment": step.amendment,
            }
            for step in (book.demo if folders.is_demo else ())
        ],
        "read_only": folders.read_only,
    }


def versions(folders: Folders, asked: models.Rules, _: Progress) -> Json:
    outline = timeline_outline(timeline := timeline_of(folders, asked))
    for own in outline["amendments"]:
        day = own_date(timeline.book.amendments[own["id"]], timeline)
        own["effective"] = day and str(day)
    return outline


def provisions(folders: Folders, asked: models.Provisions, _: Progress) -> Json:
    timeline, day = timeline_of(folders, asked), as_day(asked.on or date.today())
    outline = version_outline(timeline, day, asked.provision)
    if asked.html:
        outline["html"] = part("rules.html", analysis=Analysis(timeline, timeline.on(day)), outline=outline)
    return outline


def diff(folders: Folders, asked: models.Diff, progress: Progress) -> Json:
    progress("proving what each change does", 0, 1)
    redline = diff_from_arguments(book_of(folders, asked), scenario_of(asked), asked.first, asked.last)
    if not asked.html:
        return redline_json(redline)
    if flags := scenario_flags(scenario_of(asked)):
        # The page has switches, and no flags.
        words = f"in the scenario ({', '.join(flag.removeprefix('--') for flag in flags)})"
        redline = attrs.evolve(redline, basis=tuple(line.replace(" ".join(flags), words) for line in redline.basis))
    return {"html": part("preview.html" if asked.draft else "diff.html", title=redline.title, redline=redline)}


def check(folders: Folders, asked: models.Rules, progress: Progress) -> Json:
    progress("checking", 0, 1)
    try:
        book = book_of(folders, asked)
        drafts = [] if asked.draft else find_drafts(book, folders.rulebook, folders.amendments)
        findings = (*check_book(book, scenario_of(asked)).findings, *unread_edits(drafts))
    except (UsageError, Refused):
        raise
    except InforceError as error:
        findings = error.diagnostics
    return {"findings": findings_json(findings)}
