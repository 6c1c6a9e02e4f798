"""Finds drafts, and warns of those whose edits have not yet been derived into an amendment."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from inforce.authoring.draft.amendment_file import has_provision, is_derived, is_edited_since
from inforce.authoring.draft.locations import DRAFTS, book_flags, find_root
from inforce.diagnostics import Diagnostic, Place
from inforce.rulebook.model import Book


@attrs.frozen
class Draft:
    path: Path
    # The file that was derived from it, if the rulebook has that.
    amendment: Path | None
    # What `inforce draft` needs to see the same rules.
    flags: tuple[str, ...]

    @property
    def id(self) -> str:
        return self.path.stem

    def command(self, *words: str) -> str:
        return shlex.join(["inforce", "draft", self.id, *words, *self.flags])


def find_drafts(book: Book, rulebook: Path | None, added: Sequence[Path] = ()) -> list[Draft]:
    places = {id: faults[0].place for id, faults in book.broken.items()}
    places |= {id: own.id.place for id, own in book.amendments.items()}
    files = {str(id): Path(place.file) for id, place in places.items() if place}
    root, _ = find_root(rulebook)
    return [
        Draft(path, files.get(path.stem), tuple(book_flags(rulebook, added)))
        for path in sorted((root / DRAFTS).glob("*.yaml"))
        if not path.name.startswith(".") and (path.stem not in files or is_derived(files[path.stem], path))
    ]


def unread_edits(drafts: Sequence[Draft]) -> Iterator[Diagnostic]:
    for draft in drafts:
        at, hint = Place(str(draft.path)), f"Run: {draft.command()}"
        if not draft.amendment:
            hint += ", and then the command that it suggests. Delete the draft if it is not wanted."
            message = f"the draft {draft.id} is left out: the rulebook has no amendment of that id"
            yield Diagnostic("unused-file", message, at, hint, severity="warning")
        elif is_edited_since(draft.amendment, draft.path):
            message = f"the latest edits of the draft {draft.id} are left out: they are not yet in {draft.amendment}"
            yield Diagnostic("changed", message, at, hint, severity="warning")


def sent_to_draft(finding: Diagnostic, drafts: Sequence[Draft], to_amend: str | None = None) -> Diagnostic:
    """A finding in a derived amendment, with where to mend it. `to_amend` is a provision that the mend changes."""
    files = [Path(place.file) for place in (finding.place, *(own for _, own in finding.related)) if place]
    draft = next((draft for file in files for draft in drafts if draft.amendment == file), None)
    if not draft:
        return finding
    where = f"Edit {draft.path}, then run: {draft.command()}"
    if to_amend and not has_provision(draft.path, to_amend):
        where = f"To bring it into {draft.path}, run: {draft.command(to_amend)}"
    return attrs.evolve(finding, hint=f"{finding.hint} {where}" if finding.hint else where)
