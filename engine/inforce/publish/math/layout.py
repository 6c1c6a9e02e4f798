"""The layout tree: a formula as boxes to be drawn. The web page and the Word file both draw this one tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal

import attrs

# A letter is italic. A name is upright, and so is a word, which is the language's and not the rulebook's.
# A sign has space on both sides, and punctuation has none.
Kind = Literal["letter", "name", "word", "number", "sign", "punctuation"]
# How much smaller an index is than the line.
_SMALL = 0.75


@attrs.frozen
class Token:
    kind: Kind
    text: str
    changed: bool = False


@attrs.frozen
class Break:
    """A place where the line may end. It takes no room."""


@attrs.frozen
class Row:
    items: tuple[Box, ...] = ()


@attrs.frozen
class Script:
    base: Box
    script: Box
    raised: bool = False


@attrs.frozen
class Fenced:
    opening: Token
    body: Box
    closing: Token


@attrs.frozen
class Fraction:
    above: Box
    below: Box
    changed: bool = False


@attrs.frozen
class Over:
    """A sign such as ∑, the lines beneath it that say what it runs over, and what it applies to."""

    sign: Token
    lines: tuple[Box, ...]
    body: Box


@attrs.frozen
class Case:
    value: Box
    condition: Box
    # The label and id of the provision that gives it.
    section: str = ""
    provision: str = ""


@attrs.frozen
class Cases:
    cases: tuple[Case, ...]
    # Whether a second brace ends it, so that what follows does not seem to belong to the last case.
    closed: bool = True
    changed: bool = False


Box = Token | Break | Row | Script | Fenced | Fraction | Over | Cases
BREAK, SUM = Break(), "∑"


def row(*items: Box) -> Row:
    return Row(items)


def joined(items: Iterable[Box], separator: str = ", ") -> Row:
    return Row(tuple(part for item in items for part in (Token("punctuation", separator), BREAK, item))[2:])


def fenced(body: Box, pair: str = "()", changed: bool = False) -> Fenced:
    return Fenced(Token("punctuation", pair[0], changed), body, Token("punctuation", pair[1], changed))


def marked(box: Box) -> Box:
    """With every part shown as changed."""
    match box:
        case Token():
            return attrs.evolve(box, changed=True)
        case Row():
            return Row(tuple(map(marked, box.items)))
        case Script():
            return Script(marked(box.base), marked(box.script), box.raised)
        case Fenced():
            return fenced(marked(box.body), box.opening.text + box.closing.text, True)
        case Fraction():
            return Fraction(marked(box.above), marked(box.below), True)
        case Over():
            return Over(attrs.evolve(box.sign, changed=True), tuple(map(marked, box.lines)), marked(box.body))
        case Cases():
            cases = (attrs.evolve(own, value=marked(own.value), condition=marked(own.condition)) for own in box.cases)
            return Cases(tuple(cases), box.closed, True)
    return box


def parts(box: Box) -> Iterator[Box]:
    """The box and all that is in it, in reading order."""
    yield box
    inside: Iterable[Box] = ()
    match box:
        case Row():
            inside = box.items
        case Script():
            inside = box.base, box.script
        case Fenced():
            inside = box.opening, box.body, box.closing
        case Fraction():
            inside = box.above, box.below
        case Over():
            inside = box.sign, *box.lines, box.body
        case Cases():
            inside = (part for own in box.cases for part in (own.value, own.condition))
    for own in inside:
        yield from parts(own)


def is_tall(box: Box) -> bool:
    return any(isinstance(own, Fraction | Cases) for own in parts(box))


def width(box: Box) -> float:
    """An estimate, in characters, of the box on one line."""
    match box:
        case Token():
            return len(box.text) + (1.5 if box.kind == "sign" else 0)
        case Row():
            return sum(map(width, box.items))
        case Script():
            return width(box.base) + _SMALL * width(box.script)
        case Fenced():
            return width(box.body) + 2
        case Fraction():
            return max(width(box.above), width(box.below)) + 1
        case Over():
            return max([width(box.sign), *(_SMALL * width(line) for line in box.lines)]) + 1 + width(box.body)
        case Cases():
            columns = zip(
                *((width(own.value), width(own.condition), len(own.section)) for own in box.cases), strict=True
            )
            return sum(map(max, columns)) + 6
    return 0


def phrases(box: Box, room: float) -> list[list[Box]]:
    """The box cut where a line may end. A part that is no wider than `room` is not cut, and so stays on one line."""
    found: list[list[Box]] = [[]]
    for own in _opened(box, room):
        if isinstance(own, Break):
            found.append([])
        else:
            found[-1].append(own)
    return [phrase for phrase in found if phrase]


def _opened(box: Box, room: float) -> Iterator[Box]:
    if isinstance(box, Row | Fenced | Over) and width(box) > room:
        if isinstance(box, Row):
            yield from (own for item in box.items for own in _opened(item, room))
        elif isinstance(box, Fenced):
            yield from (box.opening, *_opened(box.body, room), box.closing)
        else:
            yield from (attrs.evolve(box, body=Row()), *_opened(box.body, room))
    else:
        yield box
