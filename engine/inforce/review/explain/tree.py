"""The tree that `inforce explain` returns."""

from __future__ import annotations

from typing import Literal

import attrs

from inforce.diagnostics import Place


@attrs.frozen
class Explanation:
    """One value and how it came about. Its children explain the values that it was calculated from."""

    kind: Literal["variable", "input", "parameter", "function", "term", "folded"]
    name: str
    keys: str
    value: str
    unit: str = ""
    formula: str = ""
    # The formula with values in place of names.
    substituted: str = ""
    case: str = ""
    section: str = ""
    # The amendment that last worded the formula or set the parameter, or the baseline.
    origin: str = ""
    rounding: str = ""
    assumed: str = ""
    place: Place | None = None
    note: str = ""
    children: tuple[Explanation, ...] = ()
    # The named functions that the formula or its case calls, one on each line. `substituted` has them written out.
    functions: str = ""
