"""Parses XML into elements that know their line."""

from __future__ import annotations

from xml.parsers import expat

import attrs

from inforce.diagnostics import refusal
from inforce.markets.ieso.model import Report

# IESO's largest report that is read is a twentieth of this size, and seven elements deep.
LARGEST, DEEPEST = 10 << 20, 50
_AGAIN = "Download the report again."


@attrs.frozen
class Element:
    name: str
    line: int
    attributes: dict[str, str] = attrs.field(factory=dict)
    texts: list[str] = attrs.field(factory=list)
    children: list[Element] = attrs.field(factory=list)

    def all(self, *names: str) -> list[Element]:
        return [child for child in self.children if child.name in names]

    def text(self, name: str) -> str:
        """If the element is repeated, its texts are joined, so that none is silently chosen."""
        return "|".join("".join(child.texts).strip() for child in self.all(name))

    def line_of(self, name: str) -> int:
        return (self.all(name) or [self])[0].line


def parse_xml(text: str, report: Report) -> Element:
    """Uses expat directly, for its line numbers. A DTD is refused, which rules out entity expansion attacks."""
    parser, open_elements = expat.ParserCreate(), [Element("", 0)]

    def refuse_dtd(*_: object) -> None:
        hint = f"IESO's reports have neither. {_AGAIN}"
        raise refusal("limit", "XML with a DTD or entities is not read", report.place(parser.CurrentLineNumber), hint)

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > DEEPEST:
            message = f"the XML is nested more than {DEEPEST} deep"
            raise refusal("limit", message, report.place(parser.CurrentLineNumber), _AGAIN)
        element = Element(name.rpartition(":")[2], parser.CurrentLineNumber, attributes)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    parser.StartDoctypeDeclHandler = refuse_dtd
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda data: open_elements[-1].texts.append(data)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        message = f"the XML is cut short or damaged: {expat.ErrorString(error.code)}"
        raise refusal("file", message, report.place(error.lineno), _AGAIN) from None
    return open_elements[0].children[0]
