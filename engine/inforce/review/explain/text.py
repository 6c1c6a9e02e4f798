"""An explanation as lines of text."""

from __future__ import annotations

import math
from collections.abc import Iterator

from inforce.diagnostics import counted
from inforce.review.explain import phrases
from inforce.review.explain.differences import causes
from inforce.review.explain.tree import Explanation
from inforce.review.explain.unfolding import Chosen, Position, choose, choose_variables, hides_more, walk

SCREEN_LINES = 40
# A longer line counts as the several lines that it wraps to.
_SCREEN_WIDTH = 120
_CAUSES_SHOWN = 4
# How many variables a screen's list of causes is drawn from.
_SEARCHED = 40
_MORE = "Open more with --lines N, --terms N or --all, or write a page that folds open with --out FILE.html."


def text_lines(root: Explanation, room: int | None, everything: bool = False) -> Iterator[str]:
    """As much as fits `room` lines, if that is given. With `everything`, each line comes as soon as it is known."""
    found: list[Explanation] = []
    if room is not None:
        if root.before:
            found = [step for step, _ in walk(root, choose_variables(root, _SEARCHED, lists=False))]
        ending = [*_causes(causes(found), _CAUSES_SHOWN, False), "", _MORE]
        chosen: Chosen | None = choose(root, room - sum(map(_height, ending)) - 1, _size)
    else:
        chosen = None if everything else choose_variables(root, lists=False)
    is_whole = True
    for step, position in walk(root, chosen, phrases.without_lone_function):
        is_whole &= not hides_more(step)
        found += [step] if step.cause else []
        yield from _lines(step, position)
    yield from _causes(causes(found), None if room is None else _CAUSES_SHOWN, is_whole)
    yield from () if is_whole else ("", _MORE)


def _causes(found: list[str], shown: int | None, is_whole: bool) -> Iterator[str]:
    if found:
        yield from (
            "",
            "What changed:" if is_whole else "What changed, in the branches followed:",
        )
        yield from (f"  {cause}" for cause in found[:shown])
        if rest := len(found) - len(found[:shown]):
            yield f"  and {counted(rest, 'more change')}"


def _size(step: Explanation, depth: int) -> int | None:
    """The lines that opening a step adds."""
    if step.kind == "folded" or step.only:
        return None

    def height(own: Explanation, at: int) -> int:
        own = phrases.without_lone_function(own)
        lines = sum(map(_height, _lines(own, (False,) * at)))
        return lines + sum(height(child, at + 1) for child in own.children)

    return height(step, depth) - 1


def _height(line: str) -> int:
    return math.ceil(max(len(line), 1) / _SCREEN_WIDTH)


def _lines(step: Explanation, position: Position) -> Iterator[str]:
    above = "".join("  " if is_last else "│ " for is_last in position)
    branch = above[:-2] + ("└ " if position[-1] else "├ ") if position else ""
    yield branch + _headline(step, is_root=not position)
    yield from (f"{above}{'│' if step.children else ' '} {line}" for line in phrases.workings(step))


def _headline(step: Explanation, is_root: bool) -> str:
    text = step.title
    if step.value and step.before:
        text += f": {phrases.value_of(step.before)} → {phrases.value_of(step)} {phrases.unit_of(step)}".rstrip()
        text += f", {phrases.change_of(step)}" if step.change else ""
    elif step.value:
        text += ": " if step.kind in ("term", "folded") else " = "
        text += f"{phrases.value_of(step)} {phrases.unit_of(step)}".rstrip()
        text += f", exactly {exact}" if is_root and (exact := phrases.exact_value(step)) else ""
    text += f"   ({sources})" if (sources := phrases.sources(step)) else ""
    return text + ("  ← changed" if step.cause else "  [+]" if step.opener and step.kind != "folded" else "")
