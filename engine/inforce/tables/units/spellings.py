"""Tells a unit from other words in a file, and finds it among the rulebook's units.

The lists here only recognise units, so that one which the rulebook lacks is refused rather than overlooked. They hold
no sizes: only the rulebook relates one unit to another.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from inforce.formula.units import Unit, parse_unit

Units = Mapping[str, Unit]

MONEY, ENERGY, POWER, VOLUME = "money", "energy", "power", "volume"
_DOLLARS = "USD|CAD|AUD|NZD|SGD|HKD|MXN"
_KINDS = {
    kind: re.compile(pattern, re.IGNORECASE)
    for kind, pattern in {
        MONEY: rf"[a-z]{{0,3}}[$€£¥][a-z]{{0,3}}|[km]?(?:{_DOLLARS}|EUR|GBP|DKK|SEK|NOK|CHF|JPY|CNY|INR|PLN|CZK|HUF"
        r"|BRL|ZAR|KRW)(?:k|mn?|bn)?|(?:euro)?cent|pence|øre|öre|kr",
        ENERGY: r"[kmgt]?Wh|[kmgt]J|therm|(?-i:th)|Dth|(?:MM)?Btu",
        POWER: r"[kmg]?W",
        "reactive or apparent energy": r"[km]?VAr?h",
        "reactive or apparent power": r"[km]VAr?",
        VOLUME: r"[NS]?m3|ft3|[cms]cf|(?:[mb]s?|s)cm|lit(?:re|er)|[km]L|gal(?:lon)?",
        "mass": r"kg|tonne|ton|lb",
        "share": "%",
    }.items()
}
_SPELT_OUT = [
    (re.compile(pattern, re.IGNORECASE), short)
    for pattern, short in (
        (r"\bper ?cent(?:age)?\b|\bpct\b", "%"),
        (r"\s+per\s+|\s+(?:por|pro|par|pr\.?|je|al)\s+(?=[kMG]?Wh?\b|m[3³])|\s*/\s*", "/"),
        (r"\bkilo-?watt", "kwatt"),
        (r"\bmega-?watt", "Mwatt"),
        (r"\bgiga-?watt", "Gwatt"),
        (r"\b([kMG]?)(?:watt[ -]?hours?|W[-·.]?hr?s?)\b", r"\1Wh"),
        (r"\b([kMG]?)watts?\b", r"\1W"),
        (r"\b(?:c|ct|cts|cent) ?€|€ ?c(?:ts?|ents?)?\b|\bcEUR\b|\beuro ?cents?\b", "eurocent"),
        (r"\b(?:cents?|c[eé]ntimos|centimes|centesimi) d(?:e |i |['’])euros?\b", "eurocent"),
        (r"¢|\b(?:cents|c[eé]ntimos|centimes|centesimi)\b|\b(?:c|cts?)(?=/)", "cent"),
        (r"\bp(?=/)|^(?-i:p)$", "pence"),
        (r"\bUS dollars?\b", "USD"),
        (r"\bdollars?\b", "$"),
        (r"\beuros?\b|€", "EUR"),
        (r"£|\bpounds? sterling\b|\bpounds\b", "GBP"),
        ("³", "3"),
        (r"\b(therm|litre|liter|gallon|tonne|ton|lb)s\b", r"\1"),
    )
]


@lru_cache(maxsize=1024)
def shortened(text: str) -> str:
    """`cents per kilowatt-hour` becomes `cent/kWh`."""
    for pattern, short in _SPELT_OUT:
        text = pattern.sub(short, text)
    return text.strip()


def with_any_dollar(units: Units) -> Units:
    """For a rulebook that has `$` and does not say whose."""
    codes = _DOLLARS.split("|")
    return {**units, **dict.fromkeys(codes, units["$"])} if "$" in units and units.keys().isdisjoint(codes) else units


def kinds(text: str) -> tuple[str | None, ...]:
    """What each part of a unit measures: money and energy for `$/MWh`. None for a part that is not a usual unit."""
    parts = shortened(text).split("/")
    return tuple(next((kind for kind, known in _KINDS.items() if known.fullmatch(part)), None) for part in parts)


def is_unit(text: str, units: Units) -> bool:
    """A lone letter or digit is more likely a name, such as that of a generator."""
    return not (len(text) < 2 and (text.isalnum() or not text)) and bool(kinds(text)[0] or resolved(text, units))


def resolved(text: str, units: Units) -> Unit | None:
    """The rulebook's own spelling comes first, and then any other that can mean only one of its units."""
    if not text or (unit := parse_unit(text, units)):
        return unit if text else None
    meanings: dict[str, set[Unit]] = {}
    for name, own in units.items():
        # Before a stroke, a name such as `ct` is spelt out too.
        for spelling in (shortened(name), shortened(f"{name}/")[:-1]):
            meanings.setdefault(spelling.casefold(), set()).add(own)
    meanings.setdefault("%", {Unit(scale=Fraction(1, 100))})
    meanings.setdefault("$", {own for name, own in units.items() if re.fullmatch(rf"{_DOLLARS}|[A-Z]+\$", name)})
    # The rulebook's cent may be that of another currency.
    euros = [own.powers for own in meanings.get("eur", ())]
    meanings.setdefault("eurocent", {own for own in meanings.get("cent", ()) if own.powers in euros})
    known = {name: next(iter(own)) for name, own in meanings.items() if len(own) == 1}
    return parse_unit(shortened(text).casefold(), known)


def factor(stated: str, wanted: str, units: Units) -> Fraction | None:
    """What turns a number in one unit into the other. None where the rulebook does not relate them."""
    if stated == wanted:
        return Fraction(1)
    source, target = resolved(stated, units), resolved(wanted, units)
    return source.scale / target.scale if source and target and source.powers == target.powers else None


def foreign_signs(unit: str) -> str:
    """The currency signs that cannot stand before a number in a unit such as `EUR/kWh`. Before cents, none can."""
    money = shortened(unit).split("/")[0].upper()
    if kinds(money) != (MONEY,):
        return ""
    own = {"$": rf".*\$.*|{_DOLLARS}|BRL", "€": "EUR", "£": "GBP"}
    return "".join(sign for sign, pattern in own.items() if not re.fullmatch(pattern, money))
