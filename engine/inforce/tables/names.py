"""Normalises names and headings, so that they match whatever their case, spaces, hyphens and underscores."""

from __future__ import annotations

import re
from functools import lru_cache


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without the case and spacing that people vary."""
    return re.sub(r"[\s_\u200b\ufeff-]+", "", name).casefold()
