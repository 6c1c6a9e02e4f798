"""The headings under which operators usually give a time, a key or an amount."""

from __future__ import annotations

import re

from inforce.tables.file_mapping import HOUR_ENDING, NUMBER, TIME
from inforce.tables.names import folded
from inforce.tables.units.spellings import is_unit

_OF_TRADE = (
    "trade|trading|operating|operation|opr|delivery|market|flow|gas|service|usage|reading|transaction|settlement"
)
_STEP = "interval|hour|period|time|date|datetime"
_TIMES = {
    "date": rf"({_OF_TRADE})?(date|day|dt)",
    HOUR_ENDING: rf"he|({_OF_TRADE})?(hour|hr)end(ing)?",
    "hour": rf"({_OF_TRADE})?(hour|hr)(no|number)?",
    "interval": rf"({_OF_TRADE}|dispatch)?(interval|int)(no|number)?",
    "period": rf"({_OF_TRADE}|billing|bill|invoice)?(period|month)",
    NUMBER: "sp|periodno|periodnumber",
    f"{TIME} start": rf"({_STEP})?(start|beginning|begin|starting)({_STEP})?",
    f"{TIME} end": rf"({_STEP})(end|ending)(time)?|endtime",
}
_OF_ID = r"(?:market|delivery|settlement|metering)?{}(?:short)?(?:id|name|code|no|number|ref)?"
_PARTY = _OF_ID.format("(?:participant|party|counterparty|customer|account|member|company|mp)")


def bare(heading: str) -> str:
    """Folded, and without a unit or a remark in brackets: `Amount ($)` and `amount_cad` are both `amount`."""
    words = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", heading[:200]).replace("_", " ").split()
    kept = [word for word in words if not is_unit(word, {}) and word not in ("$", "€", "£", "in")]
    return re.sub("[.:#/]", "", folded("".join(kept or words)))


def usual_time(heading: str) -> tuple[str, str] | None:
    """The meaning of a heading, and for a time column which end it marks."""
    found = next((meaning for meaning, pattern in _TIMES.items() if re.fullmatch(pattern, bare(heading))), None)
    # A remark such as (UTC) may name another clock, which only a mapping can give.
    if not found or re.search(r"(?i)\b(utc|gmt)\b", heading.replace("_", " ")):
        return None
    meaning, _, marks = found.partition(" ")
    return meaning, marks


def names_key(heading: str, key: str, is_party: bool) -> bool:
    """Whether a heading such as `Delivery Point ID` is that of a key such as `point`."""
    own = _OF_ID.format(re.escape(folded(key)))
    return bool(re.fullmatch(own, bare(heading)) or (is_party and re.fullmatch(_PARTY, bare(heading))))
