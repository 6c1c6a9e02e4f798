"""Writes a derived amendment without losing what its author has since put in the file by hand.

A comment holds a mark of each field as the draft last gave it, which tells whose edit a difference is.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import attrs

from inforce.authoring.deriving import mark
from inforce.authoring.editors import schema_line
from inforce.authoring.workplace import Workplace
from inforce.authoring.writing import as_yaml
from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.rulebook.loading import read_document, read_source
from inforce.rulebook.located import Block
from inforce.rulebook.schema import definitions

_MARKS = "# As derived:"


@attrs.frozen
class Earlier:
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
            if last in (mark(ours), mark(theirs)) or ours == theirs:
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


def read_earlier(place: Workplace) -> Earlier:
    if not place.amendment.exists():
        return Earlier()
    source = read_source(place.amendment, place.amendment.name, str(place.amendment))
    line = next((line for line in source.lines if line.startswith(_MARKS)), None)
    if not line:
        message = "this amendment was not derived from a draft, and is left as it is"
        raise refusal("exists", message, Place(source.shown), "Give the draft another id, or move this file away.")
    return Earlier(read_document(source, "amendment"), dict(re.findall(r"(\w+)=(\w+)", line)))


def amendment_text(place: Workplace, given: Mapping[str, Any], heading: Mapping[str, Any], changes: list[Block]) -> str:
    marks = " ".join(f"{key}={mark(value)}" for key, value in {**given, "changes": changes}.items())
    return (
        schema_line(place.amendment, place.root, "amendment")
        + f"# Derived from drafts/{place.draft.name}: edit the rules there. Status, history and decision may be "
        + f"edited here.\n{_MARKS} {marks}\n{as_yaml(heading)}\n{as_yaml({'changes': changes})}"
    )
