"""The data behind the page that compares any two versions. An edit that several pairs share is stored once."""

from __future__ import annotations

from itertools import permutations
from typing import Any

from inforce.publish.reports.html import render
from inforce.publish.site.editions import Library
from inforce.review.diff.edits import edits_between
from inforce.review.diff.redline import Edit


def comparisons(library: Library) -> dict[str, Any]:
    parts: dict[tuple[Edit, ...] | str, int] = {}
    pairs = {}
    for before, after in permutations(library.editions, 2):
        edits = edits_between(before.side, after.side)
        moves = tuple(edit for edit in edits if edit.action == "moved")
        own: list[tuple[Edit, ...] | str] = [(edit,) for edit in edits if edit.action != "moved"]
        if moves:
            own.append(moves)
        own.extend(dict.fromkeys(reason for edit in edits for reason in edit.assumed_dates))
        pairs[f"{before.slug} {after.slug}"] = [parts.setdefault(part, len(parts)) for part in own]
    return {"pairs": pairs, "parts": [render("site/comparison-part.html", part=part) for part in parts]}
