"""Saves an explanation as JSON, or as a page whose steps fold open without any script."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from inforce.files.atomic import require_spared, write_file
from inforce.publish.reports.html import render
from inforce.publish.reports.save import require_format
from inforce.review.explain import phrases
from inforce.review.explain.differences import causes
from inforce.review.explain.settled import Settled
from inforce.review.explain.tree import Explanation, step_json
from inforce.review.explain.unfolding import hides_more, walk

EXPLANATION_FORMATS = {".html": "html", ".json": "json"}


def save_explanation(tree: Explanation, runs: Sequence[Settled], path: Path) -> None:
    require_spared(path, *(file for run in runs for file in run.files))
    if require_format(path, EXPLANATION_FORMATS) == "json":
        write_file(path, json.dumps(step_json(tree), indent=2) + "\n")
    else:
        write_file(path, explanation_html(tree, runs))


def explanation_html(tree: Explanation, runs: Sequence[Settled]) -> str:
    """`tree` is unfolded. `runs` are the run, and for a difference then the earlier one."""
    steps = list(walk(tree, {}, phrases.without_lone_function))
    depths = [len(position) for _, position in steps]
    # The page is written in one pass, so each step says how many of those around it end with it.
    endings = [depth - following for depth, following in zip(depths, [*depths[1:], 0], strict=True)]
    return render(
        "explanation.html",
        title=f"Change in {tree.title}" if tree.before else tree.title,
        root=tree,
        runs=runs,
        steps=[(step, len(position), ends) for (step, position), ends in zip(steps, endings, strict=True)],
        causes=causes(step for step, _ in steps),
        is_whole=not any(hides_more(step) for step, _ in steps),
        say=phrases,
    )
