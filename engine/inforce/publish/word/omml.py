"""Draws a layout tree as a Word equation (Office Math Markup Language).

Word cannot end a line inside a fraction or a brace, and LibreOffice cannot end one at all. So lines are filled here,
from estimated widths.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from inforce.diagnostics import printable
from inforce.publish.math.equations import Equation
from inforce.publish.math.layout import (
    BREAK,
    SUM,
    Box,
    Cases,
    Fenced,
    Fraction,
    Over,
    Row,
    Script,
    Token,
    is_tall,
    phrases,
    row,
    width,
)

# The characters in a line of the page, and the fewest to which a part inside a brace or a fraction is narrowed.
_LINE, _LEAST = 60, 24
_GAP = Token("punctuation", "    ")


def equation_lines(equation: Equation) -> list[Any]:
    """An m:oMathPara for each line."""
    left = (equation.left, BREAK) if equation.left else ()
    condition = (_GAP, BREAK, equation.condition) if equation.condition else ()
    lines = _filled(row(*left, equation.right, *condition), _LINE)
    return [_element("oMathPara", _properties("oMathParaPr", jc="left"), inline(line)) for line in lines]


def inline(box: Box) -> Any:
    return _element("oMath", *_drawn(box, _LINE))


def inline_runs(box: Box) -> list[Any]:
    """For a formula inside a sentence: short equations, between which the line can end."""
    return [inline(run) for run in _filled(box, _LINE / 2 + 6)]


def xml_safe(text: str) -> str:
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", printable(str(text)))


def _filled(box: Box, room: float) -> list[Box]:
    if width(box) <= room:
        return [box]
    lines: list[list[Box]] = []
    for phrase in phrases(box, room * 0.85):
        if lines and width(row(*lines[-1], *phrase)) <= room:
            lines[-1] += phrase
        else:
            lines.append(phrase)
    return [row(*line) for line in lines]


def _stacked(box: Box, room: float) -> list[Any]:
    room = max(room, _LEAST)
    lines = [_drawn(line, room) for line in _filled(box, room)]
    return lines[0] if len(lines) == 1 else [_matrix([[line] for line in lines])]


def _drawn(box: Box, room: float) -> list[Any]:
    match box:
        case Token():
            return [_run(box)]
        case Row():
            # What stands beside a fraction or a brace leaves it less room.
            beside = sum(width(own) for own in box.items if not is_tall(own)) if width(box) > room else 0
            return [part for own in box.items for part in _drawn(own, room - beside)]
        case Script():
            name, script = ("sSup", "sup") if box.raised else ("sSub", "sub")
            return [_element(name, _holding("e", box.base, room), _holding(script, box.script, room))]
        case Fenced() if is_tall(box.body):
            return [_delimited(box.opening.text, _drawn(box.body, room - 2), box.closing.text)]
        case Fenced():
            return _drawn(row(box.opening, box.body, box.closing), room)
        case Fraction():
            above, below = (_stacked(own, room - 2) for own in (box.above, box.below))
            return [_element("f", _element("num", *above), _element("den", *below))]
        case Over():
            return _over(box, room)
        case Cases():
            return [_delimited("{", [_cases(box, room - 4)], "}" if box.closed else "")]
    return []


def _over(box: Over, room: float) -> list[Any]:
    lines = [_drawn(line, room) for line in box.lines] or [[]]
    beneath = lines[0] if len(lines) == 1 else [_element("eqArr", *(_element("e", *line) for line in lines))]
    body = _drawn(box.body, room)
    if box.sign.text != SUM:
        return [_element("limLow", _holding("e", box.sign, room), _element("lim", *beneath)), *body]
    # Where the terms go on over several lines, they follow the sign. An empty operand would be shown as a box.
    terms = _element("e", *(body or [_run(Token("punctuation", " "))]))
    style = _properties("naryPr", chr=SUM, limLoc="undOvr", supHide="1")
    return [_element("nary", style, _element("sub", *beneath), _element("sup"), terms)]


def _cases(box: Cases, room: float) -> Any:
    sections = [[Token("name", f"    ({own.section})")] if own.section else [] for own in box.cases]
    conditions = [row(_GAP, own.condition, BREAK, *section) for own, section in zip(box.cases, sections, strict=True)]
    pairs = [(own.value, condition) for own, condition in zip(box.cases, conditions, strict=True)]
    if max(width(value) for value, _ in pairs) + max(map(width, conditions)) <= room:
        return _matrix([[_drawn(value, room), _drawn(condition, room)] for value, condition in pairs])
    # Each case then takes lines of its own, and an empty one keeps it apart from the next.
    cases = (_stacked(row(value, BREAK, condition), room) for value, condition in pairs)
    return _matrix([[line] for case in cases for line in ([_run(_GAP)], case)][1:])


def _matrix(rows: Sequence[Sequence[list[Any]]]) -> Any:
    columns = _element("mcs", _element("mc", _properties("mcPr", count=str(len(rows[0])), mcJc="left")))
    drawn = (_element("mr", *(_element("e", *cell) for cell in cells)) for cells in rows)
    return _element("m", _element("mPr", columns), *drawn)


def _delimited(opening: str, body: Iterable[Any], closing: str) -> Any:
    return _element("d", _properties("dPr", begChr=opening, endChr=closing), _element("e", *body))


def _run(token: Token) -> Any:
    text = _element("t")
    text.text = xml_safe(token.text)
    text.set(qn("xml:space"), "preserve")
    # Anything else is "normal text": upright, and never read as an operator. LibreOffice garbles a brace in it.
    is_math = token.kind == "letter" or token.text in ("{", "}")
    if token.kind == "sign":
        text.text = f" {token.text} "
    return _element("r", text) if is_math else _element("r", _element("rPr", _element("nor")), _font(), text)


def _font() -> Any:
    """Normal text would otherwise take the paragraph's font, and not that of the rest of the equation."""
    style = OxmlElement("w:rPr")
    style.append(OxmlElement("w:rFonts", {qn("w:ascii"): "Cambria Math", qn("w:hAnsi"): "Cambria Math"}))
    return style


def _holding(name: str, box: Box, room: float) -> Any:
    return _element(name, *_drawn(box, room))


def _properties(name: str, **values: str) -> Any:
    return _element(name, *(OxmlElement(f"m:{key}", {qn("m:val"): value}) for key, value in values.items()))


def _element(name: str, *children: Any) -> Any:
    element = OxmlElement(f"m:{name}")
    element.extend(children)
    return element
