"""A layout tree as one line of text, for tests to compare. Changed parts stand between « and »."""

from datetime import date

from inforce.publish.math.layout import Cases, Fenced, Fraction, Over, Row, Script, Token
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses


def analysis(rules, day=None):
    book = rules._book
    return Analyses(Timeline(book)).on(date.fromisoformat(day) if day else book.start)


def plain(box):
    return _plain(box).replace("»«", "")


def _plain(box):
    match box:
        case Token():
            text = f" {box.text} " if box.kind == "sign" else box.text
            return f"«{text}»" if box.changed else text
        case Row():
            return "".join(map(_plain, box.items))
        case Script():
            return f"{_plain(box.base)}{'^' * box.raised}[{_plain(box.script)}]"
        case Fenced():
            return _plain(box.opening) + _plain(box.body) + _plain(box.closing)
        case Fraction():
            return f"⟨{_plain(box.above)} / {_plain(box.below)}⟩"
        case Over():
            return f"{_plain(box.sign)}[{' | '.join(map(_plain, box.lines))}] {_plain(box.body)}"
        case Cases():
            lines = (f"{_plain(own.value)}, {_plain(own.condition)} {own.section}".strip() for own in box.cases)
            return "{" + " | ".join(lines) + "}" * box.closed
    return ""
