"""Marks what differs between two texts word by word, and between two formulas term by term."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Literal

import attrs

from inforce.formula.printer import needs_brackets, to_text
from inforce.formula.tree import Call, Items, Named, Node, Operation

# The way down a tree to a node, as the position of each child.
Path = tuple[int, ...]


@attrs.frozen
class Piece:
    kind: Literal["same", "deleted", "inserted"]
    text: str


@attrs.frozen
class Marked:
    pieces: tuple[Piece, ...]
    # For formulas: the nodes of each side whose own name or operator the other side lacks.
    deleted: frozenset[Path] = frozenset()
    inserted: frozenset[Path] = frozenset()

    @property
    def kind(self) -> Literal["same", "deleted", "inserted"]:
        """Inserted or deleted if all of it is."""
        kinds = {own.kind for own in self.pieces}
        return kinds.pop() if len(kinds) == 1 else "same"


@lru_cache(maxsize=1024)
def mark_words(before: str, after: str) -> Marked:
    old, new = (re.findall(r"\w+(?:[.'’-]\w+)*|\s+|.", text) for text in (before, after))
    return Marked(_pieces(old, new, _changes(old, new)))


def mark_terms(before: Node | None, after: Node | None) -> Marked:
    old, new = ([] if tree is None else list(_tokens(tree, ())) for tree in (before, after))
    texts = [text for text, _ in old], [text for text, _ in new]
    changes = _changes(*texts)
    deleted = (path for gone, _ in changes for _, path in old[gone] if path is not None)
    inserted = (path for _, added in changes for _, path in new[added] if path is not None)
    return Marked(_pieces(*texts, changes), frozenset(deleted), frozenset(inserted))


def _changes(old: Sequence[str], new: Sequence[str]) -> list[tuple[slice, slice]]:
    """The stretches that differ. Two that are separated only by punctuation or a short word merge, to read better."""
    changes: list[tuple[slice, slice]] = []
    for kind, start, stop, new_start, new_stop in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind == "equal":
            continue
        if changes and _is_scrap(old[changes[-1][0].stop : start]):
            start, new_start = changes[-1][0].start, changes.pop()[1].start
        changes.append((slice(start, stop), slice(new_start, new_stop)))
    return [_trimmed(old, new, gone, added) for gone, added in changes]


def _trimmed(old: Sequence[str], new: Sequence[str], gone: slice, added: slice) -> tuple[slice, slice]:
    """Without the ending that both sides share, such as a closing bracket."""
    stop, new_stop = gone.stop, added.stop
    while stop > gone.start and new_stop > added.start and old[stop - 1] == new[new_stop - 1]:
        stop, new_stop = stop - 1, new_stop - 1
    return slice(gone.start, stop), slice(added.start, new_stop)


def _is_scrap(tokens: Sequence[str]) -> bool:
    words = [token for token in tokens if re.search(r"\w", token)]
    is_short = len(re.sub(r"\W", "", "".join(words))) < 4
    return not words or (is_short and " " in tokens and len(words) == 1)


def _pieces(old: Sequence[str], new: Sequence[str], changes: list[tuple[slice, slice]]) -> tuple[Piece, ...]:
    pieces, done = [], 0
    for gone, added in changes:
        pieces += [Piece("same", "".join(old[done : gone.start])), Piece("deleted", "".join(old[gone]))]
        pieces.append(Piece("inserted", "".join(new[added])))
        done = gone.stop
    return tuple(piece for piece in [*pieces, Piece("same", "".join(old[done:]))] if piece.text)


def _tokens(node: Node, path: Path) -> Iterator[tuple[str, Path | None]]:
    """The formula's text in parts. A name with its look-ups is one term."""
    if isinstance(node, Operation):
        if len(node.children) == 1:
            yield "not " if node.label == "not" else "-", path
        for index, child in enumerate(node.children):
            if index:
                yield "^" if node.label == "^" else f" {node.label} ", path
            inner = list(_tokens(child, (*path, index)))
            yield from [("(", None), *inner, (")", None)] if needs_brackets(node, index) else inner
    elif isinstance(node, Call | Items | Named):
        brackets = {Call: (f"{node.label}(", ")"), Items: ("[", "]"), Named: (f"{node.label} = ", "")}
        opening, closing = brackets[type(node)]
        yield opening, path
        for index, child in enumerate(node.children):
            if index:
                yield ", ", None
            yield from _tokens(child, (*path, index))
        if closing:
            yield closing, None
    else:
        yield to_text(node), path
