"""Finds provisions by whatever a reader knows of them: an id, a section label, or a variable."""

from __future__ import annotations

import re
from collections.abc import Iterable

from inforce.diagnostics import UsageError, misuse, suggestion
from inforce.rulebook.model import Provision
from inforce.rulebook.timeline.versions import Timeline


def matching(provisions: Iterable[Provision], wanted: str) -> list[Provision]:
    """A section may be given without its chapter, and takes in its subsections."""
    provisions = list(provisions)
    named = [own for own in provisions if own.id == wanted or wanted in own.names]
    label = re.sub(r"\s+", "", wanted).casefold()
    spaced = r"\s*".join(map(re.escape, label))
    pattern = re.compile(rf"(?:^|\s|(?<![0-9])\.){spaced}(?![0-9])", re.IGNORECASE)
    return named or [own for own in provisions if label and pattern.search(own.section)]


def unknown_provision(timeline: Timeline, wanted: str) -> UsageError:
    provisions = [provision for version in timeline.versions for provision in version.provisions.values()]
    known: set[str] = {name for own in provisions for name in (own.id, *own.names)}
    known |= {*timeline.vocabulary.parameters, *timeline.vocabulary.tables}
    hint = suggestion(wanted, known, "Run inforce show for the list.")
    for id in timeline.schedule.left_out:
        if id in timeline.book.amendments and any(c.target == wanted for c in timeline.book.amendments[id].changes):
            hint = f"It comes with {id}, which is left out. Add --with {id}@DATE."
    return misuse(f"no provision, section or variable is called '{wanted}'", hint)
