"""The choices that stand beside a formula, and what each format means where they are left out."""

from __future__ import annotations

from typing import Literal, cast

import attrs

from inforce.rulebook.model import WrittenChoices

ParametersAt = Literal["own-time", "period-start", "period-end"]


@attrs.frozen
class Choices:
    parameters_at: ParametersAt = "own-time"
    keys_found: bool = False
    # Variables and columns whose whole value is taken at each shorter time.
    repeats: tuple[str, ...] = ()
    # The fields that were not written, and have the value that format 1 gives them.
    implied: frozenset[str] = frozenset()


def settle_choices(written: WrittenChoices, format: int, grain: str | None, repeated: tuple[str, ...] = ()) -> Choices:
    """`repeated` holds what the formula takes whole at a shorter time without saying so."""
    defaults: dict[str, str] = {}
    if format == 1:
        defaults = {"keys": "found"} | ({"parameters_at": "period-end"} if grain == "period" else {})
    implied = {field for field in defaults if getattr(written, field) is None}
    repeats = tuple(map(str, written.repeats or ()))
    if format == 1 and repeated:
        repeats, implied = (*repeats, *repeated), implied | {"repeats"}
    return Choices(
        cast(ParametersAt, str(written.parameters_at or defaults.get("parameters_at", "own-time"))),
        (written.keys or defaults.get("keys")) == "found",
        repeats,
        frozenset(implied),
    )
