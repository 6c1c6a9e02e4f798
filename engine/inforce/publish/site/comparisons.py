"""The data behind the page that compares any two versions. An edit that several pairs share is stored once."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import permutations
from typing import Any

import attrs

from inforce.publish.reports.html import render
from inforce.publish.site.editions import Library
from inforce.review.diff.edits import edits_between
from inforce.review.diff.redline import Edit
from inforce.review.diff.verdict import Witness


def comparisons(library: Library) -> dict[str, Any]:
    parts: dict[tuple[Edit, ...] | str, int] = {}
    pairs = {}
    witnesses: dict[Hashable, Witness] = {}
    sides = [attrs.evolve(own.side, witnesses=witnesses) for own in library.editions]
    # Each version after the one before it comes first, so that a witness is of the days when its change was made.
    for first, last in sorted(
        permutations(range(len(sides)), 2), key=lambda own: (own[0] > own[1], abs(own[1] - own[0]))
    ):
        before, after = library.editions[first], library.editions[last]
        edits = edits_between(sides[first], sides[last])
        moves = tuple(edit for edit in edits if edit.action == "moved")
        own: list[tuple[Edit, ...] | str] = [(edit,) for edit in edits if edit.action != "moved"]
        if moves:
            own.append(moves)
        own.extend(dict.fromkeys(reason for edit in edits for reason in edit.assumed_dates))
        pairs[f"{before.slug} {after.slug}"] = [parts.setdefault(part, len(parts)) for part in own]
    return {"pairs": pairs, "parts": [render("site/comparison-part.html", part=part) for part in parts]}
