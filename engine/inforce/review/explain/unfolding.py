"""Decides which steps of an explanation to open, and goes through them in reading order."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Hashable, Iterator, Mapping
from fractions import Fraction

import attrs

from inforce.decimals import parse_number
from inforce.review.explain.tree import Explanation

# The opened form of each step that is to be shown open.
Chosen = Mapping[Hashable, Explanation]
# Whether each step on the way down from the root is the last of its parent's children.
Position = tuple[bool, ...]

# A larger tree is too long to read, so further variables are only named, and can be explained separately.
MAX_VARIABLES = 120
# How far a difference follows a carried value back, in search of the period in which it arose.
_PERIODS_BACK = 31
_ROWS_PER_VARIABLE = 30
_MAX_MISSES = 8
ON_ITS_OWN = "explain it for its own steps"


def choose(root: Explanation, room: float, size: Callable[[Explanation, int], float | None]) -> Chosen:
    """Opens the steps that matter most, until the room is used up. The root is always opened.

    `size` is the room that an opened step takes at a depth, or None if it is to stay closed.
    """
    chosen: dict[Hashable, Explanation] = {}
    order, misses = itertools.count(), 0
    queue: list[tuple[int, int, int, Explanation, tuple[str, ...]]] = [(0, next(order), 0, root, ())]
    while queue and misses < _MAX_MISSES:
        distance, _, depth, step, carried = heapq.heappop(queue)
        if _identity(step) in chosen or _is_too_far_back(step, carried) or (room < 1 and step.kind == "variable"):
            continue
        opened = step.opened()
        if step.opener:
            needed = size(opened, depth)
            if depth and (needed is None or needed > max(room, 0)):
                misses += needed is not None and opened.kind not in ("total", "folded")
                continue
            room -= needed or 0
            chosen[_identity(step)] = opened
        for child, further in zip(opened.children, _distances(opened), strict=True):
            heapq.heappush(queue, (distance + further, next(order), depth + 1, child, _carried(opened, carried)))
    return chosen


def choose_variables(root: Explanation, count: int = MAX_VARIABLES, lists: bool = True) -> Chosen:
    """With `lists`, the smaller rows of a total are listed too."""

    def size(step: Explanation, _: int) -> float | None:
        if step.kind in ("total", "folded"):
            return len(step.children) / _ROWS_PER_VARIABLE if lists or step.kind == "total" else None
        return step.kind == "variable"

    return choose(root, count, size)


def walk(
    root: Explanation, chosen: Chosen | None, reshape: Callable[[Explanation], Explanation] = lambda step: step
) -> Iterator[tuple[Explanation, Position]]:
    """Each step before its children. With nothing `chosen`, every step is opened as it is reached."""
    seen: set[Hashable] = set()
    pending: list[tuple[Explanation, Position, tuple[str, ...]]] = [(root, (), ())]
    while pending:
        step, position, carried = pending.pop()
        if step.opener and step.kind == "variable" and _identity(step) in seen:
            step = attrs.evolve(step, opener=None).noted("as above")
        elif step.opener and _is_too_far_back(step, carried):
            step = attrs.evolve(step, opener=None).noted(ON_ITS_OWN)
        elif step.opener and (chosen is None or _identity(step) in chosen):
            seen.add(_identity(step))
            step = step.opened() if chosen is None else chosen[_identity(step)]
        step = reshape(step)
        yield step, position
        below = _carried(step, carried)
        pending += [(child, (*position, not at), below) for at, child in enumerate(reversed(step.children))]


def unfolded(root: Explanation, everything: bool, progress: Callable[[int], None] = lambda _: None) -> Explanation:
    """The tree with its steps worked out. `progress` is told how many there are so far."""
    path: list[tuple[Explanation, list[Explanation]]] = [(root, [])]

    def finish(depth: int) -> None:
        while len(path) > depth + 1:
            step, children = path.pop()
            path[-1][1].append(attrs.evolve(step, children=tuple(children)))

    for count, (step, position) in enumerate(walk(root, None if everything else choose_variables(root))):
        finish(len(position))
        path.append((step.noted(ON_ITS_OWN) if step.opener and step.kind != "folded" else step, []))
        progress(count)
    finish(0)
    return path[0][1][0]


def hides_more(step: Explanation) -> bool:
    """Whether a step from `walk` stands for steps that were not opened. In a difference they may hold causes."""
    is_cut_short = bool(step.before) and step.note.endswith(ON_ITS_OWN)
    return bool(step.opener) or (step.kind == "folded" and not step.children) or is_cut_short


def _identity(step: Explanation) -> Hashable:
    """A variable is opened once, wherever it is read."""
    if step.kind != "variable":
        return id(step)
    return step.name, step.keys, step.value, step.only, step.before and step.before.value


def _carried(step: Explanation, above: tuple[str, ...]) -> tuple[str, ...]:
    return (*above, step.name) if step.is_carried else above


def _is_too_far_back(step: Explanation, above: tuple[str, ...]) -> bool:
    return step.is_carried and above.count(step.name) > (_PERIODS_BACK if step.before else 0)


def _distances(parent: Explanation) -> list[int]:
    """How much later than its parent each child is opened.

    A total's parts come before any of their workings. The largest term is followed well ahead of the next, and a
    difference all the way to its first cause.
    """
    sizes = [abs(parse_number(own.change or own.value) or Fraction()) for own in parent.children]
    rivals = [
        at
        for at, own in enumerate(parent.children)
        if own.kind != "folded" and (own.kind == "term" or own.before or parent.kind in ("total", "folded"))
    ]
    ranks = {at: rank for rank, at in enumerate(sorted(rivals, key=lambda at: -sizes[at]))}
    detour = 30 if parent.before else 4
    return [
        1
        if own.kind == "total" and not own.before
        else 1
        + detour * ranks.get(at, 3 if own.kind == "folded" or own.only else 2 * (own.is_number and not sizes[at]))
        for at, own in enumerate(parent.children)
    ]
