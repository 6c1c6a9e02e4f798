"""Tasks on drafts. A draft's revision is the digest of its file, so an edit by any program changes it."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from inforce.authoring.draft.draft import derive, new_draft
from inforce.authoring.draft.locations import DRAFTS, Workplace, find_root
from inforce.authoring.draft.take_in import take_in
from inforce.authoring.editor_schemas import write_schemas
from inforce.calendar import as_day, parse_span
from inforce.diagnostics import InforceError, Place, refusal
from inforce.files.atomic import replace_files, write_file, writing
from inforce.files.encoding import decode
from inforce.publish.proposal import build_proposal, with_impact
from inforce.publish.reports.save import proposal_content
from inforce.review.diff.diff import diff_amendment
from inforce.rulebook.timeline.pending import place as placed
from inforce.runs.settle import Progress
from inforce.server import models
from inforce.server.folders import Folders
from inforce.server.messages import Download
from inforce.server.refusals import Refused, findings_json, refused
from inforce.server.tasks.context import book_of, data_of, require_rule_file, scenario_of, with_draft, workplace
from inforce.server.tasks.html import part

Json = dict[str, Any]


def listed(folders: Folders, _: Progress) -> Json:
    paths = sorted((find_root(folders.rulebook)[0] / DRAFTS).glob("*.yaml"))
    return {"drafts": [path.stem for path in paths if not path.name.startswith(".")]}


def start(folders: Folders, asked: models.NewDraft, _: Progress) -> Json:
    text = new_draft(workplace(folders, asked.id), as_day(asked.on), asked.title, asked.provisions)[0]
    return {"id": asked.id, "text": text, "revision": None}


def read(folders: Folders, id: str, _: Progress) -> Json:
    path = workplace(folders, id).draft
    if (content := _content(path)) is None:
        raise refused(404, "file", "there is no such draft", "Start it first.", Place(str(path)))
    try:
        return {"id": id, "text": decode(content), "revision": _revision(content)}
    except UnicodeDecodeError:
        raise refusal("file", "the file is not text", Place(str(path)), "Save it as UTF-8.") from None


def preview(folders: Folders, asked: models.Typed, _: Progress) -> Json:
    """Mistakes are its answer, and no refusal. With an error there is no redline, and it never has verdicts."""
    file = str(workplace(folders, asked.id).draft)
    try:
        book, derived = with_draft(folders, asked)
        redline = diff_amendment(placed(book, asked.id), verdicts=False) if derived.amendment.changes else None
    except Refused:
        raise
    except InforceError as error:
        return {"file": file, "findings": findings_json(error.diagnostics), "html": None}
    return {
        "file": file,
        "findings": findings_json(derived.warnings),
        "html": part("preview.html", redline=redline),
        "on": str(derived.day),
        "changes": len(derived.amendment.changes),
        "readers": derived.readers,
    }


def save(folders: Folders, id: str, asked: models.Save, _: Progress) -> Json:
    """The draft is written first. If the amendment then is not, `check` reports the edits that it lacks."""
    place = workplace(folders, id)
    require_rule_file(asked.text)
    before = _require_revision(place, asked.revision)
    # A browser's editor turns Windows line ends into plain ones.
    is_windows = before is not None and b"\r\n" in before and "\r" not in asked.text
    content = (asked.text.replace("\n", "\r\n") if is_windows else asked.text).encode()
    if before is None:
        write_file(place.draft, content)
    else:
        replace_files({place.draft: content})
    try:
        derived = derive(place)
        findings, written = derived.warnings, derived.written
    except InforceError as error:
        findings, written = error.diagnostics, False
    if before is None and not written:
        write_schemas(place.root)
    files = [str(place.draft), *([str(place.amendment)] if written else [])]
    return {"id": id, "revision": _revision(content), "written": files, "findings": findings_json(findings)}


def extend(folders: Folders, id: str, asked: models.TakeIn, progress: Progress) -> Json:
    _require_revision(place := workplace(folders, id), asked.revision)
    added = take_in(place, asked.provisions)
    return read(folders, id, progress) | {"added": added}


def proposal(folders: Folders, asked: models.Proposal, progress: Progress) -> Download:
    progress("writing the proposal", 0, 1)
    book, scenario = book_of(folders, asked), scenario_of(asked)
    document = build_proposal(book, asked.amendment, scenario)
    if asked.period:
        document = with_impact(document, book, scenario, data_of(folders, asked), parse_span(asked.period), asked.only)
    return Download(f"{asked.amendment}.{asked.format}", proposal_content(document, asked.format))


def _require_revision(place: Workplace, revision: str | None) -> bytes | None:
    content = _content(place.draft)
    if (None if content is None else _revision(content)) != revision:
        what = "been deleted" if content is None else "changed on disk" if revision else "been started elsewhere"
        hint = "Open it again, and make your edits there."
        raise refused(409, "changed", f"this draft has {what}, so nothing was saved", hint, Place(str(place.draft)))
    return content


def _content(path: Path) -> bytes | None:
    with writing(path):
        return path.read_bytes() if path.exists() else None


def _revision(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
