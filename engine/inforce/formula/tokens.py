"""The tokenizer: splits formula text into tokens, and rejects ambiguous text such as 1,000."""

from __future__ import annotations

import re
from typing import NamedTuple

from inforce.calendar import parse_day
from inforce.decimals import PLAIN_MINUS, parse_number
from inforce.formula.tree import FormulaError

MAX_LENGTH = 10_000

# What a word processor makes of a typed formula.
_PASTED = {**dict.fromkeys("×✕·⋅∗", "*"), "÷": "/", "≤": "<=", "≥": ">=", "≠": "!=", "<>": "!="}
_TOKEN = re.compile(
    r"""(?P<space>[\s\u200b]+)
    |(?P<moment>[0-9]{4}-[0-9]{2}(?:-[0-9]{2})?(?![0-9.]))
    |(?P<grouped>[0-9]{1,3}(?:,[0-9]{3})+(?![0-9]))
    |(?P<number>(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)%?)
    |(?P<name>[A-Za-z][A-Za-z0-9_]*(?:\.[A-Za-z][A-Za-z0-9_]*)?)
    |(?P<text>"[^"\n]*"|'[^'\n]*'|[“”„][^“”"\n]*[“”]|[‘’][^‘’\n]*[‘’])
    |(?P<symbol>==|!=|<=|>=|<>|[-+*/^<>=(),\[\]×✕·⋅∗÷\u2212\u2010-\u2013≤≥≠])""",
    re.VERBOSE,
)
_KEYWORDS = ("and", "or", "not", "in")


class Token(NamedTuple):
    kind: str
    text: str
    offset: int


def tokenize(source: str) -> list[Token]:
    if len(source) > MAX_LENGTH:
        message = f"the formula has {len(source):,} characters; the limit is {MAX_LENGTH:,}"
        raise FormulaError("limit", message, 0, "Split it into named variables.")
    tokens, offset = [], 0
    while offset < len(source):
        match = _TOKEN.match(source, offset)
        if not match:
            hint = "Close the quotation." if source[offset] in "\"'“‘" else "Remove it, or put text in quotes."
            raise FormulaError("syntax", f"'{source[offset]}' has no meaning here", offset, hint)
        if match.lastgroup != "space":
            tokens.append(_token(str(match.lastgroup), match[0], offset))
        offset = match.end()
    return [*tokens, Token("end", "", len(source.rstrip()))]


def _token(kind: str, text: str, offset: int) -> Token:
    if kind == "grouped":
        hint = f"Write {text.replace(',', '')} for one number, or put a space after the comma for two."
        raise FormulaError("syntax", f"'{text}' could be one number or two", offset, hint)
    if kind == "moment" and not parse_day(text if len(text) > 7 else f"{text}-01"):
        hint = "Correct the date, or put spaces around the minus sign to subtract."
        raise FormulaError("syntax", f"'{text}' is not a date or a period", offset, hint)
    if kind == "number" and parse_number(text) is None:
        raise FormulaError("limit", "the number has more than 40 digits", offset, "Write a shorter number.")
    if kind == "name" and text.lower() in _KEYWORDS:
        return Token("symbol", text.lower(), offset)
    if kind == "text":
        return Token(kind, text[1:-1], offset)
    return Token(kind, _PASTED.get(text, text.translate(PLAIN_MINUS)), offset)
