"""Parses one formatted number: decimal comma, thousands separators, currency signs, and brackets for a minus."""

from __future__ import annotations

import re
from collections.abc import Iterable

CURRENCIES = "$€£"
_SPACES = " \xa0\u2009\u202f"
_TIDIED = str.maketrans({"−": "-", "–": "-", "’": "'", **dict.fromkeys(_SPACES, " ")})


def plain_number(text: str, decimal_comma: bool, currencies: str = CURRENCIES) -> str | None:
    """The number with only a minus, digits, a point and any exponent. None if it is not one in this notation."""
    text = text.translate(_TIDIED).strip()
    sign = f"[{re.escape(currencies)}]"
    if re.fullmatch(rf"{sign} *-|- *{sign}", text):  # A spreadsheet's accounting format for zero.
        return "0"
    text = re.sub(rf" *{sign} *", "", text, count=1) if not re.search(rf"[0-9.,] *{sign} *[0-9.,]", text) else text
    if bracketed := re.fullmatch(r"\( *([^-+]+?) *\)|([0-9][^-+]*?) ?-", text):
        text = f"-{bracketed[1] or bracketed[2]}"
    point, groups = (",", "[. ']") if decimal_comma else (r"\.", "[, ']")
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<mark>{groups})[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    found = re.fullmatch(
        rf"(?P<sign>[-+]?) ?(?P<whole>{whole})(?:{point}(?P<part>[0-9]*))?(?P<power>[eE][-+]?[0-9]+)?", text
    )
    if not found or not (found["whole"] or found["part"]):
        return None
    digits = re.sub("[^0-9]", "", found["whole"]) or "0"
    return "-" * (found["sign"] == "-") + digits + f".{found['part']}" * bool(found["part"]) + (found["power"] or "")


def evidence(texts: Iterable[str]) -> dict[bool | None, str]:
    """A number that only a decimal comma reads (True), only a point (False), and that each reads its own way (None)."""
    found: dict[bool | None, str] = {}
    for text in texts:
        if "," in text or "." in text:
            by_comma, by_point = (plain_number(text.replace("%", ""), comma) for comma in (True, False))
            if by_comma != by_point:
                found.setdefault(None if by_comma and by_point else bool(by_comma), text)
    return found


def uses_decimal_comma(texts: Iterable[str]) -> bool | None:
    """None where the numbers do not say, or say both."""
    shown = evidence(texts).keys() - {None}
    return shown.pop() if len(shown) == 1 else None
