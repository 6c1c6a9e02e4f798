"""Draws a layout tree as MathML, which browsers show with no script and no download.

Browsers do not wrap a formula, so it is set as short runs of MathML, between which a line can end. Fractions and cases
are HTML boxes around such runs, and wrap inside.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import groupby

import attrs
from markupsafe import Markup, escape

from inforce.publish.math.layout import (
    SUM,
    Box,
    Cases,
    Fenced,
    Fraction,
    Over,
    Row,
    Script,
    Token,
    fenced,
    is_tall,
    joined,
    phrases,
    row,
    width,
)

# From a role (provision, or that of a term in a "where" list) and a name to its address, or to "" for no link.
Address = Callable[[str, str], str]
# The most characters that are kept on one line. They fit a phone's screen even inside two braces.
_RUN, _CLAUSE = 24, 56
# Ends a run of MathML, so that the line may end there.
_CUT = ""
# Cases wider than this have each condition beneath its value.
_SIDE_BY_SIDE = 84
# Without it, an index would stand lower after a name that has a descender.
_STRUT = '<mspace height="0.7em" depth="0.24em"></mspace>'


def draw(box: Box, mark: str = "", address: Address | None = None) -> Markup:
    """Changed parts get the class `mark`. With `address`, the section of each case is a link."""
    return Markup(_Page(mark, address).flowing(box))


@attrs.frozen
class _Page:
    mark: str
    address: Address | None

    def flowing(self, box: Box) -> str:
        """A clause moves to the next line whole if that lets it fit, and wraps inside only if not."""
        clauses = ([self._phrase(own) for own in phrases(row(*clause), _RUN)] for clause in phrases(box, _CLAUSE))
        return "".join(map(_together, clauses))

    def _phrase(self, phrase: list[Box]) -> str:
        parts = [part for own in phrase for part in self._parts(own)]
        if width(row(*phrase)) > _RUN:
            parts = [own for part in parts for own in (part, _CUT)]
        runs = groupby(parts, lambda part: part.startswith("<m"))
        sets = [f"<math>{''.join(run)}</math>" if is_math else "".join(run) for is_math, run in runs]
        return _together([own for own in sets if own])

    def _parts(self, box: Box) -> Iterator[str]:
        """MathML elements, and the HTML boxes that stand between them."""
        if isinstance(box, Fraction):
            halves = "".join(f"<span>{self.flowing(own)}</span>" for own in (box.above, box.below))
            yield f"<span{self._classes('fraction', box.changed)}>{halves}</span>"
        elif isinstance(box, Cases):
            yield self._cases(box)
        elif isinstance(box, Row):
            yield from (part for own in box.items for part in self._parts(own))
        elif isinstance(box, Fenced):
            style = "tall" if is_tall(box.body) else ""
            yield from (self._token(box.opening, style), *self._parts(box.body), self._token(box.closing, style))
        elif isinstance(box, Over):
            yield from (self._inline(attrs.evolve(box, body=Row())), *self._parts(box.body))
        elif isinstance(box, Script) and (width(box) > _RUN or is_tall(box.base)):
            yield from self._long_script(box)
        elif isinstance(box, Token) and len(box.text) > _RUN:
            yield from (part for word in _words(box) for part in (self._token(word), _CUT))
        else:
            yield self._inline(box)

    def _long_script(self, box: Script) -> Iterator[str]:
        """The script stays with the last word of its base, and goes on in further pieces."""
        base: Box = Row()
        if isinstance(box.base, Token):
            *words, base = _words(box.base)
            yield from (part for word in words for part in (self._token(word), _CUT))
        else:
            yield from self._parts(box.base) if is_tall(box.base) else [self.flowing(box.base)]
        for phrase in phrases(box.script, _RUN / 2):
            yield from (self._inline(Script(base, row(*phrase), box.raised)), _CUT)
            base = Row()

    def _cases(self, box: Cases) -> str:
        cells = []
        for own in box.cases:
            target = self.address("provision", own.provision) if self.address and own.provision else ""
            section = Markup('<a href="{}">{}</a>').format(target, own.section) if target else escape(own.section)
            cells.append(f'<span class="value">{self.flowing(own.value)}</span>')
            cells.append(f'<span class="when">{self.flowing(own.condition)}</span>')
            cells += [f'<span class="section">{section}</span>'] if own.section else []
        style = "cases" + " closed" * box.closed + " cited" * bool(box.cases[0].section)
        style += " stacked" * (width(box) > _SIDE_BY_SIDE)
        return f"<span{self._classes(style, box.changed)}>{''.join(cells)}</span>"

    def _inline(self, box: Box, small: bool = False) -> str:
        """One MathML element."""
        match box:
            case Token():
                return self._token(box, small=small)
            case Row():
                return f"<mrow>{''.join(self._inline(own, small) for own in box.items)}</mrow>"
            case Script():
                tag = "msup" if box.raised else "msub"
                base = f"<mrow>{self._inline(box.base, small)}{_STRUT}</mrow>"
                return f"<{tag}>{base}{self._inline(box.script, True)}</{tag}>"
            case Fenced():
                return self._inline(row(box.opening, box.body, box.closing), small)
            case Fraction():
                return f"<mfrac>{self._inline(box.above, True)}{self._inline(box.below, True)}</mfrac>"
            case Over():
                lines = "".join(f"<mtr><mtd>{self._inline(line, True)}</mtd></mtr>" for line in box.lines)
                sign = self._token(box.sign, "big" if box.sign.text == SUM else "")
                head = f'<munder class="over">{sign}<mtable>{lines}</mtable></munder>'
                return head if box.body == Row() else f"<mrow>{head}{self._inline(box.body, small)}</mrow>"
            case Cases():
                cases = (row(own.value, Token("punctuation", " "), own.condition) for own in box.cases)
                return self._inline(fenced(joined(cases, "; "), "{}"), small)
        return ""

    def _token(self, token: Token, style: str = "", small: bool = False) -> str:
        tag = {"letter": "mi", "number": "mn", "sign": "mo"}.get(token.kind, "mtext")
        # A plain letter in a slanted style, because MathML's own italic letters are missing from many fonts.
        attributes = ' mathvariant="normal"' if tag == "mi" else ""
        if tag == "mo":
            space = "0.08em" if small else "0.28em"
            attributes = f' stretchy="false" lspace="{space}" rspace="{space}"'
        style = style or (token.kind if token.kind in ("letter", "word") else "")
        text = escape(token.text.replace(" ", "\xa0"))
        return f"<{tag}{attributes}{self._classes(style, token.changed)}>{text}</{tag}>"

    def _classes(self, style: str, changed: bool) -> str:
        classes = f"{style} {self.mark * changed}".strip()
        return f' class="{escape(classes)}"' if classes else ""


def _words(token: Token) -> list[Token]:
    return [attrs.evolve(token, text=word) for word in re.findall(rf"[^ .]{{1,{_RUN}}}[ .]?|[ .]", token.text)]


def _together(parts: list[str]) -> str:
    return f'<span class="term">{"".join(parts)}</span>' if len(parts) > 1 else "".join(parts)
