"""One id for each zone, however a report spells it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from inforce.diagnostics import misuse, suggestion

ONTARIO = "ON"
_SPELLINGS = {
    ONTARIO: ("ONTARIO", "ONZN"),
    "MAN": ("MANITOBA", "MBSI"),
    "MANSK": ("MANITOBASK", "PQSK", "MBSK"),
    "MICH": ("MICHIGAN", "MISI"),
    "MIN": ("MINNESOTA", "MNSI"),
    "NY": ("NEWYORK", "NYSI"),
    "QOUTA": ("PQAT", "PQOUTAOUAIS"),
    "QBEAU": ("PQB5DB31L", "PQBE", "PQBEAUHARNOIS"),
    "QD4Z": ("PQD4Z", "PQDZ"),
    "QD5A": ("PQD5A", "PQDA"),
    "QH4Z": ("PQH4Z", "PQHZ"),
    "QH9A": ("PQH9A", "PQHA"),
    "QP33C": ("PQP33C", "PQPC"),
    "QQ4C": ("PQQ4C", "PQQC"),
    "QX2Y": ("PQX2Y", "PQXY"),
}
_NEIGHBOURS = ("MB", "MI", "MN", "NY", "PQ")
ZONES = tuple(_SPELLINGS)
_IDS = {spelling: id for id, spellings in _SPELLINGS.items() for spelling in (id, *spellings)}


def zone_id(name: str) -> str:
    """A zone that is not listed gets an id by the same pattern, so that two reports agree on it."""
    letters = re.sub(r"^QU[EÉ]BEC", "PQ", re.sub(r"[\W_]+", "", name).upper())
    return _IDS.get(letters) or re.sub(r"^PQ", "Q", letters)


def location_zone(location: str) -> str | None:
    """The zone code that ends a pricing location, as NYSI ends NY.ROSETON_NYSI.

    None for a market farther off that is reached through the zone, as in MD.CALVERTCLIFF_NYSI: a zone has one price.
    """
    region, dot, _ = location.partition(".")
    return None if dot and region not in _NEIGHBOURS else location.rpartition("_")[2]


def is_total(name: str) -> bool:
    return "total" in name.casefold()


def named_zones(flags: Sequence[str]) -> tuple[str, ...]:
    """The zones that --hoep-for names. Ontario is added first, since other zones' prices are measured against it."""
    names = [name.strip() for flag in flags for name in flag.split(",")]
    if any(name.casefold() == "all" for name in names):
        return ZONES
    for name in names:
        if zone_id(name) not in ZONES:
            raise misuse(f"there is no zone '{name}'", suggestion(name, [*ZONES, "all"]))
    return tuple(dict.fromkeys([ONTARIO, *map(zone_id, names)])) if names else ()
