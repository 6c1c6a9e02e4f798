"""Writes a derived amendment's file, keeping any edits that its author made there by hand.

A comment in the file holds a mark (a short hash) of each field as last derived, which shows whether the draft or the
amendment was edited since. It also holds the draft's random serial, which tells apart two drafts with the same id.
"""

from __future__ import annotations

import re
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from inforce.authoring.draft.changes import mark
from inforce.authoring.draft.locations import Workplace
from inforce.authoring.editor_schemas import schema_line
from inforce.authoring.yaml_writer import as_yaml
from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.rulebook.load.book import read_document, read_source
from inforce.rulebook.load.schema import definitions
from inforce.rulebook.load.yaml_reader import parse_yaml
from inforce.rulebook.source import Block, Source

_MARKS, _SERIAL = "# As derived:", "# Serial:"


@attrs.frozen
class ExistingAmendment:
    """The amendment file as it stands."""

    fields: Block = attrs.field(factory=Block)
    marks: Mapping[str, str] = attrs.field(factory=dict)

    def heading(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The amendment's own fields, each from the file in which it was edited."""
        merged, faults = {}, []
        for key in definitions()["amendment"]["properties"]:
            ours, theirs, last = given.get(key), self.fields.get(key), self.marks.get(key, mark(None))
            if key == "changes":
                continue
            if key == "format":
                # The formulas come from the draft, and so must the format that they are read in.
                merged[key] = ours or theirs
            elif last in (mark(ours), mark(theirs)) or ours == theirs:
                merged[key] = ours if last == mark(theirs) else theirs
            else:
                message = f"'{key}' has been edited both in the draft and in the amendment"
                here, *others = (value.place for value in (ours, theirs) if hasattr(value, "place"))  # type: ignore[union-attr]
                related = tuple(("also edited", place) for place in others)
                faults.append(Diagnostic("conflict", message, here, "Make the two the same.", related=related))
        if faults:
            raise InforceError(*faults)
        return {key: value for key, value in merged.items() if value is not None}

    def require_unedited(self, changes: list[Block], place: Workplace) -> None:
        theirs = self.fields.get("changes")
        if theirs and theirs != changes and mark(theirs) != self.marks.get("changes"):
            hint = f"Make those edits in {place.draft}. Then replace the changes here with 'changes: []'."
            message = "these changes have been edited by hand, and are left as they are"
            raise refusal("exists", message, self.fields.key("changes").place, hint)


def read_existing(place: Workplace) -> ExistingAmendment:
    if not place.amendment.exists():
        return ExistingAmendment()
    source = _source(place.amendment)
    marks = _marks(source)
    if not marks:
        message = "this amendment was not derived from a draft, and is left as it is"
        raise refusal("exists", message, Place(source.shown), "Give the draft another id, or move this file away.")
    if not _belongs(marks, place.draft):
        message = f"this amendment was derived from another draft than {place.draft}, and is left as it is"
        hint = "Give the draft another id, in the file and in its name. To replace this amendment, delete it."
        raise refusal("exists", message, Place(source.shown), hint)
    return ExistingAmendment(read_document(source, "amendment"), marks)


def serial_line() -> str:
    return f"{_SERIAL} {secrets.token_hex(4)}\n"


def is_derived(amendment: Path, draft: Path) -> bool:
    try:
        marks = _marks(_source(amendment))
        return bool(marks) and _belongs(marks, draft)
    except InforceError:
        return False


def is_edited_since(amendment: Path, draft: Path) -> bool:
    last = _marks(_source(amendment)).get("draft")
    try:
        return last not in (None, _mark_of(draft))
    except InforceError:
        return True


def has_provision(draft: Path, id: str) -> bool:
    return bool(re.search(rf"""\bid: *["']?{re.escape(id)}(?![\w.-])""", _source(draft).text))


def amendment_text(place: Workplace, given: Mapping[str, Any], heading: Mapping[str, Any], changes: list[Block]) -> str:
    marks = " ".join(f"{key}={mark(value)}" for key, value in {**given, "changes": changes}.items())
    marks += f" draft={_mark_of(place.draft)}" + (f" serial={serial}" if (serial := _serial(place.draft)) else "")
    return (
        schema_line(place.amendment, place.root, "amendment")
        + f"# Derived from drafts/{place.draft.name}: edit the rules there. Status, history and decision may be "
        + f"edited here.\n{_MARKS} {marks}\n{as_yaml(heading)}\n{as_yaml({'changes': changes})}"
    )


def with_marks_renewed(old: Source, new: Source, drafts: tuple[Block, Block] | None) -> str:
    """An upgraded amendment's text with its marks updated, so that the upgrade does not look like an edit by hand."""
    marks, was, now = _marks(old), parse_yaml(old), parse_yaml(new)
    pairs = {key: (was.get(key), now.get(key)) for key in ("format", "changes")} | ({"draft": drafts} if drafts else {})
    renewed = marks | {key: mark(after) for key, (before, after) in pairs.items() if marks.get(key) == mark(before)}
    line = f"{_MARKS} {' '.join(f'{key}={own}' for key, own in renewed.items())}"
    return "\n".join(line if marks and own.startswith(_MARKS) else own for own in new.lines)


def renew_draft_mark(place: Workplace, old: Block, new: Block) -> dict[Path, bytes]:
    """The amendment's file once its draft has taken in rules, which is no edit. Empty if there are other edits."""
    content = place.amendment.read_bytes() if place.amendment.exists() else b""
    renewed = content.replace(f" draft={mark(old)}".encode(), f" draft={mark(new)}".encode(), 1)
    return {place.amendment: renewed} if renewed != content else {}


def _source(path: Path) -> Source:
    return read_source(path, path.name, str(path))


def _comment(source: Source, lead: str) -> str:
    return next((line.removeprefix(lead).strip() for line in source.lines if line.startswith(lead)), "")


def _marks(amendment: Source) -> dict[str, str]:
    return dict(re.findall(r"(\w+)=(\w+)", _comment(amendment, _MARKS)))


def _mark_of(draft: Path) -> str:
    return mark(parse_yaml(_source(draft)))


def _serial(draft: Path) -> str:
    return re.sub(r"\W", "", _comment(_source(draft), _SERIAL))


def _belongs(marks: Mapping[str, str], draft: Path) -> bool:
    return marks.get("serial") in (None, _serial(draft))
