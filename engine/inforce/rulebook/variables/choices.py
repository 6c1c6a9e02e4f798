"""The options beside a formula (`parameters_at`, `keys`, `repeats`), and their defaults in each file format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, cast

import attrs

from inforce.diagnostics import Diagnostic, suggestion
from inforce.formula.repeated_totals import Repetition
from inforce.formula.tree import Node, references
from inforce.rulebook.model import WrittenChoices
from inforce.rulebook.source import Scalar

ParametersAt = Literal["own-time", "period-start", "period-end"]


@attrs.frozen
class Choices:
    parameters_at: ParametersAt = "own-time"
    keys_found: bool = False
    # Variables and columns whose whole value is taken at each shorter time.
    repeats: tuple[str, ...] = ()
    # The fields that were not written, and have the value that format 1 gives them.
    implied: frozenset[str] = frozenset()

    @property
    def meaning(self) -> tuple[str, bool]:
        """Those that can change a value. `repeats` only allows a formula."""
        return self.parameters_at, self.keys_found


def resolve_choices(written: WrittenChoices, format: int, grain: str | None, repeated: tuple[str, ...] = ()) -> Choices:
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


def unspread(repetition: Repetition, text: Scalar, format: int) -> Diagnostic:
    """Reports a total that is repeated at each shorter time: an error, or in format 1 a warning."""
    name, grain, used_at = repetition.name, repetition.grain, repetition.used_at
    message = f"{name} is a total for each {grain}, and all of it is taken in every {used_at}"
    hint = (
        f"Spread it, as in {name} * duration({used_at}) / duration({grain}). "
        f"If all of it is meant each time, write 'repeats: [{name}]' beside the formula."
    )
    place = text.place_at(repetition.offset)
    return Diagnostic("spread", message, place, hint, severity="warning" if format == 1 else "error")


def unread_repeats(written: WrittenChoices, trees: Sequence[Node], text: Scalar, format: int) -> Iterator[Diagnostic]:
    read = {reference.label for tree in trees for reference, _ in references(tree)}
    for name in (name for name in written.repeats or () if name not in read):
        message = f"'repeats' names {name}, which the formula does not read"
        if name.source is text.source:
            yield Diagnostic("unknown-name", message, name.place, suggestion(name, read, "Take it out."))
        # A format 1 amendment may be older than the field that its formula inherits.
        elif format > 1:
            hint = "Give the new formula a list of its own, such as 'repeats: []'."
            yield Diagnostic("unknown-name", message, text.place, hint, related=(("listed", name.place),))
